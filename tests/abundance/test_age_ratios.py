import numpy as np
import pytest
import sexratio as sr
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize
from scipy.stats import binom

HERD = dict(young_before=180, n_before=400, young_after=120, n_after=400, young_dead=80, n_dead=100)


def test_no_answer():
    with pytest.raises(sr.InputError, match="young_dead .* exceeds n_dead"):
        sr.survival_from_age_ratios(**HERD | dict(young_dead=101))
    for change in (dict(young_dead=40), dict(young_after=180), dict(young_after=200)):
        with pytest.raises(sr.NotEstimable, match="must lie between"):
            sr.survival_from_age_ratios(**HERD | change)


def test_mule_deer():
    """Rasmussen and Doman (1943), as quoted by Manly. The sample sizes are arbitrary."""
    fit = sr.survival_from_age_ratios(
        young_before=4536, n_before=10_000, young_after=3464, n_after=10_000,
        young_dead=248, n_dead=308,
    )  # fmt: skip
    assert (fit.survival_young.value, fit.survival_adults.value) == approx(
        (0.5852, 0.9167), abs=5e-5
    )
    assert 308 / (1 - fit.survival.value) == approx(1318.2, abs=0.05)


@pytest.mark.parametrize("young_dead", [80, 100])
def test_limits_are_where_a_plain_profile_crosses(young_dead):
    young, n = np.array([180, 120, young_dead]), np.array([400, 400, 100])

    def deviance(first, of_young, of_adults):
        survival, before = np.array([of_young, of_adults]), np.array([first, 1 - first])
        samples = before * np.array([[1, 1], survival, 1 - survival])
        fitted, best = (
            binom.logpmf(young, n, p) for p in (samples[:, 0] / samples.sum(1), young / n)
        )
        return 2 * (best - fitted).sum()

    fit = sr.survival_from_age_ratios(**HERD | dict(young_dead=young_dead))
    box = dict(x0=[0.45, 0.8], bounds=[(0.01, 1 - 1e-9)] * 2, method="Nelder-Mead")
    for limit in (fit.survival_young.lower, fit.survival_young.upper):
        rise = minimize(lambda x, s=limit: deviance(x[0], s, x[1]), **box).fun
        assert rise == approx(3.84, abs=0.03)
    rise = minimize(lambda x: deviance(*x, fit.survival_adults.lower), **box).fun
    assert rise == approx(3.84, abs=0.03)


@given(st.floats(0.1, 0.9), st.floats(0.1, 0.9), st.floats(0.1, 0.9))
def test_exact_ratios_return_the_survivals(first, young, adults):
    assume(abs(young - adults) > 0.05)
    counts = {}
    for when, (y, a) in dict(
        before=(1, 1), after=(young, adults), dead=(1 - young, 1 - adults)
    ).items():
        counts[f"young_{when}"] = round(1e8 * first * y)
        counts[f"n_{when}"] = round(1e8 * (first * y + (1 - first) * a))
    fit = sr.survival_from_age_ratios(**counts)
    assert (fit.survival_young.value, fit.survival_adults.value) == approx(
        (young, adults), abs=1e-4
    )
    assert fit.survival_young.lower < young < fit.survival_young.upper < young + 0.05


def test_a_change_that_might_be_chance():
    with pytest.warns(sr.FitWarning, match="reaches a survival of 0 or 1"):
        fit = sr.survival_from_age_ratios(**HERD, dispersion=8)
    assert fit.survival_young.upper == approx(1, abs=1e-4)
