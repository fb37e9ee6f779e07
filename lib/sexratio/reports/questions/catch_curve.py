"""How fast do fish die? The decline of the catch with age."""

from __future__ import annotations

from typing import Annotated, Any

import pandas as pd

from ...files.columns import read_columns
from ...files.counts import read_counts
from ...files.pipeline import column_roles
from ...foundations.errors import InputError
from ...methods.mortality.catch_curve import CatchCurve, usual_method
from ...methods.mortality.catch_curve import catch_curve as fit_curve
from .. import charts, style
from ..finding import Chart, Files, Finding, fit_table, plain_notes, rows_of, varied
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
    has_plus_group = every.attrs["plus_group"] is not None
    usual = usual_method(rows.age.to_numpy(), rows.catch.to_numpy(), has_plus_group=has_plus_group)
    possible = [each for each in CURVES if each != "chapman-robson" or each == usual]
    chosen = method or usual

    def fit(method: str = chosen, part: slice = slice(None)) -> CatchCurve:
        return fit_curve(rows.age[part], rows.catch[part], method, level=level, poisson_floor=True)

    best = fit()
    table = fit_table(best).rename_axis("Age")
    changes: dict[str, dict[str, Any]] = {
        "The first age is left out": {"part": slice(1, None)},
        "The last age is left out": {"part": slice(-1)},
        **{f"The method is {other}": {"method": other} for other in possible if other != chosen},
    }
    titled = {"Total mortality, Z": ("z", "a year"), "Survival": ("survival", "share")}
    return Finding(
        answer=(
            f"Total mortality from age {first:g} is ",
            with_unit(best.z, "a year"),
            f", so about {best.survival.value:.0%} survive each year.",
        ),
        answer_quotes=["z", "survival"],
        advice="Follow the cautions, and set from_age to the age after the largest catch.",
        estimates=rows_of(best, titled),
        fit=_chart(table, left_out=every[every.age < first]),
        residuals=charts.residual_chart(table.residual, "Log"),
        fitted=table,
        assumed=[
            "Mortality and catchability are the same at all these ages, which are in years.",
            "Recruitment has had no trend. A rising one passes for mortality.",
        ],
        settled={"from_age": (first, "default: the first"), "method": (chosen, "default")},
        key={"Z": best.z},
        variations=varied(lambda **change: fit(**change).z, changes),
        methods=f"Total mortality was estimated from the catch at ages {first:g} to "
        f"{rows.age.max():g} by {CURVES[best.method]} (see Seber 1982).",
        references=["seber1982"],
        notes=plain_notes(best),
    )


def _catch_at_age(files: Files) -> pd.DataFrame:
    """Read a column of catches under any usual title, or else count a file of sexed fish."""
    roles = column_roles(files.paths["data_file"], **files.options)
    found = set(roles.values())
    if "catch" in found or files.options.get("columns"):
        return files.read(read_columns, ["age", "catch"])
    if {"age", "sex"} <= found or {"age", "females", "males"} <= found:
        fish = files.read(read_counts, "age")
        fish = fish.assign(catch=fish.females + fish.males + fish.unsexed)
        kept: pd.DataFrame = fish[fish.age != fish.attrs["plus_group"]]
        return kept.filter(["age", "catch"])
    counts = [title for title, role in roles.items() if role == "count"]
    titles = {"catch": counts[0]} if len(counts) == 1 else {}
    return files.read(read_columns, ["age", "catch"], columns=titles)


def _chart(table: pd.DataFrame, left_out: pd.DataFrame) -> Chart:
    def draw(axes: Any) -> None:
        (ax,) = axes
        ax.plot(table.observed[table.observed > 0], "o", color=style.GREY, label="observed")
        if len(left_out):
            ax.plot(
                left_out.age, left_out.catch, "o", c=style.GREY, fillstyle="none", label="left out"
            )
        ax.plot(table.fitted, "k-", label="fitted")
        style.log_scale(ax, "y")
        charts.label_x(ax, table.index, "Age")
        ax.set_ylabel("Catch")
        ax.legend()

    return Chart("The catch at each age, on a log scale, and the fitted decline.", draw)
