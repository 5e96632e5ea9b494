"""Take the lecturer's sheets in as changes to the record, and write the record's back to them.

A row is a decision only the first time that it is seen. So a sheet saved from an older state takes
nothing back: what it lacks is restored, and a row that has come back holds its student.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from msgspec import Struct

from montegrade.classroom.people.matching import Student
from montegrade.classroom.record import entries
from montegrade.classroom.record.database import Record
from montegrade.classroom.remarks.phrases import names_another
from montegrade.classroom.scores.batches import doubts_of
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.scores.sheets import Sheet, SheetRow
from montegrade.classroom.scores.typed import (
    MarksMeaning,
    MatchesMeaning,
    Meaning,
    Refusal,
    RubricMeaning,
    Standing,
    Statement,
)
from montegrade.core.errors import InputError
from montegrade.core.text import encoding_notice

__all__: list[str] = []

MEANINGS: tuple[type[Meaning], ...] = MatchesMeaning, RubricMeaning, MarksMeaning
_RIVAL = re.compile(r"(?i)(marks|matches|rubric).*\.(?:csv|tsv|txt|xlsx?|ods|numbers)")


class Problem(Struct, frozen=True):
    """A fault in a sheet, and the handles of those whom it holds: with none, the whole class."""

    cause: str
    note: str
    handles: tuple[str, ...] = ()
    when: str = ""


class Memory(Struct):
    """The keys of a sheet's rows."""

    seen: set[str] = set()  # ever
    last: set[str] = set()  # those that had the last word when it was last read or written
    disputed: set[tuple[str, str]] = set()  # with the decision that each would take back


def _last_word(statements: Sequence[Statement]) -> Statement:
    return max(statements, key=lambda s: (not s.is_shared, s.value is not None, s.rows[0].line))


class _Reading:
    def __init__(self, meaning: Meaning, record: Record) -> None:
        self.meaning, self.record = meaning, record
        self.memory = record.state(meaning.name, Memory)
        self.sheet = Sheet(record.root / meaning.name, meaning.columns)
        self.problems: list[Problem] = []
        self.refused: list[SheetRow] = []
        self.said: dict[Any, list[Statement]] = defaultdict(list)
        for found in meaning.read(list(self.sheet), lambda key: key not in self.memory.seen):
            if isinstance(found, Refusal):
                self.refused.append(found.row)
                self.refuse(
                    "sheet", f"line {found.row.line} is not used: {found.why}", found.students
                )
            else:
                self.said[found.subject].append(found)

    def refuse(self, cause: str, why: str, students: Sequence[Student]) -> None:
        note = f"{self.meaning.name}, {why.rstrip('.')}.".replace("?.", "?")
        self.problems.append(Problem(cause, note, tuple(student.handle for student in students)))

    def doubts(self, marks: Marks) -> dict[tuple[Student, str], str]:
        seen, said = self.memory.seen, self.said.items()
        new = {subject: s.rows[0] for subject, rows in said for s in rows if s.key not in seen}
        twice = {subject for subject, rows in said for s in rows if s.key in seen}
        twice -= {
            subject for subject, row in new.items() if "appeal" in row.cells["comment"].lower()
        }
        return doubts_of(new, twice, self.refused, marks)

    def slips(self) -> Iterator[tuple[str, str, Student]]:
        """What new rows say of a decision that is not theirs: the cause, a note, and whose."""
        new: set[tuple[Any, Any]] = {
            (subject, s.value)
            for subject, rows in self.said.items()
            for s in rows
            if s.key not in self.memory.seen and s.value
        }
        owners = {(name, value): student for (student, name), value in new}
        prose = {question.name for question in self.record.assignment.questions if question.prompt}
        for (student, name), now in self.meaning.standing().items() if new else ():
            is_telling = not now.is_void and (name not in prose or now.rows[0]["comment"])
            other = owners.get((name, now.value))
            if other and is_telling and (student, name) not in self.said:
                yield "moved", f"Their {name or 'EX'} row is now {other.person.name}'s.", student
        for (student, name), (points, comment) in new:
            if points and not name and names_another(comment, self.record.assignment):
                yield "excused", f"Their EX row says: {comment[:200]}", student
        given = [(student, name) for (student, name), value in new if value[0] is not None]
        marked = {student for student, name in given if name}
        for student in marked.intersection(student for student, name in given if not name):
            yield "excused", "Their EX row came with a mark.", student

    def _is_back(self, statement: Statement, now: Standing) -> bool:
        memory = self.memory
        is_behind = statement.key in memory.last and (statement.key, now.id) not in memory.disputed
        return statement.value != now.value and not is_behind

    def take(self, is_ready: Callable[[Any], bool], may_go_back: Callable[[Student], bool]) -> None:
        standing, after, waiting = self.meaning.standing(), Memory(), set[str]()
        earlier = self.record.state("marked", dict[str, str])  # in format 2, the later row counted
        for subject, rows in self.said.items():
            if not (rows := [statement for statement in rows if statement.value is not None]):
                continue
            now, last = standing.get(subject), _last_word(rows)
            new = [s for s in rows if s.key not in self.memory.seen] or [last] * (now is None)
            # A student's own row outranks their group's, but cannot silently outlast it.
            own = [last] if new and not last.is_shared else []
            rivals = [statement for statement in new if not statement.is_shared] or [*new, *own]
            if new and all(statement.key in earlier for statement in new):
                rivals = [last]
            if new and not is_ready(subject):
                waiting |= {statement.key for statement in rows}
            elif len({statement.value for statement in rivals}) > 1:
                lines = " and ".join(sorted({str(statement.rows[0].line) for statement in rivals}))
                why = f"lines {lines} disagree: delete all but one"
                self.refuse("sheet", why, self.meaning.students(subject))
                waiting |= {statement.key for statement in new}
            elif rivals:
                if now is None or rivals[-1].value != now.value:
                    self.meaning.decide(rivals[-1])
            elif now and self._is_back(last, now):
                students = self.meaning.students(subject)
                if students and all(map(may_go_back, students)):
                    self.meaning.decide(last)
                elif students:
                    why = f"line {last.rows[0].line} goes back to an earlier decision"
                    self.refuse("old-row", why, students)
                    after.disputed.add((last.key, now.id))
            after.last.add(last.key)
            after.seen |= {statement.key for statement in rows}
        after.seen = self.memory.seen | (after.seen - waiting)
        self.record.remember(self.meaning.name, after)


