"""Derive the output folder's files from the record: grades, feedback and the import file."""

from __future__ import annotations

import io
import json
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field

from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import Column, Feedback, Marks
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import Export
from montegrade.classroom.record.folder import UPLOADS, Written
from montegrade.classroom.reports import pages
from montegrade.classroom.reports.similarity import Author, Similarity
from montegrade.classroom.scores.edits import write_back
from montegrade.classroom.scores.gradebook import Gradebook
from montegrade.classroom.scores.totals import Given
from montegrade.classroom.scores.uploads import is_news, our_marks
from montegrade.classroom.tables import Row, as_csv
from montegrade.core.exercise import Exercise
from montegrade.core.verdict import FORMAT

__all__: list[str] = []

MARK = "\ufeff"  # without it, Excel does not take a file for UTF-8


@dataclass
class Published:
    names: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)  # marks, old and new


def _spreadsheet(book: Gradebook) -> Iterator[Row]:
    assignment = book.assignment
    deduction = ["days_late", "late_penalty"] if assignment.file else []
    start = ["student", "id", "status", "late"]
    yield [*start, *assignment.names, *deduction, "total", "max_total", "feedback", "notes"]
    for grade in book.grades:
        person = grade.student.person
        yield [
            *(person.name, person.identifier, grade.status, "yes" if grade.late.days else ""),
            *("pending" if points is None else points for points in grade.points),
            *([grade.late.days, grade.penalty] if deduction else []),
            "" if grade.total is None else grade.total,
            *(assignment.possible, grade.page, " ".join(grade.notes)),
        ]


def _results(book: Gradebook) -> str:
    names = book.assignment.names
    students = [
        {
            "student": grade.student.person.name,
            "id": grade.student.person.identifier,
            "status": grade.status,
            "late": bool(grade.late.days),
            "days_late": grade.late.days,
            "scores": dict(zip(names, grade.points, strict=True)) if grade.page else {},
            "total": grade.total,
            "feedback": grade.page,
            "held": sorted({hold.cause for hold in grade.holds}),
        }
        for grade in book.grades
    ]
    points = {question.name: question.points for question in book.assignment.questions}
    results = {"format": FORMAT, "seed": book.record.settings.seed, "max_scores": points}
    return json.dumps(results | {"title": book.assignment.title, "students": students}) + "\n"


def _doubtful(book: Gradebook) -> Iterator[Row]:
    """In the columns of matches.csv, so that a suggestion which is right can be copied there."""
    for grade in book.grades:
        if (doubt := grade.student.doubt) and not doubt.by:
            rows = [book.register.rows.get(person) for person in doubt.suggestions]
            for handle in [found[0].handle for found in rows if found] or [""]:
                yield grade.student.submissions[0].label, handle, doubt.doubt


def _feedback(book: Gradebook, similarity: Similarity, written: Written) -> dict[str, bytes]:
    """Write each student's page, and return the zips in which the platforms take them."""
    record, buffers = book.record, dict[str, io.BytesIO]()
    used = {submission.sender.platform for submission in record.submissions.values()}
    used |= {book.column.platform.name} if book.column else set()
    with ExitStack() as stack:
        archives: dict[str, zipfile.ZipFile] = {}
        for grade in (grade for grade in book.grades if grade.page):
            student, answers = grade.student, pages.answers_of(book, grade)
            tried = {a.score.question.name: a.text for a in answers if a.is_attempted}
            work = student.submissions[0].key if student.submissions else ""
            similarity.add(Author(student.person.name, grade.page), work, tried)
            page = pages.feedback_page(book, grade, answers)
            record.folder.put(grade.page, page.encode(errors="replace"), written)
            is_sent = grade.status == "graded" and grade.kept == ""
            for platform in (PLATFORMS[name] for name in sorted(used) if name and is_sent):
                theirs = (
                    s.reply for s in student.submissions if s.sender.platform == platform.name
                )
                text = pages.feedback_text(book, grade, answers)
                feedback = Feedback(student.person, *next(theirs, ("", "")), page, text)
                if not (member := platform.feedback_file(feedback)):
                    continue
                if (name := f"{platform.name}_feedback.zip") not in archives:
                    buffers[name] = io.BytesIO()
                    archives[name] = stack.enter_context(zipfile.ZipFile(buffers[name], "w"))
                if member[0] not in archives[name].NameToInfo:  # a group shares one upload
                    archives[name].writestr(
                        zipfile.ZipInfo(member[0]), member[1], zipfile.ZIP_DEFLATED
                    )
    return {name: buffer.getvalue() for name, buffer in buffers.items()}


