"""Where the assignment file's keys differ from what the class was told, or from its own words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime

from montegrade.classroom.record.database import Record
from montegrade.classroom.remarks import phrases
from montegrade.classroom.scores.totals import Grade
from montegrade.course.assignments import Assignment
from montegrade.course.written import DUE, PENALTY, terms_of

__all__: list[str] = []

_EXTENSION = re.compile(r"(?!\s*due\b)[^=]*= *\d{4}-")


def note_terms(record: Record, comments: str | None) -> None:
    """A change that is made once the folder exists is meant, and the run lists what it does."""
    record.remember("terms", record.state("terms", set[str]) | terms_of(record.assignment))
    if comments is not None:
        record.remember("comments", comments)


def in_words(record: Record) -> str:
    """The assignment file's instructions, and its comments but for those on an extension."""
    lines = record.state("comments", str).splitlines()
    comments = (line.partition("#")[2] for line in lines if not _EXTENSION.match(line))
    return "\n".join([record.assignment.instructions, *comments])


def _unexplained(text: str, assignment: Assignment) -> Iterator[str]:
    """The sentences on lateness that have a number, or a rule, which the keys do not."""
    known = {1, 24, assignment.late_penalty, round(100 * assignment.late_penalty, 6)}
    if due := assignment.due:
        known |= {0, 12, due.year, due.month, due.day, due.hour, due.hour % 12, due.minute}
    for sentence in filter(phrases.ON_LATENESS.search, re.split(r"\n|\.(?!\d)", text)):
        numbers = set(map(float, re.findall(r"\d{1,9}(?:\.\d+)?", sentence)))
        shares = set(map(float, re.findall(r"(\d{1,9}) ?(?:%|per ?cent)", sentence)))
        is_other = shares - {round(100 * assignment.late_penalty, 6)}
        if numbers - known or is_other or phrases.STRICT.search(sentence):
            yield sentence.strip()[:200]


class Announced:
    def __init__(self, record: Record) -> None:
        self.assignment, self.known = record.assignment, record.state("terms", set[str])
        self.titles = set(record.settings.titles)
        self.optional = [
            f"{q.name} reads as extra credit, and has no `bonus`."
            for q in self.assignment.questions
            if not (q.bonus or q.is_extra)
            and q.points
            and phrases.EXTRA_CREDIT.search(f"{q.name}\n{q.title}\n{q.prompt}")
        ]
        self.on_lateness = list(_unexplained(in_words(record), self.assignment))

    def _bears_on(self, term: str, grade: Grade) -> bool:
        if (due := self.assignment.due) and term.startswith(DUE):
            told = datetime.fromisoformat(term.removeprefix(DUE))
            return bool(grade.penalty) and told > due.replace(tzinfo=None)
        return bool(grade.late.days) or not term.startswith((DUE, PENALTY))

    def against(self, grade: Grade) -> Iterator[str]:
        works = [work for work in grade.student.submissions if self.titles >= set(work.stamps)]
        files = [file for work in works for file in work.read]
        for term in sorted({term for file in files for term in file.terms} - self.known):
            if self._bears_on(term, grade):
                yield f"Their handout has {term}."
        yield from self.optional if grade.has_work else ()
        for sentence in self.on_lateness if grade.late.days else ():
            yield f"The assignment file says: {sentence}."
