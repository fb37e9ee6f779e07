"""Find the profile-likelihood limits of many positive quantities at once.

A value q lies in the interval if the best fit that gives q has a deviance within z squared of
the least, where z is the normal critical value. The root of that rise in deviance is called the
likelihood root. Each limit is found thus:

1. Refit with a penalty on the squared distance between the quantity and a target. A penalty
   needs no constrained solver, and any refit is still the best fit for the value that it reaches.
2. If the likelihood root is under z, accept the refit and move the target farther out.
3. Once a target has been rejected, interpolate between it and the farthest accepted one. The
   likelihood root is nearly linear in the target, so a few such secants find the limit.

Targets are set on the scale h = q / (q + centre), which runs from 0 to 1. So a limit of zero or
of infinity is an ordinary point, which the search can reach.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .checks import Flags, Floats, Integers
from .fisher_scoring import EDGE

# The penalty's residual, at these parameters, for each of the numbered rows.
Penalty = Callable[[Any, Integers], Any]
# From these starts and with this penalty: the best parameters, and their likelihood roots.
Refit = Callable[[Floats, Penalty], tuple[Floats, Floats]]

FAR = 1e6  # a quantity this many times its usual size is infinite
MAX_REFITS = 100
ROOT_TOLERANCE = 0.002  # how near the critical value a limit's likelihood root must be
# The penalty's SD is the quantity's SE over this. It then outweighs the data nine to one,
# and a refit moves nine tenths of the way to its target.
STIFFNESS = 3
SHARE_MOVED = 0.9
MAX_SE = 0.1  # on the scale h
MAX_DISTANCE = 5  # of a target on the scale h. If even that is accepted, there is no limit
MAX_LOG_FROM_CENTRE = 2  # beyond which h is too flat for the penalty to move the quantity
DISTANCE_AFTER_RECENTRING = 0.6  # from h = 0.5, so just beyond either end of the scale


class ProfileSearch:
    """The state of the search. It has a row for each lower limit, then one for each upper limit.

    `quantities` takes parameters on the last axis, and returns quantities of about unit size.
    `cv` holds their approximate coefficients of variation, which set the first targets.
    """

    def __init__(
        self, best: Floats, quantities: Callable[[Any], Any], cv: Floats, critical_value: float
    ) -> None:
        self.quantities = quantities
        self.critical_value = critical_value
        self.which = np.tile(np.arange(len(cv)), 2)  # each row's quantity
        self.side = np.repeat([-1, 1], len(cv))
        rows = len(self.which)

        # The farthest accepted fit so far, and its value of the quantity.
        self.parameters = np.tile(best, (rows, 1))
        self.limit = quantities(best)[self.which]

        # The scale h. At the centre it is 1/2, and its slope in log q is 1/4.
        self.centre = np.where(_is_ordinary(self.limit), self.limit, 1)
        self.origin = self.limit / (self.limit + self.centre)
        self.se = np.clip(cv[self.which] / 4, 1e-7, MAX_SE)

        # Distances of targets from the origin, and the likelihood roots that they gave.
        self.next_distance = critical_value * self.se / SHARE_MOVED
        self.accepted_distance = np.zeros(rows)
        self.accepted_root = np.zeros(rows)
        self.rejected_distance = np.full(rows, np.nan)
        self.rejected_root = np.full(rows, np.nan)

    def run(self, refit: Refit) -> Floats:
        """Return the parameters at each limit."""
        for _ in range(MAX_REFITS):
            rows = np.flatnonzero(~self._is_done())
            if not rows.size:
                break
            parameters, root = refit(self.parameters[rows], self._penalty(rows))
            self._record(rows, parameters, root)
            recentred = self._recentre()
            self.next_distance = np.where(recentred, DISTANCE_AFTER_RECENTRING, self._secant())
        return self.parameters

    def _is_done(self) -> Flags:
        is_found = self.accepted_root > self.critical_value - ROOT_TOLERANCE
        is_at_end = np.where(self.side > 0, self.limit > FAR, self.limit < 1 / FAR)
        is_never_rejected = self.accepted_distance > MAX_DISTANCE
        is_bracketed = self.rejected_distance - self.accepted_distance < 1e-3 * self.se
        return np.asarray(is_found | is_at_end | is_never_rejected | is_bracketed)

    def _penalty(self, rows: Integers) -> Penalty:
        target = self.origin + self.side * self.next_distance

        def residual(parameters: Any, moving: Integers) -> Any:
            row = rows[moving]
            quantity = self.quantities(parameters)[np.arange(len(row)), :, self.which[row]]
            h = 1 - 1 / (1 + quantity / self.centre[row, None])
            return (h - target[row, None]) * STIFFNESS / self.se[row, None]

        return residual

    def _record(self, rows: Integers, parameters: Floats, root: Floats) -> None:
        fits = root < self.critical_value + ROOT_TOLERANCE
        accepted = rows[fits]
        self.accepted_distance[accepted] = self.next_distance[accepted]
        self.accepted_root[accepted] = root[fits]
        self.parameters[accepted] = parameters[fits]
        rejected = rows[~fits]
        self.rejected_distance[rejected] = self.next_distance[rejected]
        self.rejected_root[rejected] = root[~fits]
        self.limit = self.quantities(self.parameters)[np.arange(len(self.which)), self.which]

    def _recentre(self) -> Flags:
        """Start afresh from any limit that has gone far from its centre, and say which did."""
        log_from_centre = abs(np.log(self.limit / self.centre + EDGE))
        is_far = _is_ordinary(self.limit) & (log_from_centre > MAX_LOG_FROM_CENTRE)
        self.centre[is_far] = self.limit[is_far]
        self.origin[is_far] = 0.5
        self.se[is_far] = MAX_SE
        self.accepted_distance[is_far] = 0
        self.rejected_distance[is_far] = np.nan
        self.rejected_root[is_far] = np.nan
        return np.asarray(is_far)

    def _secant(self) -> Floats:
        """Return the distance at which a straight line puts the root at the critical value."""
        z = self.critical_value
        # With nothing rejected yet, follow the line from the origin, at most four times as far.
        beyond = self.accepted_distance * z / np.maximum(self.accepted_root, z / 4)
        # Otherwise go between the two, and at least a tenth of the way so as not to stall.
        share = (z - self.accepted_root) / (self.rejected_root - self.accepted_root)
        gap = self.rejected_distance - self.accepted_distance
        between = self.accepted_distance + np.clip(share, 0.1, 0.999) * gap
        return np.where(np.isnan(between), beyond, between)


def _is_ordinary(quantity: Floats) -> Flags:
    """Say which quantities count as neither zero nor infinite."""
    return (quantity > 1 / FAR) & (quantity < FAR)
