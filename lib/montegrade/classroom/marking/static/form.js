// Draw the header and the mark's form from the desk.

import { $, button, counted, element, fill, preview, round, signed, store } from "./basics.js";
import * as at from "./desk.js";
import { editLine, namesOf } from "./dialogs.js";
import * as drafts from "./drafts.js";

const { desk } = at;
const OUTDATED = {
  work: "The work has been replaced since this mark was given.",
  doubt: "This mark came from marks.csv, and may have been given to other work.",
  question: "The question has been reworded since this mark was given.",
  verdict: "The check's verdict has changed since this mark was given.",
  rubric: "This mark's rubric lines have been deleted.",
  maximum: "The question's points have changed since this mark was given.",
};

export function described({ points, lines, comment }, asked = at.question()) {
  const given = asked.rubric.filter((line) => lines.includes(line.id)).map((line) => line.comment);
  const words = [...given, comment].filter(Boolean).join(" / ");
  return `${points ?? "no mark"}${words && `, “${words}”`}`;
}

export const unsaved = () =>
  drafts.all().filter((typed) => (typed.ready ? desk.offline : typed !== at.draft()));

function drawHeader() {
  const { title, marker, questions, held, warnings } = desk.sheet;
  document.title = $("title").textContent = marker ? `${title}: ${marker}` : title;
  const tabs = questions.map((asked) => {
    const keys = at.pile(asked);
    return [
      asked.name,
      asked.title,
      `${keys.filter((k) => asked.items[k].done).length}/${keys.length}`,
    ];
  });
  fill(
    $("questions"),
    tabs.map(([name, label]) => [name, label]),
    () =>
      tabs.map(([name, label]) => {
        const parts = [element("span", {}, label), element("span", { className: "quiet" })];
        return element("button", { title: label, onclick: () => at.go(name, desk.key) }, ...parts);
      }),
  );
  tabs.forEach(([name, , progress], index) => {
    const tab = $("questions").children[index];
    tab.ariaCurrent = name === desk.name;
    if (tab.lastChild.textContent !== progress) tab.lastChild.textContent = progress;
  });
  const [count, students] = [unsaved().length, new Set(held.map((hold) => hold.handle)).size];
  Object.assign($("unsaved"), { hidden: !count, textContent: `${count} not saved` });
  $("held").hidden = !students && !warnings.length;
  $("held").textContent = students ? `${students} held` : counted(warnings.length, "notice");
  for (const stack of ["undo", "redo"]) $(stack).disabled = !store.get(stack, []).length;
}

function flags() {
  const [saved, typed, script] = [at.item(), at.draft(), desk.sheet.scripts[desk.key]];
  const discard = () => (drafts.drop(at.draft()), at.say(""));
  const found = [];
  if (typed && !typed.ready && at.isInConflict()) {
    const mine = () => (at.edit({ base: at.item().version, isChosen: true }), at.commit());
    const by = saved.who && ` (${saved.who})`;
    const text = `This answer or its mark has changed elsewhere. It stands at ${described(saved)}${by}.`;
    found.push([text, { "Replace it with mine": mine, "Keep it, and drop mine": discard }]);
  } else if (saved.rival) {
    const both = [saved.rival, saved].map((mark) => `${mark.who} gave ${described(mark)}`);
    const keep = (mark, which) => [`Keep the ${which}, ${mark.who}'s`, () => at.choose(mark)];
    const choices = Object.fromEntries([keep(saved.rival, "first"), keep(saved, "second")]);
    found.push([`Two marks disagree.\n${both.join("\n")}`, choices]);
  } else if (saved.outdated) {
    const keep = () => at.choose({ ...at.item(), comment: at.form().comment });
    found.push([OUTDATED[saved.outdated], { "Keep the mark": keep }]);
  }
  if (saved.differs)
    found.push(["This group's members have different marks. Saving gives them all this one.", {}]);
  if (script.members.some((member) => member.excused))
    found.push([
      `${script.excused ? "Excused" : "A member is excused"} from this assignment (EX).`,
      {},
    ]);
  return found;
}

