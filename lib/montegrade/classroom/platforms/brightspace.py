"""D2L Brightspace: an assignment's download, the Grades tool's import, and "Add Feedback Files"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from montegrade.classroom.dates import read_time
from montegrade.classroom.people.directory import Claim, Directory, doubtful, words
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
from montegrade.classroom.tables import Row, Rows

__all__: list[str] = []

# The sender's and the assignment's numbers, a name, the time without its colon; then a file's name.
_NAME = re.compile(
    r"(?P<id>\d+)-(?P<folder>\d+) - (?P<name>.+?) ?- (?P<day>(?:(?! - ).)*?\d{4}(?:(?! - ).)*?),? "
    r"(?P<hour>\d\d?)[_:.h]?(?P<minute>\d\d)(?P<noon>\s?[AaPp]\.? ?[Mm]\.?)?(?P<file> - .+)?"
)
_COLUMN = re.compile(
    r"(?P<title>.+) Points Grade(?: <(?P<kind>\w+)(?:.*?MaxPoints: ?(?P<maximum>[\d.,]+))?.*>)?"
)
_END = "End-of-Line Indicator"


def _weight(heading: str) -> tuple[float, str] | None:
    found = re.search(r" Weight: ?(\d+(?:\.\d+)?)(?: Category:(.*?) CategoryWeight)?", heading)
    return (float(found[1]), found[2] or "") if found else None


class Brightspace(Platform):
    name = "brightspace"

    def recognise(self, entry: Entry) -> Upload | None:
        for match in filter(None, map(_NAME.fullmatch, entry.parts)):
            time = read_time(
                f"{match['day']} {match['hour']}:{match['minute']}{match['noon'] or ''}"
            )
            order = (time.replace(tzinfo=None) - datetime.min).total_seconds() if time else None
            reply = match.string[: match.start("file") + 3] if match["file"] else f"{match.string}/"
            sender = Sender(match["name"], self.name, match["id"])
            return Upload(sender, entry, order, time.isoformat() if time else "", reply=reply)
        return None

    def as_uploaded(self, name: str) -> str:
        return match["file"] or "" if (match := _NAME.fullmatch(name)) else name

    def assignment_in(self, path: str) -> str:
        return next((m["folder"] for m in map(_NAME.fullmatch, path.split("/")) if m), "")

    def export_columns(self, header: list[str], below: Rows) -> Columns | None:
        spelled = {"".join(words(cell)) for cell in header}
        columns = known_columns(header)
        if not spelled & {"orgdefinedid", "endoflineindicator"} or not {"id", "login"} & set(
            columns
        ):
            return None
        return columns

    def claim(self, sender: Sender, directory: Directory) -> Claim:
        """The download's number is in no export, so the name decides."""
        first, _, rest = sender.name.partition(" - ")
        if not directory.named(first) and (group := group_claim(first, directory)):
            uploaders = directory.named(rest)
            if uploaders and uploaders.isdisjoint(group.people):
                return doubtful("Its sender is not in that group.", [*uploaders, *group.people])
            return group
        claim = directory.claim(sender.name)  # a username may be that name run together
        return replace(claim, by="name") if directory.named(sender.name) and claim.people else claim

    def columns(self, roster: Roster) -> list[Column]:
        unfit = "is not a Numeric item: make it one, and export again"
        return [
            Column(
                self,
                roster,
                index,
                match["title"],
                maximum_in(match["maximum"] or ""),
                unfit * (match["kind"] not in (None, "Numeric")),
                _weight(match.string),
            )
            for index, match in enumerate(map(_COLUMN.fullmatch, roster.header))
            if match
        ]

    def import_rows(self, column: Column, marks: Marks) -> Sequence[Row]:
        keys = {"OrgDefinedId": "id", "Username": "login"}
        keys = {key: kind for key, kind in keys.items() if any(getattr(p, kind) for p, _ in marks)}
        rows: list[Row] = [[*keys, column.heading, _END]]
        for person, mark in marks:
            values = [getattr(person, kind) for kind in keys.values()]
            rows.append([*(value and f"#{value}" for value in values), mark, "#"])
        return rows

    def feedback_file(self, feedback: Feedback) -> tuple[str, str | bytes] | None:
        return (f"{feedback.reply}feedback.html", feedback.page) if feedback.reply else None


PLATFORM = Brightspace()
