"""Rows that belong together: by site, by haul, or by several labels at once."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .checks import Integers
from .errors import InputError


def numbered(name: str, labels: Any, rows: int) -> tuple[Integers, pd.Index[Any]]:
    """Return each row's group as a number from 0, and the groups' labels.

    `labels` has a name or a number for each row. A data frame or a mapping has a column for each
    label, and its groups are their combinations. Numbers are sorted, and names keep their order.
    """
    is_table = isinstance(labels, pd.DataFrame | Mapping)
    if not is_table and np.ndim(labels) != 1:
        raise InputError(f"{name} must hold one label for each row.")
    table = pd.DataFrame(labels) if is_table else pd.Series(labels).to_frame()
    if len(table) != rows or table.empty:
        raise InputError(f"{name} has {len(table)} labels, but there are {rows} rows.")
    if (lacking := table.isna().any(axis=1).to_numpy()).any():
        raise InputError(f"{name} has no label in row {lacking.argmax() + 1}.")
    if table.shape[1] > 1:
        codes, combinations = pd.MultiIndex.from_frame(table).factorize()
        return np.asarray(codes), pd.Index([", ".join(map(written, row)) for row in combinations])
    column = table.iloc[:, 0]
    codes, distinct = pd.factorize(column, sort=pd.api.types.is_numeric_dtype(column))
    return np.asarray(codes), pd.Index(distinct)


def written(label: object) -> str:
    """Write a label, with no decimal point in a whole number."""
    return f"{label:.15g}" if isinstance(label, float) else str(label)
