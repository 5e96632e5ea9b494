"""Each question's score: the check's verdict, unless somebody has marked it by hand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from montegrade.classroom.people.directory import Person, words
from montegrade.classroom.people.matching import Register, Student, enrol, matches_in
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import (
    Acceptance,
    Excusal,
    Line,
    Mark,
    Personal,
    Result,
    Submission,
)
from montegrade.classroom.record.folder import digest
from montegrade.core.errors import InputError
from montegrade.course.assignments import Question

__all__: list[str] = []


@dataclass(frozen=True)
class Score:
    """All that bears on one student's points for one question."""

    question: Question
    submission: Submission | None  # the newest that attempts it
    result: Result | None
    answer: str  # the digest of what a marker sees
    machine: float | None  # the share that today's check gives, if it has settled one
    mark: Mark | None
    by_hand: float | None  # what the mark comes to
    outdated: str = ""  # what has changed since, such as "work"; or "conflict", or "doubt"

    @property
    def is_marked(self) -> bool:
        return self.by_hand is not None and not self.outdated

    @property
    def points(self) -> float | None:
        """None while it is pending."""
        if self.by_hand is not None:
            return None if self.outdated else self.by_hand
        return None if self.machine is None else round(self.machine * self.question.points, 4)


def line_id(question: str, comment: str) -> str:
    """The identity of a rubric line that a file gives."""
    return digest((question, comment.split()))[:12]


def _within(question: Question, points: float) -> float:
    return round(min(max(points, 0), question.ceiling), 4)


def set_lines(question: Question) -> dict[str, Line]:
    """The lines that the assignment file gives. They have no time."""
    lines = {}
    for points, comment in question.rubric:
        name = line_id(question.name, comment)
        lines[name] = Line(
            id=name, when="", line=name, question=question.name, points=points, comment=comment
        )
    return lines


