"""How fast do fish die? The decline of the catch with age."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...files.columns import read_columns
from ...files.counts import read_counts
from ...foundations import intervals
from ...foundations.errors import InputError
from ...foundations.estimate import Estimate
from ...methods.mortality.catch_curve import CatchCurve
from ...methods.mortality.catch_curve import catch_curve as fit_curve
from .. import charts, style
from ..finding import Chart, Files, Finding, plain_notes, varied
from ..options import Level
from .words import with_unit

READER = read_columns  # the question takes this reader's options too


CURVES = {
    "regression": "a regression of log catch on age",
    "weighted": "a regression of log catch on age, weighted by its own fitted catches",
    "chapman-robson": "Chapman and Robson's estimator, corrected for bias and overdispersion",
}


def catch_curve(
    files: Files,
    *,
    from_age: Annotated[float | None, "The first fully recruited age"] = None,
    method: Annotated[str | None, "regression, weighted or chapman-robson"] = None,
    level: Level = 0.95,
) -> Finding:
    """Estimate Z from the decline of catch with age."""
    every = _catch_at_age(files).sort_values("age")
    first = every.age.min() if from_age is None else from_age
    rows = every[every.age >= first]
    if len(rows) < 2:
        raise InputError(f"A catch curve needs two ages or more, from age {first:g} on.")
    is_counts = not (rows.catch % 1).any()
    is_whole = is_counts and every.attrs["plus_group"] is None and (np.diff(rows.age) == 1).all()
    possible = [*CURVES][: 2 + bool(is_whole)]
    chosen = method or possible[-1 if is_counts else 0]

    def fit(method: str = chosen, part: slice = slice(None)) -> CatchCurve:
        return fit_curve(rows.age[part], rows.catch[part], method, level=level)

    best = fit()
    table = rows.set_index("age").rename_axis("Age")
    decline, caught = np.exp(-best.z.value * (table.index - first)), table.catch > 0
    logs = np.log((table.catch / decline)[caught])
    height = np.exp(logs.mean()) if chosen == "regression" else table.catch.sum() / np.sum(decline)
    table["fitted"] = height * decline
    table["residual"] = logs - np.log(height)
    if is_counts and chosen != "chapman-robson":
        best = _no_surer_than_the_counts(best, table.fitted)

    def draw(axes: Any) -> None:
        (ax,), young = axes, every[every.age < first]
        ax.plot(table.catch[caught], "o", color=style.GREY, label="observed")
        if len(young):
            ax.plot(young.age, young.catch, "o", c=style.GREY, fillstyle="none", label="left out")
        ax.plot(table.fitted, "k-", label="fitted")
        style.log_scale(ax, "y")
        charts.label_x(ax, table.index, "Age")
        ax.set_ylabel("Catch")
        ax.legend()

    changes: dict[str, dict[str, Any]] = {
        "The first age is left out": {"part": slice(1, None)},
        "The last age is left out": {"part": slice(-1)},
        **{f"The method is {other}": {"method": other} for other in possible if other != chosen},
    }
    defaults = {"from_age": (first, "default: the first"), "method": (chosen, "default")}
    return Finding(
        answer=(
            f"Total mortality from age {first:g} is ",
            with_unit(best.z, "a year"),
            f", so about {best.survival.value:.0%} survive each year.",
        ),
        advice="Follow the cautions, and set from_age to the age after the largest catch.",
        estimates={"Total mortality, Z": (best.z, "a year"), "Survival": (best.survival, "share")},
        fit=Chart("The catch at each age, on a log scale, and the fitted decline.", draw),
        residuals=charts.residual_chart(table.residual, "Log"),
        fitted=table,
        assumed=[
            "Mortality and catchability are the same at all these ages, which are in years.",
            "Recruitment has had no trend. A rising one passes for mortality.",
        ],
        settled={
            name: defaults[name]
            for name, given in {"from_age": from_age, "method": method}.items()
            if given is None
        },
        key={"Z": best.z},
        variations=varied(lambda **change: fit(**change).z, changes),
        methods=f"Total mortality was estimated from the catch at ages {first:g} to "
        f"{rows.age.max():g} by {CURVES[chosen]} (see Seber 1982).",
        references=["seber1982"],
        notes=plain_notes(best),
    )


def _catch_at_age(files: Files) -> pd.DataFrame:
    """Read a column of catches under any usual title, or else count a file of sexed fish."""
    named = files.options.get("columns", {})
    try:
        return files.read(read_columns, ["age", "catch"])
    except InputError as error:
        if named or "named 'catch'" not in str(error):
            raise
        with suppress(InputError):
            fish = files.read(read_counts, "age")
            fish = fish.assign(catch=fish.females + fish.males + fish.unsexed)
            kept: pd.DataFrame = fish[fish.age != fish.attrs["plus_group"]]
            return kept.filter(["age", "catch"])
        for title in ("number", "count", "n", "frequency"):
            with suppress(InputError):
                return files.read(read_columns, ["age", "catch"], columns={"catch": title})
        raise


def _no_surer_than_the_counts(fit: CatchCurve, expected: pd.Series[float]) -> CatchCurve:
    """Widen a regression's interval to Poisson's, if a few small counts happen to lie in a line."""
    ages = expected.index.to_numpy(float)
    se = (expected @ (ages - np.average(ages, weights=expected)) ** 2) ** -0.5
    z = intervals.wald(fit.z.value, float(se), fit.z.level, method="Poisson")
    if z.upper <= fit.z.upper:
        return fit
    lower, upper = np.exp([-z.upper, -z.lower])
    survival = Estimate(
        fit.survival.value, fit.survival.value * z.se, lower, upper, z.level, z.method
    )
    return replace(fit, z=z, survival=survival)
