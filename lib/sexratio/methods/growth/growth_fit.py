"""Growth and mortality after maturity, from the sex ratio at length."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...foundations import arguments, checks, fitting
from ...foundations.cautions import warned
from ...foundations.checks import Floats
from ...foundations.errors import DataWarning, InputError
from ...foundations.estimate import Estimate, Result
from ...foundations.printing import plain
from . import doubts
from .growth_problem import Bounds, GrowthProblem
from .length_sample import Classes
from .length_stock import SEXES, LengthStock

CONFOUNDED = 0.95  # estimates more correlated than this are reported as inseparable


@dataclass(frozen=True, repr=False)
class GrowthFit(Result):
    """Parameters fitted to a sex ratio at length.

    Attributes
    ----------
    estimates : dict of str to Estimate
        By name. Lengths are in the stock's unit, and rates per year.
    score : float
        The binomial deviance, or the sum of squares.
    dispersion : float or None
        Pearson's, over the classes that expect at least one fish of each sex.
        None for least squares.
    on_bound : tuple of str
        Parameters that ended on a bound, and so are not optima.
    confounded : tuple of (str, str)
        Pairs that the data cannot tell apart: their estimates correlate beyond 0.95.
    converged : bool
        Whether the best search finished.
    stock : LengthStock
        The stock with the estimates in it.
    by_length : pandas.DataFrame
        The ``observed`` and ``fitted`` proportion female, by each class's lower edge.
    length_at_age : dict of str to Estimate or float
        Each sex's mean length at the ``age`` asked for: a plain number if it was not fitted.
        Unlike that of `infer_length_at_age`, the interval counts sampling alone.
    uncertain : dict of str to float
        The best values of the parameters that were given as uncertain.
    """

    estimates: dict[str, Estimate]
    score: float
    dispersion: float | None
    on_bound: tuple[str, ...] = field(repr=False)
    confounded: tuple[tuple[str, str], ...] = field(repr=False)
    converged: bool = field(repr=False)
    stock: LengthStock = field(repr=False)
    by_length: pd.DataFrame = field(repr=False)
    length_at_age: dict[str, Estimate | float] = field(default_factory=dict)
    uncertain: dict[str, float] = field(default_factory=dict)

    _labels = {"length_at_age": "{} length at that age"}


@arguments.paired("females", "males", "proportion_female", "width", along="length")
def fit_growth(
    length: ArrayLike,
    *,
    females: ArrayLike | None = None,
    males: ArrayLike | None = None,
    proportion_female: ArrayLike | None = None,
    stock: LengthStock,
    f: float,
    estimate: Sequence[str] = ("male.linf",),
    method: str = "likelihood",
    width: ArrayLike | None = None,
    bounds: Bounds | None = None,
    missexed: float | None = None,
    starts: int = 3,
    level: float = 0.95,
    age: float | None = None,
    uncertain: Bounds | None = None,
) -> GrowthFit:
    """Fit life history after maturity to the sex ratio at length (Cerviño 2014).

    Assumes an `equilibrium` at a known F, and that everything not estimated is as in
    `stock`. Only the sex given the length is used, so the sample may be stratified by
    length. The intervals take no account of errors in those assumptions, and on real stocks
    they miss more often than not. `infer_length_at_age` has an interval that holds.

    Parameters
    ----------
    length : array_like
        Each class's lower edge, in the stock's unit.
    females, males : array_like
        Fish in each class. Empty classes are skipped.
    proportion_female : array_like, optional
        In place of the counts, for least squares only. NaN marks an empty class.
    stock : LengthStock
        The fixed parameters, and the first start for the others.
    f : float
        Fishing mortality per year on fully selected fish.
    estimate : sequence of str
        Any of ``{male,female}.{linf,k,m,length_at_maturity,avoidance}``, the baseline
        ``ratio_at_recruitment``, ``f`` and ``cv``; or none.
    method : {"likelihood", "least-squares"}
        The binomial likelihood gives profile intervals that allow for overdispersion.
        The paper's unweighted least squares (its equation 8) gives sandwich intervals.
    width : array_like, optional
        One class width, or one for each. By default each class reaches the next.
    bounds : mapping of str to (float, float), optional
        Replaces the defaults, which are the paper's: maturity cannot raise ``linf`` or
        ``k``, nor lower ``m``. Their other ends are 0.1, 0.05 and 10 times the immature
        values. Maturity lies within 0.1 to 0.95 of the immature ``linf``. The baseline is 0.1
        to 10, ``f`` up to ten times ``m``, and ``cv`` 0.03 to 0.25.
    missexed : float, optional
        The share of fish given the wrong sex: by default 0.001 for the likelihood,
        so that no one fish is impossible, and 0 for least squares.
    starts : int
        Searches: one from the stock's values, and the rest from the best of a scatter
        of points within the bounds. The best result is kept.
    level : float
        Confidence level.
    age : float, optional
        Also report each sex's mean length at this age.
    uncertain : mapping of str to (float, float), optional
        Parameters, named as in `estimate`, that are known only to lie within limits, such as
        ``{"cv": (0.05, 0.15)}``. They are fitted too, so the intervals allow for them. They get
        no interval, and may end on a limit without a caution.

    Returns
    -------
    GrowthFit

    Warns
    -----
    FitWarning
        For a poor fit, a bound, a ridge, or a Linf below the length at maturity.
    DataWarning
        If the fish are of another size than the stock's, or look drawn by sex quotas.
    """
    checks.choice("method", method, ("likelihood", "least-squares"))
    likelihood, level = method == "likelihood", checks.level(level)
    counts = _counts(females, males, proportion_female, likelihood)
    sample = Classes(length, *counts, width, stock.edges)
    if missexed is None:
        missexed = 0.001 if likelihood else 0.0
    wanted = [estimate] if isinstance(estimate, str) else list(estimate)
    names = [*wanted, *(uncertain or {})]
    problem = GrowthProblem(sample, stock, f, missexed, {**(bounds or {}), **(uncertain or {})})
    fit = problem.solve(names, starts, likelihood)
    fitted = problem.proportion(names, fit.x)

    dispersion = None
    if likelihood:
        dispersion, df = fitting.binomial_dispersion(
            sample.females, sample.males, fitted, len(names)
        )
        found = [fit.profile(i, level, dispersion, df) for i in range(len(wanted))]
    else:
        found = [
            _within(fit.sandwich(row, level), *problem.bounds[name])
            for name, row in zip(wanted, np.eye(len(names)), strict=False)
        ]
    estimates = dict(zip(wanted, found, strict=True))
    on_bound = tuple(name for name, stuck in zip(wanted, fit.on_bound, strict=False) if stuck)
    spread = np.sqrt(np.diag(fit.covariance))
    confounded = tuple(
        (names[i], names[j])
        for i, j in combinations(range(len(wanted)), 2)
        if abs(fit.covariance[i, j]) > CONFOUNDED * spread[i] * spread[j]
    )
    cautions = _cautions(estimates, on_bound, confounded)
    cautions += [] if fit.converged else ["The search did not converge. Raise starts."]
    result = problem.stock_at(names, fit.x)
    cautions += _stunted(result, names)
    if proportion_female is None:
        cautions = doubts.about_fit(sample, fitted, len(names)) + cautions
    lengths = {} if age is None else _length_at_age(problem, names, fit, age, level)
    observed = sample.females / (sample.females + sample.males)
    suspect = stock.doubts() + doubts.about_size(sample, stock) + doubts.about_quotas(sample)
    suspect += arguments.fractional(females=females, males=males) if likelihood else []
    return GrowthFit(
        estimates,
        fit.sse,
        dispersion,
        on_bound,
        confounded,
        fit.converged,
        result,
        pd.DataFrame(
            {"observed": observed, "fitted": fitted}, pd.Index(sample.lower, name="length")
        ),
        lengths,
        dict(zip(names[len(wanted) :], fit.x[len(wanted) :].tolist(), strict=True)),
        notes=tuple(sample.notes),
        cautions=warned(suspect, DataWarning) + warned(cautions),
    )


def _length_at_age(
    problem: GrowthProblem, names: list[str], fit: fitting.Fit, age: float, level: float
) -> dict[str, Estimate | float]:
    """Return each sex's length, with a sandwich interval on its linear approximation."""
    age = checks.number("age", age, positive=True)

    def lengths(values: Floats) -> Floats:
        stock = problem.stock_at(names, values)
        return np.array([stock.mean_length(getattr(stock, sex), age) for sex in SEXES])

    found = lengths(fit.x)
    nudges = 1e-5 * (fit.high - fit.low) * np.where(fit.x < fit.high, 1, -1)
    slopes = np.reshape(
        [(lengths(fit.x + step) - found) / step.sum() for step in np.diag(nudges)], (-1, 2)
    )
    return {
        sex: fit.sandwich(slope, level).rescaled(shift=value - slope @ fit.x).clipped(0)
        if slope.any() or any(name.startswith(sex) for name in names)
        else float(value)
        for sex, value, slope in zip(SEXES, found, slopes.T, strict=True)
    }


