"""Find what the exports, loose files and the assignment file say of a student, and keep it."""

from __future__ import annotations

import html
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import Flag, auto

from montegrade.classroom.people.directory import Directory, Person, words
from montegrade.classroom.platforms import columns_in
from montegrade.classroom.platforms.base import Roster
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import Settings
from montegrade.classroom.record.folder import UPLOADS
from montegrade.classroom.remarks import phrases
from montegrade.classroom.scores.lateness import possible_deadlines
from montegrade.classroom.scores.marks import Marks
from montegrade.classroom.submissions.archives import Entry, file_entry
from montegrade.classroom.tables import MAX_BYTES, clean
from montegrade.core.errors import InputError
from montegrade.core.text import decode_text

__all__: list[str] = []


class On(Flag):
    """What a remark may bear on."""

    MISSING = auto()  # nothing handed in
    LATE = auto()  # a penalty
    UNEXTENDED = auto()  # a penalty, with no extension
    FAILED = auto()  # a check that is not passed
    LONG = auto()  # an extension of over four weeks
    ANY = auto()


Kept = dict[str, dict[str, int]]  # by a student's handle, each remark and the value of its `On`
Found = Iterator[tuple[Person, str, On]]

_AROUND_TITLE = re.compile(r"^\w+: | \((?:\d+|Real|Percentage|Punkte)\)$|(?:[\[|]| Points Grade).*")
_FILE = "The assignment file"
_DERIVED = "grades.csv", "doubtful.csv", "report.html", *UPLOADS
_PLAIN = (".txt", ".md", ".csv", ".tsv", ".htm", ".html", ".eml")


def _loose_texts(record: Record, entries: Sequence[Entry]) -> list[tuple[str, str]]:
    """The name and text of the files that nothing reads: a download's, and the output folder's."""
    loose = record.state("loose", dict[str, str])
    ours = {"marks.csv", "matches.csv", "rubric.csv", *_DERIVED}
    others = (path for path in record.root.iterdir() if path.is_file() and path.name not in ours)
    for entry in [*entries, *(file_entry(path, (record.root.name, path.name)) for path in others)]:
        with suppress(InputError):
            if entry.name.lower().endswith(_PLAIN):
                loose[record.store(decode_text(entry.read()[:MAX_BYTES]))] = entry.name
    record.remember("loose", loose)
    return [(name, record.load(stored)) for stored, name in loose.items()]


def _in_other_columns(roster: Roster, settings: Settings) -> Found:
    """A make-up, or a box for late work, has a column in which only a few have anything."""
    known = {index for found in roster.layout.columns.values() for index in found}
    titles = filter(None, [*settings.titles, settings.column])
    spelled = [f" {' '.join(words(title))} " for title in titles]
    known |= {c.index for c in columns_in(roster) if c.key == settings.column_key and c.index}
    for index, heading in enumerate(roster.header):
        cells = {p: cell for p in roster.people if (cell := clean(p.cells[index]).strip("-"))}
        title = f" {' '.join(words(_AROUND_TITLE.sub('', heading)))} "
        is_akin = any(re.search(rf"{its}(?!\d)", title) for its in spelled)
        is_rare = 8 * len(cells) <= len(roster.people) and not re.search(r"\d $", title)
        may_be = roster.layout.platform and (is_rare or phrases.SECOND_CHANCE.search(title))
        is_other = index not in known and title not in spelled
        if (is_akin or may_be) and is_other and len(cells) <= len(roster.people) / 2:
            for person, cell in cells.items():
                yield person, f"The export has {heading}: {cell}", On.ANY if is_akin else On.MISSING


