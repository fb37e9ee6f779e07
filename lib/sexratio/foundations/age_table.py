"""Checks for tables with ages down and years across."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from . import checks, limits
from .errors import InputError


def whole_labels(name: str, kind: str, labels: Iterable[object]) -> list[int]:
    """Read labels such as 1991, "1991" or "9+" as whole numbers, none repeated."""
    values = []
    for label in labels:
        found = re.fullmatch(r"(\d+)(\.0*)?\+?", str(label).strip())
        if not found:
            raise InputError(f"{name} has {label!r} where a whole {kind} should be.")
        values.append(int(found[1]))
    checks.distinct(f"The {kind} in {name}", np.array(values, float))
    return values


def consecutive(name: str, kind: str, labels: Iterable[object]) -> list[int]:
    """Read labels as `whole_labels` does, and insist that none is skipped."""
    values = whole_labels(name, kind, labels)
    gaps = [
        f"{a + 1}" if b == a + 2 else f"{a + 1}-{b - 1}"
        for a, b in pairwise(sorted(values))
        if b > a + 1
    ]
    if gaps:
        raise InputError(f"{name} skips {kind} {checks.listing(gaps)}. Fill the gap.")
    return values


def checked_catch(catch_at_age: pd.DataFrame) -> tuple[pd.DataFrame, range, range]:
    """Return the catches as floats in order, with their ages and years."""
    name = "catch_at_age"
    if not isinstance(catch_at_age, pd.DataFrame) or min(catch_at_age.shape) < 2:
        raise InputError(
            f"{name} must be a data frame with two or more ages down and years across."
        )
    ages = consecutive(name, "age", catch_at_age.index)
    years = consecutive(name, "year", catch_at_age.columns)
    if min(ages) > 1000:
        raise InputError(f"{name} seems to have years down. Transpose it.")
    limits.within("ages in a VPA", len(ages))
    limits.within("years in a VPA", len(years))
    ordered = catch_at_age.iloc[np.argsort(ages), np.argsort(years)]
    catch = ordered.apply(pd.to_numeric, errors="coerce").astype(float)
    values = catch.to_numpy()
    for wrong, fault in [
        (~np.isfinite(values), "is missing or not a finite number"),
        (values < 0, "is negative"),
    ]:
        if wrong.any():
            cells = (f"age {catch.index[a]} in {catch.columns[y]}" for a, y in np.argwhere(wrong))
            raise InputError(f"{name} {fault} at {checks.listing(cells)}.")
    return catch, range(min(ages), max(ages) + 1), range(min(years), max(years) + 1)
