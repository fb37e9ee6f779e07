"""How many are there? Two stages of a survey, and the catch between surveys."""

from __future__ import annotations

from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...files.columns import read_columns
from ...foundations.cautions import warned
from ...foundations.errors import InputError
from ...methods.abundance.catch_survey import CatchSurvey
from ...methods.abundance.catch_survey import catch_survey as fit_stages
from .. import charts, style
from ..finding import Chart, Files, Finding, varied
from ..options import CatchTime, Level
from .misfit import strays
from .words import with_unit

READER = read_columns  # the question takes this reader's options too


def catch_survey(
    files: Files,
    *,
    m: Annotated[float, "Natural mortality, per year"],
    catch_time: CatchTime = 0.5,
    recruit_catchability: Annotated[float, "In the survey, relative to the adults'"] = 1.0,
    level: Level = 0.95,
) -> Finding:
    """Estimate abundance by the Collie-Sissenwine model."""
    rows = files.read(read_columns, ["year", "recruits", "adults", "catch"]).sort_values("year")
    if (np.diff(rows.year) != 1).any():
        raise InputError("The file must have one row for each year, with no gaps.")
    rows = rows.set_index(rows.year.astype(int).rename("Year"))

    def fit(m: float = m, relative: float = recruit_catchability) -> CatchSurvey:
        return fit_stages(
            recruits=rows.recruits, adults=rows.adults, catch=rows.catch, m=m, level=level,
            catch_time=catch_time, recruit_catchability=relative,
        )  # fmt: skip

    best, stages = fit(), {"adults": 1.0, "recruits": recruit_catchability}
    years, last, table = best.by_year, rows.index[-1], rows[[*stages]].copy()
    for stage, relative in stages.items():
        table[f"{stage} fitted"] = years[stage] * best.catchability.value * relative
        table[f"{stage} residual"] = np.log(table[stage] / table[f"{stage} fitted"])
    warned(strays(table.filter(like="residual")))

    def draw(axes: Any, residuals: bool = False) -> None:
        for ax, stage in zip(axes, stages, strict=True):
            if residuals:
                ax.plot(table[f"{stage} residual"], "ko")
                style.guide(ax, y=0)
            else:
                ax.plot(table[stage], "o", color=style.GREY, label="observed")
                ax.plot(table[f"{stage} fitted"], "k-", label="fitted")
                ax.set_ylim(0)
                axes[0].legend()
            ax.set(title=stage.capitalize(), ylabel="Log residual" if residuals else "Survey index")
            charts.label_x(ax, table.index, "Year")

    changes = {
        f"M is {m / 2:g}": {"m": m / 2},
        f"M is {1.5 * m or 0.1:g}": {"m": 1.5 * m or 0.1},
        "Recruits are a quarter less catchable": {"relative": 0.75 * recruit_catchability},
        "Recruits are a quarter more catchable": {"relative": 1.25 * recruit_catchability},
    }
    unit = "as the catch"
    return Finding(
        answer=(
            f"At the survey of {last} there were about ",
            with_unit(best.final_adults, "adults"),
            f", in the unit of the catch. Fishing mortality in {last - 1} was about "
            f"{years.f.iloc[-2]:.2f}, if M is {m:g}.",
        ),
        advice="Follow the cautions. Check M, and the recruits' catchability.",
        estimates={
            f"Adults in {last}": (best.final_adults, unit),
            "Catchability of adults": (best.catchability, "index per adult"),
            f"F in {last - 1}": (years.f.iloc[-2], "a year"),
        },
        details={
            f"{name} in {year}": (value, "a year" if name == "F" else unit)
            for name, column in {"Adults": "adults", "Recruits": "recruits", "F": "f"}.items()
            for year, value in years[column].iloc[: -1 - (name == "F")].items()
        },
        fit=Chart("The survey's two indices, and the fitted model's.", draw, 2),
        residuals=Chart("Log residuals of the two indices.", partial(draw, residuals=True), 2),
        fitted=pd.concat([table, years.add_prefix("estimated ")], axis=1),
        assumed=[
            "Next year's adults are this year's adults and recruits, less deaths and the catch.",
            "The catch is exact and in numbers. Catchability is constant, and errors lognormal.",
        ],
        key={f"adults in {last}": best.final_adults},
        variations=varied(lambda **change: fit(**change).final_adults, changes),
        methods="Abundance was estimated by catch-survey analysis (Collie and Sissenwine 1983) of "
        f"{len(rows)} years, with all error in the indices, natural mortality fixed at {m:g} a "
        f"year, and recruits {recruit_catchability:g} times as catchable as adults. The interval "
        "for abundance is Fieller's.",
        references=["collie1983"],
    )
