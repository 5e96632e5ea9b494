"""What the rows of `marks.csv`, `matches.csv` and `rubric.csv` mean, read and written."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from montegrade.classroom.people.directory import Directory, words
from montegrade.classroom.people.matching import Student, matched, matches_in
from montegrade.classroom.platforms.base import EXCUSED
from montegrade.classroom.record.entries import Line, Match, Submission
from montegrade.classroom.record.folder import digest
from montegrade.classroom.scores.marks import Marks, line_id
from montegrade.classroom.scores.sheets import Cells, SheetRow, heading_of
from montegrade.classroom.tables import number
from montegrade.core.errors import nearest

__all__: list[str] = []

WITHDRAWN = "-"
_WHO = re.compile(r"(?:student|full|user|sis|sisuser|login)?(?:name|id|number|email|login)\w*")
_REVISED = re.compile(  # a heading for marks, but not for a maximum or for earlier ones
    r"(?!.*(?:max|outof|possible|old|prev|before|orig|first|auto|total|marker|grader))"
    r".*(?:points|pts|mark|score|grade|new|revis|appeal|adjust|correct|moderat|bonus|final)"
)
_WHICH = ("assignment", "homework", "exam", "quiz")
IsNew = Callable[[str], bool]  # by a row's key


@dataclass(frozen=True)
class Statement:
    """What rows say of one subject, such as a student's answer. With no value, they are blank.

    The `key` survives a spreadsheet's rewording of a row, and not a change of mind.
    """

    rows: Sequence[SheetRow]
    key: str
    subject: Any
    value: Hashable
    is_shared: bool = False  # the row is for a whole group


@dataclass(frozen=True)
class Refusal:
    """A row that cannot be used, and whose marks it may have been for: by default, anybody's."""

    row: SheetRow
    why: str
    students: Sequence[Student] = ()


@dataclass(frozen=True)
class Standing:
    """The decision in force on a subject, and the rows that say it: none, if it is no decision."""

    value: Hashable
    id: str
    rows: Sequence[Cells]
    is_void: bool = False


class Meaning(Protocol):
    name: str
    columns: Sequence[str]

    def __init__(self, marks: Marks) -> None: ...

    def read(self, rows: list[SheetRow], is_new: IsNew) -> Iterator[Statement | Refusal]:
        """A row that is not new was used once, and is not refused if it no longer fits."""

    def standing(self) -> dict[Any, Standing]: ...

    def decide(self, statement: Statement) -> None: ...

    def students(self, subject: Any) -> list[Student]: ...


