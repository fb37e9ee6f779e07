"""Totals and means among the data, which would count fish twice.

A label only raises the question, since the Somme is a river. Arithmetic answers it.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from ...foundations import checks
from ...foundations.checks import Flags, Floats, Integers
from ...foundations.spelling import option
from ..model.account import quoted
from ..model.cells import kinds
from ..model.table import Table
from ..model.values import Numbers, guessed
from ..model.vocabulary import GRADE, REMARK, TOTAL, has, role_of, summary_in

LETTERS = re.compile(r"[^\W\d]{2}|%")
BARE = re.compile(r"(?i)(grand |sub-?)?(totals?|sum|mean)")
MOST_LABELS = 10_000  # a column with more different texts holds identifiers


def _labelled(
    table: Table, wanted: Collection[str], remarks: bool = False
) -> Iterator[tuple[int, str, Flags]]:
    """Yield each column with a summary's label, its kind, and the rows that bear it."""
    for i, column in enumerate(table.columns):
        is_remark = has(table.titles[i], REMARK) and i not in table.used
        is_aside = not table.titles[i] and i > max(table.used, default=i)
        if (is_remark and not remarks) or is_aside:
            continue
        texts = column.texts
        if len(texts) > MOST_LABELS:
            texts = re.findall(r"(?im)^(?:total|sum|mean|average).*", "\n".join(texts))
        found = {
            t: summary_in(t)
            for t in texts
            if LETTERS.search(t)
            and t.casefold() not in wanted
            and (not is_remark or BARE.fullmatch(t))
        }
        if i not in table.used and not any(len(t) > 2 for t in found if found[t]):
            continue  # SE and SD are places, unless a mean or a total stands with them
        for kind in {*found.values()} - {None}:
            rows = column.where({text for text in found if found[text] == kind}.__contains__)
            if rows.any() and not rows.all():
                yield i, str(kind), rows


def _is_key(table: Table, column: int, keys: Collection[int]) -> bool:
    return column in keys or role_of(table.titles[column]) in ("year", "age", "length")


def _drop(table: Table, rows: Flags, columns: Collection[int]) -> None:
    labels = [text for i in columns for text in table[i][rows].distinct() if summary_in(text)]
    labelled = f", labelled {quoted(labels)}" if labels else ""
    table.drop(rows, f"totals or summaries{labelled}")


def drop_closing(table: Table, keys: Collection[int], wanted: Collection[str]) -> None:
    """Leave out the last few rows if they are labelled as summaries.

    `keys` are the columns that every row of data fills; `wanted` labels were asked for.
    """
    labelled = np.zeros(len(table), bool)
    columns = set()
    for i, _, rows in _labelled(table, wanted):
        for row in np.flatnonzero(rows[-50:]) + max(len(table) - 50, 0):
            leads = not any(table[j].text(row) for j in range(i))
            rare = rows.sum() <= 3 and re.match(r"(?i)(grand |sub-?)?(tot|sum)", table[i].text(row))
            if i in keys or not all(table[j].text(row) for j in keys) or (leads and rare):
                labelled[row] = True
                columns.add(i)
    if labelled[-1]:
        _drop(table, np.logical_and.accumulate(labelled[::-1])[::-1], columns)


def drop_among_counts(
    table: Table,
    numbers: Numbers,
    counts: list[int],
    keys: Collection[int],
    sex: int | None,
    wanted: Collection[str],
) -> None:
    """Leave out the rows that sum or average others, and mark any that only seem to."""
    found = [each for each in _labelled(table, wanted, True) if each[0] not in counts]
    unlabelled = [i for i in table.unused() if any(table[i].texts) and len(table[i].texts) < 100]
    if sex is not None and table[sex].blank.sum() > 1:
        unlabelled.append(sex)
    if not (found or unlabelled):
        return
    values = np.nan_to_num(np.column_stack([numbers.lenient(i) for i in counts]))
    labelled = np.zeros(len(table), bool)
    summary = np.zeros(len(table), bool)
    for _, _, rows in found:
        labelled |= rows
    suspects = np.full(len(table), -1)
    for i, kind, rows in found:
        groupings = _groupings(table, rows, labelled, keys, label=i, sex=sex)
        parts = _rows_summed(values, rows, labelled, groupings, kind)
        # A "total" of one row proves nothing by itself.
        proved = (parts > 0) & ((parts > 1).any() or not _is_key(table, i, keys))
        lacks_key = np.any([table[j].blank[rows] & (j != sex) for j in keys], axis=0)
        summary[rows] |= (
            proved | lacks_key | (kind == "statistic" and _is_unmistakable(table, i, rows, keys))
        )
        if _is_key(table, i, keys) or _may_still_be(kind, table, i, rows, values):
            suspects[rows] = i
    table.derived["summary in"] = suspects
    _drop(table, summary, {i for i, *_ in found})
    if not labelled.any():
        _find_by_arithmetic(table, values, unlabelled, keys, sex, wanted)


def _may_still_be(kind: str, table: Table, column: int, rows: Flags, values: Floats) -> bool:
    """Judge rows that sum up nothing: "All Saints" and "Average" can be a place and a grade."""
    if kind == "sum":
        return _says(TOTAL, table, column, rows) or values[rows].sum() > 0.45 * values.sum()
    is_grade = _says(GRADE, table, column, rows) and not (values[rows] % 1).any()
    return not (is_grade or has(table.titles[column], REMARK))


