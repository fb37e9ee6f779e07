"""Rank growth, mortality and availability as explanations of a sex ratio at length."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations as subsets

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import softmax

from ...foundations import arguments, checks, fitting
from ...foundations.errors import DataWarning, warned
from ...foundations.estimate import Result
from .growth_problem import Bounds, GrowthProblem
from .length_sample import Classes
from .length_stock import SEXES, LengthStock

CAUSES = {"growth": "linf", "mortality": "m", "availability": "avoidance"}
PLAUSIBLE = 4.0  # an explanation this close to the best, in QAIC, stays in the running
MISFIT = (
    4.0  # a dispersion beyond this is more likely a wrong model than clustered fish
)


@dataclass(frozen=True, repr=False)
class Explanations(Result):
    """Rival explanations of one sample.

    Attributes
    ----------
    verdict : str or None
        The one simplest plausible explanation, such as "growth + mortality" or "none".
        None if the data cannot separate the contenders.
    contenders : tuple of str
        Explanations within 4 QAIC of the best that hold no simpler one that is too.
    sex : str
        The sex whose life was taken to change at maturity.
    dispersion : float
        Pearson's, from the fit of least deviance.
    ranking : pandas.DataFrame
        Best first: ``deviance``, ``qaic``, ``delta`` from the best, Akaike ``weight``, and
        the fitted parameters, in the stock's units. One that was not fitted is NaN.
    stocks : dict of str to LengthStock
        Each explanation's fitted stock.
    """

    verdict: str | None
    contenders: tuple[str, ...]
    sex: str
    dispersion: float
    ranking: pd.DataFrame = field(repr=False)
    stocks: dict[str, LengthStock] = field(repr=False)

    _labels = {"sex": "Sex that changes"}
    _tables = ("ranking",)


@arguments.paired("females", "males", "width", along="length")
@arguments.counts("females", "males")
def compare_explanations(
    length: ArrayLike,
    *,
    females: ArrayLike,
    males: ArrayLike,
    stock: LengthStock,
    f: float,
    sex: str | None = None,
    also_estimate: Sequence[str] = (),
    combinations: bool = True,
    width: ArrayLike | None = None,
    bounds: Bounds | None = None,
    missexed: float = 0.001,
    starts: int = 3,
) -> Explanations:
    """Fit each cause of a bending sex ratio, and rank them by QAIC.

    After maturity one sex has a lower ``linf`` (growth), a higher ``m`` (mortality), or an
    ``avoidance`` of the sampling gear (availability). QAIC is the deviance over the
    dispersion, floored at 1, plus twice the parameters. The ranking is only among these
    forms, under the assumptions of `fit_growth`.

    Parameters
    ----------
    length, females, males, stock, f, width, bounds, missexed, starts
        As in `fit_growth`.
    sex : {"female", "male"}, optional
        The sex that changes. By default the one that is scarcer among the longest tenth
        of the fish.
    also_estimate : sequence of str
        Parameters to fit under every explanation, such as that sex's length at maturity.
    combinations : bool
        Also fit the causes in pairs, and all three together.

    Returns
    -------
    Explanations
    """
    sample = Classes(length, females, males, width, stock.edges)
    sex = _scarce_among_the_largest(sample) if sex is None else sex
    checks.choice("sex", sex, SEXES)
    problem = GrowthProblem(sample, stock, f, missexed, bounds)
    rivals = [
        c for size in range(4 if combinations else 2) for c in subsets(CAUSES, size)
    ]
    labels = {causes: " + ".join(causes) or "none" for causes in rivals}
    names = {
        c: [*(f"{sex}.{CAUSES[cause]}" for cause in c), *also_estimate] for c in rivals
    }
    fits: dict[tuple[str, ...], fitting.Fit] = {}
    values: dict[tuple[str, ...], dict[str, float]] = {}
    for causes in rivals:
        # Starting from the best explanation inside this one, it can never fit worse.
        inside = [other for other in fits if set(other) < set(causes)]
        start = values[min(inside, key=lambda other: fits[other].sse)] if inside else {}
        fits[causes] = problem.solve(names[causes], starts, first=start)
        values[causes] = dict(zip(names[causes], fits[causes].x.tolist(), strict=True))

    closest = min(reversed(rivals), key=lambda causes: round(fits[causes].sse, 3))
    fitted = problem.proportion(names[closest], fits[closest].x)
    dispersion, _ = fitting.binomial_dispersion(
        sample.females, sample.males, fitted, len(names[closest])
    )
    deviance = np.array([fits[causes].sse for causes in rivals])
    qaic = deviance / max(dispersion, 1) + 2 * np.array([len(names[c]) for c in rivals])
    delta = qaic - qaic.min()
    plausible = [rivals[i] for i in np.argsort(delta) if delta[i] <= PLAUSIBLE]
    contenders = [
        c for c in plausible if not any(set(other) < set(c) for other in plausible)
    ]

    index = pd.Index(labels.values(), name="explanation")
    scores = {
        "deviance": deviance,
        "qaic": qaic,
        "delta": delta,
        "weight": softmax(-delta / 2),
    }
    ranking = pd.DataFrame(scores, index).join(
        pd.DataFrame(list(values.values()), index)
    )
    notes = list(sample.notes)
    if len(contenders) > 1:
        notes.append(
            f"The data cannot separate: {'; '.join(labels[c] for c in contenders)}."
        )
    poor = (
        "Even the best fit is poor, so the truth may be none of these. Check the stock."
    )
    cautions = [poor] if dispersion > MISFIT else []
    cautions += [
        f"The fit of '{labels[c]}' ended on a bound or did not converge. Check the stock, "
        "or widen bounds."
        for c in contenders
        if c and (fits[c].on_bound.any() or not fits[c].converged)
    ]
    return Explanations(
        labels[contenders[0]] if len(contenders) == 1 else None,
        tuple(labels[causes] for causes in contenders),
        sex,
        dispersion,
        ranking.iloc[np.argsort(qaic.round(3), kind="stable")],
        {labels[causes]: stock.changed(values[causes]) for causes in rivals},
        notes=tuple(notes),
        cautions=warned(stock.doubts(), DataWarning) + warned(cautions),
    )


def _scarce_among_the_largest(sample: Classes) -> str:
    fish = sample.females + sample.males
    largest = fish.cumsum() > 0.9 * fish.sum()
    return (
        "female"
        if sample.females[largest].sum() < sample.males[largest].sum()
        else "male"
    )
