"""Decorators that pair pandas arguments by label, and doubt counts that are not whole."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Any, Literal, TypeVar, cast

import numpy as np
import pandas as pd

from . import checks
from .age_table import consecutive, whole_labels
from .cautions import Caution, warned
from .errors import DataWarning, InputError
from .estimate import Result

Method = TypeVar("Method", bound=Callable[..., Any])
Answer = TypeVar("Answer")
Arguments = dict[str, Any]
Axis = Literal[0, 1]

WHOLE_ANIMALS = "Give those, or an effective sample rounded to whole animals."


def warn_and_attach(result: Answer, doubts: Iterable[str]) -> Answer:
    """Warn of doubts about the input, and put them first in a result or a table's ``attrs``."""
    if not (cautions := warned(doubts, DataWarning)):
        return result
    if isinstance(result, Result):
        merged = tuple(dict.fromkeys(cautions + result.cautions))
        return cast(Answer, replace(result, cautions=merged))
    if isinstance(result, pd.DataFrame | pd.Series):
        for kind in ("notes", "cautions"):
            result.attrs[kind] = [*cautions, *result.attrs.get(kind, ())]
    return result


def _reviewed_by(review: Callable[[Arguments], Sequence[str]]) -> Callable[[Method], Method]:
    """Let `review` mend a method's arguments, and pass its doubts on to the result."""

    def decorate(method: Method) -> Method:
        bind = signature(method).bind

        @wraps(method)
        def reviewed(*args: Any, **kwargs: Any) -> Any:
            call = bind(*args, **kwargs)
            doubts = review(call.arguments)
            return warn_and_attach(method(*call.args, **call.kwargs), doubts)

        return cast(Method, reviewed)

    return decorate


def counts(*names: str) -> Callable[[Method], Method]:
    """Mark the arguments whose size sets an interval's width."""
    return _reviewed_by(lambda given: fractional(**{n: given.get(n) for n in names}))


def fractional(remedy: str = WHOLE_ANIMALS, /, **named: Any) -> list[Caution]:
    """Return a caution if any of these counts is not whole."""
    broken = [name for name, value in named.items() if _has_fractions(value)]
    caution = (
        f"There are fractions in {checks.listing(broken)}. If these are rates, percentages or "
        "raised numbers, the uncertainty is wrong, as it depends on how many animals were "
        f"examined. {remedy}"
    )
    return [Caution(caution, kind="data", code="fractional_counts")] if broken else []


def _has_fractions(value: Any) -> bool:
    try:
        numbers = checks.array("counts", value, gaps=True)
    except InputError:
        return False  # the method itself says what is wrong
    return bool((np.abs(numbers - numbers.round()) > 1e-6).any())


def paired(
    *names: str, along: str = "", axis: Axis = 0, steps: bool = False
) -> Callable[[Method], Method]:
    """Mark arguments whose entries belong together.

    Series are paired by label, and with the values of the argument `along` if those are
    their labels. A data frame's `axis` runs with it. Without `along`, labels that are ages
    or years give the order, and must be consecutive if they are `steps`.
    """

    def review(given: Arguments) -> list[str]:
        labelled = [
            name
            for name in (along, *names)
            if isinstance(given.get(name), pd.Series | pd.DataFrame)
        ]
        if not labelled:
            return []
        doubts = _align(given, labelled, along, axis)
        if frames := [name for name in labelled if given[name].ndim == 2]:
            doubts += _align(given, frames, "", 0 if axis else 1)
        if not along and not doubts:
            doubts += _put_in_order(given, labelled, [n for n in names if n in given], steps)
        return doubts

    return _reviewed_by(review)


