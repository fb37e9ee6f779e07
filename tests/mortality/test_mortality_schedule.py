import numpy as np
import pytest
import sexratio as sr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, stats
from scipy.special import expit

AGE = np.arange(1, 41)
MATURITY = expit(0.55 * (AGE - 18))
SHAPE = dict(maturity=MATURITY, lag=6, break_age=8)
GROWTH = sr.GrowthCessation(l0=22.79, rate=10.2127, k=0.1811, age50=16.248)


def paper(m1, m2, lag=6, break_age=8, start=0.5):
    """Equations 1-5, one age at a time."""
    male, female = [2 * m1], [2 * m1]
    for age in AGE[1:]:
        mature = MATURITY[age - lag - 1] if age > lag else 0
        declining = male[-1] - m1 / (break_age - 1)
        male.append(declining if age <= break_age else m1)
        female.append(declining if age <= break_age else m1 * (1 - mature) + m2 * mature)
    rates, numbers = np.array([male, female]).T, [np.array([start, 1 - start])]
    for m in rates[:-1]:
        numbers.append(numbers[-1] * np.exp(-m))
    numbers[-1] /= 1 - np.exp(-rates[-1])
    share = np.array(numbers)[:, 0] / np.sum(numbers, axis=1)
    return share, share * rates[:, 0] + (1 - share) * rates[:, 1]


