"""`record.sqlite`: all that is known of an assignment. Every other file is derived from it."""

from __future__ import annotations

import json
import os
import sqlite3
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from montegrade.classroom.people.roster import parse_roster
from montegrade.classroom.platforms.base import Roster
from montegrade.classroom.record import entries
from montegrade.classroom.record.entries import Export, Result, Settings, Submission
from montegrade.classroom.record.folder import Folder, digest
from montegrade.core.errors import InputError
from montegrade.course.assignments import Assignment, Question

__all__: list[str] = []

FORMAT = 3
RECORD, BACKUP = "record.sqlite", "record.backup"
_LOGS: dict[str, Any] = {
    "submissions": Submission,
    "results": Result,
    "decisions": entries.AnyDecision,
    "exports": Export,
}
_KEYED = ("state", "files")
# SQLite notices damage to its own structure, and `crc` shows any to what it holds.
_SCHEMA = [
    *(f"CREATE TABLE {t} (id INTEGER PRIMARY KEY, crc INTEGER, body TEXT)" for t in _LOGS),
    *(f"CREATE TABLE {t} (name TEXT PRIMARY KEY, crc INTEGER, body BLOB)" for t in _KEYED),
    f"PRAGMA user_version = {FORMAT}",
]

T = TypeVar("T")


def _crc(body: str | bytes) -> int:
    return zlib.crc32(body.encode() if isinstance(body, str) else body)


def _text(value: object) -> str:
    return json.dumps(msgspec.to_builtins(value, order="deterministic"))


def damaged(root: Path, how: str) -> InputError:
    way = (
        f"Copy {BACKUP} over it, which is the record as it was when grades were last written, and "
        "grade again any download that came since"
        if (root / BACKUP).is_file()
        else "Restore it from a copy, or grade every download into a new folder that has a copy "
        "of marks.csv, matches.csv and rubric.csv"
    )
    return InputError(f"{root / RECORD} {how}, so no mark is given. {way}.")