def note_export(record: Record, column: Column, marks: Marks) -> list[str]:
    """Remember what is about to go out, and return advice on uploading it."""
    ours = our_marks(record.exports, column)
    new = [(p, mark) for p, mark in marks if is_news(ours, column.account(p), mark)]
    if new:
        record.add(Export(column.key, {column.account(person): mark for person, mark in new}))
    replaced = [p for p, mark in marks if set(ours[column.account(p)]) - {mark, column.shown(p)}]
    return column.platform.advice(column, marks, replaced)


def _changes(book: Gradebook) -> Iterator[str]:
    """The marks that differ from those last given."""
    given = dict(book.given)
    for grade in book.grades:
        handle, is_graded = grade.student.handle, grade.status == "graded"
        if handle in given and grade.status != "pending":
            before = given.pop(handle).total
            if not is_graded or before != grade.total:
                after = f"{grade.total:g}" if is_graded else grade.status
                yield f"{grade.student.person.name} from {before:g} to {after}"
        given |= {handle: Given.of(grade, book.assignment)} if is_graded else {}
    book.record.remember("last given", given)


def _derive(book: Gradebook, similarity: Similarity, notices: Sequence[str]) -> dict[str, str]:
    files = {"grades.csv": MARK + as_csv(_spreadsheet(book))}
    if book.column and (posting := book.posting()):
        files[f"{book.column.platform.name}.csv"] = book.column.import_file(posting)
    if doubtful := list(_doubtful(book)):
        files["doubtful.csv"] = MARK + as_csv([("file", "student", "why"), *doubtful])
    report = pages.class_report(book, similarity, notices)
    return files | {"report.html": report, "results.json": _results(book)}


def publish(book: Gradebook, exercises: Sequence[Exercise], notices: Sequence[str]) -> Published:
    """Write every file. The folder must be locked."""
    record, folder = book.record, book.record.folder
    done = Published(notices=[*notices, *write_back(book.marks)])
    written, similarity = record.state("written", Written), Similarity(book.assignment, exercises)
    zips = _feedback(book, similarity, written)
    texts = _derive(book, similarity, done.notices)
    files = {name: text.encode(errors="replace") for name, text in texts.items()} | zips
    with record.transaction():
        # What may go out is on record before it is in any file, so that it can be withdrawn.
        done.notices += note_export(record, book.column, book.posting()) if book.column else []
        done.changed += _changes(book)
        tables = {name: record.store(files[name]) for name in texts if name.endswith(".csv")}
        imports = {tables[name] for name in tables.keys() & UPLOADS}
        record.remember("imports", record.state("imports", set[str]) | imports)
        record.remember(
            "written", {name: tables[name] for name in tables.keys() & UPLOADS} | written
        )
    with record.transaction():
        if len(record.decisions) != book.decisions:
            done.notices.append(
                "Marks were saved meanwhile, so there is no import file. Grade again."
            )
            files = {name: data for name, data in files.items() if name not in UPLOADS}
        for name in written.keys() - files.keys() - {grade.page for grade in book.grades}:
            folder.put(name, None, written)
        for name, data in reversed(files.items()):
            folder.put(name, data, written)
        record.remember("written", written)
    record.back_up()
    done.names += [name for name in files if name != "results.json" and name not in folder.stuck]
    return done
