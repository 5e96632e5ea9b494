"""What the new rows of `marks.csv` show only together: another assignment, or another scale."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress

from montegrade.classroom.record.database import Record
from montegrade.classroom.record.folder import read_json
from montegrade.classroom.scores.sheets import Sheet, SheetRow
from montegrade.classroom.tables import number
from montegrade.core.errors import InputError

__all__: list[str] = []

MANY = 8  # bare marks: fewer may well be the same in two weeks


def _marks(rows: Iterable[SheetRow]) -> set[tuple[str, str, float, str]]:
    return {
        (cells["student"].casefold(), cells["question"].casefold(), points, cells["comment"])
        for cells in (row.cells for row in rows)
        if (points := number(cells["points"])) is not None
    }


def _original_of(rows: Sequence[SheetRow], record: Record) -> str:
    """A sheet beside this folder that has all these marks, if chance could hardly give that."""
    marks, own = _marks(rows), record.root / "marks.csv"
    is_varied = len(marks) >= MANY and len({mark[2] for mark in marks}) > 1
    is_telling = is_varied or len({mark[3] for mark in marks} - {""}) > 1
    for path in sorted(record.root.resolve().parent.glob("*/marks.csv")) if marks else ():
        with suppress(InputError, OSError):
            if is_telling or path.stat().st_mtime_ns == own.stat().st_mtime_ns:
                title = read_json(path.with_name("results.json")).get("title")
                is_another = title and title not in record.settings.titles
                if is_another and marks <= _marks(Sheet(path, list(rows[0].cells))):
                    return f"{path.parent.name}/{path.name}"
    return ""


def doubts_of(
    new: Sequence[SheetRow], refused: Sequence[SheetRow], record: Record
) -> dict[str, str]:
    """By question, why its new rows may be wrong though each of them could be right."""
    doubts, original, beyond = {}, _original_of(new, record), _marks(refused)
    for question in record.assignment.questions:
        name = question.name
        over = [m for m in beyond if m[1] == name.casefold() and m[2] > question.ceiling]
        if original:
            doubts[name] = f"in a row that {original} has too"
        elif len(over) > 1:
            doubts[name] = f"beside marks that are not out of {question.points:g}"
    return doubts
