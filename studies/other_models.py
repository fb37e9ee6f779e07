"""Simulated fish that obey neither of the library's length models.

Each has its own Linf and k, and meets a cause when it reaches a length, at whatever age.
"""

import numpy as np
import pandas as pd
import sexratio as sr
from scipy.special import expit

FISH = 400_000


def lengths(linf, k, z, *, onset=np.inf, extra_m=0.0, avoidance=0.0, cv=0.09):
    """Return one sex's numbers per recruit in a sample, by whole unit of length."""
    rng = np.random.default_rng(1)  # both sexes share the noise, so it cancels
    age = rng.exponential(1 / z, FISH)
    own_linf = linf * rng.lognormal(-(cv**2) / 2, cv, FISH)
    own_k = k * rng.lognormal(0, 0.08, FISH)
    length = -own_linf * np.expm1(-own_k * age)
    reached = -np.log(np.maximum(1 - onset / own_linf, 1e-300)) / own_k
    hidden = extra_m * np.maximum(age - reached, 0) + avoidance * np.maximum(length - onset, 0)
    return pd.Series(np.bincount(length.astype(int), np.exp(-hidden)) / z)


def sample(females, males, fish, shortest, rng=None):
    """Draw a random sample, or without `rng` round the expected one."""
    both = pd.DataFrame({"females": females, "males": males}).fillna(0).loc[shortest:]
    expected = fish * both / both.to_numpy().sum()
    return expected.round() if rng is None else expected.apply(rng.poisson)


TUNA_GROWTH = sr.GrowthCessation(l0=22.79, rate=10.2127, k=0.1811, age50=16.248)
QUARTERS = np.arange(1, 41)
TUNA = dict(age=QUARTERS, maturity=expit(0.55 * (QUARTERS - 13)), lag=6, break_age=8, m1=0.094)


def tuna(rng, fish, f, cv=0.08):
    """Return each sexed fish's age in quarters, length, and whether it is male.

    M2 - M1 is 0.124. Time is continuous, and the samplers favour large fish, as longlines do.
    """
    step = 0.05
    age = np.arange(1, 100, step)
    male = np.interp(age, [1, 8], [0.188, 0.094]) + f
    female = male + 0.124 * expit(0.55 * (age - 13 - 6))
    alive = np.exp(-step * np.cumsum([female, male], axis=1)).ravel()
    drawn = rng.choice(len(alive), 100 * fish, p=alive / alive.sum())
    ages = age[drawn % len(age)]
    length = TUNA_GROWTH.length(ages) * rng.normal(1, cv, len(ages))
    # The samplers see lengths alone, and want about as many in each 10 cm.
    crowd = np.bincount(size := (length // 10).astype(int))[size]
    keep = rng.random(len(ages)) < fish / 17 / crowd
    return ages[keep], length[keep], drawn[keep] >= len(age)
