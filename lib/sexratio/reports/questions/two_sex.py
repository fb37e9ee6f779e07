"""How many females spawn, and how hard are they fished? A two-sex catch-at-age model."""

from __future__ import annotations

from contextlib import suppress
from functools import cache, partial
from typing import Annotated, Any

import numpy as np

from ...files.counts import read_counts
from ...foundations.cautions import quiet, warned
from ...foundations.errors import InputError
from ...foundations.estimate import Estimate
from ...foundations.growth import VonBertalanffy
from ...methods.assessment.two_sex.assessment import TwoSexAssessment, two_sex_assessment
from ...methods.assessment.two_sex.retrospective import Retrospective, retrospective
from ...methods.assessment.two_sex.samples import FLEETS
from .. import stock_charts, style
from ..finding import Chart, Files, Finding, Value, plain_notes
from ..options import Level
from ..yaml_file import require_known
from .stock_files import StockFiles
from .words import with_unit

READER = read_counts  # the question takes this reader's options too

Curve = list[float] | None
OTHER_FORM: dict[str, tuple[str, dict[str, Any]]] = {
    "constant": ("M differs only a year after females mature", {"mortality": "maturity", "lag": 1}),
    "maturity": ("M differs equally at all ages", {"mortality": "constant", "lag": 0}),
}
YEARLY = {
    "spawning_biomass": ("Spawning biomass", "as the catch"),
    "f": ("F", "a year"),
    "recruits": ("Recruits", "the catch's unit over the weights'"),
}


