"""Abundance from the shift that known removals cause in a ratio of two classes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...foundations import arguments, checks, diagnostics, intervals
from ...foundations.cautions import warn_of
from ...foundations.checks import Floats
from ...foundations.derivatives import value_and_gradient
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Estimate, Result
from .dispersion import Dispersion, inflation
from .planning import sample_size as sample_size
from .planning import simulate_change_in_ratio as simulate_change_in_ratio


def _first_abundance(p1: Any, p2: Any, removed_x: Any, removed_y: Any) -> tuple[Any, Any]:
    """Return the numerator and denominator of the textbook estimate, N = (Rx - R p2) / (p1 - p2).

    p1 and p2 are class x's share before and after. The two parts are kept apart because
    Fieller's interval needs the error of each.
    """
    removed = removed_x + removed_y
    return removed_x - removed * p2, p1 - p2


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
    name_x: str = "class x",
) -> ChangeInRatio:
    r"""Estimate abundance from two surveys and the removals between them.

    If class x is a share :math:`p_1` of the animals before and :math:`p_2` after, and
    :math:`R_x` of the :math:`R` animals removed were of class x, the first abundance was

    .. math:: N = \frac{R_x - R p_2}{p_1 - p_2}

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
    name_x : str
        What a message calls class x, such as "bucks".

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

    See the chapter :doc:`/notebooks/change_in_ratio`.

    Examples
    --------
    >>> import sexratio as sr
    >>> fit = sr.change_in_ratio(
    ...     x_before=800, n_before=1400, x_after=1800, n_after=2000, removed_x=500, removed_y=8000
    ... )
    >>> print(fit.abundance_before)
    21,761 (95% interval 20,108 to 23,730)
    """
    p1, variance_before = _survey("before", x_before, n_before)
    p2, variance_after = _survey("after", x_after, n_after)
    removed_x = checks.number("removed_x", removed_x)
    removed_y = checks.number("removed_y", removed_y)
    se_removed_x = checks.number("se_removed_x", se_removed_x, low=0)
    se_removed_y = checks.number("se_removed_y", se_removed_y, low=0)
    checks.choice("interval", interval, ("fieller", "wald"))
    level = checks.level(level)
    factor, clustering = inflation(dispersion, level)
    _require_estimable(p1, p2, removed_x, removed_y, name_x)

    se_p1 = (factor * variance_before) ** 0.5
    se_p2 = (factor * variance_after) ** 0.5
    study = _Study(
        inputs=np.array([p1, p2, removed_x, removed_y]),
        se=np.array([se_p1, se_p2, se_removed_x, se_removed_y]),
        level=level,
        interval=interval,
    )
    both = study.estimates(x=1, y=1)
    x = study.estimates(x=1, y=0)
    y = study.estimates(x=0, y=1)

    # Before any marks are added, a huge sample with none only says that their share is known.
    seen_before = 0 if p1 == 0 and removed_x < 0 else n_before
    cautions = diagnostics.more_seen_than_exist(
        [seen_before, n_after], [both.before.value, both.after.value]
    )
    if np.isinf(both.before.upper):
        numbers = [f"{of}_{when}" for of in ("abundance", "x", "y") for when in ("before", "after")]
        cautions.append(
            diagnostics.no_upper_limit(
                "The change in ratio", remedy="classify more animals", quantities=numbers
            )
        )
    return ChangeInRatio(
        abundance_before=both.before,
        abundance_after=both.after,
        x_before=x.before,
        y_before=y.before,
        x_after=x.after,
        y_after=y.after,
        exploitation_rate=both.exploitation_rate,
        exploitation_rate_x=x.exploitation_rate,
        exploitation_rate_y=y.exploitation_rate,
        notes=clustering.notes,
        cautions=clustering.cautions + warn_of(cautions),
    )


class _Estimates(NamedTuple):
    before: Estimate
    after: Estimate
    exploitation_rate: Estimate


@dataclass(frozen=True)
class _Study:
    """The inputs of `_first_abundance`, with their SEs. Each estimate is a fraction of them."""

    inputs: Floats
    se: Floats
    level: float
    interval: str

    def estimates(self, *, x: int, y: int) -> _Estimates:
        """Estimate the classes that are marked 1: either of them, or both together."""
        counted = np.array([x, y], float)
        removed = self.inputs[2:]
        se_removed = self.se[2:]
        is_taken = counted * (removed > 0)
        is_added = counted * (removed < 0)

        def before(p1: Any, p2: Any, *removals: Any) -> tuple[Any, Any]:
            numerator, denominator = _first_abundance(p1, p2, *removals)
            share = x * p1 + y * (1 - p1)
            return share * numerator, denominator

        def after(p1: Any, p2: Any, *removals: Any) -> tuple[Any, Any]:
            numerator, denominator = before(p1, p2, *removals)
            return numerator - counted @ removals * denominator, denominator

        def before_per_removal(p1: Any, p2: Any, *removals: Any) -> tuple[Any, Any]:
            # Only the harvest's composition matters to a rate, so its size is divided out.
            numerator, denominator = before(p1, p2, *removals)
            size = np.sign(removed) @ removals
            return numerator / size, denominator * (is_taken @ removals) / size

        critical_value = intervals.critical_value(self.level)
        fewest_moved = np.maximum(np.abs(removed) - critical_value * se_removed, 0)
        first = self._ratio(before, floor=is_taken @ fewest_moved)
        last = self._ratio(after, floor=is_added @ fewest_moved)
        if is_taken.any():
            rate = self._ratio(before_per_removal, floor=1).divided_into(1)
        else:
            # None was reported, but a harvest with an SE might have taken a few.
            most_taken = critical_value * float(np.linalg.norm((counted - is_added) * se_removed))
            rate = replace(first.divided_into(most_taken), value=0, lower=0).clipped(0, 1)
        return _Estimates(before=first, after=last, exploitation_rate=rate)

    def _ratio(self, fraction: Callable[..., tuple[Any, Any]], floor: float) -> Estimate:
        """Carry the inputs' errors into a numerator and denominator, by the delta method."""
        (numerator, denominator), jacobian = value_and_gradient(
            lambda inputs: np.stack(fraction(*inputs.T), axis=-1), self.inputs
        )
        covariance = (jacobian.T * self.se**2) @ jacobian
        variances = (covariance[0, 0], covariance[0, 1], covariance[1, 1])
        return intervals.ratio_estimate(
            numerator, denominator, variances, floor=floor, level=self.level, interval=self.interval
        )


