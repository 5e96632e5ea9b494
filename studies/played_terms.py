"""Play random terms against the grader, and compare every exported mark with a small model.

    python studies/played_terms.py TERMS [SEED]

Hypothesis chooses a platform and up to 25 events for three synthetic students and two assignments.
Intake, record, gate and exports are the real ones. To be cheap, the exercise is tiny and is judged
in this process, once for each check and answer. A term ends by taking the steps that the holds
suggest, after which nobody may be held.
"""

import contextlib
import csv
import functools
import io
import itertools
import json
import shutil
import sys
import tempfile
import time
import zipfile
from collections import Counter
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import hypothesis
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from montegrade import check
from montegrade.classroom import refresh, run
from montegrade.classroom.autograde import jobs, queue
from montegrade.classroom.record import database, folder
from montegrade.classroom.record.opening import open_record
from montegrade.classroom.reports.publishing import publish
from montegrade.classroom.scores import sheets
from montegrade.classroom.scores.gradebook import Gradebook
from montegrade.classroom.term import run as term
from montegrade.core.errors import ExerciseError, InputError
from montegrade.course.catalog import Catalog
from montegrade.isolation.launchers import Isolation
from montegrade.judging import attempts

NAMES = {"al": "Ann Lee", "bl": "Bo Li", "cr": "Cy Ray"}
NUMBERS = {login: 101 + n for n, login in enumerate(NAMES)}
START = datetime(2027, 3, 1, 12)
CODE = {"6": "2 * x", "9": "x * x"}  # by the value that a check must expect, for it to pass
CHECK = '''"""Double\n\nReturn twice x."""\nORDER = 1\nDIFFICULTY = "easy"\nHINTS = []
def double(x):\n    raise NotImplementedError\ndef check(t):\n    t.close(t.call(3.0), {})\n'''
TYPED_THERE = "77.7"  # a mark that no rule of ours gives
TALLY = Counter()


@dataclass(frozen=True)
class Work:
    code: tuple[str, int]  # what it computes, and which writing of that it is
    why: int
    time: datetime
    upload: int
    is_flagged: bool = False  # as LATE, when it was downloaded


