"""Every row of a sheet is used or refused by its line, and a stale save takes nothing back."""

import os

import pytest

CLASS = {"al.py": True, "bl.py": True}
ALL = dict.fromkeys(["Ann Lee", "Bo Li", "Cy Ray"], "sheet")
ANN = {"Ann Lee": "sheet"}


@pytest.fixture
def graded(grade, quiz, export):
    return grade(CLASS, export(), *quiz())


@pytest.mark.parametrize(
    ("rows", "words", "held"),
    [
        ("al,squared_mean,55,", "line 2 is not used: 55 is not a mark from 0 to 4", ANN),
        ("al,squared_mean,02-May,", "02-May is not a mark", ANN),
        ("al,squared_mean,2,5", "write 2,5 with a point", ANN),
        ("al,squared_mean,2,5,fine", "write 2,5 with a point", ANN),
        ("al,squared_mean,,3", "no points, and 3 for its comment", ANN),
        ("al,squared_mean,+1,", "+1 may be a change", ANN),
        ("al,squared_mean,EX,", "leave the question empty", ANN),
        ("al,squared_maen,2,", "did you mean squared_mean?", ANN),
        ("al,,2,", "it needs a question", ANN),
        ("al,squared_mean,1,\nAnn Lee,squared_mean,2,", "lines 2 and 3 disagree", ANN),
        ("Ann Le,squared_mean,2,", "Ann Le is not in the class; did you mean al?", ALL),
        ("\nal;squared_mean;1;appeal", "line 3 is not used: it is all in one cell", ALL),
        ('"al,squared_mean,1,appeal"', "all in one cell", ALL),
        ('al,squared_mean,3,"see\nbl,squared_mean,0,Copied', "line 2: a quote is opened", ALL),
        ('al,squared_mean,3,"see\nbl,squared_mean,0,Copied"', "has swallowed the next row", ALL),
    ],
)
def test_a_row_that_cannot_be_used_holds_all_whom_it_may_be_for(
    graded, grade, marks, rows, words, held
):
    marks(rows)
    run = grade({})
    assert (run.held, words in run.out) == (held, True)
    assert run.posted == ({"bl": "100"} if held == ANN else {})
    assert "Copied" not in (run.dir / "feedback/Ann_Lee.html").read_text("utf-8")
    marks("al,squared_mean,3,")
    assert grade({}).posted == {"al": "75", "bl": "100"}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("marks.xlsx", ""),
        ("marks (conflicted copy).csv", ""),
        ("marks.csv", "student,question,points,remarks\nal,squared_mean,1,Why?"),
        ("marks.csv", "al,squared_mean,1,\nstudent,question,points,comment"),
        ("marks.csv", "student,question,points,points\nal,squared_mean,1,2"),
    ],
)
def test_no_sheet_is_passed_over(graded, grade, write, name, text):
    write("out", {name: text})
    assert "al" not in (run := grade({})).posted
    assert name in run.out


@pytest.mark.parametrize(
    ("heading", "cell", "held"),
    [
        ("Name", "Bo Li", {"Ann Lee": "sheet", "Bo Li": "sheet"}),
        ("Student ID", "bl", {"Ann Lee": "sheet", "Bo Li": "sheet"}),
        ("Assignment", "Homework 2", ANN),
        ("Name", '"Lee, Ann"', {}),
        ("Name", "Annie", {}),
        ("Worked with", "Bo Li", {}),
    ],
)
def test_a_row_is_refused_if_the_lecturers_own_column_contradicts_it(
    graded, grade, write, heading, cell, held
):
    text = f"{heading},student,question,points,comment\n{cell},al,squared_mean,3,"
    write("out", {"marks.csv": text})
    run = grade({})
    assert (run.held, run.posted.get("al")) == (held, None if held else "75")


@pytest.fixture
def give(marker):
    def mark_ann_in_the_page(out, points, comment=""):
        with marker(out) as page:
            page.give("squared_mean", 0, points, comment=comment)

    return mark_ann_in_the_page


@pytest.mark.parametrize("stale", [[], ["al,squared_mean,,"]])
def test_what_a_stale_sheet_lacks_stands_and_what_it_adds_is_taken(
    give, graded, grade, marks, stale
):
    give(graded.dir, 1, 'Two lines,\nand "quotes".')
    assert not (graded.dir / "canvas.csv").exists()
    marks(*stale, "bl,squared_mean,3,")
    run = grade({})
    assert run.posted == {"al": "25", "bl": "75"}
    assert "lacked 1 of the record's decisions" in run.err
    assert {row["comment"] for row in run.csv("marks.csv")} == {"", 'Two lines,\nand "quotes".'}


@pytest.mark.parametrize("later", ["page", "sheet"])
@pytest.mark.parametrize(("step", "mark"), [("delete", "25"), ("accept", "50"), ("page", "0")])
def test_a_row_that_comes_back_is_held(give, graded, grade, marks, later, step, mark):
    marks("al,squared_mean,2,")
    grade({})
    give(graded.dir, 1) if later == "page" else (marks("al,squared_mean,1,"), grade({}))
    marks("al,squared_mean,2,")
    for _ in range(2):
        assert grade({}).held == {"Ann Lee": "old-row"}
    if step != "accept":
        marks() if step == "delete" else give(graded.dir, 0)
    assert grade({}, None, *["--accept", "old-row"] * (step == "accept")).posted["al"] == mark
    assert grade({}).posted["al"] == mark


