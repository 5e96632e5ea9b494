"""Split the unmarked answers among markers, and write each one's pack."""

from __future__ import annotations

import dataclasses
import json
import os
import secrets
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from montegrade.classroom.marking import notebooks
from montegrade.classroom.marking.packs import FORMAT, SHARED, SUFFIX, Pack
from montegrade.classroom.marking.piles import Script, scripts_of
from montegrade.classroom.marking.work import Places
from montegrade.classroom.people.matching import file_stem
from montegrade.classroom.platforms.base import Sender
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import File, Mark, Submission
from montegrade.classroom.record.folder import Folder
from montegrade.classroom.record.opening import open_record
from montegrade.classroom.refresh import refreshed
from montegrade.classroom.reports.summary import warn
from montegrade.classroom.scores.marks import Marks
from montegrade.core.errors import InputError
from montegrade.course.assignments import Assignment, Question

__all__: list[str] = []

# By question and script, a blank mark for each student: the work and maximum as they were shared,
# under the id of the mark that then stood.
Stubs = dict[str, dict[str, list[Mark]]]


class Answer(NamedTuple):
    question: Question
    script: Script


def stubs_of(record: Record, pack: str) -> Stubs | None:
    stored = record.state("packs", dict[str, str]).get(pack)
    return msgspec.convert(record.load(stored), Stubs) if stored else None


def _unmarked(marks: Marks) -> list[Answer]:
    """Those that wait for a person. A check that failed, or a conflict, is the lecturer's."""
    found = []
    scripts = [s for s in scripts_of(marks).values() if s.submissions]
    for question in marks.assignment.questions:
        for script in (script for script in scripts if not script.is_excused(marks)):
            scores = [marks.score(student, question) for student in script.students]
            is_disputed = any(score.mark and score.mark.disputes for score in scores)
            is_for_a_person = question.prompt or not scores[0].submission
            if is_for_a_person and not is_disputed and any(s.points is None for s in scores):
                found.append(Answer(question, script))
    return found


def _split(answers: list[Answer], count: int, by: str) -> list[list[Answer]]:
    """Whole questions or scripts, evenly. Questions are cut only if there are too few."""
    groups = defaultdict(list)
    for answer in answers:
        groups[answer.question.name if by == "question" else answer.script.key].append(answer)
    pieces = dict.fromkeys(groups, 1)
    while by == "question" and sum(pieces.values()) < count:
        pieces[max(groups, key=lambda name: len(groups[name]) / pieces[name])] += 1
    lots = [groups[name][first::step] for name, step in pieces.items() for first in range(step)]
    shares: list[list[Answer]] = [[] for _ in range(count)]
    for lot in sorted(lots, key=len, reverse=True):
        min(shares, key=len).extend(lot)
    return shares


def _files(marks: Marks, script: Script, questions: list[Question], pack: Record) -> list[File]:
    """Scans whole, and of a notebook only these answers, unless one of them was not found."""
    results = [marks.score(script.students[0], question).result for question in questions]
    are_found, files = all(result and result.attempted for result in results), []
    for number, file in enumerate(script.files, 1):
        data = marks.record.fetch(file.digest) if file.digest else b""
        if file.is_read and are_found:
            cells = notebooks.section(data, marks.assignment, [q.name for q in questions])
            notebook = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
            data = json.dumps(notebook).encode() if cells else b""
        suffix = PurePosixPath(file.name).suffix.lower()
        name = f"file {number}{suffix if len(suffix) < 7 else ''}"  # its own may be the student's
        problem = "This file could not be read." * bool(file.problem)
        files.append(File(name, pack.store(data) if data else "", file.is_read, problem))
    return files


def _add_script(marks: Marks, script: Script, questions: list[Question], pack: Record) -> None:
    files, key = tuple(_files(marks, script, questions, pack)), script.key
    pack.add(Submission(key, script.code, Sender(script.code), files=files, work=key))
    for question in questions:
        if result := marks.score(script.students[0], question).result:
            pack.store(marks.record.fetch(result.details))
            pack.add(replace(result, submission=key, basis="", rival=""))


def _places(places: Places, answers: list[Answer]) -> Places:
    files = {file.digest for _, script in answers for file in script.files}
    theirs = Places(turns={p: turn for p, turn in places.turns.items() if p.split("/")[0] in files})
    for question, script in answers:
        if page := places.answers.get(question.name, {}).get(script.key):
            theirs.answers.setdefault(question.name, {})[script.key] = page
    return theirs


