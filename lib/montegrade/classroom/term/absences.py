"""A 0 for nothing handed in goes out only in a term's total, and needs its own evidence."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from pathlib import Path

from montegrade.classroom.people.directory import Directory, words
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.folder import neighbours
from montegrade.classroom.scores.gradebook import Gradebook
from montegrade.classroom.scores.holds import Hold
from montegrade.classroom.scores.totals import Grade

__all__: list[str] = []


def _strays(record: Record, grade: Grade) -> set[str]:
    """The other assignments for which a student ever handed in a notebook here."""
    works = (record.versions(s.key) if s.replaced else [s] for s in grade.student.submissions)
    stamps = {
        stamp for versions in works for work in versions for stamp in work.stamps + work.strays
    }
    if grade.status == "graded" and len(stamps) == 1:
        return set()  # it was accepted as this one's
    return stamps.difference(record.settings.titles)


def _cut_off(book: Gradebook) -> list[Grade]:
    """Those with no work at the end of the alphabet, if more than chance would put there."""
    grades = [grade for grade in book.grades if not grade.student.doubt]
    rate = sum(not grade.page for grade in grades) / max(1, len(grades))
    for turn in 0, -1:  # either word may be the surname
        ranked = sorted(grades, key=lambda g: words(g.student.person.name)[turn:][:1], reverse=True)
        last = list(takewhile(lambda grade: not grade.page, ranked))
        if len(last) > 2 and rate ** len(last) < 0.005:
            return last
    return []


def _graded_elsewhere(book: Gradebook) -> dict[tuple[str, str], Path]:
    """By name and identifier, who has work in a neighbouring folder for the same assignment."""
    return {
        (row["student"], row["id"]): folder
        for folder, results in neighbours(book.record.root, ())
        if results["title"] in book.record.settings.titles
        for row in results["students"]
        if row["status"] in ("graded", "pending") and row["feedback"]
    }


class Absences:
    """Those of one of a term's assignments."""

    def __init__(self, book: Gradebook, books: Sequence[Gradebook]) -> None:
        self.book, self.books = book, books
        self.elsewhere, self.cut_off = _graded_elsewhere(book), set(_cut_off(book))
        self.first = Directory(book.first_listed)
        doubtful = (s for s in book.marks.students if s.doubt and not s.doubt.by)
        self.doubtful = [student.submissions[0].label for student in doubtful][:3]

    def holds(self, grade: Grade | None, theirs: Mapping[int, Grade]) -> Iterator[Hold]:
        """`theirs` are the student's grades in each assignment, by its position."""
        settings = self.book.record.settings
        yield from (Hold("whose", f"{label} is credited to nobody.") for label in self.doubtful)
        for record, other in ((self.books[i].record, other) for i, other in theirs.items()):
            defined = {name for work in other.student.submissions for name in work.defined}
            if _strays(record, other).intersection(settings.titles):
                yield Hold("misfiled", f"Their notebook for it was in {record.root}.")
            elif found := defined & (settings.checks.keys() - record.settings.checks.keys()):
                yield Hold("misfiled", f"Their work in {record.root} has {min(found)}.")
        if grade:
            person = grade.student.person
            if folder := self.elsewhere.get((person.name, person.identifier)):
                yield Hold("misfiled", f"{folder} has work of theirs for it.")
            if grade in self.cut_off:
                yield Hold("partial", "Nobody after them has work.")
            if self.first.people and not self.first.same_as(person):
                yield Hold("unlisted", "They were not on its first roster.")
