"""The growth questions, on invented files whose truth is known and which this code did not make."""

import numpy as np
import pytest
import sexratio as sr
from asking import CASES, LIFE, holds
from sexratio.reports.questions import QUESTIONS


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


def test_a_linf_with_no_lower_limit_does_not_void_the_length_at_age():
    found = sr.report("growth", CASES / "growth_ordinary.csv", linf=48, **LIFE, age=6)
    assert "30.1 cm (95% interval 27.3 to 33.2)" in found.answer
    assert "do not fix their Linf" in found.answer
    assert found.reliable and "<strong" in found._repr_html_()
    beside = found.to_frame().caution
    assert beside["Male length at age 6"] == "" and "bound" in beside["Male Linf"]
