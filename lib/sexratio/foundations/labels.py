"""Put a method's pandas arguments in one order, by their labels.

The methods work on plain arrays, which pair by position. But ``value_counts()`` sorts each sex
by its own counts, so position alone would set one year's females beside another year's males.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from . import checks
from .age_table import consecutive, whole_labels
from .cautions import Caution
from .checks import Integers
from .errors import InputError

Arguments = dict[str, Any]
Axis = Literal[0, 1]

BY_POSITION = "To pair them by position, pass each one's .to_numpy()."
PLAUSIBLE_YEARS = range(1900, 2101)
END_OF_SEASON = re.compile(r"(?<=^\d{4})[-/]\d\d(\d\d)?$")  # the "/11" of "2010/11"


def pair(given: Arguments, names: list[str], *, along: str = "", axis: Axis = 0) -> list[Caution]:
    """Reorder the named arguments in `given` to match, and return a caution if that is a guess.

    Each argument follows the first of these rules that fits it:

    1. If its labels are the values of the argument `along`, such as the ages, it takes their order.
    2. If it has the same labels as the first argument that rule 1 left, it takes that one's order.
    3. Otherwise it stays as it is, and so is paired by position.
    """
    labels = {name: given[name].axes[_axis_of(given[name], axis)] for name in names}
    all_agree = all(labels[names[0]].equals(each) for each in labels.values())
    if all_agree and (not along or along in names):
        return []  # columns of one table

    key = pd.Index(np.ravel(given[along])) if along else None
    orders = {name: _order_by_key(labels[name], key) for name in names if name != along}
    keyed = [name for name, order in orders.items() if order is not None]
    others = {name: labels[name] for name in names if name not in keyed}
    for name in others:
        first_labels = next(iter(others.values()))
        orders[name] = _places(labels[name], first_labels)
    for name, order in orders.items():
        if order is not None:
            given[name] = given[name].take(order, axis=_axis_of(given[name], axis))

    if all_agree:
        return [] if keyed else _caution_if_shuffled_key(names, labels[names[0]], along, key)
    return _caution_on_others(names, others, along, any_keyed=bool(keyed))


def _caution_if_shuffled_key(
    names: list[str], labels: pd.Index[Any], along: str, key: pd.Index[Any] | None
) -> list[Caution]:
    """Labels such as 2, 0, 1 may be the rows of a sorted table, or may be ages."""
    if _places(labels, key) is None or labels.is_monotonic_increasing:
        return []
    text = (
        f"The labels of {checks.listing(names)} might be row numbers, or {along} in another "
        f"order. They were paired with {along} by position. Name the index to pair by label."
    )
    return [Caution(text, kind="data", code="labels_or_row_numbers")]


def _caution_on_others(
    names: list[str], others: Mapping[str, pd.Index[Any]], along: str, *, any_keyed: bool
) -> list[Caution]:
    """Judge the arguments that rule 1 left, which were paired by rule 2 or rule 3."""
    if not others:
        return []
    first_name, first_labels = next(iter(others.items()))
    unlike_first = [labels for labels in others.values() if not labels.equals(first_labels)]
    fell_to_rule_3 = any(_places(labels, first_labels) is None for labels in unlike_first)
    # If some labels were the ages, say, then other labels that mean something should have been.
    missed_the_key = any_keyed and any(
        not _is_default(labels) for name, labels in others.items() if name != along
    )
    if fell_to_rule_3 or missed_the_key:
        text = (
            f"{checks.listing(names)} have different labels, and some were paired by position. "
            f"Give them one index, with .reindex(..., fill_value=0) for counts. {BY_POSITION}"
        )
        return [Caution(text, kind="data", code="different_labels")]

    # Reordering is safe unless something without real labels has to line up with the result.
    key_is_unlabelled = bool(along) and along not in names
    if unlike_first and (key_is_unlabelled or any(map(_is_default, others.values()))):
        text = (
            f"{checks.listing(names)} are in different orders, and were put in that of "
            f"{first_name} by their labels. Sort them alike first. {BY_POSITION}"
        )
        return [Caution(text, kind="data", code="different_orders")]
    return []


def sort_by_age_or_year(
    given: Arguments, names: list[str], *, leader: str, steps: bool
) -> list[Caution]:
    """Sort the named arguments, plain arrays too, if the `leader`'s labels are ages or years.

    With `steps`, the method takes each entry as one year after the last, so none may be skipped.
    """
    labels = given[leader].index
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
        if not steps:
            _reorder(given, names, np.argsort(labels))
            return []
        labels = labels.year.rename("year")
    try:
        values = whole_labels("", "label", (END_OF_SEASON.sub("", str(each)) for each in labels))
    except InputError:
        return []  # they are names, which have no order

    kind = str(labels.name).casefold().removesuffix("s")
    if kind not in ("age", "year"):
        if not values or not all(value in PLAUSIBLE_YEARS for value in values):
            return []
        none_adjacent = len(values) > 1 and np.diff(sorted(values)).min() > 1
        if none_adjacent:  # perhaps some rows of a long table
            text = (
                f"The labels of {leader} look like years that are not consecutive, but "
                "were taken as consecutive. If they are row numbers, pass .to_numpy()."
            )
            return [Caution(text, kind="data", code="years_apart")] if steps else []
        kind = "year"
    if steps:
        consecutive(f"The index of {leader}", kind, values)
    _reorder(given, names, np.argsort(values))
    return []


def _reorder(given: Arguments, names: list[str], order: Integers) -> None:
    for name in names:
        if np.shape(given[name]) != order.shape:
            continue  # one number for all, or a wrong length that the method will refuse
        if isinstance(given[name], pd.Series):
            given[name] = given[name].take(order)
        else:
            given[name] = np.take(given[name], order)


def _axis_of(argument: pd.Series[Any] | pd.DataFrame, axis: Axis) -> Axis:
    return axis if argument.ndim == 2 else 0


def _order_by_key(labels: pd.Index[Any], key: pd.Index[Any] | None) -> Integers | None:
    if _is_row_numbers(labels) and not labels.equals(key):
        return None  # row numbers can pass for ages by chance
    return _places(labels, key)


def _places(labels: pd.Index[Any], wanted: pd.Index[Any] | None) -> Integers | None:
    """Return where each wanted label is, or None unless they are the very same set."""
    if wanted is None or len(labels) != len(wanted):
        return None
    if not (labels.is_unique and wanted.is_unique):
        return None
    order = labels.get_indexer(wanted)
    if (order < 0).any() and labels.nlevels == wanted.nlevels == 1:  # "2001" is 2001
        numbers = _as_numbers(labels)
        if numbers.is_unique and not numbers.hasnans:
            order = numbers.get_indexer(_as_numbers(wanted))
    return order if (order >= 0).all() else None


def _as_numbers(labels: pd.Index[Any]) -> pd.Index[Any]:
    return pd.Index(pd.to_numeric(labels.to_numpy(), errors="coerce"))


def _is_default(labels: pd.Index[Any]) -> bool:
    """Say whether these are pandas' own 0, 1, 2, ..., which label nothing."""
    return _is_row_numbers(labels) and labels.is_monotonic_increasing


def _is_row_numbers(labels: pd.Index[Any]) -> bool:
    return labels.name is None and set(labels) == set(range(len(labels)))
