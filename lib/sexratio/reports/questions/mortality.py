"""Which sex dies faster? The sex ratio of the same fish, over time or age."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...files.counts import read_counts
from ...files.groups import kind_of
from ...files.model.vocabulary import places_of
from ...foundations.cautions import quiet, warn_of
from ...foundations.errors import InputError, NotEstimable
from ...foundations.grouping import written
from ...foundations.printing import rounded
from ...foundations.spelling import option, option_name
from ...methods.mortality.cohort import (
    CohortMortality,
    cohort_mortality,
    confounding,
    runs_against_age,
)
from ...methods.mortality.observed_ratios import observed_ratios
from .. import charts
from ..finding import Chart, Files, Finding, fit_table, plain_notes, rows_of, short, varied
from ..options import Level
from .words import count, in_a_row, with_unit

READER = read_counts  # the question takes this reader's options too

MOST_COLUMNS = 6  # that are tried as strata unasked
MOST_PANELS = 6
SHARE = "Proportion female"
NO_DRIFT = "if age does not change which sex is easier to catch."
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
    adjust_for: Annotated[
        list[str] | None,
        "Columns whose groups may start at different ratios, such as site, or cohort for year "
        "less age",
    ] = None,
    from_age: Annotated[float | None, "The youngest age to use"] = None,
    to_age: Annotated[float | None, "The oldest age to use"] = None,
    level: Level = 0.95,
) -> Finding:
    """Estimate Zm - Zf by the cohort model."""
    over = by or _time_in(files)
    if runs_against_age(over):
        raise InputError(f"{over!r} runs against age. Give the ages: the year caught minus it.")
    if kind_of(over):
        raise InputError(_not_a_time(over))
    files = replace(files, options=_within_ages(files.options, from_age, to_age))
    series = Series(files, over, adjust_for or [], level)
    counts = series.counts(files.read)
    best = series.fit(counts)
    _look_for_confounding(series)

    slope = best.difference
    table = fit_table(best)
    used = counts[counts[over].isin(table.index.get_level_values(-1))]
    times = used.groupby(over)[["females", "males"]].sum()

    def refit(first: float = -np.inf, last: float = np.inf, drift: float = 1.0) -> list[float]:
        fit = series.fit(used[used[over].between(first, last)])
        moved = fit.difference.rescaled(shift=np.log(drift))
        return [moved.value, moved.lower, moved.upper, fit_table(fit).animals.sum()]

    unit = "a year" if over in ("year", "age") else f"per unit of {over}"
    proviso = SAME_START if over == "age" else SAME_FISH
    within = ""
    if series.strata:
        within = f", with an intercept for each {in_a_row(series.strata)}"
        proviso = NO_DRIFT if "cohort" in series.strata else proviso
    titled = {
        "Difference in mortality, Zm - Zf": ("difference", unit),
        "Survival of males over females": ("relative_survival", "ratio"),
        "Dispersion": ("dispersion", ""),
        "Test that the sexes die alike": ("p_value", "p"),
    }
    by_time = table.droplevel(0) if series.strata else table
    by_time = by_time.rename_axis(over.capitalize())
    return Finding(
        answer=_answer(best, unit, proviso, series.strata),
        answer_quotes=["difference"],
        advice=f"Follow the cautions. Use {option_name('where')} to keep each {over} in which both "
        "sexes are fully recruited, and look for a change in the gear or the fishery.",
        estimates=rows_of(best, titled),
        sections={"The counts": _counts_table(times, level)},
        fit=_strata_chart(table, over)
        if series.strata
        else charts.share_chart(by_time, SHARE, "the fitted cohort model in its confidence band"),
        residuals=charts.residual_chart(by_time.residual),
        fitted=table if series.strata else by_time,
        assumed=[
            f"The result holds {proviso}",
            "The difference in mortality is constant, and so is the ratio of the sexes' "
            "catchabilities. Neither sex leaves the area, or changes into the other.",
            "A sex ratio gives only the difference: it says nothing of either sex's own mortality.",
        ],
        settled={} if by else {"by": (over, "found in the file")},
        key={
            "Zm - Zf": slope,
            "lower": slope.lower,
            "upper": slope.upper,
            "fish": table.animals.sum(),
        },
        variations=varied(refit, _changes(times.sum(axis=1), over)),
        methods="The difference between the sexes' instantaneous total mortality rates was "
        f"estimated as the slope of log females per male on {over} (Hoenig 1995), by logistic "
        f"regression of {count(table.animals.sum())} sexed fish from {over} {times.index[0]:g} "
        f"to {times.index[-1]:g}{within}. The interval is {slope.method}, with a Pearson "
        f"dispersion of {rounded(best.dispersion)}.",
        references=["hoenig1995"],
        notes=plain_notes(best),
    )


@dataclass(frozen=True)
class Series:
    """What the fish are followed over, and within which strata."""

    files: Files
    over: str
    strata: Sequence[str]
    level: float

    def counts(self, read: Callable[..., pd.DataFrame], **more: Any) -> pd.DataFrame:
        """Read the rows that have fish, with a column for each of the strata."""
        if self.over in self.strata:
            raise InputError(f"The slope is on {self.over}, so it cannot be adjusted for that too.")
        is_derived = "cohort" in self.strata and not places_of(self.files.titles.titles, "cohort")
        if is_derived and not (self.files.has("year") and self.files.has("age")):
            raise InputError("A cohort is the year less the age, so the file needs both.")
        columns = [name for name in self.strata if not (is_derived and name == "cohort")]
        columns += ["year", "age"] if is_derived else []
        counts = read(read_counts, list(dict.fromkeys([self.over, *columns])), **more)
        if not pd.api.types.is_numeric_dtype(counts[self.over]):
            raise InputError(f"{self.over!r} holds words. {_not_a_time(self.over)}")
        if is_derived:
            counts = counts.assign(cohort=counts.year - counts.age)
            if self.over != "age" and counts.attrs["plus_group"] is not None:
                counts = counts[counts.age < counts.attrs["plus_group"]]  # it is no one cohort
        return counts[counts.females + counts.males > 0]

    def fit(self, counts: pd.DataFrame) -> CohortMortality:
        """Fit the cohort model to those rows."""
        return cohort_mortality(
            counts[self.over],
            females=counts.females,
            males=counts.males,
            strata=counts[list(self.strata)] if self.strata else None,
            plus_group=counts.attrs["plus_group"] if self.over == "age" else None,
            level=self.level,
        )


def _look_for_confounding(series: Series) -> None:
    """Adjust for each unused column in turn, and raise the method's caution if that matters."""
    files = series.files
    spare = files.spare_columns(series.over, *series.strata)
    names = [title for title, kind in spare.items() if kind != "cluster"][:MOST_COLUMNS]
    if files.has("year") and files.has("age") and not {"cohort", "year"} & set(series.strata):
        names += ["cohort", "year"] if series.over == "age" else ["cohort"]
    for name in dict.fromkeys(names):
        adjusted = replace(series, strata=[*series.strata, name])
        with suppress(InputError, NotEstimable):  # then the column cannot be adjusted for
            with quiet():
                counts = adjusted.counts(files.peek, skip_missing=True)
                fits = series.fit(counts), adjusted.fit(counts)
            remedy = f"Pass {option('adjust_for', list(adjusted.strata))}."
            warn_of(confounding(*fits, name, remedy))