SHARE, COMBINED = paper(0.1, 0.2)
EXACT = dict(proportion_male=SHARE, observed_m=np.where(AGE <= 8, COMBINED, np.nan))
RNG = np.random.default_rng(3)
NOISY = dict(
    proportion_male=RNG.binomial(100, SHARE) / 100,
    observed_m=EXACT["observed_m"] * RNG.lognormal(0, 0.3, 40),
)
LIKELIHOOD = dict(method="likelihood", sample_size=100, sd_log_m=0.3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (dict(proportion_male=100 * SHARE), "proportion_male must be between 0 and 1"),
        (dict(maturity=2 * MATURITY), "maturity must be between 0 and 1"),
        (dict(observed_m=0 * COMBINED), "observed_m must be positive"),
        (dict(lag=-1), "lag must not be negative"),
        (dict(break_age=41), "break_age must be between 1 and 40"),
        (dict(age=2 * AGE), "one time step"),
        (dict(observed_m=[0.1]), "equal length"),
        (dict(method="likelihood"), "needs sample_size"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(sr.InputError, match=message):
        sr.fit_mortality_schedule(**dict(age=AGE) | SHAPE | EXACT | change)


def test_no_mature_females_or_no_mortality():
    with pytest.raises(sr.NotEstimable, match="nothing of M2"):
        sr.fit_mortality_schedule(AGE, **SHAPE | dict(lag=40), **EXACT)
    with pytest.raises(sr.InputError, match="m2 must be positive"):
        sr.mortality_schedule(AGE, m1=0.1, m2=0, **SHAPE)


@given(
    st.floats(0.03, 0.3),
    st.floats(0.03, 0.4),
    st.integers(0, 9),
    st.integers(2, 12),
    st.floats(0.4, 0.6),
)
def test_schedule_follows_the_equations_and_is_recovered(m1, m2, lag, break_age, start):
    share, combined = paper(m1, m2, lag, break_age, start)
    shape = dict(maturity=MATURITY, lag=lag, break_age=break_age)
    ours = sr.mortality_schedule(AGE, m1=m1, m2=m2, initial_proportion_male=start, **shape)
    assert ours.proportion_male.to_numpy() == approx(share)
    assert (ours.males / (ours.males + ours.females)).to_numpy() == approx(share)
    assert ours.m_combined.to_numpy() == approx(combined)
    tagging = np.where(AGE % 3, np.nan, combined)
    fit = sr.fit_mortality_schedule(AGE, proportion_male=share, observed_m=tagging, **shape)
    assert (fit.m1.value, fit.m2.value) == approx((m1, m2), rel=1e-5)


def test_both_objectives_match_plain_versions():
    observed, tagging = NOISY.values()

    def squares(x):
        share, combined = paper(*x, start=observed[0])
        return ((share - observed) ** 2).sum() + np.nansum(np.log(combined / tagging) ** 2)

    def likelihood(x):
        share, combined = paper(*x[:2], start=x[2])
        counts = stats.binom.logpmf(np.round(100 * observed), 100, share).sum()
        return -counts / max(best.dispersion, 1) + np.nansum(np.log(combined / tagging) ** 2) / 0.18

    for objective, options, start in [
        (squares, {}, [0.1, 0.2]),
        (likelihood, LIKELIHOOD | dict(f=0), [0.1, 0.2, 0.5]),
    ]:
        best = sr.fit_mortality_schedule(AGE, **SHAPE, **NOISY, **options)
        plain = optimize.minimize(objective, start, method="Nelder-Mead", tol=1e-9)
        assert [best.m1.value, best.m2.value] == approx(plain.x[:2], rel=1e-4)
        assert best.difference.value == approx(best.m2.value - best.m1.value, abs=1e-5)
        assert best.by_age.m_male[20] == approx(best.m1.value)


@pytest.mark.parametrize("options", [{}, LIKELIHOOD])
@pytest.mark.parametrize("observed_m", [None, np.full(40, np.nan)])
def test_without_tagging_only_the_difference_is_returned(options, observed_m):
    fit = sr.fit_mortality_schedule(AGE, **SHAPE, **EXACT | dict(observed_m=observed_m), **options)
    assert fit.m1 is fit.m2 is None and "only M2 - M1" in repr(fit)
    assert fit.difference.value == approx(0.1, rel=1e-5)


def fished(f, last=40):
    """The ratios of a stock followed to extinction, with the oldest fish pooled."""
    age = np.arange(1, 400)
    extra = 0.124 * expit(0.55 * (age - 18 - 6)) * (age > 8)
    males = np.exp(-(0.094 + f) * age)
    sexes = np.add.reduceat([males, males * np.exp(extra - extra.cumsum())], range(last), 1)
    shape = SHAPE | dict(maturity=MATURITY[:last])
    tags = np.where(AGE[:last] == 8, 0.094, np.nan)
    return dict(age=AGE[:last], proportion_male=sexes[0] / sexes.sum(0), observed_m=tags, **shape)


@pytest.mark.parametrize("f", [None, 0.15])
def test_a_fished_plus_group_does_not_bias_the_likelihood(f):
    fish = np.where(AGE == 40, 2000, 50)
    fit = sr.fit_mortality_schedule(**fished(0.15), **LIKELIHOOD | dict(sample_size=fish), f=f)
    assert fit.difference.value == approx(0.124, rel=2e-3)
    assert ("not fitted" in repr(fit)) == (f is None)


def test_least_squares_says_when_it_leans_on_an_unfished_plus_group():
    tags = dict(observed_m=np.where(np.isin(AGE[:34], [8, 9, 10]), 0.094, np.nan))
    with pytest.warns(sr.FitWarning, match=r"unfished.*0\.124"):
        sr.fit_mortality_schedule(**fished(0.15, 34) | tags)
    mended = sr.fit_mortality_schedule(**fished(0.15, 34) | tags, f=0.15)
    assert mended.difference.value == approx(0.124, rel=5e-3)


def test_one_tagging_point_cannot_measure_its_own_error():
    one = np.where(AGE == 4, COMBINED, np.nan)
    assert (
        sr.fit_mortality_schedule(AGE, **SHAPE, **NOISY | dict(observed_m=one)).m1.upper == np.inf
    )


def test_a_bound_is_not_passed_off():
    with pytest.warns(sr.FitWarning, match="bound"):
        sr.fit_mortality_schedule(
            AGE, **SHAPE, **EXACT | dict(proportion_male=1 - paper(0.1, 0.6)[0])
        )


def test_the_profile_finds_the_lag():
    lags = sr.profile_lags(AGE, lags=range(10), maturity=MATURITY, break_age=8, **EXACT)
    assert lags.score.idxmin() == 6 and lags.m2.is_monotonic_increasing


def test_growth_cessation_solves_its_equation():
    grown, _ = integrate.quad(lambda t: 10.2127 / (1 + np.exp(0.1811 * (t - 16.248))), 0, 25)
    assert GROWTH.length(25) == approx(22.79 + grown)
    assert GROWTH.age([22.79 + grown, 200]) == approx([25, np.inf])


@pytest.mark.parametrize("floor", [0, 0.5])
def test_smoothing_recovers_a_logistic_at_age(floor):
    def truth(length):
        return floor + (1 - floor) * expit(0.1 * (length - 150))

    length = np.arange(40, 190, 10)
    found = sr.proportion_at_age(length, truth(length), age=AGE, growth=GROWTH, floor=floor)
    assert found.to_numpy() == approx(truth(GROWTH.length(AGE)), abs=1e-6)
    with pytest.raises(sr.NotEstimable, match="does not rise"):
        sr.proportion_at_age(length, 0 * length + floor, age=AGE, growth=GROWTH, floor=floor)


@pytest.mark.parametrize("steepness", [1, 0.7, 0.3])
def test_msy_matches_a_population_run_to_equilibrium(steepness):
    weight, f_at_age = GROWTH.length(AGE) ** 3, np.minimum(AGE / 60, 0.1)
    m = np.array([0.1 + 0.1 * MATURITY, 0.1 + 0 * AGE])
    msy = sr.two_sex_msy(
        f_at_age=f_at_age, m_female=m[0], m_male=m[1], weight=weight, maturity=MATURITY,
        steepness=steepness,
    )  # fmt: skip

    def settle(multiplier):
        numbers, z = np.full((2, 40), 0.1), m + multiplier * f_at_age
        for _ in range(8000):
            s = numbers[0] @ (MATURITY * weight) / msy.s0
            recruits = 4 * steepness * s / (1 - steepness + (5 * steepness - 1) * s)
            left = numbers * np.exp(-z)
            numbers[:, 1:], numbers[:, 0] = left[:, :-1], recruits / 2
            numbers[:, -1] += left[:, -1]
        catch = numbers * (1 - m / z) * (1 - np.exp(-z))
        return (catch @ weight).sum(), (numbers @ weight).sum(), s

    assert settle(0)[1:] == approx((msy.b0, 1), rel=1e-5)
    assert settle(msy.f_multiplier) == approx((msy.msy, msy.bmsy, msy.smsy_over_s0), rel=1e-5)
    assert all(settle(msy.f_multiplier * step)[0] < msy.msy for step in (0.97, 1.03))


def test_no_msy_is_said_plainly():
    with pytest.raises(sr.NotEstimable, match="still rising"):
        sr.two_sex_msy(f_at_age=[1, 1], m_female=0.2, m_male=0.2, weight=1, maturity=1)
