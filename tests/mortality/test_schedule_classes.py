"""The fish here are drawn one at a time, with exact ages, by code that shares none with the fit."""

import numpy as np
import pandas as pd
import pytest
import sexratio as sr
from other_models import TUNA, TUNA_GROWTH, tuna
from pytest import approx

AGE = TUNA["age"]


def fit(classes, male, width, **options):
    counts = pd.crosstab(classes // width * width, male)
    sexes = dict(females=counts[False], males=counts[True])
    return sr.fit_schedule_to_classes(counts.index, **sexes, width=width, **TUNA | options)


@pytest.mark.parametrize(("f", "cv"), [(0.05, 0.08), (0, 0.08), (0.15, 0.08), (0.05, 0.06)])
def test_lengths_with_a_spread_at_age(f, cv):
    """Slicing such lengths into ages loses a third of the difference."""
    _, length, male = tuna(np.random.default_rng(1), 20_000, f, cv)
    found = fit(length, male, 2, growth=TUNA_GROWTH, cv=0.08, f=0.05).difference
    assert found.covers(0.124) and 0.04 < found.lower < found.upper < 0.3
    if (f, cv) == (0.05, 0.08):
        assert found.value == approx(0.124, rel=0.1)


def test_whole_years_with_tags():
    age, _, male = tuna(np.random.default_rng(2), 40_000, 0.15)
    tags = dict(observed_m=np.where((AGE > 8) & (AGE < 12), 0.094, np.nan), sd_log_m=0.1)
    found = fit(age, male, 4, f=0.05, **tags | dict(m1=0.2))
    assert found.difference.value == approx(0.124, rel=0.1)
    assert found.m1.value == approx(0.094, rel=0.02) and found.m2.covers(0.218)
    assert found.m2.value == approx(found.m1.value + found.difference.value, rel=1e-3)


def test_single_ages_agree_with_the_fit_by_age():
    age, _, male = tuna(np.random.default_rng(3), 20_000, 0.05)
    age, male = age[age < 40] // 1, male[age < 40]
    counts = pd.crosstab(age, male).reindex(AGE, fill_value=0)
    fish = counts.sum(axis=1)
    plain = sr.fit_mortality_schedule(
        AGE, proportion_male=counts[True] / fish, sample_size=fish, method="likelihood",
        **{name: TUNA[name] for name in ("maturity", "lag", "break_age")},
    ).difference  # fmt: skip
    ours = fit(age, male, 1, f=0.3).difference
    assert [ours.value, ours.lower] == approx([plain.value, plain.lower], rel=1e-3)


def test_the_wrong_lag_is_a_caution():
    age, _, male = tuna(np.random.default_rng(4), 40_000, 0.05)
    with pytest.warns(sr.FitWarning) as caught:
        fit(age, male, 2, f=0.05, lag=0)
    assert any("A lag of 4 fits clearly better" in str(each.message) for each in caught)


def test_classes_in_the_wrong_unit():
    age, length, male = tuna(np.random.default_rng(5), 2000, 0.15)
    with pytest.raises(sr.InputError, match="No age reaches"):
        fit(10 * length, male, 20, growth=TUNA_GROWTH, cv=0.08, f=0.1)
    with pytest.raises(sr.NotEstimable, match="nothing of M2"):
        fit(1 + age / 6, male, 1, f=0.1)
    with pytest.raises(sr.InputError, match="growth and cv"):
        fit(length, male, 2, growth=TUNA_GROWTH, f=0.1)
