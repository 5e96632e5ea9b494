"""A roster or a download that would put the whole class's marks wrong is not taken in at all."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from pathlib import Path

from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Roster
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import Submission
from montegrade.classroom.record.folder import Written, digest
from montegrade.classroom.scores.foreign import numbers_in
from montegrade.classroom.scores.lateness import in_another_zone
from montegrade.classroom.submissions.reading import MOMENT
from montegrade.classroom.tables import MAX_BYTES
from montegrade.core.errors import InputError
from montegrade.core.files import read_bytes

__all__: list[str] = []


def roster_bytes(path: Path | None, record: Record) -> bytes:
    """The roster that was given, unless that is an import file which has since replaced it."""
    if path is None:
        return b""
    is_inside = path.resolve().parent == record.root.resolve()
    if is_inside and record.folder.is_ours(path.name, record.state("written", Written)):
        return b""
    data, dates = read_bytes(path, MAX_BYTES) or b"\n", record.settings.roster_dates
    if digest(data) in record.state("imports", set[str]):
        raise InputError(f"{path} is an import file that was written here. Export the gradebook")
    age = dates.get(record.settings.roster, 0) - path.stat().st_mtime
    if digest(data) != record.settings.roster and age >= (0 if digest(data) in dates else MOMENT):
        raise InputError(
            f"{path} is older than the roster that {record.root} has, and may lack a mark or an "
            "extension. Leave out --roster, or export it afresh"
        )
    return data


def refuse_misnamed(paths: Sequence[Path], roster: Path) -> None:
    for platform, path in product(PLATFORMS.values(), paths):
        if not platform.go_together(path.stem, roster.stem):
            raise InputError(f"{path.name} and {roster.name} are named for different assignments")


def refuse_lost_times(earlier: Roster, roster: Roster, path: Path | None) -> None:
    """A fresh export lacks the column that the lecturer added to the last."""
    if "submitted" not in roster.layout.columns and any(p.submitted for p in earlier.people):
        raise InputError(
            f"{path} lacks the last roster's Submitted column, which may set a penalty. Copy it "
            "over, or add it empty to drop its times"
        )


def refuse_another_export(record: Record, path: Path | None) -> None:
    if (export := record.roster) and (name := export.layout.platform):
        senders = [s.sender for s in record.submissions.values() if s.sender.platform == name]
        if why := PLATFORMS[name].mismatch(export, senders):
            raise InputError(f"{path or 'the roster on record'} {why}")


def refuse_another_download(filed: Sequence[Submission], record: Record, usual: set[str]) -> None:
    """One student's wrong notebook is held. A whole class's would replace everybody's work."""
    titles, names = {"", *record.settings.titles}, set(record.settings.checks)

    def is_foreign(submission: Submission) -> bool:
        has_none = bool(names) and names.isdisjoint({*submission.defined} - {*submission.dropped})
        is_elsewhere = bool(usual and numbers_in(submission.sender, submission.paths) - usual)
        return has_none or is_elsewhere or not titles.issuperset(submission.stamps)

    replacing = [s for s in filed if s.replaced and s.filed > record.opened]
    if sum(map(is_foreign, replacing)) > max(1, len(filed) / 2):
        raise InputError(
            f"most of these files are not for {record.assignment.title!r}, which "
            f"{record.root} holds. Give the right download, or another --out."
        )


def refuse_another_zone(before: Sequence[Submission], record: Record) -> None:
    """Files' names may give times on the clock of whoever made the download."""
    times = {}
    for work in (work for work in before if work.time and work.key in record.submissions):
        known, files = {file.time for file in work.files}, record.submissions[work.key].files
        again = (f.time for f in files if f.digest == work.files[0].digest and f.time not in known)
        times[work.key] = work.time, next(again, work.time)
    if in_another_zone(times):
        raise InputError(
            f"this download gives other times than {record.root} has for the same files. Make it "
            "in the deadline's time zone; or if the first was wrong, grade into a new folder"
        )
