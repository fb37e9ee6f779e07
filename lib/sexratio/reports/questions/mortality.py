"""Which sex dies faster? The sex ratio of the same fish, over time or age."""

from __future__ import annotations

from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...files.counts import read_counts
from ...files.pipeline import can_group_by, column_roles
from ...foundations.errors import InputError
from ...foundations.estimate import Estimate
from ...foundations.printing import rounded
from ...foundations.spelling import option, option_name
from ...methods.mortality.cohort import CohortMortality, cohort_mortality, runs_against_age
from .. import charts
from ..finding import Files, Finding, fit_table, plain_notes, rows_of, varied
from ..options import Level
from .words import count, with_unit

READER = read_counts  # the question takes this reader's options too

DIFFERENCE = "The difference in total mortality, males minus females, is "
SAME_FISH = "if the surveys follow the same fish, with no recruits."
SAME_START = (
    "if each cohort began with the same sex ratio, and age does not change which sex is easier "
    "to catch."
)


def mortality(
    files: Files,
    *,
    by: Annotated[
        str | None, "What the fish are followed over. By default, the year or age in the file"
    ] = None,
    level: Level = 0.95,
) -> Finding:
    """Estimate Zm - Zf by the cohort model."""
    over = by or _time_in(files)
    if runs_against_age(over):
        raise InputError(f"{over!r} runs against age. Give the ages: the year caught minus it.")
    counts = files.read(read_counts, over)
    if not pd.api.types.is_numeric_dtype(counts[over]):
        raise InputError(f"by must name a column of times or ages, but {over!r} holds words.")
    plus_group = counts.attrs["plus_group"]

    def fit(rows: pd.DataFrame) -> CohortMortality:
        return cohort_mortality(
            rows[over], females=rows.females, males=rows.males, plus_group=plus_group, level=level
        )

    counts = counts[counts.females + counts.males > 0]
    best = fit(counts)
    slope = best.difference
    table = fit_table(best).rename_axis(over.capitalize())
    used = counts[counts[over].isin(table.index)]

    def refit(rows: pd.DataFrame = used, drift: float = 1.0) -> float:
        return float(fit(rows).difference.value + np.log(drift))

    changes: dict[str, dict[str, Any]] = {
        f"The first {over} is left out": {"rows": used[1:]},
        f"The last {over} is left out": {"rows": used[:-1]},
        f"Males get 5% easier to catch with each {over}": {"drift": 1.05},
        f"Males get 5% harder to catch with each {over}": {"drift": 0.95},
    }
    unit = "a year" if over in ("year", "age") else f"per unit of {over}"
    proviso = SAME_START if over == "age" else SAME_FISH
    titled = {
        "Difference in mortality, Zm - Zf": ("difference", unit),
        "Survival of males over females": ("relative_survival", "ratio"),
        "Dispersion": ("dispersion", ""),
    }
    return Finding(
        answer=_answer(slope, unit, proviso),
        answer_quotes=["difference"],
        advice=f"Follow the cautions. Use {option_name('where')} to keep each {over} in which both "
        "sexes are fully recruited, and look for a change in the gear or the fishery.",
        estimates=rows_of(best, titled),
        fit=charts.share_chart(table, "Proportion female", "the fitted cohort model"),
        residuals=charts.residual_chart(table.residual),
        fitted=table,
        assumed=[
            f"The result holds {proviso}",
            "The difference in mortality is constant, and so is the ratio of the sexes' "
            "catchabilities. Neither sex leaves the area, or changes into the other.",
            "A sex ratio gives only the difference: it says nothing of either sex's own mortality.",
        ],
        settled={} if by else {"by": (over, "found in the file")},
        key={"Zm - Zf": slope},
        variations=varied(refit, changes),
        methods="The difference between the sexes' instantaneous total mortality rates was "
        f"estimated as the slope of log females per male on {over} (Hoenig 1995), by logistic "
        f"regression of {count(table.animals.sum())} sexed fish from {over} {table.index.min():g} "
        f"to {table.index.max():g}. The interval is {slope.method}, with a Pearson dispersion of "
        f"{rounded(best.dispersion)}.",
        references=["hoenig1995"],
        notes=plain_notes(best),
    )


def _time_in(files: Files) -> str:
    """Return whichever of year and age the file has."""
    roles = column_roles(files.paths["data_file"], names=(), **files.options)
    found = [group for group in ("year", "age") if can_group_by(roles, group)]
    if len(found) > 1:
        raise InputError(
            f"The file has both years and ages. Pass {option('by', 'age')} to follow the fish as "
            f"they age, or {option('by', 'year')} if every survey is of the same cohorts."
        )
    return found[0] if found else "year"


def _answer(slope: Estimate, unit: str, proviso: str) -> tuple[str, str, str]:
    if slope.covers(0):
        opening = "These data do not show which sex dies faster."
        return f"{opening} {DIFFERENCE}", with_unit(slope, unit), f", {proviso}"
    faster = "males" if slope.value > 0 else "females"
    slower = "females" if slope.value > 0 else "males"
    return (
        f"{faster.capitalize()} die faster than {slower}. {DIFFERENCE}",
        with_unit(slope, unit),
        f", so {faster} survive {np.exp(-abs(slope.value)):.0%} as well as {slower} do. "
        f"That holds {proviso}",
    )
