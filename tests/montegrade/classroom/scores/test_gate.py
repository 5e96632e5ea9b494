"""A mark goes out only on positive evidence, and each hold has a step that settles it."""

import json
import os
import time
from types import SimpleNamespace

import pytest

from montegrade.classroom.scores import freshness
from montegrade.core.verdict import Verdict
from montegrade.course.assign import notebook

PENALTY = "late_penalty = 0.1\n"
WRONG_TOO = {"leeann_1_91_a.py": False, "libo_2_92_a.py": False}


def book(*cells, **stamp):
    cells = [{"cell_type": kind, "source": source} for kind, source in cells]
    return json.dumps({"cells": cells, "metadata": {"montebook": stamp} if stamp else {}})


def test_what_the_platform_holds_is_replaced_only_on_request(grade, quiz, export):
    run = grade(WRONG_TOO, export(al="EX", bl="85.00", cr="60"), *quiz())
    assert (set(run.held.values()), len(run.held), run.posted) == ({"platform"}, 3, {})
    assert "--overwrite" in run.rows[0]["notes"]
    run = grade({}, None, "--accept", "platform", "al", "--overwrite")
    assert (run.posted, run.held) == ({"bl": "0"}, {"Cy Ray": "platform"})
    run = grade({}, None, "--accept", "platform")
    assert [mark[1:] for mark in run.marks] == [("excused", ""), ("graded", "0"), ("graded", "2.4")]
    assert run.posted == {"bl": "0"}
    assert grade({}, export(al="EX", bl="85", cr="60")).held == {"Bo Li": "platform"}


def test_our_own_mark_is_replaced_until_the_platform_has_shown_a_later_one(
    grade, quiz, export, marks
):
    grade(WRONG_TOO, export(), *quiz())
    marks("al,squared_mean,2,")
    assert grade({}, export(al="0.00", bl="0.00")).posted == {"al": "50", "bl": "0"}
    grade({}, export(al="50.00"))
    assert grade({}, export(al="0.00", bl="0.00")).held == {"Ann Lee": "platform"}


@pytest.mark.parametrize(
    ("top", "end", "time", "outcome"),
    [
        ("", "", "", "late"),
        ("", "", "2027-03-03 11:00", "late"),
        ('canvas_late = "canvas"', "", "", "100"),
        ('canvas_late = "roster"', "", "2027-03-03 11:00", "80"),
        ('canvas_late = "roster"', "", "", "late"),
        ('canvas_late = "roster"', "", "2027-03-01 11:00", "deadline"),
        ('canvas_late = "canvas"', "[extensions]\nal = 2027-03-02T12:00:00Z", "", "deadline"),
        ('canvas_late = "one day"', "", "", "90"),
        ('canvas_late = "one day"', "[extensions]\nal = 2027-03-02T12:00:00Z", "", "late"),
    ],
)
def test_canvas_late_is_never_guessed_at(grade, quiz, export, top, end, time, outcome):
    roster = export().replace("Group", "Submitted").replace("al,A,", f"al,A,{time}")
    run = grade({"leeann_LATE_1_91_a.py": True}, roster, *quiz(PENALTY + top, end))
    assert [*run.held.values(), *run.posted.values()] == [outcome]


@pytest.mark.parametrize(
    ("file", "time", "extension", "outcome"),
    [
        ("al", "2027-03-01 12:00", "", "4"),
        ("al_LATE", "Montag, 1. März 2027, 11:59", "", "4"),
        ("al", "Monday, 1 March 2027, 12:01 PM", "", "3.6"),
        ("al", "2027-03-02T11:30:00Z", "", "3.2"),
        ("al", "2027-04-01 12:00", "", "0"),
        ("al", "2027-02-28", "", "4"),
        ("al", "2027-03-02 00:00", "", "3.6"),
        ("al", "2027-03-04 11:00", "al = 2027-03-03T12:00:00+01:00", "3.6"),
        ("al", "2027-03-02 11:00", "alee = 2027-03-03T12:00:00+01:00", "deadline"),
        ("al", "2027-03-01", "", "time"),
        ("al", "03/02/2027 10:00", "", "time"),
        ("al", "soon", "", "time"),
        ("al", "", "", "time"),
        ("al_LATE", "", "", "late"),
    ],
)
def test_a_penalty_needs_a_time_and_a_deadline(grade, quiz, file, time, extension, outcome):
    roster = f'Name,Username,Submitted\nAnn Lee,al,"{time}"'
    run = grade({f"{file}.py": True}, roster, *quiz(PENALTY, f"[extensions]\n{extension}"))
    assert run.held.get("Ann Lee", run.rows[0]["total"]) == outcome
    if run.held:
        assert not grade({}, None, "--accept", outcome).held


