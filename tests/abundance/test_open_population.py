import numpy as np
import pytest
import sexratio as sr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats
from test_change_in_ratio import PHEASANTS

SERIES = dict(x=[52, 41, 30], n=[100, 93, 78], removed_x=[100, 120], removed_y=[10, 0])


def day_by_day(numbers, catch, m, catch_time):
    days = 2000
    for day in range(days + 1):
        if catch_time == "spread":
            numbers = numbers - catch / days * (0.5 if day in (0, days) else 1)
        elif day == round(catch_time * days):
            numbers = numbers - catch
        numbers = numbers * np.exp(-m / days * (day < days))
    return numbers


@pytest.mark.parametrize("catch_time", [0, 0.5, "spread"])
def test_no_mortality_gives_the_closed_estimator(catch_time):
    assert sr.open_change_in_ratio(**PHEASANTS, m=0, catch_time=catch_time) == sr.change_in_ratio(
        **PHEASANTS
    )


@given(st.floats(0, 0.8), st.sampled_from([0, 0.25, 1, "spread"]))
@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
@pytest.mark.filterwarnings("ignore::sexratio.DataWarning")
def test_recovers_a_population_followed_day_by_day(m, catch_time):
    catch = np.array([100, 10])
    numbers = [np.array([2000, 1500])]
    for _ in range(2):
        numbers.append(day_by_day(numbers[-1], catch, m, catch_time))
    x, n = np.array(numbers)[:, 0], np.sum(numbers, axis=1)
    fit = sr.open_change_in_ratio(
        x_before=x[0], n_before=n[0], x_after=x[1], n_after=n[1], removed_x=100, removed_y=10,
        m=m, catch_time=catch_time,
    )  # fmt: skip
    found = [fit.abundance_before, fit.abundance_after, fit.x_after, fit.exploitation_rate_x]
    assert [each.value for each in found] == approx([3500, n[1], x[1], 0.05], rel=1e-5)
    for index in (None, 3 * n * [1, 2, 1]):
        series = sr.removal_series(
            x=x, n=n, removed_x=[100] * 2, removed_y=[10] * 2, index=index, effort=[1, 2, 1],
            m=m, catch_time=catch_time,
        )  # fmt: skip
        assert [series.abundance_before.value, series.abundance_after.value] == approx(
            n[[0, 2]], rel=1e-4
        )


def test_two_surveys_give_the_textbook_answers():
    birds = sr.removal_series(x=[800, 1800], n=[1400, 2000], removed_x=500, removed_y=8000)
    assert (birds.abundance_before.value, birds.abundance_before.se) == approx(
        (21761, 916.83), abs=0.5
    )
    # An unselective round-up leaves only the index to go on.
    horses = sr.removal_series(
        x=[5, 5], n=[10, 10], index=[301, 76], removed_x=178.5, removed_y=178.5
    )
    assert (horses.abundance_before.value, horses.abundance_before.se) == approx(
        (477.6, 20.7), abs=0.05
    )


def test_joint_profile_matches_a_plain_likelihood():
    def misfit(total, share):
        x, y = (
            total * share - np.array([0, 100, 220]),
            total * (1 - share) - np.array([0, 10, 10]),
        )
        expected = (x + y) * sum(SERIES["n"]) / (x + y).sum()
        binomial = stats.binom.logpmf(SERIES["x"], SERIES["n"], x / (x + y))
        return -2 * (binomial + stats.poisson.logpmf(SERIES["n"], expected)).sum()

    found = sr.removal_series(**SERIES, index=SERIES["n"]).abundance_before
    least, *limits = (
        optimize.minimize_scalar(lambda p, n=n: misfit(n, p), bounds=(221 / n, 0.9)).fun
        for n in (found.value, found.lower, found.upper)
    )
    assert np.array(limits) - least == approx(3.8415, abs=0.02)


def test_a_poor_fit_is_noted():
    with pytest.warns(sr.FitWarning):
        assert "too narrow" in repr(sr.removal_series(**SERIES, index=[900, 10, 500]))


def test_a_weak_change_has_no_upper_limit():
    with pytest.warns(sr.FitWarning, match="no upper limit"):
        fit = sr.removal_series(**SERIES | dict(x=[52, 46, 37]))
    assert fit.abundance_before.upper == np.inf


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (dict(x=[30, 41, 52]), sr.NotEstimable, "any size"),
        (dict(x=[50, 50, 50], n=[100] * 3), sr.NotEstimable, "any size"),
        (dict(removed_x=[0, 0], removed_y=[0, 0]), sr.NotEstimable, "Nothing was removed"),
        (dict(index=[900, 400, 0], x=[96, 93, 39]), sr.NotEstimable, "more than the removals"),
        (dict(removed_x=[1, 2, 3]), sr.InputError, "each of the 2 intervals"),
        (dict(x=[101, 1, 1]), sr.InputError, "must not exceed n"),
        (dict(m=-0.1), sr.InputError, "m must not be negative"),
        (dict(catch_time="autumn"), sr.InputError, "'spread'"),
    ],
)
def test_refusals(change, error, message):
    with pytest.raises(error, match=message):
        sr.removal_series(**SERIES | change)
