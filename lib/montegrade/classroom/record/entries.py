"""What the record holds. Entries are only ever added: the latest of its kind is in force."""

from __future__ import annotations

import getpass
import secrets
from datetime import UTC, datetime
from typing import Any

from msgspec import Struct, field

from montegrade.classroom.people.directory import Person
from montegrade.classroom.platforms.base import Sender
from montegrade.core.verdict import Verdict
from montegrade.course.assignments import Assignment, Question
from montegrade.student.feedback import NOT_ATTEMPTED

__all__: list[str] = []

ABSENT = "There is no such function."


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # an account with no name, as in a container
        return "unknown"


class Settings(Struct, frozen=True):
    """What a run was told, so that a later one need not be.

    A place is a path from the output folder and an absolute one, since either may have moved.
    """

    seed: int = field(default_factory=lambda: secrets.randbelow(2**48))
    assignment: Assignment | None = None
    assignment_place: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()  # every one that it has had, since handouts carry theirs
    exercise_places: tuple[tuple[str, ...], ...] = ()
    own_files: dict[str, str] = {}  # the lecturer's checks: a digest by "group/file"
    checks: dict[str, str] = {}  # for each exercise, the digest of its check as last seen
    neighbours: tuple[str, ...] = ()  # all the exercises of their groups
    downloaded: float = 0  # when the newest download was made, as far as is known
    column: str | None = None
    column_key: str = ""  # by which it is known again, if the platform renames it
    roster: str = ""  # a digest
    roster_since: str = ""  # when it first came
    roster_dates: dict[str, float] = {}  # of each one's file, by its digest
    roster_given: str = ""  # when it was last named on the command line


class File(Struct, frozen=True):
    """A file that a student handed in. `Record.fetch(digest)` gives it back.

    There is no digest if it could not be opened, or came before format 3. A file that is neither
    read nor has a problem is of another kind, such as a PDF.
    """

    name: str
    digest: str = ""
    is_read: bool = False
    problem: str = ""
    order: float | None = None
    time: str = ""
    late: bool = False
    signed: tuple[str, ...] = ()  # what it gives as its authors' names
    passed: tuple[str, ...] = ()  # the exercises that its saved output shows to pass
    said: tuple[str, ...] = ()  # of classmates, or of the deadline
    terms: tuple[str, ...] = ()  # the points, deadline and penalty that its handout gave


class Submission(Struct, frozen=True):
    """One sender's work, as it stood after a run."""

    key: str  # fixes the seed, so it owes nothing to the roster
    label: str  # what the lecturer calls it in matches.csv
    sender: Sender
    origin: str = ""
    paths: tuple[str, ...] = ()  # within the origin
    files: tuple[File, ...] = ()  # newest first
    papers: str = ""  # the digest under which the readable files' contents are stored
    code: str = ""  # the digest of all that a verdict depends on
    work: str = ""  # the digest of code, written answers and other files
    defined: tuple[str, ...] = ()  # the names of its functions
    misplaced: tuple[str, ...] = ()  # and of those in cells that do not run
    repeated: tuple[str, ...] = ()  # of those that a file defines twice
    dropped: tuple[str, ...] = ()  # and of those that only earlier attempts have
    helpers: tuple[str, ...] = ()  # files of functions, none of which is an exercise
    stamps: tuple[str, ...] = ()  # each handout's assignment, or "" for a chapter's
    strays: tuple[str, ...] = ()  # those of others, left out since this one's is there as well
    filed: str = ""  # when this work came
    modified: float = 0
    replaced: tuple[tuple[str, float], ...] = ()  # earlier work, with its files' time
    may_be_older: bool = False  # than the work that it replaced
    has_namesake: bool = False  # another folder of the same run held this name too
    reply: tuple[str, str] = ("", "")  # the prefix and name of its newest upload
    comments: tuple[str, ...] = ()  # what they typed on the platform, beside their uploads
    receipted: str = ""  # the mark that the download shows for that upload
    stated: str = ""  # the roster's time of submission, once that is known to be this work's
    stated_before: str = ""  # that of the work which it replaced
    flagged_for: datetime | None = None  # `due`, when its files were said to be late or not
    is_migrated: bool = False  # it was graded, as it stands, by an earlier release
    old_seed: int | None = None  # format 1 kept no key, but the seed tells whose it is
    is_superseded: bool = False

    @property
    def read(self) -> list[File]:
        return [file for file in self.files if file.is_read]

    @property
    def unread(self) -> list[File]:
        return [file for file in self.files if not file.is_read]

    @property
    def problems(self) -> list[str]:
        return [file.problem for file in self.files if file.problem]

    @property
    def time(self) -> str:
        return next((file.time for file in self.read or self.files), "")

    def basis(self, question: Question) -> str:
        """What a result must have been made from, to be this work's."""
        return self.papers if question.prompt else self.code


