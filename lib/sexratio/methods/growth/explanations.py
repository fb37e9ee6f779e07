"""Rank growth, mortality and availability as explanations of a sex ratio at length."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations as subsets

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import softmax

from ...foundations import arguments, checks, diagnostics, fitting
from ...foundations.cautions import Caution, warn_of
from ...foundations.estimate import Result
from .cautions import input_cautions, poor_fit_cautions
from .forms import Form, freer_forms
from .growth_problem import Bounds, GrowthProblem
from .length_sample import Classes
from .length_stock import SEXES, LengthStock

CAUSES = {"growth": "linf", "mortality": "m", "availability": "avoidance"}
PLAUSIBLE = 4.0  # an explanation this close to the best, in QAIC, stays in the running

Causes = tuple[str, ...]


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
    fit_table : pandas.DataFrame
        For the first contender: the ``observed`` and ``fitted`` proportion female, and Pearson's
        ``residual``.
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
        maturity or a wrong shape of growth passes for another cause.

    Returns
    -------
    Explanations

    Notes
    -----
    The model is that of Cerviño (2014). The comparison of causes is this book's own. See the
    chapter :doc:`/notebooks/explanations`.

    Examples
    --------
    >>> import sexratio as sr
    >>> counts = sr.read_counts(sr.example_file("counts_by_length"))
    >>> sample = dict(length=counts.length, females=counts.females, males=counts.males)
    >>> sr.compare_explanations(**sample, stock=sr.HAKE, f=1, combinations=False).verdict
    'growth'
    """
    sample = Classes(length, females, males, width, stock.edges)
    sex = sample.smaller_sex if sex is None else sex
    checks.choice("sex", sex, SEXES)
    problem = GrowthProblem(sample, stock, f, missexed, bounds)
    forms: dict[Causes, list[Form]] = {}  # the plain form comes first
    for size in range(len(CAUSES) + 1 if combinations else 2):
        for causes in subsets(CAUSES, size):
            names = [*(f"{sex}.{CAUSES[cause]}" for cause in causes), *also_estimate]
            # Starting from the best explanation inside this one, it can never fit worse.
            inside = [forms[other][0] for other in forms if set(other) < set(causes)]
            first = min(inside, key=lambda form: form.fit.sse).values if inside else {}
            plain = Form(
                problem=problem, names=names, fit=problem.solve(names, starts, first=first)
            )
            forms[causes] = [plain]
            if flexible and size == 1:
                forms[causes] += freer_forms(plain, sex, bounds)

    ranking = _Ranking(sample, forms)
    contenders = tuple(map(_label, ranking.contenders))
    best = {_label(causes): form for causes, form in ranking.best.items()}
    return Explanations(
        verdict=contenders[0] if len(contenders) == 1 else None,
        contenders=contenders,
        sex=sex,
        dispersion=ranking.dispersion,
        ranking=ranking.table(),
        stocks={label: form.stock for label, form in best.items()},
        by_length=pd.DataFrame({label: f.proportion for label, f in best.items()}, sample.lower),
        fit_table=sample.fit_table(best[contenders[0]].proportion, level=0.95),
        notes=(*sample.notes, *ranking.notes()),
        cautions=warn_of(input_cautions(sample, stock) + ranking.cautions()),
    )


def closest_cause(
    length: ArrayLike,
    *,
    females: ArrayLike,
    males: ArrayLike,
    width: ArrayLike | None,
    stock: LengthStock,
    f: float,
    sex: str,
) -> str:
    """Return the single cause of least deviance, if each starts at maturity. This is quick."""
    sample = Classes(length, females, males, width, stock.edges)
    problem = GrowthProblem(sample, stock, f, missexed=0.001, bounds=None)
    return min(CAUSES, key=lambda cause: problem.solve([f"{sex}.{CAUSES[cause]}"], starts=1).sse)


def _label(causes: Causes) -> str:
    return " + ".join(causes) or "none"


class _Ranking:
    """Each explanation's best form, and the explanations that stay in the running."""

    def __init__(self, sample: Classes, forms: dict[Causes, list[Form]]) -> None:
        self.sample = sample
        self.forms = forms
        every = [form for each in forms.values() for form in each]
        self.closest = min(reversed(every), key=lambda form: round(form.fit.sse, 3))
        self.dispersion, _ = fitting.binomial_dispersion(
            sample.females, sample.males, self.closest.proportion, len(self.closest.names)
        )
        self.best = {causes: min(each, key=self.qaic) for causes, each in forms.items()}
        qaic = {causes: self.qaic(form) for causes, form in self.best.items()}
        limit = min(qaic.values()) + PLAUSIBLE
        plausible = [
            causes for causes in sorted(qaic, key=qaic.__getitem__) if qaic[causes] <= limit
        ]
        self.contenders = [
            causes
            for causes in plausible
            if not any(set(other) < set(causes) for other in plausible)
        ]

    def qaic(self, form: Form) -> float:
        return form.fit.sse / max(self.dispersion, 1) + 2 * len(form.names)

    def table(self) -> pd.DataFrame:
        index = pd.Index(map(_label, self.best), name="explanation")
        qaic = np.array([self.qaic(form) for form in self.best.values()])
        delta = qaic - qaic.min()
        scores = {
            "deviance": [form.fit.sse for form in self.best.values()],
            "qaic": qaic,
            "delta": delta,
            "weight": softmax(-delta / 2),
        }
        values = pd.DataFrame([form.values for form in self.best.values()], index)
        return pd.DataFrame(scores, index).join(values).iloc[qaic.round(3).argsort(kind="stable")]

    def notes(self) -> list[str]:
        notes = []
        if len(self.contenders) > 1:
            notes.append(f"The data cannot separate: {'; '.join(map(_label, self.contenders))}.")
        for causes in self.contenders:
            if self.best[causes].freedom is not None:
                notes.append(f"'{_label(causes)}' fits best {self.best[causes].freedom}.")
        notes.append(
            "A verdict names the fewest causes that suffice. It does not rule out the others."
        )
        return notes

    def cautions(self) -> list[Caution]:
        cautions = []
        is_poor = poor_fit_cautions(self.sample, self.closest.proportion, len(self.closest.names))
        if is_poor or self.dispersion > diagnostics.MAX_DISPERSION_AT_LENGTH:
            text = "Even the best fit is poor, so the truth may be none of these. Check the stock."
            cautions.append(Caution(text, kind="fit", code="poor_fit"))
        for causes in self.contenders:
            if causes and self.best[causes].is_stuck:
                text = (
                    f"The fit of '{_label(causes)}' ended on a bound or did not converge. Check "
                    "the stock, or in Python pass wider bounds."
                )
                cautions.append(Caution(text, kind="fit", code="no_optimum"))
        best_plain = min(self.forms, key=lambda causes: self.qaic(self.forms[causes][0]))
        if "growth" in best_plain and not any("growth" in causes for causes in self.contenders):
            text = (
                f"With maturity as given, the best is '{_label(best_plain)}'. Growth drops out "
                "only if another cause starts elsewhere, which real differences in growth often "
                "mimic. Age some fish of each sex."
            )
            cautions.append(Caution(text, kind="fit", code="growth_mimicked"))
        return cautions
