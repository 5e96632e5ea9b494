"""What only a receipt, a file's name, a group's second upload or Moodle's gradebook can tell."""

import json

import pytest

ROSTER = (
    "Last Name,First Name,Username,Group,HW [Total Pts: 4 Score] |5\n"
    "Lee,Ann,al,Team 1,\nLi,Bo,bl,Team 1,\n"
)
EMPTY = "There is no student submission text data for this assignment."
TERMS = """title = "HW"
due = 2026-03-11T03:59:00Z
late_penalty = 0.1
[[questions]]
exercise = "squared_mean"
points = 4
"""


def attempt(who, time="10-10"):
    return f"HW_{who}_attempt_2026-03-{time}-00-00"


def receipt(time="10-10", zone="UTC", typed=EMPTY):
    return {
        f"{attempt('al', time)}.txt": (
            f"Name: Ann Lee (al)\nAssignment: HW\nDate Submitted: March 10, 2026 1:00:00 AM {zone}"
            f"\n\nSubmission Field:\n{typed}\n\nComments:\nNone.\n\nFiles:\n"
            f"\tOriginal filename: hw.py\n\tFilename: {attempt('al', time)}_hw.py\n"
        )
    }


@pytest.mark.parametrize(
    ("time", "said", "held"),
    [
        ("10-10", receipt(), {}),
        ("10-10", receipt(zone="EDT"), {}),
        ("11-01", receipt("11-01"), {}),
        ("11-01", receipt("11-01", zone="EDT"), {"Ann Lee": "time"}),
        ("10-10", receipt() | receipt("10-20"), {"Ann Lee": "unread"}),
        ("10-10", receipt(typed="<p>Here is my corrected function.</p>"), {"Ann Lee": "unread"}),
    ],
)
def test_a_receipt_is_read(grade, write, time, said, held):
    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    run = grade({f"{attempt('al', time)}_hw.py": False} | said, ROSTER, "--assignment", terms)
    assert run.held == held


def test_a_members_own_upload_holds_the_rest_of_the_group(grade, write):
    files = {f"{attempt('Team 1')}_hw.py": False, f"{attempt('al', '10-20')}_hw.py": True}
    run = grade(files, ROSTER, "--assignment", write("set", {"hw.toml": TERMS}) / "hw.toml")
    assert run.held == {"Ann Lee": "latest", "Bo Li": "group"}
    assert grade({}, None, "--accept", "latest").held.keys() == {"Ann Lee", "Bo Li"}
    write("out", {"matches.csv": "file,student\n" + f"{attempt('al', '10-20')}_hw.py,Team 1\n"})
    run = grade({}, None, "--accept", "latest")
    assert run.marks == [("Ann Lee", "graded", "4"), ("Bo Li", "graded", "4")]


@pytest.mark.parametrize(
    ("item", "full"),
    [("HW (Real)", "4.00"), ("Another name (Real)", "4.00"), ("HW (Percentage)", "100.00 %")],
)
def test_a_term_is_compared_with_moodles_gradebook(
    grade, write, command, read_csv, tmp_path, item, full
):
    worksheet = "Identifier,Full name,Email address,Grade,Maximum Grade\n" + "".join(
        f"Participant {i},{name},{i}@example.org,,4\n" for i, name in [(1, "Ann Lee"), (2, "Bo Li")]
    )
    files = {f"{who}_assignsubmission_file/hw.py": True for who in ("Ann Lee_1", "Bo Li_2")}
    terms = write("set", {"hw.toml": TERMS.replace("late_penalty = 0.1", "")}) / "hw.toml"
    run = grade(files, worksheet, "--assignment", terms)
    gradebook = (
        f"First name,Last name,Email address,Assignment: {item}\n"
        f"Ann,Lee,1@example.org,{full}\nBo,Li,2@example.org,3.00\n"
    )
    later = write("lists", {"later.csv": gradebook}) / "later.csv"
    command("term", run.dir, "--roster", later, "--out", tmp_path / "term.csv")
    assert [row["Term total"] for row in read_csv(tmp_path / "term_moodle.csv")] == ["100"]
    refused = grade({}, gradebook)
    assert (refused.code, "grading worksheet" in refused.err) == (2, True)
    command("term", run.dir, "--out", tmp_path / "term.csv")
    assert [row["status"] for row in read_csv(tmp_path / "term.csv")] == ["graded", "pending"]


def test_a_mark_that_moodles_gradebook_overrides_is_held(grade):
    worksheet = "Identifier,Full name,Grade,Maximum Grade,Grade can be changed\n"
    worksheet += "Participant 1,Ann Lee,,4,No\nParticipant 2,Bo Li,,4,Yes\n"
    files = {f"{who}_assignsubmission_file/hw.py": True for who in ("Ann Lee_1", "Bo Li_2")}
    assert grade(files, worksheet).held == {"Ann Lee": "locked"}
    assert not grade({}, None, "--accept", "locked").held