def test_a_deadline_that_nearly_all_miss_is_doubted(grade, quiz):
    files = {f"HW_s{n}_attempt_2028-03-01-10-00-00_a.py": True for n in range(3)}
    assert set(grade(files, None, *quiz(PENALTY)).held.values()) == {"deadline"}


def test_a_group_has_one_deadline_and_on_canvas_one_mark(grade, quiz, export, marks):
    extension = "[extensions]\nal = 2027-03-09T12:00:00Z"
    files = {"HW_Red_attempt_2027-03-03-10-00-00_a.py": True}
    run = grade(
        files,
        "Name,Username,Group\nA,al,Red\nB,bl,Red",
        *quiz(PENALTY, extension),
        folder="b",
        out="b2",
    )
    assert run.held == {"A": "group", "B": "group"}
    files = {"red_1_91_a.py": True}
    assert grade(files, export(group="Red"), *quiz()).posted == {"al": "100", "bl": "100"}
    assert grade({}, export(group="Red", bl="85")).held == {"Ann Lee": "group", "Bo Li": "platform"}
    marks("bl,squared_mean,2,")
    assert grade({}, export(group="Red")).held == {"Ann Lee": "group", "Bo Li": "group"}
    assert grade({}, None, "--accept", "group").posted == {"al": "100", "bl": "50"}


def test_two_files_are_held_only_if_either_may_be_newer_and_they_differ(
    grade, quiz, export, write, answers
):
    files = {"al/hw.py": False, "al/hw FINAL.py": True, "bl/hw.py": True, "bl/copy.py": True}
    os.utime(write("class", {"cr/z.py": answers.wrong}) / "cr/z.py", (1e9, 1e9))
    run = grade(files | {"cr/a.py": True}, export(), *quiz())
    assert (run.held, run.posted) == ({"Ann Lee": "latest"}, {"bl": "100", "cr": "100"})
    assert grade({}, None, "--accept", "latest").posted["al"] == "100"
    files = {"leeann_1_92_hw.py": False, "leeann_1_91_final.py": True}
    files |= {"libo_2_93_hw.py": False, "libo_2_94_hw-1.py": True}
    run = grade(files, export(), *quiz(), folder="b", out="c")
    assert (run.held, run.posted) == ({"Ann Lee": "latest"}, {"bl": "100"})


def test_work_by_two_routes_or_from_an_older_download_is_held(grade, quiz, export, write, answers):
    grade({"leeann_1_91_a.py": False, "bl.py": True}, export(), *quiz())
    os.utime(write("class", {"bl.py": answers.wrong}) / "bl.py", (1e9, 1e9))
    assert grade({"al.py": True}).held == {"Ann Lee": "latest", "Bo Li": "older"}


def test_a_zero_needs_evidence_that_the_answer_is_not_elsewhere(grade, quiz, answers, root):
    starter = "def squared_mean(values):\n    raise NotImplementedError"
    files = {
        "blank.ipynb": book(("code", starter), assignment="HW"),
        "chapter.ipynb": json.dumps(notebook(root / "exercises/ch02")),
        "markdown.ipynb": book(("code", starter), ("markdown", f"```\n{answers.right}\n```")),
        "renamed.ipynb": book(
            ("code", starter), ("code", answers.right.replace("n(x)", "n2(x)", 1))
        ),
        "titled.ipynb": book(("code", answers.right), assignment="Last week"),
        "quoted.py": f"'''\n{answers.right}\n'''",
        "written.ipynb": book(("code", starter), ("code", f"%%writefile a.py\n{answers.right}")),
        "scanned/a.py": False,
        "scanned/b.pdf": "%PDF",
        "spoilt/a.py": True,
        "spoilt/b.ipynb": "{",
    }
    run = grade(files, None, *quiz())
    assert run.marks[0] == ("blank", "graded", "0")
    lost = dict.fromkeys(["chapter", "markdown", "quoted", "renamed", "written"], "not-found")
    assert run.held == lost | {"titled": "assignment", "scanned": "unread", "spoilt": "unread"}
    steps = [word for cause in set(run.held.values()) for word in ("--accept", cause)]
    assert not grade({}, None, *steps).held
    assert grade({"scanned/b.pdf": "%PDF 2"}).held == {"scanned": "unread"}


