"""What the inputs say of a student that no rule reads, such as a note beside their name.

A mark is right only if there is no more to know, so it waits until the lecturer has seen each
remark that may bear on it. Nearly any may bear on a penalty, or on a 0 for nothing handed in.
"""

from __future__ import annotations

import html
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from montegrade.classroom.people.directory import Directory, Person, words
from montegrade.classroom.people.matching import Student, matches_in
from montegrade.classroom.people.signatures import MOST, PLEA, TOGETHER
from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Roster
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.folder import UPLOADS
from montegrade.classroom.scores.batches import names_another
from montegrade.classroom.scores.lateness import possible_deadlines
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.scores.totals import Grade
from montegrade.classroom.submissions.archives import Entry, file_entry
from montegrade.classroom.tables import MAX_BYTES, clean
from montegrade.core.errors import InputError
from montegrade.core.text import decode_text

if TYPE_CHECKING:
    from montegrade.classroom.scores.gradebook import Gradebook

__all__: list[str] = []

# What a remark bears on: any mark, nothing handed in, a penalty, a penalty with no extension, a
# failed check, or an extension of over four weeks.
ANY, MISSING, LATE, UNEXTENDED, FAILED, LONG = "any", "none", "late", "unextended", "failed", "long"
Kept = dict[str, dict[str, list[str]]]  # by a student's handle, each remark and what it bears on
Found = Iterator[tuple[Person, str, list[str]]]

_FOR_NOTES = re.compile(r"(?i)comment|kommentar|notes?\b|remark|feedback|exten|accommod|excus")
_COMMENT = re.compile(r"(?s)Comments?:\s*((?!Submitted:)\S.*?)\s*(?:Submitted:|$)")
_ON_MARKS = re.compile(
    r"(?i) \d{1,3}\b(?![-/.:]\d)|\b(?:zero|mark|grade|point|count|cap|excus|exempt|exam|misconduct"
    r"|plagiar|cheat|collu|integrity|appeal|hold|waiv|late|re-?s[iu]|make-?up|ignore)"
)
_AROUND_TITLE = re.compile(r"^\w+: | \((?:\d+|Real|Percentage|Punkte)\)$|(?:[\[|]| Points Grade).*")
_SECOND = re.compile(
    r" (?:make ?up|resit|retake|late|deferred|redo|re ?sub|regrad|replace|alt|sitting)"
)
_DEDUCTED = re.compile(r"(?i)\b(?:late|lateness|overdue|days?)\b")
_UNFINISHED = re.compile(
    r"(?i)\b(?:to-?do|tb[cd]|fixme|placeholder|provisional|temporary|for now|come back|pending"
    r"|not (?:yet )?(?:marked|graded)|(?:ask|check with) (?:the )?(?:lect|prof|instr|dr))\b|\?\?"
)
_FILE = "The assignment file"
_DERIVED = "grades.csv", "doubtful.csv", "report.html", *UPLOADS
_PLAIN = (".txt", ".md", ".csv", ".tsv", ".htm", ".html", ".eml")


def _loose_texts(record: Record, entries: Sequence[Entry]) -> list[tuple[str, str]]:
    """The name and text of the files that nothing reads: a download's, and the output folder's."""
    loose = record.state("loose", dict[str, str])
    ours = {"marks.csv", "matches.csv", "rubric.csv", *_DERIVED}
    others = (path for path in record.root.iterdir() if path.is_file() and path.name not in ours)
    for entry in [*entries, *(file_entry(path, (record.root.name, path.name)) for path in others)]:
        with suppress(InputError):
            if entry.name.lower().endswith(_PLAIN):
                loose[record.store(decode_text(entry.read()[:MAX_BYTES]))] = entry.name
    record.remember("loose", loose)
    return [(name, record.load(stored)) for stored, name in loose.items()]


def _in_other_columns(roster: Roster, titles: Sequence[str], own: set[str]) -> Found:
    """A make-up, or a box for late work, has a column in which only a few have anything."""
    known = {index for found in roster.layout.columns.values() for index in found}
    spelled = [f" {' '.join(words(title))} " for title in titles]
    for index, heading in enumerate(roster.header):
        cells = {p: cell for p in roster.people if (cell := clean(p.cells[index]).strip("-"))}
        title = f" {' '.join(words(_AROUND_TITLE.sub('', heading)))} "
        is_akin = any(re.search(rf"{its}(?!\d)", title) for its in spelled)
        is_rare = 8 * len(cells) <= len(roster.people) and not re.search(r"\d $", title)
        is_second = is_akin or (roster.layout.platform and (is_rare or _SECOND.search(title)))
        is_other = index not in known and heading not in own and title not in spelled
        if is_second and is_other and len(cells) <= len(roster.people) / 2:
            for person, cell in cells.items():
                yield person, f"The export has {heading}: {cell}", [ANY if is_akin else MISSING]


