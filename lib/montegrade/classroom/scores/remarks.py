"""What the inputs say of a student that no rule reads, such as a note beside their name.

A wrong answer is its own evidence. A penalty, or a 0 for nothing handed in, is right only if there
is no more to know: so it waits until the lecturer has seen every remark on its student.
"""

from __future__ import annotations

import html
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from montegrade.classroom.people.directory import Directory, Person, words
from montegrade.classroom.people.matching import matches_in
from montegrade.classroom.people.signatures import MOST, PLEA, TOGETHER
from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Roster
from montegrade.classroom.record.database import Record
from montegrade.classroom.scores.lateness import possible_deadlines
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.scores.totals import Grade
from montegrade.classroom.submissions.archives import Entry
from montegrade.classroom.tables import MAX_BYTES, clean
from montegrade.core.errors import InputError
from montegrade.core.text import decode_text

if TYPE_CHECKING:
    from montegrade.classroom.scores.gradebook import Gradebook

__all__: list[str] = []

# What a remark bears on: nothing handed in, a penalty, a penalty with no extension, a failed check.
MISSING, LATE, UNEXTENDED, FAILED = "missing", "late", "unextended", "failed"
Kept = dict[str, dict[str, list[str]]]  # by a student's handle, each remark and what it bears on
Found = Iterator[tuple[Person, str, list[str]]]

_FOR_NOTES = re.compile(r"(?i)comment|kommentar|notes?\b|remark|feedback|exten|accommod|excus")
_COMMENT = re.compile(r"(?s)Comments?:\s*((?!Submitted:)\S.*?)\s*(?:Submitted:|$)")
_PLAIN = (".txt", ".md", ".csv", ".tsv", ".htm", ".html", ".eml")


def keep_loose(record: Record, entries: Sequence[Entry]) -> None:
    """Store the text of a download's files that are nobody's work."""
    loose = record.state("loose", dict[str, str])
    for entry in (entry for entry in entries if entry.name.lower().endswith(_PLAIN)):
        with suppress(InputError):
            loose[record.store(decode_text(entry.read()[:MAX_BYTES]))] = entry.name
    record.remember("loose", loose)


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
                yield person, f"The roster has {heading}: {cell}", [MISSING, LATE]


def _named(line: str, directory: Directory) -> set[Person]:
    pieces = [line, *re.split(r"[=:,;\t]", line)[:8]]
    return {person for piece in pieces for person in directory.fitting(piece[:200].strip(' #"'))}


def _in_text(source: str, text: str, directory: Directory) -> Found:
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
    if not is_index and len(everyone) == len(directory.people) > 2:
        return  # it is a list of the class
    for named, lines in passages:
        for person in named:
            if not is_index:
                yield person, f"{source} has: {lines[0]}", [MISSING, LATE]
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


def note_remarks(marks: Marks, comments: str, later: Roster | None = None) -> None:
    """Keep what is said in the exports, the loose files and the assignment file's `comments`."""
    record, rows = marks.record, marks.register.rows
    directory, kept = Directory(list(rows)), record.state("remarks", Kept)
    texts = [(n, record.load(d)) for d, n in record.state("loose", dict[str, str]).items()]
    found = list(_extended(marks))
    for roster in filter(None, [record.roster, later]):
        found += _in_roster(roster)
    for source, text in [*texts, ("The assignment file", comments)]:
        found += _in_text(source, text, directory)
    for person, remark, bearing in found:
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


class Remarks:
    def __init__(self, book: Gradebook) -> None:
        self.book, self.kept = book, book.record.state("remarks", Kept)
        self.mentions = _mentions(book.record)

    def _by_classmates(self, person: Person) -> Iterator[str]:
        name = set(words(person.name))
        handles = {word for text in (person.id, person.login) for word in words(text) if word[3:]}
        for word in sorted(name | handles):
            for text, label in self.mentions.get(word, ()):
                is_whole = len(name) > 1 and name <= set(words(text))
                if word in handles or is_whole or (word[2:] and TOGETHER.search(text)):
                    yield f"{label} has: {text}"

    def _on_lateness(self, grade: Grade) -> Iterator[str]:
        assignment = self.book.assignment
        handed_out = assignment.instructions + "".join(q.prompt for q in assignment.questions)
        for file in (file for work in grade.student.submissions for file in work.files):
            pleas = (text for text in file.said if PLEA.search(text) and text not in handed_out)
            yield from (f"They wrote: {text}" for text in pleas)
        if grade.others and not any(question.prompt for question in assignment.questions):
            yield f"Nobody has read {', '.join(grade.others)}"
        for mark in (score.mark for score in grade.scores if score.mark):
            yield from [f"A marker wrote: {mark.comment}"] * bool(PLEA.search(mark.comment))

    def on(self, grade: Grade) -> list[str]:
        student, results = grade.student, [s.result for s in grade.scores if not s.is_marked]
        is_extended = student in self.book.extensions or student.person.due
        losses = {
            MISSING: not grade.page,
            LATE: grade.penalty,
            UNEXTENDED: grade.penalty and not is_extended,
            FAILED: any(result and result.check and not result.passed for result in results),
        }
        kept = self.kept.get(student.handle, {})
        found = [remark for remark, bearing in kept.items() if any(map(losses.get, bearing))]
        if losses[LATE] or losses[FAILED]:
            found += [f"They wrote: {text}" for s in student.submissions for text in s.comments]
        if losses[LATE]:
            found += self._on_lateness(grade)
        if losses[MISSING]:
            found += self._by_classmates(student.person)
            found += [
                f"A marker wrote: {s.mark.comment}"
                for s in grade.scores
                if s.mark and s.mark.comment
            ]
        return list(dict.fromkeys(found))[:5]
