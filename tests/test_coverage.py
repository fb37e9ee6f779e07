"""A smoke test of the coverage study, and checks on the stored full one.

With 25 to 400 replicates, the smoke test catches an interval that is broken. One that covers 90%
will usually pass it, and only the full study can tell that from 95%.
"""

import caution_rates
import numpy as np
import pandas as pd
import pytest
from coverage_cases import CASES
from coverage_study import RESULTS, trials
from scipy.stats import binom
from valid_samples import SAMPLES

TRUSTED = [name for name, case in CASES.items() if case.trusted]
KNOWN_TO_BE_WIDE = ["seasonal_mortality", "two_sex_assessment"]  # the checks page says why


def check(rows):
    """Intervals must cover, and be not much wider than the errors require."""
    fewest, most = binom.ppf([0.002, 0.998], len(rows), [0.93, 0.97])
    assert fewest <= rows.covers.sum() <= most, "coverage"
    needed = 2 * 1.96 * (rows.error**2).mean() ** 0.5
    assert rows.width.median() < 1.5 * needed, "width"
    assert rows.width.quantile(0.9, "higher") < 3 * needed, "width"


@pytest.mark.long
@pytest.mark.parametrize("name", TRUSTED)
def test_no_interval_is_plainly_broken(name):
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
    trusted = stored[stored.Method.isin(TRUSTED)]
    covers = trusted["Usual: covers"].str[:4].astype(float)
    most = np.where(trusted.Method.isin(KNOWN_TO_BE_WIDE), 97.7, 97)
    assert list(trusted.Method[(covers < 93) | (covers > most)]) == []


def test_fewer_than_one_valid_sample_in_ten_is_cautioned():
    stored = pd.read_csv(caution_rates.RESULTS, index_col=["Question", "Valid sample"])
    assert list(stored.index) == list(SAMPLES)
    rates = stored.Cautioned.str.split().str[0].astype(float)
    assert (rates < 10).all()


@pytest.mark.long
@pytest.mark.parametrize("case", SAMPLES, ids=" ".join)
def test_valid_samples_are_not_plainly_overcautioned(case):
    found = [caution_rates.trial(case, replicate)[0] for replicate in range(3)]
    assert sum(map(bool, found)) <= 1, found