def test_a_pdf_beside_the_notebook_is_shown_to_the_marker(grade, homework, export, marker):
    run = grade(
        {"al/a.ipynb": homework.work(), "al/written.pdf": "%PDF"}, export(), *homework.words
    )
    assert "written.pdf" in run.rows[0]["notes"]
    with marker(run.dir) as page:
        files = {file["name"]: file["digest"] for file in page.work("why", 0)["files"]}
        assert page.client.get(f"/file/{files['written.pdf']}").data == b"%PDF"


def test_a_check_that_nobody_passes_is_doubted(grade):
    run = grade({f"s{n}.py": False for n in range(8)})
    assert list(run.held.values()) == ["all-failed"] * 8
    assert not grade({}, None, "--accept", "all-failed").held


def test_another_assignments_download_replaces_nothing(grade, quiz, answers):
    before = grade({"a.py": True, "b.py": True}, None, *quiz())
    other = book(("code", answers.wrong), assignment="Next week")
    run = grade({"a.py": other, "b.py": other})
    assert (run.code, "not for 'HW'" in run.err) == (2, True)
    assert grade({}).rows == before.rows


def test_a_last_attempt_without_the_exercises_is_held(grade, quiz, export):
    grade({"leeann_1_91_a.py": True}, export(), *quiz())
    assert grade({"leeann_1_92_a.py": "def other(): pass"}).held == {"Ann Lee": "assignment"}


def test_a_section_with_no_work_at_all_gets_no_zeros(grade):
    roster = "Name,Section\nAnn Lee,A\nBo Li,A\nCy Ray,B\nDi Fox,B\nEd Orr,B"
    assert grade({"Ann Lee.py": True}, roster).held.keys() == {"Cy Ray", "Di Fox", "Ed Orr"}


@pytest.mark.parametrize(("day", "held"), [("03-05", "Ann Lee"), ("02-20", "Bo Li")])
def test_canvas_late_is_about_the_deadline_that_it_then_had(grade, quiz, export, day, held):
    files = {"leeann_LATE_1_91_a.py": True, "libo_2_92_a.py": True}
    _, path = words = quiz(f'{PENALTY}canvas_late = "one day"')
    assert grade(files, export(), *words).posted == {"al": "90", "bl": "100"}
    path.write_text(path.read_text().replace("03-01", day))
    assert grade(files).held == {held: "deadline"}


def test_a_handout_from_before_its_chapter_gained_an_exercise_loses_no_mark(
    grade, quiz, answers, root
):
    handout = notebook(root / "exercises/ch01", answers={"squared_mean": answers.right})
    handout["cells"] = [
        cell for cell in handout["cells"] if "ball_volume" not in str(cell["source"])
    ]
    run = grade({"al.ipynb": json.dumps(handout)}, None, "--chapter", 1)
    assert run.held == {"al": "not-set"}
    assert "an --assignment file that lists only those that were set" in run.out
    assert grade({}, None, *quiz()).marks == [("al", "graded", "4")]


def test_work_that_follows_a_file_set_aside_is_not_set_aside_with_it(grade, quiz, export, write):
    write("out", {"matches.csv": "file,student\nleeann_1_91_a.py,-"})
    assert not grade({"leeann_1_91_a.py": False}, export(), *quiz()).held
    assert grade({"leeann_1_92_a-1.py": True}, folder="later").held == {"Ann Lee": "whose"}
    write("out", {"matches.csv": "file,student\nleeann_1_91_a.py,al"})
    assert grade({}).posted == {"al": "100"}


def test_a_download_that_takes_something_back_is_held(grade, quiz, export):
    first = {"HW_al_attempt_2027-03-01-10-00-00_a.py": True}
    both = first | {"HW_al_attempt_2027-03-03-10-00-00_a.py": False}
    words = quiz(f'{PENALTY}canvas_late = "one day"')
    grade(both | {"libo_2_92_a.py": True}, export(), *words)
    run = grade(first | {"libo_LATE_2_92_a.py": True}, folder="other")
    assert run.held == {"Ann Lee": "older", "Bo Li": "lowered older"}
    assert grade({}, None, "--accept", "older", "al").posted == {"al": "100"}
    run = grade(both)
    assert (run.held, run.posted) == ({"Ann Lee": "latest time"}, {"bl": "100"})
    assert grade({}, None, "--accept", "latest", "--accept", "time").posted["al"] == "0"


