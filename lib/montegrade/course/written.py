"""The cells in which a written question is asked, and how its answer is found again.

An answer is whatever stands between the question's heading and the next question's, less what was
handed out. It does not depend on cell metadata, which copying a cell or exporting a file loses.
"""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

from montegrade.core.errors import InputError
from montegrade.core.text import decode_text
from montegrade.course.assignments import Assignment, Question

__all__: list[str] = []

PLACEHOLDER = "*Double-click here and write your answer. Mathematics goes between dollar signs.*"
MAX_CHARACTERS = 50_000  # of one answer's text
MAX_IMAGE_CHARACTERS = 8 * 2**20  # of one file's pictures, as encoded: any more are made smaller
DUE, PENALTY = "the deadline ", "a daily penalty of "
_WORTH = re.compile(r"(?m)^## \d+\. (.*)\n\n\*(?:\w+, )?([\d.]+ points?)\.\*$")
_IMAGES = ("image/png", "image/jpeg", "image/gif", "image/webp")
_EXPORTED = re.compile(
    r'"""|# ?%%.*|# In\[.*\]:|\+\+\+.*|# (?:\+ \[markdown\].*|[-+])|<!-- #(?:end)?region.*-->'
)


def heading(position: int, question: Question) -> str:
    return f"## {position}. {' '.join(question.title.split())}"


def worth(points: float) -> str:
    return f"{points:g} point{'' if points == 1 else 's'}"


def terms_of(assignment: Assignment) -> set[str]:
    """Its points, deadline and penalty, as `terms_in` finds them in its handout."""
    terms = {f"{worth(q.points)} for {' '.join(q.title.split())}" for q in assignment.questions}
    terms |= {f"{DUE}{assignment.due:%Y-%m-%d %H:%M}"} if assignment.due else set()
    return terms | {f"{PENALTY}{100 * assignment.late_penalty:g}%"}


def terms_in(text: str) -> Iterator[str]:
    """Those that a student's copy of a handout states."""
    for title, points in _WORTH.findall(text):
        yield f"{points} for {title}"
    for share in re.findall(r"Each day begun after that costs ([\d.]+%)", text):
        yield f"{PENALTY}{share}"
    for due in re.findall(r"Due on \w+ (\d+ \w+ \d+ at \d\d:\d\d) \(", text):
        with suppress(ValueError):
            yield f"{DUE}{datetime.strptime(due, '%d %B %Y at %H:%M'):%Y-%m-%d %H:%M}"


def invitation(question: Question) -> str:
    return f"**Your answer to `{question.name}`:**"


def _with_images(cell: dict[str, Any], images: dict[str, str]) -> str:
    """A Markdown cell's text, with its pasted pictures moved to `images` under unique names."""
    text = "".join(cell.get("source") or "")
    attached = cell.get("attachments")
    for name, forms in list(attached.items())[:20] if isinstance(attached, dict) else ():
        for kind in (kind for kind in _IMAGES if isinstance(forms, dict) and kind in forms):
            data = re.sub(r"[^A-Za-z0-9+/=]", "", "".join(forms[kind]))
            images[key := f"(attachment:{len(images)}#)"] = f"(data:{kind};base64,{data})"
            for spelling in name, name.replace(" ", "%20"):
                text = text.replace(f"(attachment:{spelling})", key)
    return text


def _smaller(image: str) -> str:
    from montegrade.core.pictures import as_jpeg, open_picture

    try:
        with open_picture(base64.b64decode(image.partition(",")[2][:-1])) as picture:
            data = base64.b64encode(as_jpeg(picture, 1600)).decode()
    except (InputError, ValueError):
        return "(unreadable)"
    return f"(data:image/jpeg;base64,{data})"


