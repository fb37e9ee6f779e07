"""Nonlinear fits with honest intervals.

Each fit here minimises a sum of squares, with SciPy. With deviance residuals that sum is twice the
negative log likelihood, less a constant, so least squares and likelihoods share the same code.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from . import intervals
from .checks import Flags, Floats
from .errors import NotEstimable
from .estimate import Estimate

Residuals = Callable[[Floats], Floats]


def poisson_deviance(count: Floats, mean: Floats) -> Floats:
    """Return each count's deviance, accurately even when the fit is nearly exact."""
    is_empty = count == 0
    excess = np.maximum((mean - count) / (count + is_empty), 1e-15 - 1)
    return 2 * np.where(is_empty, mean, count * (excess - np.log1p(excess)))


def binomial_residuals(successes: Floats, failures: Floats, p: Floats) -> Floats:
    """Return signed roots of the binomial deviance."""
    n = successes + failures
    expected = n * p
    deviance = poisson_deviance(successes, expected) + poisson_deviance(failures, n * (1 - p))
    return np.asarray(np.copysign(np.sqrt(deviance), successes - expected))


def binomial_dispersion(
    successes: Floats, failures: Floats, p: Floats, fitted: int
) -> tuple[float, int]:
    """Return Pearson's dispersion and its degrees of freedom.

    Classes that expect under one fish of either kind are left out, because a single
    stray in one of them would swamp the statistic.
    """
    n = successes + failures
    full = n * np.minimum(p, 1 - p) >= 1
    df = int(full.sum()) - fitted
    if df < 1:
        return 1.0, 0
    return float(((successes - n * p)[full] ** 2 / (n * p * (1 - p))[full]).sum()) / df, df


class _Trial(NamedTuple):
    """A point on a profile: how far from the estimate, and the root of the rise in deviance."""

    distance: float
    rise: float


@dataclass(frozen=True)
class Fit:
    """The least sum of squares within bounds."""

    function: Residuals
    low: Floats
    high: Floats
    x: Floats
    residuals: Floats
    jacobian: Floats
    converged: bool

    @property
    def sse(self) -> float:
        """The sum of squares."""
        return float(self.residuals @ self.residuals)

    @property
    def on_bound(self) -> Flags:
        """Which parameters ended on a limit of the search."""
        return np.asarray((self.x == self.low) | (self.x == self.high))

    @cached_property
    def covariance(self) -> Floats:
        """The parameters' covariance, for residuals of variance 1. Huge on a ridge."""
        scale = np.maximum(np.linalg.norm(self.jacobian, axis=0), 1e-12)
        scaled = self.jacobian / scale
        inverse = np.linalg.inv(scaled.T @ scaled + 1e-12 * np.eye(len(scale)))
        return np.asarray(inverse / np.outer(scale, scale))

    def profile(self, i: int, level: float, dispersion: float = 1.0, df: int = 0) -> Estimate:
        """Return the values of parameter `i` that a likelihood-ratio test accepts."""
        critical_value = intervals.widened_critical_value(level, dispersion, df)
        se = float(np.sqrt(self.covariance[i, i]))
        lower, upper = (
            self._limit(i, end, critical_value, se) for end in (self.low[i], self.high[i])
        )
        se *= max(dispersion, 1) ** 0.5
        return self._estimate(i, se, lower, upper, level, "profile likelihood")

    def sandwich(
        self, weights: Floats, level: float, unseen: tuple[float, float] = (0.0, 1.0)
    ) -> Estimate:
        """Estimate a weighted sum of parameters, from residuals of unequal variance.

        Uses the leverage-corrected sandwich (HC2), with Satterthwaite's degrees of
        freedom, which are few when a few observations carry the estimate. `unseen` is
        the SE from any noise that the residuals do not show, and its degrees of freedom.
        """
        value = float(weights @ self.x)
        bounded = bool(self.on_bound[weights != 0].any())
        method = "sandwich; ON A BOUND" if bounded else "sandwich"
        basis = np.linalg.qr(self.jacobian).Q
        leverage = (basis**2).sum(axis=1)
        influence = (weights @ self.covariance @ self.jacobian.T) ** 2
        if not influence.any() or influence[leverage > 0.99].sum() > influence.sum() / 2:
            # The observations that decide the estimate are fitted exactly.
            return intervals.wald(value, np.inf, level, method=method)
        weight = influence / np.maximum(1 - leverage, 1e-9)
        variance = float(weight @ self.residuals**2)

        # Satterthwaite: match the mean and variance of that sum to a chi-squared's.
        mean = weight @ (1 - leverage)
        half_variance = weight**2 @ (1 - 2 * leverage) + (((basis.T * weight) @ basis) ** 2).sum()
        df = float(mean**2 / half_variance)
        unseen_se, unseen_df = unseen
        extra = unseen_se**2
        if min(variance, extra) > 1e-100:
            df = (variance + extra) ** 2 / (variance**2 / df + extra**2 / unseen_df)
        se = (variance + extra) ** 0.5
        return replace(intervals.wald(value, se, level, df, method), bounded=bounded)

    def _estimate(
        self, i: int, se: float, lower: float, upper: float, level: float, method: str
    ) -> Estimate:
        if se > 1e3 * (self.high[i] - self.low[i]):
            se = np.inf
        if self.on_bound[i]:
            method += "; ON A BOUND"
        bounded = bool(lower == self.low[i] or upper == self.high[i])
        return Estimate(
            value=self.x[i],
            se=se,
            lower=lower,
            upper=upper,
            level=level,
            method=method,
            bounded=bounded,
        )

    def _limit(self, i: int, end: float, critical_value: float, se: float) -> float:
        """Walk toward `end` until the root of the rise in deviance equals `critical_value`.

        That root is nearly linear in the parameter, so secants find it in a few refits.
        """
        room = abs(end - self.x[i])
        if room == 0:
            return float(end)
        side = np.sign(end - self.x[i])
        point = self.x
        inside = _Trial(distance=0.0, rise=0.0)
        outside = None
        distance = min(critical_value * se, room / 2)
        for _ in range(40):
            held = self.x[i] + side * distance
            refit = _refit_with_one_fixed(
                self.function, point, self.low, self.high, i, held, self.sse
            )
            rise = max(refit.sse - self.sse, 0) ** 0.5
            if abs(rise - critical_value) < 0.01 * critical_value:
                return float(self.x[i] + side * min(room, distance * critical_value / rise))
            if rise > critical_value:
                outside = _Trial(distance, rise)
            elif distance >= room:
                return float(end)
            else:
                inside = _Trial(distance, rise)
                point = np.insert(refit.x, i, held)
            if outside is None:
                distance = min(room, distance * critical_value / max(rise, critical_value / 4))
            else:
                share = (critical_value - inside.rise) / (outside.rise - inside.rise)
                gap = outside.distance - inside.distance
                distance = inside.distance + min(max(share, 0.1), 0.9) * gap
        return float(end if outside is None else self.x[i] + side * distance)


