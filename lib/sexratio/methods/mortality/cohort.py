"""The difference in mortality between the sexes, from a cohort's changing ratio."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit

from ...foundations import arguments, checks, diagnostics, grouping, intervals, limits, logistic
from ...foundations.cautions import Caution, warn_of
from ...foundations.checks import Floats, Seed
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Estimate, Result
from .strata import ParallelLines, fit_parallel_lines

YEAR_CLASS = re.compile(r"(?i)year.?class|cohort|birth|brood")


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
        Log females per male at time zero. With strata, it is their weighted mean.
    relative_survival : Estimate
        The males' survival over the females', for one unit of time: exp(-difference).
    p_value : float
        Of the test that the sexes die alike. It allows for the dispersion as the interval does.
    fit_table : pandas.DataFrame
        By time, or by stratum and time: the ``observed`` and ``fitted`` proportion female, the
        confidence band from ``fitted_lower`` to ``fitted_upper``, and Pearson's ``residual``.
    """

    difference: Estimate
    dispersion: float
    binomial_se: float
    intercept: float = field(repr=False)
    relative_survival: Estimate | None = field(default=None, kw_only=True)
    p_value: float = field(default=np.nan, kw_only=True)

    _labels = {"difference": "Zm - Zf", "relative_survival": "Sm / Sf"}

    def ratio(self, time: ArrayLike) -> Floats:
        """Return the fitted females per male at these times."""
        elapsed = checks.array("time", checks.as_years(time))
        return np.exp(self.intercept + self.difference.value * elapsed)


@arguments.paired("females", "males", "strata", along="time")
@arguments.counts("females", "males")
def cohort_mortality(
    time: ArrayLike,
    *,
    females: ArrayLike,
    males: ArrayLike,
    overdispersion: bool = True,
    level: float = 0.95,
    plus_group: float | None = None,
    strata: Any = None,
) -> CohortMortality:
    r"""Estimate Zm - Zf by logistic regression (Hoenig 1995, equations 10-12).

    If each sex dies at a constant rate, the log of females per male is a straight line:

    .. math:: \log(F_t / M_t) = a + (Z_m - Z_f)\, t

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
    plus_group : float, optional
        If the times are ages, the first age of an open class such as "10+". It holds several
        ages, so it is left out.
    strata : array_like or pandas.DataFrame, optional
        Each row's site, cohort or other label. Each stratum gets an intercept of its own, so the
        slope comes only from changes within strata. With several columns, each combination is a
        stratum. The dispersion then takes the strata's errors at one time to be independent.

    Returns
    -------
    CohortMortality

    Warns
    -----
    FitWarning
        If the log ratio bends, so that no one slope describes it.
    DataWarning
        If the times look like coded dates or year classes, or end in a plus group.

    Raises
    ------
    NotEstimable
        If the sexes are completely separated in time.

    Notes
    -----
    Matches the quasi-binomial GLM of statsmodels.

    See the chapter :doc:`/notebooks/lumpfish`.

    Examples
    --------
    >>> import sexratio as sr
    >>> surveys = sr.load_data("lumpfish_surveys")
    >>> fit = sr.cohort_mortality(surveys.year, females=surveys.females, males=surveys.males)
    >>> print(fit.difference)
    -0.0811 (95% interval -0.141 to -0.0214)
    """
    years, f, m = checks.counts_by_sex("time", checks.as_years(time), females, males)
    level = checks.level(level)
    notes, cautions = _about_times(time, plus_group)
    if strata is not None:
        codes, labels = grouping.numbered("strata", strata, len(years))
        strata = labels[codes]
    if plus_group is not None:
        is_one_age = years < checks.number("plus_group", plus_group)
        years, f, m = (column[is_one_age] for column in (years, f, m))
        strata = None if strata is None else strata[is_one_age]
    line = _one_line(years, f, m) if strata is None else fit_parallel_lines(years, f, m, strata)

    dispersion = line.dispersion if overdispersion else 1.0
    df = line.df if overdispersion else 0
    critical_value = intervals.widened_critical_value(level, dispersion, df)
    method = "quasi-binomial" if df else "binomial"
    difference = intervals.widened_wald(
        line.slope, line.binomial_se, level, dispersion, df, method=method
    )
    return CohortMortality(
        difference=difference,
        dispersion=line.dispersion,
        binomial_se=line.binomial_se,
        intercept=line.intercept,
        relative_survival=difference.exp(-1),
        p_value=intervals.widened_p_value(line.slope / line.binomial_se, dispersion, df),
        fit_table=_with_band(line.cells, critical_value, level),
        notes=(*notes, *line.notes),
        cautions=warn_of([*cautions, *line.cautions, *_bend_cautions(line)]),
    )


