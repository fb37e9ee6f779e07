"""Lines of log females per male that share a slope, with an intercept for each stratum."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from ...foundations import diagnostics, grouping, logistic
from ...foundations.cautions import Caution
from ...foundations.checks import Floats
from ...foundations.errors import NotEstimable

FEWEST_FISH = 10  # in the average stratum. The slope is too steep by about 1 / this


@dataclass(frozen=True)
class ParallelLines:
    """The fit, with a row of `cells` for each stratum and time."""

    slope: float
    binomial_se: float
    intercept: float  # the strata's weighted mean
    dispersion: float
    df: int
    bend_p_value: float
    cells: pd.DataFrame  # females, males, and the line's logit with its binomial logit_se
    notes: tuple[str, ...]
    cautions: tuple[Caution, ...]


def fit_parallel_lines(time: Floats, females: Floats, males: Floats, strata: Any) -> ParallelLines:
    """Fit the slope within strata, given each row's label or labels."""
    cells, notes = _informative_cells(time, females, males, strata)
    stratum = pd.factorize(cells.index.get_level_values("stratum"))[0]
    t = cells.index.get_level_values("time").to_numpy(float)
    f, m = cells.to_numpy(float).T
    intercepts, slope = logistic.solve(t, f, m, stratum)
    logit = intercepts + slope * t
    p = expit(logit)
    weight = np.maximum((f + m) * p * (1 - p), 1e-300)
    mass = np.bincount(stratum, weight)[stratum]

    def centred(values: Floats) -> Floats:
        return np.asarray(values - np.bincount(stratum, weight * values)[stratum] / mass)

    offset = centred(t)
    information = weight @ offset**2
    residuals = (f - (f + m) * p) / np.sqrt(weight)
    parameters = int(stratum.max()) + 2
    df = len(cells) - parameters

    # The part of time squared that no set of parallel lines can mimic.
    curvature = centred((t - t.mean()) ** 2)
    curvature -= offset * (weight @ (curvature * offset)) / information
    bend_p_value = 1.0
    if np.abs(curvature).max() > 1e-8 * np.ptp(t) ** 2:
        pattern = curvature * np.sqrt(weight)
        bend_p_value = diagnostics.pattern_p_value(residuals, pattern, parameters=parameters)
    return ParallelLines(
        slope=float(slope),
        binomial_se=float(information**-0.5),
        intercept=float(np.average(intercepts, weights=weight)),
        dispersion=round(float(residuals @ residuals) / df, 20) if df else 1.0,
        df=df,
        bend_p_value=bend_p_value,
        cells=cells.assign(logit=logit, logit_se=np.sqrt(1 / mass + offset**2 / information)),
        notes=tuple(notes),
        cautions=tuple(_small_strata(np.bincount(stratum, f + m))),
    )


def _informative_cells(
    time: Floats, females: Floats, males: Floats, strata: Any
) -> tuple[pd.DataFrame, list[str]]:
    """Add up each stratum's rows by time, and keep the strata that bear on the slope."""
    codes, labels = grouping.numbered("strata", strata, len(time))
    rows = pd.DataFrame({"stratum": codes, "time": time, "females": females, "males": males})
    cells = rows[females + males > 0].groupby(["stratum", "time"], as_index=False).sum()
    of_females = cells[cells.females > 0].groupby("stratum").time
    of_males = cells[cells.males > 0].groupby("stratum").time
    rises = of_females.max().sub(of_males.min()) > 0
    falls = of_males.max().sub(of_females.min()) > 0
    if not (rises.any() and falls.any()):
        raise NotEstimable(
            "Within the strata, the sexes never overlap in time, so nothing fixes the slope. "
            "A stratum needs both sexes, and two or more times."
        )
    is_kept = cells.stratum.isin(rises.index[rises | falls])
    notes = [f"Each of {cells.stratum[is_kept].nunique():,} strata has its own intercept."]
    if not is_kept.all():
        unused = cells[~is_kept]
        notes.append(
            f"Left out {unused.females.sum() + unused.males.sum():,.0f} fish, in the strata that "
            f"have one time or one sex ({unused.stratum.nunique():,}). They cannot show a slope."
        )
    cells = cells[is_kept].assign(stratum=labels[cells.stratum[is_kept]])
    return cells.set_index(["stratum", "time"]), notes


def _small_strata(fish: Any) -> list[Caution]:
    if fish.mean() >= FEWEST_FISH:
        return []
    text = (
        f"The strata hold only {fish.mean():.0f} fish each, and so many intercepts make the slope "
        "too steep. Use fewer, larger strata."
    )
    return [Caution(text, kind="fit", code="small_strata")]
