"""A mark waits for every remark that may bear on it."""

import json

import pytest

from montegrade.classroom.remarks.phrases import PLEA, TO_LECTURER, sayings
from montegrade.classroom.submissions.reading import Opened, Paper
from montegrade.course.assign import notebook
from montegrade.notebook.work import parse_work

PENALTY = "late_penalty = 0.1\n"
ROSTER = "Name,Username,{}\nAnn Lee,al,{}\nBo Li,bl,{}\nCy Ray,cr,{}\nDi Fox,df,{}\n"
PLAIN = ROSTER.format("Programme", "MSc", "MSc", "MSc", "PhD")
LATE, PUNCTUAL = "HW_al_attempt_2027-03-03-10-00-00_a.py", "HW_bl_attempt_2027-03-01-10-00-00_a.py"


@pytest.fixture
def held(grade, quiz, answers):
    """Ann is late, Bo is on time, and the others hand in nothing."""

    def run(roster=PLAIN, ann="", bo="", top="", **loose):
        files = {LATE: f"{ann}\n{answers.right}", PUNCTUAL: f"{bo}\n{answers.right}"}
        files |= {name.replace("_", "."): text for name, text in loose.items()}
        found = grade(files, roster, *quiz(PENALTY + top)).held
        assert set(found.values()) <= {"remark"}
        run = grade({}, None, "--accept", "remark")
        assert (run.held, run.marks[0]) == ({}, ("Ann Lee", "graded", "3.2"))
        return [name.split()[0] for name in found]

    return run


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (("Extension until", "2027-03-09 12:00", "", "", ""), ["Ann"]),
        (("Hand in by", "9.3.2027", "1.3.2027", "1.3.2027", "1.3.2027"), ["Ann"]),
        (("Office", "", "broke an arm", "in hospital", ""), ["Cy"]),
        (("Feedback comments", "Good", "Fine", "Excused", ""), ["Ann", "Cy"]),
        (("Notes", "", "Misconduct: gets 0", "", ""), ["Bo"]),
        (("Availability", "Yes", "Yes", "No", "Yes"), ["Cy"]),
        (("Last Access", *(f"2027-03-0{day} 10:00" for day in "1234")), []),
        (("Notes Format", *["SMART_TEXT"] * 4), []),
        (("Year", "2", "", "3", ""), []),
    ],
)
def test_a_column_that_no_rule_reads(held, cells, names):
    assert held(ROSTER.format(*cells)) == names


@pytest.mark.parametrize(
    ("said", "names"),
    [
        ({}, []),
        ({"ann": "# I was given an extension."}, ["Ann"]),
        ({"ann": "# Dear Dr Ash, here it is at last."}, ["Ann"]),
        ({"bo": "# I need no extension. Thanks to Ann Lee."}, []),
        ({"bo": "# Thanks, Cy Ray and I did this."}, ["Cy"]),
        ({"bo": "# joint work with fox"}, ["Di"]),
        ({"top": "# al = 2027-03-09T12:00:00Z"}, ["Ann"]),
        ({"top": "# Cy Ray has a doctor's note"}, ["Cy"]),
        ({"top": "# bl = 2027-03-09T12:00:00Z # for Di Fox"}, ["Bo", "Di"]),
        ({"notes_txt": "Di Fox handed in on paper."}, ["Di"]),
        ({"list_csv": PLAIN}, []),
        ({"index_html": "<b>Lee, Ann</b>a.py<b>Comments:</b><br><b>Submitted:</b>3 Mar"}, []),
        (
            {"index_html": "<b>Lee, Ann</b>a.py<b>Comments:</b>I was ill<b>Ray, Cy</b>"},
            ["Ann", "Cy"],
        ),
    ],
)
def test_a_remark_in_a_file(held, said, names):
    assert held(**said) == names


@pytest.mark.parametrize("comment", ["Penalty waived.", "Less 20% for being late."])
def test_a_markers_comment_on_the_penalty(grade, quiz, marks, comment):
    grade({LATE: True}, PLAIN, *quiz(PENALTY))
    marks(f"al,squared_mean,4,{comment}")
    assert grade({}).held == {"Ann Lee": "remark"}


