"""Moodle, in any language: the worksheet is read by the order of its columns.

`mod/assign/gradingtable.php` fixes that order: identifier, name, any user fields, status, perhaps
group and marker, grade, maximum, and later the times of submission and of grading.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from montegrade.classroom.dates import read_time
from montegrade.classroom.people.directory import Claim, Directory, Person, doubtful, ordered, words
from montegrade.classroom.platforms.base import (
    Column,
    Columns,
    Feedback,
    Marks,
    Platform,
    Roster,
    Sender,
    Upload,
    group_claim,
    known_columns,
    maximum_in,
)
from montegrade.classroom.submissions.archives import Entry
from montegrade.classroom.tables import Row, Rows, clean, number

__all__: list[str] = []

# A name, a participant's or a group's number, then the plugin; as a folder or as a prefix.
_FOLDER = re.compile(r"(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+.*")
_PARTICIPANT = re.compile(r"(\D+?) ?\d+")
_ITEM = re.compile(r"(?:[^:]+: )?(?P<title>.+) \((?P<shown>[^()]+)\)")  # in the gradebook's export
_GRADED = "Last modified (grade)"
# In every language pack that was read, a draft is the one state with words in brackets.
_BEGUN = r"(?i)[(（]|draft|reopened|erneut geöffnet|reabierto|heropend|重新開啟"
_UNSENT = re.compile(
    rf"{_BEGUN}|no submission|keine abgabe|pas de travail|sin entrega|no entregado"
    r"|geen ingestuurde|提出なし|尚未繳交"
)
_LATE = re.compile(r"(?i) - .*\d.* (?:late|zu spät|verspätet)\b")
_NAMED = {
    "status": ("status",),
    "grade": ("grade", "bewertung"),
    "maximum": ("maximumgrade", "bestwertung"),
    "changeable": ("gradecanbechanged", "bewertungkanngeandertwerden"),
    "scale": ("scale", "skala"),
    "graded": ("lastmodifiedgrade", "zuletztgeandertbewertung"),
    "submitted": ("lastmodifiedsubmission", "zuletztgeandertabgabe"),
}


def _by_position(header: list[str], cells: Rows) -> Columns:
    """The columns that a worksheet's contents reveal, whatever its headings mean."""

    def is_maximum(i: int) -> bool:
        before = all(not cell or number(cell) is not None for cell in cells[i - 1])
        return len(set(cells[i])) == 1 and bool(number(cells[i][0])) and before

    def is_time(i: int) -> bool:
        return all(re.fullmatch(r"-|.*\d[:.h]\d\d.*", cell) for cell in cells[i])

    maximum = next((i for i in reversed(range(2, len(header))) if is_maximum(i)), None)
    if maximum is None:
        return {}
    later = range(maximum + 1, len(header))
    times = [i for i in later if re.search("[(（]", header[i])] or list(filter(is_time, later))
    columns = {"grade": [maximum - 1], "maximum": [maximum], "graded": times[-1:]}
    return {kind: at for kind, at in (columns | {"submitted": times[:-1][:1]}).items() if at}


