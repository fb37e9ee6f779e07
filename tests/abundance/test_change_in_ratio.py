import numpy as np
import pytest
import sexratio as sr
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

PHEASANTS = dict(
    x_before=800, n_before=1400, x_after=1800, n_after=2000, removed_x=500, removed_y=8000
)
HORSES = dict(index_before=301, index_after=76, removed=357)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (dict(x_before=-1), "x_before must not be negative"),
        (dict(x_after=np.nan), "x_after must not be missing"),
        (dict(x_after=None), "x_after must not be missing"),
        (dict(removed_y=np.inf), "removed_y must be finite"),
        (dict(n_after=0), "n_after must be positive"),
        (dict(x_before=1401), "exceeds n_before"),
        (dict(x_before="many"), "x_before must hold only numbers"),
        (dict(x_before=[1, 2]), "single number"),
        (dict(level=95), "like 0.95"),
        (dict(interval="exact"), "'fieller', 'wald'"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(sr.InputError, match=message):
        sr.change_in_ratio(**PHEASANTS | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (dict(x_after=400, n_after=700), "did not change"),
        (dict(x_after=800), "wrong direction"),
        (dict(removed_x=7000, removed_y=1500), "wrong direction|leaves no animals"),
        (dict(removed_x=0, removed_y=0), "Nothing was removed"),
    ],
)
def test_no_answer(change, message):
    with pytest.raises(sr.NotEstimable, match=message):
        sr.change_in_ratio(**PHEASANTS | change)


def test_pheasants():
    fit = sr.change_in_ratio(**PHEASANTS, interval="wald")
    before = fit.abundance_before
    assert [before.value, before.lower, before.upper, fit.abundance_after.value] == approx(
        [21761, 19964, 23558, 13261], abs=0.5
    )
    assert before.se == approx(916.83, abs=0.005)
    assert "21,761" in repr(fit) and "21,761" in fit._repr_html_()


@given(st.integers(5, 45), st.integers(1, 49), st.integers(0, 100), st.integers(150, 900))
@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
@pytest.mark.filterwarnings("ignore:More animals were seen")
def test_fieller_spans_the_abundances_that_a_test_accepts(x1, x2, rx, ry):
    assume(x2 > x1 and rx / (rx + ry) < x1 / 50)
    fit = sr.change_in_ratio(
        x_before=x1, n_before=50, x_after=x2, n_after=50, removed_x=rx, removed_y=ry
    ).abundance_before
    p1, p2, n = x1 / 50, x2 / 50, np.geomspace(rx + ry, 1e9, 100_000)
    variance = (n**2 * p1 * (1 - p1) + (n - rx - ry) ** 2 * p2 * (1 - p2)) / 50
    accepted = n[(n * p1 - rx - (n - rx - ry) * p2) ** 2 <= stats.chi2.ppf(0.95, 1) * variance]
    assert fit.lower == approx(accepted[0], rel=1e-3)
    assert min(fit.upper, 1e9) == approx(accepted[-1], rel=1e-3)


@given(st.floats(100, 1e4), st.floats(100, 1e4), st.floats(-2, 0.9), st.floats(-2, 0.9))
@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
@pytest.mark.filterwarnings("ignore::sexratio.DataWarning")
def test_exact_surveys_return_the_population(x, y, share_x, share_y):
    assume(abs(share_x - share_y) > 0.01)
    x2, y2 = x * (1 - share_x), y * (1 - share_y)
    fit = sr.change_in_ratio(
        x_before=x, n_before=x + y, x_after=x2, n_after=x2 + y2,
        removed_x=x - x2, removed_y=y - y2,
    )  # fmt: skip
    found = [fit.x_before, fit.y_before, fit.x_after, fit.y_after]
    assert [each.value for each in found] == approx([x, y, x2, y2])
    assert all(0 <= each.lower <= each.value <= each.upper for each in found)
    assert fit.exploitation_rate_x.value == approx(max(share_x, 0), abs=1e-9)


def test_class_errors_match_simulation():
    rng = np.random.default_rng(1)
    p1, p2 = rng.binomial([[1400], [2000]], [[4 / 7], [0.9]], (2, 50_000)) / [[1400], [2000]]
    total = (500 - 8500 * p2) / (p1 - p2)
    fit = sr.change_in_ratio(**PHEASANTS)
    assert fit.x_before.se == approx(np.std(p1 * total), rel=0.02)
    assert fit.y_before.se == approx(np.std((1 - p1) * total), rel=0.02)
    assert fit.exploitation_rate.se == approx(np.std(8500 / total), rel=0.02)


