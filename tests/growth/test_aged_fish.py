"""Growth curves from aged fish."""

import numpy as np
import pandas as pd
import pytest
import sexratio as sr
from pytest import approx
from scipy.optimize import curve_fit

TRUE = sr.VonBertalanffy(60, 0.25, -0.5)


def fish(rng, n=300, curve=TRUE):
    age = rng.geometric(0.25, n).clip(max=15)
    return pd.DataFrame({"age": age, "length": (curve.length(age) * rng.normal(1, 0.1, n)).round()})


@pytest.mark.parametrize("seed", range(5))
def test_equals_scipy_in_any_unit_and_when_tallied(seed):
    rows = fish(np.random.default_rng(seed))
    plain = curve_fit(
        lambda a, *p: sr.VonBertalanffy(*p).length(a), *rows.T.to_numpy(), [50, 0.3, 0]
    )
    fit = sr.fit_von_bertalanffy(rows.age, rows.length)
    assert list(vars(fit.curves["all"]).values()) == approx(plain[0], rel=1e-3)
    tallied = rows.value_counts().reset_index()
    in_mm = sr.fit_von_bertalanffy(tallied.age, 10 * tallied.length, count=tallied["count"])
    assert in_mm.linf["all"].upper == approx(10 * fit.linf["all"].upper, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("linf", "least", "most"), [(60, 0.02, 0.09), (55, 0.95, 1)])
def test_the_test_finds_a_difference_only_if_there_is_one(linf, least, most):
    rng = np.random.default_rng(1)
    p_values = []
    for _ in range(150):
        rows = pd.concat([fish(rng), fish(rng, 150, sr.VonBertalanffy(linf, 0.25, -0.5))])
        p_values.append(
            sr.fit_von_bertalanffy(rows.age, rows.length, [0] * 300 + [1] * 150).p_value
        )
    assert least <= np.mean(np.less(p_values, 0.05)) <= most


def test_growth_that_never_slows_is_cautioned_and_none_is_refused():
    age = np.repeat([1, 2, 3, 4], 3)
    with pytest.warns(sr.FitWarning, match="hardly begun to slow"):
        sr.fit_von_bertalanffy(age, 10 * age + np.tile([-1, 0, 1], 4))
    with pytest.raises(sr.NotEstimable, match="do not rise"):
        sr.fit_von_bertalanffy(age, 50 - age)
    with pytest.raises(sr.NotEstimable, match="'male' needs six fish"):
        sr.fit_von_bertalanffy(age, 10 * age**0.5, ["female"] * 9 + ["male"] * 3)
