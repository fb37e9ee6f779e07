"""The many-class likelihood in its natural parameters, one fit at a time."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax, xlogy


def deviance(seen, removed, numbers, sightability):
    alive = numbers - np.vstack([0 * numbers, removed.cumsum(axis=0)])
    if (alive <= 0).any():
        return 1e6
    visible = alive * sightability
    expected = seen.sum(1, keepdims=True) * visible / visible.sum(1, keepdims=True)
    return 2 * (xlogy(seen, seen) - xlogy(seen, expected)).sum()


def least_deviance(seen, removed, se, apart, hold=None, starts=6):
    """Fit, with `hold` = (kind, class, value) fixed. Classes `apart` are seen differently."""
    classes, uncertain = seen.shape[1], se > 0
    kind, i, value = hold or (None, None, None)

    def objective(x):
        log_surplus, log_seen, errors = np.split(x, [classes, 2 * classes])
        true = removed.astype(float)
        true[uncertain] += se[uncertain] * errors
        least = np.maximum(true.cumsum(axis=0).max(axis=0), 0)
        surplus = np.exp(log_surplus)
        if kind == "total":
            surplus = (value - least.sum()) * softmax(log_surplus)
        elif kind:
            surplus[i] = {
                "before": value - least[i],
                "after": value + true[:, i].sum() - least[i],
                "rate": true[:, i].sum() / value - least[i],
            }.get(kind, surplus[i])
        # What is seen of each class is better known than its sightability, so search on that.
        numbers, base = least + surplus, apart.argmin()
        sightability = np.where(apart, np.exp(log_seen) * numbers[base] / numbers, 1)
        if kind == "sightability":
            sightability[i] = value
        return deviance(seen, true, numbers, sightability) + errors @ errors

    rng, size = np.random.default_rng(0), np.log(np.abs(removed).sum())
    bounds = [(size - 15, size + 20)] * classes + [(-8, 8)] * (classes + uncertain.sum())
    fits = []
    for start in range(starts):
        x = np.zeros(len(bounds))
        x[:classes] = size + 2 * (start % 3) ** 2 + rng.normal(0, start / 4, classes)
        x[2 * classes :] = -(start % 2) * 2
        fits.append(minimize(objective, x, bounds=bounds, options={"ftol": 1e-12}).fun)
    return min(fits)
