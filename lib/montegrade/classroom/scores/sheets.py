"""A file that the lecturer edits, with every row and column that they have put in it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from montegrade.classroom.people.directory import words
from montegrade.classroom.tables import MAX_BYTES, Rows, Table, as_csv, clean, parse_tables, unguard
from montegrade.core.errors import InputError
from montegrade.core.files import read_bytes, write_atomically

__all__: list[str] = []

Cells = Mapping[str, str | float]
_SYNONYMS = {"comments": "comment", "feedback": "comment", "students": "student"}


@dataclass(frozen=True)
class SheetRow:
    """A row that is not empty. With a `problem`, it cannot be split into its cells for certain."""

    index: int
    line: int
    cells: dict[str, str]
    problem: str = ""
    others: tuple[tuple[str, str], ...] = ()  # the heading and cell of the lecturer's own columns


def heading_of(cell: str) -> str:
    return _SYNONYMS.get(spelled := "".join(words(cell)), spelled)


class Sheet:
    def __init__(self, path: Path, columns: Sequence[str]) -> None:
        self.path, self.columns = path, columns
        self.data = self._on_disk()
        table = parse_tables(self.data, path.name, self._fit)[0] if self.data else None
        if not table or not any(clean(cell) for row in table.rows for cell in row):
            table = Table([list(columns)], [1])
        self.rows, self.lines = table.rows, table.lines
        self.separator, self.guessed = table.separator, table.guessed
        if not self._header(self.rows)[0]:  # rows have been added to a file that was not there
            self.rows, self.lines = [list(columns), *self.rows], [0, *self.lines]
        self.start = -self._header(self.rows)[1]
        header = self.rows[self.start]
        spelled = list(map(heading_of, header))
        if set(columns) - set(spelled) == {"comment"} and len(header) == len(columns) - 1:
            header.append("comment")
            spelled.append("comment")
        if wrong := [column for column in columns if spelled.count(column) != 1]:
            raise InputError(
                f"{path.name}, line {self.lines[self.start]}: the header needs just one column "
                f"{wrong[0]!r}, as in {','.join(columns)}"
            )
        self.at = {column: spelled.index(column) for column in columns}

    def _on_disk(self) -> bytes:
        return read_bytes(self.path, MAX_BYTES) if self.path.exists() else b""

    def _header(self, rows: Rows) -> tuple[int, int]:
        found = (set(map(heading_of, row)) & set(self.columns) for row in rows[:30])
        return max(((len(names), -index) for index, names in enumerate(found)), default=(0, 0))

    def _fit(self, rows: Rows) -> tuple[int, int]:
        """How well a separator splits it: into a header, or else into rows that are wide enough."""
        found, place = self._header(rows)
        return found, place if found else sum(len(row) >= len(self.columns[:3]) for row in rows)

    def _row(self, index: int) -> SheetRow:
        row, header, problem = self.rows[index], self.rows[self.start], ""
        raw = {name: row[i] if i < len(row) else "" for name, i in self.at.items()}
        filled, extra = [c for c in row if clean(c)], [c for c in row[len(header) :] if clean(c)]
        if index < self.start:
            problem = "it stands above the header"
        elif len(filled) == 1 and re.search(r"[;\t|]|,.*,", filled[0]):
            problem = f"it is all in one cell; put {self.separator!r} between its parts"
        elif extra and self.at.get("comment") == len(header) - 1:
            raw["comment"] = f"{self.separator} ".join([raw["comment"], *extra])
        elif extra:
            problem = "it has more cells than the header; put quotes round one that has a comma"
        if self.separator == "," and "points" in self.at and re.fullmatch(r"-?\d+", raw["points"]):
            after = "".join(row[self.at["points"] + 1 :][:1])
            if re.fullmatch(r"\d{1,2}", after) and self.at["comment"] == self.at["points"] + 1:
                problem = f"write {raw['points']},{after} with a point, if it is one number"
        cells = {name: clean(cell) for name, cell in raw.items()}
        cells |= {"comment": unguard(raw["comment"]).strip()} if "comment" in raw else {}
        own = enumerate(zip(map(clean, header), map(clean, row), strict=False))
        others = tuple(pair for i, pair in own if pair[1] and i not in self.at.values())
        return SheetRow(index, self.lines[index], cells, problem, others)

    def __iter__(self) -> Iterator[SheetRow]:
        header = self.rows[self.start]
        for index, row in enumerate(self.rows[: len(self.lines)]):
            filled = sum(map(bool, map(clean, row)))
            is_title = index < self.start and filled < len(self.columns[:3])
            if filled and not is_title and row != header[: len(row)]:
                yield self._row(index)

    def put(self, indices: Sequence[int], rows: Sequence[Cells]) -> None:
        """Have these rows say something else. More are added, and spare ones emptied."""
        width = len(self.rows[self.start])
        for index in indices[len(rows) :]:
            self.rows[index].clear()
        for position, cells in enumerate(rows):
            self.rows += [] if position < len(indices) else [[]]
            row = self.rows[indices[position] if position < len(indices) else -1]
            row[:] = (row + [""] * width)[:width]
            for name, value in cells.items():
                if not isinstance(value, str):
                    value = f"{value:.10g}".replace(".", "," if self.separator == ";" else ".")
                row[self.at[name]] = value

    def save(self) -> bool:
        """Says whether it could: a spreadsheet may have the file open, or have just saved it."""
        # Without its mark, a spreadsheet would not take the file for UTF-8.
        text = as_csv(filter(None, self.rows), self.separator)
        mark = "\ufeff" * (not text.isascii() or self.data.startswith("\ufeff".encode()))
        try:
            if is_unchanged := self._on_disk() == self.data:
                write_atomically(self.path, mark + text, durable=True)
        except PermissionError:
            return False
        return is_unchanged
