"""Change-in-ratio for any number of classes and surveys, seen equally well or not."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ...foundations import arguments, checks, limits
from ...foundations.cautions import warned
from ...foundations.checks import Floats, Integers
from ...foundations.errors import DataWarning, InputError, NotEstimable
from ...foundations.estimate import Estimate, Result
from ...foundations.multinomial import FAR
from .class_model import ClassModel
from .class_table import as_frame, class_table, doubts_about
from .dispersion import Dispersion, inflation


@dataclass(frozen=True, repr=False)
class MulticlassChangeInRatio(Result):
    """Numbers of animals in each class, and how well each is seen.

    Attributes
    ----------
    total_before, total_after : Estimate
        All classes together, at the first and last surveys.
    abundance_before, abundance_after : dict of str to Estimate
        By class. A value is infinite if that class's share fell no faster than an unharvested
        class's would. Its lower limit still holds.
    exploitation_rate : dict of str to Estimate
        Each class's removals over its first abundance. Additions count as none.
    sightability : dict of str to Estimate
        Relative to the classes seen equally well, or to the first class if there are none.
    deviance : float
        The misfit, over the dispersion. If the assumptions hold it is about chi-squared on `df`.
    df : int
        Observed proportions less parameters. At zero the data cannot test the model.
    sightability_chi2, sightability_df, sightability_p : float, int, float
        The likelihood-ratio test that all classes are seen equally well, against a sightability
        for each. None where the design allows no test. A large p is weak evidence.
    """

    total_before: Estimate
    total_after: Estimate
    abundance_before: dict[Any, Estimate]
    abundance_after: dict[Any, Estimate]
    exploitation_rate: dict[Any, Estimate]
    sightability: dict[Any, Estimate]
    deviance: float
    df: int
    sightability_chi2: float | None = None
    sightability_df: int | None = None
    sightability_p: float | None = None

    _labels = {
        "abundance_before": "Number of {} before",
        "abundance_after": "Number of {} after",
        "exploitation_rate": "Exploitation rate of {}",
        "sightability": "Sightability of {}",
        "sightability_chi2": "All classes seen equally: chi-squared",
        "sightability_df": "All classes seen equally: df",
        "sightability_p": "All classes seen equally: p",
    }


def multiclass_change_in_ratio(
    *,
    seen: pd.DataFrame,
    removed: pd.DataFrame,
    equal_sightability: Sequence[Any] | None = None,
    se_removed: pd.DataFrame | None = None,
    dispersion: float | Dispersion = 1.0,
    level: float = 0.95,
) -> MulticlassChangeInRatio:
    """Estimate each class's abundance from surveys of composition and the removals between.

    Assumes a closed population, multinomial surveys, and that the classes' relative
    sightabilities stay the same from survey to survey. Intervals are the profile likelihood's,
    and may have no upper limit.

    Parameters
    ----------
    seen : pandas.DataFrame
        Animals classified, with a column for each class and a row for each survey, in time order.
    removed : pandas.DataFrame
        Animals removed, with the same columns and a row for each gap between surveys.
        Additions are negative.
    equal_sightability : sequence of str, optional
        The classes that are seen equally well: None for all, and ``[]`` for none. Two surveys
        need two such classes. Three surveys can do with none.
    se_removed : pandas.DataFrame, optional
        Standard errors of estimated removals, laid out as `removed`. Their errors are taken as
        normal and independent.
    dispersion : float or Dispersion
        Of the surveys, as from `estimate_dispersion`.
    level : float
        Confidence level.

    Returns
    -------
    MulticlassChangeInRatio

    Raises
    ------
    NotEstimable
        If the design cannot separate abundance from sightability, or if the composition did not
        change as the removals would change it.

    Notes
    -----
    The equations are this book's own. They cover the designs of Otis (1980), Pollock and others
    (1985) and Udevitz and Pollock (1991), whose full texts we have not seen.
    """
    names, counts = class_table("seen", seen, low=0)
    limits.within("classes of animal", len(names))
    limits.within("classes times surveys", counts.size)
    if len(counts) < 2:
        raise InputError("seen must have a row for each of two or more surveys.")
    taken = _by_gap("removed", removed, names, len(counts) - 1)
    se = 0 * taken
    if se_removed is not None:
        se = _by_gap("se_removed", se_removed, names, len(taken), low=0)
    group, level = _groups(names, equal_sightability), checks.level(level)
    factor, clustering = inflation(dispersion, level)
    doubts = arguments.fractional(seen=counts) + doubts_about("seen", names, counts)
    doubts += _out_of_order(seen=seen, removed=removed, se_removed=se_removed)

    model = ClassModel(counts / factor, taken, se, group)
    _require_a_design(model, names)
    best, deviance = model.fit()
    _require_an_answer(model, best)
    df = int(counts.any(axis=1).sum()) * (len(names) - 1) - model.rank()
    test = _test_of_sightability(model, se, deviance)
    untested = (
        "These surveys and removals cannot test that the classes are seen equally well. If they "
        "are not, the numbers are biased, however good the fit."
    )
    fit = MulticlassChangeInRatio(
        **_estimates(model, best, level, names),
        deviance=deviance if deviance > 1e-6 else 0.0,
        df=df,
        **test,
        notes=clustering.notes + (() if test else (untested,)),
    )
    cautions = warned(_cautions(fit, assumed_equal=not group.any()))
    return replace(fit, cautions=warned(doubts, DataWarning) + clustering.cautions + cautions)


def _by_gap(name: str, table: Any, classes: list[Any], gaps: int, **limits: Any) -> Floats:
    rows = class_table(name, table, classes, **limits)[1]
    if len(rows) < gaps or rows[gaps:].any():
        raise InputError(
            f"{name} needs a row for each gap between surveys ({gaps}), but it has {len(rows)}. "
            "Leave out any removals after the last survey."
        )
    return rows[:gaps]


def _groups(names: list[Any], equal: Sequence[Any] | None) -> Integers:
    """Number each class's sightability. Zero is the one that the others are relative to."""
    if not isinstance(equal, Iterable | None):
        raise InputError("equal_sightability must be a list of classes, [] for none, or None.")
    given = [equal] if isinstance(equal, str) else names if equal is None else list(equal)
    if unknown := [each for each in given if each not in names]:
        raise InputError(
            f"equal_sightability names {checks.listing(map(repr, unknown))}, but the classes are "
            f"{checks.listing(map(repr, names))}."
        )
    apart = np.array([name not in (given or names[:1]) for name in names])
    return np.asarray(apart * apart.cumsum())


