"""One student's work and seeds, from the record, so that their checks can be repeated."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from montegrade.classroom.record.opening import open_record
from montegrade.classroom.refresh import course_of
from montegrade.classroom.reports.summary import warn
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.submissions.filing import papers_of
from montegrade.core.errors import InputError
from montegrade.core.exercise import Exercise
from montegrade.core.verdict import Verdict
from montegrade.notebook.work import Work

__all__: list[str] = []


@dataclass(frozen=True)
class Case:
    """One exercise of one student, with the verdict as recorded and the limits that it had."""

    exercise: Exercise
    works: list[tuple[str, Work]]  # newest first
    problems: list[str]
    verdict: Verdict
    seconds: float | None
    memory: int
    in_parts: bool


@contextmanager
def cases_of(out: Path, who: str) -> Iterator[tuple[str, list[Case]]]:
    """A student's name and cases. A check may be the record's copy, which lasts until the exit."""
    with open_record(out) as record, course_of(record) as course:
        marks, assignment, cases = Marks(record), record.assignment, []
        found, problem = marks.register.find(who)
        if problem:
            raise InputError(problem)
        for question in (question for question in assignment.questions if not question.prompt):
            score = marks.score(found[0], question)
            if (submission := score.submission) and (result := score.result) and submission.papers:
                works = [(p.name, p.work) for p in papers_of(record, submission)[result.paper :]]
                verdict = Verdict.from_record(record.load(result.details)["verdict"])
                terms = result.seconds, result.memory, assignment.partial_credit
                exercise = course.catalog.exercise(question.name)
                cases.append(Case(exercise, works, submission.problems, verdict, *terms))
        if not cases:
            raise InputError(f"the record has no checked code of {found[0].person.name}")
        warn(course.notices)
        yield found[0].person.name, cases
