"""Why new rows of `marks.csv` may be wrong, though each could be right.

The page shows a marker what they mark. A sheet has only its other rows to vouch for one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from montegrade.classroom.people.matching import Student
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.folder import neighbours
from montegrade.classroom.remarks.comments import against_comment
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.scores.sheets import Sheet, SheetRow
from montegrade.classroom.tables import number
from montegrade.core.errors import InputError
from montegrade.course.assignments import Question

__all__: list[str] = []

MANY = 8  # bare marks: fewer may well be the same in two weeks


def _marks(rows: Iterable[SheetRow]) -> set[tuple[str, str, float, str]]:
    return {
        (cells["student"].casefold(), cells["question"].casefold(), points, cells["comment"])
        for cells in (row.cells for row in rows)
        if (points := number(cells["points"])) is not None
    }


def _original_of(rows: Sequence[SheetRow], record: Record) -> str:
    """A sheet beside this folder that has all these marks, if chance could hardly give that."""
    marks, own = _marks(rows), record.root / "marks.csv"
    is_varied = len(marks) >= MANY and len({mark[2] for mark in marks}) > 1
    is_telling = is_varied or len({mark[3] for mark in marks} - {""}) > 1
    for folder, _ in neighbours(record.root, record.settings.titles) if marks else ():
        with suppress(InputError, OSError):
            path = folder / own.name
            is_likely = is_telling or path.stat().st_mtime_ns == own.stat().st_mtime_ns
            if is_likely and marks <= _marks(Sheet(path, list(rows[0].cells))):
                return f"{folder.name}/{path.name}"
    return ""


def _is_shuffled(changes: Sequence[tuple[float, float]], marked: int) -> bool:
    """Do marks go both ways, as when one column is sorted or has slipped by a row?"""
    old, new = sorted(a for a, _ in changes), sorted(b for _, b in changes)
    is_wholesale = old == new or len(changes) > max(2, marked / 2)
    return is_wholesale and len({a < b for a, b in changes}) == 2


def _of_question(
    question: Question, new: Mapping[Student, float], twice: set[Student], marks: Marks
) -> Iterator[tuple[Student, str]]:
    scores = {student: marks.score(student, question) for student in marks.students}
    old = {student: score.by_hand or 0 for student, score in scores.items() if score.is_marked}
    changes = {s: (old[s], points) for s, points in new.items() if old.get(s, points) != points}
    is_shuffled = _is_shuffled(list(changes.values()), len(old))
    # An appeal comes when the marking is over. Until then, a second row is more likely a slip.
    is_under_way = bool(question.prompt) and any(
        score.submission and score.by_hand is None for score in scores.values()
    )
    for student in new:
        if student in changes and is_shuffled:
            yield student, "in marks.csv, where marks have changed places"
        elif student in changes and student in twice and is_under_way:
            yield student, f"in a second row, and {old[student]:g} in the first"
        elif scores[student].by_hand is None and marks.was_replaced(student, question):
            yield student, "in marks.csv, perhaps for the answer that they have replaced"


def doubts_of(
    new: Mapping[tuple[Student, str], SheetRow],
    twice: set[tuple[Student, str]],
    refused: Sequence[SheetRow],
    marks: Marks,
) -> dict[tuple[Student, str], str]:
    """By student and question. `twice` are those that have an earlier row as well."""
    doubts: dict[tuple[Student, str], str] = {}
    original, beyond = _original_of(list(new.values()), marks.record), _marks(refused)
    for question in marks.assignment.questions:
        name = question.name
        given = {
            student: points
            for (student, its), row in new.items()
            if its == name and (points := number(row.cells["points"])) is not None
        }
        found = {}
        if original:
            found = dict.fromkeys(given, f"in a row that {original} has too")
        elif sum(m[1] == name.casefold() and m[2] > question.ceiling for m in beyond) > 1:
            found = dict.fromkeys(given, f"beside marks that are not out of {question.points:g}")
        elif given:
            found = dict(_of_question(question, given, {s for s, q in twice if q == name}, marks))
        doubts |= {(student, name): why for student, why in found.items()}
        for student, points in given.items():
            if how := against_comment(
                new[student, name].cells["comment"], points, student, question, marks
            ):
                doubts[student, name] = f"in a row whose comment {how}"
    return doubts