def _in_roster(roster: Roster) -> Found:
    """Words or dates in a column that is for notes, or in which most rows agree or have nothing."""
    known = {index for found in roster.layout.columns.values() for index in found}
    platform = PLATFORMS.get(roster.layout.platform)
    marked = {c.index for c in platform.columns(roster) if c.maximum} if platform else set()
    for index, heading in enumerate(roster.header):
        cells = [clean(person.cells[index]).strip("-") for person in roster.people]
        ((usual, count),) = Counter(cells).most_common(1)
        is_sparse = cells.count("") >= len(cells) / 2
        is_for_notes = bool(_FOR_NOTES.search(heading))
        if index in known | marked or not (is_for_notes or is_sparse or count > len(cells) / 2):
            continue
        for person, cell in zip(roster.people, cells, strict=True):
            is_date = re.search(r"\d[-/.]\d+[-/.]\d|\d:\d\d", cell)
            is_told = is_for_notes or is_date or (is_sparse and re.search(r"[^\W\d]{3}", cell))
            if cell and is_told and not (cell == usual and count > max(1, len(cells) / 2)):
                bearing = [ANY] if _ON_MARKS.search(cell) else [MISSING, LATE]
                yield person, f"The roster has {heading}: {cell}", bearing


def _named(line: str, directory: Directory) -> set[Person]:
    pieces = [line, *re.split(r"[=:,;\t]", line)[:8]]
    return {person for piece in pieces for person in directory.fitting(piece[:200].strip(' #"'))}


def _in_text(source: str, text: str, directory: Directory, bearing: list[str]) -> Found:
    """The lines that name someone. An index names all who handed in, each above any comment."""
    is_index = source.lower().startswith("index.htm")
    text = html.unescape(re.sub(r"<[^<>]*>", "\n", text)) if ".htm" in source.lower() else text
    passages: list[tuple[set[Person], list[str]]] = []
    for line in filter(None, map(str.strip, text.splitlines())):
        if named := _named(line, directory):
            passages.append((named, [line]))
        elif is_index and passages:
            passages[-1][1].append(line)
    everyone = {person for named, _ in passages for person in named}
    if not is_index and len(everyone) >= max(2, 0.8 * len(directory.people)):
        return  # it is a list of the class
    for named, lines in passages:
        for person in named:
            if not is_index:
                yield person, f"{source} has: {lines[0]}", [ANY] if len(named) > 1 else bearing
                continue
            yield person, f"{source} lists them", [MISSING]
            for comment in _COMMENT.findall(" ".join(lines)):
                yield person, f"They wrote: {comment}", [LATE, FAILED]


def _extended(marks: Marks) -> Found:
    """A file from before an extension was given may yet take the place of one that has it."""
    assignment = marks.assignment
    for who, time in assignment.extensions.items():
        for student in marks.register.find(who)[0]:
            yield student.person, f"They had an extension, to {time:%Y-%m-%d}", [UNEXTENDED]
    for person in (student.person for student in marks.students if student.person.due):
        if (due := assignment.due) and possible_deadlines(due, None, person.due) != [due]:
            yield person, f"A roster gave them until {person.due}", [UNEXTENDED]


def note_remarks(marks: Marks, later: Roster | None = None, loose: Sequence[Entry] = ()) -> None:
    """Keep what is said in the exports, the loose files and the assignment file's comments."""
    record, rows, settings = marks.record, marks.register.rows, marks.record.settings
    directory, kept = Directory(list(rows)), record.state("remarks", Kept)
    found = list(_extended(marks))
    for roster in filter(None, [record.roster, later]):
        platform = PLATFORMS.get(roster.layout.platform)
        columns = platform.columns(roster) if platform else []
        own = {c.heading for c in columns if c.key == settings.column_key}
        found += _in_roster(roster)
        found += _in_other_columns(
            roster, [*settings.titles, *filter(None, [settings.column])], own
        )
    for source, text in _loose_texts(record, loose):
        found += _in_text(source, text, directory, [ANY])
    found += _in_text(_FILE, record.state("comments", str), directory, [MISSING, LATE, LONG])
    # An export's remark outlasts a fresh export. The lecturer's own ends when they delete it.
    kept = {
        who: {r: on for r, on in said.items() if not r.startswith(_FILE)}
        for who, said in kept.items()
    }
    for person, remark, bearing in (
        f for f in found if not names_another(f[1].partition(": ")[2], marks.assignment)
    ):
        for student in (s for same in directory.same_as(person) for s in rows[same]):
            kept.setdefault(student.handle, {})[remark[:200]] = bearing
    record.remember("remarks", kept, affects_grades=kept != record.state("remarks", Kept))


