"""Signs that a catch curve's first or last ages do not belong on its line."""

from __future__ import annotations

import numpy as np

from ...foundations import intervals
from ...foundations.checks import Floats


def doubt_the_ends(age: Floats, catch: Floats) -> list[str]:
    """Look for an ascending limb, and for a plus group without its label."""
    age, catch, doubts = age[catch > 0], catch[catch > 0], []
    start = max(int(catch[:-1].argmax()), 1)
    if _departure(age, catch, 0, slice(start, None)) < 0:
        doubts.append(
            f"The catch before age {age[start]:g} is too low for the decline that follows, as "
            "if those fish were not fully recruited. That lowers Z. Leave those ages out."
        )
    if _departure(age, catch, -1, slice(start if doubts else 0, -1)) > 0:
        doubts.append(
            f"The catch at age {age[-1]:g} is too high for the decline before it, as if it "
            "held all older fish. That lowers Z. Leave it out, and use a regression."
        )
    if age[-1] - age[-2] > max(30, 3 * (age[-2] - age[0])):
        doubts.append(f"Age {age[-1]:g} stands apart. If it means 'unknown', leave it out.")
    return doubts


def _departure(age: Floats, catch: Floats, end: int, rest: slice) -> float:
    """Return one end's log distance from the line of the rest, or 0 if it might be chance."""
    others, counted = catch[rest], not (catch % 1).any()
    if not others.size:
        return 0.0
    young, old = (catch[0], others[0]) if end == 0 else (others[-1], catch[-1])
    rises = old - young > (2 * (old + young) ** 0.5 if counted else 0.1 * young)
    df = len(others) - 2
    if df < 1 or (rises and old > 2 * young):
        return float(np.log(catch[end] / others[end])) if rises else 0.0

    # A count's log has a variance of 1 over its mean. A rate's is taken as constant.
    weight, logs = others if counted else np.ones(len(others)), np.log(others)
    design = np.column_stack([np.ones(len(others)), age[rest] - age[end]])
    covariance = np.linalg.inv(design.T * weight @ design)
    line = covariance @ (design.T * weight) @ logs
    scatter = weight @ (logs - design @ line) ** 2 / df
    reach = intervals.critical_value(0.95 if rises else 0.98, df) * scatter**0.5
    se = (covariance[0, 0] + (np.exp(-line[0]) if counted else 1)) ** 0.5
    gap = float(np.log(catch[end]) - line[0])
    return gap if abs(gap) > max(reach * se, 3 * se * counted, 0.15) else 0.0
