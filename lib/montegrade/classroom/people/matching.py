"""Decide whose each submission is. A doubtful match is reported, never guessed."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from montegrade.classroom.people.directory import (
    Claim,
    Directory,
    Person,
    doubtful,
    ordered,
    plain,
    words,
)
from montegrade.classroom.people.history import review
from montegrade.classroom.people.signatures import named_in
from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.platforms.base import group_claim
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import Match, Personal, Submission
from montegrade.classroom.record.folder import digest

__all__: list[str] = []

NOBODY = ("-", "nobody")  # in matches.csv, for a file that is not to count


@dataclass(eq=False)
class Student:
    """A row of the gradebook: a person and their work, or work that is nobody's for certain."""

    person: Person
    submissions: list[Submission] = field(default_factory=list)  # newest first
    doubt: Claim | None = None
    notes: list[str] = field(default_factory=list)
    misnamed: list[str] = field(default_factory=list)  # how names and senders disagree
    suspected: list[str] = field(default_factory=list)  # doubtful files that may be theirs
    handle: str = ""  # what names them, and only them, in marks.csv
    page: str = ""  # a stem for file names

    @property
    def work(self) -> str:
        """The digest of all that they handed in."""
        return digest(sorted(submission.work for submission in self.submissions))

    def was_filed_before(self, when: str) -> bool:
        return all(submission.filed < when for submission in self.submissions)


def file_stem(name: str) -> str:
    """A name that is safe for a file on every system."""
    stem = re.sub(r"[^\w-]+", "_", name).strip("_-")[:50] or "student"
    return f"{stem}_" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", stem) else stem


def matches_in(record: Record) -> dict[str, Match]:
    """The lecturer's word on whose each submission is, by its key."""
    latest = {d.submission: d for d in record.decisions if isinstance(d, Match)}
    return {key: match for key, match in latest.items() if key in record.submissions}


def _common_words(submissions: Sequence[Submission], record: Record) -> set[str]:
    """Words of the assignment, and those that most files' names have, such as `blatt3`."""
    assignment = record.settings.assignment
    counts = Counter(
        w for s in submissions if not s.sender.platform for w in set(words(s.sender.name))
    )
    common = {word for word, count in counts.items() if count > max(2, len(submissions) / 2)}
    return common | set(
        words(" ".join([assignment.title, *assignment.names]) if assignment else "")
    )


def _claim(submission: Submission, directory: Directory) -> Claim:
    sender = submission.sender
    if sender.platform:
        return PLATFORMS[sender.platform].claim(sender, directory)
    if len(known := directory.with_handle(sender.id) & directory.named(sender.name)) == 1:
        return Claim(ordered(known), "identifier")  # as format 1 recorded them
    claim = directory.claim(sender.name)
    if not claim.people and not directory.named(sender.name):
        return group_claim(sender.name, directory) or claim
    if directory.in_group(sender.name):
        return doubtful("It is the name of a person and of a group.", claim.people)
    inner = [PurePosixPath(file).stem for file in submission.paths if "/" in file]
    others = {p for name in inner if len(words(name)) > 1 for p in directory.claim(name).people}
    if claim.people and others and others.isdisjoint(claim.people):
        return doubtful("It holds a file with someone else's name.", [*claim.people, *others])
    return claim


def matched(names: Sequence[str], directory: Directory, has_roster: bool) -> Claim:
    """The claim that the lecturer makes for one file. Several names make a group."""
    people: set[Person] = set()
    for name in names:
        if name.casefold() in NOBODY:
            return Claim(by="matches.csv", doubt="Set aside in matches.csv.")
        typed = directory.typed(name)
        found = typed or directory.in_group(name) or (set() if has_roster else {Person(name)})
        if len(typed) > 1 or not found:
            problem = f"{name} {'fits more than one person' if typed else 'is not on the roster'}."
            return doubtful(f"In matches.csv, {problem}", typed or directory.resembling(name))
        people |= found
    return Claim(ordered(people), "matches.csv")


def _note_other_names(
    submissions: Sequence[Submission],
    claims: dict[str, Claim],
    directory: Directory,
    students: dict[Person, Student],
) -> None:
    """Work that names a classmate may be theirs, and not its sender's; or it may be both's."""
    credited = [s for s in submissions if s.key in claims and claims[s.key].people]
    named = named_in(credited, directory)
    for submission in (s for s in credited if claims[s.key].by != "matches.csv"):
        senders, bearers = claims[submission.key].people, named[submission.key]
        for other in ordered(bearers.difference(senders)):
            doubted = [*senders] * bearers.isdisjoint(senders)
            for person in doubted + [other] * (len(senders) > 1 or not students[other].submissions):
                students[person].misnamed.append(f"{submission.label} names {other.name}.")
        for person in ordered(set(senders) - bearers) if len(bearers & set(senders)) > 1 else ():
            students[person].misnamed.append(f"{submission.label} names its members, and not them.")


def _as_sent(submission: Submission) -> Person:
    sender = submission.sender
    return (
        PLATFORMS[sender.platform].person(sender)
        if sender.platform
        else Person(sender.name, sender.id)
    )


def _give_names(students: list[Student]) -> None:
    """A handle and a page for each, distinct on every system."""
    counts = Counter(student.person for student in students if not student.doubt)
    directory = Directory(list(counts))
    pages = Counter(file_stem(student.person.name).casefold() for student in students)
    for student in students:
        person, labels = student.person, [submission.label for submission in student.submissions]
        options = [
            person.login,
            person.id,
            person.email,
            person.canvas_id,
            person.name,
            person.moodle_id,
        ]
        unique = [text for text in options if text and directory.typed(text) == {person}]
        is_certain = not student.doubt and counts[person] == 1
        student.handle = next(iter([*(unique if is_certain else []), *labels]), person.name)
        student.page = file_stem(person.name)
        if pages[student.page.casefold()] > 1:
            student.page += "." + digest((student.handle, person))[:8]


