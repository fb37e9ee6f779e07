"""Signs that a sample, a stock or a fit should not be trusted."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtr

from ...foundations import diagnostics, fitting
from ...foundations.cautions import Caution
from ...foundations.checks import Floats
from .length_sample import Classes
from .length_stock import LengthStock

QUOTA_ALPHA = 1e-6  # tiny, because every run of classes is tested


def quota_cautions(sample: Classes) -> list[Caution]:
    """Look for a run of classes in which the sexes are more even than chance allows."""
    f = sample.females
    m = sample.males
    if len(f) < 6 or (f % 1).any() or (m % 1).any() or _is_noiseless(f, m):
        return []
    # The half fish stands for the rounding, so that a few small ties prove nothing.
    chi_squared = np.append(0, np.cumsum(((f - m) ** 2 + 0.5) / (f + m)))
    first, last = np.triu_indices(min(len(chi_squared), 1000), 6)  # each run of six or more
    p_values = chdtr(last - first, chi_squared[last] - chi_squared[first])
    run = p_values.argmin()
    if p_values[run] > QUOTA_ALPHA:
        return []
    text = (
        f"From length {sample.lower[first[run]]:g} to {sample.lower[last[run] - 1]:g} the sexes "
        "are more even than chance allows, as if a quota of each was taken. Such a sample says "
        "nothing of the sex ratio in the sea. Use fish that were chosen before they were sexed."
    )
    return [Caution(text, kind="data", code="sex_quotas")]


def _is_noiseless(f: Floats, m: Floats) -> bool:
    """Say whether these are rounded expectations: smooth where the sexes are uneven too."""
    n = f + m
    p = f / n
    uneven = (np.abs(p - 0.5) > 0.06) & (np.abs(p - 0.5) < 0.45) & (n >= 10)
    roughness = np.diff(p, 2)[uneven[1:-1]] ** 2 / 6
    variance = (p * (1 - p) / n)[1:-1][uneven[1:-1]]
    return len(roughness) >= 3 and bool(np.median(roughness / variance) < 0.02)


def input_cautions(sample: Classes, stock: LengthStock) -> list[Caution]:
    """Return all the reasons to doubt a sample, or that the stock describes its fish."""
    cautions = stock.cautions()
    linf = max(stock.female.linf, stock.male.linf)
    _, longest = sample.bulk
    if not 0.45 * linf <= longest <= 1.5 * linf:
        text = (
            f"The sample's fish reach a length of about {longest:g}, but the stock's Linf is "
            f"{linf:g}. Is this its species, in its unit? Describe yours with sexratio.species."
        )
        cautions.append(Caution(text, kind="data", code="other_species"))
    return cautions + quota_cautions(sample)


def poor_fit_cautions(sample: Classes, fitted: Floats, parameters: int) -> list[Caution]:
    """Tell a curve that misses from fish that are merely clustered, which err at random."""
    share = fitted.clip(1e-3, 1 - 1e-3)
    residuals = fitting.binomial_residuals(sample.females, sample.males, share)
    deviance = float(residuals @ residuals)
    df = len(residuals) - parameters
    if df < 1 or diagnostics.chi_squared_p_value(deviance, df) > diagnostics.STRICT_ALPHA:
        return []
    has_runs = diagnostics.autocorrelation_p_value(residuals) < diagnostics.RUNS_ALPHA
    max_dispersion = diagnostics.MAX_DISPERSION_WITHOUT_RUNS
    if df < 20:  # too few classes for a test of runs to have much power
        max_dispersion = diagnostics.MAX_DISPERSION_AT_LENGTH
    if not has_runs and deviance < max_dispersion * df:
        return []
    text = (
        f"The fit is poor: its deviance is {deviance:,.0f} on {df} degrees of freedom, and it "
        f"misses most at length {sample.lower[np.abs(residuals).argmax()]:g}. The interval does "
        "not allow for a wrong model. Check the stock and F, or estimate more."
    )
    return [Caution(text, kind="fit", code="poor_fit")]
