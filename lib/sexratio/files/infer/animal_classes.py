"""Tell the classes of animal in a table from its removals, totals and labels."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from ...foundations.errors import InputError
from ...foundations.spelling import option
from ..model.account import Account, quoted
from ..model.vocabulary import (
    ABOUT_CLASS_COUNTS,
    AFTER,
    ANIMAL,
    BEFORE,
    DERIVED,
    FIELDWORK,
    REMOVAL,
    YOUNG,
    has,
    likely_role,
    role_of,
    same,
    summary_in,
    words,
)


def is_removal(label: object) -> bool:
    """Tell "Harvest" from "Post-harvest", which is a survey."""
    text = str(label)
    return has(text, REMOVAL) and not (has(text, BEFORE) or has(text, AFTER))


def class_in(title: object) -> str:
    """Return a title's class, in one spelling: "Buck harvest" and "bucks" give the same."""
    bare = " ".join(
        w
        for w in words(str(title))
        if not (REMOVAL.fullmatch(w) or ABOUT_CLASS_COUNTS.fullmatch(w))
    )
    return role_of(bare) or bare.removesuffix("s")


def removes(title: object, name: object) -> bool:
    """Say whether a column holds the removals of this class."""
    return is_removal(title) and class_in(title) == class_in(name)


def classes_in(
    account: Account, seen: pd.DataFrame, hunted: Collection[str], asked: Sequence[str] | None
) -> list[str]:
    """Return the titles that are classes of animal, and account for the others."""
    titles = [str(title) for title in seen.columns]
    if len(set(titles)) < len(titles):
        raise InputError(f"{account.name} has two classes of one name: {quoted(titles)}.")
    if asked is None:
        chosen = _likely(account, seen, hunted)
    elif absent := [str(n) for n in asked if not any(same(title, n) for title in titles)]:
        raise InputError(
            f"classes names {quoted(absent)}, but {account.name} has {quoted(titles)}."
        )
    else:
        chosen = [title for title in titles if any(same(title, name) for name in asked)]
    if len(chosen) < 2:
        raise InputError(
            f"{account.name} needs two or more classes of animal, and has "
            f"{quoted(chosen) or 'none'}. Give each a column, and pass "
            f"{option('classes', [...])} if need be."
        )
    if based := [title for title in chosen if (seen[title] == 100).all()]:
        account.caution(
            "per_hundred",
            f"Every survey has 100 {quoted(based)}, as in ratios per hundred. The intervals need "
            "the numbers that were really seen.",
        )
    others = [title for title in titles if title not in chosen]
    left_out = f", and not {quoted(others)}" if others else ""
    account.notes.append(f"The classes are {quoted(chosen, 20)}{left_out}.")
    return chosen


def _likely(account: Account, seen: pd.DataFrame, hunted: Collection[str]) -> list[str]:
    possible = [title for title in map(str, seen) if _may_be_a_class(title, title in hunted)]
    sums = [
        title for title in possible if _is_a_sum(seen[title], seen[possible].drop(columns=title))
    ]
    possible = [title for title in possible if title not in sums]
    # With one class hunted, a lone other column can only be the class that is spared.
    chosen = possible
    if len(possible) != 2:
        chosen = [title for title in possible if title in hunted or _names_animals(title)]
    if sums:
        account.notes.append(f"In every survey, {quoted(sums)} is a sum of other classes.")
    if doubtful := [title for title in possible if title not in chosen]:
        account.caution(
            "column_left_out",
            f"Left out {quoted(doubtful)}, which has no removals and may not be animals. "
            f"Pass {option('classes', [...])} to say which are.",
        )
    return chosen


def _names_animals(title: str) -> bool:
    return has(title, ANIMAL) or role_of(title) in ("females", "males")


def _may_be_a_class(title: str, is_hunted: bool) -> bool:
    if "unsexed" in (role_of(title), likely_role(title)):
        return is_hunted and has(title, YOUNG)  # the others were not classed
    is_label = not class_in(title) or FIELDWORK.fullmatch(class_in(title))
    return not (is_label or summary_in(title) or has(title, DERIVED))


def _is_a_sum(column: pd.Series[float], others: pd.DataFrame) -> bool:
    """Look for a subtotal. Among a few small counts, that could be chance."""
    sizes = range(2, others.shape[1] + 1) if others.shape[1] <= 10 else [others.shape[1]]
    parts = (part for size in sizes for part in combinations(others.to_numpy().T, size))
    return column.min() >= 20 and any(np.array_equal(sum(part), column) for part in parts)
