import numpy as np
import pytest
import sexratio as sr
import statsmodels.api as sm
from pytest import approx
from sexratio.methods.mortality.catch_curve_ends import end_cautions

AGE, CATCH = np.arange(3, 11), np.array([162, 110, 55, 41, 20, 14, 7, 5])


def test_miranda_and_bettoli():
    line, counts = (sr.catch_curve(AGE, CATCH), sr.catch_curve(AGE, CATCH, "chapman-robson"))
    found = [line.z.value, line.z.se, counts.survival.value, counts.survival.se, counts.z.value]
    assert found == approx([0.511222, 0.015610, 0.579858, 0.015751, 0.544241], abs=5e-7)


@pytest.mark.parametrize("unit", [1, 1e-4])
def test_weighted_regression_agrees_with_statsmodels_in_any_unit(unit):
    z = sr.catch_curve(AGE, unit * CATCH, "weighted").z
    peer = sm.WLS(np.log(CATCH), sm.add_constant(-AGE), np.exp(-z.value * AGE)).fit()
    assert [z.value, z.lower, z.upper] == approx([peer.params[1], *peer.conf_int()[1]])


def test_a_zero_is_left_out_of_a_regression_and_kept_by_chapman_robson():
    catch = np.where(AGE == 9, 0, CATCH)
    with pytest.warns(sr.FitWarning, match="zero catch"):
        line = sr.catch_curve(AGE, catch)
    assert line.z == sr.catch_curve(AGE[AGE != 9], CATCH[AGE != 9]).z and "age 9" in line.notes[0]
    total = catch @ (AGE - 3)
    assert sr.catch_curve(AGE, catch, "chapman-robson").survival.value == approx(
        total / (catch.sum() + total - 1)
    )


def test_rising_catches():
    with pytest.warns(sr.FitWarning, match="rise"):
        assert sr.catch_curve(AGE, CATCH[::-1]).z.value == approx(-0.511222)
    with pytest.raises(sr.NotEstimable, match="negative Z"):
        sr.catch_curve(AGE, CATCH[::-1], "chapman-robson")


@pytest.mark.parametrize(
    ("age", "catch", "error", "message"),
    [
        (AGE, CATCH / 10, sr.InputError, "needs counts"),
        (2 * AGE, CATCH, sr.InputError, "consecutive"),
        (AGE, -CATCH, sr.InputError, "negative"),
        ([3], [9], sr.InputError, "two ages"),
        ([3, 4], [9, 0], sr.NotEstimable, "two ages"),
    ],
)
def test_catch_curve_refusals(age, catch, error, message):
    with pytest.raises(error, match=message):
        sr.catch_curve(age, catch, "chapman-robson")


@pytest.mark.parametrize("method", ["regression", "weighted"])
@pytest.mark.parametrize("young", [[20, 90], [120], [230]])
def test_an_ascending_limb_is_doubted(young, method):
    catch = [*young, 300, 181, 110, 67, 41, 25]
    with pytest.warns(sr.DataWarning, match=f"before age {len(young)} .* not fully recruited"):
        sr.catch_curve(range(len(catch)), catch, method)


def test_sound_ends_are_seldom_doubted():
    rng, mean = np.random.default_rng(1), 400 * np.exp(-0.4 * np.arange(8))
    doubted = [end_cautions(np.arange(8.0), rng.poisson(mean)) for _ in range(300)]
    assert sum(map(bool, doubted)) <= 3


def test_weighted_regression_settles_on_a_humped_curve():
    """Reweighting alone swings between a rising line and a falling one."""
    catch = np.array([9, 49, 169, 434, 449, 305, 209, 122, 74, 47, 26, 18, 12, 6, 4, 3])
    age = np.arange(len(catch))
    with pytest.warns(sr.DataWarning, match="not fully recruited"):
        z = sr.catch_curve(age, catch, "weighted").z.value
    peer = sm.WLS(np.log(catch), sm.add_constant(-age), np.exp(-z * age)).fit()
    assert z > 0 and z == approx(peer.params[1])


@pytest.mark.filterwarnings("ignore:Perfect separation")
@pytest.mark.parametrize("catch", [[8, 4, 2, 1], [20, 12, 7, 4]])
def test_a_few_counts_in_a_line_are_cautioned_or_get_poissons_interval(catch):
    with pytest.warns(sr.FitWarning, match="too narrow"):
        plain = sr.catch_curve([2, 3, 4, 5], catch)
    floored = sr.catch_curve([2, 3, 4, 5], catch, poisson_floor=True)
    peer = sm.GLM(catch, sm.add_constant([2, 3, 4, 5]), sm.families.Poisson()).fit()
    assert floored.z.value == plain.z.value
    assert floored.z.se == approx(peer.bse[1], rel=0.01)


@pytest.mark.parametrize(
    ("age", "catch", "method"),
    [
        (AGE, CATCH, "chapman-robson"),
        ([*AGE[:-1], "10+"], CATCH, "weighted"),
        (AGE, CATCH / 7, "regression"),
    ],
)
def test_auto_takes_the_method_that_suits_and_says_which(age, catch, method):
    fit = sr.catch_curve(age, catch, "auto")
    assert fit.method == method and fit.z == sr.catch_curve(age, catch, method).z