def test_a_late_upload_with_no_answer_in_it_is_no_sure_penalty(grade, quiz, export):
    blank = "def squared_mean(values):\n    raise NotImplementedError"
    files = {"HW_al_attempt_2027-03-01-10-00-00_a.py": True, "libo_2_92_a.py": True}
    grade(files, export(), *quiz(f'{PENALTY}canvas_late = "one day"'))
    files = {"HW_al_attempt_2027-03-03-10-00-00_a.py": blank, "libo_LATE_2_93_a.py": blank}
    assert grade(files, folder="later").held == {"Ann Lee": "time", "Bo Li": "time"}


def test_a_column_is_known_by_its_number_and_not_mistaken_for_last_weeks(grade, quiz, export):
    grade(WRONG_TOO, export(), *quiz())
    assert grade({}, export(al="EX").replace("HW", "Renamed")).held == {"Ann Lee": "platform"}
    two = export().replace("Group", "Last week (8)").replace(",,100", ",10,100")
    assert "suggests the column 'HW'" in grade({}, two, "--column", "Last week").err
    assert grade({}, two, "--column", "Last week (8)").code == 0


def test_our_mark_for_work_that_is_now_anothers_is_not_left_on_the_platform(
    grade, quiz, export, write
):
    grade({"al.py": True}, export(), *quiz())
    write("out", {"matches.csv": "file,student\nal.py,bl"})
    assert grade({}, export(al="100")).held == {"Ann Lee": "leftover"}


def test_a_groups_work_does_not_follow_a_change_in_its_members(grade, write):
    files = {"Red.py": True, "Blue.py": False}
    grade(files, "Name,Group\nAnn Lee,Red\nBo Li,Red\nCy Ray,Blue")
    assert not grade({}, "Name,Group\nAnn Lee,Red\nCy Ray,Blue").held
    run = grade({}, "Name,Group\nAnn Lee,Blue\nCy Ray,Red")
    assert run.held == {"Ann Lee": "whose", "Cy Ray": "whose"}
    write("out", {"matches.csv": "file,student\nRed.py,Ann Lee\nBlue.py,Cy Ray"})
    assert grade({}).marks == [("Ann Lee", "graded", "1"), ("Cy Ray", "graded", "0")]


def test_an_export_that_has_been_superseded_is_refused(grade, quiz, export, write):
    first = write("lists", {"first.csv": export()}) / "first.csv"
    grade(WRONG_TOO, None, "--roster", first, *quiz())
    grade({}, export(bl="50"))
    assert "is older than the roster" in grade({}, None, "--roster", first).err
    assert grade({}).held == {"Bo Li": "platform"}


def test_the_same_file_uploaded_again_late_is_no_older_download(grade, quiz, export):
    grade({"libo_2_92_a.py": True}, export(), *quiz(f'{PENALTY}canvas_late = "one day"'))
    assert grade({"libo_LATE_2_93_a-1.py": True}, folder="later").held == {"Bo Li": "time"}


@pytest.mark.parametrize(
    ("name", "top", "held"),
    [
        ("Ann Lee hw", "# Name: Ann Lee", []),
        ("hw", "# I asked Bo Li.", []),
        ("Bo Li hw", "", ["Ann Lee"]),
        ("hw", "# Name: Li, Bo", ["Ann Lee"]),
        ("Ann Lee and Bo Li", "", []),
        ("hw", "# Authors: Ann Lee, Cy Ray", ["Cy Ray"]),
        ("cy_ray", "", ["Ann Lee", "Cy Ray"]),
    ],
)
def test_work_that_names_a_classmate_is_held(grade, quiz, export, answers, write, name, top, held):
    file = f"leeann_1_91_{name}.py"
    run = grade({file: f"{top}\n{answers.right}", "libo_2_92_a.py": False}, export(), *quiz())
    assert run.held == dict.fromkeys(held, "name")
    write("out", {"matches.csv": f"file,student\n{file},al\n"})
    assert not grade({}).held


