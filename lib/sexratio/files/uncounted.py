"""Cautions about animals that a file may hold, but that are in no count."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ..foundations.errors import InputError
from . import evidence
from .account import quoted
from .table import Table
from .values import guessed
from .vocabulary import (
    AMOUNT,
    CIRCUMSTANCE,
    LIFE_STAGE,
    PERCENT,
    RAISING,
    WEIGHT,
    any_of,
    has,
    likely_role,
    role_of,
    sex_of,
    summary_in,
    words,
)

COUNTING = any_of(r"n counts? cnt number (n|num|no)fish \w*quanti\w+ cpue")
OF_ONE_FISH = any_of(
    r"eggs? otoliths? rings? annul\w+ vertebra\w* rays? rakers? lice parasites? hooks?"
)


def about_a_missed_count(table: Table, sex: int, is_read_singly: bool) -> None:
    """Caution if a column that was left out may be the number of fish in each row."""
    amounts = [
        i
        for i in table.unused()
        if evidence.holds_amounts(table[i])
        and not (guessed(table[i][: evidence.SAMPLE]) == 1).all()
    ]
    plain = [i for i in amounts if evidence.may_count(table, i)]
    suspects = [i for i in plain if _names_a_count(table.titles[i])]
    if is_read_singly and not suspects:
        # With no count at all, a wider net is worth casting.
        suspects = [i for i in amounts if _hints_at_a_count(table, i)]
        unnamed = [i for i in amounts if table.titles[i].casefold() in ("", "size")]
        for columns in [*([i] for i in plain + unnamed), plain]:
            if not suspects and columns and evidence.is_table_of_counts(table, sex, columns, 2):
                suspects = columns
    if not suspects:
        return
    titles = " or ".join(map(table.title, suspects))
    if len(suspects) == 1 and table.titles[suspects[0]]:
        remedy = f"Pass columns={{'count': {titles}}} if so"
    else:
        remedy = "If so, give the file one column of counts and name it in columns"
    table.account.cautions.append(
        f"Each row was taken as one fish, but {titles} may be the number of fish. {remedy}, "
        "or else columns={'count': None}."
        if is_read_singly
        else f"The count was taken from another column, but {titles} may be the number of "
        f"fish. {remedy}, or else name the other."
    )


def _names_a_count(title: str) -> bool:
    return "count" in (role_of(title), likely_role(title)) or all(
        AMOUNT.fullmatch(word) or role_of(word) == "count" for word in words(title)
    )


def _hints_at_a_count(table: Table, column: int) -> bool:
    title, values = table.titles[column], guessed(table[column][: evidence.SAMPLE])
    first, *rest = words(title) or [""]
    hinted = (
        (COUNTING.fullmatch(first) and "°" not in title)
        or (any(map(COUNTING.fullmatch, rest)) and not has(title, CIRCUMSTANCE))
        or title.startswith("#")
        or " ".join([first, *rest]) in ("sample size", "fish", "value", "harvest", "harvested")
    )
    return (
        bool(hinted)
        and not (has(title, WEIGHT) or has(title, OF_ONE_FISH) or evidence.is_label(title))
        and not evidence.is_serial(values)
        and not evidence.is_like_tags(table[column][: evidence.SAMPLE], values)
    )


def about_neighbours(table: Table, counts: list[int], only_classes: bool = False) -> None:
    """Caution if a column beside the counts may hold more of them."""
    beside = [
        i
        for i in table.unused()
        if i in (min(counts) - 1, max(counts) + 1)
        and evidence.may_count(table, i)
        and not (summary_in(table.titles[i]) or _names_a_count(table.titles[i]))
        and not (only_classes and not _names_a_class(table.titles[i]))
    ]
    if beside:
        table.account.cautions.append(
            f"{' and '.join(map(table.title, beside))} may hold more fish, which are in no count "
            "here. If so, give the file a row for each class. If not, remove the column."
        )


def _names_a_class(title: str) -> bool:
    return has(title, LIFE_STAGE) or any(
        len(word) > 2 and (sex_of(word) or word.startswith("adult")) for word in words(title)
    )


def about_percentages(table: Table, sexes: list[int]) -> None:
    """Caution if the columns for the sexes hold shares."""
    total = np.nansum([guessed(table[i]) for i in sexes], axis=0)
    sizes = [i for i in table.unused() if _names_a_count(table.titles[i]) and table.titles[i]]
    if (
        any(has(table.titles[i], PERCENT) for i in sexes)
        or (np.allclose(total, 1) and (guessed(table[sexes[0]]) % 1).any())
        or (
            np.allclose(total, 100, atol=1)
            and any(not np.allclose(guessed(table[i]), total) for i in sizes)
        )
    ):
        table.account.cautions.append(
            f"{' and '.join(map(table.title, sexes))} were taken as counts, but look like shares. "
            "In the file, multiply them by the number of fish sexed."
        )


def require_single_fish(table: Table, females: Collection[float], males: Collection[float]) -> None:
    """Refuse a table of counts that would be read as an even ratio in every class."""
    if len(females) < 2 or len({*females, *males}) > 1:
        return
    others = [
        table.titles[i]
        for i in table.unused()
        if evidence.holds_amounts(table[i]) and not evidence.is_serial(guessed(table[i]))
    ]
    if others:
        raise InputError(
            f"{table.account.name} has equally many rows for each sex in every class, like a table "
            f"of counts. If one of {quoted(others)} is the count, pass columns={{'count': ...}}. "
            "If each row is one fish, pass columns={'count': None}."
        )


def about_further_classes(table: Table, sexes: Collection[int], remedy: str) -> None:
    """Caution if animals of another class, such as fawns, are counted beside the sexes."""
    known = np.nansum([guessed(table[i]) for i in sexes], axis=0)
    further, totals, beside = [], [], set(sexes)
    for i in sorted(table.unused(), key=lambda i: min(abs(i - j) for j in sexes)):
        title, values = table.titles[i], guessed(table[i])
        # "Mature females" are among the females, unless they outnumber all that were counted.
        outnumber = _names_a_class(title) and (values > known).any()
        is_part = has(title, PERCENT) or has(title, WEIGHT) or "length" in words(title)
        is_stage = outnumber and "matur" in title.lower() and not is_part
        if not (is_stage or evidence.may_count(table, i)):
            continue
        if summary_in(title) == "sum" or "count" in (role_of(title), likely_role(title)):
            if i > min(sexes) and (values > known + 0.5).any() and not (values < known - 0.5).any():
                totals.append(i)
            continue
        is_whole = not (np.nan_to_num(values) % 1).any() or bool((known % 1).any())
        adjoins = i > min(sexes) and bool({i - 1, i + 1} & beside)
        if (
            is_whole
            and (adjoins or _names_a_class(title))
            and not (has(title, RAISING) or has(title, AMOUNT))
        ):
            further.append(i)
            beside.add(i)
    if further:
        table.account.cautions.append(
            f"{', '.join(map(table.title, further))} may count animals of a further class, which "
            f"are in no count here. {remedy}"
        )
    elif totals:
        table.account.cautions.append(
            f"{table.title(totals[0])} is more than the sexes add up to, so some animals are in no "
            "count here. If they were not sexed, pass columns={'unsexed': None}."
        )
