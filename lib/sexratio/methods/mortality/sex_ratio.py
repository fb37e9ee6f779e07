"""The proportion female in a survey, and whether it differs among groups."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, fdtrc
from scipy.stats import binomtest

from ...foundations import arguments, checks, diagnostics, grouping, intervals, logistic
from ...foundations.cautions import Caution, warn_of
from ...foundations.checks import Floats, Integers
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Estimate, Result
from ..abundance.dispersion import Dispersion

MOST_GROUPS = 2000
FEWEST_EXPECTED = 2  # of the scarcer sex in the average group, for the chi-squared test
MAX_IGNORED_DISPERSION = 1.5  # at which an interval for independent animals covers about 89%


@dataclass(frozen=True, repr=False, kw_only=True)
class SexRatio(Result):
    """The sex ratio of all the animals, and of any groups.

    Attributes
    ----------
    animals : float
        Females and males together.
    proportion_female, females_per_male : Estimate
        Of all those animals, so a group counts by how many of it were sampled.
    p_value : float
        Of the test against the expected ratio.
    dispersion : float or None
        With clusters, the proportion's variance over that of independent animals.
    by_group : dict
        Each group's proportion female, as an `Estimate`.
    chi_squared, groups_df, groups_p_value : float or None
        Pearson's test that the groups share one ratio. Only the p value allows for clusters.
    trend, trend_p_value : Estimate, float or None
        For ordered groups, the change in log females per male with each unit, and its test.
    fit_table : pandas.DataFrame or None
        By group: the ``animals``, their ``observed`` proportion female from ``lower`` to ``upper``,
        the overall one as ``fitted``, and Pearson's ``residual``.
    """

    animals: float
    proportion_female: Estimate
    females_per_male: Estimate
    p_value: float
    dispersion: float | None = None
    by_group: dict[Any, Estimate] = field(default_factory=dict)
    chi_squared: float | None = None
    groups_df: int | None = None
    groups_p_value: float | None = None
    trend: Estimate | None = None
    trend_p_value: float | None = None

    _labels: ClassVar[dict[str, str]] = {"by_group": "Proportion female, {}"}


@arguments.paired("females", "males", "group", "cluster", rows_only=True)
@arguments.counts("females", "males")
def sex_ratio(
    *,
    females: ArrayLike,
    males: ArrayLike,
    group: Any = None,
    cluster: Any = None,
    expected: float = 1.0,
    ordered: bool | None = None,
    level: float = 0.95,
) -> SexRatio:
    """Estimate the proportion female, test it against a ratio, and compare groups.

    Assumes that both sexes are equally easy to catch, and that the animals, or else the clusters,
    were sampled independently.

    Parameters
    ----------
    females, males : array_like
        Animals counted in each row. For a row for each animal, give ones and zeros.
    group : array_like or pandas.DataFrame, optional
        Each row's site, year or other label. Several columns give their combinations.
    cluster : array_like or pandas.DataFrame, optional
        Each row's haul, net or herd. These are then the sampling units. A cluster may lie in one
        group, as a haul does in a site, or span several, as it does lengths.
    expected : float
        The females per male to test against.
    ordered : bool, optional
        Whether to look for a trend over the groups. By default, if they are numbers.
    level : float
        Confidence level.

    Returns
    -------
    SexRatio

    Warns
    -----
    FitWarning
        If the groups are too small to compare, or the trend bends.

    Notes
    -----
    For independent animals the intervals are Wilson's, the test of the ratio is exact, and the
    trend is that of `cohort_mortality`. With clusters, each variance comes from the scatter among
    them, and is never taken as less than the binomial one. Wilson's interval then uses the
    effective sample and Student's t. Pearson's statistic is divided by the mean that this scatter
    implies, and referred to an F distribution. See the chapter :doc:`/notebooks/your_data`.

    Examples
    --------
    >>> import sexratio as sr
    >>> fit = sr.sex_ratio(females=[60, 45, 30], males=[40, 55, 70], group=["Bay", "Reef", "Point"])
    >>> print(fit.proportion_female, round(fit.p_value, 3), round(fit.chi_squared, 2))
    0.450 (95% interval 0.395 to 0.507) 0.094 18.18
    """
    f = checks.vector("females", np.atleast_1d(females), low=0)
    m = checks.vector("males", np.atleast_1d(males), low=0)
    checks.same_length(females=f, males=m)
    odds = checks.number("expected", expected, positive=True)
    level = checks.level(level)
    has_animals = f + m > 0
    if not has_animals.any():
        raise NotEstimable("No animal was sexed.")

    def numbered(name: str, labels: Any) -> tuple[Integers, pd.Index[Any]]:
        codes, names = grouping.numbered(name, labels, len(f))
        present, codes = np.unique(codes[has_animals], return_inverse=True)
        return codes, names[present]

    clusters = None if cluster is None else numbered("cluster", cluster)[0]
    if clusters is not None and not clusters.any():
        raise NotEstimable("One cluster cannot show how clusters vary. Two or more are needed.")
    rows = _Rows(f[has_animals], (f + m)[has_animals], clusters)
    overall = rows.share(level)
    fields: dict[str, Any] = {}
    if group is not None:
        fields = _among_groups(rows, *numbered("group", group), ordered, level)
    return SexRatio(
        animals=float(rows.animals.sum()),
        proportion_female=overall,
        females_per_male=_as_odds(overall),
        p_value=rows.p_value(odds / (1 + odds)),
        dispersion=None if clusters is None else rows.dispersion,
        **fields,
    )


@dataclass(frozen=True)
class _Rows:
    females: Floats
    animals: Floats
    cluster: Integers | None

    def __getitem__(self, kept: Any) -> _Rows:
        cluster = None if self.cluster is None else self.cluster[kept]
        return _Rows(self.females[kept], self.animals[kept], cluster)

    @property
    def p(self) -> float:
        return float(self.females.sum() / self.animals.sum())

    def by_cluster(self, values: Floats, clusters: int = 0) -> Floats:
        assert self.cluster is not None
        return np.asarray(np.bincount(self.cluster, values, clusters), float)

    @cached_property
    def df(self) -> float:
        """One less than the clusters, which count for fewer if a few large ones dominate."""
        if self.cluster is None:
            return np.inf
        size = self.by_cluster(self.animals)
        if np.count_nonzero(size) == 1:
            return 0.0
        # Satterthwaite's rule. If the clusters' own ratios vary, variance goes as size squared.
        weight = size**2 / (size @ size)
        return max(1 / float(weight @ weight) - 1, 1)

    def errors(self, clusters: int = 0) -> Floats:
        """Return each cluster's pull on the proportion. Their squares add up to its variance."""
        total = self.animals.sum()
        excess = self.by_cluster(self.females - self.p * self.animals, clusters)
        # A large cluster draws the proportion toward itself, which hides part of its own error.
        leverage = self.by_cluster(self.animals, clusters) / total
        return np.asarray(excess / total / np.sqrt(np.maximum(1 - leverage, 1e-12)))

    @property
    def dispersion(self) -> float:
        if self.cluster is None:
            return 1.0
        if self.p in (0, 1):  # for all we know, each cluster is of one sex
            return float(np.sum(self.by_cluster(self.animals) ** 2) / self.animals.sum())
        errors = self.errors()
        return float(errors @ errors * self.animals.sum() / (self.p * (1 - self.p)))

    def share(self, level: float) -> Estimate:
        total = self.animals.sum()
        if self.df == 0:
            return Estimate(self.p, np.inf, 0, 1, level, "one cluster")
        widened = intervals.widened_critical_value(level, self.dispersion, self.df)
        effective = total * (intervals.critical_value(level) / widened) ** 2
        lower, upper = intervals.wilson(np.array(self.p * effective), np.array(effective), level)
        se = np.sqrt(max(self.dispersion, 1) * self.p * (1 - self.p) / total)
        method = "Wilson" if self.cluster is None else "Wilson, by cluster"
        return Estimate(self.p, se, float(lower), float(upper), level, method)

    def p_value(self, expected: float) -> float:
        total = self.animals.sum()
        if self.cluster is None:
            hits = round(self.females.sum())
            return float(binomtest(hits, max(round(total), 1), expected).pvalue)
        z = (self.p - expected) / np.sqrt(expected * (1 - expected) / total)
        return intervals.widened_p_value(z, self.dispersion, self.df)


