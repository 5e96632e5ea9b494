"""Canvas: `lib/content_zipper.rb` names the download, and `lib/gradebook_importer.rb` imports."""

from __future__ import annotations

import io
import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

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
from montegrade.classroom.reports import documents
from montegrade.classroom.submissions.archives import Entry
from montegrade.classroom.tables import Row, Rows, number

__all__: list[str] = []

# The sortable name in lower case and in any script, LATE, the user's id, the upload's id.
_FILE = re.compile(
    r"(?:(?=(?:LATE_)?anon_[A-Za-z0-9]{5}_)|(?P<name>(?:[a-z0-9_]|[^\x00-\x7f])+?)_)"
    r"(?P<late>LATE_)?(?P<id>[1-9]\d*|anon_[A-Za-z0-9]{5})_"
    r"(?:(?P<upload>[1-9]\d*)_.+|(?:text|link)\.html)"
)
_DATE = re.compile(r"(?<!\d)(?:20\d\d_[01]?\d_\d\d?|\d\d?_\d\d?_20\d\d|20\d\d_[01]?\d)(?!\d)")
_WHO = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]


def _is_points(row: list[str]) -> bool:
    return any(words(cell) == ["points", "possible"] for cell in row)


def _squashed(name: str) -> list[str]:
    """A name's letters, of which older versions of Canvas keep only those in ASCII."""
    return sorted(re.sub("[^a-z0-9]", "", name.lower())) or [name]


def _stem(upload: Upload) -> str:
    name = PurePosixPath(upload.entry.name.removeprefix(upload.reply)).stem
    return re.sub(r"(?:-\d+| ?\(\d+\))+$", "", name)


def _as_one_attempt(uploads: list[Upload]) -> list[Upload]:
    """One student's files are equally new, but for those like `hw` beside a later `hw-1`."""
    ranked = sorted(uploads, key=lambda upload: upload.order or 0)
    last = {_stem(upload): upload for upload in ranked}
    return [replace(u, order=ranked[-1].order) if last[_stem(u)] is u else u for u in ranked]


