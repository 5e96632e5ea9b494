"""What every command does first: look again at the sheets, the assignment file and the checks."""

from __future__ import annotations

import contextlib
import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from montegrade.classroom.autograde.fingerprints import check_digest, check_files
from montegrade.classroom.autograde.queue import read_written_answers
from montegrade.classroom.people.history import note_first_listed
from montegrade.classroom.platforms.base import Roster
from montegrade.classroom.record.database import Record
from montegrade.classroom.remarks.announced import note_terms
from montegrade.classroom.remarks.gathering import note_remarks
from montegrade.classroom.scores.edits import take_in
from montegrade.classroom.scores.gradebook import Gradebook
from montegrade.classroom.scores.misplaced import note_misplaced_edits
from montegrade.classroom.scores.settling import Accepted, settled
from montegrade.classroom.submissions.reading import MOMENT
from montegrade.core.errors import InputError
from montegrade.core.exercise import Exercise
from montegrade.core.files import write_atomically
from montegrade.course.assignments import Assignment, load_assignment, of_exercises
from montegrade.course.catalog import Catalog
from montegrade.course.schema import Source

__all__: list[str] = []

Place = tuple[str, ...]


def place_of(path: Path, root: Path) -> Place:
    with contextlib.suppress(ValueError):  # they are on two drives
        return Path(os.path.relpath(path.resolve(), root.resolve())).as_posix(), str(path.resolve())
    return (str(path.resolve()),)


def _find(place: Place, root: Path) -> Path | None:
    paths = (Path(os.path.normpath(root.resolve() / spelling)) for spelling in place)
    return next((path for path in paths if path.exists()), None)


def _namesakes(held: Assignment, root: Path) -> list[Path]:
    """The assignment files of its title near the output folder."""
    titled = re.compile(rf"""(?m)^title *= *["']{re.escape(held.title)}["']""".encode())
    files = (p for pattern in ("*.toml", "*/*.toml") for p in root.resolve().parent.glob(pattern))
    readable = (path for path in files if path.is_file() and os.access(path, os.R_OK))
    return [path for path in readable if titled.search(path.read_bytes())]


def _extensions_beside(path: Path, assignment: Assignment) -> Iterator[str]:
    """Those in an earlier assignment's file that end soon after this deadline, as lines."""
    if not (due := assignment.due):
        return
    for other in sorted(set(path.parent.glob("*.toml")) - {path}):
        with contextlib.suppress(InputError):
            top = Source(other).read()
            if top.due and top.due < due and top.title != assignment.title:
                fitting = ((w, t) for w, t in top.extensions.items() if 0 <= (t - due).days < 15)
                yield from (f"{who} = {time:%Y-%m-%d}, in {other.name}" for who, time in fitting)


def _is_retitled(found: Assignment, held: Assignment) -> bool:
    """And not made into the next week's, which has another number or deadline."""
    numbers = [re.findall(r"\d+", assignment.title) for assignment in (found, held)]
    return (found.asked, found.due, numbers[0]) == (held.asked, held.due, numbers[1])


