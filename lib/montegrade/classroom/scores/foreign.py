"""Which submissions the platform's own file names show to be for another assignment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime, timedelta

from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Column, Sender
from montegrade.classroom.record.entries import Submission

__all__: list[str] = []

TERM = timedelta(days=180)


def numbers_in(sender: Sender, paths: Iterable[str]) -> set[str]:
    """The numbers of the assignments that a sender's files were handed in for."""
    platform = PLATFORMS.get(sender.platform)
    return set(map(platform.assignment_in, paths)) - {""} if platform else set()


def foreign(
    submissions: Collection[Submission], column: Column | None, due: datetime | None
) -> Iterator[tuple[str, str]]:
    """The key of each, and the evidence."""
    sent = [(s, PLATFORMS[s.sender.platform]) for s in submissions if s.sender.platform]
    numbers = {s.key: numbers_in(s.sender, s.paths) for s, _ in sent}
    counts = Counter(number for theirs in numbers.values() for number in theirs)
    usual = {number for number, count in counts.most_common(1) if 2 * count > counts.total()}
    for submission, platform in sent:
        key, label = submission.key, submission.label
        if others := numbers[key] - usual:
            yield key, f"{label} has a file from assignment {min(others)}, unlike most."
        elif column and not platform.is_for(submission.sender, column.title):
            yield key, f"{label} is not named for {column.title}."
        elif due and "" < submission.time < (due - TERM).isoformat():
            yield key, f"{label} was handed in over {TERM.days} days before the deadline."
