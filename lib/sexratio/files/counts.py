"""Read a file of sexed fish into counts by year, age, length or any other column."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..foundations.errors import InputError
from . import datras, doubts, roles, rows, summaries, tally, uncounted
from .header import open_table
from .lengths import Lengths
from .raw_bytes import Source
from .roles import GROUPS, Layout
from .sexes import code_book
from .table import Table
from .values import Numbers
from .vocabulary import SEXES, age_unit_in

MAX_CLASSES = 100_000


def read_counts(
    path: Source,
    by: str | Sequence[str] = "length",
    *,
    columns: Mapping[str, str | None] | None = None,
    sex_codes: Mapping[Any, str] | None = None,
    where: Mapping[str, Any] | None = None,
    class_width: float | Literal["auto"] | None = None,
    length_unit: str | None = None,
    length_label: str | None = None,
    species: int | str | None = None,
    skip_missing: bool = False,
    blank_is_zero: bool = False,
    fill_down: str | Sequence[str] = (),
    hidden: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Count females, males and unsexed fish in a file.

    The table may have a row for each fish, a row for each sex with a count or with classes
    across, or a column for each sex. It may be up to 200 MB once unpacked, with 1,000
    columns and 100 million cells, and may give up to 100,000 classes.

    Parameters
    ----------
    path : path or pandas.DataFrame
        CSV, TSV, xlsx or an ICES DATRAS table. Text may be in a zip or gzip file.
    by : str or sequence of str
        Any of "year", "age" and "length", or the title of any other column.
    columns : mapping, optional
        Titles that are not recognised, by role: ``{"length": "LT"}``. The roles are "year",
        "age", "length", "sex", "count", "females", "males", "unsexed" and "raising", a factor
        to multiply the counts by (or a sampled fraction to divide by). None means no column,
        so ``{"sex": None}`` reads every fish as unsexed.
    sex_codes : mapping, optional
        What other codes mean: ``{1: "male", 2: "female", 9: "unsexed"}``.
    where : mapping, optional
        The rows to keep, by role or column title. Give a value, a list of values, or
        inclusive limits: ``{"area": "VIIb", "year": {"min": 2006, "max": 2008}}``.
        Lengths are in cm, and dates are like 2021-06-30.
    class_width : float or "auto", optional
        In cm, with classes starting at its multiples. By default lengths are rounded
        down to whole cm, which leaves wider classes as they are. "auto" does the same, except
        that small animals measured in mm, which fill under 20 classes, get classes of 1, 2 or
        5 mm.
    length_unit : {"cm", "mm", "in", "ft", "m"}, optional
        The file's unit. By default it is what the file says, and otherwise cm.
    length_label : {"lower", "midpoint"}, optional
        The part of its class that a length names.
    species : int or str, optional
        For a DATRAS table, the AphiaID or scientific name.
    skip_missing : bool
        Leave out, and note, rows with no value in a `by` column. They are otherwise an error.
    blank_is_zero : bool
        Read a blank count as no fish. It is otherwise an error.
    fill_down : str or sequence of str
        The roles or titles of columns in which a blank means "as above".
    hidden : {"keep", "skip"}, optional
        What to do with a worksheet's hidden rows. By default they are kept, with a caution.
    sheet, encoding, decimal : str, optional
        The worksheet or file in a zip, the text encoding and the decimal mark, where the
        file leaves them in doubt. A hidden sheet is read only if it is named.

    Returns
    -------
    pandas.DataFrame
        The `by` columns, ``females``, ``males`` and ``unsexed``, sorted. Lengths are lower
        edges in cm, and ages are rounded down. ``attrs["notes"]`` accounts for every row and
        column, and ``attrs["cautions"]`` holds the doubts. ``attrs["width"]`` is the class
        width and ``attrs["plus_group"]`` the first age of an open class, or None. By length,
        ``attrs`` also has the file's own ``length_unit`` and ``length_title``, and the
        ``open_length`` at which any open class starts. By age, it has the ``age_unit`` that the
        column's title gives, "years" or "quarters", or else None.

    Warns
    -----
    DataWarning
        For each caution. It names the option that settles the doubt.

    Raises
    ------
    InputError
        If the file has no safe reading. The message names the row and column.
    """
    groups, filters = _names("by", by), rows.mapping("where", where)
    named, codes = (rows.mapping("columns", columns), rows.mapping("sex_codes", sex_codes))
    lengths = Lengths(length_unit, length_label, class_width)
    if not groups or set(groups) & {"sex", *SEXES}:
        raise InputError(
            f"by must be 'year', 'age', 'length' or another column's title, not {by!r}."
        )
    needed = [name for name in dict.fromkeys([*filters, *groups]) if name in GROUPS]
    titled = [name for name in dict.fromkeys([*filters, *groups]) if name not in GROUPS]

    table = open_table(path, lambda row: len(roles.roles_in(row, named)), sheet, encoding, titled)
    rows.clear(table, hidden)
    layout = roles.assign(table, named, needed)
    places = layout.roles | {name: _place(table, layout, name) for name in titled}
    if species is not None and not layout.is_datras:
        raise InputError("species is for DATRAS files. Use where={'its column': ...}.")
    if layout.is_datras:
        datras.keep_ca_records(table, layout.roles, bool(named.get("count")))
        codes = {datras.MISSING: "unsexed"} | codes

    # What the file means is settled on all of it, so that no filter can change that.
    keys = [places[name] for name in [*needed, "sex"] if name in places]
    asked = rows.values_asked_for(filters)
    rows.copy_labels_down(
        table, [_place(table, layout, name) for name in _names("fill_down", fill_down)]
    )
    summaries.drop_closing(table, keys, asked)
    roles.settle_rows(table, layout, named, needed)
    limited = [places[key] for key in titled if isinstance(filters.get(key), Mapping)]
    numeric = [places[name] for name in [*needed, "raising"] if name in places]
    whole = [*layout.counts, places.get("year", -1)]
    missing = datras.MISSING if layout.is_datras else None
    numbers = Numbers(table, [*numeric, *layout.counts, *limited], decimal, whole, missing)
    sex = layout.roles.get("sex")
    if layout.counts:
        summaries.drop_among_counts(table, numbers, layout.counts, keys, sex, asked)
    else:
        summaries.drop_among_fish(table, keys, places["sex"], asked)
    meanings = {} if sex is None else code_book(table, sex, codes)

    settled = [places[name] for name in titled]
    rows.keep_where(table, numbers, filters, {key: places[key] for key in titled if key in filters})
    table.used |= {places[name]: name for name in groups if name in titled}
    if layout.is_datras:
        datras.keep_species(table, species, settled)
    summaries.doubt_the_rest(table, keys)
    row_meaning = layout.row_meaning
    if layout.across:
        tally.stack_classes(numbers, layout, blank_is_zero)
        places |= layout.roles
    for name in (name for name in needed if name in filters):
        rows.keep_values(
            table, name, tally.values_of(name, numbers, layout, lengths), filters[name]
        )
    for name in groups:
        absent = (
            np.isnan(tally.values_of(name, numbers, layout, lengths))
            if name in GROUPS
            else table[places[name]].missing
        )
        tally.keep_known(table, name, places[name], absent, skip_missing)

    if layout.is_datras:
        datras.doubt_pooling(table, layout.roles, groups, settled)
    fish = tally.fish_in(numbers, layout, meanings, blank_is_zero)
    classes, facts = _classes(
        table, layout, {name: places[name] for name in groups}, lengths, fish, filters
    )
    counts = tally.added_up(classes, fish)
    if len(counts) > MAX_CLASSES:
        raise InputError(
            f"{table.account.name} gives {len(counts):,} classes, over the limit of "
            f"{MAX_CLASSES:,}. Check the columns, or use a larger class_width."
        )
    rows.doubt_hidden(table, hidden)
    _doubt_unused_columns(table, layout, named, counts, [places[name] for name in groups], settled)
    if unsexed := counts["unsexed"].sum():
        table.account.notes.append(
            f"{unsexed:,.10g} fish are unsexed. They are in neither sex's count."
        )
    if counts["females"].dtype.kind == "f":
        table.account.notes.append(
            "The counts are not whole numbers: they may be rates, or raised."
        )
    counts.attrs = {**table.closed(row_meaning), **facts}
    return counts