def _as_odds(share: Estimate) -> Estimate:
    shares = np.array([share.value, share.lower, share.upper])
    with np.errstate(divide="ignore", invalid="ignore"):
        value, lower, upper = shares / (1 - shares)
        se = share.se / (1 - shares[0]) ** 2
    return Estimate(value, se, lower, upper, share.level, share.method)


def _among_groups(
    rows: _Rows, group: Integers, names: pd.Index[Any], ordered: bool | None, level: float
) -> dict[str, Any]:
    if len(names) > MOST_GROUPS:
        raise InputError(f"There are {len(names):,} groups, over the limit of {MOST_GROUPS:,}.")
    is_numeric = pd.api.types.is_numeric_dtype(names) and not pd.api.types.is_bool_dtype(names)
    if ordered and not is_numeric:
        raise InputError("A trend needs groups that are numbers.")
    parts = [rows[group == i] for i in range(len(names))]
    shares = [part.share(level) for part in parts]
    females, animals = (np.bincount(group, counts) for counts in (rows.females, rows.animals))
    table = diagnostics.proportion_table(names, females, animals, [rows.p] * len(names), level)
    table["lower"] = [share.lower for share in shares]
    table["upper"] = [share.upper for share in shares]
    fields = {"by_group": dict(zip(names, shares, strict=True)), "fit_table": table}

    notes = []
    cautions = []
    tested = [part for part in parts if part.df > 0]
    if lone := len(parts) - len(tested):
        notes.append(
            f"A group with one cluster shows no scatter, so it has no interval and is not in the "
            f"test of the groups. That is so for {lone} of {len(parts)}."
        )
    if len(tested) > 1 and 0 < rows.p < 1:
        fields |= _test_of_groups(tested, rows)
        if min(rows.p, 1 - rows.p) * animals.mean() < FEWEST_EXPECTED:
            text = "The groups are too small for the test of whether they differ. Use fewer."
            cautions.append(
                Caution(text, kind="fit", code="small_groups", quantities=["groups_p_value"])
            )
    if is_numeric and ordered is not False and len(names) > 2:
        trend, of_trend = _trend(rows, names.to_numpy(float), group, level)
        fields |= trend
        cautions += of_trend
    return fields | {"notes": tuple(notes), "cautions": warn_of(cautions)}