@dataclass
class Model:
    """An assignment as its lecturer knows it, and the marks that follow."""

    on_canvas: bool
    points: dict = field(default_factory=lambda: {"double": 4, "why": 2})
    due: datetime = START
    expects: str = "6"  # the check's value, or a misspelt name
    extended: frozenset = frozenset()
    work: dict = field(default_factory=dict)
    attempts: dict = field(default_factory=dict)  # those that the downloads have shown, by upload
    marks: dict = field(default_factory=dict)  # points, and the answer, maximum and verdict seen
    excused: frozenset = frozenset()
    theirs: dict = field(default_factory=dict)  # typed on the platform, by the last export

    def verdict(self, who):
        return self.work[who].code[0] == self.expects if self.expects in CODE else None

    def answer(self, who, question):
        return self.work[who].why if question == "why" else self.work[who].code

    def score(self, who, question):
        most, verdict = self.points[question], question == "double" and self.verdict(who)
        if (who, question) not in self.marks:
            return None if question == "why" or verdict is None else most * verdict
        points, answer, maximum, then = self.marks[who, question]
        is_overtaken = verdict and not then and points < most
        is_stale = (answer, maximum) != (self.answer(who, question), most)
        return None if is_stale or is_overtaken else points

    def days_late(self, who):
        """That of the first upload since which they have gained nothing."""
        last, earlier = self.work[who], sorted(self.attempts[who].items(), reverse=True)
        for _, work in earlier:
            if work.why != self.work[who].why or (
                self.verdict(who) and work.code[0] != self.expects
            ):
                break
            last = work
        return (
            last.is_flagged if self.on_canvas else max(0, -((self.due - last.time) // timedelta(1)))
        )

    def percentage(self, who):
        """Or "EX", or None if no mark may go out."""
        if who in self.excused and self.theirs.get(who) in (None, "ex"):
            return "EX"
        if who in self.theirs:
            return None
        if who not in self.work:
            return 0
        scores = [self.score(who, question) for question in self.points]
        kept = 1 if who in self.extended else 1 - self.days_late(who) / 10
        return None if None in scores else 100 * kept * sum(scores) / sum(self.points.values())


def moodle_time(time):
    return f"{time:%A, %d %B %Y, %I:%M %p}"


class Homework:
    """An assignment's files, and its part of the platform."""

    def __init__(self, root, number, platform):
        self.root, self.title, self.platform = root / f"hw{number}", f"HW{number}", platform
        self.out, self.model = self.root / "out", Model(platform == "canvas")
        self.seen = None  # the model when a command last showed the lecturer the marks
        self.uploads, self.held, self.exported = {}, {}, {}
        self.copies = []  # of marks.csv
        self.typed = []  # rows that no command has read yet
        (self.root / "own").mkdir(parents=True)
        self.save()

    def save(self):
        model = self.model
        text = f'title = "{self.title}"\ndue = {model.due.isoformat()}Z\nlate_penalty = 0.1\n'
        text += 'canvas_late = "one day"\n[[questions]]\nexercise = "double"\n'
        text += f'points = {model.points["double"]}\n[[questions]]\nname = "why"\nprompt = "Why?"\n'
        text += f"points = {model.points['why']}\n[extensions]\n"
        text += "".join(f"{who} = 2027-04-01T12:00:00Z\n" for who in sorted(model.extended))
        (self.root / "hw.toml").write_text(text)
        (self.root / "own" / "double.py").write_text(CHECK.format(model.expects))

    def name_of(self, who, work):
        number, name, when = NUMBERS[who], NAMES[who], work.time
        late = "_LATE" * work.is_flagged
        return {
            "canvas": f"{name.replace(' ', '').lower()}{late}_{number}_{work.upload}_hw.md",
            "moodle": f"{name}_{number}_assignsubmission_file/hw.md",
            "blackboard": f"{self.title}_{who}_attempt_{when:%Y-%m-%d-%H-%M-%S}_hw.md",
            "brightspace": f"{number}-5 - {name} - {when:%b %d, %Y %I%M %p} - hw.md",
        }[self.platform]

    def download(self, whose):
        """Blackboard and Brightspace give every attempt, and the others the last."""
        with zipfile.ZipFile(self.root / "class.zip", "w") as archive:
            for who in whose:
                for work in self.uploads[who][0 if self.platform[0] == "b" else -1 :]:
                    is_late = work.time > self.model.due and who not in self.model.extended
                    self.model.work[who] = work = replace(work, is_flagged=is_late)
                    known = {} if self.platform == "moodle" else self.model.attempts.get(who, {})
                    self.model.attempts[who] = known | {work.upload: work}
                    code = f"def double(x):\n    return {CODE[work.code[0]]} + 0 * {work.code[1]}"
                    text = f"```python\n{code}\n```\n\n## 2. Why\n\nReason {work.why}.\n"
                    info = zipfile.ZipInfo(self.name_of(who, work), work.time.timetuple()[:6])
                    archive.writestr(info, text)
        return self.root / "class.zip"

    def row(self, who):
        number, name, mark = NUMBERS[who], NAMES[who], self.held.get(who, "")
        (first, last), work = name.split(), self.uploads.get(who, [None])[-1]
        if self.platform == "canvas":
            return [name, number, "", who, "A", mark, ""]
        if self.platform == "moodle":
            status = "Submitted for grading" if work else "No submission"
            when = moodle_time(work.time) if work else "-"
            return [
                f"Participant {number}",
                name,
                f"{who}@example.org",
                status,
                mark,
                100,
                when,
                "-",
            ]
        if self.platform == "blackboard":
            return [last, first, who, number, mark or "Needs Grading" * bool(work), ""]
        return [f"#{number}", f"#{who}", last, first, mark, "", "#"]

    def export(self):
        titles = (self.title, self.title[-1]), ("Term total", 9)
        header = {
            "canvas": ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
            + [f"{title} ({n})" for title, n in titles],
            "moodle": [
                *("Identifier", "Full name", "Email address", "Status", "Grade", "Maximum grade"),
                *("Last modified (submission)", "Last modified (grade)"),
            ],
            "blackboard": ["Last Name", "First Name", "Username", "Student ID"]
            + [f"{title} [Total Pts: 100 Score] |{n}" for title, n in titles],
            "brightspace": ["OrgDefinedId", "Username", "Last Name", "First Name"]
            + [f"{title} Points Grade <Numeric MaxPoints:100>" for title, _ in titles]
            + ["End-of-Line Indicator"],
        }[self.platform]
        points = [["Points Possible", *[""] * 4, 100, 100]] * (self.platform == "canvas")
        with (self.root / "export.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header, *points, *map(self.row, NAMES)])
        self.model.theirs = {w: m for w, m in self.held.items() if m == TYPED_THERE or m == "ex"}
        self.exported = {who: works[-1].upload for who, works in self.uploads.items()}
        return self.root / "export.csv"

    def snapshot(self):
        model = self.model
        return replace(model, **{k: dict(v) for k, v in vars(model).items() if isinstance(v, dict)})


def marks_in(path):
    """An import file's marks, by username."""
    if not path.exists():
        return {}
    header, *rows = csv.reader(path.read_text("utf-8").splitlines())
    at = next(i for i, name in enumerate(header) if name == "Grade" or name[:2] in ("HW", "Te"))
    return {
        who: row[at]
        for row in rows
        for who in NAMES
        if {who, f"#{who}", f"{who}@example.org"} & set(row)
    }


def agrees(posted, right):
    if right is None or "EX" in (posted, right):
        return posted == right
    return abs(float(posted) - right) < 0.0051


class Killed(BaseException):
    pass


@contextlib.contextmanager
def killed_after(count):
    """Die at a change to the record or to a file."""
    left = [count]

    def mortal(function):
        def call(*arguments, **options):
            left[0] -= 1
            if left[0] < 0:
                raise Killed
            return function(*arguments, **options)

        return call

    places = [(database.Record, "add"), (database.Record, "remember"), (database.Record, "back_up")]
    places += [(folder, "write_atomically"), (sheets, "write_atomically")]
    with contextlib.ExitStack() as stack, contextlib.suppress(Killed):
        for owner, name in places:
            stack.enter_context(mock.patch.object(owner, name, mortal(getattr(owner, name))))
        yield


WHICH, WHO = st.sampled_from([0, 0, 0, 1]), st.sampled_from(list(NAMES))
QUESTION = st.sampled_from(["why", "double"])


class Term(RuleBasedStateMachine):
    @initialize(platform=st.sampled_from(["canvas", "moodle", "blackboard", "brightspace"]))
    def begin(self, platform):
        self.root = Path(tempfile.mkdtemp(dir="/dev/shm" if Path("/dev/shm").is_dir() else None))
        self.platform, self.count = platform, itertools.count(1)
        self.homework = [Homework(self.root, number, platform) for number in range(2)]
        for which, who, code in (0, "al", "6"), (0, "bl", "9"), (1, "al", "9"):
            self.submit(which, who, code, True, 0)
        self.grade(0, True, True, False)
        self.mark_in_the_sheet(0, "al", "why", 2)
        self.mark_in_the_sheet(0, "bl", "why", 1)

    def _command(self, hw, paths=(), roster=None, **options):
        if hw.seen is None:
            options |= {"assignment": hw.root / "hw.toml", "exercises": [str(hw.root / "own")]}
        try:
            run.grade_class(run.Request(paths, hw.out, roster=roster, **options), Isolation())
        except ExerciseError:
            assert hw.model.expects not in CODE

    def _take_typed(self, hw):
        for apply in hw.typed:
            apply()
        hw.typed.clear()

    def _compare(self, hw, *earlier):
        """The import file has only the model's marks, or those that it had before a kill."""
        posted = marks_in(hw.out / f"{self.platform}.csv")
        models = [hw.model, *earlier]
        assert any(
            all(agrees(mark, model.percentage(who)) for who, mark in posted.items())
            for model in models
        ), (posted, hw.model)
        TALLY["marks compared"] += len(posted)
        return posted

    def _shown(self, hw):
        hw.seen = hw.snapshot()
        TALLY.update(f"held: {cause}" for cause in self._held(hw))
        if (hw.out / "marks.csv").exists():
            hw.copies.append((hw.out / "marks.csv").read_bytes())
        return self._compare(hw)

    def _inputs(self, hw, download, export):
        # A worksheet cannot show that it is newer than a download which came with none.
        is_untimed = any(w.upload != hw.exported.get(who) for who, w in hw.model.work.items())
        download |= hw.seen is None or (export and is_untimed and self.platform == "moodle")
        paths = [hw.download(hw.uploads)] if download else []
        return paths, hw.export() if export or hw.seen is None else None

    @rule(
        which=WHICH,
        who=WHO,
        code=st.sampled_from([*CODE, None]),
        why=st.booleans(),
        days=st.integers(0, 2),
    )
    def submit(self, which, who, code, why, days):
        """Or resubmit, with new code, a new written answer, both or neither."""
        why |= self.platform[0] != "b" and not code  # or its download shows no second upload
        theirs, number = self.homework[which].uploads.setdefault(who, []), next(self.count)
        last = theirs[-1] if theirs else Work(("6", 0), 0, START - timedelta(hours=5), 0)
        when = min(last.time + timedelta(days), START + timedelta(5)) + timedelta(
            minutes=2 * number
        )
        answers = (code, number) if code else last.code, number if why else last.why
        theirs.append(Work(*answers, when, number))

    @rule(which=WHICH, download=st.booleans(), export=st.booleans(), upload=st.booleans())
    def grade(self, which, download, export, upload):
        hw = self.homework[which]
        self._take_typed(hw)
        self._command(hw, *self._inputs(hw, download, export))
        posted = self._shown(hw)
        hw.held |= posted if upload else {}

    @rule(which=WHICH, who=WHO)
    def grade_one_late_file(self, which, who):
        if (hw := self.homework[which]).seen and who in hw.uploads:
            self._take_typed(hw)
            self._command(hw, [hw.download([who])])
            self._shown(hw)

    @rule(which=WHICH, question=QUESTION, points=st.sampled_from([2, 4, 6]))
    def change_the_points(self, which, question, points):
        self.homework[which].model.points[question] = points
        self.homework[which].save()

    @rule(which=WHICH, days=st.integers(0, 2), who=st.none() | WHO)
    def move_a_deadline(self, which, days, who):
        model = self.homework[which].model
        model.due = model.due if who else START + timedelta(days)
        model.extended |= {who} - {None}
        self.homework[which].save()

    @rule(which=WHICH, expects=st.sampled_from([*CODE, "misspelt"]))
    def edit_the_check(self, which, expects):
        self.homework[which].model.expects = expects
        self.homework[which].save()

    def _type(self, hw, who, question, points, apply):
        path, header = hw.out / "marks.csv", "student,question,points,comment\n"
        lines = path.read_text("utf-8-sig").splitlines(True) if path.exists() else [header]
        handles = who, f"{who}@example.org"
        others = [
            line for line in lines if line.split(",")[:2] not in [[h, question] for h in handles]
        ]
        path.write_text("".join([*others, f"{who},{question},{points},No. {next(self.count)}\n"]))
        hw.typed.append(apply)

    @rule(which=WHICH, who=WHO, question=QUESTION, points=st.integers(0, 2))
    def mark_in_the_sheet(self, which, who, question, points):
        if (seen := (hw := self.homework[which]).seen) and who in seen.work:
            mark = points, seen.answer(who, question), seen.points[question], seen.verdict(who)
            self._type(
                hw, who, question, points, lambda: hw.model.marks.update({(who, question): mark})
            )

    @rule(which=WHICH, who=WHO)
    def excuse(self, which, who):
        if (hw := self.homework[which]).seen:
            self._type(
                hw, who, "", "EX", lambda: setattr(hw.model, "excused", hw.model.excused | {who})
            )

    def _mark(self, hw, choose):
        """As the marking page does. `choose` gives points for a student's score, or None."""
        self._take_typed(hw)
        model = hw.model
        with open_record(hw.out) as record, refresh.refreshed(record) as (book, course):
            with record.transaction():
                for grade, who in zip(book.grades, NAMES, strict=True):
                    for score in grade.scores if who in model.work else ():
                        if (points := choose(who, score)) is not None:
                            name = score.question.name
                            book.marks.give(
                                grade.student, score.question, points, f"No. {next(self.count)}"
                            )
                            seen = model.answer(who, name), model.points[name], score.machine
                            model.marks[who, name] = points, *seen
            publish(Gradebook(book.marks), course.exercises, [])
        self._shown(hw)

    @rule(which=WHICH, who=st.none() | WHO, question=QUESTION, points=st.integers(0, 2))
    def mark_in_the_page(self, which, who, question, points):
        if (hw := self.homework[which]).seen:
            self._mark(
                hw,
                lambda w, s: points if who in (None, w) and s.question.name == question else None,
            )

    @rule(which=WHICH, age=st.integers(0, 9))
    def save_a_stale_sheet(self, which, age):
        if (hw := self.homework[which]).copies:
            (hw.out / "marks.csv").write_bytes(hw.copies[-1 - age % len(hw.copies)])
            hw.typed.clear()

    @rule(which=WHICH, who=WHO, excuse=st.booleans())
    def change_a_mark_on_the_platform(self, which, who, excuse):
        if who not in self.homework[which].model.excused:
            self.homework[which].held[who] = (
                "ex" if excuse and self.platform == "canvas" else TYPED_THERE
            )

    @rule(which=WHICH, count=st.integers(0, 25))
    def kill_a_run_and_repeat_it(self, which, count):
        if not (hw := self.homework[which]).seen:
            return
        self._take_typed(hw)
        before, inputs = hw.snapshot(), self._inputs(hw, True, True)
        with killed_after(count):
            self._command(hw, *inputs)
        self._compare(hw, hw.seen)
        self._total(
            [(other.model, before) if other is hw else (other.model,) for other in self.homework]
        )
        self._command(hw, *inputs)
        self._shown(hw)

    @rule(which=WHICH, where=st.floats(0, 0.99), cut=st.booleans())
    def damage_the_record_and_restore_it(self, which, where, cut):
        if not (hw := self.homework[which]).seen:
            return
        data = bytearray((path := hw.out / "record.sqlite").read_bytes())
        at = int(where * len(data))
        data[at : None if cut else at + 64] = b"" if cut else b"\xa5" * 64
        path.write_bytes(data)
        try:
            self.grade(which, False, False, False)  # it may have struck unused space
        except InputError as error:
            assert "record.backup" in str(error)
            TALLY["damaged records refused"] += 1
            shutil.copy(hw.out / "record.backup", path)
            self.grade(which, False, False, False)

    def _total(self, models):
        played = [(hw, theirs) for hw, theirs in zip(self.homework, models, strict=True) if hw.seen]
        for hw, _ in played:
            self._take_typed(hw)
        term.write_term(term.Request([hw.out for hw, _ in played], self.root / "term.csv"))
        posted = marks_in(self.root / f"term_{self.platform}.csv")
        for who, mark in posted.items():
            totals = []
            for chosen in itertools.product(*(theirs for _, theirs in played)):
                shares = [share for model in chosen if (share := model.percentage(who)) != "EX"]
                totals.append(None if None in shares or not shares else sum(shares) / len(shares))
            assert any(agrees(mark, total) for total in totals), (who, mark, totals)
        TALLY["totals compared"] += len(posted)
        return posted

    @rule()
    def total(self):
        self._total([(hw.model,) for hw in self.homework])
        for hw in self.homework:
            if hw.seen:
                self._shown(hw)

    def _held(self, hw):
        students = json.loads((hw.out / "results.json").read_text())["students"]
        return {cause for student in students for cause in student["held"]}

    def _settle(self, which):
        """Take the step that each cause suggests."""
        hw = self.homework[which]
        self.grade(which, True, False, False)
        for _ in range(4):
            if not (causes := self._held(hw)):
                break
            if "check" in causes:
                self.edit_the_check(which, "6")
            if causes & {"check", "time", "newer", "draft", "deadline"}:
                self.grade(which, True, True, False)
            if awaited := hw.model.extended - hw.model.work.keys():  # and they will not use it
                self._command(hw, accept=[["newer", *awaited]])
            if causes & {"moved", "excused", "remark", "latest", "lowered"}:
                looked_at = "moved", "excused", "remark", "latest", "lowered"
                self._command(hw, accept=[[cause] for cause in looked_at])
            if "old-row" in causes:
                (hw.out / "marks.csv").unlink()
            if causes & {"unmarked", "changed", "maximum", "old-row"}:
                self._mark(hw, lambda who, score: 1 if score.points is None else None)
            if "deadline" in causes and self.platform == "canvas":
                self.move_a_deadline(which, 9, None)  # so that Canvas calls nobody late
                self._command(hw, *self._inputs(hw, True, True), accept=[["deadline"]])
                self._shown(hw)
            if causes & {"late", "older", "platform", "time", "cleared"}:
                for who in hw.model.theirs.keys() - hw.model.work.keys() - hw.model.excused:
                    del hw.held[who]  # we have no mark to post over theirs, so it is cleared there
                hw.held = {who: mark for who, mark in hw.held.items() if who in hw.model.theirs}
                inputs = self._inputs(hw, True, True)
                hw.model.theirs.clear()
                accepted = [["late"], ["older"], ["time"], ["cleared"]]
                self._command(hw, *inputs, accept=accepted, overwrite=True)
                self._shown(hw)
        assert not self._held(hw), (hw.out / "grades.csv").read_text("utf-8")
        excused = set() if self.platform == "canvas" else hw.model.excused
        assert self._compare(hw).keys() == (hw.model.work.keys() | hw.model.excused) - excused

    def _delete_unused_extensions(self):
        rows = (self.root / "term.csv").read_text("utf-8").splitlines()
        for hw, (who, name) in itertools.product(self.homework, NAMES.items()):
            note = f"unused extension in {hw.out}"
            if any(note in row and name.split()[0] in row.split(",")[0] for row in rows):
                hw.model.extended -= {who}
                hw.save()
                self._settle(self.homework.index(hw))
                self._total([(other.model,) for other in self.homework])

    def teardown(self):
        if not hasattr(self, "root"):
            return
        try:
            if sys.exc_info()[0] is None:
                self._settle(0)
                self._settle(1)
                self._total([(hw.model,) for hw in self.homework])
                self._delete_unused_extensions()
                assert "pending" not in (self.root / "term.csv").read_text("utf-8")
                TALLY.update(["terms", self.platform])
        finally:
            shutil.rmtree(self.root)


def _verdict(exercise, works, *_, known={}):  # noqa: B006 (it is the cache)
    """In place of a student's process: the real check, on the newest file."""
    ((_, source),) = works[0][1].cells
    key = exercise.path.read_text(), source.partition(" + ")[0]
    if key not in known:
        with tempfile.TemporaryDirectory() as fresh:  # or Python would remember an earlier check
            shutil.copy(exercise.path, fresh)
            exec(source, names := {})
            known[key] = check(names["double"], seed=0, exercises=fresh)
    return known[key], source


def _judged(job):
    (future := Future()).set_result(([jobs._outcome(job, *job.exercises, None)], ""))
    return future


def play(terms, seed, shrink=True):
    """Raises AssertionError, with the events, at a wrong mark or a hold that stays."""
    executor = SimpleNamespace(submit=lambda function, job: _judged(job))
    phases = [hypothesis.Phase.generate, *[hypothesis.Phase.shrink] * shrink]
    settings = hypothesis.settings(
        max_examples=terms,
        stateful_step_count=25,
        deadline=None,
        database=None,
        phases=phases,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    catalog = functools.lru_cache(4)(Catalog)  # which lists all the book's exercises
    TALLY.clear()
    with (
        mock.patch.object(queue, "workers", lambda *_: contextlib.nullcontext((executor, 1))),
        mock.patch.object(attempts, "verdict_on", _verdict),
        mock.patch.object(refresh, "Catalog", lambda own: catalog(tuple(own))),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        run_state_machine_as_test(hypothesis.seed(seed)(lambda: Term()), settings=settings)
    return TALLY


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    tally = play(int(sys.argv[1]), int([*sys.argv, 0][2]))
    print(f"No wrong mark, in {time.process_time():.0f} s of processor time.")
    print("\n".join(f"{count:7,} {what}" for what, count in sorted(tally.items())))