def _time_in(files: Files) -> str:
    """Return whichever of year and age the file has."""
    found = [group for group in ("year", "age") if files.has(group)]
    is_one_year = isinstance(files.options.get("where", {}).get("year"), str | int | float)
    if len(found) > 1 and is_one_year:
        return "age"
    if len(found) > 1:
        raise InputError(
            f"The file has both years and ages. Pass {option('by', 'age')} to follow the fish as "
            f"they age, or {option('by', 'year')} if every survey is of the same cohorts."
        )
    return found[0] if found else "year"


def _not_a_time(column: str) -> str:
    return (
        f"Mortality is a change over times or ages, and {column!r} is neither. To compare its "
        f"groups, ask the question ratio, with {option('by', column)}."
    )


def _within_ages(
    options: Mapping[str, Any], youngest: float | None, oldest: float | None
) -> Mapping[str, Any]:
    ends = {"min": youngest, "max": oldest}
    limits = {end: age for end, age in ends.items() if age is not None}
    where = options.get("where", {})
    if limits and "age" in where:
        raise InputError(
            f"Give the ages in {option_name('where')}, or in from_age and to_age, but not in both."
        )
    return {**options, "where": {**where, "age": limits}} if limits else options


def _changes(fish: pd.Series[float], over: str) -> dict[str, dict[str, Any]]:
    """Cut each end, by one class and then by enough fish to matter."""
    times = fish.index
    share = fish.cumsum().to_numpy() / fish.sum()
    changes: dict[str, dict[str, Any]] = {f"The first {over} is left out": {"first": times[1]}}
    for start in sorted({2, 3, *(np.searchsorted(share, [0.25, 0.5]) + 1)}):
        if 1 < start <= len(times) - 3:
            changes[f"It starts at {over} {times[start]:g}"] = {"first": times[start]}
    changes[f"The last {over} is left out"] = {"last": times[-2]}
    for end in sorted({*np.searchsorted(share, [0.75, 0.9])}, reverse=True):
        if 2 <= end < len(times) - 2:
            changes[f"It ends at {over} {times[end]:g}"] = {"last": times[end]}
    return changes | {
        f"Males get 5% easier to catch with each {over}": {"drift": 1.05},
        f"Males get 5% harder to catch with each {over}": {"drift": 0.95},
    }