def _fitted(images: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Each picture as it was pasted, while there is room. Then as much room again for copies."""
    room = {"whole": MAX_IMAGE_CHARACTERS, "smaller": MAX_IMAGE_CHARACTERS}
    for key, image in images.items():
        if len(image) <= room["whole"]:
            room["whole"] -= len(image)
        elif room["smaller"] > 0:
            room["smaller"] -= max(len(image := _smaller(image)), 2**18)
        else:
            image = "(too-many)"
        yield key, image


def cells_under(cells: list[Any], assignment: Assignment) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each of a notebook's cells, with the name of the question whose heading it stands under."""
    titles = {" ".join(q.title.split()): q.name for q in assignment.questions}
    headings = {heading(n, q): q.name for n, q in enumerate(assignment.questions, 1)}
    invitations, current = {invitation(q): q.name for q in assignment.questions}, ""
    for cell in cells:
        for line in map(str.strip, "".join(cell.get("source") or "").split("\n")):
            numbered = re.fullmatch(r"## \d+\. (.*)", line)
            asked = headings.get(line) or (numbered and titles.get(numbered[1]))
            current = asked or invitations.get(line[: line.find(":**") + 3], current)
        yield current, cell


def _blocks(name: str, data: bytes, images: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Each cell's text, and the question that its metadata says it answers."""
    text = decode_text(data, name)
    try:
        cells = json.loads(text)["cells"]
    except (ValueError, LookupError, TypeError):
        lines = [line for line in text.split("\n") if not _EXPORTED.fullmatch(line)]
        if name.lower().endswith(".py"):  # Markdown is exported as comments or as strings
            lines = [re.sub(r'^(?:# |#$|r?""")|"""$', "", line) for line in lines]
        yield "\n".join(lines), ""
        return
    for cell in cells:
        try:
            source = re.sub(r"\r\n?", "\n", _with_images(cell, images))
        except TypeError:
            continue
        stamp = cell.get("metadata")
        for key in "montebook", "answer":
            stamp = stamp.get(key) if isinstance(stamp, dict) else None
        if cell.get("cell_type") == "code" and source.strip():
            source = f"~~~~\n{source}\n~~~~"
        yield source, stamp if isinstance(stamp, str) else ""


def all_text(name: str, data: bytes) -> str:
    """What a student typed in a file, in cells of every kind. A script has only code."""
    if name.lower().endswith(".py"):
        return ""
    return "\n".join(text for text, _ in _blocks(name, data, {}))


def find_answers(name: str, data: bytes, assignment: Assignment) -> dict[str, str]:
    """The Markdown that a readable file gives in answer to each written question."""
    found: dict[str, list[str]] = {q.name: [] for q in assignment.questions if q.prompt}
    if not found:
        return {}
    titles = {" ".join(q.title.split()): q for q in assignment.questions}
    headings = {heading(n, q): q for n, q in enumerate(assignment.questions, 1)}
    invitations = {invitation(q): q for q in assignment.questions}
    images: dict[str, str] = {}
    current: Question | None = None
    handed_out: list[str] = []
    for text, stamp in _blocks(name, data, images):
        # A cell that was moved keeps its stamp, but so does a copy made to answer another question.
        moved = stamp in found and (current is None or not current.prompt)
        for line in [*text.replace(PLACEHOLDER, "").split("\n"), ""]:
            bare = line.strip()
            numbered = re.fullmatch(r"## \d+\. (.*)", bare)
            if asked := headings.get(bare) or (numbered and titles.get(numbered[1])):
                current = asked
                handed_out = [
                    f"*{worth(asked.points)}.*",
                    *map(str.strip, asked.prompt.split("\n")),
                ]
            elif invited := invitations.get(bare[: bare.find(":**") + 3]):
                current, handed_out = invited, []
                found.get(invited.name, []).append(bare.removeprefix(invitation(invited)).lstrip())
            elif moved:
                found[stamp].append(line)
            elif bare and bare in handed_out:
                handed_out.remove(bare)
            elif current and current.prompt:
                found[current.name].append(line)
    answers, images = {}, dict(_fitted(images))
    for question, lines in found.items():
        text = re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()
        if len(text) > MAX_CHARACTERS:
            text = f"{text[:MAX_CHARACTERS]}\n\n*Cut short here: the rest is in {name}.*"
        for key, image in images.items():
            text = text.replace(key, image, 1)
        answers[question] = text
    return answers
