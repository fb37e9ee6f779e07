"""Turn tables labelled by year, sex and age into arrays, or say which label is wrong."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ....foundations import checks
from ....foundations.age_table import whole_labels
from ....foundations.checks import Floats
from ....foundations.errors import InputError

SEXES = ("female", "male")
Axes = Mapping[str, Sequence[Any]]
PLACES = {"year": "in {}", "sex": "for {} fish", "age": "at age {}", "length": "at length {:g}"}


def place(labels: Mapping[str, Any]) -> str:
    """Write "in 1990 for male fish at age 4"."""
    return " ".join(PLACES[kind].format(label) for kind, label in labels.items())


def labelled(name: str, table: Any, along: str) -> pd.Series[float]:
    """Return every cell, under levels named "sex", `along` and "year", or those that it has.

    Levels without these names are known by their labels and order. Negative cells are refused.
    """
    if isinstance(table, pd.DataFrame) and table.shape[1] == 1 and table.columns.nlevels == 1:
        table = table.iloc[:, 0]
    if isinstance(table, pd.DataFrame):
        if {"sex", along} <= set(table.columns):
            raise InputError(f"{name} is a long table. Pivot it, with (sex, {along}) across.")
        if _has_sexes(table.index) or table.index.name == along != "year":
            table = table.T
        rows, columns = (each.to_frame(index=False) for each in table.axes)
        keys = [rows.iloc[:, i].repeat(len(columns)) for i in range(rows.shape[1])]
        across = np.tile(np.arange(len(columns)), len(rows))
        keys += [each.iloc[across] for _, each in columns.items()]
        names = [*table.index.names, *table.columns.names]
        table = pd.Series(table.to_numpy().ravel(), pd.MultiIndex.from_arrays(keys, names=names))
    elif isinstance(table, Mapping):
        table = pd.Series(table)
    if not isinstance(table, pd.Series) or table.empty:
        raise InputError(f"{name} must be a pandas table with values labelled by {along}.")
    levels = [table.index.get_level_values(i) for i in range(table.index.nlevels)]
    kinds = _kinds(name, levels, along)
    index = pd.MultiIndex.from_arrays(
        [_labels(name, kind, level) for kind, level in zip(kinds, levels, strict=True)], names=kinds
    )
    if checks.is_dated(table):
        raise InputError(f"{name} must be numbers, not dates or durations.")
    cells = pd.Series(pd.to_numeric(table, errors="coerce").to_numpy(float, na_value=np.nan), index)
    refuse(name, cells, index.duplicated(), "is given twice")
    refuse(name, cells, cells.isna().to_numpy() & table.notna().to_numpy(), "is not a number")
    refuse(name, cells, np.isinf(cells), "is not finite")
    refuse(name, cells, cells < 0, "is negative")
    return cells


def refuse(name: str, cells: pd.Series[float], wrong: Any, fault: str, remedy: str = "") -> None:
    """Raise `InputError` for the first few cells that are wrong."""
    wrong = np.asarray(wrong)
    if wrong.any():
        kinds = list(map(str, cells.index.names))
        places = (place(dict(zip(kinds, key, strict=True))) for key in cells.index[wrong])
        raise InputError(f"{name} {fault} {checks.listing(places, 4)}. {remedy}".strip())


def as_given(cells: pd.Series[float], kind: str) -> list[Any]:
    """Return a level's labels, in the table's own order."""
    return cells.index.unique(kind).tolist() if kind in cells.index.names else []


def found(cells: pd.Series[float], kind: str) -> list[Any]:
    """Return a level's labels, sorted."""
    return sorted(as_given(cells, kind))


def as_array(name: str, cells: pd.Series[float], axes: Axes, remedy: str = "") -> Floats:
    """Return a value for every label, repeated along any axis that the cells lack."""
    kinds = [kind for kind in axes if kind in cells.index.names]
    if len(kinds) < cells.index.nlevels:
        raise InputError(f"{name} must be labelled by {' and '.join(axes)} alone.")
    wanted = pd.MultiIndex.from_tuples(list(product(*(axes[k] for k in kinds))), names=kinds)
    full = cells.reorder_levels([cells.index.names.index(kind) for kind in kinds]).reindex(wanted)
    refuse(name, full, full.isna(), "has no value", remedy)
    shape = [len(labels) if kind in kinds else 1 for kind, labels in axes.items()]
    return np.broadcast_to(full.to_numpy().reshape(shape), [*map(len, axes.values())])


def along(name: str, value: Any, kind: str, labels: Sequence[int]) -> pd.Series[float]:
    """Label one value, or a plain sequence with one for each label. Check a labelled one."""
    is_plain = not isinstance(value, pd.Series | pd.DataFrame | Mapping)
    if isinstance(value, pd.Series) and len(value) == len(labels):
        is_plain = isinstance(value.index, pd.RangeIndex) and value.index[0] == 0 != labels[0]
    if is_plain:
        if np.ndim(value) and list(labels) != sorted(labels):
            raise InputError(f"The {kind}s beside {name} are out of order, so label it by {kind}.")
        value = pd.Series(checks.each(name, value, len(labels), kind, gaps=True), list(labels))
    return labelled(name, value, kind)


def require_within(name: str, cells: pd.Series[float], kind: str, known: range, of: str) -> None:
    """Refuse values that the model has no place for."""
    if outside := [label for label in found(cells.dropna(), kind) if label not in known]:
        remedy = " The last age must hold all older fish." if kind == "age" else ""
        raise InputError(
            f"{name} has {kind} {checks.listing(outside)}, but {of} runs from {known[0]} to "
            f"{known[-1]}.{remedy}"
        )


def _has_sexes(axis: pd.Index[Any]) -> bool:
    return axis.nlevels > 1 and any(_is_sex(axis.get_level_values(i)) for i in range(axis.nlevels))


def _is_sex(level: pd.Index[Any]) -> bool:
    return level.name == "sex" or bool(level.unique().isin(SEXES).any())


def _kinds(name: str, levels: list[pd.Index[Any]], along: str) -> list[str]:
    named = {"year": "year", along: along}
    kinds = ["sex" if _is_sex(level) else named.get(str(level.name)) for level in levels]
    if len(levels) > 1 and "sex" not in kinds:
        words = [all(str(label).isalpha() for label in level.unique()) for level in levels]
        kinds = ["sex" if is_word else kind for is_word, kind in zip(words, kinds, strict=True)]
    spare = [kind for kind in dict.fromkeys(["year", along]) if kind not in kinds]
    known = [kind or (spare.pop() if spare else "") for kind in reversed(kinds)][::-1]
    if "" in known or len(set(known)) < len(known) or along not in known:
        across = "" if along == "year" else f", and (sex, {along}) or {along} across"
        raise InputError(f"{name} must have years down{across}.")
    return known


def _labels(name: str, kind: str, level: pd.Index[Any]) -> list[Any]:
    given = level.unique()
    if kind == "sex":
        if unknown := [label for label in given if label not in (*SEXES, "unsexed")]:
            raise InputError(
                f"{name} has the sex {checks.listing(map(repr, unknown))}. Rename each to "
                "'female', 'male' or 'unsexed'."
            )
        return level.tolist()
    if kind == "length":
        read: list[Any] = checks.vector(f"The lengths in {name}", given, low=0).tolist()
    else:
        read = whole_labels(name, kind, given)
        for label, value in zip(given, read, strict=True):
            if str(label).strip().endswith("+") and value < max(read):
                raise InputError(f"{name} has the open class {label!r} before its last {kind}.")
    return [read[i] for i in given.get_indexer(level)]
