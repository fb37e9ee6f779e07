"""Least squares by plain Gauss-Newton steps, for searches that need many starts and no interval.

SciPy takes as long to set up a small problem, and to pass each value to and fro, as a length
model takes to run.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .checks import Flags, Floats

NUDGE = 1e-7  # of a parameter's range, for the forward differences
MIN_DAMPING = 1e-6
MAX_TRIALS = 8
MAX_STEPS = 100


class Point(NamedTuple):
    """Some parameters, and their sum of squares."""

    x: Floats
    sse: float
    converged: bool


def descend(
    function: Callable[[Floats], Floats],
    start: Floats,
    low: Floats,
    high: Floats,
    *,
    tolerance: float,
    held: Flags | None = None,
) -> Point:
    """Take Gauss-Newton steps within the bounds, until one would gain less than `tolerance`.

    That is a share of the sum of squares. Parameters that are `held` stay at their start.
    """
    span = high - low
    free = np.arange(len(start)) if held is None else np.flatnonzero(~held)
    x = np.clip(start, low, high)
    residuals = function(x)
    sse = float(residuals @ residuals)
    identity = np.eye(len(x))
    damping = 1.0
    converged = True
    for _ in range(MAX_STEPS):
        jacobian = np.zeros((len(residuals), len(x)))  # for each parameter's whole range
        for i in free:
            nudge = NUDGE if x[i] < low[i] + span[i] / 2 else -NUDGE
            nudged = x.copy()
            nudged[i] += nudge * span[i]
            jacobian[:, i] = (function(nudged) - residuals) / nudge
        gradient = residuals @ jacobian
        is_blocked = np.where(gradient > 0, x <= low, x >= high)
        jacobian[:, is_blocked] = 0
        gradient[is_blocked] = 0
        information = jacobian.T @ jacobian
        best_gain = gradient @ np.linalg.solve(information + MIN_DAMPING * identity, gradient)
        if best_gain <= tolerance * sse:
            break
        for _ in range(MAX_TRIALS):
            step = -np.linalg.solve(information + damping * identity, gradient)
            trial = np.clip(x + step * span, low, high)
            tried = function(trial)
            if tried @ tried < sse:
                damping = max(damping / 5, MIN_DAMPING)
                break
            # At least enough to shorten the step, which a small damping would not.
            damping = max(4 * damping, np.linalg.norm(gradient) / np.linalg.norm(step) / 2)
        else:
            break
        gain = sse - float(tried @ tried)
        x = trial
        residuals = tried
        sse -= gain
        if gain < tolerance * sse:
            break
    else:
        converged = False
    return Point(x=x, sse=sse, converged=converged)


def walk(
    function: Callable[[Floats], Floats],
    start: Floats,
    low: Floats,
    high: Floats,
    *,
    along: int,
    values: Floats,
    tolerance: float,
) -> Point:
    """Hold one parameter at each value in turn, refit the rest, and return the best point."""
    held = np.arange(len(start)) == along
    inner = 0.8 * start + 0.1 * (low + high)  # the fit may be flat near a bound
    points: list[Point] = []
    for value in np.unique(values):
        # The last refit is usually the better start, unless it ran onto such a flat.
        starts = [np.where(held, value, x) for x in [inner, *(each.x for each in points[-1:])]]
        nearest = min(starts, key=lambda x: float(np.sum(function(x) ** 2)))
        points.append(descend(function, nearest, low, high, tolerance=tolerance, held=held))
    return min(points, key=lambda point: point.sse)