def test_a_note_in_the_terms_export(grade, quiz, write, command, tmp_path):
    run = grade({PUNCTUAL: True}, PLAIN, *quiz())
    path = write("lists", {"b.csv": ROSTER.format("Notes", "Left ill", "", "", "")}) / "b.csv"
    out = command("term", run.dir, "--roster", path, "--out", tmp_path / "term.csv").out
    assert ("Held (1)" in out, "handed in to HW (2): Cy Ray; Di Fox" in out) == (True, True)


@pytest.mark.slow
def test_no_handout_makes_a_plea(root):
    for folder in (path for path in (root / "exercises").iterdir() if any(path.glob("*.py"))):
        data = json.dumps(notebook(folder)).encode()
        file = Opened(None, "a.ipynb", data, Paper("a.ipynb", parse_work("a.ipynb", data), {}))
        assert not [x for x in sayings(file.text) if PLEA.search(x) or TO_LECTURER.search(x)], (
            folder
        )


@pytest.mark.parametrize(
    ("title", "held"),
    [("HW regrade", ["Ann Lee", "Cy Ray"]), ("Resit", ["Cy Ray"]), ("HW 2", []), ("Quiz", [])],
)
def test_a_mark_in_a_column_for_a_few(grade, quiz, title, held):
    roster = f"Student,ID,SIS Login ID,HW (9),{title} (8)\nPoints Possible,,,4,4\nAnn Lee,1,al,,3\n"
    roster += "Bo Li,2,bl,,\nCy Ray,3,cr,,4\nDi Fox,4,df,,\n"
    assert list(grade({"al.py": True, "bl.py": True}, roster, *quiz()).held) == held


def test_a_file_of_appeals_in_the_output_folder(grade, write):
    grade({"al.py": False, "bl.py": False}, PLAIN)
    write("out", {"appeals.csv": "student,question,points\nal,squared_mean,1\n"})
    assert grade({}).held == {"Ann Lee": "remark"}


def test_a_partner_in_what_looks_like_group_work(grade):
    roster = ROSTER.format("Group", "Red", "Red", "Blue", "Blue")
    assert list(grade({"al.py": True, "cr.py": True}, roster).held) == ["Bo Li", "Di Fox"]
    assert not grade({"bl.py": True, "df.py": True}).held


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("squared_mean,2,Raised to 3 on appeal.", "changed"),
        ("squared_mean,2,Now 3/4.", "changed"),
        ('squared_mean,2,"Bo, this is nearly right."', "changed"),
        ("squared_mean,2,Appeal on homework 2", "changed"),
        ("squared_mean,0,Appeal upheld.", "changed"),
        ('squared_mean,2,"Fair point, now 3"', "changed"),
        ("squared_mean,0,TODO: come back to this", "remark"),
        ("squared_mean,0,Could not open the picture.", "remark"),
        (",EX,Excused from HW2", "excused"),
        ('squared_mean,2,"Ann, the factor 3/4 is wrong in HW1. Raised to 2."', None),
    ],
)
def test_a_comment_that_contradicts_its_row(grade, quiz, marks, row, cause):
    _, path = words = quiz()
    path.write_text(path.read_text().replace('"HW"', '"HW 1"'))
    grade({"al.py": False}, PLAIN, *words)
    marks(f"al,{row}")
    assert grade({}).held.get("Ann Lee") == cause


@pytest.mark.parametrize(
    "comment", ["Appeal upheld.", "One more point.", "For question 2.", "On ball_volume."]
)
def test_an_appeal_that_lowers_another_question(grade, quiz, marks, comment):
    grade({"al.py": True}, PLAIN, *quiz(end='[[questions]]\nexercise = "ball_volume"'))
    marks(f"al,squared_mean,3,{comment}")
    assert grade({}).held == {"Ann Lee": "changed"}


def test_an_appeal_on_a_neighbours_row_holds_both(grade, marks):
    grade({"al.py": False, "bl.py": False}, PLAIN)
    marks("al,squared_mean,1,Bo's appeal is right.")
    assert grade({}).held == {"Ann Lee": "changed", "Bo Li": "remark"}
    marks("al,squared_mean,-,", "bl,squared_mean,1,Bo's appeal is right.")
    assert not grade({}).held


def test_an_extension_in_last_weeks_file(grade, quiz, write):
    text = quiz(end="[extensions]\nal = 2027-03-04T12:00:00Z")[1].read_text()
    write("set", {"last.toml": text.replace('"HW"', '"Quiz"').replace("03-01", "02-20")})
    assert grade({LATE: True}, PLAIN, *quiz(PENALTY)).held == {"Ann Lee": "remark"}
