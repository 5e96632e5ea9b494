"""The gate's six conditions. Each yields a hold for whatever evidence is lacking."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import time
from difflib import get_close_matches
from itertools import pairwise
from typing import TYPE_CHECKING

from montegrade.classroom.record.entries import ABSENT, Result, Submission
from montegrade.classroom.scores.holds import Hold
from montegrade.classroom.scores.marks import Score
from montegrade.classroom.scores.totals import Grade
from montegrade.classroom.submissions.reading import MOMENT
from montegrade.core.verdict import CHECK_FAILED
from montegrade.student.feedback import RAISED

if TYPE_CHECKING:
    from montegrade.classroom.scores.gradebook import Gradebook

__all__: list[str] = []

Holds = Iterator[Hold]


def _what_the_roster_says(grade: Grade, book: Gradebook) -> Holds:
    person, submissions = grade.student.person, grade.student.submissions
    stated = {submission.stated for submission in submissions} - {""}
    is_uploaded = any(s.sender.platform for s in submissions)
    if is_uploaded and book.marks.uploader(grade.student).state in ("begun", "not submitted"):
        yield Hold("draft", "The worksheet does not list it as submitted.")
    if (
        person.state == "submitted"
        and stated
        and person.submitted not in stated
        and grade.student not in book.rezoned
    ):
        yield Hold("newer", f"The worksheet has work of {person.submitted}.")
    elif grade.student in book.misdated:
        yield Hold("newer", f"Their file is not dated {person.submitted}, as the worksheet has it.")
    if submissions and book.has_handed_in_again(grade.student):
        yield Hold("newer", "The export says that they have handed in since they were marked.")
    for mark in book.marks_since_export(grade):
        yield Hold("newer", f"Their receipt shows a mark of {mark:g}, which the export lacks.")
    if book.was_downloaded_early(grade):
        yield Hold("newer", "The last download is from before their deadline.")
    if not submissions and not grade.has_work:
        is_timed = any(map(str.isdigit, person.submitted))
        if is_timed or person.state in ("submitted", "begun") or book.awaits_mark(person):
            yield Hold("newer", "The export says that they have handed in, or begun to.")
        if person.section in book.absent_sections:
            yield Hold("newer", f"There is no work from anyone in {person.section}.")
        elif book.is_mostly_absent and not person.state:
            yield Hold("absent", "Nothing of theirs was found.")


def _rivals(score: Score, submissions: list[Submission], book: Gradebook) -> Holds:
    """Other answers to a question, which may be as new as the one that counts."""
    name, results = (
        score.question.name,
        (book.record.result(s, score.question) for s in submissions),
    )
    tried = [(s, r) for s, r in zip(submissions, results, strict=True) if r and r.attempted]
    if tried and tried[0][1].rival:
        yield Hold("latest", f"{name}: {tried[0][1].rival}")
    for (a, first), (b, second) in pairwise(tried):
        is_dated = not a.sender.platform + b.sender.platform and a.modified >= b.modified + MOMENT
        agree = (
            first.answer == second.answer if score.question.prompt else first.share == second.share
        )
        if not agree and not is_dated:
            yield Hold("latest", f"{name} differs in {a.label} and {b.label}.")


def is_their_work(grade: Grade, book: Gradebook) -> Holds:
    """1. The work is whole, is this student's, is for this assignment, and is their latest."""
    student, exercises = grade.student, book.record.settings.checks.keys()
    unmarked = [score for score in grade.scores if not score.is_marked]
    yield from (Hold("whose", f"{label} may be theirs.") for label in student.suspected)
    yield from (Hold("name", note) for note in student.misnamed)
    if earlier := book.renamed.get(student.person.identifier):
        yield Hold("roster", f"The first roster gave {student.person.identifier} to {earlier}.")
    yield from _what_the_roster_says(grade, book)
    for submission in student.submissions:
        if submission.key in book.foreign:
            yield Hold("assignment", book.foreign[submission.key])
        for title in sorted(set(submission.stamps) - {"", *book.record.settings.titles}):
            yield Hold("assignment", f"They handed in a notebook for {title}.")
        for title in submission.strays:
            yield Hold("assignment", f"They also handed in one for {title}, which is left out.")
        if exercises & submission.dropped and exercises & submission.defined <= {
            *submission.dropped
        }:
            yield Hold("assignment", "Their last attempt has none of the exercises.")
        if submission.may_be_older:
            yield Hold("older", f"{submission.reply[1]} may be older than what it replaced.")
    for score in unmarked:
        yield from _rivals(score, student.submissions, book)
        if score.submission and score.result and score.result.was_better:
            worse = f"{score.question.name} is worse in their last upload, which is"
            if grade.late.doubt:
                yield Hold("latest", f"{worse} late.")
            elif any(book.notebooks[file.digest] == 2 for file in score.submission.read[:1]):
                yield Hold("latest", f"{worse} a classmate's too.")