def two_sex(
    files: Files,
    *,
    m: Annotated[float | list[float], "Females' natural mortality per year: one, or each age's"],
    m_difference: Annotated[float | None, "Male minus female M, if known; 0 for one M"] = None,
    mortality: Annotated[
        str, "Where the sexes' M differs: 'constant' over age, or in females after 'maturity'"
    ] = "constant",
    lag: Annotated[float, "Years from maturity to that change in M"] = 0.0,
    catchability: Annotated[float | None, "The index over the biomass selected, if known"] = None,
    index_cv: Annotated[float | None, "One CV for the index, in place of its column"] = None,
    sample_size: Annotated[
        float | dict[str, Any] | None,
        "Independent fish that a year's ages are worth, if not their count: one, or catch=50",
    ] = None,
    sources: Annotated[
        dict[str, Any] | None, "What the column 'source' means, such as trawl=catch"
    ] = None,
    female_growth: Annotated[Curve, "With lengths: Linf in cm, k per year, and any t0"] = None,
    male_growth: Annotated[Curve, "The same for males"] = None,
    cv: Annotated[float | None, "With lengths: the SD of length at age over its mean"] = None,
    lengths_from: Annotated[str | None, "With lengths: 'catch', the default, or 'survey'"] = None,
    timing: Annotated[float, "The share of the year gone at the survey"] = 0.5,
    spawning_time: Annotated[float, "The share of the year gone at spawning"] = 0.0,
    spawning_share: Annotated[float, "The share of spawning that the reference F leaves"] = 0.4,
    recruitment_sd: Annotated[float, "SD of log recruitment"] = 0.6,
    sheets: Annotated[
        dict[str, Any] | None, "The other files' worksheets, such as years=Catch biology=Bio"
    ] = None,
    level: Level = 0.95,
) -> Finding:
    """Estimate spawning biomass, F and the sexes' difference in M."""
    stock = StockFiles(files, sheets or {}, sources or {})
    if isinstance(sample_size, dict):
        for fleet in sample_size:
            require_known(fleet, FLEETS, "source", "sample_size")
        sample_size = dict.fromkeys(FLEETS) | sample_size
    given = stock.years(index_cv) | stock.biology()
    given |= stock.ages(given["maturity"].index) | dict(
        m_female=np.squeeze(m), m_difference=m_difference, mortality=mortality, lag=lag,
        catchability=catchability, sample_size=sample_size, timing=timing, level=level,
        spawning_time=spawning_time, spawning_share=spawning_share, recruitment_sd=recruitment_sd,
    )  # fmt: skip
    if has_lengths := "lengths_file" in files.paths:
        if not (female_growth and male_growth and cv):
            raise InputError("A file of lengths needs female_growth, male_growth, cv.")
        given |= stock.lengths(lengths_from) | {"cv": cv}
        given["growth"] = _growth(female_growth, male_growth)
    elif female_growth or male_growth or cv or lengths_from:
        raise InputError(
            "Growth, cv and lengths_from are for sexed lengths, so this needs lengths_file."
        )
    best = two_sex_assessment(**given)
    years, samples = best.by_year.index, list(best.residuals["sample"].unique())
    spare = min(5, len(years) - 8, best.by_year["index"].count() - 5)
    earlier = retrospective(best, years=spare) if spare > 0 else None
    reference = f"F{spawning_share:.0%}"

    @cache
    def refit(label: str) -> TwoSexAssessment:
        with quiet():
            return two_sex_assessment(**given | changes[label])

    def variation(label: str) -> list[Value | str]:
        return [*_key(refit(label), reference).values()]

    creep = 1.02 ** (given["index"].index.to_numpy() - years[0])
    changes: dict[str, dict[str, Any]] = {
        "M is a quarter lower": {"m_female": 0.75 * given["m_female"]},
        "M is a quarter higher": {"m_female": 1.25 * given["m_female"]},
        "The survey got 2% more efficient each year": {"index": given["index"] / creep},
        "The index counts four times as much": {"index_cv": given["index_cv"] / 2},
    }
    if best.m_difference.value:
        changes["Both sexes have the females' M"] = {"m_difference": 0}
    if best.m_difference.method != "assumed":
        label, other = OTHER_FORM[mortality]
        changes[label] = other
        with suppress(InputError):  # no female matures in time
            warned(_better_form(best, refit(label), other["mortality"]))
    if has_lengths and female_growth and male_growth:
        longer = _growth(female_growth, [1.03 * male_growth[0], *male_growth[1:]])
        changes["Males are 3% longer"] = {"growth": longer}
    estimates: dict[str, tuple[Value, str]] = {
        f"Spawning biomass in {years[-1]}": (best.spawning_biomass, "as the catch"),
        f"F in {years[-1]}": (best.f, "a year"),
        "Male M less female M": (best.m_difference, "a year"),
        "Catchability": (best.catchability, "index over biomass"),
    }
    pressure = ""
    if best.f_reference and best.f_over_reference:
        estimates[reference] = best.f_reference, "a year"
        estimates[f"F over {reference}"] = best.f_over_reference, ""
        pressure = f" Fishing mortality over {reference} was {best.f_over_reference}."
    if earlier:
        estimates["Mohn's rho"] = earlier.rho, "share of spawning biomass"
    return Finding(
        answer=(
            f"In {years[-1]} the spawning biomass of females was ",
            str(best.spawning_biomass),
            f", in the unit of the catch.{pressure}{_about_m(best.m_difference, mortality)}",
        ),
        advice="Follow the cautions, and look for runs in the residuals.",
        estimates=estimates,
        details=_yearly(best, level),
        fit=Chart(
            "The stock's history with its intervals, then the index and the samples summed over "
            "the years (points) with their fit (lines)."
            + " In the last panel, each point ends a refit without later years." * bool(earlier),
            partial(_draw_fit, best, samples, earlier, level), 4 + len(samples) + bool(earlier),
        ),
        residuals=Chart(
            "Pearson residuals: dark where there are more fish or more females than fitted, and "
            "open where fewer. A row, column or diagonal of one kind shows a wrong model.",
            partial(_draw_residuals, best, samples), 1 + len(samples),
        ),
        fitted=best.residuals,
        assumed=[
            "Both sexes are wholly within the gears' reach once they are old. A sex that moves "
            "out of reach is taken for dead, and the fit seldom shows it.",
            "The aged fish stand for the whole catch or survey. Fish that were chosen by length "
            "or by sex must first be raised to it, and then need sample_size.",
            "The catch, the ages and the females' M are exact. No interval counts their errors.",
            "Recruits are half female, and vary about one mean. Catchability and selectivity are "
            "the same in all years, and selectivity never falls with age.",
        ],
        key=_key(best, reference),
        variations={label: partial(variation, label) for label in changes},
        methods=f"The numbers of each sex and age in {years[0]} to {years[-1]} were estimated "
        "with a statistical catch-at-age model, fitted by penalised likelihood to the catch, a "
        f"lognormal index and multinomial samples ({', '.join(samples)}). "
        + "The sex ratio thus enters the assessment itself, as Harley and Maunder (2003) and "
        "Cerviño (2014) proposed. " * any("sex" in sample for sample in samples)
        + "Intervals are by the delta method, widened for each source's overdispersion.",
        references=["harley2003", "cervino2014"],
        notes=[
            "Every year is in results.csv.", *stock.notes, *plain_notes(best),
            f"Dispersions: {'; '.join(f'{k} {v:.1f}' for k, v in best.dispersion.items())}.",
        ],
    )  # fmt: skip


