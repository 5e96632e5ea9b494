"""The term of the instructors' guide, run by its own commands, for 120 synthetic students."""

import json
import re
import runpy
import shlex
from pathlib import Path
from types import SimpleNamespace

import pytest

from montegrade.classroom.marking import server
from montegrade.classroom.term.weights import weighted_total


@pytest.mark.slow
def test_the_guides_term_gives_the_totals_that_were_worked_out(
    command, read_csv, root, tmp_path, monkeypatch, in_process, marker
):
    term = SimpleNamespace(**runpy.run_path(str(root / "studies" / "synthetic_term.py")))
    right, marked = term.make_term(tmp_path), []
    monkeypatch.chdir(tmp_path)

    def mark(folder, *options):
        """In place of the lecturer: read each unmarked answer from the server, and mark it."""
        assert any(row["status"] == "pending" for row in read_csv(folder / "grades.csv"))
        with marker(folder) as page:
            sheet = page.get("overview")
            waiting = [
                (question, key, item["version"])
                for question in sheet["questions"]
                for key, item in question["items"].items()
                if not item["done"] and not sheet["scripts"][key]["absent"]
            ]
            for question, key, version in waiting:
                html = page.work(question["name"], key)["html"]
                assert "<script" not in html
                share = 0.5 * bool(re.search("central|small", html))
                points = question["points"] * (1 if re.search("Variances|95%", html) else share)
                where = {"question": question["name"], "key": key, "version": version}
                assert page.post("mark", change=version[:20] + key, points=points, **where)["ids"]
        marked.append(len(waiting))
        server.write_grades(folder)

    monkeypatch.setattr(server, "serve", mark)
    for kind, block in re.findall(r"```(sh|text)\n(.*?)```", term.GUIDE, re.DOTALL):
        for line in block.splitlines() if kind == "sh" else ():
            run = command(*shlex.split(line)[1:])
            assert run.code == 0, run.err
            assert "Notice" not in run.err.replace("Notice: If marks were changed on", "")
        if kind == "text":
            with Path("hw1/marks.csv").open("a", encoding="utf-8") as file:
                file.write(block.split("\n", 1)[1])

    assert marked[1] == 1  # the late arrival alone
    rows = {row["id"]: row for row in read_csv(Path("term.csv"))}
    columns = {"hw1": "Homework 1", "hw2": "Homework 2", "hw3": "Homework 3", "exam": "Exam"}
    assert rows.keys() == right.keys()
    for login, marks in right.items():
        got = {
            stem: float(rows[login][column])
            for stem, column in (columns | {"term": "total"}).items()
        }
        assert got == pytest.approx({stem: float(mark) for stem, mark in marks.items()}, abs=1e-3)
    for stem, file in ("term", "term_blackboard.csv"), ("hw1", "hw1/blackboard.csv"):
        imported = {row["Username"]: float(list(row.values())[-1]) for row in read_csv(Path(file))}
        assert len(imported) > 110
        assert imported == pytest.approx(
            {s: 2 * float(right[s][stem]) for s in imported}, abs=0.006
        )
    assert "On appeal" in Path("hw1/feedback/S010_Synthetic.html").read_text("utf-8")
    pairs = re.findall(
        r">(S\d+) Synthetic</a> and .*?>(S\d+) ", Path("hw1/report.html").read_text("utf-8")
    )
    assert pairs == [("S030", "S031")]
    exam = json.dumps(json.loads(Path("handout/exam.ipynb").read_text("utf-8"))["cells"])
    assert not re.search("Hint|montegrade", exam)


def test_dropping_leaves_the_exam_its_weight():
    assert weighted_total([1, 0, 0.5, 0.25], [1, 2, 3, 4], [0, 1, 2], 1) == (
        pytest.approx(100 * (0.6 * (1 + 1.5) / 4 + 0.4 * 0.25)),
        [1],
    )


def test_an_excused_assignment_has_no_weight():
    assert weighted_total([None, 1, 0.5, 0], [2, 2, 2, 4], [0, 1, 2], 0) == (45, [])
    assert weighted_total([None, None, 0.5, 1], [2, 2, 2, 4], [0, 1, 2], 1) == (70, [])
    assert weighted_total([1, 0.5, None], [2, 2, 6], [0, 1], 0) == (75, [])
    assert weighted_total([None], [1], [0], 0) == (None, [])


