"""Bring every result up to date, running only the checks whose verdict could now be another."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace

from tqdm import tqdm

from montegrade.classroom.autograde.fingerprints import check_files, grader_digest
from montegrade.classroom.autograde.jobs import Job, Outcome, run_job, workers
from montegrade.classroom.people.directory import words
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import Result, Submission, outcome
from montegrade.classroom.record.folder import digest
from montegrade.classroom.submissions.filing import papers_of
from montegrade.core.errors import InputError
from montegrade.core.exercise import Exercise
from montegrade.core.verdict import CHECK_FAILED, derive_seed
from montegrade.course.written import find_answers
from montegrade.isolation.launchers import Isolation

__all__: list[str] = []

Workers = AbstractContextManager[tuple[Executor, int]]


def read_written_answers(record: Record) -> None:
    """Find each written answer that has no result yet. No student's code is run."""
    questions = [question for question in record.assignment.questions if question.prompt]
    for submission in [s for s in record.submissions.values() if s.papers and s.read]:
        if not (due := [q for q in questions if not record.result(submission, q)]):
            continue
        papers, files = (
            papers_of(record, submission),
            {f.name: f.digest for f in submission.read[::-1]},
        )
        for paper in papers:  # a question that was added since is looked for in the file itself
            if files.get(paper.name) and any(q.name not in paper.written for q in due):
                data = record.fetch(files[paper.name])
                paper.written.update(find_answers(paper.name, data, record.assignment))
        for name in (question.name for question in due):
            first, *others = [paper for paper in papers if paper.written.get(name)] or papers
            text = first.written.get(name, "")
            rivals = (
                f"{first.name} and {other.name} answer it differently."
                for other in others
                if other.written.get(name, "").split() != text.split()
                and not first.is_newer_than(other)
            )
            details, answer = record.store({"text": text, "verdict": None}), digest(text.split())
            found = submission.key, name, submission.papers, details, answer, bool(text)
            same = [first, *(p for p in others if words(p.written.get(name, "")) == words(text))]
            record.add(Result(*found, rival=next(rivals, ""), order=same[-1].order))


def start_workers(jobs: int | None, isolation: Isolation, stack: ExitStack) -> Workers:
    """They prove their sandboxes while a download is read. To enter the result is to own them."""
    owner = stack.enter_context(ExitStack())
    executor, width = owner.enter_context(workers(jobs, None))
    for _ in range(width):
        executor.submit(run_job, Job([], [], [], 0, isolation))

    @contextmanager
    def started() -> Iterator[tuple[Executor, int]]:
        with owner:
            yield executor, width

    return started()


@dataclass
class Task:
    submission: Submission
    exercises: list[Exercise]
    isolation: Isolation
    is_retry: bool = False