def _better_form(best: TwoSexAssessment, rival: TwoSexAssessment, form: str) -> list[str]:
    """A wrong form can pass every test of the residuals, and still lose to the right one."""
    gain = (best.deviance - rival.deviance) / max(1, *rival.dispersion.values())
    caution = (
        f"The data fit mortality={form!r} better, by {gain:.0f} in deviance, and the "
        "form of the difference in M moves the stock's size. Use that form."
    )
    return [caution] * (gain > 4)


def _growth(female: list[float], male: list[float]) -> dict[str, VonBertalanffy]:
    if not {len(female), len(male)} <= {2, 3}:
        raise InputError("female_growth and male_growth are each Linf, k and any t0.")
    return {"female": VonBertalanffy(*female), "male": VonBertalanffy(*male)}


def _key(fit: TwoSexAssessment, reference: str) -> dict[str, Value | str]:
    return {
        f"spawning biomass in {fit.by_year.index[-1]}": fit.spawning_biomass,
        f"F over {reference}": fit.f_over_reference or "none",
        "male M less female M": fit.m_difference,
    }


def _about_m(difference: Estimate, mortality: str) -> str:
    if difference.method == "assumed":
        return ""
    females = "mature females" if mortality == "maturity" else "females"
    return (
        f" If neither sex is out of the gear's reach, natural mortality in males less that in "
        f"{females} is {with_unit(difference, 'a year')}."
    )


def _yearly(fit: TwoSexAssessment, level: float) -> dict[str, tuple[Value, str]]:
    return {
        f"{title} in {year}": (
            Estimate(
                row[name], np.nan, row[f"{name}_lower"], row[f"{name}_upper"], level, "delta method"
            ),
            unit,
        )
        for name, (title, unit) in YEARLY.items()
        for year, row in fit.by_year.iloc[: None if name == "recruits" else -1].iterrows()
    }


def _draw_fit(
    fit: TwoSexAssessment,
    samples: list[str],
    earlier: Retrospective | None,
    level: float,
    axes: Any,
) -> None:
    titles = ["Spawning biomass", "F per year, and its reference", "Recruits"]
    for ax, column, title in zip(axes, YEARLY, titles, strict=False):
        stock_charts.history(ax, fit, column, title)
    if fit.f_reference:
        style.guide(axes[1], y=fit.f_reference.value)
        axes[1].set_ylim(top=max(axes[1].get_ylim()[1], 1.1 * fit.f_reference.value))
    stock_charts.index(axes[3], fit)
    for ax, sample in zip(axes[4:], samples, strict=False):
        stock_charts.over_all_years(ax, fit, sample, level)
    if earlier:
        stock_charts.revisions(axes[-1], earlier, "Spawning biomass, refitted")


def _draw_residuals(fit: TwoSexAssessment, samples: list[str], axes: Any) -> None:
    stock_charts.index_residuals(axes[0], fit)
    for ax, sample in zip(axes[1:], samples, strict=True):
        stock_charts.bubbles(ax, fit, sample)
