"""Each platform's download is read, and its own export is filled in. All data are synthetic."""

import json
import os
import re
import subprocess
import sys
import zipfile
from datetime import datetime

import pytest

from montegrade.classroom.dates import read_time

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Homework 2 (554),Homework 3 (555),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,10.00,100.00,(read only)
"Lee, Ann",101,s1,alee,A,7,,70
"Ray, Cy",102,s2,cray,A,8,,80
"कुमार, राम",103,s3,rk,A,,,
"İnce, Su",104,s4,si,A,,,
"2Pac, สมชาย",105,s5,ps,A,,,
"""
HEADINGS = {
    "en": "Identifier,Full name,Email address,Status,Group,Grade,Maximum Grade,Grade can be "
    "changed,Last modified (submission),Last modified (grade),Feedback comments",
    "de": "ID,Vollständiger Name,E-Mail-Adresse,Status,Gruppe,Bewertung,Bestwertung,Bewertung kann "
    "geändert werden,Zuletzt geändert (Abgabe),Zuletzt geändert (Bewertung),Feedback als Kommentar",
    "made up": "識別,氏名,メール,状態,班,評点,最大評点,変更可,"
    "最終更新 (提出),最終更新 (評定),コメント",
}
BLACKBOARD = (
    '"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"\t"Availability"\t'
    '"HW2 [Total Pts: 10 Score] |77"\t"HW3 [Total Pts: 50 Score] |78"\n'
    '"Ray"\t"Bo"\t"br1"\t"1"\t""\t"Yes"\t"9"\t"Needs Grading"\n'
    '"Lee"\t"Ann"\t"a_lee"\t"2"\t""\t"Yes"\t"8"\t""\n"Lee"\t"Li"\t"lee"\t"3"\t""\t"Yes"\t""\t""\n'
).encode("utf-16")
BRIGHTSPACE = (
    "OrgDefinedId,Username,Last Name,First Name,HW3 Points Grade <Numeric MaxPoints:20 Weight:5>,"
    "End-of-Line Indicator\n#1000001,#alee,Lee,Ann,,#\n#0000002,#cray,Ray,Cy,,#\n"
)


def worksheet(language, label="Participant ", maximum="100.00"):
    people = [(7, "Ann Lee", "Team Red"), (8, "Bo Li", "Team Red"), (9, "Cy Ray", "Team Blue")]
    rows = [
        f'{label}{n},{name},s{n}@example.org,Ok,{team},,"{maximum}",Yes,-,-,'
        for n, name, team in people
    ]
    return "\n".join([HEADINGS[language], *rows])


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def test_canvas_gets_its_own_column_on_its_own_scale(grade):
    files = {"leeann_101_9001_hw3_2026_03_01.py": True, "raycy_102_9002_a.pdf": "%PDF"}
    files |= {"कुमारराम_103_9003_a.py": True, f"{'İncesu'.lower()}_104_9004_a.py": False}
    run = grade(files | {"2pacสมชาย_105_9005_a.py": True}, CANVAS, "--column", "homework 3")
    rows = run.csv("canvas.csv")
    assert list(rows[0])[5:] == ["Homework 3 (555)"]
    marks = {row["ID"]: row["Homework 3 (555)"] for row in rows}
    assert marks == {"": "100", "101": "100", "103": "100", "104": "0", "105": "100"}
    assert run.held == {"Ray, Cy": "unreadable"}
    assert "Notice" not in run.err


def test_canvas_can_tell_whose_each_feedback_file_is(grade, answers):
    book = json.dumps({"cells": [{"cell_type": "code", "source": answers.wrong}]})
    run = grade({"leeann_LATE_101_9001_7_a.py": True, "raycy_102_9002_b.ipynb": book}, CANVAS)
    returned = members(run.dir / "canvas_feedback.zip")
    # Canvas takes the first two all-digit parts of a name for the user and their upload.
    ids = {tuple(filter(str.isdigit, name.split("_")))[:2]: text for name, text in returned.items()}
    assert "1 out of 1" in ids["101", "9001"]
    assert "0 out of 1" in json.loads(ids["102", "9002"])["cells"][0]["source"]
    assert "no column 'Montebook ch01'" in run.err
    assert "Homework 2, Homework 3" in run.err
    assert not run.posted


def test_two_columns_of_one_name_are_refused_before_grading(grade):
    run = grade(
        {"leeann_101_9001_a.py": True}, CANVAS.replace("work 2", "work 3"), "--column", "Homework 3"
    )
    assert run.code == 2
    assert "'Homework 3 (554)' or 'Homework 3 (555)'" in run.err
    assert not run.rows


def test_a_canvas_group_is_credited_by_the_rosters_group_column(grade):
    files = {"projectgroup1_101_9001_a.py": True, "raycy_103_9003_a.py": False}
    roster = "Student,ID,SIS User ID,SIS Login ID,Section,Group\n"
    roster += '"Lee, Ann",101,,,A,Project Group 1\n"Li, Bo",102,,,A,Project Group 1\n'
    run = grade(
        files, roster + '"Ray, Cy",103,,,A,Project Group 1b\n"Zed, Di",104,,,A,Project Group 1b'
    )
    assert [mark[1:] for mark in run.marks] == [
        ("graded", "1"), ("graded", "1"), ("graded", "0"), ("missing", "0"),
    ]  # fmt: skip
    run = grade({"projectgroup1_101_9001_a.py": True}, CANVAS, folder="b", out="b_out")
    assert run.held == {"Lee, Ann": "name"}


def test_a_canvas_id_with_someone_elses_name_is_doubtful(grade):
    assert ("raycy", "doubtful", "1") in grade({"raycy_101_9001_a.py": True}, CANVAS).marks


@pytest.mark.parametrize(
    ("language", "label", "maximum", "mark"),
    [("en", "Participant ", "12.50", "12.5"), ("de", "Teilnehmer/in", "100,00", "100"),
     ("made up", "参加者", "12,50", "12,5")],
)  # fmt: skip
def test_a_moodle_team_gets_its_mark_in_any_language(grade, language, label, maximum, mark):
    files = {"Team Red_9_assignsubmission_file/a.py": True}
    run = grade(files, worksheet(language, label, maximum))
    assert [mark[1:] for mark in run.marks] == [("graded", "1"), ("graded", "1"), ("missing", "0")]
    rows, headings = run.csv("moodle.csv"), HEADINGS[language].split(",")
    assert list(rows[0]) == headings[:-1]  # a comment typed in Moodle must not be wiped
    assert [(r[headings[0]], r[headings[5]]) for r in rows] == [(f"{label}{n}", mark) for n in "78"]
    assert rows[0][headings[9]] == "-"  # so Moodle skips it, if it has been marked there since
    returned = members(run.dir / "moodle_feedback.zip")
    parts = [name.split("/")[0].split("_")[1:4] for name in returned]
    assert parts == [[n, "assignsubmission", "file"] for n in "78"]


def test_a_moodle_number_with_another_name_is_not_the_participants(grade):
    sheet = "Identifier,Full name,Grade,Maximum Grade\nParticipant 9,Cy Ray,,100.00\n"
    run = grade({"Team Red_9_assignsubmission_file/a.py": True}, sheet)
    assert run.marks == [("Cy Ray", "missing", "0"), ("Team Red", "doubtful", "1")]
    blind = grade({"Participant_9_assignsubmission_file/a.py": True}, sheet, folder="b", out="c")
    assert blind.csv("moodle.csv")[0]["Grade"] == "100"


def test_without_a_maximum_there_is_no_file_to_misread(grade):
    files = {"Ann Lee_7_assignsubmission_file/a.py": True}
    for roster in None, "Name,ID,Username,Email\nAnn Lee,1,al,al@example.org":
        assert "There is no import file" in (run := grade(files, roster)).err
        assert {path.name for path in run.dir.glob("*.csv")} == {"grades.csv", "marks.csv"}
    run = grade(files, worksheet("en", maximum="Pass").replace("Maximum Grade", "Scale"))
    assert "not by a scale" in run.err
    assert not run.csv("moodle.csv")


def test_blackboard_takes_the_latest_attempt(grade):
    files = {
        "HW_3_br1_attempt_2026-03-01-10-00-00_x.py": True,
        "HW_3_br1_attempt_2026-02-28-23-00-00_y.py": False,
        "HW_3_br1_attempt_2026-03-01-10-00-00.txt": "Name: Bo Ray (br1)\nAssignment: HW 3",
        "HW_3_a_lee_attempt_2026-03-01-11-00-00_x.py": False,
    }
    run = grade(files, BLACKBOARD, "--column", "HW3")
    assert [mark[1] for mark in run.marks] == ["graded", "graded", "missing"]
    marks = {
        row["Username"]: row["HW3 [Total Pts: 50 Score] |78"] for row in run.csv("blackboard.csv")
    }
    assert marks == {"a_lee": "0", "br1": "50"}
    assert "HW2" not in (run.dir / "blackboard.csv").read_text()
    # Alone, the name could end in either of two usernames.
    alone = grade(
        {"HW_3_a_lee_attempt_2026-03-01-11-00-00_x.py": True}, BLACKBOARD, folder="b", out="c"
    )
    assert "Doubtful (1)" in alone.out


@pytest.mark.parametrize(
    ("roster", "cause"),
    [
        (BLACKBOARD.decode("utf-16").replace("50 Score", "20 Percentage"), "display to Score"),
        (BRIGHTSPACE.replace("Numeric", "PassFail"), "not a Numeric item"),
    ],
)
def test_a_column_that_does_not_take_points_is_refused(grade, roster, cause):
    run = grade({"Ann Lee.py": True}, roster, "--column", "HW3")
    assert (run.code, cause in run.err, run.rows) == (2, True, [])


def test_an_only_column_is_not_guessed_to_be_ours(grade):
    run = grade({"Ann Lee.py": True}, BRIGHTSPACE)
    assert "Choose with --column from HW3" in run.err
    assert not run.csv("brightspace.csv")


def test_blackboard_says_who_has_handed_in_and_what_they_were_given(grade):
    roster = BLACKBOARD.decode("utf-16").replace('"8"\t""', '"8"\t"Needs Grading(35.00)"')
    run = grade({"a_lee.py": True}, roster, "--column", "HW3")
    assert run.held == {"Ann Lee": "platform", "Bo Ray": "newer"}


def moodle(status="Submitted for grading", time="Monday, 1 March 2027, 9:00 AM", **cells):
    cells = {"due": "Monday, 1 March 2027, 12:00 PM", "grade": "", "graded": "-"} | cells
    return (
        "Identifier,Full name,Status,Due date,Grade,Maximum grade,Last modified (submission),"
        'Last modified (grade)\nParticipant 7,Ann Lee,"{}","{due}",{grade},100.00,"{}","{graded}"'
    ).format(status, time, **cells)


ANN = "Ann Lee_7_assignsubmission_file/a.py"
THURSDAY, FRIDAY = "Thursday, 4 March 2027, 9:00 AM", "Friday, 5 March 2027, 12:00 PM"


@pytest.mark.parametrize(
    ("sheet", "outcome"),
    [
        (moodle(), "100"),
        (moodle("Submitted for grading - 2 days 21 hours late", THURSDAY), "70"),
        (moodle(f"Submitted for grading - Extension granted until: {FRIDAY}", THURSDAY), "100"),
        (
            moodle("Enviado - Plazo ampliado hasta: viernes, 5 de marzo de 2027, 12:00", THURSDAY),
            "100",
        ),
        (moodle(time=THURSDAY, due=FRIDAY), "100"),
        (
            moodle("Submitted for grading - Extension granted until: some day in 2027", THURSDAY),
            "deadline",
        ),
        (moodle("Submitted for grading - 1 hour late"), "deadline"),
        (moodle("Submitted for grading - 3 days 2 hours late", THURSDAY), "deadline"),
        (moodle("Draft (not submitted)"), "draft"),
        (moodle("下書き (未提出)"), "draft"),
        (moodle("No submission", "-"), "draft time"),
        (moodle(grade="85.00", graded=FRIDAY), "platform"),
    ],
)
def test_what_a_moodle_worksheet_says_is_read(grade, quiz, sheet, outcome):
    run = grade({ANN: True}, sheet, *quiz("late_penalty = 0.1"))
    assert [*run.held.values(), *(row["Grade"] for row in run.csv("moodle.csv"))] == [outcome]


def test_moodle_keeps_its_stamp_and_its_zeros_are_listed(grade, quiz):
    run = grade({ANN: False}, moodle(grade="85.00", graded=FRIDAY), *quiz(), "--overwrite")
    assert [(r["Grade"], r["Last modified (grade)"]) for r in run.csv("moodle.csv")] == [
        ("0", FRIDAY)
    ]
    assert "may skip an imported 0. Check, and enter by hand: Ann Lee" in run.err


def test_a_worksheets_time_counts_only_for_the_work_that_it_lists(grade, quiz, answers):
    grade({ANN: False}, moodle(), *quiz("late_penalty = 0.1"))
    for roster in None, moodle():
        assert grade({ANN: True}, roster).held == {"Ann Lee": "time"}
    assert grade({}, moodle(time=THURSDAY)).csv("moodle.csv")[0]["Grade"] == "70"
    assert grade({ANN: True}, moodle(time=FRIDAY)).held == {"Ann Lee": "newer time"}
    assert grade({ANN: answers.right + "\n\nx = 1"}).held == {"Ann Lee": "lowered time"}
    assert (
        grade({}, moodle(time=FRIDAY), "--accept", "lowered").csv("moodle.csv")[0]["Grade"] == "60"
    )


@pytest.mark.parametrize("join", [" - ", "/"])
def test_brightspace_takes_the_latest_attempt(grade, join):
    files = {
        f"12345-67890 - Ann Lee - Mar 1, 2026 905 AM{join}a.py": True,
        f"12345-67890 - Ann Lee - Feb 28, 2026 1159 PM{join}a.py": False,
        f"12346-67890 - Cy Ray - 1 March, 2026 1205 PM{join}b - 2026 1200.py": False,
        f"12346-67890 - Cy Ray - 1 March, 2026 1205 AM{join}a.py": True,
        "index.html": "",
    }
    run = grade(files, BRIGHTSPACE, "--column", "HW3")
    column = "HW3 Points Grade <Numeric MaxPoints:20 Weight:5>"
    assert [list(row.values()) for row in run.csv("brightspace.csv")] == [
        ["#1000001", "#alee", "20", "#"], ["#0000002", "#cray", "0", "#"],
    ]  # fmt: skip
    assert list(run.csv("brightspace.csv")[0])[2:] == [column, "End-of-Line Indicator"]
    returned = members(run.dir / "brightspace_feedback.zip")
    assert (
        "1 out of 1" in returned[f"12345-67890 - Ann Lee - Mar 1, 2026 905 AM{join}feedback.html"]
    )


@pytest.mark.parametrize(
    "text",
    ["Tuesday, 2 March 2027, 9:05 PM", "Dienstag, 2. März 2027, 21:05", "mardi 2 mars 2027, 21:05",
     "martes, 2 de marzo de 2027, 21:05", "2027年 03月 2日(火曜日) 21:05", "2027-03-02 21:05",
     "02.03.2027 21:05", "Mar 2, 2027 9:05 PM", "dinsdag, 2 maart 2027, 21:05",
     "Tuesday, March 2, 2027, 9:05 PM", "вторник, 2 марта 2027, 21:05"],
)  # fmt: skip
def test_a_time_is_read_in_any_language(text):
    assert read_time(text) == datetime(2027, 3, 2, 21, 5)


@pytest.mark.parametrize("text", ["03/02/2027 21:05", "soon", "2 March", ""])
def test_an_ambiguous_time_is_not_guessed(text):
    assert read_time(text) is None


@pytest.mark.slow
@pytest.mark.sandbox
def test_the_job_runs_from_a_wheel_on_each_platforms_download(root, tmp_path, synthetic, answers):

    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=root, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    downloads = {
        "canvas": ("leeann_101_9001_a.py", CANVAS.encode(), "Homework 3", r"101,s1,alee,A,100\b"),
        "moodle": (
            "Cy Ray_9_assignsubmission_file/a.py",
            worksheet("de").encode(),
            "x",
            "Blue,100,",
        ),
        "blackboard": ("HW3_br1_attempt_2026-03-01-10-00-00_x.py", BLACKBOARD, "HW3", 'Yes","50"'),
        "brightspace": (
            "1-2 - Ann Lee - Mar 1, 2026 905 AM - a.py",
            BRIGHTSPACE.encode(),
            "HW3",
            "alee,20,",
        ),
    }
    script = "import sys; from montegrade import cli; assert cli.__file__.startswith(sys.argv[1])\n"
    for name, (file, roster, column, _) in downloads.items():
        (tmp_path / f"{name}.zip").write_bytes(synthetic.zipped({file: answers.right}))
        (tmp_path / f"{name}.csv").write_bytes(roster)
        words = ["grade", f"../{name}.zip", "--roster", f"../{name}.csv", "--out", f"../{name}"]
        words += ["--column", column, "--only", "squared_mean", "--jobs", "1"]
        script += f"assert cli.main({words}) == 0\n"
    run = subprocess.run(
        [sys.executable, "-c", script, site.resolve()], cwd=site, capture_output=True
    )
    assert run.returncode == 0, run.stderr.decode()
    for name, (*_, row) in downloads.items():
        assert re.search(row, (tmp_path / name / f"{name}.csv").read_text("utf-8")), name


@pytest.mark.parametrize(("stated", "dates"), [("111", "114"), ("114", "111"), ("114", "222")])
def test_a_download_and_a_worksheet_of_different_days_are_held(
    grade, write, answers, stated, dates
):
    rows = ["Identifier,Full name,Status,Grade,Maximum grade,Last modified (submission)"]
    for n, (day, date) in enumerate(zip(stated, dates, strict=True)):
        rows.append(f"Participant {n},S{n},Submitted for grading,,100,2025-03-0{day} 10:00")
        name, time = f"S{n}_{n}_assignsubmission_file/a.py", datetime(2025, 3, int(date), 11)
        os.utime(folder := write("zip", {name: answers.right}) / name, (time.timestamp(),) * 2)
    assert grade({}, "\n".join(rows), folder.parents[1]).held == {"S2": "newer"}
