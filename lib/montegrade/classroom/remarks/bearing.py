"""Which remarks may bear on a student's mark. Nearly any may on a penalty, or a 0 for no work."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from itertools import islice
from operator import or_
from typing import TYPE_CHECKING

from montegrade.classroom.people.directory import Person, words
from montegrade.classroom.people.matching import Student, matches_in
from montegrade.classroom.people.signatures import MOST
from montegrade.classroom.record.database import Record
from montegrade.classroom.remarks import phrases
from montegrade.classroom.remarks.comments import addressees
from montegrade.classroom.remarks.gathering import Kept, On
from montegrade.classroom.scores.totals import Grade

if TYPE_CHECKING:
    from montegrade.classroom.scores.gradebook import Gradebook

__all__: list[str] = []


def _mentions(record: Record) -> dict[str, list[tuple[str, str]]]:
    """By word, what a few submissions say that has it, and which say so."""
    sayers, found = defaultdict(set), defaultdict(list)
    settled = matches_in(record)
    for submission in (s for key, s in record.submissions.items() if key not in settled):
        for text in (text for file in submission.files for text in file.said):
            sayers[text].add(submission.label)
    for text, labels in sayers.items():
        for word in set(words(text)) if len(labels) <= MOST else ():
            found[word].append((text, min(labels)))
    return found


def _joint_groups(students: Sequence[Student]) -> set[str]:
    """Those in which one member has handed in, if that is the rule, as it is for group work."""
    uploads = Counter(group for s in students if s.submissions for group in s.person.groups)
    sizes = Counter(group for student in students for group in student.person.groups)
    joint = {group for group, count in uploads.items() if count == 1 < sizes[group]}
    return joint if len(joint) >= max(2, len(uploads) / 2) else set()


class Remarks:
    def __init__(self, book: Gradebook) -> None:
        self.book, self.kept = book, book.record.state("remarks", Kept)
        self.joint = _joint_groups(book.marks.students)
        self.misdirected = defaultdict(list)
        for (student, _), marks in book.marks.history.items():
            for mark in (mark for mark in marks[-1:] if mark.doubt):
                for person in addressees(mark.comment, book.marks) - {student.person}:
                    self.misdirected[person].append(
                        f"{student.person.name}'s row has: {mark.comment}"
                    )

    @cached_property
    def mentions(self) -> dict[str, list[tuple[str, str]]]:
        """Needed only if someone has handed in nothing."""
        return _mentions(self.book.record)

    def _by_classmates(self, person: Person) -> Iterator[str]:
        name = set(words(person.name))
        handles = {word for text in (person.id, person.login) for word in words(text) if word[3:]}
        for word in sorted(name | handles):
            for text, label in self.mentions.get(word, ()):
                is_whole = len(name) > 1 and name <= set(words(text))
                if word in handles or is_whole or (word[2:] and phrases.TOGETHER.search(text)):
                    yield f"{label} has: {text}"

    def _asides(self, grade: Grade, lines: Sequence[str]) -> set[str]:
        """The lines that speak to the lecturer, and are no part of an answer."""
        spoken = set(filter(phrases.TO_LECTURER.search, lines))
        for result in (score.result for score in grade.scores if score.result and spoken):
            answer = self.book.record.load(result.details)["text"]
            spoken = {text for text in spoken if text not in answer}
        return spoken

    def _in_own_work(self, grade: Grade, at_stake: On) -> Iterator[str]:
        assignment, has_lost = self.book.assignment, at_stake & (On.LATE | On.FAILED)
        prompts = "".join(question.prompt for question in assignment.questions)
        for work in grade.student.submissions:
            said = [text for text in work.comments if has_lost or phrases.ON_MARKS.search(text)]
            lines = [text for file in work.files for text in file.said] if has_lost else []
            lines = [x for x in lines if x not in assignment.instructions and x not in prompts]
            asides = self._asides(grade, lines) if On.LATE in at_stake else set()
            said += [text for text in lines if text in asides or phrases.PLEA.search(text)]
            yield from (f"They wrote: {text}" for text in said)
        if On.LATE in at_stake and grade.others and not prompts:
            yield f"Nobody has read {', '.join(grade.others)}"

    def _at_stake(self, grade: Grade) -> On:
        assignment, extension = self.book.assignment, self.book.extensions.get(grade.student)
        days = (extension - assignment.due).days if extension and assignment.due else 0
        results = [score.result for score in grade.scores if score.result and not score.is_marked]
        facts = {
            On.MISSING: not grade.page,
            On.LATE: grade.penalty,
            On.UNEXTENDED: grade.penalty and not (extension or grade.student.person.due),
            On.FAILED: any(result.check and not result.passed for result in results),
            On.LONG: assignment.late_penalty and days > 28,
        }
        return reduce(or_, (on for on, is_so in facts.items() if is_so), On.ANY)

    def on(self, grade: Grade) -> list[str]:
        student, at_stake = grade.student, self._at_stake(grade)
        found = [
            text for text, on in self.kept.get(student.handle, {}).items() if On(on) & at_stake
        ]
        found += self.misdirected[student.person]
        for text in (s.mark.comment for s in grade.scores if s.mark and s.mark.comment):
            on_penalty = grade.penalty and (
                phrases.PLEA.search(text) or phrases.DEDUCTED.search(text)
            )
            if on_penalty or phrases.UNFINISHED.search(text) or On.MISSING in at_stake:
                found.append(f"A marker wrote: {text}")
        if On.MISSING in at_stake:
            found += islice(self._by_classmates(student.person), 5)
            groups = self.joint.intersection(student.person.groups)
            found += [f"Their group, {group}, has handed in" for group in sorted(groups)]
        found += islice(self._in_own_work(grade, at_stake), 5)
        return list({text.partition(" has ")[2] or text: text for text in found}.values())