def _one_line(time: Floats, females: Floats, males: Floats) -> ParallelLines:
    line = logistic.fit_line(time, females, males)
    columns = {
        "females": females,
        "males": males,
        "logit": line.intercept + line.slope * time,
        "logit_se": line.logit_se(time),
    }
    return ParallelLines(
        slope=line.slope,
        binomial_se=float(np.sqrt(line.covariance[1, 1])),
        intercept=line.intercept,
        dispersion=line.dispersion,
        df=line.df,
        bend_p_value=line.bend_p_value,
        cells=pd.DataFrame(columns, time)[females + males > 0],
        notes=line.notes,
        cautions=line.cautions,
    )


def _with_band(cells: pd.DataFrame, critical_value: float, level: float) -> pd.DataFrame:
    fish = cells.females + cells.males
    table = diagnostics.proportion_table(
        cells.index, cells.females, fish, expit(cells.logit), level
    )
    margin = critical_value * cells.logit_se
    return table.assign(
        fitted_lower=np.asarray(expit(cells.logit - margin)),
        fitted_upper=np.asarray(expit(cells.logit + margin)),
    )


def confounding(
    pooled: CohortMortality, adjusted: CohortMortality, name: str, remedy: str = ""
) -> list[Caution]:
    """Return a caution if strata of this `name` move the slope by more than chance, and an SE.

    If the strata are alike, both fits estimate one slope, and the variance of their difference is
    the difference of their variances (Hausman's test).
    """
    shift = abs(adjusted.difference.value - pooled.difference.value)
    variance = max(adjusted.binomial_se**2 - pooled.binomial_se**2, 0)
    variance *= max(adjusted.dispersion, 1)
    chance = intervals.critical_value(1 - diagnostics.ALPHA) * variance**0.5
    is_material = shift > min(pooled.difference.se, adjusted.difference.se)
    is_biased = any(caution.code == "small_strata" for caution in adjusted.cautions)
    if not (is_material and shift > chance) or is_biased:
        return []
    text = (
        f"The sex ratio differs from {name} to {name}, and pooling them changes the answer. "
        f"Adjusted for {name}, the difference in mortality is {adjusted.difference}. {remedy}"
    )
    return [Caution(text.strip(), kind="data", code="confounded")]


def runs_against_age(title: object) -> bool:
    """Say whether a column of this title holds year classes, of which the later are younger."""
    return bool(YEAR_CLASS.search(str(title)))


