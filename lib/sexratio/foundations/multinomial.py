"""Fit a model of compositions, and profile any functions of its parameters.

A fit can report thirty limits, each a series of refits. They are all stepped together as
arrays, because SciPy would take them one at a time.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import intervals
from .checks import Floats, Integers
from .derivatives import value_and_gradient
from .estimate import Estimate

# These take parameters on the last axis, and must work on complex numbers: see `slope`.
Function = Callable[[Any], Any]
Pull = Callable[[Any, Integers], Any]  # a further residual, for the numbered problems

EDGE = 1e-10  # how near a bound the search goes
FAR = 1e6  # a quantity this many times its usual size is infinite


@dataclass(frozen=True)
class Multinomial:
    """Counts with samples down and classes across, and a model of their `shares`.

    Parameters should be of about unit size. The squares of any `penalties` join the deviance.
    """

    counts: Floats
    shares: Function
    low: Floats
    high: Floats
    penalties: Function = lambda x: x[..., :0]

    def fit(self, starts: Floats) -> tuple[Floats, float]:
        """Return the best parameters found from these rows, and their deviance."""
        x, deviance = self._descend(starts, tolerance=1e-12)
        best = deviance.round(7).argmin()  # ties go to the first start
        return x[best], max(float(deviance[best]), 0.0)

    def profile(
        self,
        best: Floats,
        quantities: Function,
        level: float,
        usual: ArrayLike = 1.0,
        corners: Floats | None = None,
    ) -> list[Estimate]:
        """Estimate positive quantities, which lie along the last axis.

        A limit is where the best fit that is pulled to that value is just rejected. `usual` is
        each quantity's order of size, far beyond which it is reported as 0 or as infinite.
        `corners` are further parameters to test, which a pull might not lead to.
        """
        best = self._inside(best)
        value, gradient = value_and_gradient(quantities, best)
        (least,), _, (information,) = self._misfit(best[None])
        covariance = np.linalg.inv(information + 1e-9 * np.eye(len(best)))
        se = np.sqrt(np.abs(np.sum(gradient * (covariance @ gradient), axis=0)))
        usual = np.broadcast_to(usual, value.shape)

        def scaled(x: Any) -> Any:
            return quantities(x) / usual

        cv, reach = se / np.maximum(value, usual / FAR), intervals.critical_value(level)
        accepted = [best, *self._limits(best, least, scaled, cv, reach)]
        if corners is not None:
            corners = self._inside(corners)
            accepted += [*corners[self._misfit(corners)[0] < least + reach**2]]
        reached = scaled(np.array(accepted))
        found = np.array([reached[0], reached.min(axis=0), reached.max(axis=0)])
        found = usual * np.select([found < 1 / FAR, found > FAR], [0, np.inf], found)
        return [
            Estimate(v, s if v < np.inf else v, lower, upper, level, "profile likelihood")
            for s, (v, lower, upper) in zip(se, found.T, strict=True)
        ]

    def _limits(
        self, best: Floats, least: float, quantities: Function, cv: Floats, reach: float
    ) -> Floats:
        """Return the parameters at each of the quantities' limits.

        The pull is on q / (q + centre), which brings 0 and infinity within reach. The root of
        the rise in deviance is nearly linear in the distance pulled, so secants find the limit.
        """
        which, side = np.tile(np.arange(len(cv)), 2), np.repeat([-1, 1], len(cv))
        x, limit = np.tile(best, (len(which), 1)), quantities(best)[which]
        centre = np.where((limit > 1 / FAR) & (limit < FAR), limit, 1)
        origin, se = limit / (limit + centre), np.clip(cv[which] / 4, 1e-7, 0.1)
        # Each holds a distance, and the root that it gave.
        inside, outside = np.zeros((2, len(x))), np.full((2, len(x)), np.nan)
        distance = reach * se / 0.9  # the pull is a spring, which gives by a tenth

        def pull(points: Any, rows: Integers) -> Any:
            i = todo[rows]
            q = quantities(points)[np.arange(len(i)), :, which[i]]
            height = 1 - 1 / (1 + q / centre[i, None])
            return (height - (origin + side * distance)[i, None]) * 3 / se[i, None]

        for _ in range(100):
            gap, at_end = (outside[0] - inside[0], np.where(side > 0, limit > FAR, limit < 1 / FAR))
            done = at_end | (inside[1] > reach - 0.002) | (inside[0] > 5) | (gap < 1e-3 * se)
            if not (todo := np.flatnonzero(~done)).size:
                break
            tried, deviance = self._descend(x[todo], pull)
            point = np.array([distance[todo], np.sqrt(np.maximum(deviance - least, 0))])
            fits = point[1] < reach + 0.002
            inside[:, todo[fits]], outside[:, todo[~fits]] = (point[:, fits], point[:, ~fits])
            x[todo[fits]] = tried[fits]
            limit = quantities(x)[np.arange(len(x)), which]
            # Far from its centre the pull loses its grip, so start again from there.
            far = (limit > 1 / FAR) & (limit < FAR) & (abs(np.log(limit / centre + EDGE)) > 2)
            centre[far], origin[far], se[far] = limit[far], 0.5, 0.1
            inside[0, far], outside[:, far] = 0, np.nan
            share = np.clip((reach - inside[1]) / (outside[1] - inside[1]), 0.1, 0.999)
            onward = np.where(far, 0.6, inside[0] * reach / np.maximum(inside[1], reach / 4))
            between = inside[0] + share * (outside[0] - inside[0])
            distance = np.where(np.isnan(between), onward, between)
        return x

    def _descend(
        self, starts: Floats, pull: Pull | None = None, tolerance: float = 1e-4
    ) -> tuple[Floats, Floats]:
        """Minimise from each row by damped Fisher scoring. The deviances leave out the pull."""
        x, rows = self._inside(starts), np.arange(len(starts))
        identity, damping = np.eye(x.shape[1]), np.full(len(x), 1e-3)

        def state(points: Floats) -> list[Floats]:
            deviance, score, information = self._misfit(points)
            if pull is None:
                return [deviance, score, information, deviance.copy()]
            miss, slopes = value_and_gradient(lambda each: pull(each, rows), points)
            outer = slopes[:, :, None] * slopes[:, None]
            score += miss[:, None] * slopes
            return [deviance + miss**2, score, information + outer, deviance]

        total, score, information, deviance = now = state(x)
        for _ in range(200):
            here, uphill = x[rows], score[rows]
            held = np.where(uphill > 0, here - self.low, self.high - here) < 2 * EDGE
            free = ~held[:, :, None] & ~held[:, None]
            curvature = information[rows] * free
            scale = 1 + curvature.diagonal(axis1=1, axis2=2) ** 0.5
            curvature += identity * (damping[rows, None] * scale)[:, None]
            step = np.linalg.solve(curvature, (uphill * ~held)[..., None])[..., 0]
            trial = self._inside(here - step)
            then = state(trial)
            gain = total[rows] - then[0]
            better = gain > 0
            for kept, new in zip([x, *now], [trial, *then], strict=True):
                kept[rows[better]] = new[better]
            promised = np.sum(step * uphill, axis=1)
            # A step that delivers little has overshot, even if it gains something.
            eased, stiffened = damping[rows] / 2, np.maximum(4 * damping[rows], 0.1)
            delivers = gain / np.maximum(promised, 1e-300)
            damping[rows] = np.select(
                [delivers < 0.4, delivers > 0.8], [stiffened, eased], damping[rows]
            )
            if not (rows := rows[np.maximum(promised, gain) > tolerance]).size:
                break
        return x, deviance

    def _misfit(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each row's deviance, half its gradient, and the expected information."""
        share, slopes = value_and_gradient(self.shares, x)
        share = np.maximum(share, 1e-100).reshape(len(x), -1)
        slopes = slopes.reshape(*x.shape, -1)
        counts = self.counts.ravel()
        totals = self.counts.sum(axis=1).repeat(self.counts.shape[1])
        seen = counts > 0
        logs = np.log(counts[seen] / totals[seen] / share[:, seen])
        misses, tilts = value_and_gradient(self.penalties, x)
        # An empty cell has no curvature. Its expected one would pin a share at zero.
        weighted = slopes * (totals / (share + np.where(seen, 1e-8, 1)))[:, None]
        return (
            2 * logs @ counts[seen] + (misses**2).sum(axis=1),
            (tilts @ misses[..., None] - slopes @ (counts / share)[..., None])[..., 0],
            weighted @ slopes.swapaxes(1, 2) + tilts @ tilts.swapaxes(1, 2),
        )

    def _inside(self, x: Floats) -> Floats:
        return np.clip(x, self.low + EDGE, self.high - EDGE)
