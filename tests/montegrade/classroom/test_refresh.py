"""Every run looks again at the assignment file and the checks."""

import os
import shutil

import pytest

from montegrade.classroom.autograde.fingerprints import check_digest, grader_sources
from montegrade.course.catalog import Catalog

CHECK = '''"""Double

Return twice x."""

ORDER = 1
DIFFICULTY = "easy"
HINTS = []


def double(x):
    raise NotImplementedError


def check(t):
    t.close(t.call(3.0), {})
'''
CLASS = {"al.py": "def double(x):\n    return 2 * x", "bl.py": "def double(x):\n    return x * x"}


@pytest.fixture
def own(write):
    """Save the check with this expected value, and return the options that set it."""

    def words(expected):
        files = {"own/double.py": CHECK.format(expected)}
        folder = write(
            "set", files | {"hw.toml": 'title = "HW"\n[[questions]]\nexercise = "double"'}
        )
        return "--assignment", folder / "hw.toml", "--exercises", folder / "own"

    return words


def test_a_fault_in_the_check_is_the_lecturers_and_mending_it_regrades(
    grade, own, export, tmp_path
):
    run = grade(CLASS, export(), *own("open(__file__ + 'x')"))
    assert (run.code, run.posted, set(run.held.values())) == (2, {}, {"check"})
    assert "double.py: The check could not" in run.err
    assert not any(str(tmp_path) in p.read_text("utf-8") for p in run.dir.glob("feedback/*"))
    own(9)
    assert grade({}).posted == {"al": "0", "bl": "100"}
    own(6)
    run = grade({})
    assert run.posted == {"al": "100", "bl": "0"}
    assert "Ann Lee from 0 to 1; Bo Li from 1 to 0" in run.out


def test_an_override_is_held_when_a_regrade_passes_it(grade, own, export, marks):
    grade(CLASS, export(), *own(9))
    marks("al,double,0.5,")
    own(6)
    assert grade({}).held == {"Ann Lee": "changed"}


def test_a_term_holds_what_an_edited_check_has_not_seen(grade, command, own, export, tmp_path):
    out = grade(CLASS, export(), *own(9)).dir
    own(6)
    assert "Today's check has not been run" in command("term", out, "--out", tmp_path / "t.csv").out
    assert not (out / "canvas.csv").exists()


def test_a_copy_uses_the_records_files_and_a_moved_course_its_own(
    grade, own, export, tmp_path, command
):
    grade({"al.py": CLASS["al.py"]}, export(), *own(6))
    for name in "set", "out":
        shutil.copytree(tmp_path / name, tmp_path / "moved" / name)
    (tmp_path / "moved/set/own/double.py").write_text(CHECK.format(9))
    shutil.rmtree(tmp_path / "set")
    run = grade({"bl.py": CLASS["bl.py"]})
    assert (run.posted, run.err.count("is not found, so the record's copy")) == (
        {"al": "100", "bl": "0"},
        2,
    )
    assert "Ann Lee from 1 to 0" in command("grade", "--out", tmp_path / "moved/out").out


def test_an_edited_deadline_or_extension_counts_without_a_regrade(grade, quiz):
    files = {"HW_al_attempt_2027-03-02-10-00-00_a.py": True}
    assert grade(files, None, *quiz("late_penalty = 0.1")).rows[0]["total"] == "3.6"
    quiz("late_penalty = 0.1", "[extensions]\nal = 2027-03-02T12:00:00+01:00")
    assert "1 others stand" in (run := grade({})).out
    assert "al from 3.6 to 4" in run.out


def test_a_file_that_now_sets_something_else_is_not_adopted(grade, quiz):
    grade({"al.py": True}, None, *(words := quiz()))
    words[1].write_text('title = "Next"\n[[questions]]\nexercise = "upper_limit"')
    assert "now sets another assignment" in (run := grade({})).err
    assert run.marks == [("al", "graded", "4")]


def test_only_code_that_can_alter_a_verdict_causes_a_regrade(own, write):
    folder = own("open('data.csv')")[-1]

    def changes(name):
        before = check_digest(Catalog([folder]).exercise("double"), False)
        write("set/own", {name: "# new"})
        return check_digest(Catalog([folder]).exercise("double"), False) != before

    names = ["_common.py", "data.csv", "other.py", "README.md", "term.csv"]
    assert list(map(changes, names)) == [True, True, False, False, False]
    rooms = {path.parent.name for path in grader_sources()}
    assert {"checks", "student", "notebook", "judging"} <= rooms
    assert rooms.isdisjoint({"cli", "reports", "scores", "platforms", "plots"})


def test_an_extension_that_is_lost_sets_no_penalty(grade, quiz):
    late = {"HW_al_attempt_2027-03-03-10-00-00_a.py": True}
    grade(
        {"bl.py": True},
        "Name,Username\nAnn Lee,al\nBo Li,bl",
        *quiz("late_penalty = 0.1", "[extensions]\nal = 2027-03-09T12:00:00Z"),
    )
    quiz("late_penalty = 0.1")
    assert grade(late, folder="later").held["Ann Lee"] == "remark"
    assert grade({}, None, "--accept", "remark").marks[0] == ("Ann Lee", "graded", "3.2")


def test_an_assignment_file_that_has_moved_and_changed_is_not_passed_over(grade, quiz, tmp_path):
    grade({"al.py": True}, None, *quiz())
    moved = quiz()[1].rename(tmp_path / "moved.toml")
    assert grade({}).code == 0
    moved.write_text(moved.read_text().replace("points = 4", "points = 8"))
    assert "moved.toml differs" in grade({}).err
    assert grade({}, None, "--assignment", moved).marks == [("al", "graded", "8")]


def test_a_file_that_is_made_into_next_weeks_does_not_retitle_the_folder(grade, quiz, export):
    grade({"al.py": True}, export(), *quiz())
    path = quiz()[1]
    path.write_text(path.read_text().replace('"HW"', '"HW 2"'))
    run = grade({})
    assert ("now sets 'HW 2'" in run.err, run.posted) == (True, {"al": "100"})


def test_an_older_copy_of_the_assignment_file_is_refused(grade, quiz, write):
    copy = write("mail", {"hw.toml": quiz()[1].read_text()}) / "hw.toml"
    os.utime(copy, (1e9, 1e9))
    _, own = quiz(end="[extensions]\nal = 2027-03-09T12:00:00Z")
    grade({"al.py": True}, None, "--assignment", own)
    assert "is older than" in grade({}, None, "--assignment", copy).err
    own.unlink()
    assert grade({}, None, "--assignment", copy).code == 0