def _out_of_order(**tables: Any) -> list[str]:
    labels = {k: as_frame(k, t).index for k, t in tables.items() if t is not None}
    return [
        f"The rows of {name} were taken in the order given, but their labels run "
        f"{checks.listing(index)}. Sort them, earliest first."
        for name, index in labels.items()
        if index.dtype.kind in "ifM" and not index.is_monotonic_increasing
    ]


def _require_a_design(model: ClassModel, names: list[Any]) -> None:
    def those(chosen: Any) -> str:
        return checks.listing(name for name, c in zip(names, chosen, strict=True) if c)

    touched = np.isin(model.group, model.group[model.reported.any(axis=0)])
    if not touched.any():
        raise NotEstimable("Nothing was removed or added, so nothing sets the scale.")
    if unseen := those(~model.seen.any(axis=0)):
        raise NotEstimable(f"No {unseen} were ever seen. Leave that class out.")
    if model.seen.any(axis=1).sum() < 2:
        raise NotEstimable("Animals must be classified in two or more surveys.")
    if untouched := those(~touched):
        raise NotEstimable(
            f"No {untouched} were removed, so many that are hard to see look like few that are "
            "easy. Name them in equal_sightability with a harvested class, remove some between "
            "two surveys, or leave them out. For one class's exploitation rate against an "
            "unharvested one, change_in_ratio needs no equal sightability."
        )
    if model.rank() < model.classes + model.group.max():
        raise NotEstimable(
            "These surveys cannot separate abundance from sightability. Either name two classes "
            "in equal_sightability, or hunt in two stages with three surveys, taking mostly one "
            "class in the first stage and another in the second."
        )


