"""Write a term's totals, and their import file."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from montegrade.classroom.people.directory import Person, told_apart
from montegrade.classroom.people.roster import parse_roster
from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Cell, Column, Roster
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.folder import digest, out_of_date
from montegrade.classroom.record.opening import open_record
from montegrade.classroom.refresh import refreshed
from montegrade.classroom.reports.publishing import MARK, note_export, publish
from montegrade.classroom.reports.summary import show, show_holds, warn
from montegrade.classroom.scores.freshness import staleness, staleness_of
from montegrade.classroom.scores.gradebook import Gradebook, find_column
from montegrade.classroom.scores.holds import ACCEPTABLE, CAUSES, Hold
from montegrade.classroom.scores.misplaced import changed_rows
from montegrade.classroom.scores.settling import Accepted, refuse_unknown
from montegrade.classroom.scores.uploads import our_marks
from montegrade.classroom.tables import MAX_BYTES, Row, as_csv
from montegrade.classroom.term.later_exports import keep_export
from montegrade.classroom.term.standings import Standing, standings_of
from montegrade.classroom.term.weights import checked_weights, doubts_of_weights
from montegrade.core.errors import InputError
from montegrade.core.files import read_bytes, write_atomically
from montegrade.core.text import encoding_notice

__all__: list[str] = []


@dataclass(frozen=True)
class Request:
    """The options of `montebook term`."""

    dirs: Sequence[Path]
    out: Path
    weights: Sequence[float] | None = None
    drop_lowest: int = 0
    roster: Path | None = None
    column: str | None = None
    overwrite: bool = False
    accept: Accepted = ()


def _posting(
    request: Request,
    books: Sequence[Gradebook],
    weights: Sequence[float],
    column: Column,
    standings: Sequence[Standing],
) -> list[tuple[Person, Cell]]:
    """An earlier total of ours is replaced, unless these folders were then weighed otherwise."""
    ours = [our_marks(book.record.exports, column) for book in books]
    titles = [book.assignment.title for book in books]
    shares = sorted((t, round(w / sum(weights), 9)) for t, w in zip(titles, weights, strict=True))
    name, rule = f"totals of {sorted(titles)}", f"{shares} less {request.drop_lowest}"
    by_rule = books[0].record.state(name, dict[str, dict[str, list[Cell]]])
    posting: list[tuple[Person, Cell]] = []
    held = column.platform.in_gradebook(column, column.roster, column.title) or column
    for standing in (standing for standing in standings if standing.status == "graded"):
        person, mark = standing.person, column.scaled(standing.total or 0, 100)
        account, shown = column.account(person), held.shown(person)
        rules = {its for its, totals in by_rule.items() if shown in totals.get(account, ())}
        is_ours = any(shown in marks[account] for marks in ours)
        if shown in ("", mark) or request.overwrite or (is_ours and (rule in rules or not rules)):
            posting.append((person, mark))
            totals = by_rule.setdefault(rule, {}).setdefault(account, [])
            totals += [mark] * (mark not in totals)
        else:
            how = ", from other --weights or --drop-lowest" * bool(rules)
            standing.holds.append(Hold("total", f"{column.title} holds {shown}{how}."))
    for record in (book.record for book in books):
        with record.transaction():
            record.remember(name, by_rule)
    return posting


def _table(books: Sequence[Gradebook], standings: Sequence[Standing]) -> Iterator[Row]:
    titles = [book.title for book in books]
    titles = [
        t if titles.count(t) == 1 else f"{t} ({b.record.root})"
        for t, b in zip(titles, books, strict=True)
    ]
    yield ["student", "id", "status", *titles, "dropped", "total", "max_total", "notes"]
    for standing in standings:
        notes = [f"Nothing handed in for {titles[index]}." for index in standing.absences]
        notes += [*(hold.note for hold in standing.holds), *(hold.step for hold in standing.holds)]
        yield [
            *(standing.person.name, standing.person.identifier, standing.status),
            *(cell if isinstance(cell, str) else round(cell, 4) for cell in standing.cells),
            "; ".join(titles[index] for index in standing.dropped),
            "" if standing.total is None or standing.holds else standing.total,
            *(100, " ".join(dict.fromkeys(notes))),
        ]


def _write(path: Path, text: str | None) -> None:
    """Write or withdraw a file, and keep what it held: it may have been edited by hand."""
    data = None if text is None else text.encode(errors="replace")
    if path.exists() and path.read_bytes() != data:
        names = (path.with_name(f"{path.stem}.earlier{n}{path.suffix}") for n in count(1))
        path.rename(kept := next(name for name in names if not name.exists()))
        print(f"Kept the earlier {path.name} as {kept}.")
    if data is not None and not path.exists():
        write_atomically(path, data)


def _books(
    request: Request, later: Roster | None, stack: ExitStack, notices: list[str]
) -> list[Gradebook]:
    """Each folder's grades, brought up to date, and written there if that changed them."""
    books, accepted = [], [words for words in request.accept if words[0] in ACCEPTABLE]
    for folder in request.dirs:
        record = stack.enter_context(open_record(folder))
        revision = record.revision
        with refreshed(record, later, accepted) as (book, course):
            if record.revision != revision:
                show(f"Marks that changed in {folder}", publish(book, course.exercises, []).changed)
            notices += [f"{folder}: {notice}" for notice in course.notices]
        books.append(book)
    return books