def test_a_weak_change_has_no_upper_limit_and_says_so():
    with pytest.warns(sr.FitWarning, match="no upper limit"):
        fit = sr.change_in_ratio(**PHEASANTS | dict(x_after=1160))
    assert fit.abundance_before.upper == np.inf and fit.exploitation_rate.lower == 0
    assert "no upper limit" in repr(fit)


def test_a_zero_count_is_valid_but_not_certain():
    fit = sr.change_in_ratio(**PHEASANTS | dict(x_after=2000))
    assert fit.y_after.value == approx(0, abs=1e-6) and fit.y_after.upper > 5


def test_planned_sample_gives_the_wanted_precision():
    n = sr.sample_size(
        proportion_before=0.5, proportion_after=5 / 7, exploitation_rate=0.3, cv=0.05
    )
    trials = sr.simulate_change_in_ratio(x=500, y=500, removed_x=0, removed_y=300, n=n, rng=1)
    assert trials.estimate.std() / 1000 == approx(0.05, rel=0.04)


def test_fieller_covers_where_wald_does_not():
    trials = sr.simulate_change_in_ratio(
        x=500, y=500, removed_x=0, removed_y=300, n=100, rng=1
    ).query("estimable")
    assert trials.eval("fieller_lower <= 1000 <= fieller_upper").mean() == approx(0.95, abs=0.01)
    assert trials.eval("wald_lower <= 1000 <= wald_upper").mean() < 0.92


def test_horses():
    fit = sr.index_removal(**HORSES).abundance_before
    assert (fit.value, fit.se) == approx((477.6, 20.7), abs=0.05)


def test_index_in_other_units_gives_the_same_answer():
    rates = sr.index_removal(
        index_before=3.01, index_after=0.76, removed=357,
        se_before=301**0.5 / 100, se_after=76**0.5 / 100,
    )  # fmt: skip
    assert rates.abundance_before.upper == approx(sr.index_removal(**HORSES).abundance_before.upper)


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (dict(index_after=301), sr.NotEstimable),
        (dict(index_after=400), sr.NotEstimable),
        (dict(removed=0), sr.NotEstimable),
        (dict(index_after=-1), sr.InputError),
    ],
)
def test_index_removal_refuses(change, error):
    with pytest.raises(error):
        sr.index_removal(**HORSES | change)


def test_an_estimated_harvest_matches_resampling():
    rng, n = np.random.default_rng(1), 400_000
    p1, p2 = rng.binomial(1400, 4 / 7, n) / 1400, rng.binomial(2000, 0.9, n) / 2000
    rx, ry = rng.normal(500, 100, n), rng.normal(8000, 400, n)
    total = (rx - (rx + ry) * p2) / (p1 - p2)
    fit = sr.change_in_ratio(**PHEASANTS, se_removed_x=100, se_removed_y=400)
    for estimate, draws in [
        (fit.abundance_before, total),
        (fit.abundance_after, total - rx - ry),
        (fit.y_after, (1 - p1) * total - ry),
        (fit.exploitation_rate, (rx + ry) / total),
        (fit.exploitation_rate_x, rx / (p1 * total)),
    ]:
        assert estimate.se == approx(draws.std(), rel=0.02)
        limits = np.quantile(draws, [0.025, 0.975])
        assert (estimate.lower, estimate.upper) == approx(limits, abs=estimate.se / 5)


def test_the_rate_on_the_only_class_taken_ignores_the_harvests_error():
    cocks_only = PHEASANTS | dict(removed_x=0)
    known, rough = (sr.change_in_ratio(**cocks_only, se_removed_y=se) for se in (0, 2000))
    assert rough.exploitation_rate_y.lower == approx(known.exploitation_rate_y.lower)
    assert rough.y_before.lower < 8000 < known.y_before.lower
    assert known.exploitation_rate_x.upper == 0
    assert sr.change_in_ratio(**cocks_only, se_removed_x=50).exploitation_rate_x.upper > 0
    with pytest.raises(sr.InputError, match="se_removed_y must not be negative"):
        sr.change_in_ratio(**PHEASANTS, se_removed_y=-1)


def test_an_open_population_takes_the_same_errors():
    errors = dict(se_removed_x=50, se_removed_y=800, dispersion=3)
    closed = sr.change_in_ratio(**PHEASANTS, **errors).abundance_before
    opened = sr.open_change_in_ratio(**PHEASANTS, **errors, m=0.2).abundance_before
    assert opened.upper == approx(closed.upper * np.exp(0.1))
