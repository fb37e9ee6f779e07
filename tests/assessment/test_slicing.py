import numpy as np
import pytest
import sexratio as sr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

CURVES = [
    sr.VonBertalanffy(217.36, 0.1948, -2.0444),
    sr.GeneralisedVonBertalanffy(281.24, 0.04541, 2.047, 2.02729),
    sr.Gompertz(305.56, 4.613907, 0.305815, 44.2237, 0.29257),
]
each_curve = pytest.mark.parametrize("curve", CURVES, ids=lambda c: type(c).__name__)


def test_curves_follow_their_printed_formulas():
    a = 2.02729
    assert [curve.length(4) for curve in CURVES] == approx(
        [
            217.36 * (1 - np.exp(-0.1948 * 6.0444)),
            (281.24**a - (281.24**a - 2.047**a) * np.exp(-0.04541 * a * 4)) ** (1 / a),
            44.2237 * (305.56 * np.exp(-4.613907 * np.exp(-0.305815 * 4))) ** 0.29257,
        ]
    )


@each_curve
@given(st.integers(1, 20), st.floats(0, 1), st.floats(-0.49, 0.49))
def test_slicing_with_the_right_curve_gives_the_right_age(curve, age, season, offset):
    length = curve.length(age + season + offset)
    assert curve.age(length) == approx(age + season + offset)
    assert sr.slice_ages(length, curve, season=season, plus_group=9) == min(age, 9)


@each_curve
def test_giants_and_midgets_are_kept(curve):
    assert sr.slice_ages([1, 999], curve, plus_group=9).tolist() == [1, 9]


def test_bad_input():
    with pytest.raises(sr.InputError, match="k must be positive"):
        sr.VonBertalanffy(100, -0.2)
    with pytest.raises(sr.InputError, match="age must be at least 1"):
        sr.tabulate_catch([5], age=[0], year=[2000], plus_group=3)


def test_simulator_matches_a_loop():
    f, m, steps = [0.3, 0.6, 0.1], [0.4, 0.3, 0.2], 4
    stock = sr.simulate_fishery(
        female_length=CURVES[0].length, male_length=CURVES[1].length, recruits=[9, 8, 7],
        initial_numbers=[5, 3], f=f, m=m, selectivity=lambda cm: cm / 200, steps=steps,
    )  # fmt: skip
    records = stock.records.query("sex == 'male'")
    table = sr.tabulate_catch(records.catch, age=records.age, year=records.year, plus_group=3)
    alive = np.array([0.0, 5, 3])
    for year, recruits in enumerate([9, 8, 7]):
        alive[0], catch = recruits, np.zeros(3)
        assert stock.numbers[year + 1]["male"].to_numpy() == approx(alive)
        for step in range(1, steps + 1):
            fishing = f[year] * CURVES[1].length(np.arange(1, 4) + step / steps) / 200
            dead = alive * (1 - np.exp(-(fishing + m) / steps))
            alive, catch = alive - dead, catch + dead * fishing / (fishing + m)
        assert table[year + 1].to_numpy() == approx(catch)
        alive = np.array([0, alive[0], alive[1] + alive[2]])