class Result(Struct, frozen=True):
    """What was found for one question of one submission: a verdict, or a written answer."""

    submission: str
    question: str
    basis: str
    details: str  # the digest under which the answer's text and the whole verdict are stored
    answer: str = ""  # the digest of the answer alone
    attempted: bool = False
    passed: bool = False
    share: float = 0
    mistake: str = ""
    unsettled: str = ""
    rival: str = ""  # how another file, which may be as new, answers differently
    order: float | None = None  # of the upload since which their answers have earned as much
    was_better: bool = False  # in one of those
    paper: int = 0  # the place of the file that was judged, if a rival outdid the first
    check: str = ""  # the digest of the check; an earlier release kept none
    grader: str = ""  # that of the grader's code and the seed
    seconds: float | None = None
    memory: int = 2**30
    warning: str = ""  # of how it was not sandboxed


def outcome(verdict: Verdict) -> dict[str, Any]:
    """The fields of a result that a verdict gives."""
    mistake = verdict.mistake or "Wrong, in a way that has no name."
    if mistake == NOT_ATTEMPTED and "no function named" in verdict.message:
        mistake = ABSENT
    return {
        "attempted": verdict.mistake != NOT_ATTEMPTED,
        "passed": bool(verdict.passed),
        "share": float(verdict.share),
        "mistake": "" if verdict.passed else mistake,
        "unsettled": verdict.unsettled,
    }


class Decision(Struct, frozen=True, kw_only=True, tag=True):
    """Something that a person decided. Its `id` is its own in any copy of the record."""

    id: str = field(default_factory=lambda: secrets.token_hex(12))
    who: str = field(default_factory=user)
    when: str = field(default_factory=now)
    source: str = ""  # the sheet that it was typed in, if it was


class Match(Decision, frozen=True, kw_only=True):
    """Whose a submission is, as typed. With no students, its name decides again."""

    submission: str
    students: tuple[str, ...]
    work: str = ""


class Line(Decision, frozen=True, kw_only=True):
    """A rubric line as it now reads. With no points, it is deleted or merged."""

    line: str
    question: str
    points: float | None
    comment: str
    merged_into: str = ""  # the line that its holders have instead


class Personal(Decision, frozen=True, kw_only=True):
    """A decision on one student. It follows their work if no roster then said who they were."""

    student: Person
    is_listed: bool
    submission: str
    work: str


class Mark(Personal, frozen=True, kw_only=True):
    """A mark by hand: `points` outright, or else rubric lines and an adjustment.

    With lines, `points` is what they then came to. With neither, it is a comment or a withdrawal.
    """

    question: str
    points: float | None
    comment: str = ""
    lines: tuple[str, ...] = ()
    adjustment: float = 0
    maximum: float
    answer: str  # the digest of what the marker saw
    machine: float | None  # the share that the check then gave
    is_from_full: bool = False  # where its lines start, unless the question says
    prompt: str = ""  # the digest under which the question's wording is stored
    doubt: str = ""  # why a sheet's row may have been typed about other work
    disputes: str = ""  # the id of a mark that it conflicted with, when it was merged


class Excusal(Personal, frozen=True, kw_only=True):
    is_excused: bool
    comment: str = ""


class Acceptance(Personal, frozen=True, kw_only=True):
    """A hold was looked at, and let pass for as long as its facts stay the same."""

    cause: str
    facts: str
    is_withdrawn: bool = False


class Export(Struct, frozen=True):
    """Marks, by student, that we wrote for a platform's column, or that its export showed."""

    column: str
    marks: dict[str, float | str]
    is_shown: bool = False
    when: str = field(default_factory=now)


AnyDecision = Match | Line | Mark | Excusal | Acceptance
Entry = Submission | Result | AnyDecision | Export
