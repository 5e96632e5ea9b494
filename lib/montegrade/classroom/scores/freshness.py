"""Whether an export is recent enough to show what an import would overwrite."""

from __future__ import annotations

import time
from collections.abc import Iterable
from datetime import date, datetime

from montegrade.classroom.record.entries import Settings

__all__: list[str] = []

DAY = 24 * 3600


def staleness(made: float, given: float, deadlines: Iterable[datetime | None]) -> str:
    """Why it is not, from when its file was made and first given, or nothing.

    A file's date may be wrong, so it decides alone only if a deadline has passed since.
    """
    now = time.time()
    has_passed = any(due and made < due.timestamp() < now for due in deadlines)
    if now - made < DAY or (now - given < DAY and not has_passed):
        return ""
    return (
        f"the export is of {date.fromtimestamp(made)}, and cannot show a mark or an excusal given "
        "on the platform since. Export it afresh, and give that as --roster"
    )


def staleness_of(settings: Settings) -> str:
    """That of a record's export. An earlier release kept no date for it."""
    if not (made := settings.roster_dates.get(settings.roster)) or not settings.assignment:
        return ""
    given = datetime.fromisoformat(settings.roster_since).timestamp()
    return staleness(made, given, [settings.assignment.due])
