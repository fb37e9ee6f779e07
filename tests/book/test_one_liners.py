"""The folded lines for R and for spreadsheets, run there and set beside the library."""

import csv
import re
import shutil
import subprocess

import nbformat
import pandas as pd
import pytest
import sexratio as sr
from project import NOTEBOOKS, ROOT

BOXES = {
    name[1]: cell.source
    for path in NOTEBOOKS
    for cell in nbformat.read(path, 4).cells
    if (name := re.search(r":name: line-(\S+)", cell.source))
}
CATCH = range(3, 11), [162, 110, 55, 41, 20, 14, 7, 5]


def surveys(*counts):
    names = "x_before n_before x_after n_after removed_x removed_y"
    return dict(zip(names.split(), counts, strict=True))


@pytest.fixture(scope="module")
def answers():
    lumpfish, capelin = map(sr.load_data, ["lumpfish_surveys", "capelin_iceland"])
    trend = sr.cohort_mortality(
        lumpfish.year, females=lumpfish.females, males=lumpfish.males
    ).difference
    winter = sr.survival_from_age_ratios(
        young_before=4536, n_before=10_000, young_after=3464, n_after=10_000,
        young_dead=248, n_dead=308,
    )  # fmt: skip
    transects = pd.DataFrame({"does": [9, 2, 14, 3, 7], "others": [3, 8, 2, 11, 1]})
    with pytest.warns(sr.FitWarning, match="degrees of freedom"):
        dispersion = sr.estimate_dispersion(transects)
    pheasants = sr.change_in_ratio(**surveys(800, 1400, 1800, 2000, 500, 8000))
    cocks_alone = sr.change_in_ratio(**surveys(40, 100, 25, 100, 120, 0))
    dying = sr.open_change_in_ratio(**surveys(500, 1000, 400, 1000, 300, 50), m=0.2)
    horses = sr.index_removal(index_before=301, index_after=76, removed=357)
    spawners = dict(females=capelin.females, males=capelin.males)
    with pytest.warns(sr.DataWarning, match="no interval"):
        icelandic = sr.icelandic_mortality(capelin.age, **spawners)
    return {
        "estimator": [pheasants.abundance_before.value],
        "rate": [cocks_alone.exploitation_rate_x.value],
        "index": [horses.abundance_before.value],
        "dispersion": [dispersion.value],
        "survival": [winter.survival_young.value, winter.survival_adults.value],
        "cohort": [trend.value, trend.se],
        "icelandic": icelandic.roots,
        "open": [dying.abundance_before.value],
        "catch-curve": [
            sr.catch_curve(*CATCH).z.value,
            sr.catch_curve(*CATCH, "chapman-robson").survival.value,
        ],
    }


def run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not on the PATH")
    options = dict(cwd=ROOT / "data", capture_output=True, text=True, check=True)
    return subprocess.run([program, *arguments], **options).stdout


def rounds_to(value, printed):
    return f"{value:.{len(printed.partition('.')[2])}f}" == printed.replace(",", "")


def test_every_box_has_an_answer(answers):
    assert set(BOXES) == set(answers)


@pytest.mark.parametrize("name", BOXES)
def test_r_prints_what_the_box_says_and_the_library_gives(name, answers, tmp_path):
    script = re.search(r"```r\n(.*?)```", BOXES[name], re.S)[1]
    (tmp_path / "line.R").write_text(script)
    printed = run("Rscript", "--vanilla", tmp_path / "line.R")
    assert printed.split() == " ".join(re.findall("#>(.*)", script)).split()
    numbers = re.findall(r"-?\d+\.\d+", printed)
    for value, number in zip(answers[name], numbers, strict=True):
        assert rounds_to(value, number), value


@pytest.mark.parametrize("name", [name for name in BOXES if "`=" in BOXES[name]])
def test_spreadsheet_gives_the_same(name, answers, tmp_path):
    rows = re.findall(r"^\| \*\*\d\*\* \|(.*)\|$", BOXES[name], re.M)
    cells = [[cell.strip() for cell in row.split("|")] for row in rows]
    formula, printed = re.search(r"`(=.*)` gives ([\d,.]*\d)", BOXES[name]).groups()
    with open(tmp_path / "in.csv", "w", newline="") as sheet:
        csv.writer(sheet, quoting=csv.QUOTE_ALL).writerows([*cells, [formula]])
    run("ssconvert", "--recalc", tmp_path / "in.csv", tmp_path / "out.csv")
    found = float(pd.read_csv(tmp_path / "out.csv").iloc[-1, 0])
    assert found == pytest.approx(answers[name][0], rel=1e-4)
    assert rounds_to(found, printed)