def _in_roster(roster: Roster) -> Found:
    """Words or dates in a column that is for notes, or in which most rows agree or have nothing."""
    known = {index for found in roster.layout.columns.values() for index in found}
    marked = {column.index for column in columns_in(roster) if column.maximum}
    for index, heading in enumerate(roster.header):
        cells = [clean(person.cells[index]).strip("-") for person in roster.people]
        ((usual, count),) = Counter(cells).most_common(1)
        is_sparse = cells.count("") >= len(cells) / 2
        is_for_notes = bool(phrases.FOR_NOTES.search(heading))
        if index in known | marked or not (is_for_notes or is_sparse or count > len(cells) / 2):
            continue
        for person, cell in zip(roster.people, cells, strict=True):
            is_date = re.search(r"\d[-/.]\d+[-/.]\d|\d:\d\d", cell)
            is_told = is_for_notes or is_date or (is_sparse and re.search(r"[^\W\d]{3}", cell))
            if cell and is_told and not (cell == usual and count > max(1, len(cells) / 2)):
                bearing = On.ANY if phrases.ON_MARKS.search(cell) else On.MISSING | On.LATE
                yield person, f"The roster has {heading}: {cell}", bearing


def _named(line: str, directory: Directory) -> set[Person]:
    pieces = [line, *re.split(r"[=:,;\t]", line)[:8]]
    return {person for piece in pieces for person in directory.fitting(piece[:200].strip(' #"'))}


def _in_text(source: str, text: str, directory: Directory, bearing: On) -> Found:
    """The lines that name someone. An index names all who handed in, each above any comment."""
    is_index = source.lower().startswith("index.htm")
    text = html.unescape(re.sub(r"<[^<>]*>", "\n", text)) if ".htm" in source.lower() else text
    passages: list[tuple[set[Person], list[str]]] = []
    for line in filter(None, map(str.strip, text.splitlines())):
        if named := _named(line, directory):
            passages.append((named, [line]))
        elif is_index and passages:
            passages[-1][1].append(line)
    everyone = {person for named, _ in passages for person in named}
    if not is_index and len(everyone) >= max(2, 0.8 * len(directory.people)):
        return  # it is a list of the class
    for named, lines in passages:
        for person in named:
            if not is_index:
                yield person, f"{source} has: {lines[0]}", On.ANY if len(named) > 1 else bearing
                continue
            yield person, f"{source} lists them", On.MISSING
            for rest in re.split(r"Comments?:", " ".join(lines))[1:]:
                if comment := rest.partition("Submitted:")[0].strip():
                    yield person, f"They wrote: {comment}", On.LATE | On.FAILED


def _extended(marks: Marks) -> Found:
    """A file from before an extension was given may yet take the place of one that has it."""
    assignment = marks.assignment
    for who, time in assignment.extensions.items():
        for student in marks.register.find(who)[0]:
            yield student.person, f"They had an extension, to {time:%Y-%m-%d}", On.UNEXTENDED
    for person in (student.person for student in marks.students if student.person.due):
        if (due := assignment.due) and possible_deadlines(due, None, person.due) != [due]:
            yield person, f"A roster gave them until {person.due}", On.UNEXTENDED


def note_remarks(marks: Marks, later: Roster | None = None, loose: Sequence[Entry] = ()) -> None:
    """A remark outlasts its export. One in the assignment file ends when it is deleted."""
    record, rows = marks.record, marks.register.rows
    directory, before = Directory(list(rows)), record.state("remarks", Kept)
    found = list(_extended(marks))
    for roster in filter(None, [record.roster, later]):
        found += [*_in_roster(roster), *_in_other_columns(roster, record.settings)]
    for source, text in _loose_texts(record, loose):
        found += _in_text(source, text, directory, On.ANY)
    comments = record.state("comments", str)
    found += _in_text(_FILE, comments, directory, On.MISSING | On.LATE | On.LONG)
    for line in record.state("extensions beside", list[str]):
        meant = marks.register.find(line.partition(" = ")[0])[0]
        found += [(s.person, f"{_FILE} lacks the extension {line}", On.UNEXTENDED) for s in meant]
    kept: Kept = defaultdict(dict)
    for handle, remarks in before.items():
        kept[handle] |= {text: on for text, on in remarks.items() if not text.startswith(_FILE)}
    for person, remark, on in found:
        if not phrases.names_another(remark.partition(": ")[2], marks.assignment):
            for student in (s for same in directory.same_as(person) for s in rows[same]):
                kept[student.handle][remark[:200]] = on.value
    record.remember("remarks", kept, affects_grades=kept != before)
