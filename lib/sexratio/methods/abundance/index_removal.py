"""Abundance from the fall that known removals cause in an index."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...foundations import arguments, checks, diagnostics, intervals
from ...foundations.cautions import warn_of
from ...foundations.errors import NotEstimable
from ...foundations.estimate import Estimate, Result


@dataclass(frozen=True, repr=False)
class IndexRemoval(Result):
    """Numbers of animals before and after the removals.

    Attributes
    ----------
    abundance_before, abundance_after : Estimate
        Animals.
    exploitation_rate : Estimate
        The share of the first abundance that was removed. Additions count as none.
    """

    abundance_before: Estimate
    abundance_after: Estimate
    exploitation_rate: Estimate


def index_removal(
    *,
    index_before: float,
    index_after: float,
    removed: float,
    se_before: float | None = None,
    se_after: float | None = None,
    interval: str = "fieller",
    level: float = 0.95,
) -> IndexRemoval:
    """Estimate abundance from an index taken before and after known removals.

    Assumes a closed population, and that both surveys see the same share of it.

    Parameters
    ----------
    index_before, index_after : float
        Counts from equal effort, or any index proportional to abundance.
    removed : float
        Animals removed between the surveys. Additions are negative.
    se_before, se_after : float, optional
        Standard errors of the indices. The default treats them as Poisson counts,
        so give these for a catch rate or for animals that move in groups.
    interval : {"fieller", "wald"}
        As in `change_in_ratio`.
    level : float
        Confidence level.

    Returns
    -------
    IndexRemoval

    Raises
    ------
    NotEstimable
        If the index did not change, or changed the wrong way.

    Notes
    -----
    Matches the feral horses of Eberhardt (1982), as quoted by secondary
    sources: 477.6, with an SE of 20.7.

    The estimate is :math:`N = R I_1 / (I_1 - I_2)`, for removals :math:`R` and indices :math:`I`.
    See the chapter :doc:`/notebooks/change_in_ratio`.

    Examples
    --------
    >>> import sexratio as sr
    >>> fit = sr.index_removal(index_before=301, index_after=76, removed=357)
    >>> print(fit.abundance_before)
    478 (95% interval 442 to 525)
    """
    before, variance_before = _index("before", index_before, se_before)
    after, variance_after = _index("after", index_after, se_after)
    removed = checks.number("removed", removed)
    checks.choice("interval", interval, ("fieller", "wald"))
    if removed == 0:
        raise NotEstimable("Nothing was removed or added, so nothing sets the scale.")
    if before == after:
        raise NotEstimable("The index did not change, so the stock could be any size.")
    if (before - after) * removed < 0:
        raise NotEstimable(
            f"The index went from {before:g} to {after:g}, the wrong direction "
            f"for a removal of {removed:g}."
        )
    taken = max(removed, 0)
    # N = R I1 / (I1 - I2), as the index falls by the share that was removed.
    total = intervals.ratio_estimate(
        removed * before,
        before - after,
        (removed**2 * variance_before, removed * variance_before, variance_before + variance_after),
        floor=taken,
        level=checks.level(level),
        interval=interval,
    )
    cautions = arguments.fractional(
        "Give se_before and se_after.",
        index_before=before if se_before is None else None,
        index_after=after if se_after is None else None,
    )
    if se_before is None and se_after is None:  # the indices are then counts of animals
        cautions += diagnostics.more_seen_than_exist(
            [before, after], [total.value, total.value - removed]
        )
    if np.isinf(total.upper):
        cautions.append(
            diagnostics.no_upper_limit(
                "The change in the index",
                remedy="survey more",
                quantities=["abundance_before", "abundance_after"],
            )
        )
    return IndexRemoval(
        abundance_before=total,
        abundance_after=total.rescaled(shift=-removed),
        exploitation_rate=total.divided_into(taken),
        cautions=warn_of(cautions),
    )


def _index(when: str, index: float, se: float | None) -> tuple[float, float]:
    index = checks.number(f"index_{when}", index, low=0)
    if se is None:
        return index, index or 2.0  # a count of zero does not make its mean certain
    return index, checks.number(f"se_{when}", se, low=0) ** 2