@pytest.fixture
def term(command, read_csv, tmp_path):
    def run(*words):
        result = command("term", *words, "--out", tmp_path / "term.csv")
        rows = read_csv(tmp_path / "term.csv") if not result.code else []
        result.totals = [
            row["total"] if row["status"] == "graded" else row["status"] for row in rows
        ]
        path = tmp_path / "term_canvas.csv"
        result.posted = (
            [list(row.values())[-1] for row in read_csv(path)[1:]] if path.exists() else []
        )
        return result

    return run


def test_a_term_waits_for_what_is_unsettled_and_keeps_an_edited_file(grade, term, write, tmp_path):
    roster = "Name,Username\nAnn Lee,al\nBo Li,bl\nCy Ray,cr\nDi Fox,df"
    a = grade({"al.py": True, "bl.pdf": "%PDF", "Cy hw.py": True}, roster, folder="a", out="A").dir
    b = grade({"al.py": False, "bl.py": True, "cr.py": True}, roster, folder="b", out="B").dir
    (tmp_path / "term.csv").write_text("mine")
    assert term(a, b, "--weights", "3,1").totals == ["75", "pending", "pending", "pending"]
    assert (tmp_path / "term.earlier1.csv").read_text() == "mine"
    write(
        "A",
        {
            "matches.csv": "file,student\nCy hw.py,cr",
            "marks.csv": "student,question,points\nbl,,EX",
        },
    )
    assert term(a, b, "--weights", "3,1").totals == ["75", "100", "100", "missing"]
    for words, cause in [(["--weights", 1], "2 folders"), (["--drop-lowest", 2], "cannot drop")]:
        assert cause in term(a, b, *words).err
    assert "holds no results" in term(tmp_path).err


def test_a_term_asks_about_a_newcomer_and_an_exams_weight(grade, term, quiz):
    a = grade({"al.py": True}, "Name,Username\nAnn Lee,al", folder="a", out="A").dir
    roster = "Name,Username\nAnn Lee,al\nBo Li,bl"
    b = grade(
        {"al.py": False, "bl.py": True}, roster, *quiz("exam = true"), folder="b", out="B"
    ).dir
    assert "say with --weights" in term(a, b).err
    assert term(a, b, "--weights", 1, 3).totals == ["25", "pending"]
    grade({}, roster, out="A")
    assert term(a, b, "--weights", 1, 3).totals == ["25", "pending"]
    assert term(a, b, "--weights", 1, 3, "--accept", "unlisted").totals == ["25", "75"]


def test_a_term_goes_by_what_the_platform_holds_and_todays_assignment(
    grade, term, quiz, export, write
):
    def roster(total="", **held):
        lines = export(**held).splitlines()
        cells = ["Term total (10)", 100, total, "", ""]
        text = "\n".join(f"{line},{cell}" for line, cell in zip(lines, cells, strict=True))
        return "--roster", write("lists", {"term.csv": text}) / "term.csv"

    out = grade({"leeann_1_91_a.py": True, "libo_LATE_2_92_a.py": False}, export(), *quiz()).dir
    assert term(out, *roster()).posted == ["100", "0"]
    assert term(out, *roster(bl="EX", cr="80")).totals == ["100", "pending", "pending"]
    assert term(out, *roster(total=55)).posted == ["0"]
    assert term(out, *roster(total=55), "--overwrite").posted == ["100", "0"]
    _, path = renamed = roster(bl="EX")
    path.write_text(path.read_text().replace("HW", "Renamed"))
    assert term(out, *renamed).totals[1] == "pending"
    quiz("late_penalty = 0.1")
    assert term(out, *roster(total=100)).totals == ["100", "pending", "missing"]
    assert not term(out, *roster(), "--column", "Final").posted


def test_a_term_heeds_the_latest_export_whichever_folder_has_it(grade, term, quiz, export):
    a = grade({"al.py": True}, export(), *quiz(), folder="a", out="A").dir
    b = grade({"al.py": True}, export(al="EX"), folder="b", out="B").dir
    assert term(a, b).totals[0] == term(b, a).totals[0] == "pending"


def test_a_term_heeds_a_fresh_worksheet(grade, term, write):
    sheet = "Identifier,Full name,Status,Grade,Maximum grade,Last modified (submission)\n"
    sheet += "Participant 1,Ann Lee,Submitted for grading,,100,2027-03-01 10:00\n"
    sheet += "Participant 2,Bo Li,{},,100,{}"
    out = grade(
        {"Ann Lee_1_assignsubmission_file/a.py": True}, sheet.format("No submission", "-")
    ).dir
    fresh = write("lists", {"new.csv": sheet.format("Submitted for grading", "2027-03-02 10:00")})
    assert term(out, "--roster", fresh / "new.csv").totals == ["100", "pending"]


