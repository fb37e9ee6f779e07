"""The assessment questions, on invented files whose truth is known and which this code did not make."""

import numpy as np
import pytest
import sexratio as sr
from asking import CASES, holds
from pytest import approx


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


def test_indices_whose_catchability_creeps_give_no_number():
    creeping = sr.read_age_table(CASES / "indices.xlsx") * 0.85 ** np.arange(16)
    with pytest.warns(sr.FitWarning):
        found = sr.report(
            "assessment", CASES / "catch_at_age.xlsx", index_file=creeping, m=0.3, replicates=20
        )
    assert not found.reliable and "drift" in " ".join(found.cautions)
