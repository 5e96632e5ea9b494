"""Every cause for which a mark is held, and the one step that settles it."""

from __future__ import annotations

from typing import NamedTuple

__all__: list[str] = []


class Cause(NamedTuple):
    what: str
    step: str
    accepting: str = ""  # what `--accept` does, if the lecturer may let it pass


_BY_HAND = "Mark it by hand, with `montebook mark` or in marks.csv"
CAUSES = {
    "sheet": Cause("A sheet has something that cannot be used", "Mend it, and grade again"),
    "old-row": Cause(
        "A row goes back, as it would in a sheet saved from an older state",
        "Delete that line to keep the later decision",
        "goes back, if you meant to",
    ),
    "moved": Cause(
        "A row of marks.csv has been given to another student",
        "In the row that is put back, write - for the points and delete the comment",
        "keeps both",
    ),
    "excused": Cause(
        "An excusal may not be meant here", "Write - for EX, to withdraw it", "excuses them"
    ),
    "edited": Cause(
        "A mark was changed in a file that is only written",
        "Put it in marks.csv, or to waive a penalty give an extension",
        "drops the edit, and is needed after an extension",
    ),
    "whose": Cause("A file may be theirs", "Say whose it is in matches.csv, or give it to -"),
    "unreadable": Cause("Nothing could be read", f"{_BY_HAND}, or grade a readable copy"),
    "unread": Cause("A file was not read", _BY_HAND, "goes by the other files"),
    "assignment": Cause(
        "It may be for another assignment",
        "Grade it into its own folder. Here, grade the right file, or set this one aside with - "
        "for its student in matches.csv",
        "says that what is graded here is for this one",
    ),
    "not-found": Cause(
        "An answer may be there, and was not run", _BY_HAND, "keeps the check's mark"
    ),
    "passed": Cause(
        "It raises an error here, and may not on their machine", _BY_HAND, "keeps the check's mark"
    ),
    "not-set": Cause(
        "An exercise is missing from the handout, or was renamed",
        "Grade with an --assignment file that lists only those that were set, or mark it by hand",
        "gives it 0",
    ),
    "latest": Cause(
        "It is not clear which work is the latest",
        _BY_HAND,
        "keeps the last upload's mark, or of two files the first's",
    ),
    "older": Cause("This download may be the older one", "Grade the newest again", "takes it"),
    "name": Cause(
        "Work bears a name that is not its sender's",
        "Say whose it is in matches.csv, or for a group add a Group column to the roster",
        "credits its sender alone",
    ),
    "roster": Cause(
        "Names have changed places in the roster",
        "If one column was sorted alone, export it again",
        "goes by the later roster",
    ),
    "draft": Cause(
        "The platform says that it is not submitted", "Give a fresh export as --roster", "counts it"
    ),
    "newer": Cause(
        "The platform may have work or a mark that is not on record",
        "Download the work and the export together, and grade those",
        "goes by the work on record",
    ),
    "absent": Cause(
        "Most of the class has no work, so the download may be partial",
        "Download it again, with no filter",
        "counts theirs as not handed in",
    ),
    "unchecked": Cause("Today's check has not been run", "Run `montebook grade` on the folder"),
    "check": Cause("The check itself failed", "Mend the check and grade again, or mark it by hand"),
    "machine": Cause("The machine did not settle it", "Grade again, or mark it by hand"),
    "all-failed": Cause(
        "Nobody passed", "Prove the check with `montebook validate`, and mend it", "trusts it"
    ),
    "unmarked": Cause("An answer waits for its mark", _BY_HAND),
    "changed": Cause(
        "Changed since marked, or the row may be a slip",
        "Mark it again, or withdraw it with -. To go back to an earlier mark, add --accept old-row",
        "keeps the mark",
    ),
    "conflict": Cause("Two markers disagree", "Choose between them, with `montebook mark`"),
    "maximum": Cause(
        "The question's points have changed since it was marked",
        "Grade with --rescale to keep each mark's proportion",
        "keeps its points",
    ),
    "late": Cause(
        "It is LATE, and the penalty is not known",
        "Give a Submitted column in --roster, or set `canvas_late` if the assignment file has none",
        "deducts by its time, or else one day, or none with an extension",
    ),
    "time": Cause(
        "The time of submission is not certain",
        "Give a Submitted column such as 2027-02-12 23:59, or a fresh worksheet, in --roster",
        "takes the earliest time, or none as on time",
    ),
    "deadline": Cause(
        "Their deadline is not certain",
        "Mend `due` or [extensions] in the assignment file, or the roster's time or its zone",
        "goes by `due`, or the latest extension that is known",
    ),
    "lowered": Cause(
        "A penalty would lower a mark that was given, for work that is no better",
        "Give an extension, or set the later file aside with - for its student in matches.csv",
        "deducts it",
    ),
    "closed": Cause(
        "An exam is late, and has no `late_penalty`",
        "Give an extension, or mark by hand what should count",
        "then lets their mark go out",
    ),
    "remark": Cause(
        "Something that no rule reads may bear on their mark",
        "Act on it first, if need be: grade the work that it tells of, give an extension, EX or "
        "marks before any penalty, or name a partner in matches.csv",
        "then lets their mark go out",
    ),
    "announced": Cause(
        "The assignment file's keys differ from what was announced",
        "Mend the assignment file, or mark by hand what it cannot say",
        "goes by its keys and your marks",
    ),
    "group": Cause(
        "A group's members do not have one mark",
        "List them all in the roster's Group column or matches.csv, with one extension and mark",
        "posts each one's own, for work that is marked individually",
    ),
    "platform": Cause(
        "The platform holds another mark",
        "Grade its folder with --overwrite to post ours",
        "keeps the platform's, if that is a number or EX",
    ),
    "cleared": Cause(
        "Our mark has been cleared on the platform",
        "Leave it held, or enter a mark there and give a fresh export",
        "posts ours again",
    ),
    "locked": Cause(
        "Moodle's gradebook overrides or locks their mark",
        "Lift that, and give a fresh worksheet",
        "goes by Montebook's: see that it is the gradebook's",
    ),
    "leftover": Cause(
        "They now have no work, and still have its mark",
        "Clear it on the platform, and give a fresh export as --roster",
    ),
}
TERM_CAUSES = {
    "weights": Cause(
        "The weights may be wrong",
        "Give every folder that counts, and weights in their order",
        "uses them",
    ),
    "deducted": Cause(
        "Canvas makes the deduction for lateness",
        "Upload, and grade that folder with a fresh export as --roster and --accept platform. "
        "If Canvas deducts nothing, change `canvas_late`",
    ),
    "export": Cause(
        "The platform has something newer",
        "Grade that folder with a fresh download, a fresh export (on Moodle, its worksheet) as "
        "--roster, and --accept platform to keep a mark given there",
    ),
    "misfiled": Cause(
        "Missing work may be in another folder",
        "Grade that file into the right folder, with --accept assignment",
        "counts 0",
    ),
    "partial": Cause(
        "The download may lack its last page", "Download it again, and grade it", "counts 0"
    ),
    "deferred": Cause(
        "An exam that is excused may be yet to come",
        "Leave it held until they have sat it, and then withdraw the EX with -",
        "gives its weight to their other work",
    ),
    "unused": Cause("An extension may be in the wrong file", "Move it", "leaves it"),
    "accounts": Cause(
        "One student may have two accounts",
        "Give all the work to one in matches.csv",
        "says that they are two",
    ),
    "overtyped": Cause(
        "Their row of the term's file was edited", "Change a folder's marks", "drops the edit"
    ),
    "unlisted": Cause(
        "They are not known in an assignment",
        "Grade that folder with a --roster that has them, and give them EX or marks",
        "counts 0",
    ),
    "namesake": Cause(
        "Two students have one name", "Grade that folder with a --roster that has their IDs"
    ),
    "total": Cause(
        "The platform holds another total",
        "Leave it, give the options that made it, or run this with --overwrite",
    ),
}
ACCEPTABLE = [name for name, cause in CAUSES.items() if cause.accepting]
CAUSES |= TERM_CAUSES


class Hold(NamedTuple):
    cause: str
    note: str

    @property
    def step(self) -> str:
        cause = CAUSES[self.cause]
        return f"{cause.step}." + f" Or `--accept {self.cause}` {cause.accepting}." * bool(
            cause.accepting
        )
