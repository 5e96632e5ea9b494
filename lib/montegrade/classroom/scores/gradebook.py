"""The grades as they stand in the record, each put through the gate."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime

from montegrade.classroom.people.directory import Person
from montegrade.classroom.people.history import exchanged_names, first_listed
from montegrade.classroom.people.matching import Student
from montegrade.classroom.platforms import PLATFORMS, columns_in
from montegrade.classroom.platforms.base import EXCUSED, Cell, Column, Roster
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.folder import digest
from montegrade.classroom.remarks.announced import Announced
from montegrade.classroom.remarks.bearing import Remarks
from montegrade.classroom.scores.edits import problems_in
from montegrade.classroom.scores.foreign import foreign
from montegrade.classroom.scores.freshness import staleness_of
from montegrade.classroom.scores.gate import gate
from montegrade.classroom.scores.holds import Hold
from montegrade.classroom.scores.lateness import misdated, possible_deadlines, rezoned
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.scores.misplaced import misplaced_edits
from montegrade.classroom.scores.totals import Given, Grade, add_up
from montegrade.classroom.scores.uploads import cleared, is_news, our_marks, uploads_shown
from montegrade.classroom.tables import number
from montegrade.core.errors import InputError

__all__: list[str] = []

MANY = 8  # students: if none of so many passes, or few are on time, the fault may be ours
NO_EXPORT = (
    "only the platform's own export says what a mark is out of, and which marks it holds. "
    "Give that as --roster"
)


def find_column(
    roster: Roster | None, title: str, possible: float, *, for_term: bool = False
) -> Column | str:
    """Where marks go, or else why there is no import file."""
    if roster is None or not roster.layout.platform:
        return NO_EXPORT
    return PLATFORMS[roster.layout.platform].column(roster, title, possible, for_term=for_term)


def _abbreviates(stem: str, title: str) -> bool:
    """As hw2 does Homework 2."""
    short, long = ("".join(filter(str.isalpha, text.casefold())) for text in (stem, title))
    numbers = {tuple(map(int, re.findall(r"\d{1,9}", text))) for text in (stem, title)}
    letters = iter(long)
    is_within = len(short) > 1 and short[0] == long[:1] and all(c in letters for c in short)
    return is_within and len(numbers) == 1


def column_of(record: Record, roster: Roster | None) -> Column | str:
    """The assignment's column in an export: the one that it had before, or else by its title."""
    settings, assignment = record.settings, record.assignment
    columns = columns_in(roster)
    wanted = next((c.heading for c in columns if c.key == settings.column_key), None)
    titled = [c.title for c in columns if c.title.casefold() == assignment.title.casefold()]
    found = find_column(roster, settings.column or assignment.title, assignment.possible)
    if isinstance(found, str):
        return find_column(roster, wanted, assignment.possible) if wanted else found
    filed = [c.title for c in columns if _abbreviates(assignment.file, c.title)]
    for meant, by in (titled, "title"), (filed, "file's name"):
        if meant and found.title not in meant and settings.column != found.heading:
            raise InputError(
                f"the marks would go to {found.title!r}, but the assignment's {by} suggests the "
                f"column {meant[0]!r}. Mend the title or --column; or if you mean the first, give "
                f"its whole heading as --column, {found.heading!r}"
            )
    return found


