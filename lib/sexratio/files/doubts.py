"""Cautions about columns that were left out, but might change what the rest mean."""

from collections.abc import Collection

import numpy as np

from ..foundations.errors import InputError
from . import evidence
from .account import quoted
from .cells import kinds
from .table import Table
from .values import guessed
from .vocabulary import (
    SPECIES,
    WEIGHT,
    any_of,
    has,
    likely_role,
    role_of,
    sex_of,
    summary_in,
    words,
)

AMOUNT = any_of(
    r"catch caught abundance qty quantity tally individuals total cpue anzahl aantal "
    r"anta[l]+ captur[ae]s? \w*(noat|numat|nbat)\w+ numlen expcatchnum"
)
RAISING = any_of(
    r"rais\w+ expan\w+ (sub)?factor facteur multiplier weighting subsampl\w+ fraction rf "
    r"elevation ponderacion"
)
NOT_RAISING = any_of(r"condition fultons? k conversion mature female male id no number")


def about_species(table: Table, settled: Collection[int]) -> None:
    """Caution if the rows are of several species, and the reader has not said to pool them."""
    columns = [
        i
        for i, title in enumerate(table.titles)
        if (
            has(title, SPECIES)
            and not has(title, WEIGHT)
            and words(title)[-1] not in ("type", "validity", "sex")
        )
        or words(title) in (["common", "name"], ["fish", "name"], ["art"], ["soort"])
    ]
    for i in [] if set(columns) & set(settled) else columns:
        names = table[i][~table[i].missing].distinct()
        if i not in table.used and len({name.casefold() for name in names}) > 1:
            return table.account.cautions.append(
                f"The counts pool several species or stocks: {table.title(i)} holds "
                f"{quoted(names)}. Pick one, or list those to pool, with "
                f"where={{{table.title(i)}: ...}}."
            )


def about_a_missed_count(table: Table, sex: int, is_read_singly: bool) -> None:
    """Caution if a column that was left out may be the number of fish in each row."""
    for i in (i for i in table.unused() if evidence.may_count(table, i)):
        title = table.titles[i]
        named_so = "count" in (role_of(title), likely_role(title)) or all(
            AMOUNT.fullmatch(word) or role_of(word) == "count" for word in words(title)
        )
        if not (guessed(table[i][: evidence.SAMPLE]) == 1).all() and (
            named_so
            or (is_read_singly and evidence.is_table_of_counts(table, sex, [i], 2))
        ):
            taken = (
                "Each row was taken as one fish"
                if is_read_singly
                else "The count was taken from another column"
            )
            table.account.cautions.append(
                f"{taken}, but {table.title(i)} may be the number of fish. Pass "
                f"columns={{'count': {table.title(i)}}} if so, or else "
                + ("columns={'count': None}." if is_read_singly else "name the other.")
            )


def require_single_fish(
    table: Table, females: Collection[float], males: Collection[float]
) -> None:
    """Refuse a table of counts that would be read as an even ratio in every class."""
    if len(females) < 2 or len({*females, *males}) > 1:
        return
    others = [
        table.titles[i]
        for i in table.unused()
        if evidence.holds_amounts(table[i])
        and not evidence.is_serial(guessed(table[i]))
    ]
    if others:
        raise InputError(
            f"{table.account.name} has equally many rows for each sex in every class, like a table "
            f"of counts. If one of {quoted(others)} is the count, pass columns={{'count': ...}}. "
            "If each row is one fish, pass columns={'count': None}."
        )


def about_raising(table: Table, groups: Collection[int]) -> None:
    """Caution if the fish in one class were subsampled at different rates."""
    for i in table.unused():
        title = table.titles[i]
        is_factor = has(title, RAISING) or words(title)[:2] in (
            ["sampling", "weight"],
            ["sampling", "rate"],
            ["sampling", "ratio"],
        )
        if (
            is_factor
            and not has(title, NOT_RAISING)
            and evidence.holds_amounts(table[i])
        ):
            classes = [table[j] for j in groups]
            if (
                kinds([*classes, table[i]], len(table)).max()
                > kinds(classes, len(table)).max()
            ):
                table.account.cautions.append(
                    f"The counts are not raised by {table.title(i)}, which varies within "
                    "a class, so their ratios may not be the catch's. Pass "
                    f"columns={{'raising': {table.title(i)}}} "
                    "to raise them, or columns={'raising': None} to keep the fish as measured."
                )


def about_further_classes(table: Table, sexes: Collection[int], remedy: str) -> None:
    """Caution if animals of another class, such as fawns, are counted beside the sexes."""
    known = np.nansum([guessed(table[i]) for i in sexes], axis=0)
    further, totals, beside = [], [], set(sexes)
    for i in sorted(table.unused(), key=lambda i: min(abs(i - j) for j in sexes)):
        if not evidence.may_count(table, i):
            continue
        title, values = table.titles[i], guessed(table[i])
        if summary_in(title) == "sum" or "count" in (
            role_of(title),
            likely_role(title),
        ):
            if (
                i > min(sexes)
                and (values > known + 0.5).any()
                and not (values < known - 0.5).any()
            ):
                totals.append(i)
            continue
        is_whole = not (np.nan_to_num(values) % 1).any() or bool((known % 1).any())
        adjoins = i > min(sexes) and bool({i - 1, i + 1} & beside)
        names_a_sex = any(len(word) > 2 and sex_of(word) for word in words(title))
        if (
            is_whole
            and (adjoins or names_a_sex)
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
