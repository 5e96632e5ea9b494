"""Choose, among a student's files, the attempt at an exercise that counts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from montegrade.core.exercise import Exercise
from montegrade.core.verdict import Part, Verdict
from montegrade.course.installer import is_install_cell
from montegrade.isolation.launchers import Launcher
from montegrade.judging.judge import examine
from montegrade.notebook.work import Work
from montegrade.student.answer import NOT_ATTEMPTED, OUT_OF_TIME

__all__: list[str] = []

SLOW_FACTOR = 6  # times the limit, within which a slow answer can still show that it is right
SPEED_SHARE = 0.25


def _newest_attempt(
    exercise: Exercise,
    works: Sequence[tuple[str, Work]],
    problems: Sequence[str],
    seed: int,
    launcher: Launcher,
) -> tuple[Verdict, str]:
    if not works:
        reason = problems[0] if problems else "No file was handed in."
        return Verdict.failed(exercise, seed, reason, "Unreadable file."), ""
    absent = f"There is no function named `{exercise.name}`. Was it renamed?"
    verdict = Verdict.failed(exercise, seed, absent, NOT_ATTEMPTED)
    check = re.compile(rf'check\({exercise.name}(, exercises="?\w+"?)?\)')
    for _, work in works:
        mentions = {source.strip() for _, source in work.cells if exercise.name in source}
        if {source for source in mentions if not check.fullmatch(source)} == {exercise.starter}:
            verdict = Verdict.failed(exercise, seed, "Not attempted yet.", NOT_ATTEMPTED)
        elif mentions:
            cells = [cell for cell in work.cells if not is_install_cell(cell[1])]
            verdict, source = examine(exercise, cells, seed, launcher)
            if verdict.mistake != NOT_ATTEMPTED:
                return verdict, source
    return verdict, ""


def verdict_on(
    exercise: Exercise,
    works: Sequence[tuple[str, Work]],
    problems: Sequence[str],
    seed: int,
    launcher: Launcher,
    in_parts: bool = False,
) -> tuple[Verdict, str]:
    """The verdict on the newest file that attempts an exercise, and the answer's source.

    `works` are the readable files, newest first, and `problems` say why the others are not.
    With `in_parts`, an answer that runs out of time is given longer, and loses only its speed.
    """
    first, source = _newest_attempt(exercise, works, problems, seed, launcher)
    if not in_parts or first.mistake != OUT_OF_TIME or first.unsettled:
        return first, source
    usual = launcher.isolation
    launcher.isolation = replace(usual, seconds=SLOW_FACTOR * (usual.seconds or exercise.seconds))
    try:
        second, _ = _newest_attempt(exercise, works, problems, seed, launcher)
    finally:
        launcher.isolation = usual
    if second.unsettled or not second.share:
        return second if second.unsettled else first, source
    parts = [replace(part, share=part.share * (1 - SPEED_SHARE)) for part in second.parts]
    found = "it is right." if second.passed else f"this was found. {second.message}"
    message = f"{first.message}\nGiven {SLOW_FACTOR} times as long, {found}"
    return replace(
        first, message=message, parts=(*parts, Part("speed", SPEED_SHARE, False))
    ), source