def _elsewhere(name: str, result: Result, submissions: list[Submission], book: Gradebook) -> Holds:
    """An exercise that did not pass may have an answer which was not run, or not have been set."""
    defined = {function for submission in submissions for function in submission.defined}
    unknown, is_absent = sorted(defined - book.exercises_known), result.mistake == ABSENT
    has_others = not defined.isdisjoint(book.assignment.names)
    is_unused = name in defined if is_absent else any(name in s.repeated for s in submissions)
    if any(name in s.misplaced for s in submissions) or (is_unused and not result.attempted):
        yield Hold("not-found", f"{name} is defined where it does not run.")
    elif not result.attempted and (alike := get_close_matches(name, unknown, 1, 0.75)):
        yield Hold("not-found", f"{name} is not attempted, but there is a {alike[0]}.")
    elif alike := [function for function in unknown if function.startswith(name)]:
        yield Hold("not-found", f"{name} fails, and there is also a {alike[0]}.")
    elif is_absent and has_others and any(s.stamps for s in submissions):
        yield Hold("not-set", f"Their notebook has no {name}, not even its starter.")
    elif is_absent and (unknown or not has_others):  # a script may just leave one out
        yield Hold("not-found", f"There is no function {name}, not even its starter.")


def _mentions(names: Collection[str], works: list[Submission], book: Gradebook) -> Iterator[str]:
    """The files that are not run and name an exercise, which a marker of prose would pass over."""
    for file in (file for work in works for file in work.unread if file.digest):
        if not file.name.lower().endswith((".pdf", ".jpg", ".jpeg", ".png", ".heic")):
            data = book.record.fetch(file.digest)
            yield from [file.name] * any(name.encode() in data for name in names)


def is_all_read(grade: Grade, book: Gradebook) -> Holds:
    """2. Every file was either read or is shown to a marker, and so was every answer in it."""
    submissions, others = grade.student.submissions, ", ".join(grade.others)
    problems = " ".join(problem for submission in submissions for problem in submission.problems)
    if submissions and not grade.has_work:
        only = f"There is no .ipynb, .py or .md file, only: {others or 'a receipt'}."
        yield Hold("unreadable", problems or only)
    exercises = [s for s in grade.scores if not s.question.prompt]
    checked = {s.question.name: s.result for s in exercises if s.result and not s.is_marked}
    failed = {name: result for name, result in checked.items() if not result.passed}
    has_marker = len(exercises) < len(grade.scores) and all(r.attempted for r in failed.values())
    if (checked and problems) or (failed and others and not has_marker):
        yield Hold("unread", problems or f"Nobody has read {others}.")
    elif failed and (file := next(_mentions(failed, submissions, book), "")):
        yield Hold("unread", f"{file} may hold an answer, and is not run.")
    helpers = [file for submission in submissions for file in submission.helpers]
    for name, result in failed.items():
        had_passed = any(name in file.passed for s in submissions for file in s.read[:1])
        if result.mistake.startswith(RAISED) and (
            had_passed or b"was removed in" in book.record.fetch(result.details)
        ):
            yield Hold("passed", f"{name}: {result.mistake}")
        if helpers and result.attempted:
            yield Hold("unread", f"{name} was run without {helpers[0]}, which it may need.")
        if any(f"def {name}" in cell for cell in grade.student.person.cells):
            yield Hold("unread", f"The export's text for them defines {name}, and is not run.")
        yield from _elsewhere(name, result, submissions, book)


def is_checked(grade: Grade, book: Gradebook) -> Holds:
    """3. Each verdict came from today's check, which itself ran without fault."""
    for score in grade.scores:
        name, result = score.question.name, score.result
        if not score.submission or score.question.prompt:
            continue
        if not score.submission.papers and not result:
            lacking = Hold("unreadable", f"The record has no code in which to check {name}.")
            yield from [lacking] * (not score.is_marked)
        elif not result or result.check not in ("", book.record.settings.checks.get(name)):
            yield Hold("unchecked", f"{name} has not had today's check.")
        elif result.unsettled and score.by_hand is None:
            cause = "check" if result.mistake == CHECK_FAILED else "machine"
            yield Hold(cause, f"{name}: {result.unsettled}")
        elif result.attempted and score.by_hand is None and name in book.failed_by_all:
            yield Hold("all-failed", f"No attempt at {name} passed.")


