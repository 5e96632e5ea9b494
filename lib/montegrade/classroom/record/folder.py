"""The output folder. It replaces only what it wrote itself, and keeps everything else."""

from __future__ import annotations

import hashlib
import json
import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from montegrade.classroom.platforms import PLATFORMS
from montegrade.core.errors import InputError
from montegrade.core.files import write_atomically

__all__: list[str] = []

UPLOADS = [f"{name}{ending}" for name in PLATFORMS for ending in (".csv", "_feedback.zip")]
Written = dict[str, str]  # the digest of each derived file, as it was written


def digest(content: object) -> str:
    data = content if isinstance(content, bytes) else ascii(content).encode()
    return hashlib.sha256(data).hexdigest()[:24]


def read_json(path: Path) -> dict[str, Any]:
    """A file's object, or an empty one if it is absent or damaged."""
    try:
        record = json.loads(path.read_bytes())
    except (FileNotFoundError, IsADirectoryError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def neighbours(root: Path, titles: Collection[str]) -> Iterator[tuple[Path, dict[str, Any]]]:
    """The output folders beside this one that have none of these titles, with their results."""
    for path in sorted(root.resolve().parent.glob("*/results.json")):
        with suppress(OSError):
            results = read_json(path)
            if results.get("title") not in (None, *titles) and "max_scores" in results:
                yield path.parent, results


def out_of_date(paths: list[Path]) -> InputError:
    return InputError(
        f"{', '.join(map(str, paths))} could not be replaced, and is out of date: do not use or "
        "upload it. Close any program that has it open, and run the command again. Nothing is lost."
    )


class Folder:
    def __init__(self, root: Path) -> None:
        if root.exists() and not root.is_dir():
            raise InputError(f"{root} is a file; the results need a folder")
        self.root = root
        self.kept: dict[tuple[Path, str], list[str]] = {}  # names, by place and reason
        self.attic: Path | None = None  # where this run keeps them
        self.stuck: set[str] = set()  # outdated, and held open by another program

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the folder. The system lets go of the lock if the process dies."""
        self.root.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.root / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            print(f"Another run is using {self.root}. Waiting for it to end.", file=sys.stderr)
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def is_ours(self, name: str, written: Written) -> bool:
        path = self.root / name
        return path.is_file() and digest(path.read_bytes()) == written.get(name)

    def keep(self, name: str, why: str) -> None:
        """Move a file or folder, if it exists, to where nothing is ever replaced."""
        source = self.root / name
        if not os.path.lexists(source):
            return
        if self.attic is None:
            stamp = datetime.now().strftime("%Y-%m-%d_%H%M%S")
            places = (self.root / "kept" / (f"{stamp}_{n}" if n else stamp) for n in count())
            self.attic = next(place for place in places if not place.exists())
        places = (self.attic / (f"{name}.{n}" if n else name) for n in count())
        target = next(place for place in places if not os.path.lexists(place))
        target.parent.mkdir(parents=True, exist_ok=True)
        os.rename(source, target)
        self.kept.setdefault((self.attic, why), []).append(name)

    def put(self, name: str, data: bytes | None, written: Written) -> None:
        """Write a file that can be made again from the record, or with None remove it."""
        path = self.root / name
        try:
            if not (path.is_file() and path.read_bytes() == data):
                if not self.is_ours(name, written):
                    self.keep(name, "edited by hand, or not written by this version of montebook")
                if data is None:
                    path.unlink(missing_ok=True)
                else:
                    write_atomically(path, data)
        except PermissionError:  # on Windows, a spreadsheet has it open
            self.stuck.add(name)
            return
        self.stuck.discard(name)
        if data is None:
            written.pop(name, None)
        else:
            written[name] = digest(data)

    def withdraw_uploads(self, written: Written) -> None:
        for name in written.keys() & UPLOADS:
            self.put(name, None, written)

    def notices(self) -> Iterator[str]:
        """What has been kept since this was last asked."""
        kept, self.kept = self.kept, {}
        for (place, why), names in kept.items():
            more = f" and {len(names) - 6} more" if len(names) > 6 else ""
            yield f"Kept {', '.join(names[:6])}{more} in {place} ({why})."
