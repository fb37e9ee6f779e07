"""What an assessment would have said in earlier years."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ....foundations import checks
from ....foundations.cautions import Caution, quiet, warn_of
from ....foundations.estimate import Result
from .assessment import TwoSexAssessment, assess
from .model import Model
from .rivals import require_an_assessment

MAX_RHO = 0.2  # beyond which it is worth a caution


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

    Each year left out is called a peel. Estimates that are always revised the same way show a wrong
    model. Steady ones do not show a right one.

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

    Notes
    -----
    Rho has several definitions. This one is the mean, over the peels, of the relative error in each
    one's last year. See the chapter :doc:`/notebooks/two_sex`.

    Examples
    --------
    >>> import sexratio as sr
    >>> stock = sr.read_stock(
    ...     sr.example_file("aged_fish"),
    ...     years=sr.example_file("catch_and_index"),
    ...     biology=sr.example_file("weight_and_maturity"),
    ... )
    >>> fit = sr.two_sex_assessment(**stock.arguments, m_female=0.25, sample_size=None)
    >>> print(f"{sr.retrospective(fit, years=2).rho:.2f}")
    0.05
    """
    require_an_assessment(fit)
    peels = range(1, checks.whole("years", years, 1) + 1)
    models = [Model(fit._model.inputs.without_last(peel)) for peel in peels]
    fits = [fit]
    with quiet():
        for model in models:
            last = fits[-1]
            start = last._x[:-1] if model.names == last._model.names else None
            fits.append(assess(model, fit.f.level, start))
    refits = fits[1:]
    at_the_time = np.array([each.spawning_biomass.value for each in refits])
    with_hindsight = fit.by_year.spawning_biomass.to_numpy()[[-1 - peel for peel in peels]]
    revisions = at_the_time / with_hindsight - 1
    rho = float(revisions.mean())

    cautions = []
    cv = np.mean([each.spawning_biomass.se for each in refits] / at_the_time)
    is_one_way = (revisions > 0).all() or (revisions < 0).all()
    if abs(rho) > MAX_RHO and is_one_way and abs(np.log1p(rho)) > 2 * cv:
        text = (
            f"Each earlier fit put the spawning biomass {'higher' if rho > 0 else 'lower'} than "
            f"the full fit does, by {abs(rho):.0%} on average, so the last year's is likely to be "
            "revised too. Look for a change in catchability, M or the reporting of catch."
        )
        cautions.append(Caution(text, kind="fit", code="retrospective_bias"))
    notes = []
    if cautioned := sum(bool(each.cautions) for each in refits):
        notes.append(f"{cautioned} of the {len(refits)} refits had cautions of their own.")
    table = pd.DataFrame({each.by_year.index[-1]: each.by_year.spawning_biomass for each in fits})
    return Retrospective(
        rho=rho,
        spawning_biomass=table.rename_axis(columns="last year"),
        cautions=warn_of(cautions),
        notes=tuple(notes),
    )


def usual_peels(fit: TwoSexAssessment) -> int:
    """Return up to five years to leave out, while eight years and five indices remain."""
    return max(min(5, len(fit.by_year) - 8, int(fit.by_year["index"].count()) - 5), 0)
