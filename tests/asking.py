"""Ways to ask a question and to check its report, which the tests of every family share."""

from pathlib import Path

import sexratio as sr
from pytest import approx
from sexratio.reports.finding import Row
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


def assert_same_as_direct_call(found, result, *tables):
    """A report has its method's numbers, and the cautions of that method and of its readers."""
    direct = result.to_frame()
    finding = found.content.finding
    rows = {title: Row(*row) for title, row in {**finding.estimates, **finding.details}.items()}
    quantities = {title: row.quantity for title, row in rows.items() if row.quantity}
    assert finding.answer_quotes and set(finding.answer_quotes) <= set(direct.index)
    assert set(finding.estimates) <= set(quantities), "an estimate that the method does not give"
    columns = ["value", "lower", "upper"]
    reported = found.to_frame().loc[list(quantities), columns].astype(float)
    computed = direct.loc[list(quantities.values()), columns]
    is_assumed = (direct.method[list(quantities.values())] == "assumed").to_numpy()
    assert reported.value.to_numpy() == approx(computed.value.to_numpy(), nan_ok=True)
    assert reported[~is_assumed].to_numpy() == approx(computed[~is_assumed].to_numpy(), nan_ok=True)

    expected = [*(each for table in tables for each in table.attrs["cautions"]), *result.cautions]
    assert _facts(found.cautions) == _facts(expected)
    names = {*direct.index, *(name.partition("[")[0] for name in direct.index)}
    for caution in result.cautions:
        assert caution.code and set(caution.quantities) <= names


def _facts(cautions):
    return {(str(each), each.kind, each.code, each.quantities) for each in cautions}
