"""The synthetic term of the instructors' guide, as Blackboard would hand it over, with its totals.

    python studies/synthetic_term.py DIR [STUDENTS]

The right totals are worked out here, in fractions, from what each student was made to do.
"""

import csv
import json
import random
import re
import sys
import zipfile
from datetime import timedelta
from fractions import Fraction
from pathlib import Path

from montegrade import load_solution
from montegrade.course.assign import assignment_notebook
from montegrade.course.assignments import load_assignment
from montegrade.course.catalog import Catalog

ROOT = Path(__file__).resolve().parents[1]
GUIDE = (ROOT / "book" / "instructors" / "term.md").read_text("utf-8")
HW1, EXAM = re.findall(r"```toml\n(.*?)```", GUIDE, re.DOTALL)
PLAIN = """title = "Homework {}"\ndue = 2027-0{}-01T12:00:00+01:00\nlate_penalty = 0.25
[[questions]]\nexercise = "{}"\npoints = 4\n"""
FILES = {
    "hw1": HW1,
    "hw2": PLAIN.format(2, 3, "rarest_event"),
    "hw3": PLAIN.format(3, 4, "upper_limit"),
    "exam": EXAM,
}
EXTENDED, APPEALS, ARRIVES_LATE, GROUP, COPIED = 3, 10, 11, (20, 21, 22), (30, 31)
# Written answers, by the share of the points that they deserve.
WRITTEN = {
    "why_root_n": {
        1: r"Variances of independent draws add, so $\mathrm{Var}(\bar f) = \frac{\sigma^2}{n}$."
        "\n\n$$\\mathrm{se} = \\sqrt{\\frac{1}{n^2} \\sum_{i=1}^n \\sigma^2}$$\n\n"
        r"Only $\sigma$ depends on $d$.",
        Fraction(1, 2): r"By the central limit theorem the error is about $1/\sqrt n$.",
        0: "More samples are **always** better. <script>alert(1)</script>",
    },
    "no_hits": {1: "With 95% confidence, $p < 3/1000$.", Fraction(1, 2): "It is small.", 0: ""},
}
UNUSUAL = """def ball_volume(dim, n, rng):
    {0} = np.zeros(n)
    for {1} in range(dim):  # {3}
        {0} = {0} + np.power(2.0 * rng.random(n) - 1.0, 2)
    {2} = np.count_nonzero(np.less_equal({0}, 1.0)) / float(n)
    return ({2} * float(1 << int(dim)),
            float(1 << int(dim)) * np.sqrt(({2} - {2} * {2}) / (n - 1)))"""
WRONG_ERROR = """def ball_volume(dim, n, rng):
    inside = (rng.uniform(-1, 1, (n, dim)) ** 2).sum(axis=1) <= 1
    return 2**dim * inside.mean(), 2**dim * inside.std()"""


def _answers(assignment, catalog, chooser, number):
    """One student's answers, and the share of each question that they deserve."""
    answers, shares = {}, {}
    for question in assignment.questions:
        name = question.name
        if question.prompt:
            shares[name], answers[name] = chooser.choice(list(WRITTEN[name].items()))
            continue
        exercise = catalog.exercise(name)
        options = [(1, load_solution(exercise, ROOT / "solutions").source)] * 3
        options += [(0, exercise.starter)]
        options += [(Fraction(3, 5), WRONG_ERROR)] * (name == "ball_volume")
        shares[name], answers[name] = chooser.choice(options)
        if name == "squared_mean" and number == APPEALS:
            shares[name] = Fraction(3, 4)  # after the guide's appeal
            answers[name] = "def squared_mean(x):\n    return x.mean() ** 2 - x.var() / len(x)"
        if name == "ball_volume" and number in COPIED:
            names = ("r2", "k", "p", "add up") if number == COPIED[0] else ("s", "j", "q", "loop")
            shares[name], answers[name] = 1, UNUSUAL.format(*names)
    return answers, shares


def make_term(folder, size=120):
    """Write the files. Returns the right percentages, by username and then assignment or `term`."""
    folder.mkdir(parents=True, exist_ok=True)
    chooser, catalog = random.Random(0), Catalog()
    logins = [f"s{number:03}" for number in range(size)]
    right = {login: {} for login in logins}
    for stem, text in FILES.items():
        (folder / f"{stem}.toml").write_text(text, "utf-8")
        assignment = load_assignment(folder / f"{stem}.toml", catalog)
        rate = {"hw1": Fraction(1, 10), "exam": 0}.get(stem, Fraction(1, 4))
        for number, login in enumerate(logins):
            is_group = stem == "hw2" and number in GROUP
            if is_group and number != GROUP[0]:
                right[login][stem] = right[logins[GROUP[0]]][stem]
                continue
            if number > 40 and chooser.random() < 0.05:
                right[login][stem] = 0
                continue
            answers, shares = _answers(assignment, catalog, chooser, number)
            hours, days = chooser.choice(
                [(-5, 0)] * 5 + [(0, 0), (1, 1), (24, 1), (25, 2), (130, 6)]
            )
            archive = stem
            if stem == "hw1" and number == EXTENDED:
                hours, days = 73, 1  # an hour after their own deadline
            if stem == "exam":
                hours, days = min(hours, -1), 0
            if stem == "hw1" and number == ARRIVES_LATE:
                hours, days, archive = 100, 5, "late"
            time = assignment.due + timedelta(hours=hours)
            who = "Team A" if is_group else login
            name = f"{assignment.title}_{who}_attempt_{time:%Y-%m-%d-%H-%M-%S}"
            book = assignment_notebook(assignment, catalog, answers)
            if number % 7 == 0:  # as some editors save it
                book["cells"] = [cell | {"metadata": {}, "id": ""} for cell in book["cells"]]
            with zipfile.ZipFile(folder / f"{archive}.zip", "a") as download:
                download.writestr(f"{name}_{stem}.ipynb", json.dumps(book))
            earned = sum(shares[q.name] * q.points for q in assignment.questions)
            possible = sum(q.points for q in assignment.questions)
            right[login][stem] = 100 * Fraction(earned) / possible * max(0, 1 - rate * days)
    for marks in right.values():
        best_two = sorted([marks["hw1"], marks["hw2"], marks["hw3"]])[1:]
        marks["term"] = Fraction(3, 10) * sum(best_two) + Fraction(2, 5) * marks["exam"]
    titles = ["Homework 1", "Homework 2", "Homework 3", "Exam", "Term"]
    header = ["Last Name", "First Name", "Username", "Group"]
    header += [f"{title} [Total Pts: 200 Score] |{90 + n}" for n, title in enumerate(titles)]
    with (folder / "roster.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [
            ["Synthetic", login.upper(), login, "Team A" * (n in GROUP)]
            for n, login in enumerate(logins)
        ]
        csv.writer(file).writerows([header, *rows])
    return right


if __name__ == "__main__":
    make_term(Path(sys.argv[1]), *map(int, sys.argv[2:]))