def _align(given: Arguments, names: list[str], along: str, axis: Axis) -> list[str]:
    """Reorder the named arguments along one axis to match, and return any doubts."""
    labels = {name: given[name].axes[min(axis, given[name].ndim - 1)] for name in names}
    first = labels[names[0]]
    agree = all(first.equals(each) for each in labels.values())
    if agree and (not along or along in names):
        return []
    key = pd.Index(np.ravel(given[along])) if along else None
    to_key = {
        name: order
        for name, each in labels.items()
        if name != along and (order := _places(each, key)) is not None
        # Row numbers can pass for ages by chance.
        if not _is_row_numbers(each) or each.equals(key)
    }
    rest = [name for name in names if name not in to_key]
    orders = {name: _places(labels[name], labels[rest[0]]) for name in rest}
    for name, order in (to_key | orders).items():
        if order is not None:
            given[name] = given[name].take(order, axis=min(axis, given[name].ndim - 1))

    listed = checks.listing(names)
    remedy = "To pair them by position, pass each one's .to_numpy()."
    strays = [name for name in rest if name != along]
    if agree:
        shuffled = not to_key and _places(first, key) is not None
        doubtful = shuffled and not first.is_monotonic_increasing
        doubt = (
            f"The labels of {listed} might be row numbers, or {along} in another order. "
            f"They were paired with {along} by position. Name the index to pair by label."
        )
        return [doubt] if doubtful else []
    if any(not labels[n].equals(labels[rest[0]]) and orders[n] is None for n in rest) or (
        to_key and any(not _is_default(labels[n]) for n in strays)
    ):
        return [
            f"{listed} have different labels, and some were paired by position. Give them "
            f"one index, with .reindex(..., fill_value=0) for counts. {remedy}"
        ]
    reordered = any(not labels[name].equals(labels[rest[0]]) for name in rest)
    if reordered and (
        (along and along not in names) or any(_is_default(labels[name]) for name in rest)
    ):
        return [
            f"{listed} are in different orders, and were put in that of {rest[0]} by their "
            f"labels. Sort them alike first. {remedy}"
        ]
    return []


def _places(labels: pd.Index[Any], wanted: pd.Index[Any] | None) -> Any:
    """Return where each wanted label is, or None unless they are the very same set."""
    if wanted is None or len(labels) != len(wanted):
        return None
    if not (labels.is_unique and wanted.is_unique):
        return None
    order = labels.get_indexer(wanted)
    if (order < 0).any() and labels.nlevels == wanted.nlevels == 1:  # "2001" is 2001
        ours, theirs = (
            pd.Index(pd.to_numeric(each.to_numpy(), errors="coerce")) for each in (labels, wanted)
        )
        if ours.is_unique and not ours.hasnans:
            order = ours.get_indexer(theirs)
    return order if (order >= 0).all() else None


def _is_default(labels: pd.Index[Any]) -> bool:
    return _is_row_numbers(labels) and labels.is_monotonic_increasing


def _is_row_numbers(labels: pd.Index[Any]) -> bool:
    return labels.name is None and set(labels) == set(range(len(labels)))


def _put_in_order(
    given: Arguments, labelled: list[str], names: list[str], steps: bool
) -> list[str]:
    """Sort by labels that are ages or years. Plain arrays move with the Series."""
    labels = given[labelled[0]].index
    kind = str(labels.name).casefold().removesuffix("s")
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        labels, kind = (labels.year, "year") if steps else (labels, "date")
    seasons = (re.sub(r"(?<=^\d{4})[-/]\d\d(\d\d)?$", "", str(each)) for each in labels)
    try:
        values = labels if kind == "date" else whole_labels("", "label", seasons)
    except InputError:
        return []
    if kind not in ("age", "year", "date"):
        if not (1900 <= min(values, default=0) <= max(values) <= 2100):
            return []
        if len(values) > 1 and np.diff(sorted(values)).min() > 1:  # perhaps row numbers
            apart = (
                f"The labels of {labelled[0]} look like years that are not consecutive, but "
                "were taken as consecutive. If they are row numbers, pass .to_numpy()."
            )
            return [apart] if steps else []
        kind = "year"
    if steps:
        consecutive(f"The index of {labelled[0]}", kind, values)
    order = np.argsort(values)
    for name in (name for name in names if np.shape(given[name]) == order.shape):
        given[name] = given[name].take(order) if name in labelled else np.take(given[name], order)
    return []
