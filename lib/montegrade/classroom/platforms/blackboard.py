"""Blackboard Learn: the Grade Center's assignment download, and its "Work Offline" file."""

from __future__ import annotations

import contextlib
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import takewhile

from montegrade.classroom.people.directory import Claim, Directory, Person, doubtful, ordered, words
from montegrade.classroom.platforms.base import (
    Column,
    Columns,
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
from montegrade.core.errors import InputError
from montegrade.core.text import decode_text

__all__: list[str] = []

# The assignment and the username, the attempt's time, then the file's name or a receipt's ".txt".
_FILE = re.compile(
    r"(?P<who>.+?_.+?)_(?i:attempt|poging|versuch|intento|tentativ[aeo]|fors[øö][gk]|försök)_"
    r"(?P<time>\d{4}(?:-\d\d){5})(?P<rest>[_.].*|)"
)
_COLUMN = re.compile(
    r"(?P<title>.*?) *(?:\[[^][]*?(?P<maximum>\d[\d.,]*)(?P<kind>[^][]*)\])? *\| ?\d+"
)
_SCORE = ("", "score", "punkte", "puntuación", "pontuação", "punteggio")


def _endings(text: str) -> tuple[str, ...]:
    """What may be the username, longest first: it and the assignment can both hold underscores."""
    parts = text.split("_")
    return tuple("_".join(parts[start:]) for start in range(1, len(parts)))


def _as_receipted(attempt: list[Upload], receipt: Upload, text: str) -> list[Upload]:
    """An attempt, with what only its receipt tells: a zone, a typed answer, a lost file, a mark."""
    files = [upload for upload in attempt if upload is not receipt]
    listed = text.count(f"_{re.sub('[T:]', '-', receipt.time)}_")  # as each file's name has it
    typed = re.search(r"(?m)^Submission Field:\s+(?!There is no |Comments:)\S|\bdef \w+\(", text)
    if listed > len(files):
        problem = f"The receipt {receipt.entry.name} lists a file that is not in the download."
        receipt = replace(receipt, is_receipt=False, problem=problem)
    elif typed:
        receipt = replace(receipt, is_receipt=False)
    zone = re.search(r"(?m)\d:\d\d:\d\d.*( (?![AP]M)[A-Z]{3,5}) *$", text[:500])
    graded = re.search(r"(?m)^Current (?:Grade|Mark): *(\S+)", text[:500])
    time, mark = receipt.time + (zone[1] if zone else ""), graded[1] if graded else ""
    said = re.search(r"(?m)^Comments:\s+(?!There are no|None|Files:)(\S.{,200})", text)
    comment = f"Current Grade: {mark}" if re.match("(?i)ex", mark) else said[1] if said else ""
    return [replace(upload, time=time, mark=mark, comment=comment) for upload in [*files, receipt]]


class Blackboard(Platform):
    name = "blackboard"
    quotes_all = True

    def recognise(self, entry: Entry) -> Upload | None:
        for match in filter(None, map(_FILE.fullmatch, entry.parts)):
            with contextlib.suppress(ValueError):
                time = datetime.strptime(match["time"], "%Y-%m-%d-%H-%M-%S")
                logins = _endings(match["who"])
                sender = Sender(logins[-1], self.name, match["who"], logins)
                order, is_receipt = (time - datetime.min).total_seconds(), match["rest"] == ".txt"
                return Upload(sender, entry, order, time.isoformat(), is_receipt=is_receipt)
        return None

    def review(self, uploads: list[Upload]) -> list[Upload]:
        """Tell the username by the attempt's receipt, or else by what all the names begin with."""
        senders = {upload.sender.id: upload.sender for upload in uploads}
        columns = zip(*(who.split("_")[:-1] for who in senders), strict=False)
        same = takewhile(lambda parts: len(set(parts)) == 1, columns)
        shared = sum(len(parts[0]) + 1 for parts in same) if len(senders) > 1 else 0
        for who, sender in senders.items() if shared else ():
            logins = tuple(login for login in sender.logins if len(login) >= len(who) - shared)
            senders[who] = replace(sender, name=logins[-1], logins=logins)
        attempts = defaultdict(list)
        for upload in uploads:
            attempts[upload.sender.id, upload.order].append(upload)
        reviewed = []
        for (who, _), theirs in attempts.items():
            if receipt := next((upload for upload in theirs if upload.is_receipt), None):
                with contextlib.suppress(InputError):
                    text = decode_text(receipt.entry.read()[:100_000])
                    said = re.match(r"[^:\n]+: (.+) \((.+)\) *(?:\n|$)", text)
                    if said and said[2] in receipt.sender.logins:
                        senders[who] = replace(receipt.sender, name=said[1], logins=(said[2],))
                    theirs = _as_receipted(theirs, receipt, text)
            reviewed += theirs
        return [replace(upload, sender=senders[upload.sender.id]) for upload in reviewed]

    def as_uploaded(self, name: str) -> str:
        return match["rest"] if (match := _FILE.fullmatch(name)) else name

    def is_for(self, sender: Sender, title: str) -> bool:
        meant = ("".join(words(f"{title} {login}")) for login in _endings(sender.id))
        return "".join(words(sender.id)) in meant

    def export_columns(self, header: list[str], below: Rows) -> Columns | None:
        columns = known_columns(header)
        has_items = any(_COLUMN.fullmatch(cell) for cell in header if "|" in cell)
        if len(header) < 4 or not (has_items or {"Last Access", "Availability"} <= set(header)):
            return None
        return (
            columns if "login" in columns else {"last": [0], "first": [1], "login": [2]} | columns
        )

    def claim(self, sender: Sender, directory: Directory) -> Claim:
        logins = [login.casefold() for login in sender.logins]
        users = {
            person
            for login in logins
            for person in directory.with_handle(login)
            if (person.login or person.email.split("@")[0]).casefold() == login
            or (not person.login and person.id.casefold() == login)
        }
        if len(users) == 1:
            return Claim(ordered(users), "identifier")
        named = directory.named(sender.name) if sender.name not in sender.logins else set()
        if not users:
            for login in sender.logins:
                if group := group_claim(login, directory):
                    return group
            if len(named) == 1 and not any(person.login for person in named):
                return Claim(ordered(named), "name")
        why = "It fits more than one username." if users else "Its username is not on the roster."
        return doubtful(why, users or named or directory.resembling(sender.name))

    def person(self, sender: Sender) -> Person:
        return Person(sender.name, login=sender.logins[0] if len(sender.logins) == 1 else "")

    def columns(self, roster: Roster) -> list[Column]:
        columns = []
        for index, match in enumerate(map(_COLUMN.fullmatch, roster.header)):
            if match:
                kind = (match["kind"] or "").strip()
                unfit = f"is shown as {kind}: set its primary display to Score, and export again"
                maximum = maximum_in(match["maximum"] or "")
                is_fit = kind.casefold() in _SCORE
                columns.append(
                    Column(self, roster, index, match["title"], maximum, unfit * (not is_fit))
                )
        return columns

    def mark_in(self, cell: str) -> str:
        """An attempt that waits for a mark is shown with the last mark, if any, in brackets."""
        return re.sub(r"(?i)^(?:needs (?:grading|marking)|in progress) ?\(?|\)$", "", cell)

    def awaits_mark(self, cell: str) -> bool:
        return cell.casefold().startswith("needs ")

    def import_rows(self, column: Column, marks: Marks) -> Sequence[Row]:
        width = self.columns(column.roster)[0].index
        rows: list[Row] = [[*person.cells[:width], mark] for person, mark in marks]
        return [[*column.roster.header[:width], column.heading], *rows]


PLATFORM = Blackboard()