def _test_of_groups(parts: list[_Rows], whole: _Rows) -> dict[str, Any]:
    animals = np.array([part.animals.sum() for part in parts])
    shares = np.array([part.p for part in parts])
    p = float(np.average(shares, weights=animals))
    variance = max(p * (1 - p), 1e-300)
    statistic = round(float(animals @ (shares - p) ** 2 / variance), 20)
    df = len(parts) - 1
    p_value = diagnostics.chi_squared_p_value(statistic, df)
    if whole.cluster is not None:
        # The statistic is a sum of chi-squared variables, whose weights are the eigenvalues of
        # `spread`. Match its mean and its variance.
        clusters = len(whole.errors())
        errors = np.column_stack([part.errors(clusters) for part in parts])
        form = (np.diag(animals) - np.outer(animals, animals) / animals.sum()) / variance
        spread = form @ (errors.T @ errors)
        mean = np.trace(spread)
        if mean > 1e-12:
            numerator_df = mean**2 / np.sum(spread * spread.T)
            denominator_df = min(sum(part.df for part in parts), whole.df)
            p_value = max(p_value, float(fdtrc(numerator_df, denominator_df, statistic / mean)))
    return {"chi_squared": statistic, "groups_df": df, "groups_p_value": p_value}


def _trend(
    rows: _Rows, values: Floats, group: Integers, level: float
) -> tuple[dict[str, Any], list[Caution]]:
    females, animals = (np.bincount(group, counts) for counts in (rows.females, rows.animals))
    try:
        line = logistic.fit_line(values, females, animals - females)
    except NotEstimable:  # the sexes do not overlap
        return {}, []
    binomial_se = float(np.sqrt(line.covariance[1, 1]))
    dispersion, df = line.dispersion, float(line.df)
    if rows.cluster is not None:
        x = values[group]
        p = expit(line.intercept + line.slope * x)
        weight = rows.animals * p * (1 - p)
        offset = x - np.average(x, weights=weight)
        influence = rows.by_cluster(weight * offset**2) * binomial_se**2
        leverage = influence + rows.by_cluster(weight) / weight.sum()
        scores = rows.by_cluster((rows.females - rows.animals * p) * offset)
        dispersion = float(np.sum(scores**2 / np.maximum(1 - leverage, 0.05)) * binomial_se**2)
        df = max(float(1 / (influence @ influence)) - 1, 1)
    method = "quasi-binomial" if rows.cluster is None else "cluster-robust"
    trend = intervals.widened_wald(line.slope, binomial_se, level, dispersion, df, method=method)
    cautions = []
    if line.bend_p_value < diagnostics.ALPHA:
        text = "The sex ratio bends over the groups, so no one trend describes it."
        about = ["trend", "trend_p_value"]
        cautions.append(Caution(text, kind="fit", code="bent_trend", quantities=about))
    p_value = intervals.widened_p_value(line.slope / binomial_se, dispersion, df)
    return {"trend": trend, "trend_p_value": p_value}, cautions


def ignored_clusters(
    clustered: SexRatio, scatter: Dispersion, name: str, remedy: str
) -> list[Caution]:
    """Return a caution if the `scatter` among clusters of this `name` is more than chance."""
    p_value = diagnostics.chi_squared_p_value(scatter.value * scatter.df, scatter.df)
    if scatter.value < MAX_IGNORED_DISPERSION or p_value > diagnostics.ALPHA:
        return []
    text = (
        f"Animals of one {name} are alike in sex, so intervals and tests that take them as "
        f"independent are too sure. By {name}, the proportion female is "
        f"{clustered.proportion_female}. {remedy}"
    )
    return [Caution(text, kind="data", code="ignored_clusters")]
