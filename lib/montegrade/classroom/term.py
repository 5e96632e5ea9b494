"""Combine a term's assignments into one mark out of 100 for each student."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from itertools import combinations, count
from pathlib import Path

from montegrade.classroom.later_exports import Later, keep_export, later_export
from montegrade.classroom.people.directory import Directory, Person, words
from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Cell, Column, Roster
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.folder import neighbours, out_of_date
from montegrade.classroom.record.opening import open_record
from montegrade.classroom.refresh import refreshed
from montegrade.classroom.reports.publishing import MARK, note_export, publish
from montegrade.classroom.reports.summary import show, show_holds, warn
from montegrade.classroom.scores.freshness import staleness, staleness_of
from montegrade.classroom.scores.gradebook import Gradebook, find_column
from montegrade.classroom.scores.holds import Hold
from montegrade.classroom.scores.misplaced import changed_rows
from montegrade.classroom.scores.totals import Grade, add_up
from montegrade.classroom.scores.uploads import our_marks
from montegrade.classroom.tables import Row, as_csv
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


@dataclass
class Standing:
    person: Person
    is_enrolled: bool = True
    grades: dict[int, Grade] = field(default_factory=dict)  # by the assignment's position
    holds: list[Hold] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)  # a percentage, "excused" or "pending"
    total: float | None = None
    dropped: list[int] = field(default_factory=list)

    @property
    def status(self) -> str:
        if not self.is_enrolled:
            return "not on roster"
        if self.holds:
            return "pending"
        if self.total is None:
            return "excused"
        return "graded" if any(g.page or g.kept != "" for g in self.grades.values()) else "missing"


def _standings(books: Sequence[Gradebook], people: Sequence[Person] | None) -> list[Standing]:
    standings = {person: Standing(person) for person in people or ()}
    for index, book in enumerate(books):
        directory, claims = Directory(list(standings)), defaultdict(list)
        for grade in (grade for grade in book.grades if not grade.student.doubt):
            person = grade.student.person
            found = {person} if person in standings else directory.same_as(person)
            if not found and (grade.page or people is None):
                standings.setdefault(person, Standing(person, is_enrolled=people is None))
                found = {person}
            for someone in found:
                claims[someone].append((grade, len(found)))
        for person, theirs in claims.items():
            if len(theirs) == 1 and theirs[0][1] == 1:
                standings[person].grades[index] = theirs[0][0]
            else:
                note = f"{book.record.root}: they cannot be told from a namesake."
                standings[person].holds.append(Hold("unlisted", note))
    return sorted(standings.values(), key=lambda s: (words(s.person.name), str(s.person)))


def _strays(record: Record, grade: Grade) -> set[str]:
    """The other assignments for which a student ever handed in a notebook here."""
    works = (record.versions(s.key) if s.replaced else [s] for s in grade.student.submissions)
    stamps = {
        stamp for versions in works for work in versions for stamp in work.stamps + work.strays
    }
    if grade.status == "graded" and len(stamps) == 1:
        return set()  # it was accepted as this one's
    return stamps.difference(record.settings.titles)


def _graded_elsewhere(book: Gradebook) -> dict[tuple[str, str], Path]:
    """By name and identifier, who has work in a neighbouring folder for the same assignment."""
    return {
        (row["student"], row["id"]): folder
        for folder, results in neighbours(book.record.root, ())
        if results["title"] in book.record.settings.titles
        for row in results["students"]
        if row["status"] in ("graded", "pending") and row["feedback"]
    }


def _holds(
    standing: Standing,
    index: int,
    books: Sequence[Gradebook],
    later: Later | None,
    has_strangers: bool,
) -> Iterator[Hold]:
    """What the gate holds in one assignment, and what only a term can show.

    A 0 for nothing handed in goes out here alone, so it needs its own evidence.
    """
    grade, book = standing.grades.get(index), books[index]
    yield from grade.holds if grade else ()
    if grade is None and (book.marks.is_listed or has_strangers):
        yield Hold("unlisted", "They are not on its roster.")
    if grade is None or (grade.status == "missing" and not grade.holds):
        strays = [s.submissions[0].label for s in book.marks.students if s.doubt and not s.doubt.by]
        yield from (Hold("whose", f"{label} is credited to nobody.") for label in strays[:3])
        for record, other in ((books[i].record, g) for i, g in standing.grades.items()):
            if _strays(record, other).intersection(book.record.settings.titles):
                yield Hold("misfiled", f"Their notebook for it was in {record.root}.")
    for near, its in ((books[i], g) for i, g in standing.grades.items() if i != index):
        extension, due = near.extensions.get(its.student), book.assignment.due
        may_fit = grade and grade.penalty and its.has_work and extension and due and extension > due
        if may_fit and not add_up(near.marks, its.student, None).late.days:
            yield Hold("unused", f"Their unused extension in {near.record.root} may be for it.")
    if grade and grade.late.is_left_to_canvas and grade.kept == "" and not grade.is_excused:
        yield Hold("deducted", "It is LATE.")
    if grade and later and not grade.holds and (person := later.get(standing.person)):
        column, own = later.column, grade.student.person
        is_cleared = grade.has_work and column.account(own) in later.cleared
        known = [book.shown(grade), grade.cell(column, book.assignment.possible)]
        known += book.ours.get(column.account(own), [])
        cell, before = column.cell(person), book.column.cell(own) if book.column else ""
        uploaded = later.uploads.get(column.account(own), "")
        is_again = cell != before and column.shown(person) != ""
        if not book.has_handed_in_again(grade.student):
            is_again |= grade.student.was_filed_before(uploaded)
        is_waiting = column.platform.awaits_mark(cell) and (not grade.page or is_again)
        known = [*known, ""] if grade.kept == "" else [book.shown(grade)]
        if column.shown(person) not in known or (is_cleared and not cell):
            yield Hold("export", f"A later export holds {cell or 'no mark'}.")
        elif is_waiting or (
            person.state and (person.submitted, person.due) != (own.submitted, own.due)
        ):
            yield Hold("export", "A later export has other work, or another deadline.")


def _hold_second_accounts(standings: Sequence[Standing]) -> None:
    """Two of one name who both have work, and never for the same assignment, may be one."""
    named = defaultdict(list)
    for standing in standings:
        if done := {index for index, grade in standing.grades.items() if grade.has_work}:
            named[tuple(words(standing.person.name))].append((standing, done))
    for (a, first), (b, second) in (p for same in named.values() for p in combinations(same, 2)):
        for standing in (a, b) if first.isdisjoint(second) else ():
            standing.holds.append(Hold("accounts", f"{a.person} and {b.person} take turns."))


def weighted_total(
    shares: Sequence[float | None], weights: Sequence[float], droppable: Sequence[int], drop: int
) -> tuple[float | None, list[int]]:
    """The total out of 100, and what was dropped. An excused assignment has no share.

    The assignments that may be dropped keep their joint weight while any of them counts.
    """
    counted = {i: share for i, share in enumerate(shares) if share is not None}
    ranked = sorted(counted.keys() & droppable, key=lambda i: (counted[i], -weights[i], i))
    dropped = ranked[: min(drop, max(len(ranked) - 1, 0))]
    kept = [i for i in ranked if i not in dropped]
    stretch = sum(weights[i] for i in droppable) / sum(weights[i] for i in kept) if kept else 1
    used = {i: weights[i] * (stretch if i in kept else 1) for i in counted if i not in dropped}
    earned = sum(counted[i] * weight for i, weight in used.items())
    return round(100 * earned / sum(used.values()), 4) if used else None, dropped


def _weights(request: Request, books: Sequence[Gradebook]) -> Sequence[float]:
    for book in (book for book in books if not book.assignment.possible):
        raise InputError(f"{book.record.root} is worth no points, so it can have no weight")
    for a, b in combinations((book for book in books if book.assignment.file), 2):
        if (a.assignment.title, a.assignment.names) == (b.assignment.title, b.assignment.names):
            raise InputError(
                f"{a.record.root} and {b.record.root} hold the same assignment, "
                f"{a.assignment.title!r}; give one that has all of its work, or mend a title"
            )
    for book in books if request.drop_lowest or not request.weights else ():
        if book.assignment.may_be_exam and len(books) > 1:
            raise InputError(
                f"{book.assignment.title!r} would count as a homework. Put `exam = true`, or "
                f"`exam = false`, at the top of {book.assignment.file}.toml"
            )
    exams = sum(book.assignment.exam for book in books)
    if not request.weights and 0 < exams < len(books):
        raise InputError("say with --weights how much the exam counts, giving one for each folder")
    if request.drop_lowest and request.drop_lowest >= len(books) - exams:
        raise InputError(
            f"cannot drop {request.drop_lowest} of {len(books) - exams} assignments "
            "(exams are never dropped)"
        )
    weights = request.weights or [1] * len(books)
    if min(weights) < 1 and max(weights) > max(1, 20 * min(weights)):
        raise InputError("--weights mixes fractions with percentages: give all on one scale")
    for (a, first), (b, second) in combinations(zip(books, weights, strict=True), 2):
        if a.assignment.exam and not b.assignment.exam and first < second:
            raise InputError(
                f"{a.record.root} would weigh {first:g}, and {b.record.root} {second:g}. The "
                "weights go in the folders' order; if you mean this, give the exam last"
            )
    return weights


def _add_up(request: Request, books: Sequence[Gradebook], roster: Roster | None) -> list[Standing]:
    weights = _weights(request, books)
    standings = _standings(books, roster.people if roster else None)
    for index, book in enumerate(books):
        later = later_export(book, books)
        elsewhere = _graded_elsewhere(book)
        has_strangers = any(not s.is_enrolled and index in s.grades for s in standings)
        for standing in standings:
            grade = standing.grades.get(index)
            holds = list(_holds(standing, index, books, later, has_strangers))
            if grade and grade.status == "missing":
                folder = elsewhere.get((grade.student.person.name, grade.student.person.identifier))
                holds += [Hold("misfiled", f"{folder} has work of theirs for it.")] * bool(folder)
            standing.holds += [Hold(cause, f"{book.record.root}: {note}") for cause, note in holds]
            share = round(100 * (grade.total or 0) / book.assignment.possible, 6) if grade else 0
            is_excused = grade and grade.status == "excused"
            standing.cells.append("pending" if holds else "excused" if is_excused else share)
    _hold_second_accounts(standings)
    droppable = [index for index, book in enumerate(books) if not book.assignment.exam]
    for standing in (standing for standing in standings if not standing.holds):
        shares = [None if isinstance(cell, str) else cell / 100 for cell in standing.cells]
        standing.total, standing.dropped = weighted_total(
            shares, weights, droppable, request.drop_lowest
        )
    return standings


def _posting(
    request: Request, books: Sequence[Gradebook], column: Column, standings: Sequence[Standing]
) -> list[tuple[Person, Cell]]:
    """An earlier total of ours is replaced, unless these folders were then weighed otherwise."""
    ours = [our_marks(book.record.exports, column) for book in books]
    weights = dict(zip((b.assignment.title for b in books), _weights(request, books), strict=True))
    shares = sorted((title, round(w / sum(weights.values()), 9)) for title, w in weights.items())
    name, rule = f"totals of {sorted(weights)}", f"{shares} less {request.drop_lowest}"
    by_rule = books[0].record.state(name, dict[str, dict[str, list[Cell]]])
    posting: list[tuple[Person, Cell]] = []
    for standing in (standing for standing in standings if standing.status == "graded"):
        person, mark = standing.person, column.scaled(standing.total or 0, 100)
        account, shown = column.account(person), column.shown(person)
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
        absent = [
            t
            for i, t in enumerate(titles)
            if standing.cells[i] == 0 and not (i in standing.grades and standing.grades[i].page)
        ]
        notes = [f"Nothing handed in for {title}." for title in absent]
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


def _books(folders: Sequence[Path], stack: ExitStack, notices: list[str]) -> list[Gradebook]:
    """Each folder's grades, brought up to date, and written there if that changed them."""
    books = []
    for folder in folders:
        record = stack.enter_context(open_record(folder))
        revision = record.revision
        with refreshed(record) as (book, course):
            if record.revision != revision:
                show(f"Marks that changed in {folder}", publish(book, course.exercises, []).changed)
            notices += [f"{folder}: {notice}" for notice in course.notices]
        books.append(book)
    return books


