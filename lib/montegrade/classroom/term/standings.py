"""Each student's assignments side by side, and what only that can show to be in doubt."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, product

from montegrade.classroom.people.directory import Directory, Person, words
from montegrade.classroom.platforms.base import Cell, Roster
from montegrade.classroom.record.folder import digest
from montegrade.classroom.scores.gradebook import Gradebook
from montegrade.classroom.scores.holds import TERM_CAUSES, Hold
from montegrade.classroom.scores.lateness import Lateness
from montegrade.classroom.scores.settling import Accepted
from montegrade.classroom.scores.totals import Grade, add_up
from montegrade.classroom.term.absences import Absences
from montegrade.classroom.term.later_exports import later_export
from montegrade.classroom.term.weights import weighted_total

__all__: list[str] = []


@dataclass
class Standing:
    person: Person
    is_enrolled: bool = True
    grades: dict[int, Grade] = field(default_factory=dict)  # by the assignment's position
    holds: list[Hold] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)  # a percentage, "excused" or "pending"
    total: float | None = None
    dropped: list[int] = field(default_factory=list)

    def is_named_in(self, accepted: Accepted, cause: str) -> bool:
        lists = [words[1:] for words in accepted if words[0] == cause]
        return any(not names or any(map(Directory([self.person]).typed, names)) for names in lists)

    def add_up(self, books: Sequence[Gradebook], weights: Sequence[float], drop: int) -> None:
        droppable = [index for index, book in enumerate(books) if not book.assignment.exam]
        shares = [None if isinstance(cell, str) else cell / 100 for cell in self.cells]
        if not self.holds:
            self.total, self.dropped = weighted_total(shares, weights, droppable, drop)

    @property
    def absences(self) -> list[int]:
        """The assignments that count as 0, since nothing was handed in."""
        handed_in = {i for i, grade in self.grades.items() if grade.page or grade.kept != ""}
        return [i for i, cell in enumerate(self.cells) if cell == 0 and i not in handed_in]

    @property
    def status(self) -> str:
        if not self.is_enrolled:
            return "not on roster"
        if self.holds:
            return "pending"
        if self.total is None:
            return "excused"
        return "graded" if any(g.page or g.kept != "" for g in self.grades.values()) else "missing"


def _joined(books: Sequence[Gradebook], people: Sequence[Person] | None) -> list[Standing]:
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
                standings[person].holds.append(Hold("namesake", note))
    return sorted(standings.values(), key=lambda s: (words(s.person.name), str(s.person)))


def _holds(
    grade: Grade, book: Gradebook, others: Iterable[tuple[Gradebook, Grade]]
) -> Iterator[Hold]:
    """What the gate holds in one assignment, and what matters only to a term."""
    yield from grade.holds
    for near, its in others if grade.penalty else ():
        extension, due = near.extensions.get(its.student), book.assignment.due
        may_fit = its.has_work and extension and due and extension > due
        if may_fit and add_up(near.marks, its.student, None).late == Lateness():
            yield Hold("unused", f"Their unused extension in {near.record.root} may be for it.")
    is_noted = grade.student in book.extensions or book.remarks.kept.get(grade.student.handle)
    if is_noted and grade.status == "excused" and book.assignment.exam:
        yield Hold("deferred", "There is an extension or a note on them.")
    if grade.late.is_left_to_canvas and grade.kept == "" and not grade.is_excused:
        yield Hold("deducted", "It is LATE.")


def _second_accounts(standings: Sequence[Standing]) -> Iterator[tuple[Standing, Hold]]:
    """Two of one name who both have work, and never for the same assignment, may be one."""
    named = defaultdict(list)
    for standing in standings:
        if done := {index for index, grade in standing.grades.items() if grade.has_work}:
            named[tuple(words(standing.person.name))].append((standing, done))
    for (a, first), (b, second) in (p for same in named.values() for p in combinations(same, 2)):
        for standing in (a, b) if first.isdisjoint(second) else ():
            yield standing, Hold("accounts", f"{a.person} and {b.person} take turns.")


def standings_of(
    books: Sequence[Gradebook], roster: Roster | None, doubts: Sequence[Hold], accepted: Accepted
) -> list[Standing]:
    """`doubts` are of every total. What is `accepted` is remembered, for as long as its note."""
    standings = _joined(books, roster.people if roster else None)
    passed = {fact for book in books for fact in book.record.state("term accepted", set[str])}

    def stands(standing: Standing, hold: Hold) -> bool:
        fact = digest([standing.person.identity, hold])
        if hold.cause in TERM_CAUSES and standing.is_named_in(accepted, hold.cause):
            passed.add(fact)
        return fact not in passed

    for index, book in enumerate(books):
        later, absences = later_export(book, books), Absences(book, books)
        has_strangers = any(not s.is_enrolled and index in s.grades for s in standings)
        for standing in standings:
            grade = standing.grades.get(index)
            others = ((books[i], its) for i, its in standing.grades.items() if i != index)
            holds = list(_holds(grade, book, others)) if grade else []
            if grade is None and (book.marks.is_listed or has_strangers):
                holds.append(Hold("unlisted", "They are not on its roster."))
            if grade is None or (grade.status == "missing" and not grade.holds):
                holds += absences.holds(grade, standing.grades)
            if grade and later and not grade.holds:
                holds += later.holds(standing.person, grade, book)
            holds = [Hold(cause, f"{book.record.root}: {note}") for cause, note in holds]
            standing.holds += (holds := [hold for hold in holds if stands(standing, hold)])
            share = round(100 * (grade.total or 0) / book.assignment.possible, 6) if grade else 0
            is_excused = grade and grade.status == "excused"
            standing.cells.append("pending" if holds else "excused" if is_excused else share)
    for standing, hold in [*_second_accounts(standings), *product(standings, doubts)]:
        standing.holds += [hold] * stands(standing, hold)
    for record in (book.record for book in books):
        with record.transaction():
            record.remember("term accepted", passed)
    return standings