def _counts_table(times: pd.DataFrame, level: float) -> pd.DataFrame:
    with quiet():
        ratios = observed_ratios(times.index, females=times.females, males=times.males, level=level)
    table = times.assign(
        **{"proportion female": ratios.proportion_female},
        lower=ratios.proportion_lower,
        upper=ratios.proportion_upper,
    )
    return table.rename(index=written)


def _strata_chart(table: pd.DataFrame, over: str) -> Chart:
    fish = table.animals.groupby(level=0, sort=False).sum()
    shown = fish.index[fish.rank(ascending=False, method="first") <= MOST_PANELS]

    def draw(axes: Any) -> None:
        for ax, name in zip(axes, shown, strict=True):
            part = table.xs(name).rename_axis(over.capitalize())
            assert isinstance(part, pd.DataFrame)
            charts.share_chart(part, SHARE if ax.get_subplotspec().is_first_col() else "", "").draw(
                [ax]
            )
            ax.set(title=short(written(name)), ylim=(0, 1))
            ax.get_legend().remove()

    which = (
        "each stratum"
        if len(shown) == len(fish)
        else f"the {len(shown)} largest of {len(fish)} strata"
    )
    caption = (
        f"The proportion female in {which}, with binomial intervals. The fitted lines, in their "
        "confidence bands, share one slope in the log ratio."
    )
    return Chart(caption, draw, panels=len(shown))


def _answer(
    fit: CohortMortality, unit: str, proviso: str, strata: Sequence[str]
) -> tuple[str, str, str]:
    slope = fit.difference
    lead = f"Adjusted for {in_a_row(strata)}, the" if strata else "The"
    difference = f"{lead} difference in total mortality, males minus females, is "
    if slope.covers(0):
        opening = "These data do not show which sex dies faster."
        return f"{opening} {difference}", with_unit(slope, unit), f", {proviso}"
    faster = "males" if slope.value > 0 else "females"
    slower = "females" if slope.value > 0 else "males"
    return (
        f"{faster.capitalize()} die faster than {slower}. {difference}",
        with_unit(slope, unit),
        f", so {faster} survive {np.exp(-abs(slope.value)):.0%} as well as {slower} do. "
        f"That holds {proviso}",
    )
