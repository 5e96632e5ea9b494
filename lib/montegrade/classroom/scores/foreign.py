"""Which submissions the platform's own file names show to be for another assignment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import timedelta

from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Column, Sender
from montegrade.classroom.record.entries import Submission
from montegrade.course.assignments import Assignment

__all__: list[str] = []

TERM = timedelta(days=180)


def numbers_in(sender: Sender, paths: Iterable[str]) -> set[str]:
    """The numbers of the assignments that a sender's files were handed in for."""
    platform = PLATFORMS.get(sender.platform)
    return set(map(platform.assignment_in, paths)) - {""} if platform else set()


def _late_elsewhere(submissions: Collection[Submission]) -> Iterator[Submission]:
    """Canvas numbers uploads in turn, so a lone one from before all the punctual is not late."""
    uploads = [(s, f) for s in submissions if s.sender.platform == "canvas" for f in s.files[:1]]
    punctual = [file.order or 0 for _, file in uploads if not file.late]
    first, origins = min(punctual, default=0), Counter(s.origin for s, _ in uploads)
    for submission, file in uploads if len(punctual) > 2 else ():
        if file.late and 0 < (file.order or 0) < first and origins[submission.origin] == 1:
            yield submission


def foreign(
    submissions: Collection[Submission], column: Column | None, assignment: Assignment
) -> Iterator[tuple[str, str]]:
    """The key of each, and the evidence."""
    sent = [(s, PLATFORMS[s.sender.platform]) for s in submissions if s.sender.platform]
    numbers = {s.key: numbers_in(s.sender, s.paths) for s, _ in sent}
    counts = Counter(number for theirs in numbers.values() for number in theirs)
    usual = {number for number, count in counts.most_common(1) if 2 * count > counts.total()}
    for submission in _late_elsewhere(submissions):
        yield submission.key, f"{submission.label} came before the others: take LATE off its name."
    for submission, platform in sent:
        key, label = submission.key, submission.label
        if others := numbers[key] - usual:
            yield key, f"{label} has a file from assignment {min(others)}, unlike most."
        elif column and not any(
            platform.is_for(submission.sender, t) for t in (column.title, assignment.title)
        ):
            yield key, f"{label} is not named for {column.title}."
        elif (due := assignment.due) and "" < submission.time < (due - TERM).isoformat():
            yield key, f"{label} was handed in over {TERM.days} days before the deadline."