@dataclass
class Course:
    """What is set, as it is today."""

    catalog: Catalog
    exercise_places: tuple[Place, ...]
    assignment_place: Place = ()
    exercises: list[Exercise] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    comments: str | None = None  # the lines of the assignment file that have one
    beside: list[str] = field(default_factory=list)  # other files' extensions that would fit it

    def _place(self, path: Path, assignment: Assignment, record: Record) -> None:
        self.assignment_place = place_of(path, record.root)
        self.comments = "\n".join(re.findall(r"(?m)^.*(?<!\S)#(?!#).*", Source(path).text))
        self.beside = list(_extensions_beside(path, assignment))

    def remembered(self, record: Record) -> Assignment:
        """The record's assignment, as its file now has it."""
        held, self.assignment_place = record.assignment, record.settings.assignment_place
        if not held.file:
            return held
        path = _find(self.assignment_place, record.root)
        for other in _namesakes(held, record.root) if self.assignment_place and not path else ():
            if replace(load_assignment(other, self.catalog), file=held.file) != held:
                raise InputError(
                    f"{held.file}.toml is not where it was, and {other} differs from the record's "
                    "copy. Grade with it as --assignment, or move it away"
                )
        found = path and load_assignment(path, self.catalog)
        if path and found and (found.title == held.title or _is_retitled(found, held)):
            self._place(path, found, record)
            return found
        if found and not set(found.names).isdisjoint(held.names):
            raise InputError(
                f"{path} now sets {found.title!r}, and {record.root} holds {held.title!r}. Grade "
                "it with --assignment, giving the file that is right for it."
            )
        lost = f"{path} now sets another assignment" if found else f"{held.file}.toml is not found"
        self.notices.append(f"{lost}, so the record's copy is used. --assignment gives a new one.")
        return held

    def given(self, path: Path, record: Record) -> Assignment:
        """The assignment in a file, unless that is an outdated copy of the record's."""
        found, held = load_assignment(path, self.catalog), record.settings.assignment
        own = _find(record.settings.assignment_place, record.root)
        is_older = own and path.stat().st_mtime < own.stat().st_mtime - MOMENT
        is_rival = own and own.read_bytes() != path.read_bytes()
        if held and found.title == held.title and is_rival and is_older:
            raise InputError(
                f"{path} is older than {own}. Leave out --assignment, or remove the file that is "
                "out of date"
            )
        self._place(path, found, record)
        return found

    def adopt(self, record: Record, assignment: Assignment) -> None:
        """Make it the record's assignment, with today's checks."""
        self.exercises = exercises = assignment.exercises(self.catalog)
        self.notices += assignment.notices
        if not assignment.file:  # its points and titles are the exercises' own
            assignment = replace(assignment, questions=of_exercises(exercises).questions)
        own = [exercise for exercise in exercises if exercise.path.parent in self.catalog.own]
        folders = {exercise.path.parent for exercise in exercises}
        record.configure(
            assignment=assignment,
            assignment_place=self.assignment_place,
            titles=tuple(dict.fromkeys([*record.settings.titles, assignment.title])),
            exercise_places=self.exercise_places,
            own_files={n: record.store(data) for e in own for n, data in check_files(e).items()},
            checks={e.name: check_digest(e, assignment.partial_credit) for e in exercises},
            neighbours=tuple(n for n, path in self.catalog.paths.items() if path.parent in folders),
        )
        note_terms(record, self.comments)
        record.remember("extensions beside", self.beside)


@contextlib.contextmanager
def course_of(record: Record, own: Sequence[str] = ()) -> Iterator[Course]:
    """The exercises, with the lecturer's `own`, or those remembered, or the record's copy."""
    root, settings = record.root, record.settings
    places = tuple(place_of(Path(folder), root) for folder in own) or settings.exercise_places
    found: list[Path | None] = [*map(Path, own)] or [_find(place, root) for place in places]
    if all(found):
        folders = list(filter(None, found))
        yield Course(Catalog(folders), tuple(place_of(folder, root) for folder in folders))
        return
    with tempfile.TemporaryDirectory(prefix="montebook-") as copy:
        for name, stored in settings.own_files.items():
            write_atomically(Path(copy, "exercises", name), record.fetch(stored))
        copies = [Path(copy)] * bool(settings.own_files)
        course = Course(Catalog([*copies, *filter(None, found)]), places)
        course.notices.append(
            f"{places[found.index(None)][-1]} is not found, so the record's copy of its checks is "
            "used. --exercises gives a new one."
        )
        yield course


def take_in_early(record: Record) -> None:
    """Tie what has been typed to the work and the points that it was typed about."""
    note_misplaced_edits(record)
    take_in(record, is_early=True)


@contextlib.contextmanager
def refreshed(
    record: Record, later: Roster | None = None, accepted: Accepted = ()
) -> Iterator[tuple[Gradebook, Course]]:
    """The grades, brought up to date in all that needs no student's code to be run."""
    with course_of(record) as course:
        assignment = course.remembered(record)
        with record.transaction():
            take_in_early(record)
            course.adopt(record, assignment)
            read_written_answers(record)
            marks = take_in(record)
            note_first_listed(record)
            note_remarks(marks, later)
            book = settled(marks, accepted, is_whole_class=False)
        yield book, course
