"""Which sex dies faster? The sex ratio of the same fish, over time or age."""

from __future__ import annotations

import re
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd

from ...files.counts import read_counts
from ...foundations.cautions import quiet, warned
from ...foundations.errors import InputError
from ...foundations.estimate import Estimate
from ...foundations.printing import rounded
from ...methods.mortality.cohort import CohortMortality, cohort_mortality
from .. import charts
from ..finding import Files, Finding, plain_notes
from ..options import Level
from .misfit import bends
from .words import count, with_unit

READER = read_counts  # the question takes this reader's options too

DIFFERENCE = "The difference in total mortality, males minus females, is "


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
    if re.search(r"(?i)year.?class|cohort|birth|brood", over):
        raise InputError(f"{over!r} runs against age. Give the ages: the year caught minus it.")
    counts = files.read(read_counts, over)
    if not pd.api.types.is_numeric_dtype(counts[over]):
        raise InputError(f"by must name a column of times or ages, but {over!r} holds words.")
    notes = []
    if (plus_group := counts.attrs["plus_group"]) is not None:
        notes.append(f"The plus group, {plus_group:g}+, is no one age, so it is left out.")
        counts = counts[counts.age < plus_group]
    counts = counts[counts.females + counts.males > 0]

    def fit(rows: pd.DataFrame) -> CohortMortality:
        return cohort_mortality(rows[over], females=rows.females, males=rows.males, level=level)

    best = fit(counts)
    slope, time, fish = best.difference, counts[over], counts.females + counts.males
    table = charts.shares(time, counts.females, fish, 1 / (1 + 1 / best.ratio(time)), level)
    table.index.name = over.capitalize()
    warned(bends(table))
    unit = "a year" if over in ("year", "age") else f"per unit of {over}"
    proviso = {
        "age": "if each cohort began with the same sex ratio, and age does not change which sex "
        "is easier to catch."
    }.get(over, "if the surveys follow the same fish, with no recruits.")
    if slope.covers(0):
        opening = "These data do not show which sex dies faster. "
        answer = opening + DIFFERENCE, with_unit(slope, unit), f", {proviso}"
    else:
        faster, slower = ("males", "females")[:: 1 if slope.value > 0 else -1]
        answer = (
            f"{faster.capitalize()} die faster than {slower}. {DIFFERENCE}",
            with_unit(slope, unit),
            f", so {faster} survive {np.exp(-abs(slope.value)):.0%} as well as {slower} do. "
            f"That holds {proviso}",
        )
    ends = {
        f"The first {over} is left out": counts[1:],
        f"The last {over} is left out": counts[:-1],
    }
    drifts = {"easier": 1.05, "harder": 0.95}
    return Finding(
        answer=answer,
        advice=f"Follow the cautions. Use where to keep each {over} in which both sexes are fully "
        "recruited, and look for a change in the gear or the fishery.",
        estimates={
            "Difference in mortality, Zm - Zf": (slope, unit),
            "Survival of males over females": (_survival(best), "ratio"),
            "Dispersion": (best.dispersion, ""),
        },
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
        variations={
            **{label: partial(lambda r: [fit(r).difference], rows) for label, rows in ends.items()},
            **{
                f"Males get 5% {how} to catch with each {over}": partial(
                    lambda drift: [slope.value + np.log(drift)], drift
                )
                for how, drift in drifts.items()
            },
        },
        methods="The difference between the sexes' instantaneous total mortality rates was "
        f"estimated as the slope of log females per male on {over} (Hoenig 1995), by logistic "
        f"regression of {count(fish.sum())} sexed fish from {over} {time.min():g} to "
        f"{time.max():g}. The interval is {slope.method}, with a Pearson dispersion of "
        f"{rounded(best.dispersion)}.",
        references=["hoenig1995"],
        notes=[*notes, *plain_notes(best)],
    )


def _time_in(files: Files) -> str:
    """Return whichever of year and age the file has."""
    found: list[str] = []
    for name in ("year", "age"):
        try:
            with quiet():
                read_counts(files.paths["data_file"], name, **files.options)
        except InputError as error:
            if "has no column" in str(error):
                continue
            if not found:
                raise
        found.append(name)
    if len(found) > 1:
        raise InputError(
            "The file has both years and ages. Pass by='age' to follow the fish as they age, or "
            "by='year' if every survey is of the same cohorts."
        )
    return found[0] if found else "year"


def _survival(fit: CohortMortality) -> Estimate:
    slope = fit.difference
    ratio, lower, upper = np.exp([-slope.value, -slope.upper, -slope.lower])
    return Estimate(ratio, ratio * slope.se, lower, upper, slope.level, slope.method)
