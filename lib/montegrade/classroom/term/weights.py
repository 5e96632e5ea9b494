"""How much each assignment counts."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from montegrade.classroom.platforms import columns_in
from montegrade.classroom.platforms.base import Column, Roster
from montegrade.classroom.record.folder import neighbours
from montegrade.classroom.remarks import phrases
from montegrade.classroom.remarks.announced import in_words
from montegrade.classroom.scores.gradebook import Gradebook, column_of
from montegrade.core.errors import InputError

__all__: list[str] = []

_NUMBER = re.compile(r"\d{1,3}$")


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


def checked_weights(
    books: Sequence[Gradebook], given: Sequence[float] | None, drop: int
) -> Sequence[float]:
    for book in (book for book in books if not book.assignment.possible):
        raise InputError(f"{book.record.root} is worth no points, so it can have no weight")
    for a, b in combinations((book for book in books if book.assignment.file), 2):
        if (a.assignment.title, a.assignment.names) == (b.assignment.title, b.assignment.names):
            raise InputError(
                f"{a.record.root} and {b.record.root} hold the same assignment, "
                f"{a.assignment.title!r}; give one that has all of its work, or mend a title"
            )
    weights = given or [1] * len(books)
    for index, book in enumerate(books) if len(books) > 1 and (drop or not given) else ():
        others = [w for i, w in enumerate(weights) if i != index and not books[i].assignment.exam]
        is_heavy = weights[index] > 2 * max(others, default=weights[index])
        named = f"{book.assignment.title} {book.assignment.file}"
        if book.assignment.is_kind_unsaid and (is_heavy or phrases.EXAM.search(named)):
            raise InputError(
                f"{book.assignment.title!r} would count as a homework. Put `exam = true`, or "
                f"`exam = false`, at the top of {book.assignment.file}.toml"
            )
    exams = sum(book.assignment.exam for book in books)
    if not given and 0 < exams < len(books):
        raise InputError("say with --weights how much the exam counts, giving one for each folder")
    if drop and drop >= len(books) - exams:
        raise InputError(
            f"cannot drop {drop} of {len(books) - exams} assignments (exams are never dropped)"
        )
    return weights


def _left_out(books: Sequence[Gradebook], export: Roster) -> Iterator[str]:
    """What counts on the platform and not here, or the reverse."""
    columns = columns_in(export)
    listed = {column.title.casefold() for column in columns}
    titles = [title for book in books for title in (book.title, *book.record.settings.titles)]
    for folder, results in neighbours(books[-1].record.root, titles):
        if results["title"].casefold() in listed or export.layout.platform == "moodle":
            yield f"{folder} is left out."
    series = {_NUMBER.sub("", title).casefold() for title in titles}
    last = max((int(n) for title in titles for n in _NUMBER.findall(title)), default=math.inf)
    for column in (c for c in columns if _NUMBER.sub("", c.title).casefold() in series):
        is_later = any(int(n) > last for n in _NUMBER.findall(column.title))
        if is_later and len(column.marks()) > len(export.people) / 2:
            yield f"{column.title} has marks on the platform, and is left out."
    keys = {book.record.settings.column_key for book in books}
    for column in (column for column in columns if column.key in keys and not column.maximum):
        yield f"{column.title} is now worth nothing on the platform."


def doubts_of_weights(
    books: Sequence[Gradebook], weights: Sequence[float], roster: Roster | None
) -> Iterator[str]:
    """Where they look mistyped, or differ from those that an assignment or the export states."""
    if min(weights) < 1 and max(weights) > max(1, 20 * min(weights)):
        yield "They mix fractions with percentages."
    yield from _left_out(books, roster) if roster and roster.layout.platform else ()
    shares = [100 * weight / sum(weights) for weight in weights]
    for book, share in zip(books, shares, strict=True):
        for said in phrases.WEIGHT.findall(in_words(book.record)) if len(books) > 1 else ():
            if abs(float(said) - share) > 1:
                yield f"{book.title} would be {share:.3g}%, and its file says {said}%."
    columns = (column_of(book.record, roster) for book in books)
    stated = [column.weight if isinstance(column, Column) else None for column in columns]
    for a, b in combinations(range(len(books)), 2):
        would = f"{books[a].title} would be {shares[a]:.3g}% and {books[b].title} {shares[b]:.3g}%"
        if books[a].assignment.exam and not books[b].assignment.exam and shares[a] < shares[b]:
            yield f"{would}, though the first is an exam."
        (x, its), (y, other) = stated[a] or (0, ""), stated[b] or (0, "")
        is_set = x and y and x != y and its == other  # equal weights are only the default
        if is_set and not math.isclose(shares[a] * y, shares[b] * x, rel_tol=0.03):
            yield f"{would}, and the export weighs them {x:g} to {y:g}."
