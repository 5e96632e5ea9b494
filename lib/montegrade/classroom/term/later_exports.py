"""What exports that are newer than a folder's own show of its assignment."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from montegrade.classroom.people.directory import Directory, Person, words
from montegrade.classroom.people.roster import parse_roster
from montegrade.classroom.platforms.base import Cell, Column, Roster
from montegrade.classroom.record.entries import now
from montegrade.classroom.reports.summary import warn
from montegrade.classroom.scores.gradebook import Gradebook, column_of
from montegrade.classroom.scores.holds import Hold
from montegrade.classroom.scores.totals import Grade
from montegrade.classroom.scores.uploads import cleared, uploads_shown

__all__: list[str] = []


class Later:
    """An assignment's column in an export that is newer than its folder's."""

    def __init__(self, column: Column, book: Gradebook) -> None:
        self.column, self.directory = column, Directory(column.roster.people)
        self.uploads = uploads_shown(book.record.exports, column)
        self.cleared = cleared(book.record.exports, column, now()).keys() - book.cleared.keys()

    def get(self, person: Person) -> Person | None:
        found = list(self.directory.same_as(person))
        return found[0] if len(found) == 1 else None

    def holds(self, listed: Person, grade: Grade, book: Gradebook) -> Iterator[Hold]:
        """Where it shows a mark that is not ours, or work that is not on record."""
        if not (person := self.get(listed)):
            return
        column, own = self.column, grade.student.person
        account, cell, shown = column.account(own), column.cell(person), column.shown(person)
        known: list[Cell | None] = [book.shown(grade)]
        if grade.kept == "":
            known += ["", grade.cell(column, book.assignment.possible), *book.ours.get(account, [])]
        is_cleared = grade.has_work and not grade.is_excused and account in self.cleared
        is_again = shown != "" and cell != (book.column.cell(own) if book.column else "")
        if not book.has_handed_in_again(grade.student):
            is_again |= grade.student.was_filed_before(self.uploads.get(account, ""))
        is_waiting = column.platform.awaits_mark(cell) and (not grade.page or is_again)
        has_moved = person.state and (person.submitted, person.due) != (own.submitted, own.due)
        if shown not in known or (is_cleared and not cell):
            yield Hold("export", f"A later export holds {cell or 'no mark'}.")
        elif is_waiting or has_moved:
            what = cell or f"{person.submitted} {person.due}".strip()
            yield Hold("export", f"A later export has other work, or another deadline: {what}.")


def _by_its_marks(book: Gradebook, books: Sequence[Gradebook], roster: Roster) -> Later | None:
    """Under another name, an assignment's column is the one that has most of its marks."""
    if not book.column:
        return None
    later, possible = (
        Later(replace(book.column, roster=roster, index=None), book),
        book.assignment.possible,
    )
    found = ((later.get(g.student.person), g) for g in book.grades if g.status == "graded")
    ours = [(person, grade.cell(book.column, possible)) for person, grade in found if person]
    others = [" ".join(["", *words(b.title), ""]) for b in books if b is not book]
    counts = {
        index: sum(replace(later.column, index=index).shown(p) == cell for p, cell in ours)
        for index, heading in enumerate(roster.header)
        if not any(title in " ".join(["", *words(heading), ""]) for title in others)
    }
    best = max(counts, key=counts.__getitem__, default=None)
    later.column = replace(later.column, index=best)
    return later if best is not None and 2 * counts[best] >= max(1, len(ours)) else None


def later_export(book: Gradebook, books: Sequence[Gradebook]) -> Later | None:
    """The newest export to have this assignment: another folder's, or one given for a term."""

    def participants(roster: Roster | None) -> set[str]:
        return {person.moodle_id for person in roster.people} - {""} if roster else set()

    record = book.record
    exports = [(b.record.settings.roster_since, b.record.roster) for b in books]
    exports += [
        (when, parse_roster(record.fetch(stored), "the term's roster"))
        for stored, when in record.state("term exports", dict[str, str]).items()
        if when > record.settings.roster_since
    ]
    exports.sort(key=lambda export: export[0], reverse=True)
    rosters = [r for when, r in exports if r and when > record.settings.roster_since]
    # A worksheet is for one assignment, which only its participants' numbers tell.
    for roster in [roster for roster in rosters if participants(roster)]:
        its = [b for b in books if participants(roster) & participants(b.record.roster)]
        if its[-1:] != [book] or any(roster is b.record.roster for b in books):
            rosters.remove(roster)
    for roster in rosters:
        item = book.column and book.column.platform.in_gradebook(book.column, roster, book.title)
        if isinstance(column := item or column_of(record, roster), Column):
            return Later(column, book)
        if renamed := _by_its_marks(book, books, roster):
            return renamed
    if rosters and book.column:
        warn([f"No later export has a column for {book.title}, so its marks are not compared."])
    return None


def keep_export(data: bytes, books: Sequence[Gradebook]) -> None:
    """What a term's export shows must hold a total in the next run too."""
    for record in (book.record for book in books):
        with record.transaction():
            given = record.state("term exports", dict[str, str])
            record.remember("term exports", given | {record.store(data): now()})
