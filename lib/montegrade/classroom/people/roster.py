"""Read a class list, as a platform exports it or a spreadsheet saves it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from montegrade.classroom.people.directory import Person, words
from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Layout, Roster, known_columns
from montegrade.classroom.tables import MAX_BYTES, MAX_ROWS, Rows, Table, clean, parse_tables
from montegrade.core.errors import InputError
from montegrade.core.files import read_bytes

__all__: list[str] = []

_NAMING = {"name", "first", "last", "id", "sis_id", "login", "email"}
_NOT_STUDENTS = re.compile(r"points possible|student, test|test student|total|.*_previewuser")


def _layout(rows: Rows) -> tuple[int, Layout | None]:
    """How surely these rows are a roster, and where its header and columns are."""
    head = [list(map(clean, row)) for row in rows[:40]]
    best: tuple[int, Layout | None] = 0, None
    for index, header in enumerate(head[:30]):
        for platform in PLATFORMS.values():
            if columns := platform.export_columns(header, rows[index + 1 : index + 200]):
                return 100, Layout(index, columns, platform.name)
        columns = known_columns(header)
        if len(columns) > best[0] and _NAMING & columns.keys():
            best = len(columns), Layout(index, columns)
    return best


def _score(rows: Rows) -> tuple[int, int]:
    score, layout = _layout(rows)
    return score, len(rows[layout.header]) if layout else 0


def _person(row: list[str], layout: Layout, is_guessed: bool) -> Person:
    def cells(kind: str) -> list[str]:
        found = [clean(row[i]) for i in layout.columns.get(kind, [])]
        return [cell.removeprefix("#") for cell in found if cell]  # Brightspace writes #alee

    def get(kind: str) -> str:
        return next(iter(cells(kind)), "")

    name, first, last = get("name"), get("first"), get("last")
    if first and last:
        name = name or f"{first} {last}"
    elif first and first not in name:  # "Name" beside "First name" is the surname
        name = f"{first} {name}".strip()
    identity = get("id") or get("sis_id")
    return Person(
        name=name or last or get("login") or get("email") or identity or get("moodle_id"),
        id=identity,
        login=get("login"),
        email=get("email"),
        section=get("section"),
        canvas_id=get("canvas_id"),
        moodle_id=re.sub(r"\D", "", get("moodle_id")),
        groups=tuple(cells("group")),
        submitted=get("submitted").strip("-"),
        due=get("due").strip("-"),
        is_guessed=is_guessed and not (name + last).isascii(),
        cells=tuple(row),
    )


def _rows(path: object, table: Table, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """The rows under the header, by their numbers, each as wide as the header."""
    header = table.rows[layout.header]
    headings = list(map(words, header))
    for number, row in enumerate(table.rows[layout.header + 1 :], layout.header + 2):
        filled = [cell for cell in map(clean, row) if cell]
        if not filled or re.match(r"#\s", filled[0]) or list(map(words, row)) == headings:
            continue
        if len(filled) == 1 and len(header) > 1 and filled[0].startswith("#"):
            continue
        if number > MAX_ROWS:
            raise InputError(f"{path} has more than {MAX_ROWS:,} rows")
        if len(header) == 1:  # a single column, in which a comma is part of a name
            row = [", ".join(filled)]
        if any(map(clean, row[len(header) :])):
            raise InputError(
                f"{path}, row {number}: more cells than headings. Put quotes round a name that "
                "has a comma in it."
            )
        yield number, (row + [""] * len(header))[: len(header)]


def refuse_shuffled(people: list[Person], path: object) -> None:
    """Most usernames spell another row's name, and not their own, if one column was sorted."""
    names = {word for person in people for word in words(person.name) if len(word) > 2}
    own = other = 0
    for person in people:
        login = re.sub(r"[\W\d_]", "", (person.login or person.email.split("@")[0]).casefold())
        if any(word in login for word in words(person.name) if len(word) > 1):
            own += 1
        else:
            other += not names.isdisjoint([login[1:], login[2:], login[:-1]])
    if other > max(2, own, len(people) / 2):
        raise InputError(
            f"{path}: most usernames fit another row's name. Was a column sorted alone?"
        )


def read_roster(path: Path) -> Roster:
    return parse_roster(read_bytes(path, MAX_BYTES), path)


def parse_roster(data: bytes, path: object) -> Roster:
    """The roster in a file. Sheets with the same headings, one for each section say, all count."""
    sheets = [(*_layout(table.rows), table) for table in parse_tables(data, path, _score)]
    _, layout, table = max(sheets, key=lambda sheet: sheet[0], default=(0, None, Table([], [])))
    if layout is None:
        raise InputError(
            f"{path} has no header row that names a column such as Name, First name, Last name, "
            "ID, Email or Username"
        )
    header = [cell.strip() for cell in table.rows[layout.header]]
    roster = Roster([], layout, header, [], table.guessed)
    people: dict[Person, None] = {}
    owners: dict[tuple[str, str], tuple[Person, int]] = {}
    for _, its, sheet in sheets:
        if its is None or its.columns != layout.columns:
            continue
        for number, row in _rows(path, sheet, its):
            person = _person(row, layout, bool(table.guessed))
            if re.fullmatch(r"\d[.,]\d+E\+\d+", person.id, re.IGNORECASE):
                raise InputError(
                    f"{path}, row {number}: a spreadsheet has rounded the ID to {person.id}. "
                    "Export the roster again, with that column as text."
                )
            is_note = any(
                _NOT_STUDENTS.fullmatch(t.casefold()) for t in (person.name, person.login)
            )
            if is_note or not words(person.name + person.identifier):
                roster.other_rows.append(row)
                continue
            for kind in "id", "canvas_id", "moodle_id":
                value = getattr(person, kind)
                owner, other = owners.setdefault((kind, value), (person, number))
                if value and owner != person:
                    raise InputError(
                        f"{path}: rows {other} and {number} have the same ID, {value}. "
                        "Delete the one that is out of use"
                    )
            people.setdefault(person)
    if not people:
        raise InputError(f"{path} lists no students")
    roster.people += people
    if layout.platform:
        roster.people[:] = PLATFORMS[layout.platform].describe(roster)
    return roster
