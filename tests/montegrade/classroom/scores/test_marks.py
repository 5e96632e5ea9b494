"""Marks by hand, rubric lines and part marks."""

import os

import pytest

from montegrade.classroom.record.entries import Line
from montegrade.classroom.record.opening import open_record
from montegrade.classroom.reports.prose import to_html
from montegrade.classroom.scores.marks import Marks

ROSTER = "Name,Username,ID\nAnn Lee,al,007\nBo Li,bl,008\n"
HEADER = "student,question,points,comment\n"


def test_an_unmarked_answer_is_pending_and_in_no_import_file(grade, homework, write, export):
    write("out", {"marks.csv": HEADER + "al,why,0,\n"})
    run = grade(
        {"al.ipynb": homework.work(), "bl.ipynb": homework.work("")}, export(), *homework.words
    )
    assert run.marks[:2] == [("Ann Lee", "graded", "5"), ("Bo Li", "pending", "")]
    assert run.rows[1]["why"] == "pending"
    assert run.posted == {"al": "50"}


@pytest.mark.parametrize(
    "content",
    [
        (HEADER + 'al,why,2.5,"Très bien, <b>"\n').encode(),
        "\ufeffStudent;Question;Points;Comment\r\n7;Why ;2,5;Très bien, <b>\r\n;;;\r\n".encode(),
        "Marks\n\npoints\tstudent\tquestion\tcomment\n2,50\tLee, Ann\twhy\tTrès bien, <b>".encode(
            "utf-16"
        ),
        (HEADER + "Ann Lee,why,2.5,Très bien, <b>\n").encode("cp1252"),
    ],
)
def test_marks_read_the_same_however_they_were_saved(grade, homework, write, content):
    write("out", {"marks.csv": content})
    for _ in range(2):
        run = grade({"al.ipynb": homework.work()}, ROSTER, *homework.words)
        assert run.marks[0] == ("Ann Lee", "graded", "7.5")
    page = (run.dir / "feedback/Ann_Lee.html").read_text("utf-8")
    assert "Très bien, &lt;b&gt;" in page
    assert "x.var(ddof=1)" in page
    assert (run.dir / "marks.csv").read_bytes() == content


def test_a_mark_on_work_that_has_changed_is_held_until_it_is_confirmed(grade, homework, marks):
    grade({"al.ipynb": homework.work(), "bl.ipynb": homework.work()}, ROSTER, *homework.words)
    marks("al,why,1,", "bl,why,2,", "bl,squared_mean,3,")
    files = {"al.ipynb": homework.work("Better."), "bl.ipynb": homework.work("Because. ")}
    for _ in range(2):
        run = grade(files)
        assert run.marks == [("Ann Lee", "pending", ""), ("Bo Li", "graded", "5")]
        assert "Changed since marked" in run.out
    assert grade({}, None, "--accept", "changed").marks[0] == ("Ann Lee", "graded", "6")
    assert grade({"al.ipynb": homework.work("Best.")}).held == {"Ann Lee": "changed"}
    marks("al,why,4,")
    assert grade({}).marks[0] == ("Ann Lee", "graded", "9")


def test_an_override_is_held_after_a_right_resubmission(grade, quiz, marks):
    grade({"al.py": False}, ROSTER, *quiz())
    marks("al,squared_mean,2,")
    assert grade({"al.py": True}).held == {"Ann Lee": "changed"}
    marks("al,squared_mean,-,")
    assert grade({}).marks[0] == ("Ann Lee", "graded", "4")


@pytest.mark.parametrize(("step", "total"), [(["--rescale"], "6"), (["--accept", "maximum"], "3")])
def test_a_mark_out_of_another_maximum_is_held(grade, quiz, marks, step, total):
    grade({"al.py": False, "bl.py": True}, ROSTER, *quiz(points=6))
    marks("al,squared_mean,3,")
    quiz(points=12)
    run = grade({})
    assert run.marks == [("Ann Lee", "pending", ""), ("Bo Li", "graded", "12")]
    assert "Bo Li from 6 to 12" in run.out
    assert grade({}, None, *step).marks[0] == ("Ann Lee", "graded", total)


@pytest.mark.parametrize(("start", "totals"), [("zero", ["7.5", "8.5"]), ("full", ["10", "8.5"])])
def test_a_mark_follows_its_rubric_lines(grade, homework, write, start, totals):
    homework.path.write_text(f'{homework.text}count_from = "{start}"')
    out = grade({"al.ipynb": homework.work()}, ROSTER, *homework.words).dir
    with open_record(out) as record, record.transaction():
        marks = Marks(record)
        marks.add(Line(line="a", question="why", points=2, comment="The idea."))
        marks.give(marks.students[0], record.assignment.questions[1], None, "", ["a"], 0.5, who="T")
        assert (record.decisions[-1].who, record.decisions[-1].maximum) == ("T", 5)
    assert grade({}).rows[0]["total"] == totals[0]
    assert "The idea." in (out / "feedback/Ann_Lee.html").read_text("utf-8")
    points = {"zero": 3, "full": -2}[start]
    write("out", {"rubric.csv": f"question,points,comment\nwhy,{points},The idea."})
    for _ in range(2):
        assert (run := grade({})).rows[0]["total"] == totals[1]
    assert run.csv("marks.csv")[0]["points"] == "3.5"


def test_a_mark_keeps_to_its_student_when_the_roster_changes(grade, marks, export):
    grade({"Ann Lee.py": False}, "Name\nAnn Lee\nBo Li")
    marks("Ann Lee,squared_mean,0.5,", "Bo Li,,EX,Ill.")
    grade({})
    run = grade({}, export(), "--column", "HW")
    assert run.posted == {"al": "50", "bl": "EX"}
    assert run.marks[1] == ("Bo Li", "excused", "")