class Record:
    """The record, with its entries in memory. Change it only inside a `transaction`."""

    def __init__(self, folder: Folder, path: Path | None = None, *, is_new: bool = False) -> None:
        self.folder, self.root = folder, folder.root
        self.db = sqlite3.connect(
            path or self.root / RECORD, 120, isolation_level=None, check_same_thread=False
        )
        self._roster: tuple[bytes, Roster] | None = None  # the last that was parsed
        self.opened = entries.now()
        self.revision = 0  # rises whenever what is in memory may give other grades
        self._forget()
        try:
            if is_new:
                self.db.executescript(f"BEGIN; {'; '.join(_SCHEMA)}; COMMIT")
            with self.db:
                self.db.execute("BEGIN")
                self._verify()
                self._catch_up()
        except BaseException as error:
            self.db.close()
            if isinstance(error, sqlite3.DatabaseError | UnicodeError | msgspec.ValidationError):
                raise damaged(self.root, f"cannot be read ({error})") from None
            raise

    def close(self) -> None:
        self.db.close()

    def _verify(self) -> None:
        (version,) = self.db.execute("PRAGMA user_version").fetchone()
        if version > FORMAT:
            raise InputError(f"{self.root} was graded by a newer Montebook. Upgrade to read it.")
        self.db.create_function("checksum", 1, _crc)
        wrong = (f"SELECT 1 FROM {t} WHERE crc IS NOT checksum(body)" for t in (*_LOGS, *_KEYED))
        if (
            version != FORMAT
            or self.db.execute("PRAGMA integrity_check").fetchall() != [("ok",)]
            or any(self.db.execute(query).fetchone() for query in wrong)
        ):
            raise damaged(self.root, "is damaged")

    def _forget(self) -> None:
        self.submissions: dict[str, Submission] = {}
        self.results: dict[tuple[str, str], Result] = {}
        self.answers: dict[tuple[str, str], set[str]] = defaultdict(set)  # theirs, past ones too
        self.decisions: list[entries.AnyDecision] = []
        self.exports: list[Export] = []
        self._read = dict.fromkeys(_LOGS, 0)
        self._version = None

    def _catch_up(self) -> None:
        """Read what other processes have added."""
        if self._version == (version := self.db.execute("PRAGMA data_version").fetchone()):
            return
        self._version, self.revision = version, self.revision + 1
        self.settings = self.state("settings", Settings)
        for table, kind in _LOGS.items():
            query = f"SELECT id, body FROM {table} WHERE id > ? ORDER BY id"
            for number, body in self.db.execute(query, [self._read[table]]):
                self._note(msgspec.convert(json.loads(body), kind))
                self._read[table] = number

    def _note(self, entry: entries.Entry) -> str:
        """Put an entry in memory, and return its table."""
        if isinstance(entry, Submission):
            self.submissions[entry.key] = entry
            if entry.is_superseded:
                del self.submissions[entry.key]
            return "submissions"
        if isinstance(entry, Result):
            self.results[entry.submission, entry.question] = entry
            self.answers[entry.submission, entry.question].add(entry.answer)
            return "results"
        if isinstance(entry, Export):
            self.exports.append(entry)
            return "exports"
        self.decisions.append(entry)
        return "decisions"

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing, and alone. A change withdraws the import files that it outdates."""
        if self.db.in_transaction:
            yield
            return
        changes = self.db.total_changes
        try:
            with self.db:
                self.db.execute("BEGIN IMMEDIATE")
                self._catch_up()
                before = self.revision
                yield
                if self.revision != before:
                    self.folder.withdraw_uploads(self.state("written", dict[str, str]))
        except BaseException as error:
            if self.db.total_changes != changes or isinstance(error, sqlite3.Error):
                self._forget()  # and so read it all again, as it was
            if isinstance(error, sqlite3.Error):
                raise InputError(f"{self.root / RECORD} cannot be written: {error}") from None
            raise

    def add(self, *new: entries.Entry) -> None:
        assert self.db.in_transaction
        for entry in new:
            table, body = self._note(entry), _text(entry)
            row = self.db.execute(f"INSERT INTO {table} VALUES (NULL, ?, ?)", [_crc(body), body])
            self._read[table] = row.lastrowid or 0
            self.revision += table != "exports"

    def state(self, name: str, kind: type[T]) -> T:
        """Something that is remembered only as it last was, or else an empty one of its kind."""
        row = self.db.execute("SELECT body FROM state WHERE name = ?", [name]).fetchone()
        return msgspec.convert(json.loads(row[0]), kind) if row else kind()

    def remember(self, name: str, value: object, *, affects_grades: bool = False) -> None:
        assert self.db.in_transaction
        body = _text(value)
        if not self.db.execute(
            "SELECT 1 FROM state WHERE (name, body) = (?, ?)", [name, body]
        ).fetchone():
            self.db.execute("REPLACE INTO state VALUES (?, ?, ?)", [name, _crc(body), body])
            self.revision += affects_grades

    def configure(self, **changes: Any) -> None:
        settings = msgspec.structs.replace(self.settings, **changes)
        self.remember("settings", settings, affects_grades=True)
        self.settings = settings

    def store(self, content: object) -> str:
        """Keep bytes, or anything that JSON can hold, and return its digest."""
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        name = digest(data)
        if not self.has(name):
            body = zlib.compress(data, 1)
            self.db.execute("INSERT INTO files VALUES (?, ?, ?)", [name, _crc(body), body])
        return name

    def has(self, name: str) -> bool:
        return bool(self.db.execute("SELECT 1 FROM files WHERE name = ?", [name]).fetchone())

    def fetch(self, name: str) -> bytes:
        row = self.db.execute("SELECT body FROM files WHERE name = ?", [name]).fetchone()
        if row is None:
            raise damaged(self.root, "lacks a file that it lists")
        return zlib.decompress(row[0])

    def load(self, name: str) -> Any:
        return json.loads(self.fetch(name))

    def versions(self, key: str) -> list[Submission]:
        """Every state that a submission has been in, oldest first."""
        query = "SELECT body FROM submissions WHERE json_extract(body, '$.key') = ? ORDER BY id"
        return [
            msgspec.convert(json.loads(b), Submission) for (b,) in self.db.execute(query, [key])
        ]

    @property
    def assignment(self) -> Assignment:
        assert self.settings.assignment
        return self.settings.assignment

    @property
    def roster(self) -> Roster | None:
        name = self.settings.roster
        return self.parse_roster(self.fetch(name), "the roster") if name else None

    def parse_roster(self, data: bytes, name: object) -> Roster:
        if self._roster is None or self._roster[0] != data:
            self._roster = data, parse_roster(data, name)
        return self._roster[1]

    def result(self, submission: Submission, question: Question) -> Result | None:
        """The result on the work as it stands, if there is one."""
        found = self.results.get((submission.key, question.name))
        return found if found and found.basis == submission.basis(question) else None

    def back_up(self) -> None:
        if self.db.total_changes or not (self.root / BACKUP).exists():
            (partial := self.root / f".{BACKUP}.partial").unlink(missing_ok=True)
            with closing(sqlite3.connect(partial)) as copy:
                self.db.backup(copy)
            os.replace(partial, self.root / BACKUP)


@contextmanager
def creating(folder: Folder) -> Iterator[Record]:
    """A new record, which takes its name only once it is whole."""
    partial = folder.root / f".{RECORD}.partial"
    for leftover in folder.root.glob(f"{partial.name}*"):
        leftover.unlink()
    with closing(Record(folder, partial, is_new=True)) as record, record.transaction():
        record.configure()
        yield record
    os.replace(partial, folder.root / RECORD)
