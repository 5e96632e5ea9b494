"""Sort the files that were given into submissions, by what their names and folders say."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from montegrade.classroom.people.directory import is_anonymous
from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Sender, Upload
from montegrade.classroom.submissions import archives
from montegrade.classroom.submissions.archives import Entry
from montegrade.core.errors import InputError

__all__: list[str] = []

_LATE = re.compile(r"[ _-]LATE(?![A-Za-z])")
_SCANS = re.compile(
    r"(?i)\.(?:pdf|jpe?g|png|heic|docx?|odt|rar|7z|tar|gz)$"
)  # may be anybody's work

Knows = Callable[[str], bool]  # whether a name is that of someone in the class


@dataclass
class Arrival:
    """The files of one sender, in one run. `origin` is the folder or archive that held them."""

    sender: Sender
    origin: str
    uploads: list[Upload] = field(default_factory=list)
    given_alone: bool = False  # named on the command line, and not found in a class's folder

    @property
    def label(self) -> str:
        """The file or folder by which the lecturer knows it."""
        work = [upload for upload in self.uploads if upload.entry.is_work] or self.uploads
        parts = work[-1].entry.parts
        if not self.sender.platform:
            return parts[0]
        return next((part for part in parts if _on_platform(Entry((part,), 0, bytes))), parts[-1])


def _on_platform(entry: Entry) -> Upload | None:
    return next(filter(None, (platform.recognise(entry) for platform in PLATFORMS.values())), None)


def _owner(entry: Entry) -> str:
    name = entry.parts[0] if len(entry.parts) > 1 else PurePosixPath(entry.name).stem
    return _LATE.sub("", name) or name


def _is_one_students(name: str, inside: Sequence[Entry], knows: Knows, usually: bool) -> bool:
    """Is the folder `name` a student's, and not a section's or a wrapper round the class?"""
    if knows(name):
        return True
    owners = set(map(_owner, [entry for entry in inside if entry.is_work] or inside))
    named = {owner for owner in owners if not is_anonymous(owner)}
    if sum(map(knows, named)) > 1 or (named and is_anonymous(name)):
        return False
    return usually or not named


def _looks_like_one(entries: Sequence[Entry]) -> bool:
    work = [entry for entry in entries if entry.is_work]
    named = sum(not is_anonymous(_owner(entry)) for entry in work)
    return all(len(entry.parts) == 1 for entry in work) and named <= max(1, len(work) - named)


def _sorted_out(origin: str, entries: list[Entry], knows: Knows) -> Iterator[tuple[str, Entry]]:
    """Each entry and its origin, with the folders that wrap or divide a class taken off."""
    folders = defaultdict(list)
    for entry in entries:
        if len(entry.parts) == 1:
            yield origin, entry
        else:
            folders[entry.parts[0]].append(entry)
    for name, held in folders.items():
        inside = [replace(entry, parts=entry.parts[1:]) for entry in held]
        is_wrapper = len(held) == len(entries) and not _looks_like_one(inside)
        if _is_one_students(name, inside, knows, not is_wrapper):
            yield from ((origin, entry) for entry in held)
        else:
            yield from _sorted_out(f"{origin}/{name}", inside, knows)


def _entries(
    paths: Sequence[Path], skip: set[Path], knows: Knows
) -> Iterator[tuple[str, Entry, bool]]:
    """Each entry, its origin, and whether its student was named on the command line."""
    repeated = Counter(path.name for path in paths)
    for path in paths:
        entries = None
        if path.is_dir():
            entries = list(archives.folder_entries(path, skip))
        elif path.suffix.lower() == ".zip" and not _on_platform(Entry((path.name,), 0, bytes)):
            try:
                entries = archives.archive_entries(path, path.name)
            except InputError:
                if len(paths) == 1:
                    raise  # otherwise it is one student's, and damaged
        if entries is None:
            folder = archives.tidy(path.parent.name)
            is_theirs = knows(folder) or (repeated[path.name] > 1 and not is_anonymous(folder))
            in_folder = _on_platform(Entry((folder, "."), 0, bytes)) or (
                is_theirs and not knows(archives.tidy(path.stem))
            )
            entry = archives.file_entry(path, path.parts[-2:] if in_folder else (path.name,))
            yield str(path.parents[1] if in_folder else path.parent), entry, True
            continue
        name = archives.tidy(path.name if path.is_dir() else path.stem)
        plain = []
        for entry in entries:
            if _on_platform(entry):
                yield str(path), entry, False
            else:
                plain.append(entry)
        several = len(paths) > 1 and _looks_like_one(plain)
        if _on_platform(Entry((name, "."), 0, bytes)) or (
            len(plain) == len(entries)
            and (knows(name) or _looks_like_one(plain))
            and _is_one_students(name, plain, knows, several)
        ):
            yield from ((str(path.parent), replace(e, parts=(name, *e.parts)), True) for e in plain)
        else:
            yield from ((*found, False) for found in _sorted_out(str(path), plain, knows))


def find_submissions(
    paths: Sequence[Path], skip: set[Path], knows: Knows = lambda name: False
) -> tuple[list[Arrival], list[Entry]]:
    """Each sender's submission, and the loose files that are nobody's."""
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    skip = {path.resolve() for path in skip}
    given = [path for path in dict.fromkeys(path.resolve() for path in paths) if path not in skip]
    entries = list(_entries(given, skip, knows))
    recognised = [upload for _, entry, _ in entries if (upload := _on_platform(entry))]
    uploads = {
        id(upload.entry): upload
        for name, platform in PLATFORMS.items()
        for upload in platform.review([u for u in recognised if u.sender.platform == name])
    }
    found: dict[tuple[str, str], Arrival] = {}
    ignored = []
    for origin, entry, alone in entries:
        if not (upload := uploads.get(id(entry))):
            is_loose = len(entry.parts) == 1 and not knows(_owner(entry))
            may_be_work = entry.is_work or _SCANS.search(entry.name)
            if is_loose and (not may_be_work or entry.name.lower() == "readme.md"):
                ignored.append(entry)
                continue
            upload = Upload(Sender(_owner(entry)), entry, late=any(map(_LATE.search, entry.parts)))
        # An account is one sender in any download. A bare name may be two people's, in two folders.
        place = upload.sender.key, "" if upload.sender.platform else origin
        new = Arrival(upload.sender, archives.tidy(origin), given_alone=alone)
        found.setdefault(place, new).uploads.append(upload)
    if not found:
        raise InputError(f"no .ipynb, .py or .md submissions in {', '.join(map(str, paths))}")
    return list(found.values()), ignored
