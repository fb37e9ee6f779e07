"""Abundance from the shift that known removals cause in a ratio of two classes."""

from dataclasses import dataclass
from math import ceil

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...foundations import arguments, checks, intervals
from ...foundations.checks import Floats, Seed
from ...foundations.errors import DataWarning, InputError, NotEstimable, warned
from ...foundations.estimate import Estimate, Result


@dataclass(frozen=True, repr=False)
class ChangeInRatio(Result):
    """Numbers of animals before and after the removals.

    Attributes
    ----------
    abundance_before, abundance_after : Estimate
        Both classes together.
    x_before, y_before, x_after, y_after : Estimate
        Each class alone.
    exploitation_rate, exploitation_rate_x, exploitation_rate_y : Estimate
        The share of the first abundance that was removed. Additions count as none.
    """

    abundance_before: Estimate
    abundance_after: Estimate
    x_before: Estimate
    y_before: Estimate
    x_after: Estimate
    y_after: Estimate
    exploitation_rate: Estimate
    exploitation_rate_x: Estimate
    exploitation_rate_y: Estimate

    _labels = {
        "x_before": "Class x before",
        "y_before": "Class y before",
        "x_after": "Class x after",
        "y_after": "Class y after",
        "exploitation_rate_x": "Exploitation rate of x",
        "exploitation_rate_y": "Exploitation rate of y",
    }


@arguments.counts("x_before", "n_before", "x_after", "n_after")
def change_in_ratio(
    *,
    x_before: float,
    n_before: float,
    x_after: float,
    n_after: float,
    removed_x: float,
    removed_y: float,
    interval: str = "fieller",
    level: float = 0.95,
) -> ChangeInRatio:
    """Estimate abundance from two surveys and the removals between them.

    Assumes a closed population, classes x and y that are equally easy to see,
    binomial samples, and removals known without error.

    Parameters
    ----------
    x_before, x_after : float
        Animals of class x seen in each survey.
    n_before, n_after : float
        Animals of both classes seen in each survey.
    removed_x, removed_y : float
        Animals removed between the surveys. Additions are negative.
    interval : {"fieller", "wald"}
        Fieller's has no upper limit where the change in ratio might be chance.
        Wald's is the textbook's, and covers too seldom. Neither goes below the
        number removed.
    level : float
        Confidence level.

    Returns
    -------
    ChangeInRatio

    Raises
    ------
    NotEstimable
        If the ratio did not change, changed the wrong way, or implies no more
        animals than were removed.

    Notes
    -----
    Matches the pheasant example of Paulik and Robson (1969), as quoted from
    Krebs's *Ecological Methodology*: 21,761 birds, with an SE of 916.83.
    """
    p1, v1 = _survey("before", x_before, n_before)
    p2, v2 = _survey("after", x_after, n_after)
    rx = checks.number("removed_x", removed_x)
    ry = checks.number("removed_y", removed_y)
    checks.choice("interval", interval, ("fieller", "wald"))
    level = checks.level(level)
    _require_estimable(p1, p2, rx, ry)

    removed, top = rx + ry, rx - (rx + ry) * p2
    taken_x, taken_y = max(rx, 0), max(ry, 0)

    def part(share: float, slope: float, floor: float) -> Estimate:
        """Estimate share * N, where the share changes with p1 at this slope."""
        by_p1, by_p2 = slope * top, -share * removed
        variances = (by_p1**2 * v1 + by_p2**2 * v2, by_p1 * v1 - by_p2 * v2, v1 + v2)
        return intervals.ratio_estimate(
            share * top, p1 - p2, variances, floor=floor, level=level, interval=interval
        )

    total = part(1, 0, taken_x + taken_y)
    x, y = part(p1, 1, taken_x), part(1 - p1, -1, taken_y)
    unbounded = (
        "The change in ratio might be chance, so abundance has no upper limit. "
        "Quote the lower limit alone, or classify more animals."
    )
    return ChangeInRatio(
        abundance_before=total,
        abundance_after=total.rescaled(shift=-removed),
        x_before=x,
        y_before=y,
        x_after=x.rescaled(shift=-rx),
        y_after=y.rescaled(shift=-ry),
        exploitation_rate=total.divided_into(taken_x + taken_y),
        exploitation_rate_x=x.divided_into(taken_x),
        exploitation_rate_y=y.divided_into(taken_y),
        cautions=warned([unbounded] if np.isinf(total.upper) else []),
    )


def _survey(when: str, x: float, n: float) -> tuple[float, float]:
    x = checks.number(f"x_{when}", x, low=0)
    n = checks.number(f"n_{when}", n, positive=True)
    if x > n:
        raise InputError(
            f"x_{when} ({x:g}) exceeds n_{when} ({n:g}), which counts both classes."
        )
    return x / n, float(_variance(x, n))


def _variance(x: ArrayLike, n: float) -> Floats:
    # A sample all of one class does not make the proportion certain: add two of each.
    p = np.divide(x, n)
    p = np.where((p == 0) | (p == 1), np.add(x, 2) / (n + 4), p)
    return np.asarray(p * (1 - p) / n)