class Canvas(Platform):
    name = "canvas"
    is_vague = can_excuse = marks_groups = True

    def recognise(self, entry: Entry) -> Upload | None:
        match = _FILE.fullmatch(entry.name)
        if not match:
            return None
        date = _DATE.search(entry.name)
        if date and date.start() <= match.start("id") < match.end("upload") <= date.end():
            return None  # ann_2025_11_notes.py holds a date, and not a pair of ids
        sender = Sender(match["name"] or match["id"], self.name, match["id"])
        reply = entry.name[: match.end("upload") + 1] if match["upload"] else ""
        return Upload(sender, entry, float(match["upload"] or 0), "", bool(match["late"]), reply)

    def review(self, uploads: list[Upload]) -> list[Upload]:
        """No two uploads share an id, so hw_1_2_ann.py and hw_1_2_bob.py are not Canvas's."""
        names = defaultdict(set)
        for upload in uploads:
            names[upload.reply].add(re.sub(r" ?\(\d+\)", "", PurePosixPath(upload.entry.name).stem))
        senders: dict[str, list[Upload]] = defaultdict(list)
        for upload in uploads:
            senders[upload.sender.id] += [upload] * (
                not upload.reply or len(names[upload.reply]) == 1
            )
        return [upload for theirs in senders.values() for upload in _as_one_attempt(theirs)]

    def as_uploaded(self, name: str) -> str:
        match = _FILE.fullmatch(name)
        return name[match.end("upload") + 1 :] if match and match["upload"] else name

    def export_columns(self, header: list[str], below: Rows) -> Columns | None:
        columns = known_columns(header)
        spelled = {"".join(words(cell)) for cell in header}
        has_points = any(_is_points(row) for row in below[:3])
        if "id" not in spelled or not (has_points or spelled & {"sisuserid", "sisloginid"}):
            return None
        columns["canvas_id"] = [i for i in columns.pop("id") if words(header[i]) == ["id"]]
        return columns

    def claim(self, sender: Sender, directory: Directory) -> Claim:
        named, members = directory.named(sender.name), directory.in_group(sender.name)
        users = directory.having("canvas_id", sender.id)
        if not users:  # a plain roster's ID is Canvas's only if the name agrees
            users = {p for p in directory.having("id", sender.id) if not p.canvas_id}
            users &= named | members
        if not users:
            if not any(person.canvas_id for person in named | members):
                if len(named) == 1:
                    return Claim(ordered(named), "name")
                if not named and (group := group_claim(sender.name, directory)):
                    return group
            likely = named | members | directory.having("id", sender.id)
            why = f"Canvas user {sender.id} is not on the roster."
            return doubtful(why, likely or directory.resembling(sender.name))
        if users <= named or sender.name == sender.id:
            return Claim(ordered(users), "identifier")
        if users <= members and (group := group_claim(sender.name, directory)):
            return group
        if named or members:
            return doubtful(
                "Its id and its name are not the same person's.", users | named | members
            )
        is_theirs = any(p.is_guessed or _squashed(p.name) == _squashed(sender.name) for p in users)
        return Claim(ordered(users), "identifier", may_be_group=not is_theirs)

    def person(self, sender: Sender) -> Person:
        return Person(sender.name, canvas_id=sender.id if sender.id.isdigit() else "")

    def columns(self, roster: Roster) -> list[Column]:
        points = next(filter(_is_points, roster.other_rows), [""] * len(roster.header))
        return [
            Column(self, roster, index, match[1], maximum_in(points[index]))
            for index, heading in enumerate(roster.header)
            if (match := re.fullmatch(r"(.*) \(\d+\)", heading, re.DOTALL))
        ]

    def column(
        self, roster: Roster, title: str, possible: float, *, for_term: bool
    ) -> Column | str:
        maxima = [
            cell for row in filter(_is_points, roster.other_rows) for cell in row if number(cell)
        ]
        if not (maxima or self.columns(roster) or title in roster.header):
            return Column(self, roster, None, title, possible)  # the import makes the assignment
        return super().column(roster, title, possible, for_term=for_term)

    def import_rows(self, column: Column, marks: Marks) -> Sequence[Row]:
        # The second row sets a new assignment's maximum, and never an existing one's.
        top: list[Row] = [
            [*_WHO, column.heading],
            ["Points Possible", *[""] * 4, column.maximum or 0],
        ]
        return [*top, *([p.name, p.canvas_id, p.id, p.login, p.section, mark] for p, mark in marks)]

    def feedback_file(self, feedback: Feedback) -> tuple[str, str | bytes] | None:
        """Canvas shows a returned file under the name of the upload, so it must be of that kind."""
        ids = re.findall(r"(?<![^_])\d+(?=_)", feedback.reply)
        if len(ids) != 2 or feedback.person.canvas_id not in ("", ids[0]):
            return None  # Canvas would misread the name, or a team-mate's copy serves the group
        suffix = PurePosixPath(feedback.file).suffix.lower()
        content: str | bytes = feedback.text
        if suffix == ".ipynb":
            cell = {"cell_type": "raw", "metadata": {}, "source": feedback.text}
            content = json.dumps(
                {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
            )
        elif suffix == ".py":
            content = "".join(f"# {line}\n" for line in feedback.text.splitlines())
        elif suffix == ".pdf":
            content = documents.as_pdf(feedback.text, feedback.page)
        elif suffix in documents.PICTURES:
            content = documents.as_picture(feedback.text, suffix)
        elif suffix == ".zip":
            with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
                archive.writestr(zipfile.ZipInfo("feedback.html"), feedback.page)
            content = buffer.getvalue()
        return f"{feedback.reply}feedback{suffix}", content


PLATFORM = Canvas()