def test_a_new_mark_needs_an_export_of_the_last_day(
    grade, quiz, export, marks, monkeypatch, command, tmp_path
):
    roster = export().replace("(9)", "(9),Term total (10)").replace("100", "100,100")
    first = grade(WRONG_TOO, roster, *quiz())
    later = time.time() + 2 * freshness.DAY
    monkeypatch.setattr(freshness, "time", SimpleNamespace(time=lambda: later))
    assert grade({}).posted == first.posted == {"al": "0", "bl": "0"}
    marks("al,squared_mean,2,")
    run = grade({})
    assert (run.posted, run.marks[0][2], "Export it afresh" in run.err) == ({}, "2", True)
    assert "afresh" in command("term", run.dir, "--out", tmp_path / "term.csv").err
    assert not (tmp_path / "term_canvas.csv").exists()
    os.utime(path := tmp_path / "lists/roster.csv", (later, later))
    assert grade({}, None, "--roster", path).posted == {"al": "50", "bl": "0"}


def test_an_export_from_before_the_deadline_gives_no_import_file(grade, quiz, export, write):
    os.utime(path := write("lists", {"old.csv": export()}) / "old.csv", (1e9, 1e9))
    _, terms = quiz()
    terms.write_text(terms.read_text().replace("2027-03", "2020-03"))
    assert grade(WRONG_TOO, None, "--assignment", terms, "--roster", path).posted == {}


def test_nothing_is_missing_or_final_in_a_download_from_before_the_deadline(
    grade, quiz, export, write, answers
):
    _, terms = quiz(end="[extensions]\ncr = 2999-01-01T12:00:00Z")
    terms.write_text(terms.read_text().replace("2027-03", "2020-03"))
    os.utime(path := write("class", {"al.py": answers.right}) / "al.py", (1e9, 1e9))
    run = grade({}, export(), path, "--assignment", terms)
    assert run.held == dict.fromkeys(["Ann Lee", "Bo Li", "Cy Ray"], "newer")
    run = grade({"al.py": True})
    assert (run.held, run.posted) == ({"Cy Ray": "newer"}, {"al": "100"})


def test_a_plain_roster_does_not_replace_an_export(grade, quiz, export):
    grade(WRONG_TOO, export(al="EX"), *quiz())
    run = grade({}, "Name,Username\nAnn Lee,al\nBo Li,bl")
    assert (run.code, run.held) == (2, {"Ann Lee": "platform"})


def test_a_download_that_lacks_most_of_the_class_gives_no_zeros(grade, command, tmp_path):
    roster = "Name,Username\n" + "".join(f"Student {c},user{c}\n" for c in "abcdefghij")
    run = grade({"usera.py": True, "userb.py": True}, roster)
    assert list(run.held.values()) == ["absent"] * 8
    assert "Held (8)" in command("term", run.dir, "--out", tmp_path / "term.csv").out
    assert not grade({}, None, "--accept", "absent").held


def test_our_import_file_is_not_taken_for_an_export(grade, quiz, export):
    ours = (grade(WRONG_TOO, export(), *quiz()).dir / "canvas.csv").read_bytes()
    assert "is an import file" in grade({}, ours).err


def test_a_title_left_from_last_weeks_file_is_refused(grade, quiz, export, write):
    roster = export().replace("HW (9)", "Homework 1 (8),Homework 2 (9)").replace("100", "100,100")
    text = quiz()[1].read_text().replace('"HW"', '"Homework 1"')
    words = "--assignment", write("set", {"hw2.toml": text}) / "hw2.toml"
    assert "suggests the column 'Homework 2'" in grade(WRONG_TOO, roster, *words).err
    assert grade(WRONG_TOO, roster, *words, "--column", "Homework 1 (8)").posted


@pytest.mark.parametrize("was_seen", [True, False])
def test_a_mark_that_was_cleared_on_the_platform_is_not_posted_again(
    grade, quiz, export, write, command, tmp_path, was_seen
):
    run = grade(dict.fromkeys(["al.py", "bl.py", "cr.py"], True), export(), *quiz())
    if was_seen:
        grade({}, export("100", "100", "100"))
    later = export("100", "", "100")
    path = write("lists", {"later.csv": later}) / "later.csv"
    term = command("term", run.dir, "--roster", path, "--out", tmp_path / "term.csv")
    assert ("Held (1)" in term.out, "holds no mark" in term.out) == (True, True)
    assert grade({}, later).held == {"Bo Li": "cleared"}
    assert grade({}, None, "--accept", "cleared").posted["bl"] == "100"


