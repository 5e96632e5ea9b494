"""A mark goes only to who earned it. All names are synthetic."""

import os

import pytest

from montegrade.classroom.people.directory import Directory, Person

JOSE = Person("Núñez, José", "1001", email="jn@example.org")
ANN = Person("Ann Lee", "1002", email="al@example.org")
WEST = Person("Jo West", "s7654321", email="jo@example.org")
CLASS = [JOSE, ANN, WEST, Person("Anna Leeds"), Person("राम कुमार"), Person("Li O'Neil")]


@pytest.mark.parametrize(
    "name",
    ["jose_nunez", "NÚÑEZ José (1)", "1001", "01001", "jn", "hw3_1001", "ch03 Jose Nunez final",
     "nunezjose-Copy1", "Jose Nunez 1001 2027-02-12", "jn@example.org"],
)  # fmt: skip
def test_an_identifier_or_a_whole_name_is_enough(name):
    assert Directory(CLASS).claim(name).people == (JOSE,)


@pytest.mark.parametrize(
    "name",
    ["Jo Hart hw", "Jo hw", "Jose", "Nunez hw3", "Ann Lee 1001", "Ann Lee and Jo West",
     "Mary Ann Lee", "Ann Lee s1111111", "Ann Aleeds", "Jo Hart s7654321", "रीम कुमार",
     "Ann Lee Jr", "Ann Lee 55555"],
)  # fmt: skip
def test_a_part_of_a_name_or_a_contradiction_is_not(name):
    assert Directory(CLASS).claim(name).people == ()


def test_a_login_that_is_another_students_first_name_is_doubtful():
    assert Directory([WEST]).claim("jo").people == (WEST,)
    assert Directory([WEST, Person("Jo Hart")]).claim("jo").people == ()


def test_a_longer_name_is_not_merged_with_a_shorter(grade, write, answers):
    os.utime(write("class", {"Bea Cole.py": answers.right}) / "Bea Cole.py", (1e9, 1e9))
    run = grade({"Ada Bea Cole.py": False}, "Name,Username\nBea Cole,bc\nAda Cole,ac")
    assert run.marks == [
        ("Ada Bea Cole", "doubtful", "0"),
        ("Ada Cole", "missing", "0"),
        ("Bea Cole", "pending", ""),
    ]
    write("out", {"matches.csv": "file,student\nAda Bea Cole.py,ac"})
    assert grade({}).marks == [("Ada Cole", "graded", "0"), ("Bea Cole", "graded", "1")]


@pytest.mark.parametrize("spelling", ["Jo Hart hw.py", "jo hart hw", "class\\Jo Hart hw.py"])
def test_a_doubtful_file_is_graded_and_waits_for_matches_csv(grade, write, spelling):
    run = grade({"Jo Hart hw.py": True}, "Name,Email\nJo West,jo@example.org")
    assert run.marks == [("Jo Hart hw", "doubtful", "1"), ("Jo West", "missing", "0")]
    assert "Doubtful (1): Jo Hart hw.py (perhaps Jo West" in run.out
    (suggestion,) = run.csv("doubtful.csv")
    write("out", {"matches.csv": f"File;Student\n{spelling};{suggestion['student']}\n"})
    run = grade({})
    assert run.marks == [("Jo West", "graded", "1")]
    assert not (run.dir / "doubtful.csv").exists()


def test_matches_csv_makes_groups_sets_files_aside_and_reports_its_mistakes(grade, write):
    rows = "file,student\nours.py,al\nours.py,bc\nAnn Lee.py,-\n"
    write("out", {"matches.csv": rows})
    files = {"ours.py": True, "Ann Lee.py": False, "x.py": True}
    run = grade(files, "Name,Username\nAnn Lee,al\nBea Cole,bc")
    assert [mark[1:] for mark in run.marks if mark[0] != "x"] == [
        ("graded", "1"), ("set aside", "0"), ("graded", "1"),
    ]  # fmt: skip
    write("out", {"matches.csv": (rows := rows + "x.py,Bae Cole\nnone.py,al\n")})
    run = grade({})
    assert "Bea Cole: matches.csv, line 5 is not used: Bae Cole is not on the roster" in run.out
    assert "Ann Lee: matches.csv, line 6 is not used: none.py is no submission's name" in run.out
    assert (run.dir / "matches.csv").read_text() == rows


