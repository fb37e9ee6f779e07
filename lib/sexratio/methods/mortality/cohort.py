"""The difference in mortality between the sexes, from a cohort's changing ratio."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...foundations import checks, intervals, logistic
from ...foundations.checks import Floats, Seed
from ...foundations.errors import InputError, NotEstimable, warned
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
        elapsed = checks.array("time", time)
        return np.exp(self.intercept + self.difference.value * elapsed)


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
        When each survey was made, usually in years.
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
    line, level = logistic.fit_line(time, females, males), checks.level(level)
    binomial_se = float(np.sqrt(line.covariance[1, 1]))
    dispersion, df = (line.dispersion, line.df) if overdispersion else (1.0, 0)
    half = binomial_se * intervals.widened(level, dispersion, df)
    difference = Estimate(
        line.slope,
        binomial_se * max(dispersion, 1) ** 0.5,
        line.slope - half,
        line.slope + half,
        level,
        "quasi-binomial" if df else "binomial",
    )
    return CohortMortality(
        difference, line.dispersion, binomial_se, line.intercept, notes=line.notes
    )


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


def cohort_slopes(
    time: ArrayLike, *, females: ArrayLike, males: ArrayLike
) -> CohortSlopes:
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
    t = checks.vector("time", time)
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
        As in `cohort_mortality`.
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
    line = logistic.fit_line(time, females, males)
    t, f, m = checks.counts_by_sex("time", time, females, males)
    if line.df < 2:
        raise NotEstimable("A bootstrap needs at least four surveys to resample.")
    replicates = checks.whole("replicates", replicates, 2)
    chance = (f + m > 0) / np.sum(f + m > 0)
    drawn = np.random.default_rng(rng).multinomial(line.df + 2, chance, replicates)
    refits = cohort_slopes(t, females=drawn * f, males=drawn * m)
    difference = intervals.percentile(
        line.slope, refits.slopes, checks.level(level), line.df, (line.df + 2) / line.df
    )
    lost = warned(intervals.lost_replicates(refits.failed, replicates))
    return CohortBootstrap(refits.slopes, refits.failed, difference, cautions=lost)
