import numpy as np
import pandas as pd
import pytest
import sexratio as sr
import statsmodels.api as sm
from pytest import approx

PHEASANTS = dict(
    x_before=800, n_before=1400, x_after=1800, n_after=2000, removed_x=500, removed_y=8000
)  # fmt: skip
RNG = np.random.default_rng(1)
HENS = 5 * RNG.binomial(4, 0.6, 30)
TRANSECTS = pd.DataFrame({"hens": HENS, "cocks": 20 - HENS})


def test_matches_a_cluster_robust_regression():
    birds = np.concatenate([np.arange(20) < hens for hens in HENS]).astype(float)
    robust = sm.OLS(birds, np.ones(600)).fit(
        cov_type="cluster", cov_kwds={"groups": np.arange(600) // 20}
    )
    found = sr.estimate_dispersion(TRANSECTS)
    assert float(found) == approx(robust.bse[0] ** 2 / (birds.var() / 600))
    assert found.df == approx(29)


def test_large_groups_count_for_more_than_their_number():
    """Groups of one class, half of 1 and half of 9, have a dispersion of 82 / 10, not of 5."""
    size, is_doe = np.tile([1, 9], 1000), RNG.random(2000) < 0.5
    groups = pd.DataFrame({"does": size * is_doe, "bucks": size * ~is_doe})
    assert sr.estimate_dispersion(groups).value == approx(8.2, rel=0.02)


def test_the_most_clustered_class_is_used():
    bucks = 6 * RNG.poisson(1, 200)
    rest = RNG.poisson([20, 10], (200, 2))
    found = sr.estimate_dispersion({"does": rest[:, 0], "fawns": rest[:, 1], "bucks": bucks})
    assert found.value == found.by_class["bucks"] > 2 * found.by_class["fawns"]


def test_a_change_between_surveys_is_not_clustering():
    hens = np.append(RNG.binomial(20, 0.5, 200), RNG.binomial(20, 0.9, 200))
    rows = pd.DataFrame({"hens": hens, "cocks": 20 - hens})
    when = pd.Series(["before"] * 200 + ["after"] * 200)
    shuffled = when.sample(frac=1, random_state=1).rename_axis("row")
    assert sr.estimate_dispersion(rows).value > 4
    for survey in (when.tolist(), shuffled):
        found = sr.estimate_dispersion(rows.rename_axis("row"), survey=survey)
        assert found.value == approx(1, abs=0.2)


def test_too_little_to_go_on():
    with pytest.raises(sr.NotEstimable, match="two or more rows"):
        sr.estimate_dispersion(TRANSECTS[:2], survey=[1, 2])
    with pytest.raises(sr.InputError, match="survey has 2"):
        sr.estimate_dispersion(TRANSECTS, survey=[1, 2])
    with pytest.raises(sr.InputError, match="one is missing"):
        sr.estimate_dispersion(TRANSECTS[:2], survey=[1, None])
    with pytest.warns(sr.DataWarning, match="'transect' of counts was counted as a class"):
        sr.estimate_dispersion(TRANSECTS.assign(transect=range(30)))
    with pytest.warns(sr.FitWarning, match="3 degrees of freedom"):
        few = sr.estimate_dispersion(TRANSECTS[:4])
    assert few.cautions[0] in sr.change_in_ratio(**PHEASANTS, dispersion=few).cautions


def test_dispersion_is_the_same_as_fewer_animals():
    fewer = {k: v if k.startswith("removed") else v / 4 for k, v in PHEASANTS.items()}
    clustered = sr.change_in_ratio(**PHEASANTS, dispersion=4).to_frame().iloc[:, :4]
    assert clustered.to_numpy() == approx(sr.change_in_ratio(**fewer).to_frame().iloc[:, :4])


def test_an_estimated_dispersion_widens_more_and_a_low_one_does_not_narrow():
    found = sr.estimate_dispersion(TRANSECTS)
    whole, bare, low, none = (
        sr.change_in_ratio(**PHEASANTS, dispersion=each) for each in (found, found.value, 0.5, 1)
    )
    assert whole.abundance_before.upper > bare.abundance_before.upper
    assert low.abundance_before == none.abundance_before
    assert "its own error" in whole.notes[0] and "taken as 1" in low.notes[0]
    assert bare.notes == none.notes == ()


@pytest.mark.filterwarnings("ignore:The dispersion rests on")
@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        (pd.DataFrame({"hens": HENS, "all birds": 20}), "'all birds' of counts"),
        (pd.concat([TRANSECTS, TRANSECTS.sum().to_frame().T]), "sum of the others"),
        (TRANSECTS.T, "transpose"),
    ],
)
def test_a_table_in_another_layout_is_doubted(table, doubt):
    with pytest.warns(sr.DataWarning, match=doubt):
        sr.estimate_dispersion(table)
