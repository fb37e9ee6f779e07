"""What every reader shares, and what a question may ask of a file before reading it."""

import pandas as pd
import pytest
import sexratio as sr
from sexratio.files.pipeline import can_group_by, column_roles


def test_each_column_gets_its_role_or_none():
    table = pd.DataFrame({"Yr": [2020], "Edad": [3], "Catch": [10], "Boat": ["Ann"], "Q": [1]})
    assert column_roles(table, columns={"index": "Q"}, where={"Boat": "Ann"}) == {
        "Yr": "year",
        "Edad": "age",
        "Catch": "catch",
        "Boat": None,
        "Q": "index",
    }


@pytest.mark.parametrize(("year", "age"), [("Yr", "Edad"), ("Année", "Âge"), ("YEAR", "ages")])
def test_every_reader_knows_the_same_words(year, age):
    table = pd.DataFrame({year: [2001, 2001, 2002, 2002], age: [1, 2, 1, 2]})
    counts = sr.read_counts(table.assign(females=[9, 5, 8, 4], males=3), ["year", "age"])
    catches = table.assign(catch=[90, 50, 80, 40])
    assert counts.set_index(["year", "age"]).females[2002, 1] == 8
    assert counts.attrs["roles"][year] == "year"
    assert sr.read_age_table(catches).loc[1, 2002] == 80
    assert sr.read_columns(catches, ["year", "age", "catch"]).iloc[2].tolist() == [2002, 1, 80]


def test_counts_under_ages_give_ages_and_no_years():
    table = pd.DataFrame({"sex": ["F", "M"], "Age 1": [50, 40], "Age 2": [20, 7]})
    roles = column_roles(table)
    assert roles == {"sex": "sex", "Age 1": "counts by age", "Age 2": "counts by age"}
    assert can_group_by(roles, "age")
    assert not can_group_by(roles, "year")


@pytest.mark.parametrize(
    ("title", "unit"), [("Age", None), ("Age (yrs)", "years"), ("age_quarters", "quarters")]
)
def test_the_unit_of_age_is_read_from_its_title(title, unit):
    table = pd.DataFrame({title: [1, 2], "females": [5, 4], "males": [6, 2]})
    assert sr.read_counts(table, "age").attrs["age_unit"] == unit


def test_an_open_length_class_is_cautioned_only_if_it_holds_many_fish():
    table = pd.DataFrame({"length": ["30", "31", "32+"], "females": [50, 50, 1], "males": 1})
    assert not sr.read_counts(table).attrs["cautions"]
    with pytest.warns(sr.DataWarning, match="holds 17% of the sexed fish"):
        counts = sr.read_counts(table.assign(females=[50, 50, 20]))
    assert [caution.code for caution in counts.attrs["cautions"]] == ["open_length_class"]


@pytest.mark.parametrize(("largest", "width"), [(59, 0.1), (99, 0.2), (199, 0.5), (399, 1)])
def test_small_animals_can_have_finer_classes(largest, width):
    table = pd.DataFrame({"length_mm": range(20, largest + 1), "females": 3, "males": 2})
    counts = sr.read_counts(table, class_width="auto")
    assert counts.attrs["width"] == width
    pd.testing.assert_frame_equal(counts, sr.read_counts(table, class_width=width))
    assert sr.read_counts(table).attrs["width"] == 1
