"""What earlier rosters say for or against a match."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from montegrade.classroom.people.directory import (
    Claim,
    Directory,
    Person,
    doubtful,
    ordered,
    words,
)
from montegrade.classroom.people.signatures import contradicts
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import Submission
from montegrade.classroom.record.folder import neighbours

__all__: list[str] = []


def _spelling(name: str) -> str:
    return " ".join(sorted(words(name)))


def _shared(names: Iterable[str]) -> set[str]:
    counts = Counter(map(_spelling, names))
    return {name for name, count in counts.items() if count > 1}


def note_namesakes(record: Record) -> None:
    """One who has since left the course may have handed in under the other's name."""
    shared = record.state("namesakes", set[str])
    for _, results in neighbours(record.root, record.settings.titles):
        rows = (row for row in results.get("students", ()) if row["id"])
        doubts = "doubtful", "not on roster", "set aside"
        shared |= _shared(row["student"] for row in rows if row["status"] not in doubts)
    record.remember("namesakes", shared)


def _objection(
    submission: Submission, person: Person, owner: Person | None, shared: set[str]
) -> str:
    """Why a name alone does not show whose it is."""
    if submission.has_namesake:
        return "Two folders hold work under this name."
    if contradicts(submission, person):
        return "It bears an ID or an address that is not theirs."
    if owner and person.same_as(owner) is False:
        return f"An earlier roster gave it to {owner}."
    is_shared = not owner and _spelling(person.name) in shared
    return "An earlier roster had two people of this name." * is_shared


def _renamed(owner: Person, directory: Directory) -> Claim | None:
    """One whose name or username has changed, and whose ID has not, keeps their work."""
    found = directory.having("id", owner.id) or directory.having("moodle_id", owner.moodle_id)
    is_clear = len(found) == 1 and found >= directory.named(owner.name)
    return Claim(ordered(found), "identifier") if is_clear else None


def review(record: Record, claims: dict[str, Claim], directory: Directory) -> None:
    """Withdraw or restore each claim that the lecturer has not made, by what else is on record."""
    accounts, owners = defaultdict(set), record.state("owners", dict[str, Person])
    shared = record.state("namesakes", set[str]) | _shared(p.name for p in directory.people)
    for key, claim in claims.items():
        sender = record.submissions[key].sender
        if sender.platform and claim.by in ("name", "identifier"):
            accounts[claim.people[0], sender.platform].add(sender.id if claim.by == "name" else "")
    for key, claim in claims.items():
        submission, owner = record.submissions[key], owners.get(key)
        if not claim.by and owner:
            claims[key] = _renamed(owner, directory) or claim
        elif claim.by in ("name", "identifier"):
            person, why = claim.people[0], ""
            if claim.by == "name":
                are_two = len(accounts[person, submission.sender.platform]) > 1
                why = "Two accounts have this name." * are_two
                why = why or _objection(submission, person, owner, shared)
            if why:
                claims[key] = doubtful(why, claim.people)
            elif claim.may_be_group:
                claims[key] = replace(claim, may_be_group=not (owner and owner.same_as(person)))
            elif person.identifier:
                owners[key] = person.identity
    _regroupings(record, claims, directory)
    if record.db.in_transaction:
        record.remember("owners", owners)
        record.remember("namesakes", shared if record.settings.roster else set())


def _regroupings(record: Record, claims: dict[str, Claim], directory: Directory) -> None:
    """Withdraw a group's match if its members have changed and its work has not."""
    groups = record.state("groups", dict[str, tuple[str, list[Person]]])
    for key, claim in [(key, claim) for key, claim in claims.items() if claim.by == "group"]:
        work, members = groups.get(key, ("", []))
        before = {person for member in members for person in directory.same_as(member)}
        if work == record.submissions[key].work and members and before != set(claim.people):
            names = "; ".join(member.name for member in members)
            why = f"An earlier roster gave it to {names}."
            claims[key] = Claim(doubt=why, suggestions=ordered([*before, *claim.people]))
        else:
            groups[key] = record.submissions[key].work, [p.identity for p in claim.people]
    if record.db.in_transaction:
        record.remember("groups", groups)


def first_listed(record: Record) -> list[Person]:
    """Who was on the folder's first roster."""
    return record.state("first listed", list[Person])


def note_first_listed(record: Record) -> None:
    if record.roster and not first_listed(record):
        record.remember("first listed", [person.identity for person in record.roster.people])


def exchanged_names(first: Sequence[Person], today: Sequence[Person]) -> dict[str, str]:
    """By identifier, the name that it had in the first roster, if that is now someone else's."""
    then, now = ({p.identifier: p.name for p in ps if p.identifier} for ps in (first, today))
    changed = {key for key, name in then.items() if now.get(key, name) != name}
    names = {now[key] for key in changed}
    return {key: then[key] for key in changed if then[key] in names}