function status() {
  const [saved, typed] = [at.item(), at.draft()];
  const trouble = at.problem() || typed?.error;
  if (trouble) return [trouble, true];
  if (desk.offline) return [`${desk.offline} What you type is kept here meanwhile.`, true];
  if (desk.note) return [desk.note, desk.isBad];
  if (typed?.ready) return ["Saving…", false];
  if (typed)
    return at.isInConflict() ? ["Not saved. Choose below.", true] : ["Not saved yet.", false];
  if (saved.outdated) return ["Held, until you choose below or give a new mark.", false];
  if (saved.lines.length && !saved.start && at.sumOf(saved.lines) + saved.adjustment < 0)
    return [
      'Saved as 0: lines count up from 0 here. To count down, set count_from = "full".',
      true,
    ];
  const check = saved.machine === null ? "" : `The check gave ${saved.machine}. `;
  if (saved.points !== null) return [`${check}Saved, by ${saved.who}.`, false];
  return [check ? `${check}Type a mark to override it.` : "Not marked.", false];
}

function drawRubric(typed) {
  const { rubric, items, name } = at.question();
  fill($("rubric"), [name, rubric], () =>
    rubric.map((line, index) => {
      const parts = [
        index < 9 ? element("kbd", {}, `Alt ${index + 1}`) : element("span"),
        element("b", {}, signed(line.points)),
        element("span", { innerHTML: line.html }),
        element("small", { className: "quiet", title: "Answers that have it" }),
      ];
      const give = element(
        "button",
        { className: "line", onclick: () => at.toggleLine(line.id) },
        ...parts,
      );
      const change = Object.assign(
        button("Edit", () => editLine(line)),
        { className: "edit" },
      );
      return element("li", {}, give, !line.fixed && change);
    }),
  );
  rubric.forEach((line, index) => {
    const give = $("rubric").children[index].firstChild;
    const count = Object.values(items).filter((other) => other.lines.includes(line.id)).length;
    give.ariaPressed = typed.lines.includes(line.id);
    give.lastChild.textContent = count ? `×${count}` : "";
  });
  const [sum, points] = [at.sumOf(typed.lines), at.total(typed)];
  const adjustment = typed.text === null ? typed.adjustment : round(points - sum) || 0;
  const parts = [`from ${at.item().start}`];
  if (typed.lines.length) parts.push(`to ${sum}`);
  if (typed.lines.length && adjustment) parts.push(`(adjusted ${signed(adjustment)})`);
  $("sum").textContent = rubric.length ? parts.join(" ") : "has no lines yet";
}

let shown = "";

function drawFields(typed) {
  const text = typed.text ?? String(at.total(typed) ?? "");
  const isNew = shown !== (shown = `${desk.name} ${desk.key}`);
  if ($("points").value !== text || isNew) {
    $("points").value = text;
    if (document.activeElement === $("points")) $("points").select(); // so that typing replaces it
  }
  // The record trims a comment, which must not take a space from under the marker's fingers.
  if ($("comment").value.trim() !== typed.comment.trim() || isNew)
    $("comment").value = typed.comment;
  if (isNew) Object.assign($("preview"), { hidden: true, source: null });
  preview($("comment"), $("preview"));
}

export function draw() {
  if (!desk.sheet) return void ($("status").textContent = desk.offline);
  drawHeader();
  if (!at.item()) return void ($("status").textContent = "There is nobody to mark.");
  const [asked, typed, keys] = [at.question(), at.form(), at.pile(at.question(), desk.key)];
  $("who").textContent = $("who").title = namesOf(desk.key);
  $("position").textContent = `${keys.indexOf(desk.key) + 1} of ${keys.length}`;
  $("previous").disabled = !at.neighbour(-1);
  $("next").disabled = !at.neighbour(1);
  $("asked").hidden = !asked.prompt;
  $("asked").firstChild.textContent = asked.solution
    ? "The question and its solution"
    : "The question";
  for (const part of ["prompt", "solution"])
    fill($(part), asked[part], () =>
      asked[part] ? [element("div", { innerHTML: asked[part] })] : [],
    );
  const bonus = round(asked.ceiling - asked.points);
  $("maximum").textContent = `of ${asked.points}${bonus ? ` (+${bonus} bonus)` : ""}`;
  $("points").placeholder = at.item().machine ?? "";
  drawFields(typed);
  const [text, isBad] = status();
  Object.assign($("status"), { textContent: text, className: isBad ? "trouble" : "quiet" });
  $("points").ariaInvalid = Boolean(at.problem());
  const raised = flags();
  fill($("flag"), [shown, at.item().version, raised], () =>
    raised.map(([words, choices]) => {
      const buttons = Object.entries(choices).map(([label, act]) => button(label, act));
      return element("div", {}, element("p", {}, words), ...buttons);
    }),
  );
  drawRubric(typed);
  $("remove").disabled = at.item().points === null && !at.draft();
}