class Moodle(Platform):
    name = "moodle"
    can_exceed = False  # its import skips such a row

    def recognise(self, entry: Entry) -> Upload | None:
        for part in entry.parts:
            if match := _FOLDER.fullmatch(part):
                return Upload(Sender(match["name"], self.name, match["id"] or ""), entry)
        return None

    def as_uploaded(self, name: str) -> str:
        return re.sub(r".*_assignsubmission_[a-z]+_?", "", name)

    def go_together(self, download: str, export: str) -> bool:
        """Both are named for the course, the assignment and its number."""
        ours = re.fullmatch(r"([^-]+)-.+-(\d+)(?: ?\(\d+\))?", download)
        sheet = ours and re.fullmatch(rf".+-{re.escape(ours[1])}-.+-(\d+)(?: ?\(\d+\))?", export)
        return not (ours and sheet) or ours[2] == sheet[1]

    def mismatch(self, roster: Roster, senders: Sequence[Sender]) -> str:
        """A student has another participant's number in each assignment."""
        directory = Directory([person for person in roster.people if person.moodle_id])
        named = [(s.id, directory.named(s.name)) for s in senders if s.id]
        agree = [any(p.moodle_id == sent for p in found) for sent, found in named if found]
        why = "is another assignment's worksheet: its participants' numbers are not the download's"
        return why * (agree.count(False) > max(1, len(agree) / 2))

    def export_columns(self, header: list[str], below: Rows) -> Columns | None:
        items = filter(None, map(_ITEM.fullmatch, header))
        if any(item["shown"] in ("Real", "Percentage") for item in items):
            return known_columns(header)
        spelled = ["".join(words(cell)) for cell in header]
        key = spelled.index("identifier") if "identifier" in spelled else 0
        rows = [row for row in below if len(row) > key and _PARTICIPANT.fullmatch(clean(row[key]))]
        labels = {re.sub(r" ?\d+$", "", clean(row[key])) for row in rows}
        if len(header) < 2 or len(labels) != 1 or _PARTICIPANT.fullmatch(header[key]):
            return None
        cells = [
            [clean(row[i]) if i < len(row) else "" for row in rows] for i in range(len(header))
        ]
        columns = _by_position(header, cells)
        is_sure = "graded" in columns or labels <= {"Participant", "Teilnehmer/in"}
        if not is_sure or not any(header[1:]) or not header[0]:
            return None
        for kind, spellings in _NAMED.items():
            if found := [i for i, heading in enumerate(spelled) if heading in spellings]:
                columns[kind] = found[:1]
        known = known_columns([*header[:key], "", *header[key + 1 :]])
        end = columns.get("grade", [len(header)])[0]
        emails = [i for i in range(1, end) if all("@" in cell for cell in cells[i])]
        guessed = {"email": emails[:1], "name": [1] if end > 2 else []}
        if "grade" in columns and spelled[key] != "identifier":
            guessed["group"] = [i for i in (end - 1, end - 2) if i > 2 and i not in emails]
            after = [i for i in range(max([1, *emails]) + 1, end) if [i] not in known.values()]
            telling = [i for i in after if any(" - " in c or _UNSENT.search(c) for c in cells[i])]
            guessed["status"] = telling[:1]
            dated = [i for i in after if any(re.search(r"\d{4}.*\d[:.h]\d\d", c) for c in cells[i])]
            guessed["dates"] = [i for i in dated if i not in telling]
        added = [i for i, heading in enumerate(spelled) if heading == "submitted"]
        return guessed | known | columns | {"moodle_id": [key], "added": added}

    def claim(self, sender: Sender, directory: Directory) -> Claim:
        users, named = directory.having("moodle_id", sender.id), directory.named(sender.name)
        said = set(words(sender.name))
        for person in users:
            # A site may add the username to a folder's name, or hide names behind "Participant".
            name = set(words(person.name))
            labels = [
                set(words(cell.replace(sender.id, "")))
                for cell in person.cells
                if cell.endswith(sender.id)
            ]
            alike = bool(name) and (name <= said or (len(said) > 1 and said <= name))
            alike |= person.is_guessed and not directory.in_group(sender.name)
            if person in named or said in labels or (alike and not named):
                return Claim((person,), "identifier")
        if not named and (group := group_claim(sender.name, directory)):
            return group  # the number is the group's
        if users:
            why = f"Participant {sender.id} has another name, so the number may be a group's."
            return doubtful(why, users | named)
        if len(named) == 1 and not any(person.moodle_id for person in named):
            return Claim(ordered(named), "name")
        why = "It fits more than one person." if len(named) > 1 else "It is not on the worksheet."
        return doubtful(why, named or directory.resembling(sender.name))

    def person(self, sender: Sender) -> Person:
        return Person(sender.name, moodle_id=sender.id)

    def describe(self, roster: Roster) -> list[Person]:
        at = roster.layout.columns
        states = [
            clean(p.cells[at["status"][0]]) if at.get("status") else "" for p in roster.people
        ]
        # Its silence on lateness counts only in a language whose word for that is known.
        says_late = any(map(_LATE.search, states)) or bool(at.get("changeable") and any(states))
        people = []
        for person, status in zip(roster.people, states, strict=True):
            first, *rest = status.split(" - ")
            # An extension is the one part of a status that has a year in it.
            extended = [
                re.sub(r"^\D*[:：]\s*", "", part) for part in rest if re.search(r"\d{4}", part)
            ]
            due = next(iter(extended), person.due)
            if not due and any(re.search(r"\d{4}", person.cells[i]) for i in at.get("dates", [])):
                due = "one of the worksheet's dates"  # under headings that are not known here
            state = "submitted" * bool(person.submitted)
            if _UNSENT.search(first):
                state = "begun" if re.search(_BEGUN, first) else "not submitted"
            is_late = bool(_LATE.search(status)) if says_late else None
            delay = re.search(r" - (?:(\d+) days?)?[^-]* late\b", status)
            days = int(delay[1] or 0) + 1 if delay and "year" not in status else 0
            person = replace(person, due=due, state=state, is_late=is_late, days_late=days)
            if typed := "".join(clean(person.cells[i]) for i in at.get("added", [])[:1]):
                person = replace(person, submitted=typed, state="", is_late=None, days_late=0)
            locks = (clean(person.cells[i]) in ("No", "Nein") for i in at.get("changeable", []))
            people.append(replace(person, is_locked=any(locks)))
        return people

    def columns(self, roster: Roster) -> list[Column]:
        at = {kind: found[0] for kind, found in roster.layout.columns.items() if found}
        if "scale" in at or "maximum" not in at:
            return []
        maximum = maximum_in(roster.people[0].cells[at["maximum"]])
        return (
            [Column(self, roster, at["grade"], "the worksheet", maximum)]
            if maximum and "grade" in at
            else []
        )

    def column(
        self, roster: Roster, title: str, possible: float, *, for_term: bool
    ) -> Column | str:
        if for_term:  # the gradebook's import makes a new item, out of 100
            is_named = all(p.id or p.login or p.email for p in roster.people)
            why = "the gradebook's import needs everyone's email address, username or ID number"
            return Column(self, roster, None, title, possible) if is_named else why
        why = "the worksheet gives no maximum. Grade this assignment by points, not by a scale"
        if "moodle_id" not in roster.layout.columns:
            why = "this is the gradebook's export. Give the assignment's grading worksheet"
        return next(iter(self.columns(roster)), why)

    def in_gradebook(self, column: Column, roster: Roster, title: str) -> Column | None:
        items = enumerate(map(_ITEM.fullmatch, roster.header))
        found = (i for i, item in items if item and words(item["title"]) == words(title))
        return next((replace(column, roster=roster, index=index) for index in found), None)

    def import_rows(self, column: Column, marks: Marks) -> Sequence[Row]:
        if column.index is None:
            header = ["Full name", "ID number", "Username", "Email address", column.title]
            return [header, *([p.name, p.id, p.login, p.email, mark] for p, mark in marks)]
        at = {kind: found[0] for kind, found in column.roster.layout.columns.items() if found}
        at.pop("added", None)
        # Feedback columns are left out, or the upload would wipe comments typed since the export.
        width = max(at.values()) + 1
        header = column.roster.header[:width] + [_GRADED] * ("graded" not in at)
        graded, rows = at.get("graded", width), []
        for person, mark in marks:
            row = [*person.cells[:width], *["-"] * (len(header) - width)]
            row[column.index] = f"{mark:.10g}".replace(
                ".", "," if "," in row[at["maximum"]] else "."
            )
            # By this stamp Moodle skips a mark changed since the export. It reads only English.
            if header[graded] != _GRADED and (stamp := read_time(clean(row[graded]))):
                row[graded] = f"{stamp:%Y-%m-%d %H:%M}"
            rows.append(row)
        return [header, *rows]

    def advice(self, column: Column, marks: Marks, replaced: Sequence[Person]) -> list[str]:
        if column.index is None:
            return ["Import it in Moodle's gradebook as a new grade item, which is out of 100."]
        zeros = "; ".join(person.name for person, mark in marks if mark == 0)
        changed = "; ".join(person.name for person in replaced)
        return [f"Moodle may skip an imported 0. Check, and enter by hand: {zeros}."] * bool(
            zeros
        ) + [
            "Moodle skips a mark that it has taken since the worksheet was made. If you have "
            f"uploaded, give a fresh worksheet as --roster, for: {changed}."
        ] * bool(changed)

    def feedback_file(self, feedback: Feedback) -> tuple[str, str | bytes] | None:
        """`importziplib.php` splits a folder's name at underscores, and wants a participant."""
        person = feedback.person
        if not person.moodle_id:
            return None
        name = re.sub(r"[\W_]+", " ", person.name).strip() or "Participant"
        return f"{name}_{person.moodle_id}_assignsubmission_file_/feedback.html", feedback.page


PLATFORM = Moodle()