def test_a_mark_is_saved_while_a_spreadsheet_has_the_sheet_open(
    give, graded, grade, marks, monkeypatch
):
    def refuse(source, target, real=os.replace):
        if target.name == "marks.csv":
            raise PermissionError(13, "The file is in use")
        real(source, target)

    marks("al,squared_mean,2,")
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refuse)
        give(graded.dir, 1)
        run = grade({})
    assert (run.posted["al"], "marks.csv is open elsewhere" in run.err) == ("25", True)
    assert grade({}).csv("marks.csv")[0]["points"] == "1"


def test_a_later_row_for_an_answer_is_an_appeal(graded, grade, marks):
    marks(first := "al,squared_mean,2,")
    grade({})
    marks(first, "Ann Lee,squared_mean,3,On appeal.")
    for _ in range(2):
        assert grade({}).posted["al"] == "75"


@pytest.mark.parametrize(
    ("name", "old"), [("grades.csv", ",4,4,feedback/Bo"), ("canvas.csv", "bl,A,100")]
)
def test_a_mark_changed_in_a_derived_file_is_not_dropped_in_silence(
    graded, grade, marks, name, old
):
    text = (graded.dir / name).read_text("utf-8")
    (graded.dir / name).write_text(
        text.replace(old, old.replace(",4,", ",3,", 1).replace("100", "75")), "utf-8"
    )
    for _ in range(2):
        assert grade({}).held == {"Bo Li": "edited"}
    marks("bl,squared_mean,3,")
    assert grade({}).posted == {"al": "100", "bl": "75"}


def test_marks_beside_several_above_the_maximum_may_be_on_their_scale(grade, quiz, export, marks):
    grade(CLASS | {"cr.py": True}, export(), *quiz())
    marks("al,squared_mean,9,", "bl,squared_mean,7,", "cr,squared_mean,3,")
    assert grade({}).held == {"Ann Lee": "sheet", "Bo Li": "sheet", "Cy Ray": "changed"}
    marks("al,squared_mean,3.6,", "bl,squared_mean,2.8,", "cr,squared_mean,1.2,")
    assert grade({}).posted == {"al": "90", "bl": "70", "cr": "30"}


@pytest.mark.parametrize(
    ("before", "after", "held"),
    [
        ("al1 bl2", "al1 bl2 bl4", {"Bo Li": "changed", "Cy Ray": "unmarked"}),
        ("al1 bl2", "al1 bl4", {"Cy Ray": "unmarked"}),
        ("al1 bl2 cr3", "al1 bl2 cr3 bl4", {}),
        ("al1 bl2 cr3", "al3 bl2 cr1", {"Ann Lee": "changed", "Cy Ray": "changed"}),
        ("al1 bl2 cr3", "al2 bl3 cr4", {}),
    ],
)
def test_a_row_under_the_wrong_name_or_a_column_sorted_alone_is_held(
    grade, homework, export, marks, before, after, held
):
    files = {f"{who}.ipynb": homework.work() for who in ("al", "bl", "cr")}
    grade(files, export(), *homework.words)
    for rows in before, after:
        marks(*(f"{row[:2]},why,{row[2]}," for row in rows.split()))
        run = grade({})
    assert run.held == held


@pytest.mark.parametrize("rest", ["squared_mean,1,On appeal.", ",EX,"])
def test_a_row_whose_student_is_corrected_does_not_stay_with_the_first(graded, grade, marks, rest):
    for who in "al", "bl":
        marks(f"{who},{rest}")
        run = grade({})
    assert run.held == grade({}).held == {"Ann Lee": "moved"}
    marks(f"bl,{rest}", f"al,{rest.split(',')[0]},-,")
    assert grade({}).posted["al"] == "100"


def test_an_excusal_that_comes_with_a_mark_is_held(graded, grade, marks):
    marks("al,,EX,Ill last week.", "al,squared_mean,3,")
    assert grade({}).held == {"Ann Lee": "excused"}
    marks("al,,-,", "al,squared_mean,3,")
    assert grade({}).posted["al"] == "75"


def test_a_status_changed_in_the_grades_is_not_dropped_in_silence(graded, grade):
    path = graded.dir / "grades.csv"
    path.write_text(path.read_text("utf-8").replace("missing", "excused"), "utf-8")
    assert grade({}).held == {"Cy Ray": "edited"}


def test_a_mark_revised_in_a_column_of_its_own_is_held(graded, grade, marks, write):
    marks("al,squared_mean,2,")
    grade({})
    write(
        "out", {"marks.csv": "student,question,points,comment,New points\nal,squared_mean,2,,4\n"}
    )
    assert grade({}).held == ANN


@pytest.mark.parametrize("row", ["al,squared_mean,1,Right; just.", "al;squared_mean;1,0;Right"])
def test_rows_with_no_header_are_read(grade, write, row):
    grade({"al.py": False})
    write("out", {"marks.csv": row})
    assert grade({}).marks == [("al", "graded", "1")]


def test_a_partner_who_is_named_later_is_offered_the_mark(grade, homework, export, marks, write):
    grade({"al.ipynb": homework.work()}, export(), *homework.words)
    marks("al,why,3,")
    grade({})
    write("out", {"matches.csv": "file,student\nal.ipynb,al\nal.ipynb,bl"})
    assert grade({}).held["Bo Li"] == "changed"
    assert grade({}, None, "--accept", "changed").posted == {"al": "80", "bl": "80"}


def test_an_appeal_is_no_slip_while_a_classmate_is_unmarked(grade, homework, marks):
    grade({"al.ipynb": homework.work(), "bl.ipynb": homework.work()}, None, *homework.words)
    marks("al,why,3,")
    grade({})
    marks("al,why,3,", "al,why,4,On appeal.")
    assert grade({}).held == {"bl": "unmarked"}