class Queue:
    """`named` are the submissions that the run's own limits are for."""

    def __init__(
        self, record: Record, exercises: Sequence[Exercise], isolation: Isolation, named: set[str]
    ) -> None:
        self.record, self.exercises, self.isolation, self.named = (
            record,
            exercises,
            isolation,
            named,
        )
        self.grader = digest([grader_digest(), record.settings.seed])
        self.checks = record.settings.checks
        self.finished: list[tuple[Task, list[Outcome], str]] = []
        self.retries: list[Task] = []
        self.started: list[Workers] = []  # to be used before any others
        self.warning = ""
        self.began = self.saved = time.monotonic()

    def _limits(self, submission: Submission, before: Result | None) -> tuple[float | None, int]:
        """The run's, unless it sets none and a pass under others stands, as after an appeal."""
        asked = self.isolation.seconds, self.isolation.memory
        is_default = asked == (None, Isolation.memory)
        if before and (submission.key not in self.named or (is_default and before.passed)):
            return before.seconds, before.memory
        return asked

    def tasks(self) -> Iterator[Task]:
        for submission in (s for s in self.record.submissions.values() if s.papers and s.read):
            due: dict[tuple[float | None, int], list[Exercise]] = {}
            for exercise in self.exercises:
                before = self.record.results.get((submission.key, exercise.name))
                before = before if before and before.basis == submission.code else None
                limits = self._limits(submission, before)
                if (
                    before is None
                    or before.unsettled
                    or (before.check, before.grader) != (self.checks[exercise.name], self.grader)
                    or (before.seconds, before.memory) != limits
                    or (
                        before.warning
                        and self.isolation.sandbox != "off"
                        and submission.key in self.named
                    )
                ):
                    due.setdefault(limits, []).append(exercise)
            for (seconds, memory), exercises in due.items():
                yield Task(
                    submission, exercises, replace(self.isolation, seconds=seconds, memory=memory)
                )

    def _job(self, task: Task, shipped: dict[str, bytes] | None) -> Job:
        submission, record = task.submission, self.record
        seed, in_parts = (
            derive_seed(record.settings.seed, submission.key),
            record.assignment.partial_credit,
        )
        papers = papers_of(record, submission)
        return Job(
            task.exercises, papers, submission.problems, seed, task.isolation, in_parts, shipped
        )

    def _finish(self, task: Task, outcomes: list[Outcome], warning: str) -> None:
        if warning and not self.warning:
            self.warning = warning
            tqdm.write(f"Warning: {warning}", file=sys.stderr)
        again = [
            e
            for e, o in zip(task.exercises, outcomes, strict=True)
            if o.verdict.unsettled and o.verdict.retry
        ]
        if again and not task.is_retry:
            self.retries.append(replace(task, exercises=again, is_retry=True))
        self.finished.append((task, outcomes, warning))
        # Each save waits for the disk, so they grow rarer, to one in five seconds.
        if time.monotonic() > self.saved + min(5, 1 + self.saved - self.began):
            self._save()

    def _save(self) -> None:
        finished, self.finished, self.saved = self.finished, [], time.monotonic()
        with self.record.transaction():
            for task, outcomes, warning in finished:
                for verdict, source, rival, order, was_better, paper in outcomes:
                    result = Result(
                        task.submission.key,
                        verdict.name,
                        task.submission.code,
                        self.record.store({"text": source, "verdict": verdict.to_record()}),
                        digest(source),
                        rival=rival,
                        order=order,
                        was_better=was_better,
                        paper=paper,
                        check=self.checks[verdict.name],
                        grader=self.grader,
                        seconds=task.isolation.seconds,
                        memory=task.isolation.memory,
                        warning=warning,
                        **outcome(verdict),
                    )
                    self.record.add(result)

    def _run(
        self, waiting: list[Task], jobs: int | None, scheduler: str | None, bar: tqdm
    ) -> list[Task]:
        """Empty `waiting`, unless a process is killed. Returns the tasks that it took with it."""
        running: dict[Future, Task] = {}
        shipped = (
            {n: data for e in self.exercises for n, data in check_files(e).items()}
            if scheduler
            else None
        )
        with self.started.pop() if self.started else workers(jobs, scheduler) as (executor, width):
            try:
                while waiting or running:
                    while waiting and len(running) < (1 if jobs == 1 and scheduler else 4 * width):
                        running[executor.submit(run_job, self._job(waiting[-1], shipped))] = (
                            waiting[-1]
                        )
                        waiting.pop()
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        self._finish(running[future], *future.result())
                        bar.update(not running.pop(future).is_retry)
            except BrokenExecutor:
                return list(running.values()) or [waiting.pop()]
            finally:
                self._save()
        return []

    def grade(self, tasks: list[Task], jobs: int | None, scheduler: str | None) -> None:
        waiting, interrupted = tasks[::-1], []
        with tqdm(total=len(tasks), unit="student", mininterval=0.5) as bar:
            while waiting:
                interrupted += self._run(waiting, jobs, scheduler, bar)
            # What the machine cut short is run again with nothing else of ours beside it.
            for alone in interrupted, self.retries:
                if alone and self._run(alone, 1, scheduler, bar):
                    raise InputError(
                        "a grading process was killed twice; free some memory, and run the command "
                        "again to resume"
                    )

    def broken_checks(self) -> Iterator[str]:
        """Those that failed in themselves on every attempt, which is no student's doing."""
        for exercise in self.exercises:
            found = (
                self.record.results.get((key, exercise.name)) for key in self.record.submissions
            )
            tried = [result for result in found if result and result.attempted]
            faults = [result.unsettled for result in tried if result.mistake == CHECK_FAILED]
            if (
                faults
                and not any(result.passed for result in tried)
                and 2 * len(faults) > len(tried)
            ):
                yield f"{exercise.path}: {faults[0]}"
