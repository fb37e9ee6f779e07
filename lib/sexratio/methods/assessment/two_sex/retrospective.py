"""What an assessment would have said in earlier years."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ....foundations import checks
from ....foundations.cautions import quiet, warned
from ....foundations.errors import InputError
from ....foundations.estimate import Result
from .assessment import TwoSexAssessment, assess
from .model import Model

DRIFT = 0.2  # the least rho that is worth a caution


@dataclass(frozen=True, repr=False)
class Retrospective(Result):
    """Refits with the last years left out.

    Attributes
    ----------
    rho : float
        Mohn's rho: each refit's last spawning biomass over the full fit's for that year, less 1,
        averaged. Above 0, the stock has looked larger at the time than it does now.
    spawning_biomass : pandas.DataFrame
        Years down, and each fit's last year across. The full fit is the first column.
    """

    rho: float
    spawning_biomass: pd.DataFrame = field(repr=False)

    _labels = {"rho": "retrospective bias, rho"}
    _tables = ("spawning_biomass",)


def retrospective(fit: TwoSexAssessment, *, years: int = 5) -> Retrospective:
    """Refit an assessment without its last year, its last two, and so on.

    Estimates that are always revised the same way show a wrong model. Steady ones do not
    show a right one.

    Parameters
    ----------
    fit : TwoSexAssessment
        The full fit.
    years : int
        The most years to leave out.

    Returns
    -------
    Retrospective
        With a caution if rho is beyond 0.2, all the revisions go one way, and they are larger than
        twice the refits' own standard errors.

    Raises
    ------
    NotEstimable
        If too few years are left.
    """
    if not isinstance(fit, TwoSexAssessment):
        raise InputError("fit must be a result of two_sex_assessment.")
    dropped = range(1, checks.whole("years", years, 1) + 1)
    models = [Model(fit._model.inputs.without_last(each)) for each in dropped]
    fits, full = [fit], fit.by_year.spawning_biomass
    with quiet():
        for model in models:
            last = fits[-1]
            start = last._x[:-1] if model.names == last._model.names else None
            fits.append(assess(model, fit.f.level, start))
    then = [each.spawning_biomass for each in fits[1:]]
    revised = (
        np.divide([each.value for each in then], full.iloc[-2::-1][: len(then)].to_numpy()) - 1
    )
    rho, noise = float(revised.mean()), np.mean([each.se / each.value for each in then])
    is_steady = abs(np.sign(revised).sum()) == len(revised) and abs(np.log1p(rho)) > 2 * noise
    caution = (
        f"Each earlier fit put the spawning biomass {'higher' if rho > 0 else 'lower'} than the "
        f"full fit does, by {abs(rho):.0%} on average, so the last year's is likely to be revised "
        "too. Look for a change in catchability, M or the reporting of catch."
    )
    table = pd.DataFrame({e.by_year.index[-1]: e.by_year.spawning_biomass for e in fits})
    doubted = sum(bool(each.cautions) for each in fits[1:])
    return Retrospective(
        rho,
        table.rename_axis(columns="last year"),
        cautions=warned([caution] * bool(abs(rho) > DRIFT and is_steady)),
        notes=(f"{doubted} of the {len(then)} refits had cautions of their own.",) * bool(doubted),
    )
