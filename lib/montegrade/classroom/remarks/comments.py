"""Where a new row of `marks.csv` is at odds with its own comment."""

from __future__ import annotations

from montegrade.classroom.people.directory import Person
from montegrade.classroom.people.matching import Student
from montegrade.classroom.remarks import phrases
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.tables import number
from montegrade.course.assignments import Question

__all__: list[str] = []


def _questions_in(comment: str, names: list[str]) -> set[str]:
    """A name such as `why` is also a word, and so counts only in brackets."""
    numbers = set(map(int, phrases.QUESTION.findall(comment)))
    return {
        name
        for position, name in enumerate(names, 1)
        if position in numbers or (f"({name})" if name.isalpha() else name) in comment
    }


def addressees(comment: str, marks: Marks) -> set[Person]:
    names = map("".join, phrases.ADDRESSED.findall(comment))
    return {person for name in names for person in marks.register.directory.having("word", name)}


def against_comment(
    comment: str, points: float, student: Student, question: Question, marks: Marks
) -> str:
    """What the comment does that shows a slip, or nothing."""
    shares = phrases.OUT_OF.findall(comment)
    stated = [mark for mark, most in shares if number(most) == question.points]
    stated += phrases.CHANGED_TO.findall(comment)
    if stated and points not in map(number, stated):
        return "gives another mark"
    before = marks.score(student, question).points if comment else None
    if before is not None and points <= before:
        about, is_lower = _questions_in(comment, marks.assignment.names), points < before
        if is_lower and about and question.name not in about:
            return "names another question"
        if phrases.UPHELD.search(comment) or (is_lower and phrases.ADDED.search(comment)):
            return f"speaks of raising it, from {before:g}"
    if phrases.names_another(comment, marks.assignment):
        return "names another assignment"
    named = addressees(comment, marks)
    return "names another student" * bool(named and student.person not in named)
