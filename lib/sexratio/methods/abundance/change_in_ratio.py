"""Abundance from the shift that known removals cause in a ratio of two classes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...foundations import arguments, checks, intervals
from ...foundations.cautions import warned
from ...foundations.checks import Floats
from ...foundations.derivatives import value_and_gradient
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Estimate, Result
from .dispersion import Dispersion, inflation
from .planning import sample_size as sample_size
from .planning import simulate_change_in_ratio as simulate_change_in_ratio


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
    se_removed_x: float = 0.0,
    se_removed_y: float = 0.0,
    dispersion: float | Dispersion = 1.0,
    interval: str = "fieller",
    level: float = 0.95,
) -> ChangeInRatio:
    """Estimate abundance from two surveys and the removals between them.

    Assumes a closed population, and classes x and y that are equally easy to see.
    By default the animals are seen independently and the removals are known exactly.

    Parameters
    ----------
    x_before, x_after : float
        Animals of class x seen in each survey.
    n_before, n_after : float
        Animals of both classes seen in each survey.
    removed_x, removed_y : float
        Animals removed between the surveys. Additions are negative.
    se_removed_x, se_removed_y : float
        Standard errors of estimated removals, in animals. Their errors are taken as
        independent.
    dispersion : float or Dispersion
        The surveys' variance over the binomial's, as from `estimate_dispersion`.
    interval : {"fieller", "wald"}
        Fieller's has no upper limit where the change in ratio might be chance.
        Wald's is the textbook's, and covers too seldom. Neither goes below the
        least number that can have been removed.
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
    se_x = checks.number("se_removed_x", se_removed_x, low=0)
    se_y = checks.number("se_removed_y", se_removed_y, low=0)
    checks.choice("interval", interval, ("fieller", "wald"))
    level = checks.level(level)
    factor, clustering = inflation(dispersion, level)
    _require_estimable(p1, p2, rx, ry)

    errors = np.array([(factor * v1) ** 0.5, (factor * v2) ** 0.5, se_x, se_y])
    inputs, z = np.array([p1, p2, rx, ry]), intervals.critical_value(level)
    removed, se = inputs[2:], errors[2:]

    def ratio(fraction: Callable[[Any], Any], floor: float) -> Estimate:
        """Estimate a fraction of the four inputs, from its top's and bottom's errors."""
        (top, bottom), slopes = value_and_gradient(lambda x: np.stack(fraction(x.T), -1), inputs)
        (v_top, both), (_, v_bottom) = slopes.T * errors**2 @ slopes
        return intervals.ratio_estimate(
            top, bottom, (v_top, both, v_bottom), floor=floor, level=level, interval=interval
        )  # fmt: skip

    def estimates(classes: Floats) -> tuple[Estimate, Estimate, Estimate]:
        """Return the numbers before and after and the rate, for the classes marked 1."""
        taken, added = classes * (removed > 0), classes * (removed < 0)

        def before(x: Any) -> tuple[Any, Any]:
            p1, p2, rx, ry = x
            return classes @ [p1, 1 - p1] * (rx - (rx + ry) * p2), p1 - p2

        def after(x: Any) -> tuple[Any, Any]:
            top, change = before(x)
            return top - classes @ x[2:] * change, change

        def per_removal(x: Any) -> tuple[Any, Any]:
            # Only the harvest's composition matters to a rate, so its size is divided out.
            top, change = before(x)
            size = np.sign(removed) @ x[2:]
            return top / size, change * (taken @ x[2:]) / size

        least = np.maximum(np.abs(removed) - z * se, 0)
        first = ratio(before, taken @ least)
        if taken.any():
            rate = ratio(per_removal, 1).divided_into(1)
        else:
            unseen = float(np.linalg.norm((classes - added) * se))
            rate = replace(first.divided_into(z * unseen), value=0, lower=0).clipped(0, 1)
        return first, ratio(after, added @ least), rate

    total, x, y = map(estimates, np.array([[1.0, 1], [1, 0], [0, 1]]))
    unbounded = (
        "The change in ratio might be chance, so abundance has no upper limit. "
        "Quote the lower limit alone, or classify more animals."
    )
    return ChangeInRatio(
        total[0], total[1], x[0], y[0], x[1], y[1], total[2], x[2], y[2], notes=clustering.notes,
        cautions=clustering.cautions + warned([unbounded] if np.isinf(total[0].upper) else []),
    )  # fmt: skip


def _survey(when: str, x: float, n: float) -> tuple[float, float]:
    x = checks.number(f"x_{when}", x, low=0)
    n = checks.number(f"n_{when}", n, positive=True)
    if x > n:
        raise InputError(f"x_{when} ({x:g}) exceeds n_{when} ({n:g}), which counts both classes.")
    return x / n, float(intervals.share_variance(x, n))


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
