"""The assignment file's keys are compared with what the class was told."""

import pytest

LATE = "HW_al_attempt_2027-03-03-10-00-00_a"


@pytest.mark.parametrize(
    ("old", "new", "held"),
    [
        ("", "", {}),
        ("points = 5", "points = 6", {"al": "announced"}),
        ("03-01", "02-28", {"al": "announced"}),
        ("03-01", "03-02", {}),
    ],
)
def test_a_file_that_is_not_the_handouts(grade, homework, old, new, held):
    text = f"late_penalty = 0.1\n{homework.text}"
    homework.path.write_text(text.replace(old, new, 1))
    run = grade({f"{LATE}.ipynb": homework.work()}, None, *homework.words)
    assert {who: "announced" for who, causes in run.held.items() if "announced" in causes} == held


def test_a_change_once_the_folder_exists_is_meant(grade, homework):
    grade({"al.ipynb": homework.work()}, None, *homework.words)
    homework.path.write_text(homework.text.replace("points = 5", "points = 6"))
    assert grade({"bl.ipynb": homework.work()}).held == {"al": "unmarked", "bl": "unmarked"}


@pytest.mark.parametrize(
    ("top", "is_held"),
    [
        ('instructions = "Late work loses 10% a day."', True),
        ('late_penalty = 0.1\ninstructions = "Late work loses 10% a day. Use 5 seeds."', False),
        ('late_penalty = 0.1\ninstructions = "There is a grace of 48 hours."', True),
        ("late_penalty = 0.1  # the deadline is now 4 March", True),
        ("# cr = 2027-03-09T12:00:00Z  # may be 8 days late", False),
        ('instructions = "Late work is not accepted."', True),
    ],
)
def test_words_on_lateness_that_the_keys_do_not_explain(grade, quiz, top, is_held):
    files = {f"{LATE}.py": True, "HW_bl_attempt_2027-03-01-10-00-00_a.py": True}
    assert grade(files, None, *quiz(top)).held == ({"al": "announced"} if is_held else {})


@pytest.mark.parametrize(("key", "is_held"), [("", True), ("bonus = true", False)])
def test_extra_credit_in_words_alone(grade, quiz, key, is_held):
    question = f'[[questions]]\nname = "more"\nprompt = "For extra credit."\npoints = 1\n{key}'
    assert ("announced" in grade({"al.py": True}, None, *quiz(end=question)).held["al"]) == is_held
