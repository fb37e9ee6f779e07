"""What does spawning cost? The rise in females' mortality after maturity."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
import pandas as pd
from scipy.special import expit

from ...files.counts import read_counts
from ...foundations import checks
from ...foundations.errors import InputError
from ...foundations.growth import GrowthCessation, GrowthCurve, VonBertalanffy
from ...foundations.spelling import option
from ...methods.mortality.schedule_classes import fit_schedule_to_classes
from ...methods.mortality.schedule_fit import ScheduleFit
from .. import charts
from ..finding import Files, Finding, Row, fit_table, varied
from ..options import Level
from .words import count, with_unit

READER = read_counts  # the question takes this reader's options too

QUARTERS = {"quarters": 1, "years": 4}


def spawning_cost(
    files: Files,
    *,
    by: Annotated[str | None, "length or age. By default age, or length if growth is given"] = None,
    step: Annotated[str, "The unit of time of every option: years or quarters"] = "years",
    age_unit: Annotated[str | None, "The file's unit of age, if it is not the step"] = None,
    m1: Annotated[float, "Natural mortality of males and immature females, per step"],
    f: Annotated[float | list[float], "Fishing mortality per step: one, or each age's from 1"],
    age_at_maturity: Annotated[float | None, "The age at which half the females are mature"] = None,
    length_at_maturity: Annotated[float | None, "Or that length, in cm"] = None,
    maturity_slope: Annotated[float | None, "The ogive's logistic slope, per step or cm"] = None,
    lag: Annotated[float, "Steps from maturity to the rise in mortality"] = 0.0,
    break_age: Annotated[float, "The age by which M has fallen from twice M1 to M1"] = 1.0,
    last_age: Annotated[int | None, "The last age of the model"] = None,
    growth: Annotated[
        dict[str, Any] | None, "Both sexes' growth in cm: linf, k and t0; or l0, rate, k and age50"
    ] = None,
    cv: Annotated[float, "The SD of length at age, over its mean"] = 0.1,
    tagging: Annotated[dict[Any, Any] | None, "Tagging estimates of M per step, by age"] = None,
    tagging_sd: Annotated[float, "The SE of the log of each"] = 0.3,
    level: Level = 0.95,
) -> Finding:
    """Estimate M2 - M1 from counts by length or age."""
    by = by or ("length" if growth else "age")
    checks.choice("by", by, ("length", "age"))
    for name, unit in {"step": step, "age_unit": age_unit or step}.items():
        checks.choice(name, unit, QUARTERS)
    if (age_at_maturity is None) == (length_at_maturity is None):
        raise InputError("Give one of age_at_maturity and length_at_maturity.")
    # Whole years are too coarse a step for an ogive, so the model runs in quarters.
    n = QUARTERS[step]
    curve = _curve(growth, n) if growth or by == "length" or length_at_maturity else None
    half = checks.number("maturity", age_at_maturity or length_at_maturity, positive=True)
    slope = maturity_slope or float(np.log(19) / (0.25 * half))
    if last_age is None and np.size(f) > 1:
        last_age = np.size(f)
    sample = _read(files, by, step, age_unit, last_age)
    if last_age is not None:
        checks.whole("last_age", last_age, 1)
    else:
        lifespan = min(2 / checks.number("m1", m1, positive=True), 100)
        last_age = int(np.ceil(max(lifespan, sample.oldest / n)))
    age = np.arange(1, checks.amount("ages", last_age * n, 2) + 1)
    fishing = checks.each("f", np.squeeze(f), last_age, "age", low=0)[(age // n - 1).clip(0)]
    tags = _tags(tagging or {}, age, n)

    def fit(later: float = 1.0, lag: float = lag, harder: float = 1.0) -> ScheduleFit:
        age_or_length = curve.length(age) if curve and length_at_maturity else age / n
        return fit_schedule_to_classes(
            sample.lower, females=sample.counts.females, males=sample.counts.males,
            width=sample.width, age=age, maturity=expit(slope * (age_or_length - half * later)),
            lag=round(n * lag), break_age=n * break_age, m1=m1 / n, f=harder * fishing / n,
            observed_m=tags, sd_log_m=tagging_sd, level=level,
            growth=curve if by == "length" else None, cv=cv if by == "length" else None,
        )  # fmt: skip

    changes: dict[str, dict[str, Any]] = {
        "Maturity comes 10% earlier": {"later": 0.9},
        "Maturity comes 10% later": {"later": 1.1},
        f"The lag is {lag + 1:g}": {"lag": lag + 1},
        "F is twice as high": {"harder": 2},
    }
    return replace(
        _describe(fit(), sample, by=by, step=step, lag=lag),
        settled={
            "maturity_slope": (slope, "default: 95% mature at a quarter more"),
            "last_age": (last_age, "default"),
        },
        variations=varied(lambda **change: n * fit(**change).difference.value, changes),
    )


@dataclass(frozen=True)
class Sample:
    """The classes that can be fitted, in cm or in quarters of age."""

    counts: pd.DataFrame
    lower: pd.Series[float]
    width: float
    oldest: float  # the end of the file's last class of age, or 0 for lengths
    notes: list[str]


def _read(files: Files, by: str, step: str, age_unit: str | None, last_age: int | None) -> Sample:
    counts = files.read(read_counts, by)
    kept = (counts.females + counts.males > 0).to_numpy(copy=True)
    notes = []
    if by == "age":
        quarters = QUARTERS[_unit_of_age(counts, step, age_unit, last_age)]
        lower = quarters * counts.age
        width = quarters * max(counts.age.diff().min(), 1)
        oldest = lower.max() + width
        is_too_young = (lower + width <= 1).to_numpy()
        if is_too_young.any():
            notes.append("Fish under one quarter old are younger than the model, and are left out.")
            kept &= ~is_too_young
    else:
        lower = counts.length
        width = counts.attrs["width"] or counts.length.diff().min()
        oldest = 0
    if by == "age" or counts.attrs["open_length"] is not None:
        notes.append("The last class is left out, as it may be a plus group.")
        kept[-1] = False
    return Sample(counts=counts[kept], lower=lower[kept], width=width, oldest=oldest, notes=notes)


def _describe(fit: ScheduleFit, sample: Sample, *, by: str, step: str, lag: float) -> Finding:
    n = QUARTERS[step]
    unit = f"per {step[:-1]}"
    cost = fit.difference.rescaled(n)
    middle = (sample.lower + sample.width / 2) / (n if by == "age" else 1)
    title = f"Age ({step})"
    if by == "length":
        title = "Length (cm)" if sample.counts.attrs["has_length_unit"] else "Length"
    table = fit_table(fit).set_axis(pd.Index(middle, name=title))
    opening = "These data do not show that mature females die faster or slower than males."
    if not cost.covers(0):
        opening = f"Mature females die {'faster' if cost.value > 0 else 'more slowly'} than males."
    estimates = {}
    if fit.m1 is not None and fit.m2 is not None:
        estimates["M1"] = Row(fit.m1.rescaled(n), unit, "m1")
        estimates["M2"] = Row(fit.m2.rescaled(n), unit, "m2")
    estimates["Difference in mortality, M2 - M1"] = Row(cost, unit, "difference")
    return Finding(
        answer=(
            f"{opening} Their natural mortality minus the males' is ",
            with_unit(cost, unit),
            ", if the sexes grow alike and are caught alike.",
        ),
        answer_quotes=["difference"],
        advice="Follow the cautions. Check maturity, the lag, growth and the unit of age. "
        "The model runs in quarters.",
        estimates=estimates,
        fit=charts.share_chart(table, "Proportion male", "the fitted schedule of mortality"),
        residuals=charts.residual_chart(table.residual),
        fitted=table,
        assumed=[
            "The sexes grow alike, and are fished and sampled alike, in a steady stock. If males "
            "grow larger, that passes for a cost of spawning.",
            "Maturity, the lag and growth are known. The interval allows total mortality to be "
            "wrong by a factor of 2, and the spread of length by 1.5.",
        ],
        key={"M2 - M1": cost},
        methods="The natural mortality schedule of Harley and Maunder (2003), in which females "
        f"move to a higher rate {lag:g} {step} after maturity, was fitted to "
        f"{count(table.animals.sum())} sexed fish in {len(table)} classes of {by}. "
        "Each class mixed the ages of a model that ran in quarters. "
        "The likelihood was quasi-binomial, and intervals are from its profile.",
        references=["harley2003"],
        notes=sample.notes,
    )


def _tags(tagging: dict[Any, Any], age: checks.Integers, n: int) -> checks.Floats:
    """Return M per quarter at each quarter of age that has an estimate."""
    tagged = checks.array("The ages in tagging", [*tagging])
    if outside := [each for each in tagged.tolist() if n * each not in age]:
        raise InputError(f"tagging has ages outside 1 to {age[-1] // n}: {outside}.")
    rates = checks.array("tagging", [*tagging.values()]) / n
    return np.asarray(pd.Series(rates, n * tagged).reindex(age), float)


def _curve(growth: dict[str, Any] | None, n: int) -> GrowthCurve:
    """Return length at age in quarters, given a curve whose unit is `n` of them."""
    keys = set(growth or {})
    if growth and {"linf", "k"} <= keys <= {"linf", "k", "t0"}:
        curve = VonBertalanffy(**growth)
        return replace(curve, k=curve.k / n, t0=curve.t0 * n)
    if growth and keys == {"l0", "rate", "k", "age50"}:
        fading = GrowthCessation(**growth)
        return replace(fading, rate=fading.rate / n, k=fading.k / n, age50=fading.age50 * n)
    raise InputError(
        f"Lengths need {option('growth', {'linf': ..., 'k': ...})}, with any t0; or l0, rate, k "
        "and age50. No species is assumed."
    )


def _unit_of_age(counts: pd.DataFrame, step: str, unit: str | None, last_age: int | None) -> str:
    seems = counts.attrs["age_unit"]
    if not seems and step == "quarters" and counts.age.max() <= (last_age or 40) / 2:
        seems = "years"
    if unit is None and seems and seems != step:
        raise InputError(
            f"The ages, which run to {counts.age.max():g}, look like {seems}, and the options are "
            f"in {step}. Set age_unit to 'years' or 'quarters'."
        )
    return unit or step