@pytest.mark.parametrize("others", [[], ["Bo Li"]])
@pytest.mark.parametrize("roster", [None, "Name,ID\nAnn Lee,1", "Name,ID\nAnn Lee,1\nAnn Lee,2"])
def test_one_name_in_two_folders_is_two_rows(grade, write, answers, roster, others):
    more = {f"{name}.py": answers.right for name in others}
    a = write("secA", {"Ann Lee.py": answers.right} | more)
    b = write("secB", {"Ann Lee.py": answers.wrong})
    for _ in range(2):
        run = grade({}, roster, a, b)
        theirs = [row for row in run.rows if row["student"] == "Ann Lee" and row["feedback"]]
        assert sorted(row["total"] for row in theirs) == ["0", "1"]
        assert not run.csv("canvas.csv")


def test_sections_inside_one_download_are_not_students(grade):
    files = {"Mon/Ann Lee.py": True, "Mon/Bo Li.py": False, "late/Cy Ray.py": True}
    run = grade(files, "Name\nAnn Lee\nBo Li\nCy Ray")
    assert [mark[1:] for mark in run.marks] == [("graded", "1"), ("graded", "0"), ("graded", "1")]


def test_a_folder_that_holds_another_students_file_is_doubtful(grade):
    run = grade({"Ann Lee/Bo Li.py": True, "Bo Li/hw.py": False}, "Name\nAnn Lee\nBo Li")
    assert ("Ann Lee", "doubtful", "1") in run.marks
    assert ("Bo Li", "pending", "") in run.marks


def test_a_word_that_everyone_uses_is_no_contradiction(grade):
    names = ["Ann Lee", "Bo Li", "Cy Ray"]
    run = grade({f"Blatt3 {name}.py": True for name in names}, "\n".join(["Name", *names]))
    assert run.marks == [(name, "graded", "1") for name in names]


def test_two_accounts_are_never_merged(grade):
    run = grade(
        {f"Ann Lee_{n}_assignsubmission_file/a.py": True for n in "78"}, "Name,ID\nAnn Lee,1"
    )
    assert [mark[1] for mark in run.marks] == ["doubtful", "doubtful", "missing"]


def test_a_new_roster_does_not_hand_work_to_a_namesake(grade):
    grade({"Ann Lee.py": True}, "Name,ID\nAnn Lee,1")
    assert grade({}, "Name,ID\nAnn Lee,2").marks[0] == ("Ann Lee", "doubtful", "1")
    assert grade({}, "Name,ID\nAnn Lee,1").marks == [("Ann Lee", "graded", "1")]


@pytest.mark.parametrize("file", ["Łukasz Dvořák 1001.py", "łukaszdworzak_101_9001_a.py"])
def test_a_name_in_a_guessed_encoding_does_not_outvote_an_identifier(grade, file):
    roster = "Student,ID,SIS User ID,SIS Login ID,Section\n£ukasz Dvoøák é,101,1001,,A\n"
    run = grade({file: True}, roster.encode("cp1252"))
    assert [mark[1:] for mark in run.marks] == [("graded", "1")]
    assert "its encoding was taken to be" in run.err


def test_a_namesakes_withdrawal_does_not_settle_whose_a_file_is(grade):
    roster = "Name,ID\nWei Li,1\nWei Li,2\n"
    grade({"Wei Li.py": True}, roster)
    assert grade({}, roster.replace("Wei Li,1\n", "")).held == {"Wei Li": "whose"}


def test_last_weeks_namesake_may_have_sent_this_weeks_file(grade, quiz):
    roster = "Name,ID\nWei Li,1\nWei Li,2\n"
    grade({"1.py": True}, roster)
    run = grade({"Wei Li.py": True}, roster.replace("Wei Li,1\n", ""), *quiz(), folder="b", out="c")
    assert run.held == {"Wei Li": "whose"}


def test_a_roster_whose_names_were_sorted_alone_is_refused(grade):
    roster = "Name,Username\nCy Dunn,alee\nDi Fox,cdunn\nAnn Lee,dfox\n"
    assert "sorted alone" in grade({"Ann Lee.py": True}, roster).err
