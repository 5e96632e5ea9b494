"""Turn a user's file into text."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from montegrade.core.errors import InputError

__all__: list[str] = []


class Decoded(NamedTuple):
    """Text with Unix line endings. `guessed` names the encoding, unless that is Unicode."""

    text: str
    guessed: str


@lru_cache(1)  # a file is read for its code, and then for its prose
def _encoding(data: bytes) -> str | None:
    import chardet

    return chardet.detect(data, max_bytes=len(data) + 1, no_match_encoding=None)["encoding"]


def decode(data: bytes, name: object = "The file") -> Decoded:
    """The bytes of the file called `name`, read as chardet says that they are encoded."""
    if (encoding := _encoding(data)) is None:
        raise InputError(f"{name} is not a text file. Save it again as text, in UTF-8.")
    is_unicode = encoding.lower().startswith(("utf", "ascii"))
    text = re.sub(r"\r+\n|\r", "\n", data.decode(encoding, errors="replace"))
    return Decoded(text, "" if is_unicode else encoding)


def decode_text(data: bytes, name: object = "The file") -> str:
    return decode(data, name).text


def encoding_notice(name: object, guessed: str) -> list[str]:
    """What a command says of a file that is not Unicode."""
    advice = "If its letters look wrong, save it as UTF-8."
    return [f"{name} is not Unicode: its encoding was taken to be {guessed}. {advice}"] * bool(
        guessed
    )
