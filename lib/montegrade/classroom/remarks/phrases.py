"""The English by which a remark is known to matter. It can cause a hold, and never a mark."""

from __future__ import annotations

import re
from functools import lru_cache

from montegrade.course.assignments import Assignment

__all__: list[str] = []


def _any_of(*beginnings: str) -> re.Pattern[str]:
    return re.compile(rf"(?im)(?<![^\W_])(?:{'|'.join(beginnings)})")


# In a student's work
TOGETHER = _any_of(
    r"work(?:ed)? with|joint(?:ly)? (?:w|sub)|together with|partner|team-?mate|pair(?:ed)? w",
    r"both of us|on behalf|collaborat|co-?author|(?:our|my) (?:group|team|pair)",
)
PLEA = _any_of(
    r"extension|extended (?:to|until)|extra (?:time|day)|deadline|on time|outage|agreed",
    r"doctor.s note|sick|medical|(?:was|been|my) ill|in hospital|accommodation",
    r"permission|waiv|penalty|excuse|exempt|e-?mailed",
    r"colab\.research\.google\.com/drive|(?:drive|docs)\.google|dropbox",
)
TO_LECTURER = _any_of(
    r"I(?:'m|'ve| am| was| have| had| could)\b|my\b|me\b|dear\b|please|sorry|apolog",
    r"(?:dr|prof|professor)\.? [a-z]",
    r"(?:mon|tues|wednes|thurs|fri|satur|sun)day(?! \d+ \w+ \d{4} at)",
)
_NAMING = re.compile(
    r"(?:\b[A-ZÀ-Ž][\w'-]+,? ){1,5}[A-ZÀ-Ž][\w'-]+|\b[a-zA-Z]*\d{3,12}\b(?![_.]\d)"
)

# In an export, or a comment on the platform
FOR_NOTES = _any_of(
    r"comment|kommentar|notes?\b|remark|feedback|exten|accommod|excus|availab|status|enrol|active"
)
SECOND_CHANCE = _any_of(
    r"make ?up|resit|retake|late|deferred|redo|re ?sub|regrad|replace|alt|sitting"
)
ON_MARKS = _any_of(
    r"(?<= )\d{1,3}\b(?![-/.:]\d)|zero|mark|grade|point|count|cap|exam|appeal|hold|ignore",
    r"excus|exempt|waiv|late|re-?s[iu]|make-?up|misconduct|plagiar|cheat|collu|integrity",
)

# In a marker's comment
DEDUCTED = _any_of(r"late\b|lateness|overdue|days?\b")
UNFINISHED = _any_of(
    r"to-?do\b|tb[cd]\b|fixme|placeholder|provisional|temporary|for now|come back|pending",
    r"not (?:yet )?(?:marked|graded)|(?:ask|check with) (?:the )?(?:lect|prof|instr|dr\b)|\w*\?\?",
    r"to (?:check|confirm|decide|review)\b|(?:not|cannot|unable to) (?:open|load|see the|view)",
    r"(?:can|could|would|does|did|wo)n.t (?:open|load|view)|second (?:opinion|look)|unsure",
)
UPHELD = _any_of(r"raised|upheld|granted|extra (?:point|mark)|(?:point|mark)s? back")
ADDED = _any_of(r"more (?:point|mark)|plus\b|add(?:ed)? \d|bonus|increas")
OUT_OF = re.compile(r"(?i)(?:^|(?:mark|score|now|to|is|be|:) )([\d.]{1,9}) ?(?:/|out of) ?(\d+)\b")
CHANGED_TO = _any_of(
    r"(?:(?:raised?|lowered|reduced|changed|up)(?: from [\d.]+)? to|now|(?:new|final) mark:?"
    r"|(?:mark|score) should be) (\d+(?:\.\d+)?)(?= ?(?:$|[.,;/]|points?|marks?|o[nuf]|aft))"
)
ADDRESSED = re.compile(
    r"^(?:Dear |Hi )?([A-Z]\w+)(?: [A-Z]\w+)?[,:]|, ([A-Z]\w+)(?:[.!] |[.!]?$)"
    r"|\b([A-Z]\w+)['’]s (?:appeal|mark|regrade|request)|(?i:appeal) (?:for|by|from|of) ([A-Z]\w+)"
)
QUESTION = _any_of(r"(?:q|question|exercise) ?(\d{1,3})\b")
_NUMBERED = _any_of(r"(?:h(?:ome)?w(?:ork)?|assignment|quiz|lab|sheet|set) ?(\d{1,9})")

# In an assignment file
ON_LATENESS = _any_of(r"(?:late|deadline|grace|penalt\w+|due)\b")
STRICT = _any_of(r"no late|not (?:be )?(?:accepted|marked|graded)|zero")
EXTRA_CREDIT = _any_of(r"bonus|extra[ _]credit|^\W*optional|(?<=\()optional|is optional")
WEIGHT = _any_of(r"(\d{1,3}(?:\.\d+)?) ?% of (?:the |your )?(?:final|course|term|overall|module)")
EXAM = _any_of(r"(?:exam(?:en|ination)?|mid-?term|final|class test|klausur)(?![a-z])")


@lru_cache(2**12)  # most lines are the handout's
def _in_line(line: str) -> tuple[str, list[str]]:
    is_telling = TOGETHER.search(line) or PLEA.search(line) or TO_LECTURER.search(line)
    return line if is_telling else "", _NAMING.findall(line)


def sayings(text: str) -> tuple[str, ...]:
    """In a student's prose, the lines on joint work or to the lecturer, and what may be names."""
    found = [_in_line(line.strip("#*_> \t")[:200]) for line in text[: 2**17].splitlines()]
    lines, names = [line for line, _ in found if line], (n for _, its in found for n in its)
    return tuple(dict.fromkeys([*lines[:40], *names]))[:100]


def names_another(text: str, assignment: Assignment) -> bool:
    """Is it about another numbered assignment, or about the exam, and not about this one?"""
    named, own = (set(map(int, _NUMBERED.findall(t))) for t in (text, assignment.title))
    if own and not named and not assignment.exam:
        return bool(re.match(r"(?i)(?:the |final )*exam\b", text))
    return bool(named and own) and named.isdisjoint(own)