def _mentions(record: Record) -> dict[str, list[tuple[str, str]]]:
    """By word, what a few submissions say that has it, and which say so."""
    sayers, found = defaultdict(set), defaultdict(list)
    settled = matches_in(record)
    for submission in (s for key, s in record.submissions.items() if key not in settled):
        for text in (text for file in submission.files for text in file.said):
            sayers[text].add(submission.label)
    for text, labels in sayers.items():
        for word in set(words(text)) if len(labels) <= MOST else ():
            found[word].append((text, min(labels)))
    return found


def _joint_groups(students: Sequence[Student]) -> set[str]:
    """Those in which one member has handed in, if that is the rule, as it is for group work."""
    uploads = Counter(group for s in students if s.submissions for group in s.person.groups)
    sizes = Counter(group for student in students for group in student.person.groups)
    joint = {group for group, count in uploads.items() if count == 1 < sizes[group]}
    return joint if len(joint) >= max(2, len(uploads) / 2) else set()


class Remarks:
    def __init__(self, book: Gradebook) -> None:
        self.book, self.kept = book, book.record.state("remarks", Kept)
        self.joint = _joint_groups(book.marks.students)
        self.mentions = _mentions(book.record)

    def _by_classmates(self, person: Person) -> Iterator[str]:
        name = set(words(person.name))
        handles = {word for text in (person.id, person.login) for word in words(text) if word[3:]}
        for word in sorted(name | handles):
            for text, label in self.mentions.get(word, ()):
                is_whole = len(name) > 1 and name <= set(words(text))
                if word in handles or is_whole or (word[2:] and TOGETHER.search(text)):
                    yield f"{label} has: {text}"

    def _pleas(self, student: Student) -> Iterator[str]:
        assignment = self.book.assignment
        handed_out = assignment.instructions + "".join(q.prompt for q in assignment.questions)
        for work in student.submissions:
            said = (text for file in work.files for text in file.said if text not in handed_out)
            yield from (
                f"They wrote: {text}" for text in [*work.comments, *filter(PLEA.search, said)]
            )

    def _by_markers(self, grade: Grade) -> Iterator[str]:
        for text in (
            score.mark.comment for score in grade.scores if score.mark and score.mark.comment
        ):
            on_penalty = grade.penalty and (PLEA.search(text) or _DEDUCTED.search(text))
            if on_penalty or _UNFINISHED.search(text) or not grade.page:
                yield f"A marker wrote: {text}"

    def on(self, grade: Grade) -> list[str]:
        student, results = grade.student, [s.result for s in grade.scores if not s.is_marked]
        extension, due = self.book.extensions.get(student), self.book.assignment.due
        is_extended = extension or student.person.due
        losses = {
            ANY: True,
            LONG: extension
            and due
            and self.book.assignment.late_penalty
            and (extension - due).days > 28,
            MISSING: not grade.page,
            LATE: grade.penalty,
            UNEXTENDED: grade.penalty and not is_extended,
            FAILED: any(result and result.check and not result.passed for result in results),
        }
        kept = self.kept.get(student.handle, {})
        found = [remark for remark, bearing in kept.items() if any(map(losses.get, bearing))]
        found += self._by_markers(grade)
        if losses[LATE] or losses[FAILED]:
            found += self._pleas(student)
        if losses[LATE] and grade.others and not any(s.question.prompt for s in grade.scores):
            found.append(f"Nobody has read {', '.join(grade.others)}")
        if losses[MISSING]:
            found += self._by_classmates(student.person)
            groups = self.joint.intersection(student.person.groups)
            found += [f"Their group, {group}, has handed in" for group in sorted(groups)]
        comments = (text for work in student.submissions for text in work.comments)
        found += [f"They wrote: {text}" for text in comments if _ON_MARKS.search(text)]
        return list(dict.fromkeys(found))[:5]
