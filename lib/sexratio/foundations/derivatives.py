"""Exact derivatives of any function that works on complex numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .checks import Floats

COMPLEX_STEP = 1e-30


def value_and_gradient(function: Callable[[Any], Any], x: Floats) -> tuple[Floats, Floats]:
    """Return a function's value and its derivatives, by the complex step.

    For a tiny h, f(x + ih) = f(x) + ih f'(x). The imaginary part gives the derivative with no
    subtraction, and so with no rounding error.

    `function` takes the parameters on the last axis, and must accept further axes before it.
    The derivatives have one axis more than the value: that of the parameters, which follows
    any axes of `x`'s rows.
    """
    stepped = function(x[..., None, :] + COMPLEX_STEP * 1j * np.eye(x.shape[-1]))
    return stepped.real.take(0, axis=x.ndim - 1), stepped.imag / COMPLEX_STEP
