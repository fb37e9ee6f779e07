import numpy as np
import pytest
import sexratio as sr
from hypothesis import given, settings
from hypothesis import strategies as st
from project import ROOT
from pytest import approx
from scipy import optimize, stats

FOUR = ["female.linf", "female.k", "male.linf", "male.k"]


def expected(changes):
    return sr.equilibrium(sr.HAKE.changed(changes), f=1).by_length.loc[20:89]


SHARE = expected({"male.linf": 75}).proportion_female
FEMALES = np.random.default_rng(1).binomial(50, SHARE)
SAMPLE = dict(length=SHARE.index, females=FEMALES, males=50 - FEMALES, stock=sr.HAKE, f=1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (dict(length=SHARE.index * 10), "millimetres"),
        (dict(length=SHARE.index + 50), "Lengths 131, 132.* outside"),
        (dict(estimate=["male.t0"]), "'male.linf'"),
        (dict(estimate=["male.k", "male.k"]), "twice"),
        (dict(bounds={"male.linf": (90, 60)}), "lower and a higher"),
        (dict(width=2), "overlap"),
        (dict(f=-1), "f must not be negative"),
        (dict(males=None), "either females and males"),
        (dict(females=None, males=None, proportion_female=SHARE), "needs counts"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(sr.InputError, match=message):
        sr.fit_growth(**SAMPLE | change)


@settings(max_examples=15)
@given(st.floats(55, 110), st.floats(0.45, 1), st.floats(25, 40))
@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
def test_exact_proportions_return_the_truth(linf, m, maturity):
    truth = {"male.linf": linf, "male.m": m, "male.length_at_maturity": maturity}
    share = expected(truth).proportion_female
    fit = sr.fit_growth(
        share.index, proportion_female=share, stock=sr.HAKE, f=1, estimate=truth,
        method="least-squares",
    )  # fmt: skip
    assert {name: e.value for name, e in fit.estimates.items()} == approx(truth, rel=1e-3)


@pytest.mark.filterwarnings("ignore::sexratio.DataWarning")
def test_uneven_and_empty_classes_return_the_truth():
    edges = np.array([20, 25, 30, 32, 40, 50, 70, 80, 90])
    numbers = expected({"male.linf": 75})
    pooled = 1e5 * numbers.groupby(np.digitize(numbers.index, edges)).sum()
    pooled.iloc[2] = 0
    fit = sr.fit_growth(
        edges[:-1], females=pooled.females, males=pooled.males, stock=sr.HAKE, f=1, missexed=0
    )
    assert fit.estimates["male.linf"].value == approx(75, rel=1e-5)
    assert 30 not in fit.by_length.index and "unevenly spaced" in fit.notes[-1]


def test_profile_limits_match_a_plain_likelihood():
    def deviance(linf, m):
        share = 0.001 + 0.998 * expected({"male.linf": linf, "male.m": m}).proportion_female
        return -2 * stats.binom.logpmf(FEMALES, 50, share).sum()

    fit = sr.fit_growth(**SAMPLE, estimate=["male.linf", "male.m"], bounds={"male.m": (0.1, 2)})
    linf = fit.estimates["male.linf"]
    least, *at_limits = (
        optimize.minimize_scalar(lambda m, x=x: deviance(x, m), bounds=(0.1, 2)).fun
        for x in (linf.value, linf.lower, linf.upper)
    )
    rise = max(3.8415, fit.dispersion * stats.t.ppf(0.975, 45) ** 2)
    assert np.array(at_limits) - least == approx(rise, rel=0.03)
    assert optimize.minimize(lambda x: deviance(*x), [70, 0.5], method="Nelder-Mead").fun == approx(
        least, abs=1e-3
    )


def test_overdispersion_widens_the_interval():
    single = sr.fit_growth(**SAMPLE).estimates["male.linf"]
    copies = sr.fit_growth(**SAMPLE | dict(females=9 * FEMALES, males=9 * (50 - FEMALES)))
    assert copies.dispersion > 5
    found = copies.estimates["male.linf"]
    assert found.upper - found.lower == approx(single.upper - single.lower, rel=0.2)


def test_bounds_and_ridges_are_reported():
    with pytest.warns(sr.FitWarning):
        fit = sr.fit_growth(**SAMPLE, estimate=FOUR)
    assert ("male.linf", "male.k") in fit.confounded
    assert fit.on_bound and "ON A BOUND" in fit.estimates[fit.on_bound[0]].method
    assert "cannot tell apart" in repr(fit) and "not an optimum" in repr(fit)


def test_a_parameter_that_the_data_never_see_spans_its_bounds():
    with pytest.warns(sr.FitWarning):
        fit = sr.fit_growth(**SAMPLE, estimate=["female.length_at_maturity"])
    assert fit.estimates["female.length_at_maturity"].se == np.inf
    assert "cut short" in repr(fit)


def test_one_giant_male_changes_little():
    stray = dict(length=[*SHARE.index, 125], females=[*FEMALES, 0], males=[*(50 - FEMALES), 1])
    clean, fit = sr.fit_growth(**SAMPLE), sr.fit_growth(**SAMPLE | stray, width=1)
    assert fit.score - clean.score == approx(-2 * np.log(0.001), abs=0.01)
    assert fit.estimates["male.linf"].upper == approx(clean.estimates["male.linf"].upper, abs=0.01)


@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
@pytest.mark.parametrize(("column", "years"), [(1, range(2006, 2009)), (2, range(2010, 2022))])
def test_irish_survey_gives_what_the_chapter_quotes(reference, column, years):
    counts = sr.read_counts(
        reference / "surveys" / "hake_igfs_individuals.csv",
        where={"year": years, "length": {"min": 20}},
    )
    sample = dict(females=counts.females, males=counts.males, width=1, stock=sr.HAKE, f=0.97)
    paper = sr.fit_growth(counts.length, **sample, estimate=FOUR, method="least-squares")
    alone = sr.fit_growth(counts.length, **sample)
    assert set(paper.on_bound) == {"female.linf", "female.k", "male.k"}
    assert "fit is poor" in alone.cautions[0]
    chapter = (ROOT / "notebooks" / "hake.ipynb").read_text("utf-8")
    rows = chapter.partition("| Irish hake |")[2].splitlines()[2:7]
    linf = alone.estimates["male.linf"]
    assert [row.split("|")[column + 1].strip() for row in rows] == [
        f"{counts.females.sum():,} and {counts.males.sum():,}",
        f"{paper.estimates['male.linf']:.3g}",
        f"{linf:.3g}",
        f"{linf.lower:.3g} to {linf.upper:.3g}",
        f"{alone.dispersion:.1f}",
    ]
