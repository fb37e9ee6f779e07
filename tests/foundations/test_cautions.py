"""Cautions as data, and their way to the caller."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import sexratio as sr
from sexratio.foundations.cautions import collect_cautions, quiet, warn_of

BENT = [300, 450, 600, 650, 620, 500, 400]
STRAIGHT = [300, 330, 360, 400, 440, 480, 530]


def test_a_caution_is_a_string_that_keeps_its_facts():
    caution = sr.Caution("Too few.", kind="fit", code="few", quantities=["numbers"])
    copy = pickle.loads(pickle.dumps(caution))
    assert copy == "Too few."
    assert (copy.kind, copy.code, copy.quantities) == ("fit", "few", ("numbers",))


@pytest.mark.parametrize(
    ("quantities", "bears"),
    [([], [True, True]), (["numbers"], [True, False]), (["z"], [False, True])],
)
def test_what_a_caution_bears_on(quantities, bears):
    caution = sr.Caution("", kind="fit", code="any", quantities=quantities)
    assert [caution.bears_on("numbers[3, 2001]"), caution.bears_on("z")] == bears


@pytest.mark.parametrize(("kind", "warning"), [("fit", sr.FitWarning), ("data", sr.DataWarning)])
def test_the_kind_decides_the_warning(kind, warning):
    with pytest.warns(warning, match="Doubt"):
        warn_of([sr.Caution("Doubt.", kind=kind, code="any")])


def test_one_thread_does_not_collect_anothers_cautions():
    both_inside = threading.Barrier(2)

    def collect(code):
        with collect_cautions() as cautions:
            both_inside.wait()
            warn_of([sr.Caution(code, kind="fit", code=code)])
            both_inside.wait()
        return cautions

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(collect, "ab")) == [["a"], ["b"]]


def test_reports_in_threads_keep_their_own_verdicts():
    def is_reliable(females):
        counts = pd.DataFrame({"year": range(2001, 2008), "females": females, "males": 500})
        with quiet():
            return sr.report("mortality", counts).reliable

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(is_reliable, [BENT, STRAIGHT] * 10)) == [False, True] * 10


def test_the_result_holds_the_caution_that_was_raised():
    with pytest.warns(sr.FitWarning) as raised:
        fit = sr.cohort_mortality(np.arange(7), females=BENT, males=np.full(7, 500))
    assert [caution.code for caution in fit.cautions] == ["bent_ratio"]
    assert [str(warning.message) for warning in raised] == list(fit.cautions)
    assert raised[0].filename == __file__
