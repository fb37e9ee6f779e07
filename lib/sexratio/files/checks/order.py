"""Cautions about which rows were kept, and their order."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...foundations.checks import listing
from ...foundations.spelling import option
from ..model.account import counted
from ..model.times import times_in
from ..model.vocabulary import words
from .read import Read


def hidden_rows(read: Read) -> None:
    """Caution if rows that the spreadsheet does not show have been kept."""
    table = read.table
    if not table.hidden:
        return
    rows = np.intersect1d(table.rows, list(table.hidden))
    if not len(rows):
        return
    said = f"Counted {counted(len(rows), 'hidden row')} ({listing(rows)})"
    if read.hidden:
        table.account.notes.append(f"{said}.")
    else:
        table.account.caution(
            "hidden_rows",
            f"{said}, which the sheet does not show. Pass {option('hidden', 'skip')} or "
            f"{option('hidden', 'keep')}.",
        )


def days_that_go_back(read: Read) -> None:
    """Caution if a series goes back in time, as when two areas are stacked."""
    if not read.is_series:
        return
    table = read.table
    for i, title in enumerate(table.titles):
        times = None if i in table.ignored else times_in(table[i])
        if times is None and _counts_days(title):
            times = read.numbers.lenient(i)
        if times is None:
            continue
        is_back = np.diff(pd.Series(times).ffill(), prepend=-np.inf) < 0
        if is_back.any():
            table.account.caution(
                "out_of_order",
                f"The column {table.title(i)} goes back in time at row "
                f"{table.rows[is_back.argmax()]}, and the rows were taken in the file's order. "
                f"Sort them in the file, or choose one area or year with "
                f"{option('where', {'its column': ...})}. If the order is right, pass "
                f"{option('ignore', [title])}.",
            )


def _counts_days(title: str) -> bool:
    """Tell "Day" and "Week no." from "Catch per day"."""
    parts = set(words(title))
    beside = {"no", "number", "of", "year", "season", "julian", "sampling", "sample", "fishing"}
    return bool(parts - beside) and parts - beside <= {"date", "day", "week", "doy"}


def irregular_years(read: Read) -> None:
    """Caution if a series with a row for each year runs backward, or skips some."""
    steps = np.diff(read.years)
    if steps.all() and ((steps < 0).any() or len(set(steps)) > 1):
        read.table.account.caution(
            "irregular_years",
            f"The rows' years run {listing(f'{year:g}' for year in read.years)}. A method that "
            "follows a series needs them oldest first, with none missing.",
        )
