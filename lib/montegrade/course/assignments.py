"""An assignment: its questions, points and deadline, from a TOML file or from chapters."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec

from montegrade.core.errors import nearest
from montegrade.core.exercise import Exercise
from montegrade.course.catalog import Catalog
from montegrade.course.problems import book_problems
from montegrade.course.schema import QuestionTable, Source

__all__: list[str] = []

_COLUMNS = ("student", "id", "status", "late", "total", "max_total", "feedback", "notes")


@dataclass(frozen=True)
class Question:
    """An exercise, or if it has a prompt a question to be answered in words and marked by hand."""

    name: str
    title: str
    points: float
    prompt: str = ""
    rubric: tuple[tuple[float, str], ...] = ()
    solution: str = ""  # for the marker alone
    count_from: str = ""  # "zero" or "full". Otherwise "full" if the first line is negative.
    bonus: float = 0  # what a marker may give beyond its points
    is_extra: bool = False  # its points are earned, and are no part of what is possible

    @property
    def ceiling(self) -> float:
        return self.points + self.bonus


@dataclass(frozen=True)
class Assignment:
    title: str
    questions: tuple[Question, ...]
    file: str = ""  # the stem of the file that it came from, if it did
    due: datetime | None = None
    late_penalty: float = 0
    partial_credit: bool = False
    exam: bool = False
    instructions: str = ""
    extensions: dict[str, datetime] = field(default_factory=dict)
    canvas_late: str = ""  # what Canvas's LATE means: "canvas", "roster" or "one day"
    notices: tuple[str, ...] = ()  # on how its file was read
    is_kind_unsaid: bool = False  # its file has no `exam`, true or false

    @property
    def names(self) -> list[str]:
        return [question.name for question in self.questions]

    @property
    def possible(self) -> float:
        return sum(question.points for question in self.questions if not question.is_extra)

    @property
    def asked(self) -> set[tuple[str, str]]:
        return {(question.name, question.prompt) for question in self.questions}

    def exercises(self, catalog: Catalog) -> list[Exercise]:
        return [catalog.exercise(q.name) for q in self.questions if not q.prompt]

    def earned(self, question: Question, passed: bool, share: float) -> float:
        return round(question.points * (share if self.partial_credit else passed), 4)

    def to_record(self) -> dict[str, Any]:
        return msgspec.to_builtins(self)

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Assignment:
        return msgspec.convert(record, cls)


def of_exercises(exercises: Sequence[Exercise]) -> Assignment:
    """What `--chapter` and `--only` set: each exercise for its own points, all or nothing."""
    groups = list(dict.fromkeys(exercise.group for exercise in exercises))
    title = f"Montebook {', '.join(groups) if len(groups) < 5 else 'exercises'}"
    return Assignment(title, tuple(Question(e.name, e.title, e.points) for e in exercises))


def _question(
    table: QuestionTable, at: tuple[str, int], source: Source, catalog: Catalog
) -> Question:
    if [bool(table.exercise), bool(table.problem), bool(table.name or table.prompt)].count(
        True
    ) != 1:
        source.fail(at, "needs either `exercise`, or `problem`, or `name` and `prompt`")
    problem, prompt = None, table.prompt
    usual: float | None = None
    if name := table.problem:
        if not (problem := book_problems().get(name)):
            source.fail((*at, "problem"), f"{name!r} is unknown{nearest(name, book_problems())}")
        title, prompt, usual = problem.title, problem.statement, problem.points
    elif name := table.exercise:
        if name not in catalog.paths:
            advice = f"{nearest(name, catalog.paths) or '.'} Your own need --exercises DIR"
            source.fail((*at, "exercise"), f"{name!r} is unknown{advice}")
        exercise = catalog.exercise(name)
        title, usual = exercise.title, exercise.points
    else:
        if not (name := table.name) or not prompt:
            source.fail(at, f"needs `{'prompt' if name else 'name'}`")
        if not re.fullmatch(r"\w[\w-]{0,50}", name) or name in _COLUMNS:
            source.fail((*at, "name"), f"should be one word, and none of {', '.join(_COLUMNS)}")
        title = name.replace("_", " ").capitalize()
    if (points := usual if table.points is None else table.points) is None:
        source.fail(at, "needs `points`")
    is_extra = table.bonus is True
    most = points + (bonus := 0.0 if is_extra else float(table.bonus))
    for index in (i for i, line in enumerate(table.rubric) if not abs(line.points) <= most):
        source.fail(
            (*at, "rubric", index, "points"), f"should be a number from {-most:g} to {most:g}"
        )
    rubric = [(line.points, line.comment.strip()) for line in table.rubric]
    if problem and not rubric:
        rubric = [(round(p * points / problem.points, 4), text) for p, text in problem.scheme]
    solution = table.solution.strip() or (problem.solution if problem else "")
    title = table.title.strip() or title
    scoring = table.count_from, bonus, is_extra
    return Question(name, title, points, prompt.strip(), tuple(rubric), solution, *scoring)


def load_assignment(path: Path, catalog: Catalog) -> Assignment:
    source = Source(path)
    top, questions = source.read(), dict[str, Question]()
    for index, table in enumerate(top.questions):
        question = _question(table, ("questions", index), source, catalog)
        if questions.setdefault(question.name.casefold(), question) is not question:
            source.fail(("questions", index), f"{question.name} is set twice")
    if all(question.is_extra for question in questions.values()):
        source.fail(
            ("questions", 0, "bonus"), "is true of every question, so none is out of anything"
        )
    for who, time in top.extensions.items():
        if top.due is None:
            source.fail(("extensions",), "need a `due` date to extend")
        if time < top.due:
            source.fail(("extensions", who), "is before `due`: correct its date, or delete it")
    return Assignment(
        top.title.strip() or path.stem,
        tuple(questions.values()),
        path.stem,
        top.due,
        top.late_penalty,
        top.partial_credit,
        bool(top.exam),
        top.instructions.strip(),
        top.extensions,
        top.canvas_late,
        tuple(source.notices),
        is_kind_unsaid=top.exam is None,
    )
