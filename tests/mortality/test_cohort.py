import numpy as np
import pandas as pd
import pytest
import sexratio as sr
import statsmodels.api as sm
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from statsmodels.stats.proportion import proportion_confint

SURVEYS = sr.load_data("lumpfish_surveys")
COUNTS = dict(females=SURVEYS.females, males=SURVEYS.males)


def glm(time, females, males):
    design = sm.add_constant(np.asarray(time, float))
    family = sm.families.Binomial()
    return sm.GLM(np.c_[females, males], design, family=family).fit(tol=1e-12)


@pytest.mark.parametrize(
    ("time", "females", "males", "message"),
    [
        ([0, 1], [5, -1], [5, 5], r"females\[1\] is -1"),
        ([0, 1], [5, 5], [np.nan, 5], "males must not be missing"),
        ([0, 1, 2], [5, 5], [5, 5], "time has 3, females has 2"),
        ([0], [5], [5], "two different times"),
        ([1, 1], [5, 5], [5, 5], "two different times"),
    ],
)
@pytest.mark.parametrize("method", [sr.cohort_mortality, sr.seasonal_mortality])
def test_bad_input(method, time, females, males, message):
    with pytest.raises(sr.InputError, match=message):
        method(time, females=females, males=males)


@pytest.mark.parametrize(
    ("females", "males"), [([9, 9, 0], [0, 0, 9]), ([9, 4, 0], [0, 5, 9]), ([9, 9, 9], [0, 0, 0])]
)
def test_separation(females, males):
    with pytest.raises(sr.NotEstimable, match="separated"):
        sr.cohort_mortality([0, 1, 2], females=females, males=males)


def test_lumpfish_agree_with_statsmodels():
    fit, peer = sr.cohort_mortality(SURVEYS.year, **COUNTS), glm(SURVEYS.year, **COUNTS)
    dispersion = peer.pearson_chi2 / peer.df_resid
    assert fit.difference.value == approx(peer.params[1])
    assert fit.dispersion == approx(dispersion)
    assert fit.difference.se == approx(peer.bse[1] * dispersion**0.5)
    assert fit.ratio(SURVEYS.year) == approx(peer.mu / (1 - peer.mu))
    plain = sr.cohort_mortality(SURVEYS.year, **COUNTS, overdispersion=False).difference
    assert [plain.lower, plain.upper] == approx(peer.conf_int()[1])


@pytest.mark.filterwarnings("ignore")  # statsmodels objects to perfect fits
@given(st.lists(st.tuples(st.integers(0, 500), st.integers(1, 500)), min_size=3, max_size=9))
def test_any_counts_agree_with_statsmodels(rows):
    females, males = np.array(rows).T
    assume(females[1:-1].any())
    time = np.arange(len(rows))
    fit = sr.cohort_mortality(time, females=females, males=males)
    assert fit.difference.value == approx(glm(time, females, males).params[1], abs=1e-6)
    swapped = sr.cohort_mortality(time + 1990, females=males, males=females)
    assert swapped.difference.upper == approx(-fit.difference.lower, abs=1e-6)


def test_an_empty_survey_is_reported():
    fit = sr.cohort_mortality([0, 1, 2], females=[10, 0, 40], males=[10, 0, 10])
    assert fit.difference.value == approx(np.log(2))
    assert "time 1" in fit.notes[0]


def test_replicates_match_single_fits_and_count_failures():
    females = np.random.default_rng(1).binomial(3, 0.5, (200, 3))
    slopes = []
    for row in females:
        try:
            fit = sr.cohort_mortality([0, 1, 3], females=row, males=3 - row)
        except sr.NotEstimable:
            continue
        slopes.append(fit.difference.value)
    together = sr.cohort_slopes([0, 1, 3], females=females, males=3 - females)
    assert together.slopes == approx(slopes, abs=1e-7)
    assert together.failed == 200 - len(slopes) > 0


def test_bootstrap_is_seeded_and_sees_the_overdispersion():
    one, two = (sr.bootstrap_cohort(SURVEYS.year, **COUNTS, rng=1) for _ in range(2))
    assert one.difference == two.difference
    quasi = sr.cohort_mortality(SURVEYS.year, **COUNTS).difference
    assert one.difference.se == approx(quasi.se, rel=0.2)


