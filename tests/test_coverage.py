"""A quick version of the coverage study, and a check on the stored full one."""

import numpy as np
import pandas as pd
import pytest
from coverage_cases import CASES
from coverage_study import RESULTS, trials
from scipy.stats import binom

TRUSTED = [name for name, case in CASES.items() if case.trusted]


def check(rows):
    """Intervals must cover, and be not much wider than the errors require."""
    fewest, most = binom.ppf([0.002, 0.998], len(rows), [0.93, 0.97])
    assert fewest <= rows.covers.sum() <= most, "coverage"
    needed = 2 * 1.96 * (rows.error**2).mean() ** 0.5
    assert rows.width.median() < 1.5 * needed, "width"
    assert rows.width.quantile(0.9, "higher") < 3 * needed, "width"


@pytest.mark.parametrize("name", TRUSTED)
def test_quick_study_is_consistent_with_the_promise(name):
    replicates = 400 // CASES[name].cost ** 2
    results = trials(name, CASES[name].sizes[1], range(replicates))
    for _, rows in results.groupby("quantity"):
        check(rows)
    assert len(results) >= 0.9 * replicates * max(results.quantity.nunique(), 1)


@pytest.mark.parametrize("factor", [2, np.inf])
def test_an_interval_cannot_pass_by_being_wide(factor):
    rows = trials("index_removal", 300, range(25))
    check(rows)
    with pytest.raises(AssertionError, match="width"):
        check(rows.assign(covers=True, width=factor * rows.width))


def test_stored_study_is_complete_and_keeps_the_promise():
    stored = pd.read_csv(RESULTS)
    assert set(stored.Method.str.removesuffix(" †")) == set(CASES)
    covers = stored["Usual: covers"].str[:4].astype(float)
    missed = stored.Method[stored.Method.isin(TRUSTED) & ~covers.between(93, 97)]
    # Both err on the wide side, and the checks page says why.
    assert set(missed) == {"seasonal_mortality", "two_sex_assessment"}
    assert covers[missed.index].between(97, 97.7).all()
