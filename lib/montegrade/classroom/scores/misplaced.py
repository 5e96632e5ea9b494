"""Notice a mark that was changed in `grades.csv` or an import file, which a run writes afresh."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import now
from montegrade.classroom.record.folder import UPLOADS, Written, digest
from montegrade.classroom.scores.edits import Problem
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.tables import Rows, clean, number, parse_tables
from montegrade.core.errors import InputError
from montegrade.core.files import read_bytes

__all__: list[str] = []


def _rows(data: bytes) -> Rows:
    return parse_tables(data, "", lambda rows: (len(rows[0]) if rows else 0, 0))[0].rows


def changed_rows(written: bytes, found: bytes) -> Iterator[list[str]]:
    """The rows whose numbers have changed, however a spreadsheet has spelt or sorted them."""
    before, after = _rows(written), _rows(found)
    shared = [name for name in before[0] if name in after[0] and name not in ("notes", "feedback")]

    def values(row: list[str], header: list[str]) -> tuple[object, ...]:
        cells = [clean(dict(zip(header, row, strict=False)).get(name, "")) for name in shared]
        said = (
            cell.upper() if name == "status" or cell.upper() == "EX" else number(cell)
            for name, cell in zip(shared[1:], cells[1:], strict=True)
        )
        return cells[0], *said

    if shared and len(after[0]) - len(shared) < 6:  # or else it is another file, such as an export
        known = {values(row, before[0]) for row in before}
        yield from (row for row in after[1:] if values(row, after[0]) not in known)


def note_misplaced_edits(record: Record) -> None:
    written, problems = record.state("written", Written), record.state("misplaced", list[Problem])
    for name in sorted(written.keys() & {"grades.csv", *UPLOADS}):
        path = record.root / name
        # Each table is stored before it is written, so even a killed run's is known as ours.
        if path.suffix != ".csv" or not path.is_file() or record.has(digest(read_bytes(path))):
            continue
        with suppress(InputError, IndexError):
            register = Marks(record).register
            for row in changed_rows(record.fetch(written[name]), read_bytes(path)):
                cells = [clean(cell).removeprefix("#") for cell in row]
                found = (register.find(cell)[0] for cell in [*cells[1:3], *cells[:1]] if cell)
                handles = tuple(student.handle for student in next(filter(None, found), []))
                note = (
                    f"Their row of {name} was changed to: {', '.join(filter(None, cells))[:120]}."
                )
                is_new = handles and all(problem.note != note for problem in problems)
                problems += [Problem("edited", note, handles, now())] * bool(is_new)
    record.remember("misplaced", problems)


def misplaced_edits(marks: Marks) -> Iterator[Problem]:
    """Those that no mark has followed."""
    decisions = [(s, mark) for (s, _), given in marks.history.items() for mark in given[-1:]]
    for problem in marks.record.state("misplaced", list[Problem]):
        theirs = (
            d for s, d in [*decisions, *marks.excusals.items()] if s.handle in problem.handles
        )
        if all(decision.when < problem.when for decision in theirs):
            yield problem