def _about_times(time: ArrayLike, plus_group: float | None) -> tuple[list[str], list[Caution]]:
    """Return notes on what the times are, and cautions if they may not be what a slope needs."""
    notes = []
    cautions = []
    years = checks.as_years(time)
    values = checks.vector("time", years)
    if years is not time:
        notes.append("Dates were turned into years.")
    elif values.min() > 3000:
        text = (
            f"Times such as {values.min():.10g} look like coded dates or day numbers, so the slope "
            "is not per year. Give dates, or years."
        )
        cautions.append(Caution(text, kind="data", code="coded_dates"))
    title = getattr(time, "name", "")
    if runs_against_age(title):
        text = (
            f"{title!r} looks like year classes, which run against age and so reverse the slope. "
            "If so, give the ages: the year caught minus it."
        )
        cautions.append(Caution(text, kind="data", code="year_classes"))
    open_age = getattr(time, "attrs", {}).get("plus_group")  # a column from a reader knows this
    if plus_group is not None:
        notes.append(f"The plus group, {plus_group:g}+, is no one age, so it is left out.")
    elif title == "age" and open_age in values.tolist():
        text = (
            f"Age {open_age:g} is a plus group, but was fitted as if it were one age. "
            "Leave it out, or give it as plus_group."
        )
        cautions.append(Caution(text, kind="data", code="plus_group"))
    return notes, cautions


def _bend_cautions(line: logistic.Line | ParallelLines) -> list[Caution]:
    if line.bend_p_value > diagnostics.ALPHA:
        return []
    text = (
        "The fit is poor: the log sex ratio bends, so no one difference in mortality describes "
        "it. Fit the earlier and later parts separately."
    )
    return [Caution(text, kind="fit", code="bent_ratio")]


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

    Notes
    -----
    See the chapter :doc:`/notebooks/lumpfish`.

    Examples
    --------
    >>> import sexratio as sr
    >>> fit = sr.cohort_slopes([0, 1], females=[[50, 60], [50, 40]], males=[[50, 40], [50, 60]])
    >>> fit.slopes.round(3).tolist()
    [0.405, -0.405]
    """
    t = checks.vector("time", checks.as_years(time))
    f = checks.array("females", females, low=0)
    m = checks.array("males", males, low=0)
    if not f.shape == m.shape == (*f.shape[:1], len(t)):
        raise InputError(
            f"females and males must both have replicates down and {len(t)} times "
            f"across, but their shapes are {f.shape} and {m.shape}."
        )
    if len(set(t)) < 2:
        raise InputError("time must hold at least two different times.")
    usable = logistic.overlapping(t, f, m)
    _, slopes = logistic.solve(t, f[usable], m[usable])
    return CohortSlopes(slopes=slopes, failed=int((~usable).sum()))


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

    Notes
    -----
    See the chapter :doc:`/notebooks/lumpfish`.

    Examples
    --------
    >>> import sexratio as sr
    >>> surveys = sr.load_data("lumpfish_surveys")
    >>> fit = sr.bootstrap_cohort(surveys.year, females=surveys.females, males=surveys.males, rng=1)
    >>> print(fit.difference)
    -0.0811 (95% interval -0.165 to -0.0181)
    """
    replicates = checks.amount("replicates", replicates, 2)
    level = checks.level(level)
    t, f, m = checks.counts_by_sex("time", checks.as_years(time), females, males)
    notes, cautions = _about_times(time, plus_group=None)
    line = logistic.fit_line(t, f, m)
    t, f, m = (column[f + m > 0] for column in (t, f, m))
    survey = logistic.surveys(t)
    n = int(survey.max()) + 1
    if n < 4:
        raise NotEstimable("A bootstrap needs at least four surveys to resample.")
    generator = checks.generator(rng)
    batches = []
    for size in limits.batches(replicates, len(t)):
        drawn = generator.multinomial(n, np.full(n, 1 / n), size)[:, survey]
        batches.append(cohort_slopes(t, females=drawn * f, males=drawn * m).slopes)
    slopes = np.concatenate(batches)
    failed = replicates - len(slopes)
    cautions += [*line.cautions, *_bend_cautions(line)]
    cautions += intervals.lost_replicates(failed, replicates)
    cautions += intervals.few_replicates(len(slopes), level)
    return CohortBootstrap(
        slopes=slopes,
        failed=failed,
        difference=intervals.percentile(line.slope, slopes, level, df=n - 2, inflation=n / (n - 2)),
        notes=(*notes, *line.notes),
        cautions=warn_of(cautions),
    )
