"""Sexed fish in length classes of any width, matched to a model's own classes."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...foundations import checks
from ...foundations.checks import Floats
from ...foundations.diagnostics import proportion_table
from ...foundations.errors import InputError, NotEstimable


class Classes:
    """Checked counts by length, without the empty classes."""

    def __init__(
        self,
        length: ArrayLike,
        females: ArrayLike,
        males: ArrayLike,
        width: ArrayLike | None,
        edges: Floats | None = None,
    ) -> None:
        lower, f, m = checks.counts_by_sex("length", length, females, males)
        checks.array("length", lower, low=0)
        checks.distinct("length", lower)
        if len(lower) < 2:
            raise InputError("length must hold at least two classes.")
        self.notes: list[str] = []
        self.has_width = width is not None
        order = np.argsort(lower)
        lower, f, m = (column[order] for column in (lower, f, m))
        gaps = np.diff(lower)
        if width is None:
            widths = np.append(gaps, gaps[-1])
            if not np.allclose(gaps, gaps[0]):
                self.notes.append(
                    "The lengths are unevenly spaced, so each class was taken to reach "
                    "the next. If empty classes were left out, give width."
                )
        else:
            widths = checks.each("width", width, len(lower), "class", positive=True)[order]
            overlap = widths[:-1] > gaps + 1e-9
            if overlap.any():
                raise InputError(
                    f"width makes the class at {lower[:-1][overlap][0]:g} overlap the next."
                )
        sampled = f + m > 0
        if not sampled.any():
            raise InputError("females and males are all zero.")
        self.lower = lower[sampled]
        self.females = f[sampled]
        self.males = m[sampled]
        if edges is not None:
            _require_within(self.lower, edges)
        self.limits = np.array([self.lower, self.lower + widths[sampled]])

    @property
    def bulk(self) -> tuple[float, float]:
        """The lengths between which 99% of the fish lie."""
        share = (self.females + self.males).cumsum() / (self.females + self.males).sum()
        shortest, longest = self.lower[np.searchsorted(share, [0.005, 0.995])]
        return shortest, longest

    @property
    def smaller_sex(self) -> str:
        """The sex that is scarcer among the longest tenth of the fish."""
        fish = self.females + self.males
        longest = fish.cumsum() > 0.9 * fish.sum()
        return "female" if self.females[longest].sum() < self.males[longest].sum() else "male"

    def fit_table(self, fitted: Floats, level: float) -> pd.DataFrame:
        """Set the proportion female in each class beside a fitted one."""
        length = pd.Index(self.lower, name="length")
        return proportion_table(length, self.females, self.females + self.males, fitted, level)

    def require_both_sexes(self) -> None:
        """Refuse a sample of one sex."""
        for sex, fish in [("females", self.females), ("males", self.males)]:
            if not fish.any():
                raise NotEstimable(
                    f"The sample has no {sex}, so its sex ratio says nothing about them. "
                    "Check how the sexes were coded."
                )

    def pooled(self, numbers: Floats, edges: Floats) -> Floats:
        """Add the model's numbers into these classes, sharing out any that straddle."""
        # Summing from the top keeps the digits of the few large fish.
        longer = np.zeros(len(edges))
        longer[:-1] = numbers[::-1].cumsum()[::-1]
        above = np.interp(self.limits, edges, longer)
        return np.asarray(np.maximum(above[0] - above[1], 0))


def _require_within(length: Floats, edges: Floats) -> None:
    outside = length[(length < edges[0] - 1e-9) | (length >= edges[-1])]
    if outside.size:
        remedy = (
            "Describe your species with sexratio.species, widen the stock's min_length and "
            "max_length, or leave those classes out."
        )
        if np.median(length) > edges[-1] > length.max() / 10:
            remedy = "They look like millimetres: divide them by 10."
        raise InputError(
            f"Lengths {checks.listing(f'{each:g}' for each in outside)} are outside the "
            f"model's range, {edges[0]:g} to {edges[-1]:g}. {remedy}"
        )
