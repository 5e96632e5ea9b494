"""A student's scores, added up. Whether the total may go out is for the gate to say."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from msgspec import Struct

from montegrade.classroom.people.matching import Student
from montegrade.classroom.platforms.base import EXCUSED, Cell, Column
from montegrade.classroom.scores.holds import Hold
from montegrade.classroom.scores.lateness import Lateness, lateness
from montegrade.classroom.scores.marks import Marks, Score
from montegrade.course.assignments import Assignment

__all__: list[str] = []


@dataclass(eq=False)
class Grade:
    """A row of the gradebook. The gate fills in its `holds`."""

    student: Student
    scores: list[Score]
    late: Lateness
    penalty: float  # the share of the mark that is lost
    is_excused: bool
    holds: list[Hold] = field(default_factory=list)
    kept: Cell = ""  # the platform's mark, in our points, if the lecturer has let it stand

    @property
    def is_on_paper(self) -> bool:
        """Is it only scans or the like, for an assignment that has no code to check?"""
        return all(s.question.prompt and not s.submission for s in self.scores) and bool(
            self.others
        )

    @cached_property
    def has_work(self) -> bool:
        """Was anything read, or marked by hand, or is it all for a marker?"""
        return any(s.submission or s.by_hand is not None for s in self.scores) or self.is_on_paper

    @cached_property
    def points(self) -> list[float | None]:
        return [score.points if self.has_work else 0 for score in self.scores]

    @property
    def subtotal(self) -> float:
        return round(sum(points or 0 for points in self.points), 4)

    @cached_property
    def earned(self) -> float | None:
        """What the scores come to, whatever may hold it."""
        return None if None in self.points else round(self.subtotal * (1 - self.penalty), 4)

    @property
    def status(self) -> str:
        if doubt := self.student.doubt:
            return "doubtful" if doubt.suggestions else "set aside" if doubt.by else "not on roster"
        causes = {hold.cause for hold in self.holds}
        if self.has_work or self.is_excused or self.kept != "":
            is_excused = self.kept == EXCUSED or (self.is_excused and self.kept == "")
            return "pending" if causes else "excused" if is_excused else "graded"
        if self.student.submissions:
            return "unreadable"
        return "pending" if causes & {"platform", "newer"} else "missing"

    @property
    def total(self) -> float | None:
        if self.status in ("pending", "excused"):
            return None
        return self.earned if isinstance(self.kept, str) else self.kept

    def cell(self, column: Column, possible: float) -> Cell | None:
        """What the platform should hold for them, if that is known."""
        if self.is_excused:
            return EXCUSED
        return None if self.earned is None else column.scaled(self.earned, possible)

    @property
    def notes(self) -> list[str]:
        student, notes = self.student, list(self.student.notes)
        if doubt := student.doubt:
            guess = f" Perhaps {' or '.join(map(str, doubt.suggestions))}." * bool(
                doubt.suggestions
            )
            notes.append(f"{student.submissions[0].label}: {doubt.doubt}{guess}")
        elif len(student.submissions) > 1:
            notes.append(
                f"Takes the newest answers of {', '.join(s.label for s in student.submissions)}."
            )
        notes += ["The platform's mark stands."] * (self.kept != "")
        notes += [f"Also handed in: {', '.join(self.others)}."] * bool(
            self.others and self.has_work and not self.is_on_paper
        )
        notes += [hold.note for hold in self.holds]
        return list(dict.fromkeys([*notes, *(hold.step for hold in self.holds)]))

    @property
    def others(self) -> list[str]:
        """The files that are for a person to read."""
        return [f.name for s in self.student.submissions for f in s.unread if not f.problem]

    @property
    def page(self) -> str:
        has_page = self.has_work or self.student.submissions
        return f"feedback/{self.student.page}.html" if has_page else ""


class Given(Struct, frozen=True):
    """The last mark that a student was given, and the terms of its penalty."""

    total: float
    share: float  # of the points, before the penalty
    penalty: float
    terms: str

    @classmethod
    def of(cls, grade: Grade, assignment: Assignment) -> Given:
        terms = f"{assignment.due} {assignment.late_penalty} {assignment.canvas_late}"
        share = round(grade.subtotal / (assignment.possible or 1), 6)
        return cls(grade.total or 0, share, grade.penalty, terms)

    def is_undercut_by(self, grade: Grade, assignment: Assignment) -> bool:
        now = Given.of(grade, assignment)
        is_no_better = grade.earned is not None and 0 < now.share <= self.share
        return is_no_better and now.terms == self.terms and now.penalty > self.penalty


def add_up(marks: Marks, student: Student, extension: datetime | None) -> Grade:
    assignment = marks.assignment
    scores = [marks.score(student, question) for question in assignment.questions]
    used = [score.result for score in scores if score.result and score.result.attempted]
    counted = [s for s in student.submissions if any(r.submission == s.key for r in used)]
    late = Lateness()
    if work := next(iter(counted or student.submissions), None):
        orders = [result.order for result in used if result.submission == work.key]
        since = max(filter(None, orders), default=max((f.order or 0 for f in work.read), default=0))
        person = replace(marks.uploader(student), due=student.person.due)
        late = lateness(assignment, work, since, person, extension)
    penalty = 0 if late.is_left_to_canvas else min(1, late.days * assignment.late_penalty)
    excusal = marks.excusals.get(student)
    return Grade(student, scores, late, penalty, bool(excusal and excusal.is_excused))
