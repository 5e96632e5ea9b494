"""The people of a class, and the ways in which a file's name can point at them."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from itertools import accumulate, groupby

__all__: list[str] = []

IDENTIFIERS = ("id", "login", "email", "canvas_id")  # Moodle's number changes with the assignment
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i"})
_FILLER = re.compile(
    r"(?:hw|homework|ch|chap|chapter|ex|exercises?|assignments?|submissions?|solutions?|answers?"
    r"|ps|pset|problems?|sheet|lab|week|part|exam|final|late|copy|of|new|revised|updated|version"
    r"|resubmission|resubmitted|draft|notebook|untitled|main|utils|helpers|code|work|my|scan"
    r"|montebook|capstone|downloads?|class|sec|section|ipynb|py|readme)(?:\d+[a-z]?)?|v\d+|sec[a-z]"
)
_COUNTER = re.compile(r"\d{1,2}|20\d\d|20\d\d[01]\d[0-3]\d")


@dataclass(frozen=True)
class Person:
    name: str
    id: str = ""
    login: str = ""
    email: str = ""
    section: str = ""
    canvas_id: str = ""
    moodle_id: str = ""
    groups: tuple[str, ...] = ()
    submitted: str = ""  # when they handed in, as the roster words it
    due: str = ""  # their own deadline, likewise
    state: str = ""  # "submitted", "begun" or "not submitted", if the roster says
    is_late: bool | None = None  # likewise
    days_late: int = 0  # those begun, if it says that too
    is_locked: bool = False  # the platform's gradebook may hold a mark that the roster can't show
    is_guessed: bool = field(default=False, compare=False)  # the name's letters may be misread
    cells: tuple[str, ...] = field(default=(), compare=False, repr=False)  # their row of it

    @property
    def identity(self) -> Person:
        """Who they are, and nothing that changes from one export to the next."""
        return Person(
            self.name, self.id, self.login, self.email, "", self.canvas_id, self.moodle_id
        )

    @property
    def identifier(self) -> str:
        return self.id or self.canvas_id or self.moodle_id or self.login or self.email

    def __str__(self) -> str:
        return f"{self.name} ({self.identifier})" if self.identifier else self.name

    def same_as(self, other: Person) -> bool | None:
        """Whether their identifiers say that they are one person, or None if they cannot say."""
        pairs = [(getattr(self, kind), getattr(other, kind)) for kind in IDENTIFIERS]
        agreements = [plain(a) == plain(b) for a, b in pairs if a and b]
        return any(agreements) if agreements else None


@dataclass(frozen=True)
class Claim:
    """Whose a submission is: `people` if that is certain, and otherwise why not."""

    people: tuple[Person, ...] = ()
    by: str = ""  # "identifier", "name", "group" or "matches.csv"
    doubt: str = ""
    suggestions: tuple[Person, ...] = ()
    note: str = ""
    may_be_group: bool = False  # whose other members are not known


def ordered(people: Iterable[Person]) -> tuple[Person, ...]:
    return tuple(sorted(set(people), key=str))


def told_apart(people: Sequence[Person]) -> dict[Person, str]:
    """What to call each: their name, with an identifier if another has it too."""
    counts = Counter(person.name for person in people)
    return {person: str(person) if counts[person.name] > 1 else person.name for person in people}


def doubtful(why: str, suggestions: Iterable[Person]) -> Claim:
    return Claim(doubt=why, suggestions=ordered(suggestions)[:5])


@lru_cache(2**15)
def _words(text: str) -> tuple[str, ...]:
    # Only Latin accents go: in Devanagari or Thai, a mark is a vowel and tells two names apart.
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    letters = re.sub("[\u0300-\u036f]", "", letters)
    runs = groupby(letters, lambda letter: unicodedata.category(letter)[0] in "LMN")
    return tuple("".join(run) for is_word, run in runs if is_word)


def words(text: str) -> list[str]:
    """The words of a name, without case, accents or punctuation."""
    return list(_words(text))


def plain(text: str) -> str:
    joined = "".join(words(text))
    return (joined.lstrip("0") or "0") if joined.isdigit() else joined  # spreadsheets drop zeros


def is_anonymous(name: str) -> bool:
    """Is it a name such as `ch03_exercises (2)`, which anyone might give to their work?"""
    named = [word for word in words(name) if not _COUNTER.fullmatch(word)]
    return bool(named) and all(map(_FILLER.fullmatch, named))


def _breaks(parts: Sequence[str]) -> set[int]:
    return set(accumulate(map(len, parts)))


class Directory:
    """Looks people up. `common` are words that say nothing of whose a file is."""

    def __init__(self, people: Sequence[Person], common: Iterable[str] = ()) -> None:
        self.people, self.common = people, set(common)
        self._by: dict[tuple[str, str], set[Person]] = defaultdict(set)
        self._spellings: dict[str, list[tuple[set[int], Person]]] = defaultdict(list)
        self._guesses_left = 200  # each compares with every name
        for person in people:
            handles = person.id, person.login, person.email, person.email.split("@")[0]
            keys = [("exact", handle.casefold()) for handle in handles]
            keys += [("handle", plain(handle)) for handle in handles]
            keys += [(kind, plain(getattr(person, kind))) for kind in (*IDENTIFIERS, "moodle_id")]
            keys += [("group", "".join(words(group))) for group in person.groups]
            parts = words(person.name)
            for key in [*keys, *(("word", word) for word in parts)]:
                if key[1]:
                    self._by[key].add(person)
            for start in range(min(len(parts), 8)):  # any word may be the surname
                turned = parts[start:] + parts[:start]
                self._spellings["".join(turned)].append((_breaks(turned), person))

    def having(self, kind: str, value: str) -> set[Person]:
        return self._by.get((kind, plain(value)), set())

    def in_group(self, name: str) -> set[Person]:
        return self._by.get(("group", "".join(words(name))), set())

    def with_handle(self, text: str) -> set[Person]:
        """Those with this ID, login or email."""
        return self._by.get(("exact", text.casefold())) or self.having("handle", text)

    def named(self, text: str) -> set[Person]:
        """Those with this whole name. Words may be run together, but `Ann Alee` is not Anna Lee."""
        parts = words(text)
        found = self._spellings.get("".join(parts), [])
        return {person for breaks, person in found if _breaks(parts) <= breaks}

    def typed(self, text: str) -> set[Person]:
        """Whom a lecturer means by an identifier or a whole name."""
        found = self.with_handle(text) | self.having("canvas_id", text)
        return found or self.having("moodle_id", text) or self.named(text)

    def same_as(self, person: Person) -> set[Person]:
        """Who a person of another roster is: by an identifier, or by a name that none denies."""
        found = {p for kind in IDENTIFIERS for p in self.having(kind, getattr(person, kind))}
        found = found or {p for p in self.named(person.name) if p.same_as(person) is None}
        if len(found) > 1:
            return {p for p in found if p.identity == person.identity} or found
        return found

    def resembling(self, text: str) -> list[Person]:
        """The likeliest people, for a suggestion and never for a mark."""
        shared: Counter[Person] = Counter()
        for word in words(text)[:20]:
            shared.update(self.having("word", word) | self.with_handle(word))
        if shared:
            most = max(shared.values())
            return [person for person, count in shared.items() if count == most]
        self._guesses_left -= 1
        names = self._spellings if self._guesses_left > 0 else {}
        close = get_close_matches("".join(words(text)), names, n=1, cutoff=0.7)
        return [person for name in close for _, person in names[name]]

    def _says_nothing(self, word: str, person: Person, may_be_theirs: bool) -> bool:
        if bearers := self.having("word", word):
            return person in bearers
        if person in self.with_handle(word) or _COUNTER.fullmatch(word):
            return True
        is_idle = word in self.common or bool(_FILLER.fullmatch(word))
        return not self.with_handle(word) and (is_idle or (may_be_theirs and word.isalpha()))

    def fitting(self, text: str) -> dict[Person, tuple[str, list[str]]]:
        """Those whose identifier or whole name is in a text: which, and the words left over."""
        parts = words(text)
        fits: dict[Person, tuple[str, list[str]]] = {}
        spans = [(i, j) for j in range(min(len(parts), 16) + 1) for i in range(j)]
        for i, j in sorted(spans, key=lambda span: span[1] - span[0]):
            whole, rest = j - i == len(parts), parts[:i] + parts[j:]
            piece = text if whole else " ".join(parts[i:j])
            fits |= dict.fromkeys(self.named(piece), ("name", rest))
            # Inside a longer name, a short word or a year could be anything.
            if whole or (len(piece) > 3 and not _COUNTER.fullmatch(piece)):
                fits |= dict.fromkeys(self.with_handle(piece), ("identifier", rest))
        return fits

    def claim(self, text: str) -> Claim:
        """Whose a file with this name is: it must fit one person, and contradict nothing."""
        parts, fits = words(text), self.fitting(text)
        clear = [
            p
            for p, (by, rest) in fits.items()
            if all(self._says_nothing(w, p, p.is_guessed and by == "identifier") for w in rest)
        ]
        if len(clear) > 1:
            return doubtful("It fits more than one person.", clear)
        if not clear:
            if fits:
                return doubtful("Its name has words that are not this person's.", fits)
            return doubtful("It fits nobody on the roster.", self.resembling(text))
        (person,), (by, rest) = clear, fits[clear[0]]
        used = [word for word in parts if word not in rest]
        if len(used) == 1 and len(bearers := self.having("word", used[0]) | {person}) > 1:
            return doubtful(f"More than one person is called {used[0]}.", bearers)
        return Claim((person,), by)
