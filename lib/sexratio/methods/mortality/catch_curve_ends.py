"""Signs that a catch curve's first or last ages do not belong on its line."""

from __future__ import annotations

import numpy as np

from ...foundations import intervals
from ...foundations.cautions import Caution
from ...foundations.checks import Floats

MIN_DEPARTURE = 0.15  # in log catch: a smaller one hardly moves the line


def end_cautions(age: Floats, catch: Floats) -> list[Caution]:
    """Look for an ascending limb, and for a plus group without its label."""
    age = age[catch > 0]
    catch = catch[catch > 0]
    cautions = []
    peak = max(int(catch[:-1].argmax()), 1)
    has_ascending_limb = _departure(age, catch, 0, slice(peak, None)) < 0
    if has_ascending_limb:
        text = (
            f"The catch before age {age[peak]:g} is too low for the decline that follows, as "
            "if those fish were not fully recruited. That lowers Z. Leave those ages out."
        )
        cautions.append(Caution(text, kind="data", code="ascending_limb"))
    if _departure(age, catch, -1, slice(peak if has_ascending_limb else 0, -1)) > 0:
        text = (
            f"The catch at age {age[-1]:g} is too high for the decline before it, as if it "
            "held all older fish. That lowers Z. Leave it out, and use a regression."
        )
        cautions.append(Caution(text, kind="data", code="plus_group"))
    if age[-1] - age[-2] > max(30, 3 * (age[-2] - age[0])):
        text = f"Age {age[-1]:g} stands apart. If it means 'unknown', leave it out."
        cautions.append(Caution(text, kind="data", code="missing_value_code"))
    return cautions


def _departure(age: Floats, catch: Floats, end: int, rest: slice) -> float:
    """Return one end's log distance from the line of the rest, or 0 if it might be chance."""
    others = catch[rest]
    if not others.size:
        return 0.0
    is_counts = not (catch % 1).any()
    young = catch[0] if end == 0 else others[-1]
    old = others[0] if end == 0 else catch[-1]
    by_chance = 2 * (old + young) ** 0.5 if is_counts else 0.1 * young
    rises = old - young > by_chance
    df = len(others) - 2
    if df < 1 or (rises and old > 2 * young):
        return float(np.log(catch[end] / others[end])) if rises else 0.0

    # Predict the end from a line through the rest. A count's log has a variance of 1 over its
    # mean, and a rate's is taken as constant.
    weight = others if is_counts else np.ones(len(others))
    logs = np.log(others)
    design = np.column_stack([np.ones(len(others)), age[rest] - age[end]])
    covariance = np.linalg.inv(design.T * weight @ design)
    line = covariance @ (design.T * weight) @ logs
    dispersion = weight @ (logs - design @ line) ** 2 / df
    own_variance = np.exp(-line[0]) if is_counts else 1
    prediction_se = (covariance[0, 0] + own_variance) ** 0.5
    critical_value = intervals.critical_value(0.95 if rises else 0.98, df) * dispersion**0.5
    if is_counts:
        critical_value = max(critical_value, 3)  # counts that lie closer than Poisson's are lucky
    residual = float(np.log(catch[end]) - line[0])
    return residual if abs(residual) > max(critical_value * prediction_se, MIN_DEPARTURE) else 0.0