def test_pairs_never_span_a_missing_year():
    shuffled = SURVEYS.sample(frac=1, random_state=1)
    pairs = sr.adjacent_year_ratios(shuffled.year, females=shuffled.females, males=shuffled.males)
    assert list(pairs.index) == [*range(1979, 1983), *range(1985, 1994)]
    peer = sm.stats.Table2x2(np.array([[1484, 1097], [3131, 2157]]))
    assert pairs.survival_ratio[1991] == approx(peer.oddsratio)
    assert list(pairs.loc[1991, ["lower", "upper"]]) == approx(peer.oddsratio_confint(), rel=1e-3)


def test_a_zero_count_leaves_one_limit_open():
    pairs = sr.adjacent_year_ratios([1, 2, 3], females=[9, 0, 9], males=[9, 9, 9])
    assert pairs.survival_ratio.tolist() == [0, np.inf]
    assert 0 < pairs.upper[1] < np.inf and 0 < pairs.lower[2] < np.inf


def test_repeated_or_distant_years():
    with pytest.raises(sr.InputError, match="repeats 1"):
        sr.adjacent_year_ratios([1, 1], females=[9, 9], males=[9, 9])
    with pytest.raises(sr.NotEstimable, match="one year apart"):
        sr.adjacent_year_ratios([1, 3], females=[9, 9], males=[9, 9])


def test_ratio_intervals_agree_with_statsmodels():
    ratios = sr.observed_ratios(SURVEYS.year, **COUNTS)
    low, high = proportion_confint(
        SURVEYS.females, SURVEYS.females + SURVEYS.males, method="wilson"
    )
    assert ratios.proportion_lower.to_numpy() == approx(low)
    assert ratios.upper.to_numpy() == approx(high / (1 - high))


def codes(fit):
    return [caution.code for caution in fit.cautions]


@pytest.mark.parametrize("method", [sr.cohort_mortality, sr.bootstrap_cohort])
def test_a_bent_ratio_is_cautioned(method):
    females = np.array([243, 207, 184, 172, 172, 184, 207, 243, 286, 328])
    with pytest.warns(sr.FitWarning, match="bends"):
        fit = method(range(1, 11), females=females, males=400 - females)
    assert codes(fit) == ["bent_ratio"]


@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
@pytest.mark.parametrize("hauls", [1, 10])
def test_a_straight_line_is_seldom_called_bent(hauls):
    """Each year has an error of its own, which its hauls share."""
    rng = np.random.default_rng(1)
    years = np.arange(8).repeat(hauls)
    bent = 0
    for _ in range(300):
        log_odds = 0.5 - 0.2 * years + rng.normal(0, 0.2, 8)[years]
        females = rng.binomial(400, 1 / (1 + np.exp(-log_odds)))
        bent += codes(sr.cohort_mortality(years, females=females, males=400 - females)) != []
    assert bent <= 9


def test_a_plus_group_is_left_out_or_cautioned():
    fish = {"age": ["1", "2", "3", "4+"], "females": [50, 55, 60, 68], "males": [50, 45, 40, 32]}
    counts = sr.read_counts(pd.DataFrame(fish), "age")
    sexes = dict(females=counts.females, males=counts.males)
    with pytest.warns(sr.DataWarning):
        assert codes(sr.cohort_mortality(counts.age, **sexes)) == ["plus_group"]
    without = sr.cohort_mortality([1, 2, 3], females=[50, 55, 60], males=[50, 45, 40])
    assert sr.cohort_mortality(counts.age, **sexes, plus_group=4).difference == without.difference


def test_year_classes_are_cautioned():
    born = pd.Series([2020, 2019, 2018], name="Year class")
    with pytest.warns(sr.DataWarning):
        fit = sr.cohort_mortality(born, females=[50, 55, 60], males=[50, 45, 40])
    assert codes(fit) == ["year_classes"]


def test_the_fit_table_is_that_of_statsmodels():
    surveys = sr.load_data("lumpfish_surveys")
    table = sr.cohort_mortality(
        surveys.year, females=surveys.females, males=surveys.males
    ).fit_table
    counts = surveys[["females", "males"]].to_numpy()
    peer = sm.GLM(counts, sm.add_constant(surveys.year - 1980), sm.families.Binomial()).fit()
    assert table.fitted.tolist() == approx(peer.fittedvalues.tolist())
    assert table.residual.tolist() == approx(peer.resid_pearson.tolist(), abs=1e-6)