def _names(option: str, names: object) -> list[str]:
    listed = list(names) if isinstance(names, list | tuple) else [names]
    if not all(isinstance(name, str) for name in listed):
        raise InputError(f"{option} must be a name or a list of names, not {names!r}.")
    return list(dict.fromkeys(map(str, listed)))


def _place(table: Table, layout: Layout, name: str) -> int:
    is_role = name in (*GROUPS, "sex") and name in layout.roles
    return layout.roles[name] if is_role else table.titled(name)


def _classes(
    table: Table,
    layout: Layout,
    groups: Mapping[str, int],
    lengths: Lengths,
    fish: Mapping[str, Any],
    filters: Mapping[str, Any],
) -> tuple[dict[str, Any], dict[Any, Any]]:
    """Return each row's class in each grouping, with the classes' width and plus group."""
    classes: dict[str, Any] = {}
    facts: dict[str, Any] = {"width": lengths.given_width, "plus_group": None}
    for name, column in groups.items():
        if name not in GROUPS:
            classes[name] = tally.labels_in(table[column])
            continue
        classes[name] = values = table.derived[name]
        if name == "age":
            classes[name] = tally.whole_ages(table, column)
            facts["plus_group"] = tally.open_class(table, name, fish)
            facts["age_unit"] = age_unit_in(table.titles[column])
        elif name == "length":
            last = table.derived.get("last length", values)
            classes[name], facts["width"] = lengths.classes(table, layout, values, last)
            facts |= {
                "open_length": tally.open_class(table, name, fish),
                "length_unit": table.length_unit,
                "length_title": table.titles[column],
            }
            tally.check_open_length_class(table, classes[name], facts["open_length"], fish)
        rule = filters.get(name, {})
        if isinstance(rule, Mapping) and "max" not in rule:
            tally.doubt_codes(table, name, classes[name], not layout.counts)
    return classes, facts


def _doubt_unused_columns(
    table: Table,
    layout: Layout,
    named: Collection[str],
    counts: pd.DataFrame,
    groups: list[int],
    settled: list[int],
) -> None:
    doubts.about_species(table, settled)
    if "raising" not in named:
        doubts.about_raising(table, groups)
        doubts.about_weighed_samples(table)
    if layout.tallies:
        uncounted.about_percentages(table, [layout.tallies[sex][0] for sex in ("females", "males")])
    if layout.across:
        uncounted.about_neighbours(table, list(layout.across))
    elif "count" in named and "count" in layout.roles and not layout.is_datras:
        uncounted.about_neighbours(table, [layout.roles["count"]], only_classes=True)
    if layout.tallies and "unsexed" not in named:
        remedy = "Pass columns={'unsexed': ...} with its title to list them, or with None."
        uncounted.about_further_classes(table, layout.counts, remedy)
    if not (layout.tallies or layout.across or layout.is_datras or "count" in named):
        if not layout.counts:
            uncounted.require_single_fish(table, counts["females"], counts["males"])
        uncounted.about_a_missed_count(table, layout.roles["sex"], not layout.counts)
