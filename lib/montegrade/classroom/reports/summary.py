"""What a command prints when the grades have been written. It ends with who is held, and why."""

from __future__ import annotations

import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

from montegrade.classroom.people.directory import told_apart
from montegrade.classroom.record.folder import out_of_date
from montegrade.classroom.reports.publishing import Published
from montegrade.classroom.scores.gradebook import Gradebook
from montegrade.classroom.scores.holds import CAUSES, Hold
from montegrade.classroom.scores.totals import Grade
from montegrade.core.errors import printable

__all__: list[str] = []

MOST = 20  # names on a line, and lines for a cause


def _listed(names: Sequence[str]) -> str:
    shown = "; ".join(printable(name, 200).replace("\n", " ") for name in names[:MOST])
    return shown + f"; and {len(names) - MOST} more" * (len(names) > MOST)


def show(label: str, names: Sequence[str]) -> None:
    if names:
        print(f"{label} ({len(names)}): {_listed(names)}")


def warn(notices: Iterable[str]) -> None:
    for notice in dict.fromkeys(notices):
        print(f"Notice: {printable(notice, 2000)}", file=sys.stderr)


def show_holds(held: Iterable[tuple[str, Hold]], where: str) -> None:
    """Print students' names and holds, by cause, with the step that settles each."""
    causes: dict[str, dict[Hold, list[str]]] = {cause: defaultdict(list) for cause in CAUSES}
    for name, hold in held:
        causes[hold.cause][hold].append(name)
    for cause, holds in causes.items():
        if not holds:
            continue
        students = reduce(or_, map(Counter, holds.values()))  # two may have one name
        print(f"\nHeld ({students.total()}): {CAUSES[cause].what}.")
        for hold, names in list(holds.items())[:MOST]:
            print(f"  {_listed(names)}: {printable(hold.note, 500)}")
        if len(holds) > MOST:
            print(f"  The others are in {where}.")
        print(f"  -> {next(iter(holds)).step}")


def summarise(book: Gradebook, done: Published) -> None:
    """Raises InputError, having said all else, if a file could not be replaced."""

    names = told_apart([grade.student.person for grade in book.grades if not grade.student.doubt])

    def name(grade: Grade) -> str:
        return names.get(grade.student.person, grade.student.person.name)

    def having(status: str) -> list[str]:
        return [name(grade) for grade in book.grades if grade.status == status and not grade.holds]

    record, column, notices = book.record, book.column, done.notices
    show("Marks that changed", done.changed)
    show("Missing", having("missing"))
    show("Excused", having("excused"))
    show("Late", [name(grade) for grade in book.grades if grade.late.days])
    show("With files for a marker to read", [name(g) for g in book.grades if g.others])
    print(f"Wrote {', '.join(done.names)} and feedback/ in {record.root}")
    if book.no_file:
        notices.append(f"There is no import file: {book.no_file}.")
    elif record.exports and book.posting():
        notices += [
            "If marks were changed on the platform after its export was made, give a fresh one as "
            "--roster before you upload."
        ] * (record.settings.roster_given < record.opened)
    if column and not column.platform.can_excuse and having("excused"):
        notices.append(f"The import cannot excuse. Do it by hand for {_listed(having('excused'))}.")
    above = [name(g) for g in book.grades if (g.total or 0) > book.assignment.possible]
    if column and not column.platform.can_exceed and above:
        notices.append(f"The import takes no bonus, so it has full marks for {_listed(above)}.")
    shown = {hold.note for grade in book.grades for hold in grade.holds}
    notices += [p.note for p in book.problems if p.note not in shown and not p.when]
    warn([*notices, *(f"An extension is not used: {why}" for why in book.unused_extensions)])
    for status in "doubtful", "not on roster":
        doubts = [
            (g.student.submissions[0], g.student.doubt) for g in book.grades if g.status == status
        ]
        guesses = [
            f"{s.label} (perhaps {' or '.join(map(str, d.suggestions[:3]))})"
            if d and d.suggestions
            else s.label
            for s, d in doubts
        ]
        show(status.capitalize(), guesses)
    if having("doubtful") or having("not on roster"):
        print(f"  -> Say whose they are in {record.root / 'matches.csv'}.")
    show_holds(((name(g), hold) for g in book.grades for hold in g.holds), "grades.csv")
    if record.folder.stuck:
        raise out_of_date([record.root / name for name in sorted(record.folder.stuck)])
