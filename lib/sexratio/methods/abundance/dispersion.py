"""How much less a survey is worth when the animals come in groups."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...foundations import arguments, checks, intervals
from ...foundations.cautions import Caution, warn_of
from ...foundations.checks import Floats
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Result
from .class_table import class_table, column_cautions

MIN_DF = 5


@dataclass(frozen=True, repr=False)
class Dispersion(Result):
    """The variance of a survey's composition, over what independent animals would give.

    Pass this whole result as a method's ``dispersion``, and its intervals allow for the error
    in the estimate too.

    Attributes
    ----------
    value : float
        That of the most clustered class, which is the safe one to use.
    by_class : dict of str to float
        For each class's share of the animals.
    df : float
        Degrees of freedom: the rows less the surveys, or fewer if a few rows hold most animals.
    """

    value: float
    by_class: dict[str, float]
    df: float

    _labels = {"value": "Dispersion", "by_class": "Among {}"}

    def __float__(self) -> float:
        return self.value


@arguments.paired("counts", "survey")
@arguments.counts("counts")
def estimate_dispersion(counts: pd.DataFrame, *, survey: ArrayLike | None = None) -> Dispersion:
    """Estimate the dispersion from counts by transect, group or haul.

    The scatter of the rows gives the variance of each class's share of its survey, by the ratio
    estimator of cluster sampling. Large rows count for more, as they do in that share.
    Assumes that the rows are independent, and that the surveys share one dispersion.

    Parameters
    ----------
    counts : pandas.DataFrame
        Animals seen, with a row for each transect, group or haul and a column for each class.
        Leave out any total.
    survey : array_like, optional
        A label for each row's survey. Without it the rows are one survey, so a real change
        between surveys would pass for clustering.

    Returns
    -------
    Dispersion

    Raises
    ------
    NotEstimable
        If no survey has two rows with animals, and two classes.

    Notes
    -----
    See the chapter :doc:`/notebooks/field_designs`.

    Examples
    --------
    >>> import sexratio as sr
    >>> transects = {"bucks": [9, 0, 2, 11, 1, 0, 7, 3], "does": [8, 21, 17, 6, 19, 14, 9, 15]}
    >>> print(f"{sr.estimate_dispersion(transects).value:.1f}")
    6.4
    """
    if isinstance(survey, str):
        raise InputError(f"survey needs a label for each row, as in survey=counts.pop({survey!r}).")
    names, rows = class_table("counts", counts, low=0)
    labels = np.zeros(len(rows)) if survey is None else np.ravel(survey)
    checks.same_length(counts=rows, survey=labels)
    if pd.isna(labels).any():
        raise InputError("survey must have a label for every row, but one is missing.")
    codes = pd.factorize(labels)[0]
    surveys = [rows[(codes == code) & rows.any(axis=1)] for code in set(codes)]
    found = [_in_one_survey(each) for each in surveys if len(each) > 1]
    ratios, df = np.reshape(found, (-1, 2, len(names))).transpose(1, 0, 2)
    if not df.any():
        raise NotEstimable(
            "Dispersion needs a survey with animals in two or more rows, and of two classes."
        )
    by_class = {
        name: float(np.average(ratios[:, i], weights=df[:, i]))
        for i, name in enumerate(names)
        if df[:, i].any()
    }
    worst = max(by_class, key=by_class.__getitem__)
    worst_df = float(df[:, names.index(worst)].sum())
    cautions = column_cautions("counts", names, rows) + _layout_cautions(names, rows, surveys)
    if worst_df < MIN_DF:
        text = (
            f"The dispersion rests on {worst_df:.2g} degrees of freedom, so it may be far out. "
            "Record more transects, or record each group apart."
        )
        cautions.append(Caution(text, kind="fit", code="few_clusters"))
    return Dispersion(
        value=by_class[worst], by_class=by_class, df=worst_df, cautions=warn_of(cautions)
    )


def _layout_cautions(names: list[Any], rows: Floats, surveys: list[Floats]) -> list[Caution]:
    cautions = []
    if any(len(each) > 3 and (2 * each[-1] == each.sum(axis=0)).all() for each in [rows, *surveys]):
        text = "A last row of counts is the sum of the others. If it is a total, drop it."
        cautions.append(Caution(text, kind="data", code="row_of_totals"))
    if len(names) > len(rows) and not any(isinstance(name, str) for name in names):
        text = "The columns of counts were taken as classes. If not, transpose it."
        cautions.append(Caution(text, kind="data", code="transposed"))
    return cautions


def _in_one_survey(rows: Floats) -> tuple[Floats, Floats]:
    """Return each class's dispersion in one survey, and its degrees of freedom."""
    size = rows.sum(axis=1, keepdims=True)
    share = rows.sum(axis=0) / rows.sum()
    # A large row pulls the share toward itself, which hides part of its own residual.
    leverage = size / size.sum()
    variance = ((rows - size * share) ** 2 / (1 - leverage)).sum(axis=0)
    binomial_variance = size.sum() * share * (1 - share)
    varies = binomial_variance > 0
    effective_rows = 1 / (leverage**2).sum()
    dispersion = variance / np.where(varies, binomial_variance, 1)
    return dispersion, np.where(varies, effective_rows - 1, 0)


def inflation(dispersion: Any, level: float) -> tuple[float, Result]:
    """Return the factor for a survey's variance, with the notes and cautions that it brings."""
    if not isinstance(dispersion, Dispersion):
        given = checks.number("dispersion", dispersion, positive=True)
        dispersion = Dispersion(value=given, by_class={}, df=np.inf)
    widened = intervals.widened_critical_value(level, dispersion.value, dispersion.df)
    factor = (widened / intervals.critical_value(level)) ** 2
    note = f"The dispersion of {dispersion.value:.3g} was taken as {factor:.3g}, " + (
        "as less scatter than chance gives is probably luck."
        if factor == 1
        else "to allow for its own error."
    )
    notes = () if np.isclose(factor, dispersion.value) else (note,)
    return factor, Result(notes=notes, cautions=dispersion.cautions)
