"""VPA and ADAPT in the plainest scalar form, for the library to be checked against."""

from math import exp, log

import numpy as np
import pandas as pd
from scipy.optimize import brentq, least_squares


def project(f, m, recruits, initial):
    """Return true numbers and catches, with ages down and years across."""
    numbers = np.zeros_like(f)
    numbers[0], numbers[1:, 0] = recruits, initial
    z = f + (m if np.ndim(m) == 2 else np.reshape(m, (-1, 1)))
    for y in range(f.shape[1] - 1):
        survivors = numbers[:, y] * np.exp(-z[:, y])
        numbers[1:, y + 1] = survivors[:-1]
        numbers[-1, y + 1] += survivors[-1]
    ages, years = range(1, len(f) + 1), range(2000, 2000 + f.shape[1])
    catch = numbers * f / z * (1 - np.exp(-z))
    return pd.DataFrame(numbers, ages, years), pd.DataFrame(catch, ages, years)


def example(ages=9, years=11, seed=1):
    """Return true F, numbers and catches for a stock with M = 0.2."""
    rng = np.random.default_rng(seed)
    selectivity = np.minimum(np.arange(1, ages + 1) / 5, 1)
    selectivity[-1] = selectivity[-2]
    f = np.outer(selectivity, rng.uniform(0.3, 0.6, years))
    initial = 1000 * np.exp(-0.5 * np.arange(1, ages))
    return f, *project(f, 0.2, rng.lognormal(7, 0.3, years), initial)


def vpa(catch, terminal_f, m):
    """Return numbers at age, with an F-ratio of 1."""

    def start(c, f):
        return c * (f + m) / (f * (1 - exp(-f - m)))

    def solve(c, survivors):
        return brentq(lambda f: start(c, f) * exp(-f - m) - survivors, 1e-9, 20)

    ages, years = catch.shape
    numbers = np.zeros(catch.shape)
    numbers[:, -1] = [start(c, f) for c, f in zip(catch[:, -1], terminal_f, strict=True)]
    for y in reversed(range(years - 1)):
        for a in range(ages - 2):
            numbers[a, y] = start(catch[a, y], solve(catch[a, y], numbers[a + 1, y + 1]))
        f = solve(catch[-2, y] + catch[-1, y], numbers[-1, y + 1])
        numbers[-2:, y] = start(catch[-2, y], f), start(catch[-1, y], f)
    return numbers


def adapt(catch, indices, m, start=0.4):
    """Return terminal F and the SSE, given start-of-year indices of the first ages."""
    free = len(indices)

    def residuals(log_f):
        numbers = vpa(catch, [exp(log_f[min(a, free - 1)]) for a in range(len(catch))], m)
        gaps = np.log(indices / numbers[:free])
        return (gaps - gaps.mean(axis=1, keepdims=True)).ravel()

    bounds = (log(1e-4), log(5))
    fit = least_squares(residuals, np.log(np.full(free, start)), bounds=bounds, ftol=1e-12)
    return np.exp(fit.x), 2 * fit.cost
