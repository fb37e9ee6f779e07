"""The tests of fit, against statsmodels and against their own false-alarm rates."""

import numpy as np
import pytest
import statsmodels.api as sm
from sexratio.foundations import diagnostics


def test_a_pattern_is_tested_as_a_regression_would_test_it():
    rng = np.random.default_rng(1)
    patterns = rng.normal(size=(30, 2))
    residuals = 2 * rng.normal(size=30) + patterns[:, 0]
    expected = sm.OLS(residuals, patterns).fit().f_pvalue
    assert diagnostics.pattern_p_value(residuals, patterns) == pytest.approx(expected)


def test_a_bend_is_tested_as_a_squared_term_would_be():
    rng = np.random.default_rng(2)
    x = np.arange(12.0)
    weights = rng.uniform(1, 4, 12)
    y = 0.1 * x**2 + 3 * rng.normal(size=12)
    line = sm.WLS(y, np.vander(x, 2), weights).fit()
    parabola = sm.WLS(y, np.vander(x, 3), weights).fit()
    assert diagnostics.bend_p_value(x, line.wresid, weights) == pytest.approx(parabola.pvalues[0])


def test_runs_are_found_in_a_wave_and_seldom_in_noise():
    noise = np.random.default_rng(3).normal(size=(2000, 40))
    noise -= noise.mean(axis=1, keepdims=True)
    alarms = [diagnostics.autocorrelation_p_value(each, parameters=1) < 0.05 for each in noise]
    assert 0.03 < np.mean(alarms) < 0.06
    assert diagnostics.autocorrelation_p_value(np.sin(np.arange(40) / 4)) < 1e-6


@pytest.mark.parametrize(
    ("sd", "drift", "codes"),
    [(0.2, 0, []), (1.5, 0, ["wild_indices"]), (0.1, 1, ["drifting_indices"])],
)
def test_indices_that_are_sound_wild_or_drifting(sd, drift, codes):
    residuals = np.random.default_rng(4).normal(0, sd, (15, 3))
    residuals += drift * np.linspace(-0.5, 0.5, 15)[:, None]
    residuals[:4, 0] = np.nan
    assert [caution.code for caution in diagnostics.index_cautions(residuals)] == codes
