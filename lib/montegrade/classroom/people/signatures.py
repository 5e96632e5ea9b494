"""Whom a submission's files say that they are by, which need not be whoever sent them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import PurePosixPath

from montegrade.classroom.people.directory import Directory, Person, is_anonymous, words
from montegrade.classroom.platforms import PLATFORMS
from montegrade.classroom.record.entries import Submission

__all__: list[str] = []

MOST = 3  # submissions: a name in more of them is a teacher's, or only a word
_SIGNED = re.compile(
    rb"(?i)\b(?:name|author|student|id|e-?mail|login|username|member|partner|team|group"
    rb"|(?:student|matric\w{,8}|candidate|registration) (?:number|no\.?)|(?:submitted|written) by)"
    rb's?\**:([^"\r\n\\]{3,120})'
)


def signatures(data: bytes) -> tuple[str, ...]:
    """What follows `Name:` and the like in a file."""
    return tuple(found.decode(errors="replace") for found in _SIGNED.findall(data[: 2**19])[:8])


def contradicts(submission: Submission, person: Person) -> bool:
    """Does it give an ID or an address, of a kind that they have, and none of theirs?"""
    text = " ".join(line for file in submission.files for line in file.signed).casefold()
    given = re.findall(r"[1-9]\d{4,}", text) * bool(re.search(r"\d{5}", person.id))
    given += re.findall(r"([\w.]+)@", text) * bool(person.email)
    return bool(given) and not any(its in f"{person.id} {person.email}".casefold() for its in given)


def _texts(submission: Submission) -> Iterator[str]:
    platform = PLATFORMS.get(submission.sender.platform)
    for file in submission.files:
        yield PurePosixPath(platform.as_uploaded(file.name) if platform else file.name).stem
        yield from file.signed


def named_in(submissions: Iterable[Submission], directory: Directory) -> dict[str, set[Person]]:
    """By each submission's key, those whose whole name or identifier it bears."""

    @cache
    def named(text: str) -> set[Person]:
        fits = {} if is_anonymous(text) else directory.fitting(text)
        return {p for p, (by, _) in fits.items() if by != "name" or len(words(p.name)) > 1}

    found = {s.key: {p for text in _texts(s) for p in named(text)} for s in submissions}
    counts = Counter(person for people in found.values() for person in people)
    return {key: {p for p in people if counts[p] <= MOST} for key, people in found.items()}