def test_names_that_change_places_in_the_roster_are_held(grade, quiz, export):
    grade({"al.py": True, "bl.py": False, "cr.py": True}, export(), *quiz())
    swapped = export().replace("Ann Lee,1", "Bo Li,1").replace("Bo Li,2", "Ann Lee,2")
    assert grade({}, swapped).held == {"Ann Lee": "roster", "Bo Li": "roster"}
    assert not grade({}, export().replace("Ann Lee", "Ann Cole")).held


def test_another_assignments_notebook_does_not_replace_this_ones(grade, quiz, export, answers):
    own, other = (
        book(("code", code), assignment=title)
        for code, title in [(answers.right, "HW"), (answers.wrong, "Next week")]
    )
    grade({"libo_2_92_a.ipynb": own}, export(), *quiz(PENALTY + 'canvas_late = "one day"'))
    assert grade({"libo_LATE_2_93_b.ipynb": other}, folder="b").held == {"Bo Li": "assignment"}
    assert grade({}, None, "--accept", "assignment").posted == {"bl": "100"}


def test_late_for_another_assignment_is_not_late_for_this(grade, quiz):
    files = {f"s{n}_{n}_9{n}_a.py": True for n in (1, 2, 3)}
    grade(files, None, *quiz(PENALTY + 'canvas_late = "one day"'))
    assert grade({"bo_LATE_4_50_a.py": True}, folder="b").held == {"bo": "assignment"}
    assert grade({"bo_4_50_a.py": True}, folder="c").marks[0] == ("bo", "graded", "4")


def test_a_chapter_that_one_student_adds_does_not_set_their_maximum(
    command, write, root, in_process, tmp_path
):
    first, second = (json.dumps(notebook(root / "exercises" / name)) for name in ("ch01", "ch02"))
    files = {"al/a.ipynb": first, "al/b.ipynb": second, "bl.ipynb": first, "cr.ipynb": first}
    assert "Held (3)" in command("grade", write("class", files), "--out", tmp_path / "out").out


def test_a_later_scratch_notebook_does_not_outrank_the_handout(grade, quiz, write, answers):
    handout = write("class", {"al/hw.ipynb": book(("code", answers.right), assignment="HW")})
    os.utime(handout / "al/hw.ipynb", (1e9, 1e9))
    run = grade({"al/Untitled.ipynb": book(("code", answers.wrong))}, None, *quiz())
    assert run.held == {"al": "latest"}


def test_an_error_is_doubted_if_their_notebook_shows_a_pass(grade, quiz, answers):
    def saved(code):
        shown = str(Verdict("squared_mean", True, 1, "Passed.", "", 0))
        cells = [{"cell_type": "code", "source": code, "outputs": [{"text": shown}]}]
        return json.dumps({"cells": cells})

    files = {"al.ipynb": saved("def squared_mean(x):\n    return np.product(x)")}
    assert grade(files | {"bl.ipynb": saved(answers.wrong)}, None, *quiz()).held == {"al": "passed"}


def test_dates_do_not_rank_the_files_of_one_attempt(grade, quiz, write, answers):
    first = "Ann Lee_1_assignsubmission_file/hw.py"
    os.utime(write("class", {first: answers.right}) / first, (1e9, 1e9))
    run = grade({first.replace("hw", "draft"): False}, None, *quiz())
    assert run.held == {"Ann Lee": "latest"}


def test_a_fresh_export_must_keep_the_column_of_times(grade, quiz, export):
    timed = export().replace("Group", "Submitted").replace("al,A,", "al,A,2027-03-04 11:00")
    grade({"leeann_LATE_1_91_a.py": True}, timed, *quiz(PENALTY + 'canvas_late = "one day"'))
    assert "lacks the last roster's Submitted" in grade({}, export()).err


def test_a_function_that_numpy_has_removed_is_no_sure_zero(grade):
    run = grade({"al.py": "def squared_mean(x):\n    return np.asfarray(x).mean()"})
    assert run.held == {"al": "passed"}


