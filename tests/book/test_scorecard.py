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
    assert stored.verdict.tolist() == recorded.verdict.tolist()
    assert (recorded.note[recorded.verdict != "exact"] != "").all()
    assert (stored.reproduced[stored.verdict != "unpublished input"] != "").all()


@pytest.mark.parametrize(
    ("value", "verdict"),
    [
        (0.934, "exact"),
        (0.945, "close"),
        (1.073, "erratum"),
        (0.96, "differs"),
        (None, "differs"),
    ],
)
def test_verdicts_follow_the_value(value, verdict):
    row = dict(published="0.93", tolerance="0.02", corrected="1.07", verdict="exact")
    assert cards.judge(pd.Series(row), value) == verdict


def test_altered_inputs_show_differences_without_raising():
    rows = cards.scorecard("lumpfish", {"median ratio": 9.0}).rows
    assert set(rows.verdict) == {"differs"}
    assert rows.note.str.contains("With the paper's inputs").all()