def _require_estimable(p1: float, p2: float, rx: float, ry: float) -> None:
    removed = rx + ry
    if rx == ry == 0:
        raise NotEstimable("Nothing was removed or added, so nothing sets the scale.")
    if abs(p1 - p2) < 1e-12:
        raise NotEstimable(
            f"The ratio did not change (class x is {p1:.1%} of both surveys), "
            "so the population could be of any size."
        )
    if (rx - removed * p1) * (p1 - p2) < 0 and (rx - removed * p2) * (p1 - p2) <= 0:
        raise NotEstimable(
            f"Class x went from {p1:.1%} to {p2:.1%}, the wrong direction for these "
            "removals. Check that the classes are not swapped, or sample more."
        )
    before = (rx - removed * p2) / (p1 - p2)
    if before <= max(removed, 0) * (1 + 1e-12):
        raise NotEstimable(
            f"The estimate ({before:,.0f}) leaves no animals after the removals "
            f"({removed:,.0f}): the ratio changed more than they can explain."
        )


def sample_size(
    *,
    proportion_before: float,
    proportion_after: float,
    exploitation_rate: float,
    cv: float,
) -> int:
    """Plan how many animals to classify in each of two equal surveys.

    Uses the delta method, which is optimistic for a `cv` above about 0.2.

    Parameters
    ----------
    proportion_before, proportion_after : float
        The expected share of class x in each survey.
    exploitation_rate : float
        Net removals over the abundance before them; negative for additions.
    cv : float
        The wanted SE of the abundance before, as a fraction of it.

    Returns
    -------
    int
        Animals in each survey.

    Warns
    -----
    DataWarning
        If the ratio could change so much only with one class added and the other removed.
    """
    p1 = checks.number("proportion_before", proportion_before, low=0, high=1)
    p2 = checks.number("proportion_after", proportion_after, low=0, high=1)
    left = 1 - checks.number("exploitation_rate", exploitation_rate, high=1)
    cv = checks.number("cv", cv, positive=True)
    if p1 == p2:
        raise NotEstimable("No sample is large enough if the ratio does not change.")
    if left == 0:
        raise NotEstimable("An exploitation_rate of 1 leaves no animals to survey.")
    removed = p1 - left * p2, 1 - p1 - left * (1 - p2)
    if min(removed) < -1e-9 and max(removed) > 1e-9:
        needed = 1 - min(
            before / after for before, after in [(p1, p2), (1 - p1, 1 - p2)] if after
        )
        impossible = (
            f"Removals alone cannot move the proportion from {p1:g} to {p2:g} unless "
            f"exploitation_rate is at least {needed:.3g}. This plan holds only if one "
            "class is added while the other is removed."
        )
        warned([impossible], DataWarning)
    return ceil((p1 * (1 - p1) + left**2 * p2 * (1 - p2)) / (cv * (p1 - p2)) ** 2)


def simulate_change_in_ratio(
    *,
    x: float,
    y: float,
    removed_x: float,
    removed_y: float,
    n: int,
    replicates: int = 10_000,
    level: float = 0.95,
    rng: Seed = None,
) -> pd.DataFrame:
    """Survey a known population many times, and estimate its size each time.

    Parameters
    ----------
    x, y : float
        True numbers in each class before the removals.
    removed_x, removed_y : float
        Animals removed. Additions are negative.
    n : int
        Animals classified in each binomial survey.
    replicates : int
        Pairs of surveys.
    level : float
        Confidence level.
    rng : int or numpy.random.Generator, optional
        Source of randomness.

    Returns
    -------
    pandas.DataFrame
        A row for each replicate: ``estimable``, then the ``estimate`` of abundance
        before and both intervals' limits, which are NaN where it is not estimable.
    """
    x, y = checks.number("x", x, positive=True), checks.number("y", y, positive=True)
    rx = checks.number("removed_x", removed_x, high=x)
    ry = checks.number("removed_y", removed_y, high=y)
    removed, floor = rx + ry, max(rx, 0) + max(ry, 0)
    left = checks.number("The number left after the removals", x + y - removed, low=1)
    size = (checks.amount("replicates", replicates, 1), 2)
    n, z = checks.whole("n", n, 1), intervals.critical_value(checks.level(level))

    seen = np.random.default_rng(rng).binomial(n, [x / (x + y), (x - rx) / left], size)
    (p1, p2), (v1, v2) = (seen / n).T, _variance(seen, n).T
    top, bottom = rx - removed * p2, np.where(p1 == p2, np.nan, p1 - p2)
    variances = (removed**2 * v2, removed * v2, v1 + v2)
    estimate, se = top / bottom, intervals.ratio_se(top, bottom, variances)
    lower, upper = intervals.fieller(top, bottom, variances, z, floor)
    trials = pd.DataFrame(
        {
            "estimate": estimate,
            "fieller_lower": lower,
            "fieller_upper": upper,
            "wald_lower": np.maximum(estimate - z * se, floor),
            "wald_upper": estimate + z * se,
        }
    )
    estimable = trials.estimate > max(removed, 0) * (1 + 1e-12)
    return pd.concat([estimable.rename("estimable"), trials[estimable]], axis=1)
