"""Grade a class, from the download to the import file."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from montegrade.classroom import refusals
from montegrade.classroom.autograde.queue import Queue, read_written_answers, start_workers
from montegrade.classroom.people.directory import Directory, is_anonymous
from montegrade.classroom.people.history import note_first_listed, note_namesakes
from montegrade.classroom.people.matching import Student, enrol
from montegrade.classroom.people.roster import refuse_shuffled
from montegrade.classroom.platforms.base import Roster
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import Export, now
from montegrade.classroom.record.folder import digest
from montegrade.classroom.record.opening import open_record, put_away
from montegrade.classroom.refresh import Course, course_of, take_in_early
from montegrade.classroom.remarks.gathering import note_remarks
from montegrade.classroom.reports.publishing import publish
from montegrade.classroom.reports.summary import show, summarise
from montegrade.classroom.scores.edits import take_in
from montegrade.classroom.scores.foreign import numbers_in
from montegrade.classroom.scores.gradebook import column_of, find_column
from montegrade.classroom.scores.holds import ACCEPTABLE
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.scores.settling import refuse_unknown, settled
from montegrade.classroom.submissions.archives import Entry
from montegrade.classroom.submissions.filing import Filing
from montegrade.classroom.submissions.intake import Arrival, Knows, find_submissions
from montegrade.classroom.submissions.reading import read_papers
from montegrade.core.errors import ExerciseError, InputError
from montegrade.core.text import encoding_notice
from montegrade.course.assignments import Assignment, of_exercises
from montegrade.course.catalog import Catalog
from montegrade.isolation.launchers import Isolation

__all__: list[str] = []


@dataclass(frozen=True)
class Request:
    """The options of `montebook grade`. What one leaves out, the folder remembers."""

    paths: Sequence[Path]
    out: Path
    exercises: Sequence[str] = ()
    assignment: Path | None = None
    chapter: Sequence[str] = ()
    only: Sequence[str] = ()
    roster: Path | None = None
    column: str | None = None
    seed: int | None = None
    jobs: int | None = None
    scheduler: str | None = None
    accept: Sequence[Sequence[str]] = ()  # each a cause, and perhaps some students
    overwrite: bool = False
    rescale: bool = False


def _handed_in(arrivals: Iterable[Arrival], catalog: Catalog) -> tuple[set[str], set[str]]:
    """The groups that the submissions are for, and the assignments' titles."""
    groups, titles = set(), set()
    for arrival in arrivals:
        for work in (paper.work for paper in read_papers(arrival.uploads)[0]):
            if work.assignment:
                titles.add(work.assignment)
            elif work.group in catalog.folders:
                groups.add(str(work.group))
            else:
                groups |= {
                    catalog.paths[n].parent.name for n in work.names() & catalog.paths.keys()
                }
    return groups, titles


def _assignment(
    request: Request, course: Course, arrivals: list[Arrival], record: Record
) -> Assignment:
    """What was asked for, or else the folder's assignment, or else what was handed in."""
    catalog, held = course.catalog, record.settings.assignment
    if request.assignment:
        return course.given(request.assignment, record)
    if request.chapter:
        return of_exercises(catalog.exercises(catalog.groups(request.chapter)))
    # An appeal on one exercise must not take the others out of the gradebook.
    if request.only and not (held and set(request.only) <= set(held.names)):
        return of_exercises([catalog.exercise(name) for name in dict.fromkeys(request.only)])
    if held:
        return course.remembered(record)
    groups, titles = _handed_in(arrivals, catalog)
    if titles:
        raise InputError(f"the notebooks are for {min(titles)!r}: give its file with --assignment")
    if not groups:
        raise InputError("no submission defines an exercise's function; name one with --chapter")
    return of_exercises(catalog.exercises(catalog.groups(groups)))


def _is_same(new: Assignment, held: Assignment) -> bool:
    """Is it the folder's assignment, perhaps edited, and not another?"""
    a, b = set(new.names), set(held.names)
    if new.file and held.file:
        agreements = [new.title == held.title, new.file == held.file, new.asked == held.asked]
        return sum(agreements) > 1 or (agreements[0] and bool(a & b))
    return a <= b or b <= a


def _knows(roster: Roster | None, record: Record) -> Knows:
    directory = Directory(roster.people if roster else [])
    names = {s.sender.name for s in record.submissions.values() if not is_anonymous(s.sender.name)}

    def knows(name: str) -> bool:
        if roster is None:
            return name in names
        return bool(directory.typed(name) or directory.in_group(name) or directory.fitting(name))

    return knows


def _tie_times(record: Record, students: Sequence[Student]) -> bool:
    """Note which work the roster's times of submission are for. Says whether any was new."""
    tied = {}
    for student in (student for student in students if student.person.submitted):
        time, theirs = student.person.submitted, student.submissions
        for submission in (s for s in theirs if not s.stated and time != s.stated_before):
            is_fresh = record.settings.roster_given >= submission.filed
            is_typed = not student.person.state and all(s.stated != time for s in theirs)
            is_for_it = len(theirs) == 1 or (is_typed and submission is theirs[0])
            if is_fresh and (submission.sender.platform or is_for_it):
                tied[submission.key] = replace(submission, stated=time)
    record.add(*tied.values())
    return bool(tied)