class Gradebook:
    """Making one changes nothing. After a decision, make another."""

    def __init__(self, marks: Marks) -> None:
        self.marks, self.record, self.assignment = marks, marks.record, marks.assignment
        self.register, record = marks.register, marks.record
        self.title = record.settings.column or self.assignment.title
        found = column_of(record, record.roster)
        self.column: Column | None = None if isinstance(found, str) else found
        self.no_file = found if isinstance(found, str) else ""  # why there is no import file
        self.ours = our_marks(record.exports, self.column) if self.column else {}
        self.uploads = uploads_shown(record.exports, self.column) if self.column else {}
        since = record.settings.roster_since
        self.cleared = cleared(record.exports, self.column, since) if self.column else {}
        self.given = record.state("last given", dict[str, Given])  # by handle
        self.decisions = len(record.decisions)  # how many it knows of
        self.exercises_known = {*self.assignment.names, *record.settings.neighbours}
        self.problems = [*problems_in(record), *misplaced_edits(marks)]
        self._holds: dict[str, list[Hold]] = defaultdict(list)
        for problem in self.problems:
            for handle in problem.handles or [""]:
                self._holds[handle].append(Hold(problem.cause, problem.note))
        self.unused_extensions: list[str] = []
        self.extensions = extensions = self._extensions()
        self.grades = [
            add_up(marks, student, extensions.get(student)) for student in marks.students
        ]
        self.failed_by_all = set(self._failed_by_all())
        penalties = [grade.penalty for grade in self.grades if grade.has_work]
        is_large, are_late = len(penalties) >= MANY, sum(map(bool, penalties))
        self.is_all_late = (is_large and are_late > 0.75 * len(penalties)) or penalties.count(
            1
        ) > max(2, len(penalties) / 2)
        sections = Counter(grade.student.person.section for grade in self.grades)
        present = {grade.student.person.section for grade in self.grades if grade.page} - {""}
        self.absent_sections = {s for s, size in sections.items() if s and size > 2 and present}
        self.absent_sections -= present
        absent = sum(not grade.page for grade in self.grades)
        self.is_mostly_absent = absent >= max(MANY, len(self.grades) / 2)
        self.remarks, self.announced = Remarks(self), Announced(record)
        last = (file for work in record.submissions.values() for file in work.read[:1])
        self.notebooks = Counter(file.digest for file in last if file.name.endswith(".ipynb"))
        self.first_listed = first_listed(record)
        self.renamed = exchanged_names(self.first_listed, list(self.register.rows))
        self.misdated, self.rezoned = misdated(marks.students), rezoned(marks.students)
        self.foreign = dict(foreign(record.submissions.values(), self.column, self.assignment))
        for grade in self.grades:
            grade.kept = self._kept(grade)
        gate(self)
        if (column := self.column) and any(
            is_news(self.ours, column.account(person), cell) for person, cell in self.posting()
        ):
            self.no_file = staleness_of(record.settings)

    def _extensions(self) -> dict[Student, datetime]:
        found: dict[Student, datetime] = {}
        for who, time in self.assignment.extensions.items():
            students, problem = self.register.find(who)
            self.unused_extensions += [problem] * bool(problem)
            found |= {student: max(time, found.get(student, time)) for student in students}
        return found

    def _failed_by_all(self) -> Iterator[str]:
        for question in (question for question in self.assignment.questions if not question.prompt):
            results = [self.record.result(s, question) for s in self.record.submissions.values()]
            tried = [
                result.passed for result in results if result and result.attempted and result.check
            ]
            if len(tried) >= MANY and not any(tried):
                yield question.name

    def holds_on(self, student: Student) -> list[Hold]:
        return [*self._holds.get("", [])[:3], *self._holds.get(student.handle, [])]

    def awaits_mark(self, person: Person) -> bool:
        """Does their cell of the export say that work has been handed in?"""
        return bool(self.column and self.column.platform.awaits_mark(self.column.cell(person)))

    def has_handed_in_again(self, student: Student) -> bool:
        """Does work wait on the platform, though our mark for the work on record has gone there?"""
        if not (self.column and self.awaits_mark(student.person)):
            return False
        uploaded = self.uploads.get(self.column.account(student.person), "")
        return student.was_filed_before(uploaded)

    def was_downloaded_early(self, grade: Grade) -> bool:
        """Has their deadline passed since the last download, or is an extension yet to be used?"""
        due, then, student = self.assignment.due, self.record.settings.downloaded, grade.student
        if not (due and then):
            return False
        ends = possible_deadlines(due, self.extensions.get(student), student.person.due)
        end = max(time.replace(tzinfo=time.tzinfo or due.tzinfo) for time in ends)
        is_awaited = end > due and not student.submissions and not grade.has_work
        return then < end.timestamp() and (is_awaited or end < datetime.now(UTC))

    def marks_since_export(self, grade: Grade) -> Iterator[float]:
        """Those that their download shows, and that are neither ours nor in an export."""
        for submission in grade.student.submissions:
            if self.column and (mark := number(submission.receipted)) is not None:
                account = self.column.account(grade.student.person)
                ours = (export.marks.get(account) for export in self.record.exports)
                yield from [mark] * (round(mark, 2) not in (self.shown(grade), *ours))

    def facts(self, grade: Grade, hold: Hold) -> str:
        """What an acceptance rests on, and lapses with. So rewording a note lapses stored ones."""
        if hold.cause == "platform":
            given = [score.mark and score.mark.id for score in grade.scores]
            shown = self.shown(grade)
            share = (
                shown if isinstance(shown, str) else (shown, self.column and self.column.maximum)
            )
            return digest([share, grade.student.work, given, grade.is_excused])
        if hold.cause == "overwrite":
            return digest([self.shown(grade), self.record.settings.roster])
        checks = self.record.settings.checks if hold.cause == "all-failed" else {}
        return digest([hold.note, grade.student.work, sorted(checks.items())])

    def is_accepted(self, grade: Grade, hold: Hold) -> bool:
        return (grade.student, hold.cause, self.facts(grade, hold)) in self.marks.accepted

    def shown(self, grade: Grade) -> Cell:
        return self.column.shown(grade.student.person) if self.column else ""

    def is_ours(self, grade: Grade) -> bool:
        """May the platform's mark be replaced?"""
        assert self.column
        ours = self.ours.get(self.column.account(grade.student.person), [])
        return self.shown(grade) in ours or self.is_accepted(grade, Hold("overwrite", ""))

    def _kept(self, grade: Grade) -> Cell:
        shown = self.shown(grade)
        if shown == "" or not self.column or not self.is_accepted(grade, Hold("platform", "")):
            return ""
        if isinstance(shown, str):
            return shown
        return round(shown * self.assignment.possible / (self.column.maximum or 1), 4)

    def settle(self, grade: Grade, cause: str, **fields: str) -> None:
        """Accept a student's holds of one cause. Or else `overwrite`, or `rescale`."""
        held = {"overwrite": "platform", "rescale": "maximum"}.get(cause, cause)
        student, holds = grade.student, [hold for hold in grade.holds if hold.cause == held]
        if holds and held in ("changed", "maximum"):
            for score in (score for score in grade.scores if score.outdated != "conflict"):
                if score.outdated and (score.outdated == "maximum") == (held == "maximum"):
                    self.marks.confirm(student, score, rescale=cause == "rescale")
        elif cause == "overwrite" and not (grade.has_work or grade.is_excused):
            return  # we have no mark to post, and theirs must not turn into a 0
        elif (
            cause != "platform"
            or self.shown(grade) == EXCUSED
            or not isinstance(self.shown(grade), str)
        ):
            for hold in holds:
                self.marks.accept(
                    student, cause, self.facts(grade, hold._replace(cause=cause)), **fields
                )

    def posting(self) -> list[tuple[Person, Cell]]:
        """The import file's rows. Nobody else gets one, and so no zero."""
        if self.no_file or not (column := self.column):
            return []
        statuses = ["graded", *["excused"] * column.platform.can_excuse]
        passed = [grade for grade in self.grades if grade.status in statuses and grade.kept == ""]
        cells = [
            (grade.student.person, grade.cell(column, self.assignment.possible)) for grade in passed
        ]
        return [(person, cell) for person, cell in cells if cell is not None]