def _fill(marks: Marks, answers: list[Answer], label: Pack, pack: Record) -> None:
    asked = [q for q in marks.assignment.questions if q.name in label.answers]
    questions = tuple(dataclasses.replace(question, rubric=()) for question in asked)
    pack.configure(assignment=Assignment(marks.assignment.title, questions), seed=0)
    pack.remember("pack", label)
    pack.add(*(replace(line, source=SHARED) for q in asked for line in marks.rubric(q)))
    scripts = {script.key: script for _, script in answers}
    for key, script in scripts.items():
        _add_script(marks, script, [q for q in asked if key in label.answers[q.name]], pack)
    inside = Marks(pack)
    theirs = scripts_of(inside, is_pack=True)
    for question, script in answers:  # a comment that waits for its mark is not to be lost
        mark = marks.score(script.students[0], question).mark
        if mark and mark.comment and mark.points is None:
            student = theirs[script.key].students[0]
            inside.give(student, question, None, mark.comment, who=mark.who, source=SHARED)
    pack.remember("places", _places(marks.record.state("places", Places), answers))


def _stubs(marks: Marks, answers: list[Answer]) -> Stubs:
    stubs: Stubs = defaultdict(lambda: defaultdict(list))
    for question, script in answers:
        for student in script.students:
            score = marks.score(student, question)
            name = score.mark.id if score.mark else ""
            stubs[question.name][script.key].append(
                Mark(id=name, points=None, **marks.basis(student, score))
            )
    return stubs


def _write(marks: Marks, marker: str, answers: list[Answer], path: Path) -> None:
    with (record := marks.record).transaction():
        stubs = _stubs(marks, answers)
    keys = {name: sorted(scripts) for name, scripts in stubs.items()}  # in no order of names
    label = Pack(FORMAT, secrets.token_hex(8), marker, keys)
    (partial := path.with_name(f".{path.name}.partial")).unlink(missing_ok=True)
    with closing(Record(Folder(path.parent), partial, is_new=True)) as pack, pack.transaction():
        _fill(marks, answers, label, pack)
    with record.transaction():
        stored = record.store(msgspec.to_builtins(stubs))
        record.remember("packs", record.state("packs", dict[str, str]) | {label.id: stored})
    os.replace(partial, path)


def _paths(markers: Sequence[str], out: Path) -> list[Path]:
    paths = [out / f"{file_stem(marker)}{SUFFIX}" for marker in markers]
    if not all(markers) or len({path.name.casefold() for path in paths}) < len(paths):
        raise InputError("--markers needs a different name for each marker")
    if any("," in marker for marker in markers):
        raise InputError("--markers takes names with spaces between them, and no commas")
    if out.is_file():
        raise InputError(f"{out} is a file; the packs need a folder")
    for path in (path for path in paths if path.exists()):
        raise InputError(f"{path} exists, and may hold marks. Choose another --out.")
    return paths


def share(root: Path, markers: Sequence[str], out: Path, by: str) -> None:
    markers = [" ".join(marker.split()) for marker in markers]
    paths = _paths(markers, out)
    with open_record(root) as record, refreshed(record) as (book, course):
        if not (answers := _unmarked(book.marks)):
            raise InputError(f"no answer in {root} waits for a marker")
        earlier = [stubs_of(record, pack) or {} for pack in record.state("packs", dict[str, str])]
        again = sum(any(s.key in e.get(q.name, ()) for e in earlier) for q, s in answers)
        if not out.exists():
            out.mkdir(parents=True)
            (out / ".gitignore").write_text("# Students' work and marks stay out of git.\n*\n")
        for marker, path, lot in zip(markers, paths, _split(answers, len(paths), by), strict=True):
            if not lot:
                print(f"Nothing is left for {marker}.")
                continue
            _write(book.marks, marker, lot, path)
            names = ", ".join(dict.fromkeys(question.name for question, _ in lot))
            print(f"{path}: {len(lot)} to mark, in {names} ({path.stat().st_size / 1e6:.1f} MB)")
        record.back_up()
    twice = f"{again} of these answers are in earlier packs too. Marks that differ will be held."
    warn([*course.notices, *[twice] * bool(again)])
    print("Each marker runs `montebook mark` on their pack, and sends the same file back.")
