import re

import nbformat
import numpy as np
import pytest
import sexratio as sr
from project import ROOT
from pytest import approx
from scipy import stats

# Assumed round numbers, as the chapter says.
ALBACORE = sr.HAKE.changed(
    {"immature.linf": 125, "immature.k": 0.25, "immature.m": 0.3, "max_length": 151}
    | {f"{sex}.length_at_maturity": 85 for sex in ("female", "male")}
    | {f"{sex}.selectivity_l50": 75 for sex in ("female", "male")}
)
ALBACORE_BY_CV = sr.species(linf=125, k=0.25, m=0.3, length_at_maturity=85, selectivity=(75, 90))


def ratio(stock):
    return sr.equilibrium(stock, f=0.5).by_length.proportion_female.loc[20:79]


def compare(females, males, **options):
    return sr.compare_explanations(
        np.arange(20, 80), females=females, males=males, stock=sr.HAKE, f=0.5, **options
    )


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "none"),
        ({"male.linf": 80}, "growth"),
        ({"female.m": 0.9}, "mortality"),
        ({"male.avoidance": 0.04}, "availability"),
        ({"male.linf": 80, "male.m": 1.0}, "growth + mortality"),
    ],
)
@pytest.mark.filterwarnings("ignore::sexratio.DataWarning")
def test_a_large_exact_sample_names_its_cause(changes, verdict):
    share = 0.001 + 0.998 * ratio(sr.HAKE.changed(changes))
    result = compare(1e5 * share, 1e5 * (1 - share))
    assert result.verdict == verdict == result.ranking.index[0]
    assert result.ranking.loc[verdict, list(changes)].to_dict() == approx(changes, rel=1e-3)


@pytest.mark.filterwarnings("ignore::sexratio.DataWarning")
def test_a_small_sample_cannot_separate_and_says_so():
    share = ratio(sr.HAKE.changed({"male.m": 0.9}))
    result = compare(20 * share, 20 * (1 - share))
    assert result.verdict is None and set(result.contenders) == {"mortality", "availability"}
    assert "cannot separate" in repr(result)


@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
def test_qaic_is_the_plain_likelihood_over_the_dispersion():
    females = 5 * np.random.default_rng(1).binomial(20, ratio(sr.HAKE.changed({"male.linf": 80})))
    result = compare(females, 100 - females, flexible=False)
    assert result.dispersion == approx(5, rel=0.4)
    plain = [
        -2 * stats.binom.logpmf(females, 100, 0.001 + 0.998 * ratio(result.stocks[name])).sum()
        / result.dispersion + 2 * len(re.findall("growth|mortality|availability", name))
        for name in result.ranking.index
    ]  # fmt: skip
    assert result.ranking.delta.tolist() == approx(np.array(plain) - min(plain), abs=1e-3)


@pytest.mark.parametrize(
    ("column", "file", "where", "stock", "f", "is_poor"),
    [
        (0, "hake_igfs_individuals", {"year": [2006, 2007, 2008], "length": {"min": 20}},
         sr.HAKE, 0.97, False),
        (1, "albacore_iotc_sexed", None, ALBACORE_BY_CV, 0.15, True),
        (2, "albacore_iotc_sexed", None, ALBACORE, 0.15, True),
    ],
    ids=["hake", "albacore by CV", "albacore as hake"],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
def test_real_stocks_give_what_the_chapter_quotes(
    reference, column, file, where, stock, f, is_poor
):
    counts = sr.read_counts(reference / "surveys" / f"{file}.csv", where=where)
    result = sr.compare_explanations(
        counts.length, females=counts.females, males=counts.males, width=1, stock=stock, f=f,
        missexed=0.01,
    )  # fmt: skip
    cells = nbformat.read(ROOT / "notebooks" / "explanations.ipynb", 4).cells
    rows = re.findall(
        r"(?m)^\| \*?([a-z]+)\*? \| ([\d.]+) \| ([\d.]+) \| ([\d.]+) \|",
        "\n".join(c.source for c in cells),
    )
    quoted = {name: float(values[column]) for name, *values in rows}
    assert quoted.pop("dispersion") == approx(result.dispersion, abs=0.06)
    assert len(quoted) == 4 and "+" not in result.ranking.index[0]
    assert quoted == approx(result.ranking.delta[list(quoted)].to_dict(), abs=0.15)
    assert ("fit is poor" in " ".join(result.cautions)) == is_poor


@pytest.mark.filterwarnings("ignore::sexratio.FitWarning")
def test_a_late_mortality_is_not_called_growth():
    share = ratio(sr.HAKE.changed({"male.m": 1.2, "male.length_at_maturity": 45}))
    females = np.random.default_rng(1).binomial(50, share)
    rigid, flexible = (compare(females, 50 - females, flexible=each) for each in (False, True))
    assert "mortality" not in rigid.contenders and "mortality" in flexible.contenders
