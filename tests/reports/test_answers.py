"""The reports' answers, on invented files whose truth is known and which this code did not make."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sexratio as sr
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit, ndtr
from sexratio.reports import charts
from sexratio.reports.questions import QUESTIONS
from sexratio.reports.questions.misfit import bends

CASES = Path(__file__).parent / "cases"
LIFE = dict(k=0.25, m=0.2)


def holds(found, quantity, truth):
    row = found.to_frame().loc[quantity]
    return row.lower <= truth <= row.upper


def example(name, **options):
    question = QUESTIONS[name]
    files = dict(zip(question.files, map(sr.example_file, question.templates), strict=True))
    return sr.report(name, **files, **question.example | options)


@pytest.mark.parametrize(
    ("name", "classes"),
    [
        ("deer", ["Bucks", "Does", "Fawns"]),
        ("deer_harvest_in_columns", ["bucks", "does", "fawns"]),
        ("deer_with_fawns", ["males", "females", "fawns"]),
    ],
)
def test_deer(name, classes):
    found = sr.report("abundance", CASES / f"{name}.csv")
    numbers = found.to_frame().value[[f"Number of {each} before" for each in classes]]
    assert numbers.tolist() == approx([400, 1000, 600])
    assert f"400 {classes[0]}" in found.answer and found.reliable and not found.cautions
    assert found.content.sensitivity().iloc[-1].tolist() == approx([2500, 500])


def test_two_classes_get_the_primers_answer():
    birds = {"": ["before", "shot", "after"], "hens": [800, 500, 1800], "cocks": [600, 8000, 200]}
    assert (
        "21,761 animals (95% interval 20,108 to 23,730)"
        in sr.report("abundance", pd.DataFrame(birds)).answer
    )


def test_walleye_say_which_sex_dies_faster():
    found = sr.report("mortality", CASES / "walleye.csv")
    assert found.answer.startswith("Males die faster") and "0.253 a year" in found.answer
    assert found.content.assumptions().loc["by"].tolist()[1:] == ["age", "found in the file"]
    swapped = sr.report("mortality", CASES / "walleye.csv", sex_codes={"F": "male", "M": "female"})
    assert swapped.answer.startswith("Females die faster")


@pytest.mark.parametrize(
    ("name", "linf", "mature", "smaller", "quantity", "unit"),
    [
        ("flatfish", 48, 22, 34, "Male length", "cm"),
        ("crab", 160, 60, 100, "Female width", "mm"),
        ("crab", 16, 6, 10, "Female width", "cm"),
    ],
)
def test_growth_in_the_users_unit(name, linf, mature, smaller, quantity, unit):
    found = sr.report("growth", CASES / f"{name}.xlsx", linf=linf, **LIFE)
    at_four = smaller - (smaller - mature) * np.exp(-1) / (1 - mature / linf)
    assert holds(found, f"{quantity} at age 4", at_four)
    assert holds(found, f"{quantity.split()[0]} Linf", smaller)
    assert f" {unit} (95%" in found.answer and not found.cautions
    alone = sr.report("length-at-age", CASES / f"{name}.xlsx", linf=linf, **LIFE)
    assert alone.to_frame().value[f"{quantity} at age 4"] == found.to_frame().value.iloc[0]


def test_flatfish_are_explained_by_growth():
    found = sr.report(
        "explanations", CASES / "flatfish.xlsx", linf=48, **LIFE, length_at_maturity=22, f=0.3
    )
    assert "is growth: males grow more slowly" in found.answer


def test_catch_at_age():
    found = sr.report(
        "assessment",
        CASES / "catch_at_age.xlsx",
        index_file=CASES / "indices.xlsx",
        m=0.3,
        replicates=250,
    )
    results = found.to_frame()
    assert holds(found, "Mean F at ages 4 to 7 in 2023", 0.55)
    assert results.value["Mean F at ages 4 to 7 in 2008"] == approx(0.25, rel=0.05)
    cells = results.value[[f"F at age {age} in 2023" for age in range(4, 8)]]
    assert results.value.iloc[0] == approx(cells.mean())


@pytest.mark.parametrize(
    ("name", "quantity", "truth"),
    [
        ("abundance", "Total before", 3100),
        ("open-abundance", "Total before", 10_000),
        ("exploitation", "Exploitation rate of exploited animals", 0.6),
        ("mortality", "Difference in mortality, Zm - Zf", -0.2),
        ("spawning-cost", "Difference in mortality, M2 - M1", 0.15),
        ("catch-curve", "Total mortality, Z", 0.5),
    ],
)
def test_a_templates_interval_holds_its_truth(name, quantity, truth):
    assert holds(example(name), quantity, truth)


def test_a_variation_is_the_same_as_running_with_that_value():
    varied = example("catch-survey").content.sensitivity().iloc[:, 0]
    assert varied["M is 0.1"] == approx(example("catch-survey", m=0.1).to_frame().value.iloc[0])


@pytest.mark.parametrize("name", ["growth", "explanations", "length-at-age"])
def test_no_species_is_assumed(name):
    with pytest.raises(sr.InputError, match="needs linf, k, m"):
        sr.report(name, CASES / "flatfish.xlsx")


def test_an_open_length_class_is_no_ordinary_one():
    counts = sr.read_counts(sr.example_file("counts_by_length"))
    opened = counts.assign(length=[cm if cm < 60 else "60+" for cm in counts.length])
    with pytest.warns(sr.DataWarning):
        found = sr.report("length-at-age", opened, **QUESTIONS["length-at-age"].example)
    assert "open class from 60 cm" in found.cautions[0]


def test_a_linf_in_no_clear_unit_is_refused():
    with pytest.raises(sr.InputError, match="pass unit="):
        sr.report("growth", CASES / "flatfish.xlsx", linf=150, **LIFE)


HUMP = pd.DataFrame(
    {"year": range(2001, 2008), "females": [300, 450, 600, 650, 620, 500, 400], "males": 500}
)
HIDDEN = pd.DataFrame(
    {
        "": ["pre", "post", "kill"],
        "does": [300, 270, 60],
        "fawns": [200, 80, 240],
        "bucks": [125, 25, 400],
    }
)
SLIGHT = pd.DataFrame({"": ["pre", "post", "kill"], "blue": [50, 44, 40], "orange": [50, 56, 0]})


@pytest.mark.parametrize(
    ("name", "data", "options", "doubt"),
    [
        ("mortality", HUMP, {}, "bends"),
        ("abundance", HIDDEN, {}, "not seem to be seen equally"),
        ("abundance", SLIGHT, {}, "no upper limit"),
        (
            "growth",
            CASES / "flatfish.xlsx",
            dict(linf=48, **LIFE, sex="female", f=0.3, cv=0.07, length_at_maturity=22),
            "bound",
        ),
        ("growth", CASES / "flatfish.xlsx", dict(biology="hake", f=0.3), "fit is poor"),
    ],
)
def test_a_poor_fit_or_a_bound_gives_no_number(name, data, options, doubt):
    with pytest.warns(UserWarning):
        found = sr.report(name, data, **options)
    page = found._repr_html_()
    assert doubt in " ".join(found.cautions) and not found.reliable
    assert "no reliable answer" in found.answer and not any(map(str.isdigit, found.answer))
    assert "<strong" not in page and page.index("Caution.") < page.index("no reliable answer")
    assert found.to_frame().caution.str.contains("no reliable answer").all()


def test_a_doubt_about_the_data_keeps_the_number_but_not_in_bold():
    with pytest.warns(sr.DataWarning, match="no interval"):
        found = example("spawners")
    assert found.reliable and "0.464" in found.answer and "<strong" not in found._repr_html_()


def test_a_straight_line_is_seldom_called_bent():
    rng, years, bent = np.random.default_rng(1), np.arange(8), 0
    for _ in range(300):
        females = 4 * rng.binomial(100, 1 / (1 + np.exp(0.2 * years - 0.5)))
        fit = sr.cohort_mortality(years, females=females, males=400 - females)
        bent += len(
            bends(charts.shares(years, females, [400] * 8, 1 / (1 + 1 / fit.ratio(years)), 0.95))
        )
    assert bent <= 9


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


def test_indices_whose_catchability_creeps_give_no_number():
    creeping = sr.read_age_table(CASES / "indices.xlsx") * 0.85 ** np.arange(16)
    with pytest.warns(sr.FitWarning):
        found = sr.report(
            "assessment", CASES / "catch_at_age.xlsx", index_file=creeping, m=0.3, replicates=20
        )
    assert not found.reliable and "drift" in " ".join(found.cautions)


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


def test_a_season_of_two_stacked_areas_is_doubted():
    days = pd.read_csv(sr.example_file("season"), skiprows=1)
    with pytest.warns(UserWarning):
        found = sr.report("exploitation", pd.concat([days, days]))
    assert "goes back in time" in found.cautions[0]


def test_a_few_fish_in_a_line_give_a_wide_catch_curve():
    fish = pd.DataFrame({"Age": [3, 4, 5, 6, "7+"], "Number": [20, 12, 7, 4, 7]})
    poisson = sm.GLM([20, 12, 7, 4], sm.add_constant([3, 4, 5, 6]), sm.families.Poisson()).fit()
    assert sr.report("catch-curve", fish).to_frame().se.iloc[0] == approx(poisson.bse[1], rel=0.01)


def test_a_catch_curve_counts_single_fish():
    z = sr.report("catch-curve", CASES / "walleye.csv").to_frame().value.iloc[0]
    assert 0.35 < z < 0.55  # the females' and the males' own
