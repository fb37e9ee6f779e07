"""Ways to ask a question and to check its report, which the tests of every family share."""

from pathlib import Path

import sexratio as sr
from sexratio.reports.questions import QUESTIONS

CASES = Path(__file__).parent / "reports" / "cases"
LIFE = dict(k=0.25, m=0.2)


def holds(found, quantity, truth):
    row = found.to_frame().loc[quantity]
    return row.lower <= truth <= row.upper


def example(name, **options):
    question = QUESTIONS[name]
    files = dict(zip(question.files, map(sr.example_file, question.templates), strict=True))
    return sr.report(name, **files, **question.example | options)
