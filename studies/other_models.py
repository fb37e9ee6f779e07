"""Simulated fish that obey neither of the library's length models.

Each has its own Linf and k, and meets a cause when it reaches a length, at whatever age.
"""

import numpy as np
import pandas as pd

FISH = 400_000


def lengths(linf, k, z, *, onset=np.inf, extra_m=0.0, avoidance=0.0, cv=0.09):
    """Return one sex's numbers per recruit in a sample, by whole unit of length."""
    rng = np.random.default_rng(1)  # both sexes share the noise, so it cancels
    age = rng.exponential(1 / z, FISH)
    own_linf = linf * rng.lognormal(-(cv**2) / 2, cv, FISH)
    own_k = k * rng.lognormal(0, 0.08, FISH)
    length = -own_linf * np.expm1(-own_k * age)
    reached = -np.log(np.maximum(1 - onset / own_linf, 1e-300)) / own_k
    hidden = extra_m * np.maximum(age - reached, 0) + avoidance * np.maximum(
        length - onset, 0
    )
    return pd.Series(np.bincount(length.astype(int), np.exp(-hidden)) / z)


def sample(females, males, fish, shortest, rng=None):
    """Draw a random sample, or without `rng` round the expected one."""
    both = pd.DataFrame({"females": females, "males": males}).fillna(0).loc[shortest:]
    expected = fish * both / both.to_numpy().sum()
    return expected.round() if rng is None else expected.apply(rng.poisson)
