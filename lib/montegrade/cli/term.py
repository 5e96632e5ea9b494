"""`montebook term`: totals over a term's assignments."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path

from montegrade.cli import options as shared

__all__: list[str] = []

SUMMARY = "combine assignments by weight, and write the import file"


def _weights(text: str) -> list[float]:
    return [shared.positive(float)(part.rstrip("%")) for part in text.split(",") if part]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("dirs", nargs="+", type=Path, metavar="DIR", help="--out folders of `montebook grade`")
    add("--out", type=Path, required=True, metavar="FILE", help="the CSV file to write")
    add(
        "--weights",
        nargs="+",
        type=_weights,
        metavar="W",
        help="one a folder (default, with no exam: equal)",
    )
    count = shared.positive(int)
    add("--drop-lowest", nargs="?", type=count, const=1, default=0, metavar="N", help="not exams")
    add("--roster", type=Path, metavar="FILE", help="default: the last folder's")
    add("--column", metavar="NAME", help="the total's name in the gradebook")
    shared.add_accept(parser)
    add("--overwrite", action="store_true", help="post over totals that the platform already holds")


def run(options: argparse.Namespace) -> int:
    from montegrade.classroom.term.run import Request, write_term

    options.weights = options.weights and [weight for some in options.weights for weight in some]
    write_term(Request(**{field.name: getattr(options, field.name) for field in fields(Request)}))
    return 0
