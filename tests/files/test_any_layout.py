"""Whatever the layout, a table gives its true counts or says why not."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
import sexratio as sr
from reading import flagged

KEYS = ["year", "haul", "length"]
FORMATS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "semicolons.csv": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=","),
    "tsv.gz": lambda frame, path: frame.to_csv(path, sep="\t"),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
}


def some_fish(rng, size):
    return pd.DataFrame(
        {
            "year": rng.integers(2019, 2022, size),
            "haul": rng.integers(1, 4, size),
            "length": 20 + rng.binomial(12, 0.5, size),
            "sex": rng.choice(["F", "M"], size, p=[0.6, 0.4]),
        }
    ).sort_values(["year", "haul"], ignore_index=True)


def laid_out(fish, layout, count):
    long = fish.groupby([*KEYS, "sex"]).size().rename(count)
    if layout == "wide":
        return long.unstack(fill_value=0).reset_index()
    if layout == "sex and length across":
        wide = long.unstack(["sex", "length"], fill_value=0).sort_index(axis=1)
        return wide.set_axis([f"{sex.lower()}{cm}" for sex, cm in wide], axis=1).reset_index()
    if layout == "across":
        return long.unstack("length", fill_value=0).reset_index()
    return fish if layout == "fish" else long.reset_index()


def dressed(frame, rng, identifier):
    """Add an identifier, weights and labels, each with some chance, on either side."""
    size = len(frame)
    serials = [
        np.arange(1, size + 1),
        rng.permutation(size) + 1,
        frame.groupby("year").cumcount() + 1,
        rng.choice(9000, size, replace=False) + 50_000,
    ]
    extras = {
        identifier: serials[rng.integers(4)],
        "weight_g": rng.integers(50, 900, size),
        "gonad wt": rng.uniform(0, 9, size).round(2),
        "vessel": rng.choice(["Alba", "Scotia"], size),
        "depth": 40 + 13 * frame.haul,
    }
    frame = frame.copy()
    for title, values in extras.items():
        if rng.random() < 0.6:
            frame.insert(rng.choice([0, frame.shape[1]]), title, values)
    return frame


def read(frame, rng, tmp_path):
    suffix = rng.choice([*FORMATS, "frame"])
    if suffix != "frame":
        FORMATS[suffix](frame, frame := tmp_path / f"fish.{suffix}")
    return flagged(sr.read_counts, frame, ["year", "length"])


def is_true(table, fish):
    found = {
        (row.year, row.length, sex): n
        for row in table.itertuples()
        for sex, n in [("F", row.females), ("M", row.males)]
        if n
    }
    return found == Counter(zip(fish.year, fish.length, fish.sex, strict=True))


@pytest.mark.parametrize("layout", ["fish", "long", "wide", "across", "sex and length across"])
@pytest.mark.parametrize("seed", range(25))
def test_ordinary_titles_give_true_counts_and_no_caution(layout, seed, tmp_path):
    rng = np.random.default_rng(seed)
    fish = some_fish(rng, rng.choice([40, 150, 600]))
    frame = laid_out(fish, layout, rng.choice(["count", "N", "Number at length", "freq"]))
    frame = dressed(frame, rng, rng.choice(["id", "Specimen no", "tag"]))
    table, cautions = read(frame, rng, tmp_path)
    assert is_true(table, fish) and not cautions
    notes = " ".join(table.attrs["notes"])
    assert all(repr(str(title)) in notes for title in frame) and f"Used {len(frame)} rows" in notes


@pytest.mark.parametrize("seed", range(12))
def test_titles_over_two_rows_give_true_counts(seed, tmp_path):
    rng = np.random.default_rng(seed)
    fish = some_fish(rng, 300)
    levels = ["sex", "length"] if seed % 2 else ["length", "sex"]
    wide = fish.groupby(["year", *levels]).size().unstack(levels, fill_value=0).sort_index(axis=1)
    upper, lower = ([str(label) for label in wide.columns.get_level_values(i)] for i in (0, 1))
    if seed % 3:  # as merged cells come out of a spreadsheet
        upper = [label if label != upper[i - 1] else "" for i, label in enumerate(upper)]
    heading = [["year", *upper], ["", *lower]] if seed % 4 < 2 else [["", *upper], ["year", *lower]]
    rows = [*heading, *wide.reset_index().astype(str).to_numpy().tolist()]
    (tmp_path / "fish.csv").write_text("\n".join(map(",".join, rows)))
    for options in ({}, {"header": [1, 2]}):
        table, cautions = flagged(
            sr.read_counts, tmp_path / "fish.csv", ["year", "length"], **options
        )
        assert is_true(table, fish) and not cautions


@pytest.mark.parametrize(("layout", "fewest_true"), [("fish", 30), ("long", 0)])
@pytest.mark.slow
def test_misleading_titles_give_true_counts_or_say_why_not(layout, fewest_true, tmp_path):
    outcomes = Counter()
    for seed in range(50):
        rng = np.random.default_rng(seed)
        fish = some_fish(rng, rng.choice([150, 600]))
        frame = laid_out(fish, layout, rng.choice(["Catch", "ilość", "x", "Stk", "value"]))
        frame = dressed(frame, rng, rng.choice(["fish_no", "No.", "Number", "n", "id"]))
        try:
            table, cautions = read(frame, rng, tmp_path)
        except sr.InputError as error:
            assert "columns={'count'" in str(error), seed
            outcomes["refused"] += 1
        else:
            assert is_true(table, fish) or "columns={'count'" in cautions, seed
            outcomes["true" if is_true(table, fish) else "cautioned"] += 1
    # A reader that always refused would also never be wrong.
    assert outcomes["refused"] <= 20
    assert outcomes["true"] >= fewest_true


@pytest.mark.parametrize("form", [dict(), dict(sep=";", decimal=","), dict(sep="\t")])
def test_a_long_file_is_parsed_as_a_short_one_is(form, tmp_path):
    rng = np.random.default_rng(1)
    fish = some_fish(rng, 8000).assign(tag=[f"{i:05}" for i in range(8000)])
    measured = fish.assign(length=fish.length + rng.random(8000))
    measured.loc[7000, "length"] = np.nan
    text = measured.to_csv(index=False, **form) + form.get("sep", ",").join(
        ["", "", "Total", "", ""]
    )
    (tmp_path / "fish.csv").write_text(text)
    assert is_true(
        sr.read_counts(tmp_path / "fish.csv", ["year", "length"], skip_missing=True),
        fish.drop(7000),
    )
    assert len(sr.read_counts(tmp_path / "fish.csv", where={"tag": "00010"})) == 1
