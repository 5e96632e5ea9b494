"""The layout of an assignment file, and its mistakes in a lecturer's words, with their lines."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, NoReturn

import msgspec
from msgspec import Meta, Struct

from montegrade.core.errors import InputError, nearest
from montegrade.core.files import read_bytes
from montegrade.core.text import decode, encoding_notice

__all__: list[str] = []

MAX_BYTES = 2**20
Text = Annotated[str, Meta(pattern=r"\S")]
Time = Annotated[datetime, Meta(tz=True)]
Keys = Sequence[str | int]


class LineTable(Struct, forbid_unknown_fields=True):
    points: float
    comment: Text


class QuestionTable(Struct, forbid_unknown_fields=True):
    exercise: Text = ""
    problem: Text = ""
    name: Text = ""
    prompt: Text = ""
    title: Text = ""
    points: Annotated[float, Meta(ge=0, le=1e6)] | None = None
    rubric: list[LineTable] = []
    count_from: Literal["", "zero", "full"] = ""
    bonus: bool | Annotated[float, Meta(ge=0, le=1e6)] = False
    solution: Text = ""


class TopTable(Struct, forbid_unknown_fields=True, kw_only=True):
    format: Literal[1] = 1
    title: Text = ""
    due: Time | None = None
    late_penalty: Annotated[float, Meta(ge=0, le=1)] = 0
    canvas_late: Literal["", "canvas", "roster", "one day"] = ""
    partial_credit: bool = False
    exam: bool | None = None
    instructions: Text = ""
    questions: Annotated[list[QuestionTable], Meta(min_length=1)]
    extensions: dict[str, Time] = {}


_TIME = "write it like 2027-02-12T23:59:00+01:00, with seconds and zone, and without quotes"
_SHARE = "should be a number from 0 to 1, such as 0.1 for 10%"
_EXPECTED = {
    "format": "is of a newer Montebook. Upgrade to read it",
    "late_penalty": _SHARE,
    "canvas_late": 'should be "canvas", "roster" or "one day"',
    "partial_credit": "should be true or false, without quotes",
    "exam": "should be true or false, without quotes",
    "questions": "needs at least one [[questions]] table, with double brackets",
    "extensions": "should be a table, under [extensions]",
    "points": "should be a number, from 0 to a million for a question",
    "rubric": 'should be a list such as [{points = 2, comment = "Right."}]',
    "bonus": "should be true, for a question that is all extra credit, or a number of points",
    "count_from": 'should be "zero" or "full"',
}
_SLIPS = {  # what a line that is not TOML most likely has
    r"[“”„‘’]": "Use straight quotes, and not curly ones",
    r"\\": "Put text that holds LaTeX in 'single quotes'",
    r"^\s*[^\s\"'=\[#][^=]*[^\w\s.=-][^=]*=|^\s*\w+ +\w+.*=": "Put a name in quotes",
    r"= *\d+[-/.]\d+[-/.]\d": f"For a time, {_TIME}",
    r"= *[\d.]+ *%": f"A share {_SHARE}",
    r"= *\d+,\d": "Write a number with a decimal point, and not a comma",
    r"(?i)= *(?:true|false|yes|no)\s*$": "Write true or false, in small letters",
    r"= *[^\W\d]": "Put text in quotes",
}
_ESCAPE = re.compile(r"[\x08\t\f\r](?=[a-z])|\$[^$\n]*\n(?:u|e|eq|abla|ot)\b")


def _leaves(value: Any, at: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(inner, (*at, key))
    else:
        yield at, value


class Source:
    def __init__(self, path: Path) -> None:
        if len(data := read_bytes(path, MAX_BYTES)) > MAX_BYTES:
            raise InputError(f"{path} is larger than 1 MB, too large for an assignment")
        self.path, (self.text, guessed) = path, decode(data, path)
        self.notices = encoding_notice(path.name, guessed)

    def fail(self, at: Keys, problem: str) -> NoReturn:
        """Refuse the file, for what the keys lead to."""
        position, names = None, [key for key in at if isinstance(key, str)]
        for key, after in zip(at, [*at[1:], None], strict=False):
            pattern = rf"""(?m)^[ \t]*\[*["']?{re.escape(str(key))}["']?[ \t]*[=\].]"""
            starts = [
                m.start() for m in re.finditer(pattern, self.text) if m.start() >= (position or 0)
            ]
            chosen = starts[after if key == "questions" and isinstance(after, int) else 0 :]
            position = chosen[0] if chosen and isinstance(key, str) else position
        line = "" if position is None else f", line {self.text.count(chr(10), 0, position) + 1}"
        key = f"`{names.pop()}` " if at and isinstance(at[-1], str) else ""
        where = [f"question {int(at[1]) + 1}" if name == "questions" else name for name in names]
        raise InputError(
            f"{self.path}{line}: {''.join(f'{name}: ' for name in where)}{key}{problem}"
        )

    def _explain(self, error: str, values: dict[str, Any]) -> NoReturn:
        what, _, path = error.partition(" - at `$")
        at = [int(key) if key.isdigit() else key for key in re.findall(r"\w+", path)]
        key = "".join(re.findall(r"field `(.*)`", what))
        if "unknown field" in what and at and key in TopTable.__struct_fields__:
            self.fail([*at, key], "belongs at the top of the file, above the first [[questions]]")
        if "unknown field" in what:
            keys = (TopTable, QuestionTable, LineTable)[len(at) // 2].__struct_fields__
            self.fail(
                [*at, key], f"is not a known key{nearest(key, keys) or '; use ' + ', '.join(keys)}"
            )
        if key:
            self.fail(at, f"needs `{key}`" if at else _EXPECTED["questions"])
        value = values.get("due")
        if at == ["extensions"] and isinstance(values["extensions"], dict):
            who, value = next(
                (k, v) for k, v in values["extensions"].items() if not getattr(v, "tzinfo", None)
            )
            if isinstance(value, dict):
                self.fail(
                    [*at, who],
                    f'has a dot, so put it in quotes, as in "{who}.{next(iter(value), "")}"',
                )
            if who in TopTable.__struct_fields__:
                self.fail(
                    [*at, who], "belongs at the top of the file, above the first [[questions]]"
                )
            at.append(who)
        if at == ["due"] or (at[0] == "extensions" and at[1:]):
            lack = "lacks its time or its zone" if isinstance(value, date) else "is not a date"
            self.fail(at, f"{lack}: {_TIME}")
        name = next(key for key in reversed(at) if isinstance(key, str))
        self.fail(at, _EXPECTED.get(name, "should be some text, in quotes"))

    def read(self) -> TopTable:
        try:
            values = tomllib.loads(self.text)
        except tomllib.TOMLDecodeError as error:
            lines, found = self.text.rstrip().split("\n"), re.search(r"line (\d+)", str(error))
            line = lines[min(int(found[1]), len(lines)) - 1] if found else lines[-1]
            advice = next(
                (f". {text}" for slip, text in _SLIPS.items() if re.search(slip, line)), ""
            )
            raise InputError(f"{self.path}: {error}{advice}") from None
        for at, value in _leaves(values):
            if isinstance(value, str) and _ESCAPE.search(value):
                self.fail(at, "has a backslash that TOML took for an escape: use 'single quotes'")
        try:
            return msgspec.convert(values, TopTable)
        except msgspec.ValidationError as error:
            self._explain(str(error), values)
