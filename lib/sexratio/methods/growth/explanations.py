"""Rank growth, mortality and availability as explanations of a sex ratio at length."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations as subsets

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import softmax

from ...foundations import arguments, checks, fitting
from ...foundations.cautions import warned
from ...foundations.errors import DataWarning
from ...foundations.estimate import Result
from . import doubts
from .forms import Form, freer_forms
from .growth_problem import Bounds, GrowthProblem
from .length_sample import Classes
from .length_stock import SEXES, LengthStock

CAUSES = {"growth": "linf", "mortality": "m", "availability": "avoidance"}
PLAUSIBLE = 4.0  # an explanation this close to the best, in QAIC, stays in the running
MISFIT = 4.0  # a dispersion beyond this is more likely a wrong model than clustered fish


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
    by_length : pandas.DataFrame
        Each explanation's fitted proportion female, by each class's lower edge.
    """

    verdict: str | None
    contenders: tuple[str, ...]
    sex: str
    dispersion: float
    ranking: pd.DataFrame = field(repr=False)
    stocks: dict[str, LengthStock] = field(repr=False)
    by_length: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)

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
    flexible: bool = True,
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
    flexible : bool
        Also let each single cause start at any length, or act from birth with the spread of
        length at age estimated, and score it by its best form. Without this, a wrong length at
        maturity or a wrong shape of growth passes for another cause. It takes a few seconds.

    Returns
    -------
    Explanations
    """
    sample = Classes(length, females, males, width, stock.edges)
    sex = _scarce_among_the_largest(sample) if sex is None else sex
    checks.choice("sex", sex, SEXES)
    problem = GrowthProblem(sample, stock, f, missexed, bounds)
    rivals = [c for size in range(4 if combinations else 2) for c in subsets(CAUSES, size)]
    labels = {causes: " + ".join(causes) or "none" for causes in rivals}
    forms: dict[tuple[str, ...], list[Form]] = {}
    for causes in rivals:
        names = [*(f"{sex}.{CAUSES[cause]}" for cause in causes), *also_estimate]
        # Starting from the best explanation inside this one, it can never fit worse.
        inside = [forms[other][0] for other in forms if set(other) < set(causes)]
        first = min(inside, key=lambda form: form.fit.sse).values if inside else {}
        forms[causes] = [Form.fitted("", problem, names, starts, first)]
        if flexible and len(causes) == 1:
            forms[causes] += freer_forms(forms[causes][0], sex, bounds)

    every = [form for causes in rivals for form in forms[causes]]
    closest = min(reversed(every), key=lambda form: round(form.fit.sse, 3))
    dispersion, _ = fitting.binomial_dispersion(
        sample.females, sample.males, closest.proportion, len(closest.values)
    )

    def score(form: Form) -> float:
        return form.fit.sse / max(dispersion, 1) + 2 * len(form.values)

    best = {causes: min(forms[causes], key=score) for causes in rivals}
    deviance = np.array([form.fit.sse for form in best.values()])
    qaic = np.array([score(form) for form in best.values()])
    delta = qaic - qaic.min()
    plausible = [rivals[i] for i in np.argsort(delta) if delta[i] <= PLAUSIBLE]
    contenders = [c for c in plausible if not any(set(other) < set(c) for other in plausible)]

    index = pd.Index(labels.values(), name="explanation")
    scores = {"deviance": deviance, "qaic": qaic, "delta": delta, "weight": softmax(-delta / 2)}
    values = pd.DataFrame([form.values for form in best.values()], index)
    notes = list(sample.notes)
    if len(contenders) > 1:
        notes.append(f"The data cannot separate: {'; '.join(labels[c] for c in contenders)}.")
    notes += [
        f"'{labels[c]}' fits best {best[c].description}." for c in contenders if best[c].description
    ]
    notes.append("A verdict names the fewest causes that suffice. It does not rule out the others.")
    poor = "Even the best fit is poor, so the truth may be none of these. Check the stock."
    misfit = doubts.about_fit(sample, closest.proportion, len(closest.values))
    cautions = [poor] if dispersion > MISFIT or misfit else []
    cautions += [
        f"The fit of '{labels[c]}' ended on a bound or did not converge. Check the stock, "
        "or widen bounds."
        for c in contenders
        if c and best[c].is_stuck
    ]
    rigid = min(rivals, key=lambda causes: score(forms[causes][0]))
    if "growth" in rigid and not any("growth" in c for c in contenders):
        cautions.append(
            f"With maturity as given, the best is '{labels[rigid]}'. Growth drops out only if "
            "another cause starts elsewhere, which real differences in growth often mimic. "
            "Age some fish of each sex."
        )
    suspect = stock.doubts() + doubts.about_size(sample, stock) + doubts.about_quotas(sample)
    return Explanations(
        labels[contenders[0]] if len(contenders) == 1 else None,
        tuple(labels[causes] for causes in contenders),
        sex,
        dispersion,
        pd.DataFrame(scores, index).join(values).iloc[np.argsort(qaic.round(3), kind="stable")],
        {labels[causes]: form.stock for causes, form in best.items()},
        pd.DataFrame({labels[c]: form.proportion for c, form in best.items()}, sample.lower),
        notes=tuple(notes),
        cautions=warned(suspect, DataWarning) + warned(cautions),
    )


def _scarce_among_the_largest(sample: Classes) -> str:
    fish = sample.females + sample.males
    largest = fish.cumsum() > 0.9 * fish.sum()
    return "female" if sample.females[largest].sum() < sample.males[largest].sum() else "male"
