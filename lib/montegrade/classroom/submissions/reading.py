"""Read the files of one submission, within limits."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from montegrade.classroom.platforms.base import Upload
from montegrade.classroom.submissions import archives
from montegrade.classroom.submissions.archives import Entry
from montegrade.core.errors import InputError
from montegrade.core.files import MAX_FILE_BYTES
from montegrade.course.assignments import Assignment
from montegrade.course.written import all_text, find_answers
from montegrade.notebook.work import Work, parse_work

__all__: list[str] = []

MAX_FILES = 50  # of one student
MAX_BYTES = 4 * MAX_FILE_BYTES
MOMENT = 60  # seconds: files that were copied or unpacked together can be this far apart
_NOT_RUN = re.compile(r"\s*%%(?!time|capture|prun)")  # as with %%writefile
_ASIDE = re.compile(r'#.*|\A\s*"""[^"]*')
_DEFINITION = re.compile(r"(?m)^[ \t>]*def[ \t]+(\w+)[ \t]*\(")


@dataclass(frozen=True)
class Paper:
    """A readable file: its code, its written answers, and what its upload said of it."""

    name: str
    work: Work
    written: dict[str, str]
    order: float | None = None
    time: str = ""
    late: bool = False
    modified: float = 0
    misplaced: Sequence[str] = ()  # functions that are defined where nothing runs

    @property
    def defined(self) -> list[str]:
        cells = (source for _, source in self.work.cells if not _NOT_RUN.match(source))
        return [name for source in cells for name in _DEFINITION.findall(source)]

    def before_last(self, name: str) -> Paper | None:
        """It as far as its last definition of a function, if another was checked above that."""
        if self.defined.count(name) < 2:
            return None
        cells = self.work.cells
        starts = [
            (i, m.start())
            for i, (_, cell) in enumerate(cells)
            for m in _DEFINITION.finditer(cell)
            if m[1] == name
        ]
        index, start = starts[-1]
        above = [*cells[:index], (cells[index][0], cells[index][1][:start])]
        is_checked = any(f"check({name}" in source for _, source in above)
        return replace(self, work=replace(self.work, cells=above)) if is_checked else None

    def is_newer_than(self, other: Paper) -> bool:
        """Is it the later attempt for certain? A scratch file may be saved after the handout."""
        if self.order is not None and other.order is not None and self.order != other.order:
            return self.order > other.order
        mine, its = (bool(paper.work.assignment or paper.work.group) for paper in (self, other))
        return self.modified >= other.modified + MOMENT and mine >= its

    def to_record(self) -> dict[str, Any]:
        return vars(self) | {"work": vars(self.work)}

    @classmethod
    def from_record(cls, fields: dict[str, Any]) -> Paper:
        work = fields["work"] | {"cells": [tuple(cell) for cell in fields["work"]["cells"]]}
        return replace(cls(**fields), work=Work(**work))


@dataclass(frozen=True)
class Opened:
    """A file and what came of it: a paper, a problem, or neither if it is of another kind."""

    upload: Upload
    name: str
    data: bytes | None = None
    paper: Paper | None = None
    problem: str = ""

    @cached_property
    def text(self) -> str:
        """Its prose and its comments, without its code."""
        if not (self.paper and self.data):
            return ""
        code = [source for _, source in self.paper.work.cells]
        lines = {line for source in code for line in source.splitlines() if line}
        prose = [line for line in all_text(self.name, self.data).splitlines() if line not in lines]
        return "\n".join([*prose, *(found[0] for cell in code for found in _ASIDE.finditer(cell))])


def age(upload: Upload) -> tuple[float, float, list[int], tuple[str, ...]]:
    """Sorts oldest first. In a tie, `answers (2)` comes after `answers`."""
    entry = upload.entry
    numbers = [int(n) for n in re.findall(r"\d{1,9}", "/".join(entry.parts))]
    modified = entry.modified if upload.order is None else 0
    return upload.order or 0, modified, numbers, entry.parts


def _paper(upload: Upload, entry: Entry, data: bytes, assignment: Assignment | None) -> Paper:
    work = parse_work(entry.name, data)
    written = find_answers(entry.name, data, assignment) if assignment else {}
    # What goes to a platform at once is one attempt, whenever each file was saved.
    when = upload.order, upload.time, upload.late, 0 if upload.sender.platform else entry.modified
    paper = Paper(entry.name, work, written, *when)
    if 0 < data.count(b"def ") == len(paper.defined):
        return paper
    anywhere = Counter(_DEFINITION.findall(all_text(entry.name, data)))
    return replace(paper, misplaced=sorted(anywhere - Counter(paper.defined)))


def open_files(uploads: Sequence[Upload], assignment: Assignment | None = None) -> Iterator[Opened]:
    """Every file that a student handed in, code first and newest first."""
    theirs = sorted((u for u in uploads if not u.is_receipt), key=age)
    pending = [(upload, upload.entry) for upload in theirs]
    count = total = 0
    while pending:
        pending.sort(key=lambda item: item[1].is_work)
        upload, entry = pending.pop()
        if (count := count + 1) > MAX_FILES or total > MAX_BYTES:
            limit = f"Only {MAX_FILES} files, or {MAX_BYTES >> 20} MB, are read."
            yield Opened(upload, entry.name, problem=limit)
            return
        data = None
        try:
            total += len(content := entry.read())
            if len(content) > MAX_FILE_BYTES:
                raise InputError(f"{entry.name} is larger than {MAX_FILE_BYTES >> 20} MB.")
            data = content
            if upload.problem:
                raise InputError(upload.problem)
            if entry.is_archive and entry is not upload.entry:
                raise InputError(f"{entry.name} is an archive inside an archive.")
            if entry.is_archive:
                members = archives.archive_entries(data, entry.name)
                inner = sorted((replace(upload, entry=e, order=None) for e in members), key=age)
                pending += [(upload, member.entry) for member in inner]
            else:
                paper = _paper(upload, entry, data, assignment) if entry.is_work else None
                yield Opened(upload, entry.name, data, paper)
        except InputError as error:
            yield Opened(upload, entry.name, data, problem=str(error))


def read_papers(uploads: Sequence[Upload]) -> tuple[list[Paper], list[str]]:
    """A student's readable files, newest first, and what was wrong with the others."""
    opened = list(open_files(uploads))
    papers = [file.paper for file in opened if file.paper]
    problems = [file.problem for file in opened if file.problem]
    if not papers and not problems:
        names = ", ".join(file.name for file in opened[:5])
        problems.append(f"There is no .ipynb, .py or .md file in what was handed in: {names}.")
    return papers, problems