def test_a_second_version_under_another_name_is_no_sure_zero(grade, answers):
    code = f"{answers.wrong}\n\n{answers.right.replace('squared_mean', 'squared_mean_v2')}"
    assert grade({"al.py": code}).held == {"al": "not-found"}


def test_an_extension_of_about_a_year_is_doubted(grade, quiz):
    words = quiz(PENALTY, "[extensions]\nal = 2028-03-03T12:00:00Z")
    run = grade({"HW_al_attempt_2027-03-06-10-00-00_a.py": True}, None, *words)
    assert run.held == {"al": "deadline"}


def test_a_right_definition_above_a_wrong_one_is_no_sure_zero(grade, answers):
    orders = {"al": (answers.right, answers.wrong), "bl": (answers.wrong, answers.wrong)}
    assert grade(
        {f"{who}.py": "\ncheck(squared_mean)\n".join([*code, ""]) for who, code in orders.items()}
    ).held == {"al": "latest"}


def test_a_match_by_name_yields_to_the_id_in_the_work(grade, answers):
    files = {
        f"{who}.py": f"# Student number: 700177\n{answers.right}" for who in ("Ann Lee", "Bo Li")
    }
    assert grade(files, "Name,ID\nAnn Lee,700101\nBo Li,700177").held["Ann Lee"] == "whose"


def test_a_groups_work_is_compared_with_the_members_that_it_names(grade, answers):
    roster = "Name,Group\nAnn Lee,Red\nBo Li,Red\nCy Ray,Red\nDi Fox,Blue\nEd Orr,Blue"
    files = {"Red.py": f"# Members: Ann Lee, Bo Li\n{answers.right}", "Blue.py": False}
    assert grade(files, roster).held == {"Cy Ray": "name"}


def test_a_given_mark_is_not_penalised_for_the_same_work_sent_late(grade, quiz, export):
    words = quiz(PENALTY + 'canvas_late = "one day"')
    grade({"al.py": True, "bl.py": False}, export(), *words, "--accept", "time")
    run = grade(
        {"leeann_LATE_1_91_a.py": True, "libo_LATE_2_92_a.py": True},
        None,
        "--accept",
        "latest",
        folder="b",
    )
    assert (run.held, run.posted) == ({"Ann Lee": "lowered"}, {"bl": "90"})
    assert grade({}, None, "--accept", "lowered").posted["al"] == "90"


def test_a_late_exam_is_held_if_it_has_no_penalty(grade, quiz):
    files = {f"HW_s{hour}_attempt_2027-03-01-{hour}-00-00_a.py": True for hour in (11, 21)}
    assert grade(files, None, *quiz("exam = true")).held == {"s21": "closed"}


def test_an_extension_to_the_start_of_a_day_is_doubted(grade, quiz):
    words = quiz(PENALTY, "[extensions]\nal = 2027-03-03T00:00:00+01:00")
    assert grade({"HW_al_attempt_2027-03-03-21-00-00_a.py": True}, None, *words).held == {
        "al": "deadline"
    }


def test_a_new_name_on_canvas_holds_nothing(grade, quiz, export):
    grade({"leeann_1_91_a.py": True}, export(), *quiz())
    assert grade({}, export().replace("Ann Lee", "Ann Cole")).posted == {"al": "100"}


def test_work_that_follows_an_excusal_is_held(grade, quiz, export, marks):
    grade({"bl.py": True}, export(), *quiz())
    marks("al,,EX,")
    assert grade({}).posted["al"] == "EX"
    assert grade({"al.py": True}).held == {"Ann Lee": "excused"}
    marks("al,,-,")
    assert grade({}).posted["al"] == "100"


def test_a_submitted_column_says_which_upload_counts(grade, quiz):
    files = {
        "HW_al_attempt_2027-03-01-10-00-00_a.py": True,
        "HW_al_attempt_2027-03-02-10-00-00_a.py": True,
    }
    assert grade(files, None, *quiz(PENALTY)).held == {"al": "time"}
    run = grade({}, "Name,Username,Submitted\nAnn Lee,al,2027-03-02 10:00")
    assert run.marks == [("Ann Lee", "graded", "3.6")]


def test_a_kept_mark_lapses_with_the_columns_maximum(grade, quiz, export):
    grade({"al.py": True}, export(bl="80"), *quiz(), "--accept", "platform")
    assert grade({}, export(bl="80").replace(",100", ",200")).held == {"Bo Li": "platform"}
