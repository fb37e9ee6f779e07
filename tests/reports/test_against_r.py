"""The survey statistics, on real stocks, beside base R's."""

import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

import aged_stocks
import pytest
import sexratio as sr
from pytest import approx
from sexratio.foundations.cautions import quiet

pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(
        not (os.environ.get("SEXRATIO_REFERENCE") and shutil.which("Rscript")),
        reason="needs R, and the surveys in SEXRATIO_REFERENCE",
    ),
]
survey = cache(aged_stocks.survey)


@pytest.mark.parametrize(
    "species", ["HKE", "flathead sole", "walleye pollock", "Pacific ocean perch"]
)
def test_a_real_stock(species, tmp_path):
    fish = survey("irish_groundfish" if species == "HKE" else "alaska_groundfish")
    fish = fish[(fish.species == species) & fish.sex.isin(["F", "M"])]
    fish = fish.assign(age=float("nan")) if species == "HKE" else aged_stocks.aged(fish)
    fish = fish.assign(haul=fish.groupby(["year", "haul"]).ngroup()).dropna(subset="length_cm")
    fish.to_csv(tmp_path / "fish.csv", index=False)
    command = [
        "Rscript",
        "--vanilla",
        Path(__file__).with_name("against_r.R"),
        tmp_path / "fish.csv",
    ]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    r = {name: float(value) for name, value in map(str.split, lines)}

    sexes = dict(females=1 * (fish.sex == "F"), males=1 * (fish.sex == "M"))
    with quiet():
        plain = sr.sex_ratio(**sexes, group=fish.year)
        by_haul = sr.sex_ratio(**sexes, group=fish.length_cm // 1, cluster=fish.haul)
    assert plain.p_value == approx(r["exact"], rel=1e-5, abs=0)
    assert (plain.proportion_female.lower, plain.chi_squared) == approx(
        (r["wilson"], r["chi_squared"])
    )
    assert by_haul.trend.value == approx(r["trend"], rel=1e-5)
    # Ours also allows for each haul's leverage, which R's plain sandwich leaves out.
    assert by_haul.proportion_female.se == approx(r["share_se"], rel=0.02)
    assert by_haul.trend.se == approx(r["trend_se"], rel=0.02)
    if species == "HKE":
        return
    with quiet():
        within = sr.cohort_mortality(fish.age, **sexes, strata=fish.year)
        growth = sr.fit_von_bertalanffy(fish.age, fish.length_cm, fish.sex)
    assert (within.difference.value, within.binomial_se) == approx(
        (r["slope"], r["slope_se"]), 1e-5
    )
    assert vars(growth.curves["F"]) == approx({name: r[name] for name in ("linf", "k", "t0")}, 1e-3)
    assert growth.linf["F"].se == approx(r["linf_se"], rel=1e-3)
