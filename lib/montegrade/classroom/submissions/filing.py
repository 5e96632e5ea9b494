"""Enter what has arrived in the record: is each one new, an update, or something seen before?"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations, count
from pathlib import PurePosixPath

from msgspec.structs import replace

from montegrade.classroom.people.directory import is_anonymous
from montegrade.classroom.people.signatures import signatures
from montegrade.classroom.record.database import Record
from montegrade.classroom.record.entries import File, Match, Submission, now
from montegrade.classroom.record.folder import digest
from montegrade.classroom.remarks.phrases import sayings
from montegrade.classroom.submissions.intake import Arrival
from montegrade.classroom.submissions.reading import MAX_FILES, MOMENT, Paper, age, open_files
from montegrade.core.verdict import derive_seed
from montegrade.course.written import terms_in

__all__: list[str] = []

_PASSED = re.compile(rb"PASS +(\w+):")


def papers_of(record: Record, submission: Submission) -> list[Paper]:
    return list(map(Paper.from_record, record.load(submission.papers) if submission.papers else ()))


def _work(papers: Sequence[Paper], files: Sequence[File]) -> str:
    """The same for a notebook that was only run and saved again."""
    others = [file.problem or file.digest for file in files if not file.is_read]
    return digest([[(paper.work.cells, paper.written) for paper in papers], others])


def with_contents(
    record: Record, submission: Submission, papers: Sequence[Paper], files: Sequence[File]
) -> Submission:
    order = [first.is_newer_than(second) for first, second in combinations(papers, 2)]
    works, names = [paper.work for paper in papers], set(record.assignment.names)
    defined = {name for paper in papers for name in paper.defined}
    last = {name for paper in papers if paper.order == papers[0].order for name in paper.defined}
    return replace(
        submission,
        files=tuple(files),
        papers=record.store([paper.to_record() for paper in papers]),
        code=digest([[work.cells for work in works], order]),
        work=_work(papers, files),
        defined=tuple(sorted(defined)),
        repeated=tuple(sorted({n for p in papers for n, k in Counter(p.defined).items() if k > 1})),
        dropped=tuple(sorted(defined - last)),
        misplaced=tuple(sorted({name for paper in papers for name in paper.misplaced})),
        helpers=tuple(p.name for p in papers if p.defined and names.isdisjoint(p.defined)),
        stamps=tuple(work.assignment for work in works if work.assignment or work.group),
    )


class Filing:
    """One run's arrivals. `stale` are those that a later version has replaced."""

    def __init__(self, record: Record, arrivals: Sequence[Arrival]) -> None:
        self.record, held = record, list(record.submissions.values())
        self.settled = {d.submission for d in record.decisions if isinstance(d, Match)}
        self.labels = {submission.label for submission in held}
        self.old = {s.old_seed: s for s in held if s.old_seed is not None}
        self.old_run = record.settings.seed
        self.names = Counter(arrival.sender.key for arrival in arrivals)
        self.namesakes = defaultdict(list)
        for submission in held:
            self.namesakes[submission.sender.key].append(submission)
        self.taken: set[str] = set()
        self.sizes = Counter(arrival.origin for arrival in arrivals)
        self.overlaps = Counter(
            (arrival.origin, submission.origin)
            for arrival in arrivals
            for submission in self.namesakes[arrival.sender.key]
        )
        self.stale: list[str] = []
        self.renewed: list[str] = []

    def _earlier(self, arrival: Arrival, work: str) -> Submission | None:
        """What an arrival updates. When in doubt there is nothing, and both are kept."""
        sender, origin = arrival.sender, arrival.origin
        known = [s for s in self.namesakes[sender.key] if s.key not in self.taken]
        if sender.platform:
            return next(iter(known), None)
        known = [s for s in known if s.old_seed is None]
        here = [s for s in known if s.origin == origin]
        # A folder that is itself in this run speaks for its own submissions.
        rivals = self.names[sender.key] > 1
        moved = [s for s in known if s.origin != origin and not (rivals and s.origin in self.sizes)]
        for submission in [*here, *moved]:
            if work in (submission.work, *dict(submission.replaced)):
                return submission
        if is_anonymous(sender.name):  # the next `homework.ipynb` may be anyone's
            return next((s for s in here if s.key not in self.settled), None)
        if here or rivals or len(moved) != 1:
            return next(iter(here), None)
        is_same_class = self.overlaps[origin, moved[0].origin] > max(1, self.sizes[origin] / 2)
        return moved[0] if arrival.given_alone or is_same_class else None

    def _new(self, arrival: Arrival) -> Submission:
        sender, folder = arrival.sender, PurePosixPath(arrival.origin.replace("\\", "/")).name
        keys = (f"{sender.key} [{n}]" if n > 1 else sender.key for n in count(1))
        key = next(key for key in keys if key not in self.record.submissions)
        label = arrival.label
        if label in self.labels or self.names[sender.key] > 1:
            label = f"{folder}/{label}"
        labels = (f"{label} ({n})" if n > 1 else label for n in count(1))
        self.labels.add(label := next(text for text in labels if text not in self.labels))
        return Submission(key, label, sender)

    def _supersede(self, arrival: Arrival, key: str) -> None:
        """Retire what format 1 graded from the same files."""
        names = {arrival.sender.key, *(upload.entry.parts[0] for upload in arrival.uploads)}
        for name in names | {PurePosixPath(name).stem for name in names}:
            old = self.old.pop(derive_seed(self.old_run, name), None)
            if old and old.key != key:
                self.record.add(replace(old, is_superseded=True))

    def _read(self, arrival: Arrival) -> tuple[list[Paper], list[File]]:
        papers, files = [], []
        for file in open_files(arrival.uploads, self.record.assignment):
            stored = "" if file.data is None else self.record.store(file.data)
            when = file.upload.order, file.upload.time, file.upload.late
            data = file.data if file.paper and file.data else b""
            passed = tuple(name.decode() for name in _PASSED.findall(data)[:200])
            terms = (
                tuple(terms_in(file.text))[:200]
                if file.paper and file.paper.work.assignment
                else ()
            )
            said = signatures(data), passed, sayings(file.text), terms
            files.append(File(file.name, stored, bool(file.paper), file.problem, *when, *said))
            papers += [file.paper] if file.paper else []
        return papers, files

    def _with_earlier_attempts(
        self, before: Submission, papers: list[Paper], files: list[File]
    ) -> tuple[list[Paper], list[File]]:
        """A platform's attempts add up, in whatever order they come."""
        here = {file.order for file in files} | {None}
        papers = papers + [p for p in papers_of(self.record, before) if p.order not in here]
        files = files + [file for file in before.files if file.order not in here]
        papers.sort(key=lambda paper: -(paper.order or 0))
        files.sort(key=lambda file: -(file.order or 0))
        return papers[:MAX_FILES], files

    def _without_strays(
        self, papers: list[Paper], files: list[File]
    ) -> tuple[list[Paper], list[File], set[str]]:
        """Beside this assignment's notebook, another's gives neither an answer nor a time."""
        titles = self.record.settings.titles
        if all(paper.work.assignment not in titles for paper in papers):
            return papers, files, set()
        strays = [paper for paper in papers if paper.work.assignment not in ("", *titles)]
        names = {(paper.name, paper.order) for paper in strays}
        files = [file for file in files if (file.name, file.order) not in names]
        return [p for p in papers if p not in strays], files, {p.work.assignment for p in strays}

    def enter(self, arrival: Arrival) -> Submission:
        """File an arrival, and return the submission as it then stands."""
        papers, files = self._read(arrival)
        before = self._earlier(arrival, _work(papers, files)) or self._new(arrival)
        self.taken.add(before.key)
        self._supersede(arrival, before.key)
        newest = max(arrival.uploads, key=lambda upload: (upload.entry.is_work, age(upload)))
        # A download with times lists every attempt, so it is older, or one has been cleared.
        has_lost = bool(newest.time) and any(
            (f.order or 0) > max(u.order or 0 for u in arrival.uploads) for f in before.files
        )
        if newest.order is not None and not has_lost:
            papers, files = self._with_earlier_attempts(before, papers, files)
        papers, files, strays = self._without_strays(papers, files)
        is_newest = not files or (newest.order or 0) >= (files[0].order or 0)
        sender = arrival.sender
        after = replace(
            with_contents(self.record, before, papers, files),
            sender=before.sender if len(sender.logins) > len(before.sender.logins) > 0 else sender,
            origin=arrival.origin,
            paths=tuple("/".join(upload.entry.parts) for upload in arrival.uploads[:MAX_FILES]),
            has_namesake=before.has_namesake or self.names[sender.key] > 1,
            reply=(newest.reply, newest.entry.name) if is_newest else before.reply,
            comments=tuple(
                sorted({*before.comments, *(u.comment for u in arrival.uploads)} - {""})
            ),
            receipted=newest.mark if is_newest else before.receipted,
            strays=tuple(sorted(strays.union(before.strays))),
            old_seed=None,
        )
        modified = max(upload.entry.modified for upload in arrival.uploads)
        is_same = {file.digest for file in files} == {file.digest for file in before.files}
        if before.is_migrated and modified == before.modified:  # it has no files to compare
            is_same = _work(papers, []) == _work(papers_of(self.record, before), [])
        if before.work and is_same:
            after = replace(after, work=before.work)  # though an edited question reads it anew
        if after.work != before.work:
            is_undated = newest.order is None and bool(before.work)
            has_come_back = modified <= dict(before.replaced).get(after.work, -1)
            if is_undated and has_come_back and modified < before.modified:
                self.stale.append(arrival.label)
                return before
            self.renewed += [arrival.label] * (is_newest and bool(before.work))
            is_older = modified <= before.modified - (0 if has_come_back else MOMENT)
            after = replace(
                after,
                filed=now(),
                modified=modified,
                replaced=before.replaced + ((before.work, before.modified),) * bool(before.work),
                may_be_older=has_lost or (is_undated and is_older),
                stated="",
                stated_before=before.stated or before.stated_before,
                is_migrated=False,
            )
        if after.work != before.work or [f.late for f in files] != [f.late for f in before.files]:
            after = replace(after, flagged_for=self.record.assignment.due)
            is_same_upload = {f.order for f in files} == {f.order for f in before.files}
            if after.work == before.work and is_same_upload:  # a lifted penalty may be coming back
                after = replace(after, may_be_older=any(file.late for file in files))
        if after != before:
            self.record.add(after)
        return after
