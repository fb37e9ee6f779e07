"""The likelihood that holds the whole change-in-ratio family.

The count of class i in survey s is proportional to l_i (N_i - R_is). Write N_i as the least
number that could supply the removals, plus a surplus. What a survey sees is then a mixture: a
weight w of animals that are yet to be removed, and 1 - w of the surplus. An endless population
is the ordinary point w = 0, and one that is wiped out is w = 1, so a search can reach both.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...foundations.checks import Floats, Integers
from ...foundations.derivatives import value_and_gradient
from ...foundations.multinomial import Multinomial

MAX_HARVEST_ERROR = 8  # SEs by which a harvest may be wrong: it only bounds the search


class ClassModel:
    """Surveys and removals, with surveys down and classes across.

    Classes in one `group` share a sightability. The parameters are each class's share of the
    visible surplus, each group's share of the visible removals, the weight w, and the error of
    each estimated harvest, in SEs.
    """

    def __init__(self, seen: Floats, removed: Floats, se: Floats, group: Integers) -> None:
        self.seen = seen
        self.reported = removed
        self.group = group
        self.classes = len(group)
        self.groups = int(group.max()) + 1
        self.free = self.classes + self.groups + 1  # the parameters before the harvests' errors
        uncertain = np.flatnonzero(se)
        self.errors = np.zeros((len(uncertain), se.size))
        self.errors[range(len(uncertain)), uncertain] = se.flat[uncertain]
        self.so_far = np.tri(len(seen), len(removed), -1)
        self.scale = np.bincount(group, np.abs(removed).sum(axis=0))[group]
        self.scale[self.scale == 0] = 1
        # An error may not turn a removal into an addition, or the reverse.
        room = -removed.flat[uncertain] / se.flat[uncertain]
        low = np.where(room <= 0, room, -np.inf)
        high = np.where(room > 0, room, np.inf)
        self.likelihood = Multinomial(
            counts=seen,
            shares=self.shares,
            low=np.r_[np.zeros(self.free), np.maximum(low, -MAX_HARVEST_ERROR)],
            high=np.r_[np.full(self.free - 1, 2), 1, np.minimum(high, MAX_HARVEST_ERROR)],
            penalties=self._penalties,
        )

    def removed(self, x: Any) -> Any:
        """Return the removals in each gap."""
        errors = x[..., self.free :] @ self.errors
        return self.reported + errors.reshape(*x.shape[:-1], *self.reported.shape)

    def sightability(self, x: Any) -> Any:
        """Return each class's sightability, in an arbitrary unit."""
        return x[..., self.classes + self.group] / self.scale

    def numbers(self, x: Any) -> Any:
        """Return the animals alive at each survey."""
        gone = self.so_far @ self.removed(x)
        last = gone.real.argmax(axis=-2)[..., None, :]
        weight = x[..., self.free - 1, None]
        surplus = (1 - weight) / weight * x[..., : self.classes] / self.sightability(x)
        return surplus[..., None, :] + (np.take_along_axis(gone, last, -2) - gone)

    def shares(self, x: Any) -> Any:
        """Return the composition expected in each survey."""
        visible = self.sightability(x)[..., None, :] * self.numbers(x)
        return visible / visible.sum(axis=-1, keepdims=True)

    def fit(self) -> tuple[Floats, float]:
        """Return the best parameters and their deviance."""
        return self.likelihood.fit(np.array([self._start(w) for w in (0.3, 0.03, 0.8)]))

    def endless(self) -> Floats:
        """Return endless populations in which each group alone is visible. All fit alike."""
        x = np.tile(self._start(0), (self.groups, 1))
        x[:, self.classes : self.free - 1] = np.eye(self.groups)
        return x

    def rank(self, x: Floats | None = None) -> int:
        """Count the parameters that the surveys tell apart, at `x` or at almost any point."""
        if x is None:
            x = self._start(0.5)
            x[: self.free] = 0.3 + np.arange(1, self.free + 1) * np.pi % 0.5
        _, jacobian = value_and_gradient(self.shares, x)
        jacobian = jacobian[: self.free, self.seen.any(axis=1)]
        return int(np.linalg.matrix_rank(jacobian.reshape(self.free, -1), tol=1e-7))

    def _start(self, weight: float) -> Floats:
        x = np.zeros(self.free + len(self.errors))
        x[: self.classes] = self.seen.sum(axis=0) / self.seen.sum()
        x[self.classes : self.free] = 1 / self.groups
        x[self.free - 1] = weight
        return x

    def _penalties(self, x: Any) -> Any:
        """Return residuals that hold each set of shares to a sum of 1, and the errors to 0."""
        shares = x[..., : self.classes], x[..., self.classes : self.free - 1]
        sums = [10 * (each.sum(axis=-1, keepdims=True) - 1) for each in shares]
        return np.concatenate([*sums, x[..., self.free :]], axis=-1)
