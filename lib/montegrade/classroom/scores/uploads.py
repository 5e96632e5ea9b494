"""What became of the marks that we wrote, by what the platform's exports have shown since."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from montegrade.classroom.platforms.base import Cell, Column
from montegrade.classroom.record.entries import Export

__all__: list[str] = []


def our_marks(exports: Sequence[Export], column: Column) -> dict[str, list[Cell]]:
    """By account, the marks of ours that the platform may hold: none before the last it showed."""
    ours: dict[str, list[Cell]] = defaultdict(list)
    for export in (export for export in exports if export.column == column.key):
        for account, mark in export.marks.items():
            if not export.is_shown:
                ours[account].append(mark)
            else:
                del ours[account][: [*ours[account], mark].index(mark)]
    return ours


def is_news(ours: dict[str, list[Cell]], account: str, mark: Cell) -> bool:
    """Is it another mark than the last of `our_marks`?"""
    return ours.get(account, [])[-1:] != [mark]


def uploads_shown(exports: Sequence[Export], column: Column) -> dict[str, str]:
    """By account, when we last wrote a mark among some that the platform is seen to hold."""
    shown, found = column.marks(), dict[str, str]()
    for export in (e for e in exports if e.column == column.key and not e.is_shown):
        if any(shown.get(account) == mark for account, mark in export.marks.items()):
            found |= dict.fromkeys(export.marks, export.when)
    return found


def cleared(exports: Sequence[Export], column: Column, given: str) -> dict[str, str]:
    """By account, when a mark of ours got there that an export, `given` since, no longer has.

    It got there if it was seen, or if most of its import file is, and it is no 0 (Moodle's skips).
    """
    shown, ours, found = column.marks(), set[tuple[str, Cell]](), dict[str, str]()
    for export in (e for e in exports if e.column == column.key and e.when < given):
        marks = export.marks.items()
        if export.is_shown:
            found |= {account: export.when for account, _ in ours & marks}
        else:
            ours |= marks
            if len(marks & shown.items()) > max(1, len(marks) / 2):
                found |= {account: export.when for account, mark in marks if mark}
    return {account: when for account, when in found.items() if account not in shown}