def test_a_mark_on_work_that_turns_out_to_be_anothers_holds_both(grade, marks, write):
    grade({"al.py": False}, ROSTER)
    marks("al,squared_mean,0.5,")
    grade({})
    write("out", {"matches.csv": "file,student\nal.py,bl"})
    assert grade({}).held == {"Ann Lee": "changed", "Bo Li": "changed"}


def test_a_mark_follows_a_doubtful_file_to_its_owner(grade, homework, write):
    write(
        "out",
        {"marks.csv": HEADER + "Annie.ipynb,why,4,\n", "matches.csv": "file,student\nAnnie,al"},
    )
    assert grade({"Annie.ipynb": homework.work()}, ROSTER, *homework.words).marks[0][2] == "9"


def test_a_pdf_can_be_marked_wholly_by_hand(grade, homework, write):
    write("out", {"marks.csv": HEADER + "al,why,4,\nal,squared_mean,2,\nbl,why,1,\n"})
    run = grade({"al.pdf": "%PDF", "bl.pdf": "%PDF"}, ROSTER, *homework.words)
    assert run.marks == [("Ann Lee", "graded", "6"), ("Bo Li", "pending", "")]


@pytest.mark.slow
def test_a_slow_answer_loses_only_the_share_for_speed(grade, homework, answers):
    burn = "import time\nspent = []\n" + answers.right.replace(
        "\n",
        "\n    end = time.process_time() + 1.2 * (not spent)\n    spent.append(1)\n"
        "    while time.process_time() < end: pass\n",
    )
    homework.path.write_text("partial_credit = true\n" + homework.text)
    run = grade({"al.ipynb": homework.work(code=burn)}, ROSTER, *homework.words, "--timeout", 0.6)
    assert run.rows[0]["squared_mean"] == "3.75"
    assert "0 of 1.25 for speed" in (run.dir / "feedback/Ann_Lee.html").read_text("utf-8")


def test_an_assignments_notebooks_are_not_graded_as_chapters(command, homework, write, tmp_path):
    run = command("grade", write("class", {"al.ipynb": homework.work()}), "--out", tmp_path / "o")
    assert "for 'HW': give its file with --assignment" in run.err


@pytest.mark.parametrize(
    "text",
    ["<script>x</script>", r"$\text{<script>x</script>}$", r"$\href{javascript:x}{y}$",
     "![a](http://example.org/a.png)", "[a](javascript:x)", r"$$\text{&#x3C;script>}$$",
     r"\begin{align}\text{<script>}\end{align}", '$a$ (" onclick="x)',
     r"$\frac{$", "$" + "{" * 3000 + "$"],
)  # fmt: skip
def test_a_written_answer_stays_text(text):
    assert not any(live in to_html(text) for live in ("<script", "<a ", "<img", "href="))


def test_mathematics_is_set():
    assert "<mfrac>" in to_html(r"So $\frac{a}{b} < 1$.")
    assert "<mtable" in to_html("$$\n\\begin{aligned} a &= b \\\\ c &= d \\end{aligned}\n$$")


def test_a_sheets_first_mark_for_a_replaced_answer_is_held(grade, homework, marks):
    grade({"al.ipynb": homework.work(), "bl.ipynb": homework.work()}, ROSTER, *homework.words)
    other_code = homework.work(code="def squared_mean(x):\n    return 0")
    grade({"al.ipynb": homework.work("Better."), "bl.ipynb": other_code})
    marks("al,why,1,", "bl,why,2,")
    assert grade({}).held == {"Ann Lee": "changed"}
    assert grade({}, None, "--accept", "changed").marks[0] == ("Ann Lee", "graded", "6")


@pytest.mark.parametrize(
    ("prompt", "held"),
    [("Why not $x^2$?", {}), ("State the central limit theorem.", {"Ann Lee": "changed"})],
)
def test_a_mark_outlasts_a_corrected_prompt_and_not_another(grade, homework, marks, prompt, held):
    grade({"al.ipynb": homework.work()}, ROSTER, *homework.words)
    marks("al,why,1,")
    grade({})
    homework.path.write_text(homework.text.replace("Why $x^2$?", prompt))
    assert grade({}).held == held
    assert not grade({}, None, "--accept", "changed").held


@pytest.mark.parametrize(
    ("title", "rows", "keeps_date", "held"),
    [
        ("HW 2", "al,why,1,Short.\nbl,why,2,No proof.", False, {"changed"}),
        ("HW 2", "al,why,1,\nbl,why,2,", True, {"changed"}),
        ("HW 2", "al,why,1,\nbl,why,2,", False, set()),
        ("HW", "al,why,1,Short.\nbl,why,2,No proof.", True, set()),
    ],
)
def test_another_assignments_sheet_is_held(grade, homework, write, title, rows, keeps_date, held):
    sheet = {"marks.csv": f"student,question,points,comment\n{rows}\n"}
    for out, its in ("first", "HW"), ("second", title):
        path = write(f"set_{out}", {"hw.toml": homework.text.replace("HW", its)}) / "hw.toml"
        work = homework.work().replace('"HW"', f'"{its}"')
        grade({"al.ipynb": work, "bl.ipynb": work}, ROSTER, "--assignment", path, out=out)
        saved = write(out, sheet) / "marks.csv"
        os.utime(saved, (1e9, 1e9) if keeps_date else None)
        run = grade({}, out=out)
    assert set(run.held.values()) == held
    assert not grade({}, out="first").held
    assert not grade({}, None, "--accept", "changed", out="second").held
