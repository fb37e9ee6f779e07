"""The mortality questions, on invented files whose truth is known and which this code did not make."""

import numpy as np
import pandas as pd
import pytest
import sexratio as sr
import statsmodels.api as sm
from asking import CASES
from pytest import approx
from scipy.special import expit, ndtr


def test_walleye_say_which_sex_dies_faster():
    found = sr.report("mortality", CASES / "walleye.csv")
    assert found.answer.startswith("Males die faster") and "0.253 a year" in found.answer
    assert found.content.assumptions().loc["by"].tolist()[1:] == ["age", "found in the file"]
    swapped = sr.report("mortality", CASES / "walleye.csv", sex_codes={"F": "male", "M": "female"})
    assert swapped.answer.startswith("Females die faster")


@pytest.mark.parametrize("by", ["age", "length"])
def test_the_cost_of_spawning_in_continuous_time(by):
    """The expected counts of a stock that is not the fitted model: it has no time step."""
    age = np.arange(0.005, 40, 0.01)
    z = 0.3 + 0.15 * expit(np.log(19) / 1.25 * (age - 5))
    alive = np.exp(-0.01 * np.cumsum([z, 0 * z + 0.3], axis=1))
    if by == "age":
        classes = np.arange(1, 16)
        key = age.astype(int)[:, None] == classes
    else:
        classes, mean = np.arange(20, 100, 4), 100 * -np.expm1(-0.15 * age)[:, None]
        key = ndtr((classes + 4 - mean) / (0.1 * mean)) - ndtr((classes - mean) / (0.1 * mean))
    females, males = (400 * (alive @ key) / (alive @ key).sum(axis=0)).round()
    found = sr.report(
        "spawning-cost", pd.DataFrame({by: classes, "females": females, "males": males}), by=by,
        m1=0.2, f=0.1, age_at_maturity=5, growth=dict(linf=100, k=0.15),
    )  # fmt: skip
    assert found.to_frame().value.iloc[0] == approx(0.15, rel=0.04)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ({"Year class": [2020, 2019, 2018]}, {}, "no column"),
        ({"Year class": [2020, 2019, 2018]}, {"by": "Year class"}, "runs against age"),
        ({"Year": [2020, 2020, 2021], "Age": [3, 4, 3]}, {}, "both years and ages"),
    ],
)
def test_mortality_does_not_guess_what_the_fish_are_followed_over(times, options, message):
    fish = pd.DataFrame(times | {"Males": [1000, 497, 247], "Females": [1000, 607, 368]})
    with pytest.raises(sr.InputError, match=message):
        sr.report("mortality", fish, **options)


def test_a_few_fish_in_a_line_give_a_wide_catch_curve():
    fish = pd.DataFrame({"Age": [3, 4, 5, 6, "7+"], "Number": [20, 12, 7, 4, 7]})
    poisson = sm.GLM([20, 12, 7, 4], sm.add_constant([3, 4, 5, 6]), sm.families.Poisson()).fit()
    assert sr.report("catch-curve", fish).to_frame().se.iloc[0] == approx(poisson.bse[1], rel=0.01)


def test_a_catch_curve_counts_single_fish():
    z = sr.report("catch-curve", CASES / "walleye.csv").to_frame().value.iloc[0]
    assert 0.35 < z < 0.55  # the females' and the males' own