def _survey(when: str, x: float, n: float) -> tuple[float, float]:
    x = checks.number(f"x_{when}", x, low=0)
    n = checks.number(f"n_{when}", n, positive=True)
    if x > n:
        raise InputError(f"x_{when} ({x:g}) exceeds n_{when} ({n:g}), which counts both classes.")
    return x / n, float(intervals.share_variance(x, n))


def _require_estimable(
    p1: float, p2: float, removed_x: float, removed_y: float, name_x: str
) -> None:
    removed = removed_x + removed_y
    if removed_x == removed_y == 0:
        raise NotEstimable("Nothing was removed or added, so nothing sets the scale.")
    if abs(p1 - p2) < 1e-12:
        raise NotEstimable(
            f"The ratio did not change (the share of {name_x} is {p1:.1%} in both surveys), "
            "so the population could be of any size."
        )
    numerator, denominator = _first_abundance(p1, p2, removed_x, removed_y)
    before = numerator / denominator
    after = (removed_x - removed * p1) / denominator
    if abs(after) <= 1e-12 * abs(before):
        raise NotEstimable(
            f"The share of {name_x} is {p1:.1%} in the removals, as in the first survey. Such "
            "removals cannot change the ratio, unless they take every animal."
        )
    if after < 0:
        raise NotEstimable(
            f"The share of {name_x} went from {p1:.1%} to {p2:.1%}, the wrong direction for "
            "these removals. Check that the classes are not swapped, or sample more."
        )
    if before <= 0:
        raise NotEstimable(
            f"The estimate ({before:,.0f}) leaves no animals before the additions: the ratio "
            "changed more than they can explain."
        )