class MarksMeaning:
    """A subject is a student and a question's name, or no name for the whole assignment."""

    name = "marks.csv"
    columns: Sequence[str] = ("student", "question", "points", "comment")

    def __init__(self, marks: Marks) -> None:
        self.marks = marks
        self.questions = {q.name.casefold(): q for q in marks.assignment.questions}
        self.marked = marks.record.state("marked", dict[str, str])  # by format 2: a row's answer
        self.titles = list(map(words, marks.record.settings.titles))
        self.doubts: dict[tuple[Student, str], str] = {}  # of new rows
        names = "|".join(map(re.escape, self.questions))
        self.swallowed = re.compile(
            rf"(?i)\n.*[,;\t|] *(?:{names}|[,;\t|] *{EXCUSED}) *(?:[,;\t|]|$)"
        )

    def _problem(self, cells: dict[str, str], students: list[Student], is_new: bool) -> str:
        name, points = cells["question"], number(cells["points"])
        question = self.questions.get(name.casefold())
        if not name and cells["points"].upper() in (EXCUSED, WITHDRAWN):
            return ""
        if not name:
            return (
                f"it needs a question, or {EXCUSED} for its points. For a 0, give each question one"
            )
        if not question:
            return f"there is no question {name!r}{nearest(name, self.questions)}"
        if not is_new or cells["points"] == WITHDRAWN:
            return ""
        if cells["points"].upper() == EXCUSED:
            return "give one question its points. To excuse from all, leave the question empty"
        if cells["points"].startswith("+"):
            return f"{cells['points']} may be a change: give the whole mark, with no sign"
        if cells["points"] and (points is None or not 0 <= points <= question.ceiling):
            return f"{cells['points']} is not a mark from 0 to {question.ceiling:g}"
        if points is None and re.fullmatch(r"(?i)[\d.,/ ]+|ex", cells["comment"]):
            return f"it has no points, and {cells['comment']} for its comment"
        if points is None and any(
            self.marks.score(s, question).by_hand is not None for s in students
        ):
            return (
                f"it has no points, though a mark stands: give them, or {WITHDRAWN} to withdraw it"
            )
        return ""

    def _contradiction(self, row: SheetRow, students: list[Student]) -> Refusal | None:
        """The lecturer's own columns may show that a row is another student's or assignment's."""
        for heading, cell in row.others:
            named = self.marks.register.find(cell)[0] if _WHO.fullmatch(heading_of(heading)) else []
            if named and students and set(named).isdisjoint(students):
                why = f"its {heading} is {cell}, but its student is {row.cells['student']}"
                return Refusal(row, f"{why}. Was one column sorted alone?", [*students, *named])
            if heading_of(heading) in _WHICH and words(cell) not in self.titles:
                why = f"it is for {cell}, and this is {self.marks.assignment.title}"
                return Refusal(row, f"{why}: delete the row, or that cell", students)
        return None

    def read(self, rows: list[SheetRow], is_new: IsNew) -> Iterator[Statement | Refusal]:
        for row in rows:
            cells = row.cells
            question = self.questions.get(cells["question"].casefold())
            name = question.name if question else cells["question"]
            points = number(cells["points"])
            said = points if points is not None else cells["points"].upper() or None
            key = digest(
                (cells["student"].casefold().lstrip("0"), name, said, cells["comment"].split())
            )
            students, why = self.marks.register.find(cells["student"])
            is_blank = not cells["points"] and not cells["comment"]
            if is_new(key) and any(map(self.swallowed.search, cells.values())):
                yield Refusal(row, "a quote is not closed, and has swallowed the next row")
            elif row.problem and is_new(key):
                yield Refusal(row, row.problem, students if question else ())
            elif rivals := [
                h
                for h, c in row.others
                if _REVISED.match(heading_of(h)) and number(c) not in (None, points)
            ]:
                yield Refusal(row, f"its column {rivals[0]!r} has other points", students)
            elif is_new(key) and not is_blank and (refusal := self._contradiction(row, students)):
                yield refusal
            elif why := why or self._problem(cells, students, is_new(key) and not is_blank):
                if is_new(key) and not (is_blank and (question or not name)):
                    yield Refusal(row, why, students)
            else:
                value = (None if said == WITHDRAWN else said, " ".join(cells["comment"].split()))
                for student in students:
                    subject, is_shared = (student, name), len(students) > 1
                    yield Statement([row], key, subject, None if is_blank else value, is_shared)

    def _standing(self, student: Student, name: str, points: Any, decision: Any) -> Standing:
        comment = decision.comment
        shown = WITHDRAWN if points is None else points
        row = {"student": student.handle, "question": name, "points": shown, "comment": comment}
        value = points, " ".join(comment.split())
        return Standing(value, decision.id, [row], points is None and not comment)

    def standing(self) -> dict[Any, Standing]:
        found = {}
        for (student, name), history in self.marks.history.items():
            if history and (question := self.questions.get(name.casefold())):
                mark = history[-1]
                points = self.marks.score(student, question).by_hand if mark.lines else mark.points
                found[student, name] = self._standing(student, name, points, mark)
        for student, excusal in self.marks.excusals.items():
            said = EXCUSED if excusal.is_excused else None
            found[student, ""] = self._standing(student, "", said, excusal)
        return found

    def is_ready(self, subject: Any) -> bool:
        """Is there work on record that the row can have been typed about?"""
        student, name = subject
        if question := self.questions.get(name.casefold()):
            score = self.marks.score(student, question)
            return bool(score.result or (student.submissions and not score.submission))
        return True

    def decide(self, statement: Statement) -> None:
        (student, name), cells = statement.subject, statement.rows[0].cells
        fields: dict[str, Any] = {"source": self.name}
        if not name:
            is_excused = cells["points"] != WITHDRAWN
            return self.marks.excuse(student, is_excused, cells["comment"], **fields)
        question, points = self.questions[name.casefold()], number(cells["points"])
        score, then = self.marks.score(student, question), self.marked.get(statement.key)
        if then and then != (score.result.answer if score.result else "-"):
            fields |= {"work": then, "answer": then}
        elif not then:
            fields["doubt"] = self.doubts.get(statement.subject, "")
        if points is not None and points > question.ceiling:  # it was typed out of another maximum
            fields, points = fields | {"work": "", "answer": ""}, question.points
        return self.marks.give(student, question, points, cells["comment"], **fields)

    def students(self, subject: Any) -> list[Student]:
        return [subject[0]]


def _spellings(submission: Submission) -> set[str]:
    """Every way in which a lecturer might name a submission's file or folder."""
    origin, found = submission.origin.replace("\\", "/"), {submission.label, submission.sender.name}
    for file in submission.paths:
        parts = f"{origin}/{file}".split("/")
        first = len(parts) - file.count("/") - 1
        for end in {first + 1, len(parts)}:
            found |= {"/".join(parts[start:end]) for start in range(end)}
    return {" ".join(spelling.casefold().split()) for spelling in found}