def _obstacle(request: Request, books: Sequence[Gradebook], last: Record, column: Column) -> str:
    """Why the totals may not go to the platform, if so."""
    titles = [title for book in books for title in book.record.settings.titles]
    listed = {c.title.casefold() for c in column.platform.columns(column.roster)}
    for folder, results in () if request.column else neighbours(last.root, titles):
        if results["title"].casefold() in listed:
            return f"{folder} is left out. Give it too, or name the total's column with --column"
    written = last.state("term files", dict[str, str]).get(str(request.out.resolve()))
    with suppress(InputError, IndexError):
        if written and any(changed_rows(last.fetch(written), read_bytes(request.out))):
            return f"{request.out} was edited, which changes no total. Change a folder's marks"
    if column.index is None:
        return ""
    if request.roster:
        deadlines = [book.assignment.due for book in books]
        return staleness(request.roster.stat().st_mtime, time.time(), deadlines)
    return staleness_of(last.settings)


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
    files: dict[Path, str | None] = {out.with_name(f"{out.stem}_{n}.csv"): None for n in PLATFORMS}
    with ExitStack() as stack:
        books = _books(folders, stack, notices)
        last = next((b.record for b in books[::-1] if b.record.settings.roster), books[0].record)
        roster = keep_export(request.roster, books) if request.roster else last.roster
        notices += (
            encoding_notice(request.roster, roster.guessed) if request.roster and roster else []
        )
        standings = _add_up(request, books, roster)
        column = find_column(roster, request.column or "Term total", 100, for_term=True)
        if isinstance(column, Column):
            column = _obstacle(request, books, last, column) or column
        if isinstance(column, str):
            notices.append(f"There is no import file: {column}.")
        elif posting := _posting(request, books, column, standings):
            files[out.with_name(f"{out.stem}_{column.platform.name}.csv")] = column.import_file(
                posting
            )
            for book in books:
                with book.record.transaction():
                    notices += note_export(book.record, column, posting)
                book.record.back_up()
        files[out] = table = MARK + as_csv(_table(books, standings))
        with last.transaction():
            stored = {str(out.resolve()): last.store(table.encode(errors="replace"))}
            last.remember("term files", last.state("term files", dict[str, str]) | stored)
    stuck = [book.record.root / name for book in books for name in book.record.folder.stuck]
    for path, text in files.items():
        stuck.append(path)
        with suppress(PermissionError):  # on Windows, a spreadsheet has it open
            _write(path, text)
            stuck.pop()
    written = [str(path) for path, text in files.items() if text and path not in stuck]
    print(f"Wrote {', '.join(written)}")
    left_out = [s for s in standings if s.status not in ("graded", "pending")]
    show("In no import file", [f"{s.person.name} ({s.status})" for s in left_out])
    warn(notices)
    show_holds(
        ((s.person.name, hold) for s in standings if s.is_enrolled for hold in s.holds), str(out)
    )
    if stuck:
        raise out_of_date(stuck)
