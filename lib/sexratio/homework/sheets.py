"""The students' sheets and data, and the teacher's key."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import pandas as pd

from ..foundations.estimate import Estimate
from ..foundations.version import VERSION
from ..reports.folder import never_a_formula
from ..reports.page import PAGE, tag
from .class_list import file_name
from .problems import PROBLEMS, Task

Tasks = Mapping[str, Task]  # by problem

STYLE = """<style>
article + article { break-before: page; margin-top: 3rem }
section { break-inside: avoid }
h1 { font-size: 1.4em; overflow-wrap: anywhere }
h2 { font-size: 1.1em; margin: 1.2em 0 0 }
p, ol { margin: 0.4em 0 }
table { border-collapse: collapse; margin: 0.4em 0 0.4em 1.5em }
th, td { padding: 0.05em 0.7em; text-align: right; border-bottom: 1px solid #bbb }
th:first-child { text-align: left; font-weight: normal }
</style>"""
SIMULATED = "These numbers are simulated, and are yours alone. Show your working."
ABOUT_THE_KEY = (
    "Every population is simulated. Samples with no usable answer were drawn again, so the "
    "intervals need not hold the truth in exactly 95% of the sheets. A student who rounds on the "
    "way will get slightly different numbers."
)


def files(work: Mapping[str, Tasks], seed: int) -> dict[str, bytes]:
    """Return every file of an assignment, by its path. Only ``students/`` may be given out."""
    found = {}
    for student, tasks in work.items():
        stem = f"students/{file_name(student)}"
        found[f"{stem}.html"] = _page(f"Homework: {student}", [_sheet(student, tasks)])
        found[f"{stem}.csv"] = _csv(_data(tasks))
    found["sheets.html"] = _page("Homework", [_sheet(*each) for each in work.items()])
    problems = " ".join(next(iter(work.values())))
    made = f"Made by sexratio {VERSION}, with --seed {seed} --problems {problems}."
    opening = tag("p", f"{made} {ABOUT_THE_KEY}")
    found["key.html"] = _page("Key", [opening, *(_solutions(*each) for each in work.items())])
    found["key.csv"] = _csv(_key(work))
    return found


def _page(title: str, parts: Iterable[str]) -> bytes:
    return PAGE.format(title=tag("title", title), body=STYLE + "".join(parts)).encode()


def _csv(table: pd.DataFrame) -> bytes:
    text = table.map(never_a_formula).to_csv(index=False, lineterminator="\n", float_format="%.10g")
    # Without the mark, Excel garbles an accent in a name.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _table(data: pd.DataFrame) -> str:
    head = "".join(tag("th", title) for title in ["", *data.columns])
    rows = (
        tag("th", name) + "".join(tag("td", f"{value:,g}") for value in values)
        for name, *values in data.itertuples()
    )
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in [head, *rows])}</table>"


def _article(title: str, opening: str, bodies: Mapping[str, str]) -> str:
    sections = (
        f"<section>{tag('h2', f'{number}. {PROBLEMS[name].title}')}{body}</section>"
        for number, (name, body) in enumerate(bodies.items(), start=1)
    )
    return f"<article>{tag('h1', title)}{opening}{''.join(sections)}</article>"


def _sheet(student: str, tasks: Tasks) -> str:
    bodies = {
        name: tag("p", task.story) + _table(task.data) + tag("p", task.question)
        for name, task in tasks.items()
    }
    return _article(f"Homework: {student}", tag("p", SIMULATED), bodies)


def _solutions(student: str, tasks: Tasks) -> str:
    bodies = {}
    for name, task in tasks.items():
        answer = f"{task.answer:,}" if isinstance(task.answer, int) else str(task.answer)
        truth = "" if task.truth is None else f". The simulated truth is {task.truth:,g}"
        verdict = tag("strong", answer) + tag("span", f" {task.quantity}{truth}.")
        steps = "".join(tag("li", step) for step in task.steps)
        bodies[name] = f"<p>{verdict}</p>{_table(task.data)}<ol>{steps}</ol>"
    return _article(f"Key: {student}", "", bodies)


def _data(tasks: Tasks) -> pd.DataFrame:
    cells = [
        (name, row, column, float(value))
        for name, task in tasks.items()
        for row, *values in task.data.itertuples()
        for column, value in zip(task.data.columns, values, strict=True)
    ]
    return pd.DataFrame(cells, columns=["problem", "row", "column", "value"])


def _key(work: Mapping[str, Tasks]) -> pd.DataFrame:
    rows = []
    for student, tasks in work.items():
        for name, task in tasks.items():
            row = {"student": student, "problem": name, "answer": float(task.answer)}
            if isinstance(task.answer, Estimate):
                row |= {"lower": task.answer.lower, "upper": task.answer.upper}
                row |= {"interval": task.answer.method}
            rows.append(row | {"truth": task.truth, "quantity": task.quantity})
    columns = ["student", "problem", "answer", "lower", "upper", "interval", "truth", "quantity"]
    return pd.DataFrame(rows, columns=columns)