def test_what_is_named_as_an_exam_is_not_dropped_unless_its_file_says_so(grade, term, quiz, write):
    first = grade({"al.py": True}, None, *quiz())
    text = quiz()[1].read_text().replace('"HW"', '"Final exam"')
    path = write("set", {"last.toml": text}) / "last.toml"
    last = grade({"al.py": False}, None, "--assignment", path, folder="b", out="B")
    assert "exam = true" in term(first.dir, last.dir, "--drop-lowest").err
    path.write_text(f"exam = false\n{text}")
    assert term(first.dir, last.dir, "--drop-lowest").code == 0


def test_an_exam_that_comes_before_a_heavier_homework_is_asked_about(grade, term, quiz, write):
    first = grade({"al.py": True}, None, *quiz())
    text = quiz("exam = true")[1].read_text().replace('"HW"', '"Exam"')
    path = write("other", {"last.toml": text}) / "last.toml"
    quiz()
    exam = grade({"al.py": False}, None, "--assignment", path, folder="b", out="B")
    assert "the first is an exam" in term(exam.dir, first.dir, "--weights", "1", "2").out
    assert term(first.dir, exam.dir, "--weights", "2", "1").code == 0
    words = first.dir, exam.dir, "--weights", "0.4", "60"
    assert term(*words).totals == ["pending"]
    assert term(*words, "--accept", "weights").totals == term(*words).totals == ["0.6623"]


def test_a_total_that_leaves_out_a_graded_column_is_not_posted(grade, term, quiz, export, tmp_path):
    roster = export().replace("(9)", "(9),Quiz (8),Term total (7)").replace("100", "100,100,100")
    first = grade({"al.py": True}, roster, *quiz())
    (other := tmp_path / "other.toml").write_text(quiz()[1].read_text().replace('"HW"', '"Quiz"'))
    grade({"al.py": False}, roster, "--assignment", other, folder="b", out="B")
    assert "B is left out" in term(first.dir, "--column", "Term total").out
    assert term(first.dir, "--accept", "weights").posted == ["100"]
    grade({}, roster.replace(",100,100,100", ",100,0,100"), "--column", "HW", folder="b", out="C")
    later = "--roster", tmp_path / "lists/roster.csv"
    assert "Quiz is now worth nothing" in term(first.dir, tmp_path / "B", *later).out


def test_a_posted_total_is_not_replaced_by_a_forgotten_option_nor_an_edit_passed_over(
    grade, term, quiz, export, write, tmp_path
):
    roster = export().replace("(9)", "(9),Quiz (8),Term total (7)").replace("100", "100,100,100")
    first = grade({"al.py": True}, roster, *quiz())
    (other := tmp_path / "other.toml").write_text(quiz()[1].read_text().replace('"HW"', '"Quiz"'))
    second = grade({"al.py": False}, roster, "--assignment", other, folder="b", out="B")
    term(first.dir, second.dir, "--drop-lowest")
    later = write("lists", {"later.csv": roster.replace("al,A,,", "al,A,,100,0,100")})
    words = first.dir, second.dir, "--roster", later / "later.csv"
    assert "holds 100.0, from other --weights" in term(*words).out
    assert "Held" not in term(*words, "--drop-lowest").out
    table = tmp_path / "term.csv"
    table.write_text(table.read_text("utf-8").replace("100,100", "90,100"), "utf-8")
    assert [term(*words, "--drop-lowest").totals[0] for _ in "12"] == ["pending"] * 2
    assert term(*words, "--drop-lowest", "--accept", "overtyped", "al").totals[0] == "100"


def test_a_term_holds_an_extension_in_the_wrong_file_and_a_second_account(
    grade, term, quiz, tmp_path
):
    def sent(title, login, day):
        return {f"{title}_{login}_attempt_2027-03-0{day}-10-00-00_a.py": True}

    roster = "Name,Username\nAnn Lee,al\nBo Li,bl\nBo Li,bl2\n"
    (other := tmp_path / "q.toml").write_text(
        quiz("late_penalty = 0.1")[1]
        .read_text()
        .replace('"HW"', '"Quiz"')
        .replace("03-01", "03-03")
    )
    words = quiz("late_penalty = 0.1", "[extensions]\nal = 2027-03-09T12:00:00Z")
    first = grade(sent("HW", "al", 1) | sent("HW", "bl", 1), roster, *words)
    files = sent("Quiz", "al", 5) | sent("Quiz", "bl2", 2)
    second = grade(files, roster, "--assignment", other, folder="b", out="B")
    out = term(first.dir, second.dir).out
    assert ("unused extension" in out, "Held (2): One student may have two" in out) == (True, True)