@pytest.mark.parametrize(
    "name", ["HW 2_al_attempt_2026-03-10-10-00-00_a.py", "HW_al_attempt_2025-03-10-10-00-00_a.py"]
)
def test_an_attempt_at_another_assignment_or_in_another_year_is_held(grade, write, name):
    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    run = grade({name: False, f"{attempt('bl')}_a.py": True}, ROSTER, "--assignment", terms)
    assert run.held == {"Ann Lee": "assignment"}


def test_a_file_from_another_of_brightspaces_folders_is_held(grade):
    senders = ["1-678 - Ann Lee", "2-678 - Bo Li", "3-999 - Cy Ray"]
    run = grade({f"{who} - Mar 1, 2026 905 AM - a.py": True for who in senders})
    assert run.held == {"Cy Ray": "assignment"}


def test_a_worksheet_that_is_named_for_another_assignment_is_refused(grade, write):
    name = "Grades-STAT502-HW 0-770.csv"
    sheet = write("lists", {name: "Identifier,Full name\nParticipant 1,Ann Lee\n"}) / name
    files = {"Ann Lee_1_assignsubmission_file/hw.py": True}
    run = grade(files, None, "--roster", sheet, folder="STAT502-HW 1-771")
    assert (run.code, "different assignments" in run.err) == (2, True)


def test_marking_the_prose_does_not_pass_over_code_that_was_not_run(grade, write, marks, answers):
    text = TERMS + '[[questions]]\nname = "why"\nprompt = "Why?"\npoints = 2\n'
    files = {f"{attempt('al')}_a.py": False, f"{attempt('al')}_a.py.txt": answers.right}
    grade(files, ROSTER, "--assignment", write("set", {"hw.toml": text}) / "hw.toml")
    marks("al,why,2,")
    assert grade({}).held == {"Ann Lee": "unread"}


def test_an_attempt_that_waits_beside_our_mark_is_held(grade, write, command, read_csv, tmp_path):
    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    files = {f"{attempt(who)}_a.py": True for who in ("al", "bl")}
    run = grade(files, ROSTER, "--assignment", terms)
    later = ROSTER.replace("al,Team 1,", "al,Team 1,Needs Grading(4.00)")
    path = write("lists", {"later.csv": later}) / "later.csv"
    command("term", run.dir, "--roster", path, "--out", tmp_path / "term.csv")
    assert [row["status"] for row in read_csv(tmp_path / "term.csv")] == ["pending", "graded"]
    assert grade({}, later).held == {"Ann Lee": "newer"}
    assert grade({f"{attempt('al', '10-20')}_a.py": False}).held == {}


def test_a_kept_mark_lapses_if_a_later_export_lacks_it(grade, export, write, command, tmp_path):
    run = grade({"al.py": True}, export(al="50"), "--column", "HW", "--accept", "platform")
    path = write("lists", {"later.csv": export(al="100")}) / "later.csv"
    term = command("term", run.dir, "--roster", path, "--out", tmp_path / "term.csv")
    assert "A later export holds 100" in term.out


def test_another_of_brightspaces_folders_does_not_replace_the_class(grade):
    def download(folder, day, is_right):
        people = enumerate(["Ann Lee", "Bo Li", "Cy Ray"])
        time = f"Mar {day}, 2026 905 AM"
        return {f"{i}-{folder} - {who} - {time} - a.py": is_right for i, who in people}

    before = grade(download(678, 1, False)).marks
    run = grade(download(999, 15, True), folder="second")
    assert (run.code, run.marks) == (2, before)


def test_an_answer_in_the_worksheets_online_text_holds_a_failed_file(grade, answers):
    worksheet = f'Identifier,Full name,Online text\nParticipant 1,Ann Lee,"{answers.right}"\n'
    run = grade({"Ann Lee_1_assignsubmission_file/hw.py": False}, worksheet)
    assert run.held == {"Ann Lee": "unread"}


def test_a_mark_that_only_a_receipt_shows_is_not_overwritten(grade, write):
    def download(mark):
        ((name, text),) = receipt().items()
        return {f"{attempt('al')}_hw.py": True, name: text.replace("\n\n", f"\n{mark}\n\n", 1)}

    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    assert not grade(download("Current Grade: Needs Grading"), ROSTER, "--assignment", terms).held
    assert not grade(download("Current Grade: 4")).held
    assert grade(download("Current Grade: 3")).held == {"Ann Lee": "newer"}
    assert grade({}, ROSTER.replace("al,Team 1,", "al,Team 1,3")).held == {"Ann Lee": "platform"}


