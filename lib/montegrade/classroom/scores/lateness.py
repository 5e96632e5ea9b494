"""How late a student was. Where the evidence allows two penalties, that is a doubt."""

from __future__ import annotations

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import TypeVar

from montegrade.classroom.dates import possible_times
from montegrade.classroom.people.directory import Person
from montegrade.classroom.people.matching import Student
from montegrade.classroom.record.entries import Submission
from montegrade.course.assignments import Assignment

__all__: list[str] = []

T = TypeVar("T")


@dataclass(frozen=True)
class Lateness:
    """With a `doubt`, which is a hold's cause, `days` are what accepting it would give."""

    days: int = 0
    doubt: str = ""
    note: str = ""
    is_left_to_canvas: bool = False  # whose own policy makes the deduction


def _days(times: Sequence[datetime], deadlines: Sequence[datetime], due: datetime) -> set[int]:
    def placed(time: datetime, near: datetime) -> datetime:
        """Platforms give a time on the lecturer's clock, which is the deadline's."""
        return time if time.tzinfo else time.replace(tzinfo=near.tzinfo)

    ends = [placed(deadline, due) for deadline in deadlines]
    late = ((placed(time, end) - end) / timedelta(days=1) for time in times for end in ends)
    return {max(0, math.ceil(days)) for days in late}


def possible_deadlines(due: datetime, extension: datetime | None, stated: str) -> list[datetime]:
    """Each that may apply. A later one on the platform outranks the class's."""
    usual = due.replace(tzinfo=None, second=0, microsecond=0)
    theirs = [time for time in possible_times(stated) if time.replace(tzinfo=None) != usual]
    if extension:
        return [extension, *theirs]
    is_later = bool(theirs) and all(time.replace(tzinfo=None) > usual for time in theirs)
    return theirs if is_later else [due, *theirs]


def _by_time(
    assignment: Assignment, stated: Sequence[str], person: Person, extension: datetime | None
) -> Lateness:
    """`stated` has the time of the work that counts, and then of any later upload."""
    due = assignment.due
    assert due
    stated = [text.removesuffix(f" {due.tzname()}") for text in stated]
    if not all(map(possible_times, stated)):
        return Lateness(0, "time", f"The time of submission, {stated[0]}, cannot be read.")
    times = [time for text in stated for time in possible_times(text)]
    deadlines = possible_deadlines(due, extension, person.due)
    days = _days(times, deadlines, due)
    is_zoned = len(stated) > 1 and len({time.minute for time in times}) == 1
    if is_zoned and person.days_late and person.days_late in days and deadlines == [due]:
        return Lateness(person.days_late)  # two worksheets differ by hours, and one says which
    if len(_days(times, deadlines[:1], due)) > 1:
        note = f"It is {min(days)} or {max(days)} days late, by {' or '.join(stated)}."
        return Lateness(min(days), "time", note)
    if len(days) > 1 or (min(days) and person.due and not possible_times(person.due)):
        note = f"The roster has another deadline for them, {person.due}, or another time zone"
        note += ", and says that they were late." if person.is_late else "."
        return Lateness(min(days), "deadline", note)
    if person.is_late not in (None, bool(min(days))) and deadlines == [due]:
        note = (
            f"The platform says that it is {'late' if person.is_late else 'on time'}, unlike `due`."
        )
        return Lateness(min(days), "deadline", note)
    if person.days_late not in (0, min(days)) and deadlines == [due]:
        note = f"Its days late are {person.days_late} by the platform, and {min(days)} by `due`."
        return Lateness(min(days), "deadline", note)
    return Lateness(min(days))


def _by_flag(
    assignment: Assignment, work: Submission, is_late: bool, is_extended: bool
) -> Lateness:
    """With no time, there is only Canvas's word, which is about the deadline that it then had."""
    if is_late and (is_extended or assignment.canvas_late != "one day"):
        return Lateness(int(not is_extended), "late", "It is marked LATE, with no time.")
    then, now = work.flagged_for, assignment.due
    if then and now and then != now and is_late == (now > then) and not is_extended:
        note = f"`due` has moved since Canvas said that it was {'LATE' if is_late else 'on time'}."
        return Lateness(0, "deadline", note)
    return Lateness(int(is_late))