class MatchesMeaning:
    """A subject is a submission's key. All its rows together make one statement."""

    name = "matches.csv"
    columns: Sequence[str] = ("file", "student")

    def __init__(self, marks: Marks) -> None:
        self.marks, self.submissions = marks, marks.record.submissions

    def read(self, rows: list[SheetRow], is_new: IsNew) -> Iterator[Statement | Refusal]:
        labels = {" ".join(s.label.split()): s for s in self.submissions.values()}
        spelled = defaultdict(list)
        named: dict[str, list[SheetRow]] = defaultdict(list)
        for submission in self.submissions.values() if rows else ():
            for spelling in _spellings(submission):
                spelled[spelling].append(submission)
        roster = self.marks.record.roster
        directory = Directory(roster.people if roster and rows else [])
        for row in rows:
            file = row.cells["file"].replace("\\", "/").removeprefix("./").rstrip("/")
            found = [labels[file]] if file in labels else spelled[file.casefold()]
            if row.problem or (not row.cells["student"] and not found):
                yield Refusal(row, row.problem or "it needs a file and a student")
            elif len(found) == 1:
                named[found[0].key] += [row] * bool(row.cells["student"])
            elif row.cells["student"]:
                choices = " or ".join(submission.label for submission in found)
                why = f"could be {choices}" if found else "is no submission's name"
                meant = self.marks.register.find(row.cells["student"])[0]
                holders = [s for its in found for s in self.students(its.key)]
                yield Refusal(row, f"{row.cells['file']} {why}", [*meant, *holders])
        for subject, theirs in named.items():
            value = frozenset(row.cells["student"].casefold() for row in theirs)
            key = digest((subject, sorted(value)))
            claims = [
                (row, matched([row.cells["student"]], directory, bool(roster))) for row in theirs
            ]
            wrong = [(row, claim) for row, claim in claims if not claim.by and is_new(key)]
            for row, claim in wrong:
                meant = [
                    s for person in claim.suggestions for s in self.marks.register.rows[person]
                ]
                why = claim.doubt.removeprefix("In matches.csv, ")
                yield Refusal(row, why, [*meant, *self.students(subject)])
            if theirs and not wrong:
                yield Statement(theirs, key, subject, value)

    def standing(self) -> dict[Any, Standing]:
        return {
            key: Standing(
                frozenset(map(str.casefold, match.students)),
                match.id,
                [{"file": self.submissions[key].label, "student": name} for name in match.students],
                not match.students,
            )
            for key, match in matches_in(self.marks.record).items()
        }

    def decide(self, statement: Statement) -> None:
        names = tuple(row.cells["student"] for row in statement.rows)
        key, work = statement.subject, self.submissions[statement.subject].work
        self.marks.record.add(Match(submission=key, students=names, work=work, source=self.name))

    def students(self, subject: Any) -> list[Student]:
        return self.marks.register.holders[subject]


class RubricMeaning:
    """A subject is a question's name and a line's identity, which a row shows by its comment."""

    name = "rubric.csv"
    columns: Sequence[str] = ("question", "points", "comment")

    def __init__(self, marks: Marks) -> None:
        self.marks = marks
        self.questions = {q.name.casefold(): q for q in marks.assignment.questions}

    def read(self, rows: list[SheetRow], is_new: IsNew) -> Iterator[Statement | Refusal]:
        lines = [d for d in self.marks.record.decisions if isinstance(d, Line)]
        lines += [line for q in self.questions.values() for line in self.marks.rubric(q)]
        wordings = {line_id(line.question, line.comment): line.line for line in lines}
        for row in rows:
            name, comment = row.cells["question"], " ".join(row.cells["comment"].split())
            question, points = (
                self.questions.get(name.casefold()),
                number(row.cells["points"] or "0"),
            )
            key, why = digest((name.casefold(), points, comment)), row.problem
            if not question:
                why = why or f"there is no question {name!r}{nearest(name, self.questions)}"
            elif not comment or (points is None and row.cells["points"] != WITHDRAWN):
                why = why or f"it needs a comment and its points, or {WITHDRAWN} to delete the line"
            if why and is_new(key):
                yield Refusal(row, why)
            elif question:
                line = line_id(question.name, comment)
                yield Statement(
                    [row], key, (question.name, wordings.get(line, line)), (points, comment)
                )

    def standing(self) -> dict[Any, Standing]:
        return {
            (name, line.line): Standing(
                (line.points, " ".join(line.comment.split())),
                line.id,
                [
                    {
                        "question": name,
                        "points": WITHDRAWN if line.points is None else line.points,
                        "comment": line.comment,
                    }
                ],
                line.points is None,
            )
            for name, lines in self.marks.lines.items()
            for line in lines.values()
            if line.when and name.casefold() in self.questions  # the others are the assignment's
        }

    def decide(self, statement: Statement) -> None:
        (question, line), cells = statement.subject, statement.rows[0].cells
        points, comment = number(cells["points"] or "0"), cells["comment"]
        self.marks.add(
            Line(line=line, question=question, points=points, comment=comment, source=self.name)
        )

    def students(self, subject: Any) -> list[Student]:
        given = self.marks.history.items()
        return [student for (student, _), marks in given if marks and subject[1] in marks[-1].lines]
