import json

import numpy as np
import pytest
import sexratio as sr
import slow_length_model
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize_scalar


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"male.Linf": 80}, "'male.linf'"),
        ({"male.k": -1}, "male.k must be positive"),
        ({"class_width": 7}, "whole number of classes"),
        ({"max_jump": 5}, "max_jump is 5"),
        ({"male.length_at_maturity": 500, "female.length_at_maturity": 500}, "No fish reach"),
    ],
)
def test_bad_stocks(changes, message):
    with pytest.raises(sr.InputError, match=message):
        sr.equilibrium(sr.HAKE.changed(changes), f=0.5)


def test_a_mean_jump_at_the_largest_is_refused():
    with pytest.raises(sr.InputError, match="max_jump"):
        sr.growth_probabilities([1, 5], max_jump=5, beta=4)


@given(st.floats(0, 0.999), st.integers(1, 400), st.floats(0.1, 1000))
def test_growth_keeps_every_fish_and_the_mean(share, n, beta):
    (row,) = sr.growth_probabilities([share * n], max_jump=n, beta=beta)
    assert row.sum() == approx(1) and row @ np.arange(n + 1) == approx(share * n, abs=1e-8)


def test_growth_matches_gadget3(reference):
    for case in json.loads((reference / "peers/growth_matrix/expected.json").read_text()):
        ours = sr.growth_probabilities(
            case["mean_jump_in_length_groups"], max_jump=case["n"], beta=case["beta"]
        )
        assert ours == approx(np.array(case["probabilities"]), abs=1e-10)


@given(
    st.floats(0, 2),
    st.fixed_dictionaries(
        {
            "male.linf": st.floats(20, 130),
            "male.m": st.floats(0.3, 1.5),
            "male.length_at_maturity": st.floats(10, 60),
            "female.selectivity_l50": st.floats(10, 60),
            "ratio_at_recruitment": st.floats(0.5, 2),
            "class_width": st.sampled_from([1, 2]),
            "max_length": st.sampled_from([11, 61, 131]),
            "time_step": st.sampled_from([0.25, 0.5]),
        }
    ),
)
@pytest.mark.filterwarnings("ignore::sexratio.DataWarning")
def test_direct_solve_equals_the_projection(f, changes):
    stock = sr.HAKE.changed(changes | {"female.length_at_maturity": 9})
    direct, odds = sr.equilibrium(stock, f=f).by_length, stock.ratio_at_recruitment
    for name, sex, share in [("females", stock.female, odds), ("males", stock.male, 1)]:
        slow = slow_length_model.project(stock, sex, f) * share / (1 + odds)
        assert direct[name].to_numpy() == approx(slow, abs=1e-8)


@pytest.mark.filterwarnings("ignore::sexratio.DataWarning")
def test_alike_sexes_stay_even_and_no_fish_is_lost():
    state = sr.equilibrium(sr.HAKE.changed({"max_length": 51}), f=0).by_length
    assert state.proportion_female.to_numpy() == approx(0.5)
    assert state.females.sum() + state.males.sum() == approx(1 / (1 - np.exp(-0.4 / 4)))


def test_fish_above_linf_stay_put():
    assert sr.growth_probabilities([0], max_jump=3, beta=4).tolist() == [[1, 0, 0, 0]]
    males = sr.equilibrium(sr.HAKE.changed({"male.linf": 50}), f=0).by_length.males
    assert males.loc[55] > 0 and not males.loc[65:].any()


def test_fmax_is_the_peak():
    peak = minimize_scalar(lambda f: -sr.equilibrium(sr.HAKE, f=f).yield_per_recruit, bounds=(0, 2))
    assert sr.length_reference_points(sr.HAKE).fmax == approx(peak.x, abs=1e-4)


def test_mature_fish_follow_the_immature_unless_they_differ():
    stock = sr.HAKE.changed({"male.linf": 80}).changed(
        {"immature.linf": 100, "immature.k": 0.2, "male.k": 0.1}
    )
    assert (stock.female.linf, stock.male.linf, stock.female.k, stock.male.k) == (100, 80, 0.2, 0.1)