def _evidence(
    assignment: Assignment,
    work: Submission,
    since: float,
    person: Person,
    extension: datetime | None,
) -> Lateness:
    files = [file for file in work.files if (file.order or 0) >= since]
    is_late, on_canvas = any(file.late for file in files), work.sender.platform == "canvas"
    stated = sorted({file.time for file in files if file.time})
    if on_canvas and is_late and not all(file.late for file in files):
        return Lateness(0, "time", "Their LATE upload earns no more than one that came on time.")
    if on_canvas and is_late and assignment.canvas_late == "canvas":
        note = "Canvas marks it LATE, and knows nothing of their extension."
        return Lateness(1, "deadline" * bool(extension), note, is_left_to_canvas=True)
    if assignment.due and (stated or (work.stated and person.submitted)):
        person = replace(person, is_late=True) if on_canvas and is_late else person
        if person.state and not work.sender.platform and work.stated not in ("", person.submitted):
            person = replace(person, submitted=work.stated, is_late=None, days_late=0)  # by email
        # A worksheet's time may move with no new work, as when it is made in another zone.
        first = [work.stated] if person.state and possible_times(work.stated) else []
        stated = stated or list(dict.fromkeys([*first, person.submitted]))
        found = _by_time(assignment, stated, person, extension)
        if found.doubt == "time" and len({file.order for file in files}) > 1:
            if (
                work.stated and person.submitted and not on_canvas
            ):  # the lecturer has said which counts
                return _by_time(assignment, [person.submitted], person, extension)
            return replace(found, note=f"The checks give their later upload no more. {found.note}")
        if on_canvas and is_late and found.days and not found.doubt + assignment.canvas_late:
            return Lateness(found.days, "late", "Canvas may deduct for lateness too.")
        return found
    if on_canvas:
        return _by_flag(assignment, work, is_late, bool(extension or person.due))
    if is_late:
        return Lateness(int(not extension), "late", "It is marked LATE, with no time.")
    if not assignment.due:
        return Lateness(0, "deadline", "There is a late penalty, but no `due`.")
    if not person.submitted:
        return Lateness(0, "time", "No time of submission is known.")
    days = _by_time(assignment, [person.submitted], person, extension).days
    return Lateness(days, "time", f"The roster's time, {person.submitted}, may be other work's.")


def lateness(
    assignment: Assignment,
    work: Submission,
    since: float,
    person: Person,
    extension: datetime | None,
) -> Lateness:
    """`work` is the newest submission with an answer. No upload after `since` earns more."""
    found = _evidence(assignment, work, since, person, extension)
    return found if assignment.late_penalty else replace(found, doubt="")


def in_another_zone(shifts: Mapping[T, tuple[str, str]]) -> set[T]:
    """Of pairs of times for the same work, those that differ as most do, by some hours."""
    gaps = {}
    for key, pair in shifts.items():
        if len(times := [time for text in pair for time in possible_times(text)[:1]]) == 2:
            gaps[key] = (
                times[1].replace(tzinfo=None) - times[0].replace(tzinfo=None)
            ).total_seconds()
    usual = statistics.mode([*gaps.values()] or [0])
    moved = {key for key, gap in gaps.items() if gap == usual}
    is_zone = 0 < abs(usual) < 24 * 3600 and usual % 900 == 0
    return moved if is_zone and len(moved) > max(1, len(gaps) / 2) else set()


def rezoned(students: Sequence[Student]) -> set[Student]:
    """Those whose time in the roster has moved with no new work."""
    return in_another_zone(
        {s: (work.stated, s.person.submitted) for s in students for work in s.submissions[:1]}
    )


def misdated(students: Sequence[Student]) -> set[Student]:
    """Those whose file's date says that a download and a worksheet are not of the same work.

    A zip may give the time of each upload, which the class as a whole shows, or of the download.
    """
    gaps, now = {}, datetime.now()
    for student in (student for student in students if student.person.state == "submitted"):
        times = possible_times(student.person.submitted)
        for work in student.submissions if len(times) == 1 else ():
            if work.sender.platform and work.modified > 1e9 and not work.is_migrated:
                stated = times[0].replace(tzinfo=None)
                gaps[student] = datetime.fromtimestamp(work.modified) - stated, stated < now
    zones, hour = timedelta(hours=15), timedelta(hours=1)
    usual = statistics.median_low([gap for gap, _ in gaps.values()] or [zones])
    odd = {student for student, (gap, _) in gaps.items() if abs(gap - usual) > 1.5 * hour}
    if abs(usual) < zones and 2 * len(odd) < len(gaps):
        return odd
    return {student for student, (gap, is_past) in gaps.items() if is_past and gap < -zones}
