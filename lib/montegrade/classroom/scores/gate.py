"""The gate: no mark goes into an import file or a term's total unless it finds nothing to hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from montegrade.classroom.platforms.base import EXCUSED
from montegrade.classroom.scores import conditions
from montegrade.classroom.scores.holds import Hold
from montegrade.classroom.scores.totals import Grade

if TYPE_CHECKING:
    from montegrade.classroom.scores.gradebook import Gradebook

__all__: list[str] = []


def _doubts(grade: Grade, book: Gradebook) -> Iterator[Hold]:
    yield from book.holds_on(grade.student)  # a decision on them may not have been taken in
    yield from conditions.is_still_excused(grade, book)
    if not grade.is_excused and grade.kept == "":  # or else their work decides nothing
        yield from conditions.is_their_work(grade, book)
        yield from conditions.is_all_read(grade, book)
        yield from conditions.is_checked(grade, book)
        if not grade.student.suspected:  # or else it is not yet known what there is to mark
            yield from conditions.is_marked(grade, book)
        yield from conditions.has_known_penalty(grade, book)
        yield from conditions.is_uncontradicted(grade, book)
    yield from conditions.is_free_on_platform(grade, book)


def _group_doubt(members: list[Grade], book: Gradebook) -> Hold | None:
    """Those who share an upload share its lateness. On Canvas, one row also marks them all."""
    differ = len({grade.total for grade in members}) > 1
    if len({grade.penalty for grade in members}) > 1:
        why = "One upload has two deadlines"
    elif differ and len({grade.student.work for grade in members}) > 1:
        why = "A member has also uploaded work of their own, which may be the group's"
    elif differ and book.column and book.column.platform.marks_groups:
        why = "One member's row would mark them all"
    else:
        return None
    totals = [(g.student.person.name, "held" if g.total is None else g.total) for g in members]
    return Hold("group", f"{why}: {'; '.join(f'{name} {total}' for name, total in totals)}.")


def gate(book: Gradebook) -> None:
    """Give each grade every hold that the lecturer has not accepted."""
    sharing: dict[str, list[Grade]] = defaultdict(list)
    for grade in (grade for grade in book.grades if not grade.student.doubt):
        grade.holds = [hold for hold in _doubts(grade, book) if not book.is_accepted(grade, hold)]
        for submission in grade.student.submissions:
            sharing[submission.key] += [grade] * (not grade.is_excused and grade.kept != EXCUSED)
    worked = [grade for grade in book.grades if grade.has_work and not grade.student.doubt]
    others = [grade for grade in worked if all(hold.cause != "not-set" for hold in grade.holds)]
    if not book.assignment.file and 2 * len(others) <= len(worked):  # the maximum is in doubt
        hold = Hold("not-set", "Most of the class lacks an exercise that counts in their total.")
        for grade in (grade for grade in others if not book.is_accepted(grade, hold)):
            grade.holds.append(hold)
    for members in sharing.values():
        doubt = _group_doubt(members, book)
        for grade in members:
            if (
                doubt
                and not grade.holds
                and grade.kept == ""
                and not book.is_accepted(grade, doubt)
            ):
                grade.holds.append(doubt)