def _refit_with_one_fixed(
    function: Residuals, start: Floats, low: Floats, high: Floats, i: int, value: float, sse: float
) -> Fit:
    """Refit the others with one parameter held, to 0.001 in a sum of squares near `sse`."""

    def residuals(rest: Floats) -> Floats:
        return function(np.concatenate([rest[:i], [value], rest[i:]]))

    start, low, high = np.delete([start, low, high], i, axis=1)
    return minimise(residuals, [start], low, high, 1e-3 / (1 + sse), polish=False)


def profile_grid(
    function: Residuals, start: Floats, low: Floats, high: Floats, i: int, values: Floats
) -> list[Floats]:
    """Hold one parameter at each value and fit the rest. Return the points, best first."""
    # A rough search stalls if it starts on a bound.
    start = 0.8 * start + 0.1 * (low + high)
    fits = [
        (_refit_with_one_fixed(function, start, low, high, i, value, 10), value) for value in values
    ]
    return [np.insert(fit.x, i, value) for fit, value in sorted(fits, key=lambda f: f[0].sse)]


def starting_values(function: Residuals, low: Floats, high: Floats, count: int) -> list[Floats]:
    """Return the best few of many points scattered within the bounds, to start from."""
    if not count or not len(low):
        return []
    # Irrational strides spread the points evenly, and the same way every time.
    strides = np.pi ** (np.arange(1, len(low) + 1) / 7)
    shares = np.outer(np.arange(1, 1 + count + 10 * len(low)), strides) % 1
    points = low + (high - low) * shares
    return sorted(points, key=lambda x: float((function(x) ** 2).sum()))[:count]


def minimise(
    function: Residuals,
    starts: Iterable[Floats],
    low: Floats,
    high: Floats,
    tolerance: float = 1e-10,
    polish: bool = True,
    jacobian: Residuals | None = None,
) -> Fit:
    """Search from each start within finite bounds, and keep the best."""
    if not len(low):
        residuals = function(low)
        return Fit(
            function=function,
            low=low,
            high=high,
            x=low,
            residuals=residuals,
            jacobian=np.empty((len(residuals), 0)),
            converged=True,
        )
    span = high - low

    def search(start: Floats, method: Literal["trf", "dogbox"]) -> Any:
        return least_squares(
            function, np.clip(start, low, high), jacobian or "2-point", bounds=(low, high),
            method=method, x_scale=span, ftol=tolerance, xtol=1e-9, gtol=1e-12, max_nfev=200,
        )  # fmt: skip

    # Ties go to the first start, so that rounding cannot choose between them.
    best = min((search(start, "trf") for start in starts), key=lambda s: round(s.cost, 8))
    converged = bool(best.status > 0)
    if polish and (np.minimum(best.x - low, high - best.x) < 0.01 * span).any():
        best = search(best.x, "dogbox")  # the first method only creeps up to a bound
    if not np.isfinite(best.cost):
        raise NotEstimable("The model gives these data no finite likelihood.")
    x = np.where(best.x - low < 1e-5 * span, low, best.x)
    x = np.where(high - x < 1e-5 * span, high, x)
    return Fit(
        function=function,
        low=low,
        high=high,
        x=x,
        residuals=best.fun,
        jacobian=np.asarray(best.jac),
        converged=converged,
    )