def _says(kind: re.Pattern[str], table: Table, column: int, rows: Flags) -> bool:
    return any(has(text, kind) for text in table[column][rows].distinct())


def _is_unmistakable(table: Table, column: int, rows: Flags, keys: Collection[int]) -> bool:
    """Say whether no place or grade could bear this label, as Max and Average can."""
    return column in keys or all(re.search("(?i)%|perc", t) for t in table[column][rows].distinct())


def _groupings(
    table: Table,
    rows: Flags,
    labelled: Flags,
    keys: Collection[int],
    *,
    label: int,
    sex: int | None,
) -> list[Integers]:
    """Return the ways in which these `rows` might belong with the data that they sum up.

    Each way gives every row of the table a group's number. The `labelled` rows are not data.
    """
    shared = {}  # the columns in which these rows have values that the data have too
    for column in dict.fromkeys([*keys, *table.unused()]):
        cells = table[column]
        if column == label or (cells.missing | cells.where(summary_in))[rows].any():
            continue
        value = kinds([cells], len(table))
        if np.isin(value[rows], value[~labelled]).all():
            shared[column] = cells
    by_shared_values = kinds(list(shared.values()), len(table))
    by_sex = kinds([cells for column, cells in shared.items() if column == sex], len(table))

    starts_a_run = labelled & ~np.append(False, labelled[:-1])
    with_block_below = np.cumsum(starts_a_run)
    with_block_above = with_block_below - labelled
    sexes = by_sex.max() + 1
    return [
        by_shared_values,
        with_block_above * sexes + by_sex,
        with_block_below * sexes + by_sex,
        by_sex,  # the whole table
    ]


def _rows_summed(
    values: Floats, rows: Flags, labelled: Flags, groupings: list[Integers], kind: str
) -> Integers:
    """Say how many rows of data each of these rows is the sum or mean of, or 0 if of none."""
    is_exact = kind == "sum" and not (values % 1).any()
    rounding = 0 if is_exact else 0.51
    most = np.zeros(rows.sum(), np.intp)
    for group in groupings:
        data = pd.DataFrame(values[~labelled]).groupby(group[~labelled])
        size = data.size().reindex(group[rows], fill_value=0).to_numpy()
        expected = (data.sum() if kind == "sum" else data.mean()).reindex(group[rows]).to_numpy()
        agrees = np.isclose(values[rows], expected, rtol=1e-9, atol=rounding).all(axis=1)
        most = np.maximum(most, np.where(agrees, size, 0))
    return most


def _find_by_arithmetic(
    table: Table,
    values: Floats,
    columns: list[int],
    keys: Collection[int],
    sex: int | None,
    wanted: Collection[str],
) -> None:
    """Find totals under any label, or none: they hold exactly half of all the fish."""
    fish = values.sum(axis=1)
    for i in columns:
        kind_of = kinds([table[i]], len(table))
        halves = np.isclose(np.bincount(kind_of, fish), fish.sum() / 2)
        blank = table[i].blank
        if blank.sum() > 1:
            halves[kind_of[blank]] = True  # with a grand total too, they hold more
        for half in np.flatnonzero(halves):
            rows = kind_of == half
            label = table[i].text(rows.argmax())
            if fish.sum() < 40 or rows.all() or label.casefold() in wanted:
                continue
            groupings = _groupings(table, rows, rows, keys, label=i, sex=sex)
            if (_rows_summed(values, rows, rows, groupings, "sum") > 1).all():
                if not label:
                    return _drop(table, rows, [])
                table.derived["summary in"][rows] = i


def drop_among_fish(table: Table, keys: Collection[int], sex: int, wanted: Collection[str]) -> None:
    """Leave out summaries where each row is one fish, so that no sum can prove them."""
    found = list(_labelled(table, wanted))
    if not found:
        return
    summary = np.zeros(len(table), bool)
    suspects = np.full(len(table), -1)
    for i, kind, rows in found:
        sexed = rows & ~table[sex].missing & ~table[sex].where(summary_in)
        among_numbers = np.isfinite(guessed(table[i][~rows])).mean() > 0.9
        is_plain = any(_says(word, table, i, rows) for word in (TOTAL, BARE))
        is_plain |= i == 0 and kind != "sum"
        if _is_key(table, i, keys) or (among_numbers and is_plain) or not sexed.any():
            summary |= rows
        elif is_plain and rows.mean() <= 0.25 and np.convolve(rows, np.ones(4)).max() < 4:
            suspects[rows] = i  # a place's name would run on for many fish
    table.derived["summary in"] = suspects
    _drop(table, summary, {i for i, *_ in found})


def object_to_the_rest(table: Table, keys: Collection[int]) -> None:
    """Object to the rows still kept that look like summaries but could not be proved so."""
    suspects = table.derived.pop("summary in", np.arange(0))
    for i in np.unique(suspects[suspects >= 0]).tolist():
        rows = suspects == i
        if _is_key(table, i, keys):
            table.refuse(
                i, rows, "is a total among the data, which would count fish twice. Remove the row."
            )
        if not rows.all():
            table.account.caution(
                "possible_totals",
                f"Counted the rows labelled {quoted(table[i][rows].distinct())} in "
                f"{table.title(i)} ({checks.listing(table.rows[rows])}), which may sum up "
                f"others. List the labels to keep, with "
                f"{option('where', {table.titles[i]: [...]})}.",
            )
