"""Read named columns of numbers, such as a series of surveys and catches."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..foundations import checks
from . import doubts, rows, summaries, tally, uncounted
from .header import open_table
from .raw_bytes import Source
from .table import Table
from .values import Numbers
from .vocabulary import role_of, words


def read_columns(
    path: Source,
    names: Sequence[str],
    *,
    optional: Sequence[str] = (),
    plus_group: bool = False,
    any_order: bool = False,
    columns: Mapping[str, str | None] | None = None,
    where: Mapping[str, Any] | None = None,
    hidden: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read columns of numbers, by the rules of `read_counts` and within its limits.

    Parameters
    ----------
    path : path or pandas.DataFrame
        CSV, TSV or xlsx.
    names : sequence of str
        The columns' titles. Case, accents and punctuation are ignored.
    optional : sequence of str
        Those of the names that may be absent, or have blanks. These become NaN.
    plus_group : bool
        Whether to read an age such as "7+" as 7. It is otherwise left out, as it is no one age.
    any_order : bool
        Whether to pass years that are out of order without a caution.
    columns : mapping, optional
        The file's own title for any of the names: ``{"females": "Does"}``.
        ``{"unsexed": None}`` says that no other class of animal matters.
    where : mapping, optional
        The rows to keep, by a name or any column's title, as in `read_counts`.
    hidden, sheet, encoding, decimal : str, optional
        As in `read_counts`.

    Returns
    -------
    pandas.DataFrame
        Floats in the file's units and order. ``attrs`` has the notes and cautions, any
        ``plus_group`` in a column named "age", and the rows' ``years`` if the file gives them.
    """
    names = [names] if isinstance(names, str) else list(names)
    named, filters = rows.mapping("columns", columns), rows.mapping("where", where)
    for name in named:
        checks.choice("A key of columns", name, [*names, "unsexed"])

    def places(header: list[str]) -> dict[str, list[int]]:
        titles = {name: words(str(named.get(name) or name)) for name in names}
        return {n: [i for i, t in enumerate(header) if words(t) == titles[n]] for n in names}

    table = open_table(
        path, lambda row: sum(map(bool, places(row).values())), sheet, encoding, filters
    )
    for name, found in places(table.titles).items():
        if len(found) > 1 or not (found or (name in optional and not named.get(name))):
            needed = ", ".join(each for each in names if each not in optional)
            remedy = f"It needs {needed}. Name it with columns={{{name!r}: ...}}."
            raise table.no_column(f"that alone is named {named.get(name) or name!r}", remedy)
    used = {name: found[0] for name, found in places(table.titles).items() if found}
    table.used |= {column: name for name, column in used.items()}
    filtered = {key: used[key] if key in used else table.titled(key) for key in filters}
    rows.clear(table, hidden)
    keys = [i for i, title in enumerate(table.titles) if role_of(title) in ("year", "age")]
    amounts, asked = ([i for i in used.values() if i not in keys], rows.values_asked_for(filters))
    summaries.drop_closing(table, keys, asked)
    numbers = Numbers(table, used.values(), decimal)
    if amounts:
        summaries.drop_among_counts(table, numbers, amounts, keys, None, asked)
    open_ages = []
    if "age" in used:
        is_open = np.isinf(numbers.classes(used["age"])[1])
        open_ages = [table[used["age"]].text(row) for row in np.flatnonzero(is_open)]
        if not plus_group:
            table.drop(is_open, f"the plus group {checks.listing(open_ages)}, which is no one age")
    rows.keep_where(table, numbers, filters, filtered)
    summaries.doubt_the_rest(table, keys)

    values = pd.DataFrame()
    for name, column in used.items():
        is_plussed = name == "age" and (
            plus_group or table[column].where(lambda t: t.endswith("+")).all()
        )
        if is_plussed:
            values[name] = numbers.classes(column)[0]
        else:
            values[name] = numbers.plain(column, signed=True)
        if name not in optional:
            table.refuse(column, np.isnan(values[name].to_numpy()), "has no value.")
        if name in ("age", "year") and name not in filters:
            tally.doubt_codes(table, name, values[name].to_numpy(), False)
    values = values.reindex(columns=names)
    rows.doubt_hidden(table, hidden)
    doubts.about_species(table, filtered.values())
    if {"females", "males"} <= set(names) and "unsexed" not in named:
        remedy = "To go on with the two sexes alone, pass columns={'unsexed': None}."
        uncounted.about_further_classes(table, [used["females"], used["males"]], remedy)
    if "age" not in names:
        _doubt_the_days(table, numbers)
    years = _years(table, numbers)
    steps = np.diff([] if any_order else years or [])
    if "age" not in names and steps.all() and ((steps < 0).any() or len(set(steps)) > 1):
        table.account.cautions.append(
            f"The rows' years run {checks.listing(f'{year:g}' for year in years or [])}. A method "
            "that follows a series needs them oldest first, with none missing."
        )
    values.attrs = table.closed(f"one value each of {', '.join(used)}") | {
        "years": years,
        "plus_group": open_ages[0] if open_ages else None,
    }
    return values


def _doubt_the_days(table: Table, numbers: Numbers) -> None:
    """Look for days that go back, as when two areas are stacked."""
    for i, title in enumerate(table.titles):
        if words(title) in (["date"], ["day"]):
            days = pd.Series([table[i].text(row) for row in range(len(table))])
            is_back = days.duplicated() & (days != days.shift())
            if days.str.match(r"\d{4}-\d\d-\d\d").all():
                is_back |= days < days.shift(fill_value="")
            is_back |= np.diff(numbers.lenient(i), prepend=-np.inf) < 0
            if is_back.any():
                table.account.cautions.append(
                    f"The column {table.title(i)} goes back in time at row "
                    f"{table.rows[is_back.argmax()]}, and the rows were taken in the file's order. "
                    "Sort them, or choose one area or year with where={'its column': ...}."
                )


def _years(table: Table, numbers: Numbers) -> list[float] | None:
    columns = (
        numbers.lenient(i) for i, title in enumerate(table.titles) if role_of(title) == "year"
    )
    return next((years.tolist() for years in columns if np.isfinite(years).all()), None)