class Marks:
    """The class, and the decisions on each of its students. Change it only in a transaction."""

    def __init__(self, record: Record, students: list[Student] | None = None) -> None:
        self.record, self.assignment = record, record.assignment
        self.students = students or enrol(record)
        self.register, self.is_listed = Register(self.students), bool(record.settings.roster)
        self.history: dict[tuple[Student, str], list[Mark]] = defaultdict(list)  # oldest first
        self.strays: dict[tuple[Student, str], Mark] = {}  # on their work, but given to another
        aside = (s.submissions[0] for s in self.students if s.doubt and s.doubt.by)
        self._times_set_aside = {work.stated for work in aside} - {""}
        self._matches = matches_in(record)
        self.excusals: dict[Student, Excusal] = {}
        self.accepted: set[tuple[Student, str, str]] = set()
        self.lines: dict[str, dict[str, Line]] = defaultdict(dict)  # deleted ones too
        for question in self.assignment.questions:
            self.lines[question.name] = set_lines(question)
        for decision in record.decisions:
            if isinstance(decision, Personal | Line):
                self._note(decision)
        self._reworded = set(self._find_reworded())

    def _note(self, decision: Personal | Line) -> None:
        if isinstance(decision, Line):
            self.lines[decision.question][decision.line] = decision
            return
        subjects, holders = self.register.subjects(decision), self.register.holders
        for student in subjects:
            if isinstance(decision, Mark):
                self.history[student, decision.question].append(decision)
            elif isinstance(decision, Excusal):
                self.excusals[student] = decision
            elif isinstance(decision, Acceptance):
                change = self.accepted.discard if decision.is_withdrawn else self.accepted.add
                change((student, decision.cause, decision.facts))
        if isinstance(decision, Mark):
            theirs, match = holders[decision.submission], self._matches.get(decision.submission)
            if set(subjects).isdisjoint(theirs) or (match and match.when > decision.when):
                self.strays |= {(student, decision.question): decision for student in theirs}

    def add(self, decision: Mark | Line | Excusal | Acceptance) -> None:
        self.record.add(decision)
        self._note(decision)

    def rubric(self, question: Question) -> list[Line]:
        return [line for line in self.lines[question.name].values() if line.points is not None]

    def trail(self, question: Question, name: str) -> list[str]:
        """A line, and each that it has been merged into."""
        known, trail = self.lines[question.name], [name]
        while (line := known.get(trail[-1])) and line.merged_into not in ("", *trail):
            trail.append(line.merged_into)
        return trail

    def live(self, question: Question, lines: Sequence[str]) -> list[Line]:
        """What a mark's lines are today, in the rubric's order."""
        ends = {self.trail(question, name)[-1] for name in lines}
        return [line for line in self.rubric(question) if line.line in ends] if ends else []

    def is_from_full(self, question: Question, mark: Mark | None) -> bool:
        """Do lines count down? A mark keeps its direction, whatever becomes of the first line."""
        if question.count_from:
            return question.count_from == "full"
        if mark and mark.lines:
            return mark.is_from_full
        return next((line.points for line in self.rubric(question) if line.points), 0) < 0

    def sum_of(self, question: Question, lines: Sequence[str], earlier: Mark | None) -> float:
        """What lines come to, counted in the direction of an earlier mark."""
        start = question.points * self.is_from_full(question, earlier)
        return start + sum(line.points or 0 for line in self.live(question, lines))

    def worth(self, question: Question, mark: Mark) -> float | None:
        """What a mark comes to, with its lines as they are today."""
        if not mark.lines:
            return mark.points
        return _within(question, self.sum_of(question, mark.lines, mark) + mark.adjustment)

    @staticmethod
    def _is_on(mark: Mark, student: Student, answer: str) -> bool:
        return mark.work == student.work or bool(answer and mark.answer == answer)

    def _find_reworded(self) -> Iterator[tuple[str, str]]:
        """Each question and stored prompt that has since been replaced, and not just corrected."""
        marks = (mark for given in self.history.values() for mark in given if mark.prompt)
        prompts = {question.name: question.prompt for question in self.assignment.questions}
        for name, stored in {(mark.question, mark.prompt) for mark in marks}:
            then, now = set(words(self.record.load(stored))), set(words(prompts.get(name, "")))
            if len(then ^ now) > max(2, len(then & now)):
                yield name, stored

    def uploader(self, student: Student) -> Person:
        """Their row of the roster, or that of a partner who handed in for both.

        Its time is not their work's if it came with a file that is now nobody's.
        """
        if student.person.submitted in self._times_set_aside:
            return replace(student.person, submitted="", is_late=None, days_late=0)
        sharing = (s for work in student.submissions[:1] for s in self.register.holders[work.key])
        timed = (s.person for s in [student, *sharing] if s.person.submitted)
        return next(timed, student.person)

    def was_replaced(self, student: Student, question: Question) -> bool:
        """Has there been another written answer of theirs, which a marker may have read?"""
        return bool(question.prompt) and any(
            s.replaced and (s.unread or len(self.record.answers[s.key, question.name]) > 1)
            for s in student.submissions
        )

    def _machine(self, question: Question, result: Result | None) -> float | None:
        if question.prompt or result is None or result.unsettled:
            return None
        if result.check not in ("", self.record.settings.checks.get(question.name)):
            return None
        return result.share if self.assignment.partial_credit else float(result.passed)

    def score(self, student: Student, question: Question) -> Score:
        found = [(s, self.record.result(s, question)) for s in student.submissions if s.read]
        tried = [(s, result) for s, result in found if result is None or result.attempted]
        submission, result = next(iter(tried or found), (None, None))
        others = sorted(file.digest for s in student.submissions for file in s.unread)
        answer = result.answer if result else ""
        answer = digest([answer, others]) if answer and others else answer
        machine = self._machine(question, result)
        own = self.history.get((student, question.name))
        mark = own[-1] if own else self.strays.get((student, question.name))
        if mark is None or mark.points is None:
            mark = mark if own else None
            return Score(question, submission, result, answer, machine, mark, None)
        points = self.worth(question, mark) or 0.0
        is_bare = bool(mark.lines) and not mark.adjustment and not self.live(question, mark.lines)
        is_regraded = machine not in (None, mark.machine, points / (question.points or 1))
        if mark.machine is None and machine is not None:  # it stood in for a check that had failed
            is_regraded = machine * question.points > points
        changes = {
            "conflict": bool(mark.disputes),
            "maximum": mark.maximum != question.points or mark.points > question.ceiling,
            "work": not own or not self._is_on(mark, student, answer),
            "doubt": bool(mark.doubt),
            "question": (question.name, mark.prompt) in self._reworded,
            "verdict": is_regraded,
            "rubric": is_bare or not self.lines[question.name].keys() >= set(mark.lines),
        }
        outdated = next((what for what, has_changed in changes.items() if has_changed), "")
        return Score(question, submission, result, answer, machine, mark, points, outdated)

    def about(self, student: Student, submission: Submission | None = None) -> dict[str, Any]:
        """The fields that tie a decision to a student, and to their work as it stands."""
        submission = submission or next(iter(student.submissions), None)
        return {
            "student": student.person.identity,
            "is_listed": (self.is_listed and not student.doubt) or not submission,
            "submission": submission.key if submission else "",
            "work": student.work,
        }

    def basis(self, student: Student, score: Score) -> dict[str, Any]:
        """The fields that tie a mark to all that its marker has before them."""
        question = score.question
        seen = {"answer": score.answer, "machine": score.machine, "maximum": question.points}
        asked = {"question": question.name, "prompt": self.record.store(question.prompt)}
        return self.about(student, score.submission) | seen | asked

    def give(
        self,
        student: Student,
        question: Question,
        points: float | None,
        comment: str = "",
        lines: Sequence[str] = (),
        adjustment: float = 0,
        **fields: Any,
    ) -> None:
        """Mark the work as it stands: outright, or by lines. `fields` are `who` and the like."""
        score = self.score(student, question)
        if lines:
            points = _within(question, self.sum_of(question, lines, score.mark) + adjustment)
        if points is not None and not 0 <= points <= question.ceiling:
            raise InputError(f"Give a mark from 0 to {question.ceiling:g}.")
        tied = self.basis(student, score)
        tied |= {"is_from_full": self.is_from_full(question, score.mark)}
        self.add(
            Mark(
                points=None if points is None else float(points),
                comment=comment,
                lines=tuple(lines),
                adjustment=adjustment,
                **tied | fields,
            )
        )

    def confirm(self, student: Student, score: Score, *, rescale: bool = False) -> None:
        """Give an outdated mark again, as it is or in proportion. One that won't fit stays held."""
        mark, question = score.mark, score.question
        assert mark and mark.points is not None
        points = mark.points if score.outdated in ("maximum", "rubric") else score.by_hand or 0
        points = round(points * (question.points / (mark.maximum or 1) if rescale else 1), 4)
        lines = [line.line for line in self.live(question, mark.lines)]
        adjustment = points - self.sum_of(question, lines, mark) if lines else 0
        # If the work or its verdict has changed as well, that is still to be looked at.
        is_same = score.outdated != "maximum" or self._is_on(mark, student, score.answer)
        earlier: dict[str, Any] = {} if is_same else {"work": mark.work, "answer": mark.answer}
        if score.outdated == "maximum":
            earlier |= {"machine": mark.machine, "prompt": mark.prompt, "doubt": mark.doubt}
        if points <= question.ceiling:
            self.give(student, question, points, mark.comment, lines, adjustment, **earlier)

    def excuse(self, student: Student, is_excused: bool, comment: str = "", **fields: Any) -> None:
        self.add(Excusal(is_excused=is_excused, comment=comment, **self.about(student) | fields))

    def accept(self, student: Student, cause: str, facts: str, **fields: Any) -> None:
        self.add(Acceptance(cause=cause, facts=facts, **self.about(student) | fields))
