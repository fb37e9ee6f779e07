"""Survival of young and adults, from their ratio before, after and among the dead."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...foundations import arguments, checks
from ...foundations.cautions import Caution, warn_of
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Estimate, Result
from ...foundations.multinomial import Multinomial
from .dispersion import Dispersion, inflation


@dataclass(frozen=True, repr=False)
class AgeRatioSurvival(Result):
    """The shares that survived from the first survey to the second.

    Attributes
    ----------
    survival_young, survival_adults, survival : Estimate
        Of each class, and of both together.
    relative_survival : Estimate
        The young's survival over the adults'. It needs only the two surveys of the living.
    """

    survival_young: Estimate
    survival_adults: Estimate
    survival: Estimate
    relative_survival: Estimate

    _labels = {
        "survival_young": "Survival of young",
        "survival_adults": "Survival of adults",
        "survival": "Survival of all",
        "relative_survival": "Survival of young over adults",
    }


@arguments.counts("young_before", "n_before", "young_after", "n_after", "young_dead", "n_dead")
def survival_from_age_ratios(
    *,
    young_before: float,
    n_before: float,
    young_after: float,
    n_after: float,
    young_dead: float,
    n_dead: float,
    dispersion: float | Dispersion = 1.0,
    level: float = 0.95,
) -> AgeRatioSurvival:
    """Estimate survival from three age ratios, with no count of the herd or of the dead.

    Assumes no births or migration, binomial samples, and that young and adults are equally easy
    to find, alive and dead. If every death is counted, `change_in_ratio` gives numbers too.

    Parameters
    ----------
    young_before, young_after, young_dead : float
        Young in each survey of the living, and in a sample of those that died between them.
    n_before, n_after, n_dead : float
        Animals of both ages in the same three samples.
    dispersion : float or Dispersion
        Of all three samples, as from `estimate_dispersion`.
    level : float
        Confidence level.

    Returns
    -------
    AgeRatioSurvival
        With profile intervals.

    Raises
    ------
    NotEstimable
        Unless the young's first share lies between their shares of the survivors and the dead.

    Notes
    -----
    Every animal lived or died, so the survival of all is :math:`(p_d - p_1) / (p_d - p_2)`, from
    the young's shares of the dead and of the two surveys. See the chapter
    :doc:`/notebooks/field_designs`.

    Examples
    --------
    >>> import sexratio as sr
    >>> fit = sr.survival_from_age_ratios(
    ...     young_before=180, n_before=400, young_after=120, n_after=400, young_dead=80, n_dead=100
    ... )
    >>> print(fit.survival_young)
    0.467 (95% interval 0.324 to 0.658)
    """
    counts = np.array(
        [
            _sample("before", young_before, n_before),
            _sample("after", young_after, n_after),
            _sample("dead", young_dead, n_dead),
        ]
    )
    level = checks.level(level)
    factor, clustering = inflation(dispersion, level)
    before, after, dead = counts[:, 0] / counts.sum(axis=1)
    if (dead - before) * (before - after) <= 0:
        raise NotEstimable(
            f"The young were {before:.1%} before, {after:.1%} after and {dead:.1%} of the dead. "
            "The first must lie between the others, as every animal either lived or died. Check "
            "for carcasses of one age being missed, or sample more."
        )

    def shares(x: Any) -> Any:
        """Return the three samples' compositions, from survival and the last two."""
        first = x[..., 0] * x[..., 1] + (1 - x[..., 0]) * x[..., 2]
        young = np.stack([first, x[..., 1], x[..., 2]], axis=-1)
        return np.stack([young, 1 - young], axis=-1)

    def survivals(x: Any) -> Any:
        """Return the survival of young, of adults and of all, and the first over the second."""
        of_all = x[..., :1]
        by_age = of_all * shares(x)[..., 1, :] / shares(x)[..., 0, :]
        relative = by_age[..., :1] / by_age[..., 1:]
        return np.concatenate([by_age, of_all, relative], axis=-1)

    # Every animal lived or died, so before = survival * after + (1 - survival) * dead.
    survival = (dead - before) / (dead - after)
    best = np.array([survival, after, dead])
    model = Multinomial(counts / factor, shares, np.zeros(3), np.ones(3))
    young, adults, overall, relative = model.profile(best, survivals, level)
    cautions = []
    if overall.lower == 0 or overall.upper > 1 - 1e-5:
        text = (
            "Two of the three ratios might be equal, so the interval reaches a survival of 0 or 1. "
            "Quote the other limit alone, or age more animals."
        )
        doubtful = ("survival_young", "survival_adults", "survival")
        cautions.append(Caution(text, kind="fit", code="on_bound", quantities=doubtful))
    return AgeRatioSurvival(
        survival_young=young,
        survival_adults=adults,
        survival=overall,
        relative_survival=relative,
        notes=clustering.notes,
        cautions=clustering.cautions + warn_of(cautions),
    )


def _sample(when: str, young: float, n: float) -> tuple[float, float]:
    young = checks.number(f"young_{when}", young, low=0)
    n = checks.number(f"n_{when}", n, positive=True)
    if young > n:
        raise InputError(
            f"young_{when} ({young:g}) exceeds n_{when} ({n:g}), which counts both ages."
        )
    return young, n - young
