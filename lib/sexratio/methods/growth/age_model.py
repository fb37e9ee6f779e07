"""Numbers at length from numbers at age, where length at age has a constant CV."""

from __future__ import annotations

import numpy as np
from scipy.special import exprel, ndtr

from ...foundations.checks import Floats
from .length_stock import LengthStock, Sex

# Growth slows with age, so equal ratios of age are the steps that keep lengths smooth.
STEPS = np.append(0, np.geomspace(1e-3, 1, 120))
NEGLIGIBLE = 9.0  # SDs, beyond which a normal tail is below rounding error


def spread(edges: Floats, mean: Floats, sd: Floats) -> Floats:
    """Return the share of each age in each class, with ages down. The end classes are open."""
    z = (edges - mean[:, None]) / sd[:, None]
    z[:, 0] = -np.inf
    z[:, -1] = np.inf
    below = (z > 0).astype(float)
    near = np.abs(z) < NEGLIGIBLE  # the normal integral is most of a fit's work
    below[near] = ndtr(z[near])
    return np.asarray(below[:, 1:] - below[:, :-1])


def age_length_key(stock: LengthStock, sex: Sex, age: Floats, cv: float) -> Floats:
    """Return the share of each span of `age` that is in each class, with ages down."""
    length = stock.mean_length(sex, age + stock.t0)
    mean = (length[1:] + length[:-1]) / 2
    growth_within_span = (length[1:] - length[:-1]) / 12**0.5  # the SD of a uniform
    return spread(stock.edges, mean, np.hypot(cv * mean, growth_within_span))


def numbers_at_length(
    stock: LengthStock, sex: Sex, age: Floats, key: Floats, fishing: Floats
) -> Floats:
    """Return the years that a recruit spends in each class, given F in each."""
    young = stock.immature
    span = age[1:] - age[:-1]
    mature = ((age[1:] - stock.years_to_maturity(sex)) / span).clip(0, 1)
    deaths = (young.m + mature * (sex.m - young.m) + key @ fishing) * span
    years = np.exp(deaths - deaths.cumsum()) * exprel(-deaths) * span
    return np.asarray(years @ key)