def test_work_handed_in_for_another_assignment_is_no_zero(
    grade, homework, write, command, tmp_path
):
    other = write("other", {"b.toml": TERMS.replace('"HW"', '"Quiz"')}) / "b.toml"
    grade({f"{attempt('al')}_a.ipynb": homework.work()}, ROSTER, "--assignment", other)
    mended = homework.work(code="def squared_mean(x):\n    return 0").replace('"HW"', '"Quiz"')
    quiz = grade({f"{attempt('al')}_a.ipynb": mended})
    hw = grade({"bl.ipynb": homework.work()}, ROSTER, *homework.words, folder="b", out="hw")
    term = command("term", quiz.dir, hw.dir, "--out", tmp_path / "term.csv")
    assert f"Ann Lee: {hw.dir}: Their notebook for it was in {quiz.dir}" in term.out


def test_an_answer_that_fails_without_its_helper_file_is_held(grade, answers):
    main = "%run tools.py\ndef squared_mean(x):\n    return unbiased(x)"
    book = json.dumps({"cells": [{"cell_type": "code", "source": main}]})
    tools = answers.right.replace("squared_mean", "unbiased")
    assert grade({"Ann Lee/hw.ipynb": book, "Ann Lee/tools.py": tools}).held == {
        "Ann Lee": "unread"
    }


def test_the_same_work_sent_again_late_is_no_sure_penalty(grade, write, answers):
    again = f"{answers.right.replace('x', 'values')}\n\nscratch = 1"
    files = {f"{attempt('al')}_hw.py": True, f"{attempt('al', '12-10')}_hw.py": again}
    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    assert grade(files, ROSTER, "--assignment", terms).held == {"Ann Lee": "time"}
    assert grade({}, None, "--accept", "time").marks[0] == ("Ann Lee", "graded", "4")


def test_a_worksheet_in_another_zone_sets_no_penalty(grade, write):
    def worksheet(time):
        header = "Identifier,Full name,Status,Grade,Maximum Grade,Last modified (submission)"
        return f"{header}\nParticipant 1,Ann Lee,Submitted for grading,,4,2026-03-11 {time}\n"

    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    files = {"Ann Lee_1_assignsubmission_file/hw.py": True}
    grade(files, worksheet("01:00"), "--assignment", terms)
    assert grade({}, worksheet("08:00"), "--accept", "newer").held == {"Ann Lee": "time"}
    assert grade({}, None, "--accept", "time").marks == [("Ann Lee", "graded", "4")]


def test_a_cell_that_waits_while_its_classmates_have_our_marks_is_held(
    grade, write, command, read_csv, tmp_path
):
    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    waiting = ROSTER.replace("Team 1,", "Team 1,Needs Grading")
    run = grade(
        {f"{attempt(who)}_a.py": True for who in ("al", "bl")}, waiting, "--assignment", terms
    )
    later = waiting.replace("bl,Team 1,Needs Grading", "bl,Team 1,4.00")
    path = write("lists", {"later.csv": later}) / "later.csv"
    command("term", run.dir, "--roster", path, "--out", tmp_path / "term.csv")
    assert [row["status"] for row in read_csv(tmp_path / "term.csv")] == ["pending", "graded"]
    assert grade({}, later).held == {"Ann Lee": "newer"}


def test_a_worksheet_with_other_participants_numbers_is_refused(grade):
    worksheet = "Identifier,Full name\nParticipant 1,Ann Lee\nParticipant 2,Bo Li\n"
    files = {f"{who}_assignsubmission_file/hw.py": True for who in ("Ann Lee_11", "Bo Li_12")}
    assert "another assignment's worksheet" in grade(files, worksheet).err


def test_a_comment_on_one_of_several_attempts_is_put_to_the_lecturer(grade):
    ((name, text),) = receipt("10-20").items()
    files = {f"{attempt('al')}_hw.py": True, f"{attempt('al', '10-20')}_hw.py": False}
    run = grade(files | {name: text.replace("None.", "Please ignore this one.")}, ROSTER)
    assert (run.held, "Please ignore" in run.out) == ({"Ann Lee": "remark"}, True)


def test_work_that_moodle_does_not_call_late_is_not_penalised(grade, write):
    worksheet = (
        "Identifier,Full name,Status,Grade,Maximum Grade,Grade can be changed,"
        "Last modified (submission)\n"
        "Participant 1,Ann Lee,Submitted for grading,,4,Yes,2026-03-12 10:00\n"
    )
    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    run = grade({"Ann Lee_1_assignsubmission_file/hw.py": True}, worksheet, "--assignment", terms)
    assert run.held == {"Ann Lee": "deadline"}


