"""Homework, with its key worked out again from the students' files by plain arithmetic."""

import csv
from math import ceil, inf, isclose, log, sqrt
from pathlib import Path

import openpyxl
import pytest
from sexratio.homework.class_list import file_name, students
from sexratio.homework.problems import PROBLEMS
from sexratio.reports.command import main

pytestmark = pytest.mark.slow
Z = 1.959964


def homework(folder, *words):
    assert main(["homework", *map(str, words), "--into", str(folder)]) == 0
    return folder


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def limits(imbalance, estimate, least):
    """Fieller's limits by bisection: where a standardised imbalance is 1.96."""

    def crossing(outside):
        inside = estimate
        if abs(imbalance(outside)) < Z:
            return inf if outside > estimate else outside
        for _ in range(100):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if abs(imbalance(middle)) < Z else (inside, middle)
        return inside

    return crossing(least), crossing(1e12)


def pheasants(x1, y1, rx, ry, x2, y2):
    p1, p2, r = x1 / (x1 + y1), x2 / (x2 + y2), rx + ry
    v1, v2 = p1 * (1 - p1) / (x1 + y1), p2 * (1 - p2) / (x2 + y2)
    n = (rx - r * p2) / (p1 - p2)
    return n, *limits(
        lambda n: (n * p1 - rx - (n - r) * p2) / sqrt(n * n * v1 + (n - r) ** 2 * v2), n, r
    )


def deer(d1, f1, b1, rd, rf, rb, d2, f2, b2):
    does = pheasants(d1, f1, rd, rf, d2, f2)[0] * d1 / (d1 + f1)
    return (does * (1 + f1 / d1) + rb / (1 - b2 / d2 * d1 / b1 * (1 - rd / does)),)


def horses(first, r, second):
    n = r * first / (first - second)
    return n, *limits(
        lambda n: (first * (n - r) - second * n) / sqrt(first * (n - r) ** 2 + second * n * n), n, r
    )


def planning(does, bucks, shot, cv):
    n = does + bucks
    p1, p2 = bucks / n, (bucks - shot) / (n - shot)
    return (
        ceil((n**2 * p1 * (1 - p1) + (n - shot) ** 2 * p2 * (1 - p2)) / (cv * n * (p1 - p2)) ** 2),
    )


def mortality(f1, m1, f2, m2, years):
    slope, se = log(f2 / m2 * m1 / f1) / years, sqrt(1 / f1 + 1 / m1 + 1 / f2 + 1 / m2) / years
    return slope, slope - Z * se, slope + Z * se


BY_HAND = dict(
    zip(PROBLEMS, [pheasants, deer, horses, planning, mortality, pheasants], strict=True)
)


def test_the_key_follows_from_each_students_own_data(tmp_path):
    homework(tmp_path, "--students", 12, "--seed", 1, "--problems", *PROBLEMS)
    key = rows(tmp_path / "key.csv")
    assert len({(row["problem"], row["answer"]) for row in key}) == 12 * 6
    for row in key:
        data = rows(tmp_path / "students" / f"{row['student']}.csv")
        cells = [each for each in data if each["problem"] == row["problem"]]
        values = [float(each["value"]) for each in cells]
        sheet = (tmp_path / "students" / f"{row['student']}.html").read_text("utf-8")
        assert all(f"<td>{value:,g}</td>" in sheet for value in values)
        assert "seed" not in sheet and "truth" not in sheet
        if row["problem"] == "mortality":
            values.append(int(cells[2]["row"][4:]) - int(cells[0]["row"][4:]))
        expected = BY_HAND[row["problem"]](*values)
        for name, value in zip(["answer", "lower", "upper"], expected, strict=False):
            assert isclose(float(row[name]), value, rel_tol=1e-5), row
        assert (row["upper"] == "inf") == (row["problem"] == "light-harvest")
    with_truth = [row for row in key if row["truth"]]
    held = [float(r["lower"]) <= float(r["truth"]) <= float(r["upper"]) for r in with_truth]
    assert sum(held) >= 0.85 * len(held)


def test_a_sheet_depends_only_on_the_seed_the_name_and_the_problem(tmp_path):
    def answers(folder, names, *words):
        (tmp_path / "class.txt").write_text("\n".join(names))
        homework(tmp_path / folder, "--students", tmp_path / "class.txt", *words)
        return {
            (r["student"], r["problem"]): r["answer"] for r in rows(tmp_path / folder / "key.csv")
        }

    first = answers("a", ["Ann", "Bo"], "--seed", 1, "--problems", "mortality")
    later = answers("b", ["Al", "Bo", "Ann"], "--seed", 1, "--problems", "planning,mortality")
    assert first.items() < later.items()
    assert first != answers("c", ["Ann", "Bo"], "--seed", 2, "--problems", "mortality")
    answers("d", ["Bo", "Cy", "Ann"], "--seed", 1, "--problems", "mortality")
    for name in ("Ann.html", "Ann.csv"):
        assert len({(tmp_path / run / "students" / name).read_bytes() for run in "ad"}) == 1


def test_names_stay_text(tmp_path, visit):
    names = [
        "<img src=x onerror=hacked=1>",
        "=1+1",
        "../../up",
        "007",
        "NA",
        "李雷",
        "con",
        "a/b",
        "a\\b",
    ]
    (tmp_path / "class.txt").write_text("\n".join(names), "utf-8")
    folder = homework(
        tmp_path / "out", "--students", tmp_path / "class.txt", "--problems", "planning"
    )
    assert [row["student"] for row in rows(folder / "key.csv")] == [names[0], "'=1+1", *names[2:]]
    assert len(list(folder.glob("students/*.html"))) == len(names)
    assert file_name("Zoë O'Neil") == "Zoë O'Neil" and file_name("con") != "con"
    for file, title in (("sheets.html", "Homework"), ("key.html", "Key")):
        page = visit(folder / file)
        assert page.locator("h1").all_text_contents() == [f"{title}: {name}" for name in names]
        assert page.evaluate("window.hacked") is None


@pytest.mark.parametrize(
    ("file", "text", "names"),
    [
        ("c.txt", "Lee, Ann\n\n Bo  Ek \n", ["Lee, Ann", "Bo Ek"]),
        ("c.csv", 'Name\n"Lee, Ann"\nEk, Bo\n', ["Lee, Ann", "Ek, Bo"]),
        ("c.csv", "id;First name;Last name\n1;Zoé;Lee\n2;Bo;Ek\n", ["Zoé Lee", "Bo Ek"]),
        ("c.csv", "Student ID,grade\n007,A\n010,B\n", ["007", "010"]),
        ("c.csv", "Ann\nBo\n", ["Ann", "Bo"]),
    ],
)
def test_class_lists(tmp_path, file, text, names):
    (tmp_path / file).write_text(text, "cp1252")
    assert students(str(tmp_path / file)) == names


def test_a_class_list_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["email", "student"], ["a@example.com", "Ann"], ["b@example.com", 12]):
        book.active.append(row)
    book.save(tmp_path / "class.xlsx")
    assert students(str(tmp_path / "class.xlsx")) == ["Ann", "12"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--students 0", "from 1 to"),
        ("--students 2.5", "whole number"),
        ("--students absent.txt", "no file at"),
        ("--students twice.txt", "'ann' on lines 1 and 3"),
        ("--students 2 --problems planing", "Did you mean 'planning'"),
        ("--students 2 --problems planning planning", "twice"),
    ],
)
def test_a_mistake_is_named(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("twice.txt").write_text("Ann\nBo\nann")
    assert main(["homework", *words.split()]) == 1
    assert message in capsys.readouterr().err and not Path("homework").exists()
