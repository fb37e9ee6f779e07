import re

import nbformat
import pandas as pd
import pytest
from project import ROOT
from sexratio.book import scorecard as cards

RECORDED = sorted(path.stem for path in (ROOT / "data" / "published").glob("*.csv"))


@pytest.mark.parametrize("paper", RECORDED)
def test_every_row_keeps_its_verdict(paper):
    """nbval ties the stored scorecard to the live one."""
    stored = cards.stored_scorecard(ROOT / "notebooks" / f"{paper}.ipynb")
    recorded = cards.published(paper)
    assert list(stored.columns) == cards.COLUMNS
    assert recorded["item"].is_unique
    assert set(recorded.verdict) <= set(cards.VERDICTS)
    assert set(recorded.evidence) <= {*cards.EVIDENCE, ""}
    assert (recorded.evidence == "").equals(recorded.verdict == "unpublished input")
    assert set(recorded.evidence[recorded.verdict == "calibrated"]) <= {"conventions matched"}
    assert stored.verdict.tolist() == recorded.verdict.tolist()
    assert (recorded.note[recorded.verdict != "exact"] != "").all()
    assert (stored.reproduced[stored.verdict != "unpublished input"] != "").all()


@pytest.mark.parametrize(
    ("value", "verdict"),
    [(0.934, "exact"), (0.945, "close"), (1.073, "erratum"), (0.96, "differs"), (None, "differs")],
)
def test_verdicts_follow_the_value(value, verdict):
    row = dict(published="0.93", tolerance="0.02", corrected="1.07", verdict="exact")
    assert cards.judge(pd.Series(row), value) == verdict


def test_altered_inputs_show_differences_without_raising():
    rows = cards.scorecard("lumpfish", {"median ratio": 9.0}).rows
    assert set(rows.verdict) == {"differs"}
    assert rows.note.str.contains("With the paper's inputs").all()


def test_disagreements_come_first_and_open_and_the_rest_is_folded():
    recorded = cards.published("lumpfish")
    values = recorded.corrected.where(recorded.corrected != "", recorded.published)
    card = cards.scorecard("lumpfish", dict(zip(recorded["item"], values, strict=True)))
    first, *rest = card._repr_html_().split("<details")[1:]
    assert first.startswith(" open") and first.count("<td>erratum") == first.count("<tr>") == 1
    assert rest and not any(g.startswith(" open") or "erratum" in g for g in rest)


def test_overview_counts_every_row_once():
    counts = cards.overview().sum(axis=1).groupby("paper").sum()
    assert counts.to_dict() == {p: len(cards.published(p)) for p in cards.PAPERS}


def test_one_time_step_explains_swordfish_case_i():
    """The note on the rows that differ: males aged 9 end the year just short of a cut."""
    chapter = nbformat.read(ROOT / "notebooks" / "swordfish.ipynb", 4)
    names = {}
    for cell in chapter.cells:
        if cell.cell_type == "code" and "plt.show" not in cell.source:
            exec(cell.source, names)
        if "misageing" in names:
            break
    records = names["stocks"]["Ehrhardt"].records.copy()
    nine = records[(records.sex == "male") & (records.age == 9)]
    last = nine.index[nine.season == nine.season.max()]
    cut = names["gompertz"].length(8.5 + records.season[last])
    assert (cut - records.length[last]).to_numpy() == pytest.approx(0.02, abs=0.01)

    records.loc[last, "length"] += 0.03
    moved = names["misageing"](records)
    for row in cards.published("swordfish").query("verdict == 'differs'").itertuples():
        age, year = map(int, re.findall(r"\d+", row.item))
        assert moved.loc[age, year] == pytest.approx(float(row.published), abs=0.2)