def _enter(
    request: Request,
    record: Record,
    course: Course,
    assignment: Assignment,
    arrivals: list[Arrival],
    roster: bytes,
) -> Filing:
    """Put all that the run was given in the record, or if any of it is refused, nothing."""
    with record.transaction():
        if record.settings.assignment:
            take_in_early(record)
        course.adopt(record, assignment)
        filing = Filing(record, arrivals)
        usual = {n for s in record.submissions.values() for n in numbers_in(s.sender, s.paths)}
        held = list(record.submissions.values())
        refusals.refuse_another_download(
            [filing.enter(arrival) for arrival in arrivals], record, usual
        )
        refusals.refuse_another_zone([work for work in held if work.key in filing.taken], record)
        before, earlier = record.settings, record.roster if roster else None
        seed = before.seed if request.seed is None else request.seed
        record.configure(seed=seed, column=request.column or before.column)
        made = (path.stat().st_mtime if path.is_file() else time.time() for path in request.paths)
        record.configure(downloaded=max([before.downloaded, *made]))
        if record.settings.column != before.column:
            record.configure(column_key="")
        if roster and request.roster:
            dates = before.roster_dates | {digest(roster): request.roster.stat().st_mtime}
            record.configure(roster=record.store(roster), roster_given=now(), roster_dates=dates)
        if not isinstance(column := column_of(record, record.roster), str):
            record.configure(column_key=column.key)
        elif before.column_key and record.settings.roster != before.roster:
            raise InputError(
                f"{request.roster} would hide the marks that the platform holds: {column}"
            )
        if earlier and record.roster and assignment.late_penalty:
            refusals.refuse_lost_times(earlier, record.roster, request.roster)
        if arrivals or roster:
            refusals.refuse_another_export(record, request.roster)
        if record.settings.roster != before.roster:
            record.configure(roster_since=now())
            if not isinstance(column, str):
                record.add(Export(column.key, column.marks(), is_shown=True))
        if arrivals:
            note_namesakes(record)
        read_written_answers(record)
    return filing


def _grade(request: Request, isolation: Isolation, record: Record, stack: ExitStack) -> None:
    course = stack.enter_context(course_of(record, request.exercises))
    given = refusals.roster_bytes(request.roster, record)
    if request.roster:
        refusals.refuse_misnamed(request.paths, request.roster)
    roster = record.parse_roster(given, request.roster) if given else record.roster
    course.notices += encoding_notice(request.roster, roster.guessed) if given and roster else []
    refuse_shuffled(roster.people if given and roster else [], request.roster)
    arrivals, ignored = list[Arrival](), list[Entry]()
    if request.paths:
        skip = {request.out, *filter(None, [request.roster])}
        arrivals, ignored = find_submissions(request.paths, skip, _knows(roster, record))
    assignment = _assignment(request, course, arrivals, record)
    if record.settings.assignment and not _is_same(assignment, record.assignment):
        if not arrivals:
            raise InputError(
                f"{record.root} holds another assignment; give submissions, or another --out"
            )
        find_column(roster if given else None, request.column or assignment.title, 1)
        record = stack.enter_context(closing(put_away(record)))
    is_large = len(arrivals) > len(record.submissions) + 50 and not request.scheduler
    started = [start_workers(request.jobs, isolation, stack)] if is_large else []
    filing = _enter(request, record, course, assignment, arrivals, given)

    has_limits = (isolation.seconds, isolation.memory) != (None, Isolation.memory)
    named = set(record.submissions) if has_limits and not arrivals else filing.taken
    had_results = any(result.check for result in record.results.values())
    queue = Queue(record, course.exercises, isolation, named)
    queue.started += started
    if tasks := list(queue.tasks()):
        queue.grade(tasks, request.jobs, request.scheduler)
    with record.transaction():
        marks = take_in(record)
        if _tie_times(record, marks.students):
            marks = Marks(record, enrol(record))
        note_first_listed(record)
        note_remarks(marks, loose=ignored)
        flags = [[flag] for flag in ("rescale", "overwrite") if getattr(request, flag)]
        book = settled(marks, [*request.accept, *flags])
    done = publish(book, course.exercises, course.notices)

    checked = {task.submission.key for task in tasks}
    counts = {
        "were already done": len(filing.taken - checked) if had_results else 0,
        "others were checked again": len(checked - filing.taken),
        "others stand": len(record.submissions.keys() - checked - filing.taken),
    }
    remarks = "".join(f"; {count} {what}" for what, count in counts.items() if count)
    count = f"{len(arrivals)} submission{'s' * (len(arrivals) != 1)}"
    did = f"Graded {count} of" if arrivals else "Updated"
    print(f"{did} {assignment.title} (seed {record.settings.seed}{remarks}).")
    show("Not taken, since a later version is on record", filing.stale)
    show("Replaced by new work", filing.renewed)
    show("Ignored files", [entry.name for entry in ignored])
    summarise(book, done)
    for fault in queue.broken_checks():
        raise ExerciseError(fault)


def grade_class(request: Request, isolation: Isolation) -> None:
    if request.out.resolve() in {path.resolve() for path in request.paths}:
        raise InputError("--out must not be the folder of submissions itself")
    if request.assignment and (request.chapter or request.only):
        raise InputError("--assignment lists its own questions: leave out --chapter and --only")
    for path in (path for path in request.paths if not path.exists()):
        raise InputError(f"{path}: no such file or folder")
    refuse_unknown(request.accept, ACCEPTABLE)
    with open_record(request.out, may_be_new=bool(request.paths)) as record, ExitStack() as stack:
        _grade(request, isolation, record, stack)
