"""Total mortality from the decline of catch with age."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ...foundations import arguments, checks, intervals
from ...foundations.cautions import warned
from ...foundations.checks import Flags, Floats
from ...foundations.errors import DataWarning, InputError, NotEstimable
from ...foundations.estimate import Estimate, Result
from .catch_curve_ends import doubt_the_ends


@dataclass(frozen=True, repr=False)
class CatchCurve(Result):
    """Total mortality.

    Attributes
    ----------
    z : Estimate
        Per unit of age.
    survival : Estimate
        The share that survives one unit of age.
    """

    z: Estimate
    survival: Estimate


@arguments.paired("catch", along="age")
def catch_curve(
    age: ArrayLike, catch: ArrayLike, method: str = "regression", *, level: float = 0.95
) -> CatchCurve:
    """Estimate Z from catches at fully recruited ages.

    Assumes constant mortality and catchability over the ages given, so leave out the
    young ages yourself. For one year's ages it also assumes no trend in recruitment.

    Parameters
    ----------
    age : array_like
        Ages, or the years in which one group of cohorts was surveyed. A last age
        written like "7+" is a plus group, which the regressions leave out.
    catch : array_like
        Counts, or for the regressions catch rates. A zero has no logarithm, so the
        regressions leave it out and note that. Chapman-Robson uses it.
    method : {"regression", "weighted", "chapman-robson"}
        A line through log catch; the same, weighted by its own fitted catches, which
        suits counts; or Chapman and Robson's estimator with its bias correction and an
        allowance for overdispersion. That needs every age from the first up.
    level : float
        Confidence level.

    Returns
    -------
    CatchCurve

    Warns
    -----
    FitWarning
        If catches rise with age. The regressions then return a negative Z.
    DataWarning
        If the first ages look partly recruited, or the last looks like a plus group.

    Raises
    ------
    NotEstimable
        If under two ages have a catch, or if catches rise and the method is
        Chapman-Robson, which cannot give a negative Z.

    Notes
    -----
    Matches the example of Miranda and Bettoli (2007), as the R package FSA quotes it:
    Z of 0.511222 by regression and 0.544241 by Chapman-Robson.
    """
    checks.choice("method", method, ("regression", "weighted", "chapman-robson"))
    ages, is_plus = _ages(age)
    fish = checks.vector("catch", catch, low=0)
    checks.same_length(age=ages, catch=fish)
    checks.distinct("age", ages)
    if is_plus.any() and method == "chapman-robson":
        raise InputError(
            "Chapman-Robson needs the age of every fish, which a plus group hides. "
            "Use method='weighted'."
        )
    notes = tuple(f"Left out the plus group, {each:g}+." for each in ages[is_plus])
    ages, fish = ages[~is_plus], fish[~is_plus]
    if len(ages) < 2:
        raise InputError("age must hold at least two ages.")
    if np.count_nonzero(fish) < 2:
        raise NotEstimable("Fewer than two ages have any catch.")
    order, level = np.argsort(ages), checks.level(level)
    if method == "chapman-robson":
        curve = _chapman_robson(ages[order] - ages.min(), fish[order], level)
    else:
        curve = _regression(ages, fish, method == "weighted", level)
    doubts = doubt_the_ends(ages[order], fish[order]) if curve.z.value > 0 else []
    return replace(
        curve, notes=notes + curve.notes, cautions=warned(doubts, DataWarning) + curve.cautions
    )


def _ages(age: ArrayLike) -> tuple[Floats, Flags]:
    """Return the ages, and which one is labelled as a plus group."""
    labels = np.array(age, dtype=object)
    is_plus = np.array([str(each).strip().endswith("+") for each in labels.flat], bool)
    if not is_plus.any():
        return checks.vector("age", age), is_plus
    ages = checks.vector("age", [str(each).strip(" +") for each in labels])
    if is_plus.all():  # as in fresh water, where every age is written so
        return ages, ~is_plus
    if (ages[is_plus] < ages.max()).any():
        raise InputError("Only the oldest age can be a plus group.")
    return ages, is_plus


def _regression(age: Floats, catch: Floats, weighted: bool, level: float) -> CatchCurve:
    notes: list[str] = []
    cautions: list[str] = []
    if not catch.all():
        empty = checks.listing(f"{each:g}" for each in age[catch == 0])
        # Weighting all but ignores the sparse ages, so there the bias is slight.
        (notes if weighted else cautions).append(
            f"Left out the zero catch at age {empty}, which tends to lower Z. "
            "For counts, method='chapman-robson' keeps it."
        )
    age, log_catch = age[catch > 0], np.log(catch[catch > 0])
    slope, variance = _line(age, log_catch, _settled_slope(age, log_catch) if weighted else 0)
    if df := len(age) - 2:
        z = intervals.wald(-slope, np.sqrt(variance / df), level, df, "Student's t")
    else:
        z = Estimate(-slope, np.inf, -np.inf, np.inf, level, "two points")
        cautions.append("Two ages cannot show the scatter, so Z has no interval. Add ages.")
    if z.value < -1e-12:
        cautions.append("Catches rise with age, so Z is negative. Are these ages fully recruited?")
    survival = np.exp(-z.value)
    return CatchCurve(
        z, _survival(z, survival, survival * z.se), notes=tuple(notes), cautions=warned(cautions)
    )


def _line(age: Floats, log_catch: Floats, trend: float) -> tuple[float, float]:
    """Return the slope and its scatter, weighted by catches whose logs have this trend."""
    weight = np.exp(trend * (age - age.mean()))  # a count's log has a variance of 1 over its mean
    offset = age - np.average(age, weights=weight)
    slope = float((weight * offset) @ log_catch / (weight @ offset**2))
    residuals = log_catch - np.average(log_catch, weights=weight) - slope * offset
    return slope, weight @ residuals**2 / (weight @ offset**2)


def _settled_slope(age: Floats, log_catch: Floats) -> float:
    """Find the slope that its own weights give back."""

    def change(slope: float) -> float:
        return _line(age, log_catch, slope)[0] - slope

    slope = 0.0
    for _ in range(50):
        step = change(slope)
        if step * change(slope + step) < 0:  # on a humped curve it would swing for ever
            return float(brentq(change, slope, slope + step))
        slope += step
    return slope


def _chapman_robson(age: Floats, catch: Floats, level: float) -> CatchCurve:
    if (catch % 1).any():
        raise InputError(
            "Chapman-Robson needs counts of fish, but catch has fractions, like a catch rate. "
            "Use method='regression'."
        )
    if not np.allclose(np.diff(age), 1):
        raise InputError("Chapman-Robson needs consecutive ages. Give an empty age a catch of 0.")
    n, total_age = catch.sum(), catch @ age
    if total_age / n > age.mean():
        raise NotEstimable(
            "Catches rise with age, and Chapman-Robson cannot give a negative Z. "
            "Use method='regression' to see it."
        )
    s = total_age / (n + total_age - 1)
    se = np.sqrt(s * (s - (total_age - 1) / max(n + total_age - 2, 1)))
    z = -np.log(s) - (n - 1) * (n - 2) / (n * (total_age + 1) * (n + total_age - 1))

    expected = n * (1 - s) * s**age
    full = expected >= 1
    df = int(full.sum()) - 2
    dispersion = float(((catch - expected)[full] ** 2 / expected[full]).sum() / df) if df > 0 else 1
    z_se, inflation = (1 - s) / np.sqrt(n * s), max(dispersion, 1) ** 0.5
    half = z_se * intervals.widened_critical_value(level, dispersion, df)
    estimate = Estimate(z, z_se * inflation, max(z - half, 0), z + half, level, "Chapman-Robson")
    beyond = s ** len(age)
    cut = (
        f"The fit puts {beyond:.1%} of fish past the last age. If any were, Z is too high: "
        "add their ages, or use method='weighted'."
    )
    bias = len(age) * beyond / (1 - beyond) * (1 - s) ** 2 / s
    return CatchCurve(
        estimate,
        _survival(estimate, s, se * inflation),
        notes=(cut,) if beyond > 0.01 else (),
        cautions=warned([cut] if bias > min(half, z / 10) else []),
    )


def _survival(z: Estimate, value: float, se: float) -> Estimate:
    return Estimate(value, se, np.exp(-z.upper), np.exp(-z.lower), z.level, z.method)
