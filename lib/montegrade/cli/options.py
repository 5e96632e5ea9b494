"""Options that several commands share."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from montegrade.core.book import course_folder
from montegrade.course.catalog import Catalog
from montegrade.isolation.launchers import Isolation

__all__: list[str] = []

CHAPTER = "a chapter's number, a group's name, or all"


def positive(kind: Callable[[str], Any], most: float = math.inf) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        if not 0 < kind(text) < most:
            limit = "" if most == math.inf else f" below {most:,.0f}"
            raise argparse.ArgumentTypeError(f"{text} is not a positive number{limit}")
        return kind(text)

    return number


def add_accept(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--accept",
        nargs="+",
        action="append",
        default=[],
        metavar=("CAUSE", "STUDENT"),
        help="let holds of this cause pass, for these students or for all",
    )


def add_exercises(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--exercises", action="append", default=[], metavar="DIR", help="your own exercises"
    )


def add_only(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only", action="append", default=[], metavar="NAME", help="just this exercise"
    )


def add_limits(parser: argparse.ArgumentParser) -> None:
    """The seed, the sandbox and the limits on an answer."""
    add_sandbox(parser)
    parser.add_argument(
        "--seed", type=int, metavar="N", help="repeat the run that recorded this seed"
    )


def add_sandbox(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--sandbox",
        choices=("auto", "require", "bubblewrap", "landlock", "off"),
        default="auto",
        help="with off, answers can reach your files and the network",
    )
    time, memory = positive(float, 1e6), positive(int, 1e7)
    add("--timeout", type=time, metavar="SECONDS", help="processor time for an answer")
    add("--memory", type=memory, default=1024, metavar="MB", help="memory for an answer")


def solutions_beside(groups: Iterable[Path]) -> list[Path]:
    """Where the solutions to these groups and to the book would be, which no answer may see."""
    courses = [course_folder("exercises").parent, *(group.parent.parent for group in groups)]
    return [course / "solutions" for course in courses]


def isolation(options: argparse.Namespace, *hidden: Path) -> Isolation:
    solutions = solutions_beside(Catalog(options.exercises).own)
    return Isolation(
        options.sandbox, options.timeout, options.memory * 2**20, (*hidden, *solutions)
    )