def is_marked(grade: Grade, book: Gradebook) -> Holds:
    """4. Each hand mark was made on this work, out of this maximum."""
    for score in grade.scores if grade.has_work else ():
        name, mark = score.question.name, score.mark
        if mark and mark.disputes:
            yield Hold("conflict", f"{name}: {mark.who}'s mark differs from an earlier one.")
        elif mark and score.outdated == "maximum":
            was, now = f"{mark.points:g} of {mark.maximum:g}", f"{score.question.points:g}"
            yield Hold("maximum", f"{name} was marked {was}, and is now out of {now}.")
        elif mark and score.outdated == "doubt":
            yield Hold("changed", f"{name} was marked {score.by_hand:g} {mark.doubt}.")
        elif score.outdated:
            was = f"{name} was marked {score.by_hand:g}"
            yield Hold("changed", f"{was}, and its {score.outdated} has changed.")
        elif score.by_hand is None and (score.question.prompt or not score.submission):
            yield Hold("unmarked", f"{name} is not marked.")


def is_still_excused(grade: Grade, book: Gradebook) -> Holds:
    """4, too. An excusal was made on the work as it stands."""
    excusal, student = book.marks.excusals.get(grade.student), grade.student
    if excusal and excusal.is_excused and student.submissions and excusal.work != student.work:
        yield Hold("excused", "They have handed in since they were excused.")


def has_known_penalty(grade: Grade, book: Gradebook) -> Holds:
    """5. Their deadline and their time of submission are both known, if a penalty could apply."""
    is_as_released = all(submission.is_migrated for submission in grade.student.submissions)
    if grade.has_work and grade.late.doubt and not (is_as_released and grade.late.doubt == "late"):
        yield Hold(grade.late.doubt, grade.late.note)
    assignment, extension = book.assignment, book.extensions.get(grade.student)
    if extension and (due := assignment.due):
        day = f"{extension:%Y-%m-%d}"
        if assignment.late_penalty and 330 < (extension - due).days < 450:
            yield Hold("deadline", f"Their extension, to {day}, may have the wrong year.")
        if grade.penalty and extension.time() == time.min != due.time():
            yield Hold("deadline", f"Their extension ends as {day} begins.")
    if assignment.exam and grade.late.days and not assignment.late_penalty:
        yield Hold("closed", grade.late.note or "It came after the deadline.")
    if (given := book.given.get(grade.student.handle)) and given.is_undercut_by(grade, assignment):
        was = f"They were given {given.total:g}"
        yield Hold("lowered", f"{was}, and would now lose {grade.penalty:.0%}.")
    if grade.penalty and book.is_all_late:
        yield Hold("deadline", "Most of the class would lose marks for lateness.")
    for problem in book.unused_extensions if grade.penalty else ():
        yield Hold("deadline", f"An extension may be theirs: {problem}.".replace("?.", "?"))


def is_uncontradicted(grade: Grade, book: Gradebook) -> Holds:
    """2, too. Nothing else that the inputs say, and that no rule reads, bears on this mark."""
    yield from (Hold("announced", note) for note in book.announced.against(grade))
    if grade.page or not (grade.student.misnamed or grade.student.suspected):
        yield from (Hold("remark", f"{remark.rstrip('.')}.") for remark in book.remarks.on(grade))


def is_free_on_platform(grade: Grade, book: Gradebook) -> Holds:
    """6. The platform holds no other mark or excusal that we did not put there.

    That its scale is known is the other half: without a `Column`, there is no import file.
    """
    if grade.student.person.is_locked and not grade.is_excused:
        ours = grade.earned if grade.kept == "" else grade.kept
        yield Hold("locked", f"Montebook's mark is {'pending' if ours is None else ours}.")
    if book.column and grade.kept == "":
        person, cell = grade.student.person, grade.cell(book.column, book.assignment.possible)
        posted = book.cleared.get(book.column.account(person), "")
        is_same = grade.student.was_filed_before(posted)
        is_marked_here = grade.has_work and not grade.is_excused
        if posted and is_same and is_marked_here and not book.awaits_mark(person):
            yield Hold("cleared", "The export no longer has the mark that was uploaded.")
        if book.column.shown(person) in ("", cell):
            return
        if not book.is_ours(grade):
            ours = f", and ours is {cell}" * (grade.has_work and cell is not None)
            yield Hold("platform", f"The platform holds {book.column.cell(person)}{ours}.")
        elif not grade.student.submissions and not grade.has_work and not grade.is_excused:
            yield Hold("leftover", f"The platform holds our {book.column.cell(person)}.")
