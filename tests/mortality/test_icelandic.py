import numpy as np
import pytest
import sexratio as sr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

pytestmark = pytest.mark.filterwarnings("ignore:This method has no interval")

EQUATIONS = sr.load_data("capelin_equations")


def solve(case, **options):
    rows = EQUATIONS[EQUATIONS.case == case]
    return sr.icelandic_mortality(rows.age, females=rows.females, males=rows.males, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (dict(age=[2, 2]), "repeats 2"),
        (dict(age=[2, 2.5]), "whole number of years apart"),
        (dict(age=[2], females=[1], males=[1]), "two or more ages"),
        (dict(males=[1, -1]), "males must not be negative"),
        (dict(spawning_survival=2), "between 0 and 1"),
        (dict(bounds=(1, 0)), "bounds"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(sr.InputError, match=message):
        sr.icelandic_mortality(**dict(age=[2, 3], females=[6, 1], males=[1, 4]) | change)


def test_identical_ages_fit_any_m():
    with pytest.raises(sr.NotEstimable, match="every M"):
        sr.icelandic_mortality([2, 3], females=[2, 4], males=[1, 2], equal_sexes=True)


@pytest.mark.parametrize(
    ("case", "published"),
    [
        ("Iceland", ((0.663, 0.685),)),
        ("Iceland, 2% survival", ((0.487, 0.506),)),
        ("Canada", ()),
        ("Canada, 1:1", ((0.001, 0.204),)),
        ("USSR", ()),
        ("USSR, 1:1", ((0.023, 0.062), (0.657, 0.691))),
    ],
)
@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
def test_published_ranges_hold_the_roots(case, published):
    fit = solve(case)
    assert fit.grid_search() == published
    assert all(a < root < b for root, (a, b) in zip(fit.roots, published, strict=True))
    assert any(caution.kind == "fit" for caution in fit.cautions) == (len(published) != 1)


def test_spawning_survival_gives_the_printed_equation():
    printed = solve("Iceland, 2% survival").females
    assert solve("Iceland", spawning_survival=0.02).females == approx(printed, abs=0.005)


@given(st.floats(0.02, 0.98), st.integers(0, 1000), st.integers(2, 12))
@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
@pytest.mark.filterwarnings("ignore::sexratio.DataWarning")
def test_recovers_m_from_simulated_spawners(m, seed, ages):
    rng = np.random.default_rng(seed)
    females, males = rng.dirichlet(np.ones(ages), 2) * np.exp(-m * np.arange(ages))
    order = rng.permutation(ages)
    spawners = dict(age=order + 1, females=females[order], males=males[order])
    assert approx(m, abs=1e-6) in sr.icelandic_mortality(**spawners).roots
    rescaled = sr.icelandic_mortality(**spawners, equal_sexes=True)
    assert 0 in rescaled.all_roots and 0 not in rescaled.roots


def test_a_missing_age_and_a_double_root():
    gap = sr.icelandic_mortality([2, 4], females=[4, 0], males=[0, 1])
    assert gap.roots == approx((np.log(2),))
    touching = sr.icelandic_mortality([2, 3, 4], females=[0, 4, 0], males=[4, 0, 1])
    assert touching.roots == approx((np.log(2),))


def test_bootstrap_matches_a_loop():
    sample = sr.load_data("capelin_ussr_even").pivot(index="age", columns="year")
    together = sr.bootstrap_icelandic(
        sample.index, females=sample.females, males=sample.males, replicates=200, rng=1
    )
    sample = sample / np.tile(sample.females.sum() + sample.males.sum(), 2)
    grid, roots = np.linspace(1e-6, 1, 20_001), []  # M = 0 is out of bounds
    for drawn in np.random.default_rng(1).multinomial(8, [1 / 8] * 8, 200):
        excess = np.exp(np.outer(grid, range(5))) @ (sample.males - sample.females) @ drawn
        roots.append(grid[1:][np.diff(np.sign(excess)) != 0])
    assert together.roots == approx(np.concatenate(roots), abs=1e-4)
    assert together.several_roots == approx(np.mean([len(r) > 1 for r in roots]))
    assert together.no_root == approx(np.mean([len(r) == 0 for r in roots]))


def test_more_returning_females_than_were_seen_is_a_caution():
    iceland = sr.load_data("capelin_iceland")
    sexes = dict(females=iceland.females, males=iceland.males)
    possible = sr.icelandic_mortality(iceland.age, **sexes, spawning_survival=0.017)
    assert [caution.code for caution in possible.cautions] == ["no_interval"]
    with pytest.warns(sr.DataWarning, match="age 5.*at most 1.7%"):
        sr.icelandic_mortality(iceland.age, **sexes, spawning_survival=0.05)
    two_years = {sex: np.c_[counts, counts] for sex, counts in sexes.items()}
    with pytest.warns(sr.DataWarning, match="age 5.*at most 1.7%"):
        sr.bootstrap_icelandic(iceland.age, **two_years, spawning_survival=0.05, rng=1)


def test_every_root_comes_with_what_uneven_sampling_would_do():
    """With one age for each sex, M is the log of females over males."""
    with pytest.warns(sr.DataWarning) as caught:
        fit = sr.icelandic_mortality([3, 4], females=[60, 0], males=[0, 40])
    assert fit.roots == approx([np.log(60 / 40)])
    for catchability in (1.05, 0.95):
        assert f"{np.log(catchability * 60 / 40):.3f}" in str(caught[0].message)


def test_years_count_alike_whatever_their_samples():
    females = np.array([[60, 500], [0, 100]])
    males = np.array([[10, 0], [30, 400]])
    by_years = sr.icelandic_mortality([3, 4], females=females, males=males)
    by_hand = sr.icelandic_mortality([3, 4], females=[55, 5], males=[5, 35])
    assert by_years.roots == approx(by_hand.roots)
