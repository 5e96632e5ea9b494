"""`montebook grade`: grade a class; run it again to resume, add or update."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path

from montegrade.cli import options as shared

__all__: list[str] = []

SUMMARY = "grade a class; run it again to resume, add or update"


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_exercises(parser)
    shared.add_only(parser)
    shared.add_limits(parser)
    add = parser.add_argument
    add("paths", nargs="*", type=Path, metavar="PATH", help="files, folders or zip archives")
    add("--out", type=Path, required=True, metavar="DIR", help="where to write the results")
    add(
        "--chapter",
        action="append",
        default=[],
        help=f"{shared.CHAPTER} (default: what was handed in)",
    )
    add("--assignment", type=Path, metavar="FILE", help="a TOML file of questions and points")
    add("--roster", type=Path, metavar="FILE", help="the platform's export, or a class list")
    add("--column", metavar="NAME", help="the assignment's name in the gradebook")
    add("--jobs", type=shared.positive(int), metavar="N", help="processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="grade on this Dask cluster")
    shared.add_accept(parser)
    add("--overwrite", action="store_true", help="post over marks that the platform already holds")
    add("--rescale", action="store_true", help="scale hand marks to their questions' new points")


def run(options: argparse.Namespace) -> int:
    from montegrade.classroom.run import Request, grade_class

    request = Request(**{field.name: getattr(options, field.name) for field in fields(Request)})
    grade_class(request, shared.isolation(options, options.out, *options.paths))
    return 0
