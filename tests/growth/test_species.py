"""Stocks of any size, whose spread of growth is a CV of length at age."""

import numpy as np
import other_models
import pandas as pd
import pytest
import sexratio as sr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

BIOLOGY = dict(linf=48, k=0.25, m=0.3, length_at_maturity=22, cv=0.07)
STOCK = sr.species(**BIOLOGY)


def individuals(linf, rng, fish=4000):
    """Simulate fish one by one: the plain version of the model, without fishing."""
    age, mature = rng.exponential(1 / 0.3, fish), -np.log(1 - 22 / 48) / 0.25
    young, old = (-48 * np.expm1(-0.25 * age), linf - (linf - 22) * np.exp(-0.25 * (age - mature)))
    length = np.where(age < mature, young, old) * rng.normal(1, 0.07, fish)
    return pd.Series(np.floor(length)).value_counts()


RNG = np.random.default_rng(1)
COUNTS = pd.DataFrame({"females": individuals(48, RNG), "males": individuals(34, RNG)})
COUNTS = COUNTS.fillna(0).sort_index().loc[10:]


def fit(stock=STOCK, counts=COUNTS, **options):
    return sr.fit_growth(counts.index, **counts, stock=stock, **{"f": 0, "width": 1} | options)


def test_numbers_equal_those_of_single_fish():
    model = sr.equilibrium(STOCK.changed({"male.linf": 34}), f=0).by_length.males
    plain = individuals(34, np.random.default_rng(1), 1_000_000).reindex(model.index).fillna(0)
    assert model.sum() == approx(0.5 / 0.3, rel=1e-5)
    assert (model / model.sum()).tolist() == approx((plain / plain.sum()).tolist(), abs=8e-4)


def test_yield_is_beverton_and_holts():
    stock = sr.species(**BIOLOGY | dict(cv=0.01), selectivity=(0, 1e-6))
    by_hand = 0.2 * 48**3 * sum(u / (0.5 + n * 0.25) for n, u in enumerate([1, -3, 3, -1]))
    assert sr.equilibrium(stock, f=0.2).yield_per_recruit == approx(by_hand, rel=0.005)
    points = sr.length_reference_points(stock)
    assert 0 < points.f01 < points.fmax < 1


@pytest.mark.parametrize("class_width", [0.5, 1, 2])
def test_the_grid_hardly_matters(class_width):
    found = fit(sr.species(**BIOLOGY, class_width=class_width)).estimates["male.linf"]
    assert found.covers(34) and found.value == approx(fit().estimates["male.linf"].value, rel=0.005)


@pytest.mark.parametrize(("size", "pace"), [(0.05, 12), (60, 0.2)], ids=["shrimp", "tuna in mm"])
def test_size_and_pace_do_not_matter(size, pace):
    stock = sr.species(
        linf=48 * size, k=0.25 * pace, m=0.3 * pace, length_at_maturity=22 * size, cv=0.07
    )
    found = fit(stock, COUNTS.rename(lambda cm: cm * size), width=size).estimates["male.linf"]
    assert found.value / size == approx(fit().estimates["male.linf"].value, rel=0.005)


@given(st.floats(0.1, 3000), st.floats(0.02, 5), st.floats(0.3, 3), st.floats(0, 2))
def test_no_fish_is_lost(linf, k, m_over_k, f):
    stock = sr.species(linf=linf, k=k, m=m_over_k * k, length_at_maturity=linf / 2)
    by_length = sr.equilibrium(stock, f=f * k).by_length
    deaths = by_length.female_catch.sum() + m_over_k * k * by_length.females.sum()
    assert deaths == approx(0.5, rel=1e-4) and by_length.proportion_female.eq(0.5).all()


def test_baseline_f_and_length_at_age():
    truth = STOCK.changed({"male.linf": 34, "ratio_at_recruitment": 1.5})
    share = sr.equilibrium(truth, f=0.4).by_length.proportion_female.loc[10:40]
    females = np.random.default_rng(1).binomial(2000, 0.001 + 0.998 * share)
    counts = pd.DataFrame({"females": females, "males": 2000 - females}, share.index)
    found = fit(counts=counts, estimate=["male.linf", "ratio_at_recruitment", "f"], f=0.1, age=6)
    assert all(map(sr.Estimate.covers, found.estimates.values(), [34, 1.5, 0.4]))
    assert found.length_at_age["female"] == approx(sr.VonBertalanffy(48, 0.25).length(6))
    assert found.length_at_age["male"].covers(34 - 12 * np.exp(-1.5) * 48 / 26)
    assert "length_at_age[male]" in found.to_frame().index


@pytest.mark.parametrize(
    ("stock", "f", "caution"),
    [
        (sr.HAKE, 1, "Is this its species"),
        (STOCK.changed({"male.length_at_maturity": 12}), 0, "fit is poor"),
        (STOCK.changed({"male.length_at_maturity": 40}), 0, "below the length at maturity"),
    ],
)
def test_cautions(stock, f, caution):
    with pytest.warns(UserWarning):
        assert caution in " ".join(fit(stock, f=f).cautions)


def test_rounded_expectations_are_no_quota():
    share = sr.equilibrium(STOCK.changed({"male.linf": 34}), f=0).by_length.proportion_female
    females = (200 * share.loc[5:40]).round()
    assert not fit(counts=pd.DataFrame({"females": females, "males": 200 - females})).cautions


@pytest.mark.parametrize(
    "changes",
    [
        dict(length_at_maturity=220),
        dict(length_at_maturity={"F": 3}),
        dict(cv=7),
        dict(selectivity=(30, 20)),
    ],
)
def test_a_wrong_description_is_named(changes):
    with pytest.raises(sr.InputError, match=next(iter(changes))):
        sr.species(**BIOLOGY | changes)


def test_two_ordinary_curves_need_no_second_cause():
    numbers = other_models.lengths(73, 0.14, 0.22), other_models.lengths(51, 0.23, 0.22)
    counts = other_models.sample(*numbers, 5000, 15).loc[:79]
    hake_like = sr.HAKE.changed(
        {"immature.linf": 73, "immature.k": 0.14, "immature.m": 0.2}
        | {"female.length_at_maturity": 46, "male.length_at_maturity": 42}
    )
    rigid, flexible = (
        sr.compare_explanations(counts.index, **counts, stock=hake_like, f=0.02, flexible=each)
        for each in (False, True)
    )
    assert rigid.ranking.delta["growth"] > 40 and flexible.verdict == "growth"