def test_work_graded_into_a_second_folder_is_not_missing(grade, term, quiz, export):
    first = grade({"al.py": True}, export(), *quiz())
    grade({"bl.py": True}, export(), *quiz(), folder="b", out="late")
    assert "Held (1): Missing work may be in another folder" in term(first.dir).out


def test_a_heavy_assignment_is_not_dropped_unless_its_file_says_so(grade, term, quiz, write):
    first = grade({"al.py": True}, None, *quiz())
    path = write("set", {"b.toml": quiz()[1].read_text().replace('"HW"', '"Project"')}) / "b.toml"
    last = grade({"al.py": False}, None, "--assignment", path, folder="b", out="B")
    assert "exam = true" in term(first.dir, last.dir, "--weights", 1, 3, "--drop-lowest").err
    assert "HW 25.0%, Project 75.0%" in term(first.dir, last.dir, "--weights", 1, 3).out


@pytest.mark.parametrize(("weights", "total"), [((3, 7), "30"), ((7, 3), "pending")])
@pytest.mark.parametrize("is_exported", [True, False])
def test_weights_are_compared_with_those_that_are_stated(
    grade, term, quiz, write, weights, total, is_exported
):
    items = [
        f"{t} Points Grade <Numeric MaxPoints:4 Weight:{w}>" for t, w in [("HW", 30), ("Quiz", 70)]
    ]
    roster = (
        f"Username,Last Name,{','.join(items)},End-of-Line Indicator\n#al,Lee,,,#" * is_exported
    )
    path = write("set", {"b.toml": quiz()[1].read_text().replace('"HW"', '"Quiz"')}) / "b.toml"
    words = quiz('instructions = "It is 30% of the final mark."' * (not is_exported))
    first = grade({"al.py": True}, roster, *words)
    second = grade({"al.py": False}, roster, "--assignment", path, folder="b", out="B")
    assert term(first.dir, second.dir, "--weights", *weights).totals == [total]


def test_an_answer_in_another_weeks_script_is_not_missing(grade, term, export):
    first = grade({"al.py": True}, export())
    second = grade({"bl.py": True}, export(), "--only", "ball_volume", folder="b", out="B")
    assert "B has squared_mean" in term(first.dir, second.dir).out


@pytest.mark.parametrize(("other", "total"), [("HW 1", "100"), ("HW 3", "pending")])
def test_a_later_homework_that_is_marked_on_the_platform_is_not_forgotten(
    grade, term, other, total
):
    roster = f"Student,ID,SIS Login ID,HW 2 (9),{other} (8)\nPoints Possible,,,4,4\nAnn Lee,1,al,,3"
    assert term(grade({"al.py": True}, roster, "--column", "HW 2").dir).totals == [total]


@pytest.mark.parametrize(("absent", "held"), [("rst", 3), ("cjt", 0)])
def test_a_download_that_stops_short_of_the_alphabet_gives_no_zeros(grade, term, absent, held):
    names = [f"{letter}{letter}{letter}" for letter in "abcdefghijklmnopqrst"]
    run = grade(
        {f"{name}.py": True for name in names if name[0] not in absent}, "\n".join(["Name", *names])
    )
    assert term(run.dir).totals.count("pending") == held


def test_an_excused_exam_with_an_extension_may_be_deferred(grade, term, quiz, export, marks):
    grade(
        {"bl.py": True}, export(), *quiz("exam = true", "[extensions]\nal = 2999-01-01T12:00:00Z")
    )
    folder = marks("al,,EX,", "cr,,EX,")
    assert term(folder).totals == ["pending", "100", "excused"]


def test_a_total_in_moodles_gradebook_is_not_replaced_unasked(grade, term, write):
    out = grade({"Ann Lee.py": True}, "Name,Email\nAnn Lee,al@example.org").dir
    text = "First name,Last name,Email address,Term total (Real)\nAnn,Lee,al@example.org,80.00"
    assert "holds 80" in term(out, "--roster", write("lists", {"b.csv": text}) / "b.csv").out
