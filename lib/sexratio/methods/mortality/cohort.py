"""The difference in mortality between the sexes, from a cohort's changing ratio."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...foundations import arguments, checks, intervals, limits, logistic
from ...foundations.cautions import warned
from ...foundations.checks import Floats, Seed
from ...foundations.errors import DataWarning, InputError, NotEstimable
from ...foundations.estimate import Estimate, Result


@dataclass(frozen=True, repr=False)
class CohortMortality(Result):
    """A line through log females per male.

    Attributes
    ----------
    difference : Estimate
        The slope, Zm - Zf, per unit of time.
    dispersion : float
        Pearson's statistic over its degrees of freedom: 1 for binomial samples.
    binomial_se : float
        The slope's SE if the dispersion were 1.
    intercept : float
        Log females per male at time zero.
    """

    difference: Estimate
    dispersion: float
    binomial_se: float
    intercept: float = field(repr=False)

    _labels = {"difference": "Zm - Zf"}

    def ratio(self, time: ArrayLike) -> Floats:
        """Return the fitted females per male at these times."""
        elapsed = checks.array("time", checks.as_years(time))
        return np.exp(self.intercept + self.difference.value * elapsed)


@arguments.paired("females", "males", along="time")
@arguments.counts("females", "males")
def cohort_mortality(
    time: ArrayLike,
    *,
    females: ArrayLike,
    males: ArrayLike,
    overdispersion: bool = True,
    level: float = 0.95,
) -> CohortMortality:
    """Estimate Zm - Zf by logistic regression (Hoenig 1995, equations 10-12).

    Assumes that no recruits join the fish being followed, and that the ratio of
    the sexes' catchabilities is constant. The catchabilities themselves may vary.

    Parameters
    ----------
    time : array_like
        When each survey was made, usually in years. Dates are turned into years.
        Rows at one time, or in one short burst such as a cruise, count as one survey.
    females, males : array_like
        Fish counted in each survey. Zeros are valid.
    overdispersion : bool
        Widen the interval by the scatter about the line, with Student's t.
        It is never made narrower than the binomial interval.
    level : float
        Confidence level.

    Returns
    -------
    CohortMortality

    Raises
    ------
    NotEstimable
        If the sexes are completely separated in time.

    Notes
    -----
    Matches the quasi-binomial GLM of statsmodels.
    """
    line, level = _line(time, females, males), checks.level(level)
    binomial_se = float(np.sqrt(line.covariance[1, 1]))
    dispersion, df = (line.dispersion, line.df) if overdispersion else (1.0, 0)
    half = binomial_se * intervals.widened_critical_value(level, dispersion, df)
    difference = Estimate(
        line.slope,
        binomial_se * max(dispersion, 1) ** 0.5,
        line.slope - half,
        line.slope + half,
        level,
        "quasi-binomial" if df else "binomial",
    )
    return CohortMortality(
        difference, line.dispersion, binomial_se, line.intercept,
        notes=line.notes, cautions=line.cautions,
    )  # fmt: skip


def _line(time: ArrayLike, females: ArrayLike, males: ArrayLike) -> logistic.Line:
    """Fit the line, and say what the unit of time is or that it is in doubt."""
    years = checks.as_years(time)
    line = logistic.fit_line(years, females, males)
    if years is not time:
        return replace(line, notes=("Dates were turned into years.", *line.notes))
    if (first := checks.vector("time", time).min()) > 3000:
        coded = (
            f"Times such as {first:.10g} look like coded dates or day numbers, so the slope "
            "is not per year. Give dates, or years."
        )
        return replace(line, cautions=warned([coded], DataWarning) + line.cautions)
    return line


@dataclass(frozen=True, repr=False)
class CohortSlopes(Result):
    """Estimates of Zm - Zf from many replicates of a survey series.

    Attributes
    ----------
    slopes : numpy.ndarray
        Per unit of time, for each replicate that gave one.
    failed : int
        Replicates in which the sexes were completely separated.
    """

    slopes: Floats
    failed: int

    _labels = {"failed": "Replicates that failed", "difference": "Zm - Zf"}
    _tables: ClassVar[tuple[str, ...]] = ("slopes",)


@arguments.paired("females", "males", along="time", axis=1)
def cohort_slopes(time: ArrayLike, *, females: ArrayLike, males: ArrayLike) -> CohortSlopes:
    """Fit the model of `cohort_mortality` to many replicates at once.

    Parameters
    ----------
    time : array_like
        When each survey was made.
    females, males : array_like
        Fish counted, with replicates down and surveys across.

    Returns
    -------
    CohortSlopes
    """
    t = checks.vector("time", checks.as_years(time))
    f, m = checks.array("females", females, low=0), checks.array("males", males, low=0)
    if not f.shape == m.shape == (*f.shape[:1], len(t)):
        raise InputError(
            f"females and males must both have replicates down and {len(t)} times "
            f"across, but their shapes are {f.shape} and {m.shape}."
        )
    if len(set(t)) < 2:
        raise InputError("time must hold at least two different times.")
    usable = logistic.overlapping(t, f, m)
    _, slopes = logistic.solve(t, f[usable], m[usable])
    return CohortSlopes(slopes, int((~usable).sum()))


@dataclass(frozen=True, repr=False)
class CohortBootstrap(CohortSlopes):
    """The slopes of resampled surveys, and the interval that they give.

    Attributes
    ----------
    difference : Estimate
        Zm - Zf per unit of time, with a percentile interval.
    """

    difference: Estimate

    _tables = ()


@arguments.paired("females", "males", along="time")
def bootstrap_cohort(
    time: ArrayLike,
    *,
    females: ArrayLike,
    males: ArrayLike,
    replicates: int = 1000,
    level: float = 0.95,
    rng: Seed = None,
) -> CohortBootstrap:
    """Resample whole surveys, and refit `cohort_mortality` to each resample.

    Assumes that surveys are independent, but not that the fish within one are.

    Parameters
    ----------
    time, females, males : array_like
        As in `cohort_mortality`, but raised numbers will do.
    replicates : int
        Resamples.
    level : float
        Confidence level.
    rng : int or numpy.random.Generator, optional
        Source of randomness.

    Returns
    -------
    CohortBootstrap
    """
    replicates, level = checks.amount("replicates", replicates, 2), checks.level(level)
    line = _line(time, females, males)
    t, f, m = checks.counts_by_sex("time", checks.as_years(time), females, males)
    t, f, m = (column[f + m > 0] for column in (t, f, m))
    survey = logistic.surveys(t)
    if (n := int(survey.max()) + 1) < 4:
        raise NotEstimable("A bootstrap needs at least four surveys to resample.")
    generator, batches = np.random.default_rng(rng), []
    for size in limits.batches(replicates, len(t)):
        drawn = generator.multinomial(n, np.full(n, 1 / n), size)[:, survey]
        batches.append(cohort_slopes(t, females=drawn * f, males=drawn * m).slopes)
    slopes = np.concatenate(batches)
    failed = replicates - len(slopes)
    difference = intervals.percentile(line.slope, slopes, level, n - 2, n / (n - 2))
    lost = warned(intervals.lost_replicates(failed, replicates))
    return CohortBootstrap(
        slopes, failed, difference, notes=line.notes, cautions=line.cautions + lost
    )
