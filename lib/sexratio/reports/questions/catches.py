"""Three questions of a short series of catches: a season's rate, a catch curve, two stages."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...files.columns import read_columns
from ...files.counts import read_counts
from ...foundations import intervals
from ...foundations.errors import InputError, warned
from ...foundations.estimate import Estimate
from ...methods.abundance.catch_survey import CatchSurvey
from ...methods.abundance.catch_survey import catch_survey as fit_stages
from ...methods.abundance.season import SeasonExploitation, season_exploitation
from ...methods.mortality.catch_curve import CatchCurve
from ...methods.mortality.catch_curve import catch_curve as fit_curve
from .. import charts, style
from ..finding import Chart, Files, Finding, plain_notes, short, varied
from ..options import Level
from .abundance import CatchTime
from .misfit import strays
from .words import as_percent, count, with_unit

CURVES = {
    "regression": "a regression of log catch on age",
    "weighted": "a regression of log catch on age, weighted by its own fitted catches",
    "chapman-robson": "Chapman and Robson's estimator, corrected for bias and overdispersion",
}


def exploitation(files: Files, *, level: Level = 0.95) -> Finding:
    """Estimate the share of one class that a season took."""
    titles = files.options.get("columns", {})
    rows = files.read(read_columns, ["exploited", "reference", *["catch"] * ("catch" in titles)])
    kept, spared = (titles.get(name) or f"{name} animals" for name in ("exploited", "reference"))

    def fit(drift: float = 1.0) -> SeasonExploitation:
        return season_exploitation(
            exploited=rows.exploited / drift ** np.linspace(0, 1, len(rows)),
            reference=rows.reference, catch=rows.get("catch", rows.exploited), level=level,
        )  # fmt: skip

    best, seen = fit(), rows.exploited + rows.reference
    rate, days = best.exploitation_rate, best.by_sample[seen > 0]
    table = charts.shares(
        days.catch_so_far, rows.exploited[seen > 0], seen[seen > 0], days.fitted, level
    ).rename_axis("Share of the season's catch taken so far")
    return Finding(
        answer=(
            "Between the first sample and the last, fishing took ",
            as_percent(rate),
            f" of the {kept}, if they stayed as easy to catch as the {spared}.",
        ),
        advice="Follow the cautions, and check that the rows are in time order.",
        estimates={
            f"Exploitation rate of {kept}": (rate, "share"),
            f"Starting odds of {kept} to {spared}": (best.starting_odds, "ratio"),
            "Dispersion": (best.dispersion, ""),
        },
        fit=charts.share_chart(table, f"Share of {short(kept)}", "the fitted fall"),
        residuals=charts.residual_chart(table.residual),
        fitted=table,
        assumed=[
            f"The population is closed, and the {spared} go back unharmed.",
            "The classes' relative catchability holds all season. No fit can show a drift in it.",
            "The rows are in time order"
            + ("." if "catch" in rows else ", and the samples are a steady share of the catch."),
        ],
        key={"exploitation rate": rate},
        variations={
            f"The {kept} end 20% {how} to catch": partial(
                lambda d: [fit(d).exploitation_rate], drift
            )
            for how, drift in {"easier": 1.2, "harder": 0.8}.items()
        },
        methods=f"The exploitation rate was estimated from the fall in the odds of {kept} to "
        f"{spared} with the cumulative catch, after Claytor and Allard (2003), in {len(days)} "
        f"samples of {count(seen.sum())} animals in all. The likelihood was quasi-binomial, and "
        "the interval is from its profile.",
        references=["claytor2003"],
    )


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


def _no_surer_than_the_counts(fit: CatchCurve, expected: "pd.Series[float]") -> CatchCurve:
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
