"""Take the lecturer's word on holds, as `--accept` gives it."""

from __future__ import annotations

from collections.abc import Sequence

from montegrade.classroom.scores.edits import take_in
from montegrade.classroom.scores.gradebook import Gradebook
from montegrade.classroom.scores.marks import Marks
from montegrade.core.errors import InputError

__all__: list[str] = []

Accepted = Sequence[Sequence[str]]  # each a cause, and perhaps some students


def refuse_unknown(accepted: Accepted, causes: Sequence[str]) -> None:
    for cause, *_ in (words for words in accepted if words[0] not in causes):
        raise InputError(f"--accept takes one of {', '.join(causes)}, and not {cause!r}")


def settled(marks: Marks, accepted: Accepted, *, is_whole_class: bool = True) -> Gradebook:
    """The grades, once each is taken in the order given. A term may name one who joined later."""
    for cause, *names in accepted:
        chosen = set() if names else set(marks.students)
        for name in names:
            found, problem = marks.register.find(name)
            if problem and is_whole_class:
                raise InputError(f"--accept {cause}: {problem}")
            chosen.update(found)
        if cause == "old-row":
            marks = take_in(marks.record, marks, may_go_back=chosen.__contains__)
        book = Gradebook(marks)
        for grade in (grade for grade in book.grades if grade.student in chosen):
            book.settle(grade, cause)
    return Gradebook(marks)