def _newest_first(submissions: Sequence[Submission]) -> list[Submission]:
    dated = all(submission.time for submission in submissions)
    return sorted(submissions, key=lambda s: (s.time * dated, s.modified, s.key), reverse=True)


def enrol(record: Record) -> list[Student]:
    """A row for each person on the roster, and for each submission that is nobody's."""
    submissions = list(record.submissions.values())
    roster = export.people if (export := record.roster) else None
    known = roster or list(map(_as_sent, submissions))
    directory = Directory(known, _common_words(submissions, record))
    claims = {s.key: _claim(s, directory) for s in submissions} if roster else {}
    matches = {key: match for key, match in matches_in(record).items() if match.students}
    by_name = {key: claim for key, claim in claims.items() if key not in matches}
    review(record, by_name, directory)
    claims |= by_name
    for key, match in matches.items():
        own, claims[key] = (
            claims.get(key, Claim()),
            matched(match.students, directory, bool(roster)),
        )
        is_set_aside = claims[key].by and not claims[key].people
        if is_set_aside and match.work not in ("", record.submissions[key].work):
            why = "It has changed since it was set aside: name its student, or write nobody."
            claims[key] = doubtful(why, own.people or own.suggestions)

    by_person = {person: Student(person) for person in roster or []}
    senders = Counter(map(_as_sent, submissions))
    others = []
    for submission in submissions:
        claim, sent = claims.get(submission.key), _as_sent(submission)
        if claim is None and senders[sent] > 1:
            note = f"From {submission.label}; another submission has this name."
            others.append(Student(sent, [submission], notes=[note]))
            continue
        claim = claim or Claim((sent,))
        others += [] if claim.people else [Student(sent, [submission], claim)]
        for person in claim.people:
            student = by_person.setdefault(person, Student(person))
            student.submissions = _newest_first([*student.submissions, submission])
            student.notes += [claim.note] if claim.note else []
            student.misnamed += [f"Their upload is named {sent.name}."] * claim.may_be_group
            if submission.sender.platform and claim.by == "name":
                student.person = _with_account(student.person, sent)
    for other in others:
        (sender,) = [submission.sender for submission in other.submissions]
        for person in other.doubt.suggestions if other.doubt else ():
            student = by_person.setdefault(person, Student(person))
            # Nobody has two accounts, so one who used their own did not send this.
            if not sender.platform or all(
                s.sender.platform != sender.platform for s in student.submissions
            ):
                student.suspected.append(other.submissions[0].label)
    _note_other_names(submissions, claims, directory, by_person)
    students = [*by_person.values(), *others]
    students.sort(
        key=lambda s: (words(s.person.name), str(s.person), [x.key for x in s.submissions])
    )
    _give_names(students)
    return students


def _with_account(person: Person, sent: Person) -> Person:
    """A person from a plain roster, with the platform's numbers that their upload showed."""
    canvas, moodle = person.canvas_id or sent.canvas_id, person.moodle_id or sent.moodle_id
    return replace(person, canvas_id=canvas, moodle_id=moodle, login=person.login or sent.login)


class Register:
    """Finds the students whom a lecturer means by what they typed."""

    def __init__(self, students: Iterable[Student]) -> None:
        self.exact: dict[str, list[Student]] = defaultdict(list)
        self.files: dict[str, list[Student]] = defaultdict(list)
        self.rows: dict[Person, list[Student]] = defaultdict(list)
        self.holders: dict[str, list[Student]] = defaultdict(list)  # by a submission's key
        for student in students:
            self.exact[" ".join(student.handle.split())].append(student)
            for submission in student.submissions:
                self.holders[submission.key].append(student)
                self.files[" ".join(submission.label.split())].append(student)
                self.files[f"sent {plain(submission.sender.name)}"].append(student)
            if not student.doubt:
                self.rows[student.person].append(student)
        self.directory = Directory(list(self.rows))

    def subjects(self, decision: Personal) -> list[Student]:
        """Whom a decision is about, now that the roster or a match may have changed."""
        holders = self.holders.get(decision.submission, [])
        if not decision.is_listed:
            return [s for s in holders if s.person.name == decision.student.name] or holders
        people = self.directory.same_as(decision.student)
        people = people or self.directory.having("moodle_id", decision.student.moodle_id)
        found = [student for person in people for student in self.rows[person]]
        return found if len(found) == 1 else [student for student in found if student in holders]

    def find(self, text: str) -> tuple[list[Student], str]:
        """One student, or all who share a file or a group; otherwise nobody, and why."""
        if len(self.exact.get(text, [])) == 1:
            return self.exact[text], ""
        if text in self.files:
            return self.files[text], ""
        found = [student for p in self.directory.typed(text) for student in self.rows[p]]
        if not found and (members := self.directory.in_group(text)):
            return [student for person in ordered(members) for student in self.rows[person]], ""
        found = found or list(dict.fromkeys(self.files.get(f"sent {plain(text)}", [])))
        if len(found) == 1:
            return found, ""
        if found:
            return [], f"{text} could be {' or '.join(sorted(s.handle for s in found)[:5])}"
        close = [self.rows[person][0].handle for person in ordered(self.directory.resembling(text))]
        return [], f"{text} is not in the class" + (f"; did you mean {close[0]}?" if close else "")
