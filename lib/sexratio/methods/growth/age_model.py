"""Numbers at length from numbers at age, where length at age has a constant CV."""

from __future__ import annotations

import numpy as np
from scipy.special import exprel, ndtr

from ...foundations.checks import Floats
from .length_stock import LengthStock, Sex

# Growth slows with age, so equal ratios of age are the steps that keep lengths smooth.
STEPS = np.append(0, np.geomspace(1e-3, 1, 120))


def spread(edges: Floats, mean: Floats, sd: Floats) -> Floats:
    """Return the share of each age in each class, with ages down. The end classes are open."""
    below = ndtr((edges[1:-1] - mean[:, None]) / sd[:, None])
    return np.diff(below, prepend=0, append=1)


def numbers_at_length(stock: LengthStock, sex: Sex, fishing: Floats) -> Floats:
    """Return the years that a recruit spends in each class, given F in each."""
    young = stock.immature
    age = STEPS * 15 / min(young.m, sex.m)
    width, length = np.diff(age), stock.mean_length(sex, age + stock.t0)
    mean = (length[1:] + length[:-1]) / 2
    sd = np.hypot((stock.cv or 0) * mean, np.diff(length) / 12**0.5)
    at_length = spread(stock.edges, mean, sd)
    mature = np.clip((age[1:] - stock.years_to_maturity(sex)) / width, 0, 1)
    deaths = (young.m + mature * (sex.m - young.m) + at_length @ fishing) * width
    years = np.exp(deaths - deaths.cumsum()) * exprel(-deaths) * width
    return np.asarray(years @ at_length)
