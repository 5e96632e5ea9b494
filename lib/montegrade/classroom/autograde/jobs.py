"""Grade one student's files, here or in another process or on another machine."""

from __future__ import annotations

import atexit
import hashlib
import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from montegrade.classroom.submissions.reading import Paper
from montegrade.core.errors import InputError
from montegrade.core.exercise import Exercise
from montegrade.core.verdict import Verdict
from montegrade.isolation.launchers import Isolation, Launcher, start_launcher
from montegrade.student.feedback import NOT_ATTEMPTED

__all__: list[str] = []

_here = threading.local()  # a Dask worker may run several jobs at once


@dataclass(frozen=True)
class Job:
    exercises: list[Exercise]
    papers: list[Paper]  # newest first
    problems: list[str]
    seed: int
    isolation: Isolation
    in_parts: bool = False
    shipped: dict[str, bytes] | None = None  # the checks' files, for a machine that lacks them


class Outcome(NamedTuple):
    verdict: Verdict
    source: str
    rival: str = ""  # how a file that may be just as new would change the mark
    order: float | None = None  # of the upload since which their answers have earned as much
    was_better: bool = False  # in one of those
    paper: int = 0  # the place of the file that was judged, if a rival outdid the first


def _outcome(job: Job, exercise: Exercise, launcher: Launcher) -> Outcome:
    from montegrade.judging.attempts import verdict_on

    known: dict[str, tuple[Verdict, str]] = {}

    def judged(papers: list[Paper]) -> tuple[Verdict, str]:
        works = [(paper.name, paper.work) for paper in papers]
        if (key := repr([work.cells for _, work in works])) not in known:
            known[key] = verdict_on(exercise, works, job.problems, job.seed, launcher, job.in_parts)
        return known[key]

    attempts = ((paper, *judged([paper])) for paper in job.papers)
    tried = (attempt for attempt in attempts if attempt[1].mistake != NOT_ATTEMPTED)
    if (newest := next(tried, None)) is None:
        return Outcome(*judged(job.papers), order=job.papers[0].order if job.papers else None)
    first, verdict, source = newest
    if (
        not verdict.passed
        and (above := first.before_last(exercise.name))
        and judged([above])[0].passed
    ):
        said = f"{first.name} defines it twice: the last fails, and the one above passes."
        return Outcome(verdict, source, said, first.order)
    since, was_better = first.order, False
    for paper in job.papers[job.papers.index(first) + 1 :]:
        is_earlier = first.is_newer_than(paper)
        if is_earlier and (paper.order is None or exercise.name not in paper.defined):
            continue
        other, _ = judged([paper])
        if is_earlier and other.share < verdict.share and not other.unsettled:
            break
        if is_earlier:
            since, was_better = paper.order, was_better or other.share > verdict.share
        elif other.mistake != NOT_ATTEMPTED and other.share != verdict.share:
            best, worst = (paper, first) if other.share > verdict.share else (first, paper)
            low, high = sorted([other.share, verdict.share])
            said = f"{best.name} is {high:.0%} right, and {worst.name} {low:.0%}."
            return Outcome(*judged([best]), said, best.order, paper=job.papers.index(best))
    return Outcome(verdict, source, "", since, was_better)


def grade_works(job: Job, launcher: Launcher) -> list[Outcome]:
    """For each exercise, the verdict on the newest file that attempts it."""
    for exercise in job.exercises:
        exercise.load_check()  # all of them, before any student's code runs
    return [_outcome(job, exercise, launcher) for exercise in job.exercises]


def _with_shipped_files(job: Job) -> list[Exercise]:
    assert job.shipped
    folders = vars(_here).setdefault("folders", {})
    digest = hashlib.sha256(repr(job.shipped).encode()).digest()
    if digest not in folders:
        folders[digest] = Path(tempfile.mkdtemp(prefix="montebook-"))
        atexit.register(shutil.rmtree, folders[digest], ignore_errors=True)
        for name, content in job.shipped.items():
            (folders[digest] / name).parent.mkdir(parents=True, exist_ok=True)
            (folders[digest] / name).write_bytes(content)
    return [replace(e, path=folders[digest] / e.group / f"{e.name}.py") for e in job.exercises]


def run_job(job: Job) -> tuple[list[Outcome], str]:
    """Each outcome, and a warning if there was no sandbox."""
    launcher = getattr(_here, "launcher", None)
    if launcher is None or launcher.isolation != job.isolation:
        if launcher:
            launcher.close()
        launcher = _here.launcher = start_launcher(job.isolation)
        atexit.register(launcher.close)
    launcher.ready()  # proves the sandbox, or ends the command
    if job.shipped:
        job = replace(job, exercises=_with_shipped_files(job))
    return grade_works(job, launcher), launcher.warning


def _end_with_parent() -> None:
    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def workers(count: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many jobs it can run at once."""
    if scheduler is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        count = count or min(cores or 1, 32)
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _end_with_parent)
        try:
            yield pool, count
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise InputError(
            "--scheduler needs Dask: install montebook with its [dask] extra"
        ) from None
    try:
        client: Any = Client(scheduler, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {scheduler} has no workers") from None
        yield client.get_executor(pure=False), count or sum(client.nthreads().values())