def _stunted(stock: LengthStock, names: list[str]) -> list[str]:
    return [
        f"{sex.capitalize()} Linf is below the length at maturity, where growth has stopped and "
        "every value fits alike. Check that length at maturity."
        for sex in SEXES
        if f"{sex}.linf" in names
        and getattr(stock, sex).linf <= getattr(stock, sex).length_at_maturity * 1.01
    ]


def _counts(
    females: ArrayLike | None,
    males: ArrayLike | None,
    proportion: ArrayLike | None,
    likelihood: bool,
) -> tuple[ArrayLike, ArrayLike]:
    if proportion is None and females is not None and males is not None:
        return females, males
    if proportion is None or females is not None or males is not None:
        raise InputError("Give either females and males, or proportion_female.")
    if likelihood:
        raise InputError("A likelihood needs counts. For proportions, use method='least-squares'.")
    share = checks.vector("proportion_female", proportion, low=0, high=1, gaps=True)
    return np.nan_to_num(share), np.nan_to_num(1 - share)


def _within(estimate: Estimate, low: float, high: float) -> Estimate:
    bounded = estimate.lower <= low or estimate.upper >= high
    return replace(estimate.clipped(low, high), bounded=bool(bounded))


def _cautions(
    estimates: Mapping[str, Estimate],
    on_bound: Sequence[str],
    confounded: Sequence[tuple[str, str]],
) -> list[str]:
    cut_short = [n for n, each in estimates.items() if each.bounded and n not in on_bound]
    findings = {
        "On a bound, so not an optimum: {}. Check the stock, or widen bounds.": on_bound,
        "The interval is cut short by a bound: {}. Estimate fewer parameters, or sex "
        "more fish.": cut_short,
        "The data cannot tell apart: {}. Fix one of them from other knowledge.": [
            " and ".join(map(plain, pair)) for pair in confounded
        ],
    }
    return [text.format("; ".join(map(plain, names))) for text, names in findings.items() if names]
