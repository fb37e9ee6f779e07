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

    def only(self, problem: int | np.intp) -> BatchFit:
        """Return a batch of this one problem."""
        return BatchFit(**{name: values[[problem]] for name, values in vars(self).items()})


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
    low, high = bounds
    damping = np.full(problems, 1e-4)
    converged = np.zeros(problems, bool)
    for _ in range(iterations):
        todo = np.flatnonzero(~converged)
        if not todo.size:
            break
        downhill = np.einsum("kpn,kn->kp", jacobian[todo], residuals[todo])  # minus the gradient
        is_free = np.where(downhill > 0, x[todo] < high, x[todo] > low)
        free_jacobian = jacobian[todo] * is_free[..., None]
        curvature = free_jacobian @ free_jacobian.mT + damping[todo, None, None] * np.eye(size)
        step = np.linalg.solve(curvature, (downhill * is_free)[..., None])[..., 0]
        longest = np.abs(step).max(axis=1, keepdims=True)
        trial = np.clip(x[todo] + step / np.maximum(longest, 1), low, high)

        trial_residuals, trial_jacobian = evaluate(trial, observed[todo])
        better = (trial_residuals**2).sum(axis=1) <= (residuals[todo] ** 2).sum(axis=1)
        kept = todo[better]
        x[kept] = trial[better]
        residuals[kept] = trial_residuals[better]
        jacobian[kept] = trial_jacobian[better]
        damping[todo] = np.maximum(damping[todo] * np.where(better, 0.2, 30), 1e-10)
        converged[todo] = longest[:, 0] < TOLERANCE
    return BatchFit(x=x, residuals=residuals, jacobian=jacobian, converged=converged)
