"""Many small least-squares problems, solved together as arrays.

SciPy solves one problem at a time, and spends most of a bootstrap in Python.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .checks import Flags, Floats

NUDGE = 1e-7  # for the forward differences
TOLERANCE = 1e-6


@dataclass(frozen=True)
class BatchFit:
    """Each problem's solution, with problems on the first axis."""

    x: Floats
    residuals: Floats
    jacobian: Floats  # of the predictions, with parameters before observations
    converged: Flags


def fit_batch(
    predict: Callable[[Floats], Floats],
    observed: Floats,
    starts: Floats,
    bounds: tuple[float, float],
    iterations: int,
) -> BatchFit:
    """Fit each row of `observed` from its row of `starts`, by Levenberg-Marquardt.

    `predict` maps rows of parameters, which should be of order 1, to rows of
    predictions.
    """
    problems, size = starts.shape
    nudges = NUDGE * np.eye(size + 1, size, k=-1)

    def evaluate(x: Floats, target: Floats) -> tuple[Floats, Floats]:
        y = predict((x[:, None] + nudges).reshape(-1, size)).reshape(len(x), size + 1, -1)
        return target - y[:, 0], (y[:, 1:] - y[:, :1]) / NUDGE

    x = starts.copy()
    residuals, jacobian = evaluate(x, observed)
    damping, converged = np.full(problems, 1e-4), np.zeros(problems, bool)
    for _ in range(iterations):
        todo = np.flatnonzero(~converged)
        if not todo.size:
            break
        here, slopes = x[todo], jacobian[todo]
        downhill = np.einsum("kpn,kn->kp", slopes, residuals[todo])
        free = np.where(downhill > 0, here < bounds[1], here > bounds[0])
        slopes = slopes * free[..., None]
        curvature = slopes @ slopes.mT + damping[todo, None, None] * np.eye(size)
        step = np.linalg.solve(curvature, (downhill * free)[..., None])[..., 0]
        longest = np.abs(step).max(axis=1, keepdims=True)
        trial = np.clip(here + step / np.maximum(longest, 1), *bounds)
        tried, tried_slopes = evaluate(trial, observed[todo])
        better = (tried**2).sum(axis=1) <= (residuals[todo] ** 2).sum(axis=1)
        kept = todo[better]
        x[kept], residuals[kept] = trial[better], tried[better]
        jacobian[kept] = tried_slopes[better]
        damping[todo] = np.maximum(damping[todo] * np.where(better, 0.2, 30), 1e-10)
        converged[todo] = longest[:, 0] < TOLERANCE
    return BatchFit(x, residuals, jacobian, converged)
