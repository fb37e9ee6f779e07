import numpy as np
import pytest
import sexratio as sr
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

rates, ratios = st.floats(0.1, 1.5), st.floats(0.5, 2)


@given(rates, rates, ratios, st.floats(0, 3))
def test_steady_state_is_a_ratio_of_integrals(z_f, z_m, first, delay):
    females, males = (quad(lambda t, z=z: np.exp(-z * t), delay, np.inf)[0] for z in (z_f, z_m))
    ratio = sr.steady_state_ratio(
        z_female=z_f, z_male=z_m, ratio_at_recruitment=first,
        age_at_recruitment=2, age_at_first_capture=2 + delay,
    )  # fmt: skip
    assert ratio == approx(first * females / males)


@given(rates, rates, ratios)
@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
@pytest.mark.filterwarnings("ignore::sexratio.DataWarning")
def test_seasonal_model_matches_counted_cohorts_and_inverts(z_f, z_m, first):
    assume(abs(z_f - z_m) > 0.02)
    time = np.array([1.1, 1.4, 1.9])
    age = time + np.arange(400)[:, None]
    females, males = (1e4 * first * np.exp(-z_f * age).sum(0), 1e4 * np.exp(-z_m * age).sum(0))
    model = sr.seasonal_ratio(time, z_female=z_f, z_male=z_m, ratio_at_recruitment=first)
    assert model == approx(females / males)
    fit = sr.seasonal_mortality(time, females=females, males=males, ratio_at_recruitment=first)
    assert (fit.z_female.value, fit.z_male.value) == approx((z_f, z_m))
    assert fit.z_female.covers(z_f) and fit.z_female.lower >= 0


def test_seasonal_errors_match_simulation():
    time, rng = np.linspace(0, 1, 6), np.random.default_rng(1)
    ratio = sr.seasonal_ratio(time, z_female=0.3, z_male=0.8)
    draws = rng.binomial(20_000, ratio / (1 + ratio), (400, 6))
    fits = [sr.seasonal_mortality(time, females=f, males=20_000 - f).z_male for f in draws]
    assert np.median([f.se for f in fits]) == approx(np.std([f.value for f in fits]), rel=0.1)


@pytest.mark.parametrize("females", [[200, 150], [100, 100]])
def test_a_cycle_that_no_rates_explain(females):
    with pytest.raises(sr.NotEstimable, match="No positive rates"):
        sr.seasonal_mortality([0.1, 0.9], females=females, males=[100, 100])


def test_ages_before_recruitment():
    with pytest.raises(sr.InputError, match="age must be at least 2"):
        sr.ratio_at_age(1, z_female=0.2, z_male=0.3, age_at_recruitment=2)
