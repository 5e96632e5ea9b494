"""What a platform's module provides, and what they share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from montegrade.classroom.people.directory import Claim, Directory, Person, ordered, words
from montegrade.classroom.submissions.archives import Entry
from montegrade.classroom.tables import Row, Rows, as_csv, clean, number
from montegrade.core.errors import InputError

__all__: list[str] = []

_HEADINGS = {
    "name": "student name fullname studentname vollstandigername nomcomplet nombrecompleto naam",
    "first": "first firstname givenname givennames forename forenames vorname prenom nombre",
    "last": "last lastname surname familyname nachname nom apellido apellidos",
    "id": "id studentid studentnumber studentno idnumber idnummer sid matrikelnummer orgdefinedid"
    " identifier",
    "sis_id": "sisuserid",
    "login": "sisloginid login loginid username userid netid anmeldename benutzername",
    "email": "email emailaddress mail emailadresse",
    "section": "section",
    "group": "group groups groupname team teamname projectgroup gruppe groupe grupo groep",
    "submitted": "submitted submittedat submissiontime lastmodifiedsubmission",
    "due": "due duedate deadline extension falligkeitsdatum abgabetermin",
}
_FIELDS = {word: name for name, spellings in _HEADINGS.items() for word in spellings.split()}

Columns = dict[str, list[int]]


def known_columns(header: Sequence[str]) -> Columns:
    columns: Columns = {}
    for index, cell in enumerate(header):
        if kind := _FIELDS.get("".join(words(cell))):
            columns.setdefault(kind, []).append(index)
    return columns


@dataclass(frozen=True)
class Layout:
    header: int  # its row
    columns: Columns
    platform: str = ""  # whose export it is


@dataclass
class Roster:
    people: list[Person]
    layout: Layout
    header: list[str]
    other_rows: Rows  # those that are not students, such as Canvas's points possible
    guessed: str = ""  # the file's encoding, unless that is Unicode


@dataclass(frozen=True)
class Sender:
    """Who a download says that a file is from."""

    name: str
    platform: str = ""
    id: str = ""
    logins: tuple[str, ...] = ()  # one of these is theirs

    @property
    def key(self) -> str:
        return f"{self.platform}:{self.id or self.name}" if self.platform else self.name


@dataclass(frozen=True)
class Upload:
    """A file of a download, and all that its name tells."""

    sender: Sender
    entry: Entry
    order: float | None = None  # larger is later; without it, the file's own time decides
    time: str = ""  # when it was handed in, in ISO form, then the name of its zone if that is known
    late: bool = False
    reply: str = ""  # how the name of a file of feedback on it must start
    is_receipt: bool = False  # the platform wrote it, and not the student
    problem: str = ""  # what the download shows to be missing from it
    mark: str = ""  # what it shows the platform to hold for it
    comment: str = ""  # what the student typed beside it


@dataclass(frozen=True)
class Feedback:
    person: Person
    reply: str
    file: str  # the name of the student's newest file
    page: str
    text: str


EXCUSED = "EX"
Cell = float | str  # a mark as a platform holds it: a number, EXCUSED, other words, or ""
Marks = Sequence[tuple[Person, Cell]]


def maximum_in(text: str) -> float | None:
    """The most points that a heading allows, unless they are none or may be in thousands."""
    text = re.sub(r"(?<=\d)[.,\s](?=\d{3}[.,]\d)", "", clean(text))
    return None if re.fullmatch(r"\d{1,3},\d{3}", text) else number(text) or None


@dataclass(frozen=True)
class Column:
    """An assignment's column in a platform's export, or with no index one that an import makes."""

    platform: Platform
    roster: Roster
    index: int | None
    title: str
    maximum: float | None
    unfit: str = ""  # why it cannot take points
    weight: tuple[float, str] | None = None  # in the gradebook, and the category that it is within

    @property
    def heading(self) -> str:
        return self.title if self.index is None else self.roster.header[self.index]

    @property
    def key(self) -> str:
        """Its number, where the platform gives one, which outlasts a change of title."""
        found = re.search(r"(?:\((\d+)\)|\| ?(\d+))$", self.heading)
        return f"{self.platform.name}: {found[1] or found[2] if found else self.title.casefold()}"

    def scaled(self, total: float, possible: float) -> float:
        total = total if self.platform.can_exceed else min(total, possible)
        return round(total * (self.maximum or 0) / (possible or 1), 2)

    def account(self, person: Person) -> str:
        """What the platform knows a student by."""
        return person.canvas_id or person.moodle_id or person.login or person.identifier

    def cell(self, person: Person) -> str:
        return clean(person.cells[self.index]) if self.index is not None and person.cells else ""

    def shown(self, person: Person) -> Cell:
        """The mark that the platform held for a student when it was exported."""
        text = self.platform.mark_in(self.cell(person))
        if (value := number(text)) is not None:
            return round(value, 2)
        if text.endswith("%") and self.maximum and (share := number(text[:-1])) is not None:
            return round(share * self.maximum / 100, 2)
        return EXCUSED if text.casefold() in ("ex", "excused", "exempt", "n/a") else text.strip("-")

    def marks(self) -> dict[str, Cell]:
        shown = {self.account(person): self.shown(person) for person in self.roster.people}
        return {account: cell for account, cell in shown.items() if cell != ""}

    def import_file(self, marks: Marks) -> str:
        rows = self.platform.import_rows(self, marks)
        return as_csv(rows, quoting=self.platform.quotes_all)


class Platform:
    name = ""
    is_vague = False  # its names could be anyone's, so other platforms are tried first
    quotes_all = False
    can_excuse = False  # through an import file
    can_exceed = True  # it takes a mark above the maximum, as a bonus gives
    marks_groups = False  # one member's row marks them all

    def recognise(self, entry: Entry) -> Upload | None:
        """What the name of a file says, if this platform made it."""
        raise NotImplementedError

    def review(self, uploads: list[Upload]) -> list[Upload]:
        """The uploads, corrected by what the whole download shows."""
        return uploads

    def as_uploaded(self, name: str) -> str:
        """A file's name without what the download has put before it."""
        return name

    def assignment_in(self, path: str) -> str:
        """The assignment's number, if a file's path has it."""
        return ""

    def is_for(self, sender: Sender, title: str) -> bool:
        """Whether a sender's files may be for the column of this title."""
        return True

    def go_together(self, download: str, export: str) -> bool:
        """Whether files of these names may be for one assignment."""
        return True

    def mismatch(self, roster: Roster, senders: Sequence[Sender]) -> str:
        """How an export shows that it is not for the assignment that these senders uploaded to."""
        return ""

    def export_columns(self, header: list[str], below: Rows) -> Columns | None:
        """The columns, if this is the header of the platform's own export."""
        raise NotImplementedError

    def describe(self, roster: Roster) -> list[Person]:
        """An export's people, with whatever else it says of their submissions and deadlines."""
        return roster.people

    def claim(self, sender: Sender, directory: Directory) -> Claim:
        raise NotImplementedError

    def person(self, sender: Sender) -> Person:
        """All that is known of a sender when there is no roster."""
        return Person(sender.name)

    def columns(self, roster: Roster) -> list[Column]:
        """The assignments in an export."""
        raise NotImplementedError

    def in_gradebook(self, column: Column, roster: Roster, title: str) -> Column | None:
        """A column, as a second kind of export shows it that takes no import."""
        return None

    def mark_in(self, cell: str) -> str:
        """A cell of such a column, without any words that are no mark."""
        return cell

    def awaits_mark(self, cell: str) -> bool:
        """Does such a cell say that work has been handed in?"""
        return False

    def column(
        self, roster: Roster, title: str, possible: float, *, for_term: bool
    ) -> Column | str:
        """Where marks of this title go, on a known scale; or else why there is no such place."""
        columns, wanted = self.columns(roster), clean(title).casefold()
        found = [c for c in columns if clean(c.heading).casefold() == wanted]
        found = found or [c for c in columns if clean(c.title).casefold() == wanted]
        if len(found) > 1:
            choices = " or ".join(repr(column.heading) for column in found)
            raise InputError(f"the roster has two columns {title!r}; give --column {choices}")
        if not found:
            titles = ", ".join(column.title for column in columns[:30])
            choice = f"Choose with --column from {titles}, or make" if titles else "Make"
            return (
                f"the export has no column {title!r}. {choice} it on the platform and export again"
            )
        if found[0].unfit:
            raise InputError(f"the roster's column {found[0].heading!r} {found[0].unfit}")
        why = f"the export gives no maximum for {title!r}. Set its points, and export again"
        return found[0] if found[0].maximum else why

    def import_rows(self, column: Column, marks: Marks) -> Sequence[Row]:
        """The file that the platform imports. It has no other column, whose marks it would undo."""
        raise NotImplementedError

    def advice(self, column: Column, marks: Marks, replaced: Sequence[Person]) -> list[str]:
        """What the import will not do. `replaced` have had another mark since the export."""
        return []

    def feedback_file(self, feedback: Feedback) -> tuple[str, str | bytes] | None:
        """A member of the zip that returns feedback, if the platform takes one."""
        return None


def group_claim(name: str, directory: Directory) -> Claim | None:
    members = directory.in_group(name)
    return Claim(ordered(members), "group", note=f"Group work of {name}.") if members else None
