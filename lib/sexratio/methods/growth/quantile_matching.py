"""Match the sexes' lengths at equal ages, with no model of how either grows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ...foundations.checks import Floats
from ...foundations.errors import NotEstimable
from ...foundations.growth import GrowthCurve
from .age_model import STEPS

USUAL_CV = 0.1  # of length at age


@dataclass(frozen=True)
class Match:
    """The other sex's length, and what its error depends on."""

    length: float
    share: float  # of the known sex, shorter than its mean length at the age
    ratio: float  # known sex per other
    sampling_se: float  # of log length
    exposure: float  # how far log length would move if the assumptions failed


@dataclass(frozen=True)
class Matcher:
    """One sample's counts by class, and the known sex's length at the age in question."""

    limits: Floats  # each class's lower and upper edge, as two rows
    known: Floats
    other: Floats
    known_length: float

    def match(self, exponent: float, weight: Floats | float = 1.0) -> Match:
        """Read off the other sex's length, with each class's fish weighted.

        The share of a sex that outlives an age is exp(-hazard). The scarcer sex is taken
        to die faster: its hazard is the known sex's times their ratio to this `exponent`.
        """
        known = weight * self.known
        other = weight * self.other
        above = self._above(self.known_length)
        longer = known @ above / known.sum()
        if not 0 < longer < 1:
            raise NotEstimable("The sample has no fish on one side of the curve's length.")
        ratio = known.sum() / other.sum()
        hazard = -np.log(longer) * ratio**exponent
        shorter = np.cumsum(other) / other.sum()
        shares = np.column_stack([shorter - other / other.sum(), shorter])[other > 0]
        edges = self.limits.T[other > 0]
        short, length, long = np.interp(
            -np.expm1(-hazard * np.exp([-0.25, 0, 0.25])), shares.ravel(), edges.ravel()
        )
        slope = 2 * np.log(long / short)  # of log length against log hazard

        # The delta method, on the gap between the sexes' log hazards.
        def influence(is_above: Floats, share: float, fish: Floats) -> Floats:
            """Return how far one more fish in each class would move that gap."""
            return np.asarray(
                ((is_above / share - 1) / np.log(share) + exponent) * weight / fish.sum()
            )

        of_known = influence(above, longer, known)
        of_other = influence(self._above(length), max(np.exp(-hazard), 1e-12), other)
        variance = of_known**2 @ self.known + of_other**2 @ self.other
        return Match(
            length=float(length),
            share=float(1 - longer),
            ratio=float(ratio),
            sampling_se=float(slope * variance**0.5),
            exposure=float(np.hypot(slope, np.log(length / self.known_length))),
        )

    def unstratified(
        self, curve: GrowthCurve, m: float, exponent: float, selected_at: float
    ) -> Match:
        """Match after weighting the classes to the lengths that `curve` and `m` predict.

        Only the sex ratio within each class is then used. A survey is taken to catch half
        the fish at `selected_at` times the length of an old one.
        """
        age = STEPS * 10 / m
        mean = np.maximum(curve.length((age[1:] + age[:-1]) / 2), 1e-3 * self.known_length)
        alive = -np.diff(np.exp(-m * age))
        middle = self.limits.mean(axis=0)
        caught = expit(12 * (middle / curve.length(3 / m) - selected_at))
        per_fish = caught * np.diff(self.limits, axis=0)[0] / (self.known + self.other)

        def density(relative_size: float) -> Floats:
            # The sexes start alike, and part as they grow.
            own = mean * relative_size ** np.minimum(mean / self.known_length, 1.2)
            z = (middle[:, None] / own - 1) / USUAL_CV
            return np.asarray(np.exp(-(z**2) / 2) @ (alive / own) + 1e-300)

        known = density(1)
        size = 1.0
        for _ in range(10):
            found = self.match(exponent, (known + density(size)) * per_fish)
            size = found.length / self.known_length
        return found

    def _above(self, length: float) -> Floats:
        lower, upper = self.limits
        return np.asarray(np.clip((upper - length) / (upper - lower), 0, 1))
