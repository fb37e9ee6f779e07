import numpy as np
import pandas as pd
import pytest
import sexratio as sr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx


def test_haddock_matches_fishmethods(reference):
    folder = reference / "peers" / "yield_per_recruit"
    ages, peer = (pd.read_csv(folder / "input.csv"), pd.read_csv(folder / "expected_curve.csv"))
    haddock = dict(selectivity=ages.partial, weight=ages.ssbwgt, m=0.4, plus_group=True)
    assert sr.per_recruit(peer.F, **haddock)["yield"].to_numpy() == approx(peer.YPR, abs=1e-6)
    points = sr.reference_points(**haddock)
    assert (points.f01, points.fmax) == approx((0.33614, 0.67988), abs=5e-6)


def test_a_curve_without_a_maximum_says_so():
    # Yield is F / (F + M), whose slope is a tenth of its first at F = M (sqrt(10) - 1).
    with pytest.warns(sr.FitWarning, match="no maximum"):
        points = sr.reference_points(selectivity=[1], weight=[1], m=0.3, plus_group=True)
    assert points.f01 == approx(0.3 * (10**0.5 - 1), rel=1e-10)
    assert points.fmax == np.inf and "no maximum" in repr(points)


@given(st.floats(0.05, 0.3), st.floats(0.01, 100))
def test_roots_agree_with_a_fine_grid_at_any_scale(m, scale):
    age = np.arange(1, 21)
    stock = dict(selectivity=scale * np.minimum(age / 3, 1), weight=(1 - 0.85**age) ** 3, m=m)
    f = np.linspace(0, 2, 20_001) / scale
    curve, points = sr.per_recruit(f, **stock)["yield"], sr.reference_points(**stock)
    slope = np.gradient(curve, f)
    assert points.fmax == approx(curve.idxmax(), rel=2e-3)
    assert points.f01 == approx(f[np.argmax(slope < slope[0] / 10)], rel=5e-3)


def test_a_plus_group_equals_many_more_ages():
    def totals(ages, plus_group):
        rising = np.minimum(np.arange(1, ages + 1) / 3, 1)
        return sr.per_recruit(
            [0, 0.4], selectivity=rising, weight=2 * rising, maturity=rising**2, m=0.2,
            plus_group=plus_group,
        ).to_numpy()  # fmt: skip

    assert totals(3, True) == approx(totals(300, False))
    assert totals(3, False)[0, 2] == approx(2 * (1 / 27 + 8 / 27 * np.exp(-0.2) + np.exp(-0.4)))


def test_bad_input():
    with pytest.raises(sr.InputError, match="weight must be one number or one for each age"):
        sr.reference_points(selectivity=[1, 1], weight=[1, 2, 3], m=0.2)
    with pytest.raises(sr.NotEstimable, match="no yield"):
        sr.reference_points(selectivity=[0, 0], weight=[1, 2], m=0.2)
