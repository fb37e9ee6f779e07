"""Points on a yield curve, found as exact roots of its slope."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from .cautions import Caution, warn_of
from .derivatives import COMPLEX_STEP
from .errors import NotEstimable
from .estimate import Result

Curve = Callable[[Any], Any]  # a smooth function of F, for one F or an array


@dataclass(frozen=True, repr=False)
class ReferencePoints(Result):
    """Levels of fishing, as multipliers of the selectivity.

    Attributes
    ----------
    f01 : float
        Where the yield curve's slope is a tenth of its slope at the origin.
    fmax : float
        Where yield per recruit peaks. Infinite, with a caution, if it never does.
    """

    f01: float
    fmax: float

    _labels = {"f01": "F0.1", "fmax": "Fmax"}


def complex_step(curve: Curve) -> Curve:
    """Differentiate a curve that takes complex F, losing no digits to subtraction."""
    return lambda f: curve(np.asarray(f) + COMPLEX_STEP * 1j).imag / COMPLEX_STEP


def peak(curve: Curve, slope: Curve, largest: float, brackets: int = 150) -> float:
    """Return the F of the greatest yield, or infinity if that is at `largest`."""
    peaks = _where_it_falls_to(slope, 0, largest, brackets)
    heights = curve(np.array([*peaks, largest]))
    return [*peaks, np.inf][int(np.argmax(heights))]


def reference_points(
    curve: Curve, slope: Curve, largest: float, brackets: int = 150
) -> ReferencePoints:
    """Return F0.1 and Fmax, searching as far as `largest`."""
    f01 = _where_it_falls_to(slope, 0.1 * float(slope(0.0)), largest, brackets)
    if not f01:
        raise NotEstimable("The yield curve never flattens to a tenth of its first slope.")
    fmax = peak(curve, slope, largest, brackets)
    cautions = []
    if np.isinf(fmax):
        text = (
            "The yield curve has no maximum: it is still rising at the hardest fishing. Use F0.1."
        )
        cautions.append(Caution(text, kind="fit", code="no_fmax", quantities=["fmax"]))
    return ReferencePoints(f01=f01[0], fmax=fmax, cautions=warn_of(cautions))


def _where_it_falls_to(slope: Curve, target: float, largest: float, brackets: int) -> list[float]:
    """Return each F at which the slope falls through the target, bracketed on a log grid."""
    grid = np.r_[0, np.geomspace(largest * 1e-4, largest, brackets)]
    above = slope(grid) > target
    return [
        brentq(lambda f: float(slope(f)) - target, grid[i], grid[i + 1], xtol=1e-11)
        for i in np.flatnonzero(above[:-1] & ~above[1:])
    ]
