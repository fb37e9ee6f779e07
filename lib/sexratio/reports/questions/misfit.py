"""Signs of a poor fit, for the methods that only widen their intervals."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import fdtrc

WILD = 0.7  # the SD of log residuals at which an index is typically out by a factor of two


def bends(table: pd.DataFrame) -> list[str]:
    """Test at 1% for a curve in the log odds, against the scatter that is left without it."""
    if (df := len(table) - 3) < 1:
        return []
    weights = np.sqrt(table.animals * table.fitted * (1 - table.fitted)).to_numpy()
    time, residuals = table.index.to_numpy(float), table.residual.to_numpy()
    basis = np.linalg.qr(np.vander(time - time.mean(), 3, increasing=True) * weights[:, None])[0]
    bend = (basis[:, 2] @ residuals) ** 2
    scatter = max((residuals @ residuals - bend) / df, 1)
    if fdtrc(1, df, bend / scatter) > 0.01:
        return []
    return [
        "The fit is poor: the log sex ratio bends, so no one difference in mortality describes "
        "it. Fit the earlier and later parts separately."
    ]


def strays(residuals: pd.DataFrame) -> list[str]:
    """Look for wild or drifting log residuals, in a table with years down and indices across."""
    logs = residuals.to_numpy()
    years = np.arange(len(logs))[:, None] + 0 * logs
    seen, years = (logs[np.isfinite(logs)], (years - np.nanmean(years, 0))[np.isfinite(logs)])
    if (spread := np.sqrt(np.mean(seen**2))) > WILD:
        return [
            f"The fit is poor: the indices are typically out by a factor of {np.exp(spread):.1f}. "
            "Check their ages, years and units."
        ]
    slope = years @ seen / (years @ years)
    drift, trend = abs(slope) * np.ptp(years), slope**2 * (years @ years)
    df = max(len(seen) - logs.shape[1] - 1, 1)
    if drift > 0.3 and fdtrc(1, df, trend * df / max(seen @ seen - trend, 1e-12)) < 0.001:
        return [
            f"The fit is poor: the indices drift from it by a factor of {np.exp(drift):.1f} over "
            "the years. Look for a change in catchability, in M or in the reporting of catch."
        ]
    return []