def test_two_accounts_are_not_merged_by_a_username_that_spells_their_name(grade):
    files = {f"{n}-678 - Bo Li - Mar 1, 2026 905 AM - a.py": True for n in (1, 2)}
    assert grade(files, "Name,Username\nBo Li,boli\n").held == {"Bo Li": "whose"}


def test_a_late_upload_that_earns_more_is_penalised(grade, write):
    files = {f"{attempt('al')}_hw.py": False, f"{attempt('al', '12-10')}_hw.py": True}
    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    assert grade(files, ROSTER, "--assignment", terms).marks[0] == ("Ann Lee", "graded", "3.2")


@pytest.mark.parametrize(
    ("status", "held"), [("No submission", {}), ("Reopened", {"Bo Li": "newer"})]
)
def test_work_that_was_begun_is_not_missing(grade, status, held):
    worksheet = "Identifier,Full name,Status\nParticipant 1,Ann Lee,Submitted for grading\n"
    files = {"Ann Lee_1_assignsubmission_file/hw.py": True}
    assert grade(files, f"{worksheet}Participant 2,Bo Li,{status}").held == held


def test_a_download_in_another_zone_is_refused(grade):
    def download(hour):
        return {f"HW_{who}_attempt_2026-03-10-{hour}-00-00_a.py": True for who in ("al", "bl")}

    grade(download(10), ROSTER)
    assert ["time zone" in grade(download(h), folder=f"at{h}").err for h in (16, "04", 10)] == [
        True,
        True,
        False,
    ]


def test_a_class_that_uploaded_twice_is_in_no_other_zone(grade):
    files = {
        f"{attempt(who, time)}_a.py": True for who in ("al", "bl") for time in ("10-10", "10-20")
    }
    assert [grade(files, ROSTER).code for _ in "12"] == [0, 0]


def test_a_worse_last_upload_that_is_a_classmates_is_held(grade, answers):
    own, other = (
        json.dumps({"cells": [{"cell_type": "code", "source": code}]})
        for code in (answers.right, answers.wrong)
    )
    files = {f"{attempt('al')}_a.ipynb": own, f"{attempt('al', '10-20')}_a.ipynb": other}
    assert not grade(files, ROSTER).held
    assert grade({f"{attempt('bl')}_a.ipynb": other}).held == {"Ann Lee": "latest"}


def test_the_time_of_a_file_that_is_set_aside_is_not_their_works(grade, write):
    worksheet = (
        "Identifier,Full name,Last modified (submission)\nParticipant 1,Ann Lee,2026-03-30 10:00"
    )
    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    grade({"Ann Lee_1_assignsubmission_file/next.py": False}, worksheet, "--assignment", terms)
    write("out", {"matches.csv": "file,student\nAnn Lee_1_assignsubmission_file,-"})
    assert grade({"Ann Lee.py": True}, worksheet, folder="mail").held == {"Ann Lee": "time"}
    assert ("Ann Lee", "graded", "4") in grade({}, None, "--accept", "time").marks


def test_work_stays_with_a_student_whose_username_changes(grade):
    roster = (
        "Last Name,First Name,Username,Student ID,HW [Total Pts: 4 Score] |5\nLee,Ann,al,7001,\n"
    )
    grade({f"{attempt('al')}_a.py": True}, roster)
    assert grade({}, roster.replace("Lee,Ann,al", "Cole,Ann,ac")).marks == [
        ("Ann Cole", "graded", "1")
    ]


def test_a_blank_exercise_beside_an_unread_file_is_no_sure_zero(grade, homework, marks):
    blank = homework.work(code="def squared_mean(values):\n    raise NotImplementedError")
    grade({"al/a.ipynb": blank, "al/onlinetext.html": "See the link."}, None, *homework.words)
    marks("al,why,2,")
    assert grade({}).held == {"al": "unread"}


def test_a_submitted_column_in_a_worksheet_times_work_that_came_by_email(grade, write):
    header = "Identifier,Full name,Status,Grade,Maximum Grade,Last modified (submission),Feedback"
    row = "Participant 1,Ann Lee,Submitted for grading,,4,2026-03-10 10:00,"
    terms = write("set", {"hw.toml": TERMS}) / "hw.toml"
    blank = "def squared_mean(values):\n    raise NotImplementedError"
    grade(
        {"Ann Lee_1_assignsubmission_file/hw.py": blank}, f"{header}\n{row}", "--assignment", terms
    )
    assert grade({"Ann Lee.py": True}, f"{header}\n{row}", folder="mail").held == {
        "Ann Lee": "time"
    }
    for worksheet in f"{header},Submitted\n{row},2026-03-12 10:00", f"{header}\n{row}":
        (posted,) = grade({}, worksheet).csv("moodle.csv")
        assert (posted["Grade"], {"Feedback", "Submitted"} & posted.keys()) == ("3.2", set())
