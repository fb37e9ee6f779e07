"""Catch-survey analysis: abundance from two survey stages and the catch."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...foundations import arguments, checks, fitting, intervals, limits
from ...foundations.catch_timing import start_equivalent
from ...foundations.cautions import warned
from ...foundations.checks import Floats
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Estimate, Result

FLOOR = 1e-6  # of the mean index: below this, a trial's log prediction goes on in a line


@dataclass(frozen=True, repr=False)
class CatchSurvey(Result):
    """A Collie-Sissenwine fit. Abundance is in the unit of the catch.

    Attributes
    ----------
    catchability : Estimate
        The adult index per adult.
    final_adults : Estimate
        Adults at the last survey.
    sse : float
        The sum of squared log residuals.
    by_year : pandas.DataFrame
        Fitted ``adults``, between ``adults_lower`` and ``adults_upper``, ``recruits``, and
        ``f`` per year. The last two are NaN in the last year, which has no sequel.
    """

    catchability: Estimate
    final_adults: Estimate
    sse: float
    by_year: pd.DataFrame = field(repr=False)

    _labels = {"final_adults": "Adults at the last survey"}


@arguments.paired("adults", "recruits", "catch", steps=True)
def catch_survey(
    *,
    recruits: ArrayLike,
    adults: ArrayLike,
    catch: ArrayLike,
    m: float,
    catch_time: float | str = 0.5,
    recruit_catchability: float = 1.0,
    recruit_weight: float = 1.0,
    level: float = 0.95,
) -> CatchSurvey:
    """Fit the Collie-Sissenwine model, with all error in the survey indices.

    Next year's adults are this year's adults and recruits, less natural deaths and the
    catch. Assumes a constant catchability and lognormal errors, and that M, the catch and
    the recruits' relative catchability are known.

    Parameters
    ----------
    recruits, adults : array_like
        Positive survey indices at the start of consecutive years, oldest first. Series that
        are indexed by year are put in order, and a missing year is refused.
    catch : array_like
        Numbers caught in each year. The last year's catch and recruits are not used.
    m : float
        Natural mortality per year.
    catch_time : float or "spread"
        The share of the year gone when the catch is taken, or "spread" for an even catch.
    recruit_catchability : float
        The survey's catchability of recruits over that of adults.
    recruit_weight : float
        The weight of the recruits' squared residuals, against 1 for the adults'.
    level : float
        Confidence level.

    Returns
    -------
    CatchSurvey
        With Student's interval for the catchability, and Fieller's for the adults.

    Raises
    ------
    NotEstimable
        If the surveys show no effect of the catch.

    Notes
    -----
    On the Gulf of Maine shrimp of the R package fishmethods this reaches a sum of squares
    of 4.7481. That package stops early, at 4.8089.
    """
    old = checks.vector("adults", adults, positive=True)
    young = checks.vector("recruits", recruits, low=0, gaps=True)
    taken = checks.vector("catch", catch, low=0, gaps=True)
    checks.same_length(recruits=young, adults=old, catch=taken)
    if (years := len(old)) < 3:
        raise InputError("recruits, adults and catch must cover at least three years.")
    limits.within("years in a catch-survey analysis", years)
    young = checks.array("recruits", young[:-1], positive=True)
    taken = checks.array("catch", taken[:-1])
    m, level = checks.number("m", m, low=0), checks.level(level)
    relative = checks.number("recruit_catchability", recruit_catchability, positive=True)
    weight = checks.number("recruit_weight", recruit_weight, positive=True) ** 0.5
    if not taken.any():
        raise NotEstimable("Nothing was caught, so nothing sets the scale.")

    # The adult index is linear in its first value, the recruit indices and q.
    unit = np.r_[old[0], young, old.mean() / taken.mean()]
    model = np.zeros((years, years + 1))
    model[0, 0] = 1
    for year in range(1, years):
        model[year] = model[year - 1]
        model[year, year] += 1 / relative
        model[year, -1] -= taken[year - 1] * start_equivalent(m, catch_time)
        model[year] *= np.exp(-m)
    model *= unit

    def sizes(x: Floats) -> Floats:
        return np.append(np.exp(x[:-1]), x[-1])

    def residuals(x: Floats) -> Floats:
        fitted = model @ sizes(x) / old
        logs = np.log(np.maximum(fitted, FLOOR)) + np.minimum(fitted / FLOOR - 1, 0)
        return np.append(logs, weight * x[1:-1])

    def index_slopes(x: Floats) -> Floats:
        return np.asarray(model * np.append(np.exp(x[:-1]), 1))

    def jacobian(x: Floats) -> Floats:
        of_logs = index_slopes(x) / np.maximum(model @ sizes(x), FLOOR * old)[:, None]
        return np.vstack([of_logs, weight * np.eye(years + 1)[1:-1]])

    low, high = np.append(np.full(years, -20.0), 0), np.full(years + 1, 40.0)
    fit = fitting.minimise(
        residuals, [np.append(np.zeros(years), 0.01)], low, high, jacobian=jacobian
    )
    if fit.x[-1] == 0:
        raise NotEstimable(
            "The surveys fall no faster than M alone explains, so the catch has no visible "
            "effect and the stock could be of any size. M may be too high."
        )
    if not fit.converged:
        raise NotEstimable("The search did not converge.")

    df, index, q = years - 2, model @ sizes(fit.x), fit.x[-1] * unit[-1]
    slopes = np.vstack([index_slopes(fit.x), np.eye(years + 1)[-1] * unit[-1]])
    spread = slopes @ fit.covariance @ slopes.T * fit.sse / df
    variances = (np.diag(spread)[:-1], spread[:-1, -1], spread[-1, -1])
    lower, upper = intervals.fieller(index, q, variances, intervals.critical_value(level, df), 0)
    entering = np.append((sizes(fit.x) * unit)[1:-1] / relative, np.nan)
    by_year = pd.DataFrame(
        {
            "adults": index / q,
            "adults_lower": lower,
            "adults_upper": upper,
            "recruits": entering / q,
            "f": np.log((index + entering) / np.roll(index, -1)) - m,
        },
        adults.index if isinstance(adults, pd.Series) else None,
    )
    se = intervals.ratio_se(index, q, variances)[-1]
    unbounded = (
        "The catch's effect on the surveys might be chance, so abundance has no upper "
        "limit. Quote the lower limit alone, or add years with a different catch."
    )
    return CatchSurvey(
        intervals.wald(q, spread[-1, -1] ** 0.5, level, df, "Student's t").clipped(0),
        Estimate(index[-1] / q, se, lower[-1], upper[-1], level, "Fieller"),
        fit.sse,
        by_year,
        cautions=warned([unbounded] if np.isinf(upper[-1]) else []),
    )