def _hold_edited(
    out: Path, last: Record, standings: Sequence[Standing], accepted: Accepted
) -> None:
    """An edit to the term's file changes nothing, so it waits until their total does."""
    edits = last.state("term edits", dict[str, tuple[str, list[Cell]]])
    written = last.state("term files", dict[str, str]).get(str(out.resolve()))
    rows = {}
    with suppress(InputError, IndexError):
        if written and not last.has(digest(found := read_bytes(out))):
            rows = {row[0]: row for row in changed_rows(last.fetch(written), found)}
    for standing in standings:
        key = str(standing.person)
        if row := rows.get(standing.person.name):
            edits[key] = ", ".join(filter(None, row))[:120], standing.cells
        if (
            key in edits
            and edits[key][1] == standing.cells
            and not standing.is_named_in(accepted, "overtyped")
        ):
            standing.holds.append(Hold("overtyped", f"It was changed to: {edits[key][0]}."))
        else:
            edits.pop(key, None)
    with last.transaction():
        last.remember("term edits", edits)


def _staleness(request: Request, books: Sequence[Gradebook], last: Record, column: Column) -> str:
    """Why the export cannot show what the totals would overwrite, if so."""
    if column.index is None:
        return ""
    if request.roster:
        deadlines = [book.assignment.due for book in books]
        return staleness(request.roster.stat().st_mtime, time.time(), deadlines)
    return staleness_of(last.settings)


def _summarise(
    books: Sequence[Gradebook], standings: Sequence[Standing], notices: list[str], out: Path
) -> None:
    names = told_apart([standing.person for standing in standings])
    totalled = [standing for standing in standings if standing.status in ("graded", "missing")]
    for index, book in enumerate(books):
        absent = [names[s.person] for s in totalled if index in s.absences]
        excused = [names[s.person] for s in standings if s.cells[index] == "excused"]
        show(f"0 for nothing handed in to {book.title}", absent)
        show(f"Excused from {book.title}", excused)
    left_out = [s for s in standings if s.status not in ("graded", "pending")]
    show("In no import file", [f"{names[s.person]} ({s.status})" for s in left_out])
    warn(notices)
    show_holds(
        ((names[s.person], h) for s in standings if s.is_enrolled for h in s.holds), str(out)
    )


def write_term(request: Request) -> None:
    folders, out, notices = request.dirs, request.out, list[str]()
    if request.weights and len(request.weights) != len(folders):
        raise InputError(
            f"there are {len(folders)} folders, but --weights gives {len(request.weights)}"
        )
    if len({folder.resolve() for folder in folders}) < len(folders):
        raise InputError("a folder is given twice; to make it count for more, use --weights")
    if out.is_dir() or out.suffix.lower() in (".xlsx", ".xls"):
        raise InputError(f"--out needs the name of a CSV file, not {out}")
    refuse_unknown(request.accept, [name for name, cause in CAUSES.items() if cause.accepting])
    files: dict[Path, str | None] = {out.with_name(f"{out.stem}_{n}.csv"): None for n in PLATFORMS}
    with ExitStack() as stack:
        data = read_bytes(request.roster, MAX_BYTES) if request.roster else b""
        given = parse_roster(data, request.roster) if request.roster else None
        books = _books(request, given, stack, notices)
        last = next((b.record for b in books[::-1] if b.record.settings.roster), books[0].record)
        roster = given or last.roster
        weights = checked_weights(books, request.weights, request.drop_lowest)
        if given:
            keep_export(data, books)
            notices += encoding_notice(request.roster, given.guessed)
        doubts = [Hold("weights", why) for why in doubts_of_weights(books, weights, roster)]
        standings = standings_of(books, roster, doubts, request.accept)
        for standing in standings:
            standing.add_up(books, weights, request.drop_lowest)
        _hold_edited(out, last, standings, request.accept)
        column = find_column(roster, request.column or "Term total", 100, for_term=True)
        if isinstance(column, Column):
            column = _staleness(request, books, last, column) or column
        if isinstance(column, str):
            notices.append(f"There is no import file: {column}.")
        elif posting := _posting(request, books, weights, column, standings):
            files[out.with_name(f"{out.stem}_{column.platform.name}.csv")] = column.import_file(
                posting
            )
            for book in books:
                with book.record.transaction():
                    notices += note_export(book.record, column, posting)
        files[out] = table = MARK + as_csv(_table(books, standings))
        with last.transaction():
            stored = {str(out.resolve()): last.store(table.encode(errors="replace"))}
            last.remember("term files", last.state("term files", dict[str, str]) | stored)
        for book in books:
            book.record.back_up()
    stuck = [book.record.root / name for book in books for name in book.record.folder.stuck]
    for path, text in files.items():
        stuck.append(path)
        with suppress(PermissionError):  # on Windows, a spreadsheet has it open
            _write(path, text)
            stuck.pop()
    written = [str(path) for path, text in files.items() if text and path not in stuck]
    shares = (f"{b.title} {w / sum(weights):.1%}" for b, w in zip(books, weights, strict=True))
    dropped = f" Dropped: {request.drop_lowest}." * bool(request.drop_lowest)
    print(f"Weights: {', '.join(shares)}.{dropped}")
    print(f"Wrote {', '.join(written)}")
    _summarise(books, standings, notices, out)
    if stuck:
        raise out_of_date(stuck)
