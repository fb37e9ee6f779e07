"""Signs that a sample, a stock or a fit should not be trusted."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtr, chdtrc

from ...foundations import fitting
from ...foundations.checks import Floats
from .length_sample import Classes
from .length_stock import LengthStock


def about_quotas(sample: Classes) -> list[str]:
    """Look for a run of classes in which the sexes are more even than chance allows."""
    f, m = sample.females, sample.males
    if len(f) < 6 or (f % 1).any() or (m % 1).any() or _is_noiseless(f, m):
        return []
    # The half fish stands for the rounding, so that a few small ties prove nothing.
    uneven = np.append(0, np.cumsum(((f - m) ** 2 + 0.5) / (f + m)))
    first, last = np.triu_indices(min(len(uneven), 1000), 6)
    chance = chdtr(last - first, uneven[last] - uneven[first])
    if chance.min() > 1e-6:
        return []
    start, end = sample.lower[[first[chance.argmin()], last[chance.argmin()] - 1]]
    return [
        f"From length {start:g} to {end:g} the sexes are more even than chance allows, as if a "
        "quota of each was taken. Such a sample says nothing of the sex ratio in the sea. Use "
        "fish that were chosen before they were sexed."
    ]


def _is_noiseless(f: Floats, m: Floats) -> bool:
    """Say whether these are rounded expectations: smooth where the sexes are uneven too."""
    n, p = f + m, f / (f + m)
    uneven = (np.abs(p - 0.5) > 0.06) & (np.abs(p - 0.5) < 0.45) & (n >= 10)
    bends = np.diff(p, 2)[uneven[1:-1]] ** 2 / 6
    variance = (p * (1 - p) / n)[1:-1][uneven[1:-1]]
    return len(bends) >= 3 and bool(np.median(bends / variance) < 0.02)


def about_size(sample: Classes, stock: LengthStock) -> list[str]:
    """Compare the largest fish with the largest that the stock would grow."""
    linf = max(stock.female.linf, stock.male.linf)
    longest = sample.bulk[1]
    if 0.45 * linf <= longest <= 1.5 * linf:
        return []
    return [
        f"The sample's fish reach a length of about {longest:g}, but the stock's Linf is "
        f"{linf:g}. Is this its species, in its unit? Describe yours with sexratio.species."
    ]


def about_fit(sample: Classes, fitted: Floats, parameters: int) -> list[str]:
    """Tell a curve that misses from fish that are merely clustered, which err at random."""
    share = fitted.clip(1e-3, 1 - 1e-3)
    misses = fitting.binomial_residuals(sample.females, sample.males, share)
    deviance, df = float(misses @ misses), len(misses) - parameters
    if df < 1 or chdtrc(df, deviance) > 0.001:
        return []
    in_runs = misses[1:] @ misses[:-1] / deviance > 2.5 / len(misses) ** 0.5
    if not in_runs and deviance < (4 if df < 20 else 20) * df:
        return []
    return [
        f"The fit is poor: its deviance is {deviance:,.0f} on {df} degrees of freedom, and it "
        f"misses most at length {sample.lower[np.abs(misses).argmax()]:g}. The interval does not "
        "allow for a wrong model. Check the stock and F, or estimate more."
    ]