def _keep(record: Record, slips: Sequence[tuple[str, str, Student]]) -> None:
    """Each holds its student until the next decision on them."""
    if slips:
        new = [Problem(cause, note, (s.handle,), entries.now()) for cause, note, s in slips]
        kept = record.state("misplaced", list[Problem])
        record.remember("misplaced", [*kept, *new], affects_grades=True)


def take_in(
    record: Record,
    marks: Marks | None = None,
    *,
    is_early: bool = False,
    may_go_back: Callable[[Student], bool] = lambda student: False,
) -> Marks:
    """Make a decision of each new row, and note what is wrong with any other.

    Before new work is filed it `is_early`, and rows about work that is yet to come are left.
    """
    names = [meaning.name for meaning in MEANINGS]
    problems = [
        Problem(
            "sheet",
            f"{path.name} is not read: put its rows in {found[1].lower()}.csv, and move it away.",
        )
        for path in sorted(record.root.iterdir())
        if path.name not in names and (found := _RIVAL.fullmatch(path.name))
    ]
    with record.transaction():
        marks = marks or Marks(record)
        for kind in MEANINGS:
            meaning, before = kind(marks), record.revision
            try:
                reading = _Reading(meaning, record)
            except InputError as error:
                problems.append(Problem("sheet", f"{error}."))
                continue
            is_ready: Callable[[Any], bool] = bool
            slips = []
            if isinstance(meaning, MarksMeaning):
                meaning.doubts = reading.doubts(marks)
                slips = list(reading.slips())
                is_ready = meaning.is_ready if is_early else bool
            reading.take(is_ready, may_go_back)
            _keep(record, slips)
            problems += reading.problems
            if kind is MatchesMeaning and record.revision != before:
                marks = Marks(record)
        if not is_early:
            record.remember("problems", problems, affects_grades=problems != problems_in(record))
    return marks


def problems_in(record: Record) -> list[Problem]:
    return record.state("problems", list[Problem])


def _write_back(meaning: Meaning, record: Record) -> list[str]:
    reading = _Reading(meaning, record)
    sheet, memory = reading.sheet, reading.memory
    notices = encoding_notice(meaning.name, sheet.guessed)
    rows = (s for said in reading.said.values() for s in said if s.value is not None)
    if reading.problems or any(statement.key not in memory.seen for statement in rows):
        return notices  # the lecturer has something to mend, and needs its lines as they are
    changed = {}
    for subject, now in meaning.standing().items():
        last = _last_word(said) if (said := reading.said.get(subject)) else None
        is_said = last.value == now.value if last else now.is_void
        if is_said or (last and (last.key, now.id) in memory.disputed):
            continue
        sheet.put([row.index for row in last.rows] if last and not last.is_shared else [], now.rows)
        changed[subject] = last
    if not changed:
        if isinstance(meaning, MarksMeaning) and not sheet.path.exists():
            sheet.save()  # its header, for the lecturer to add to
        return notices
    # What is about to be written is no news when it is read, even if this process then dies.
    written: dict[Any, list[Statement]] = defaultdict(list)
    sheet.lines[:] = range(1, len(sheet.rows) + 1)
    for found in meaning.read(list(sheet), lambda key: False):
        if isinstance(found, Statement):
            written[found.subject].append(found)
    keys = {subject: _last_word(said).key for subject, said in written.items()}
    restored = sum(
        keys.get(s) in memory.seen for s, last in changed.items() if not last or last.value is None
    )
    memory.seen |= {key for subject, key in keys.items() if subject in changed}
    with record.transaction():
        record.remember(meaning.name, memory)
    with record.transaction():
        if not sheet.save():
            return [
                *notices,
                f"{meaning.name} is open elsewhere, and out of date. The record's marks stand.",
            ]
        record.remember(meaning.name, Memory(memory.seen, set(keys.values()), memory.disputed))
    lacked = (
        f"{meaning.name} lacked {restored} of the record's decisions, which stand and are put "
        "back. To withdraw a mark, put - for its points. To change a match, name its student."
    )
    return notices + [lacked] * bool(restored)


def write_back(marks: Marks) -> list[str]:
    """Have each sheet say what the record does, once it has been taken in. Returns any notices."""
    notices = []
    for kind in MEANINGS:
        with suppress(InputError):  # it cannot be read, which holds the class
            notices += _write_back(kind(marks), marks.record)
    return notices