def _require_an_answer(model: ClassModel, best: Floats) -> None:
    if (weight := best[model.free - 1]) < 1 / FAR:
        raise NotEstimable(
            "The composition did not change as the removals would change it, so the population "
            "could be of any size. Check that the surveys are in time order, or classify more "
            "animals. A harvest that falls harder on one class gives a clearer change."
        )
    if weight > 1 - 1 / FAR and model.reported.min() >= 0:
        raise NotEstimable(
            "The composition changed more than the removals can explain, unless they took every "
            "animal. Check the harvest, and whether the classes are seen equally well."
        )
    if model.rank(best) < model.rank():
        raise NotEstimable(
            "The classes that set the scale were all removed at the same rate, so their ratio "
            "stood still and any number fits. Harvest one harder than another."
        )


def _estimates(model: ClassModel, best: Floats, level: float, names: list[Any]) -> dict[str, Any]:
    k, base = len(names), model.group.argmin()

    def quantities(x: Any) -> Any:
        before, after = (model.numbers(x)[..., survey, :] for survey in (0, -1))
        taken = (model.removed(x) * (model.reported >= 0)).sum(axis=-2)
        seen = model.sightability(x)
        totals = (each.sum(axis=-1, keepdims=True) for each in (before, after))
        return np.concatenate(
            [before, after, *totals, taken / before, seen / seen[..., [base]]], axis=-1
        )

    usual = np.repeat([np.abs(model.reported).sum(), 1], [2 * k + 2, 2 * k])
    found = iter(model.likelihood.profile(best, quantities, level, usual, model.endless()))
    before, after, totals, rates, seen = (list(islice(found, n)) for n in (k, k, 2, k, k))
    assumed = Estimate(1, np.nan, 1, 1, level, "assumed")
    by_class = {
        "abundance_before": before,
        "abundance_after": after,
        "exploitation_rate": rates,
        "sightability": [s if g else assumed for s, g in zip(seen, model.group, strict=True)],
    }
    return {"total_before": totals[0], "total_after": totals[1]} | {
        field: dict(zip(names, each, strict=True)) for field, each in by_class.items()
    }


def _test_of_sightability(model: ClassModel, se: Floats, deviance: float) -> dict[str, Any]:
    equal, free = (
        ClassModel(model.seen, model.reported, se, group)
        for group in (0 * model.group, np.arange(model.classes))
    )
    if not (df := free.rank() - equal.rank()):
        return {}
    rigid, loose = (
        deviance if each.free == model.free else each.fit()[1] for each in (equal, free)
    )
    chi2 = max(rigid - min(loose, deviance), 0.0)
    p = float(chdtrc(df, chi2))
    return {"sightability_chi2": chi2, "sightability_df": df, "sightability_p": p}


def _cautions(fit: MulticlassChangeInRatio, assumed_equal: bool) -> list[str]:
    cautions = []
    if assumed_equal and (p := fit.sightability_p) is not None and p < 0.05:
        cautions.append(
            f"The classes do not seem to be seen equally well (p = {p:.2g}), which biases every "
            "number. Name in equal_sightability only those that are. If the animals come in "
            "groups, give the dispersion first."
        )
    elif fit.deviance and chdtrc(max(fit.df, 1), fit.deviance) < 0.01:
        cautions.append(
            "The surveys fit the model poorly. Give the dispersion if the animals come in groups, "
            "and check for births, deaths or a change in sightability between the surveys."
        )
    if endless := [k for k, n in fit.abundance_before.items() if np.isinf(n.upper)]:
        cautions.append(
            f"The change might be chance, so the number of {checks.listing(endless)} has no upper "
            "limit, nor has the total. Quote their lower limits alone, or classify more animals."
        )
    return cautions
