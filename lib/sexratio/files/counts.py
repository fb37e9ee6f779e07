"""Read a file of sexed fish into counts by year, age or length."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..foundations import checks
from ..foundations.checks import Floats
from ..foundations.errors import InputError
from . import datras, layout
from .records import GROUPS, Records
from .sheet import Sheet, find_sheet
from .sources import Source, texts
from .values import Numbers, refuse
from .vocabulary import SEXES

MAX_CLASSES = 100_000


def read_counts(
    path: Source,
    by: str | Sequence[str] = "length",
    *,
    columns: Mapping[str, str | None] | None = None,
    sex_codes: Mapping[Any, str] | None = None,
    where: Mapping[str, Any] | None = None,
    class_width: float | None = None,
    length_unit: str | None = None,
    species: int | str | None = None,
    skip_missing: bool = False,
    blank_is_zero: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Count females, males and unsexed fish in a file.

    The table may have a row for each fish, a row for each sex with a count, or a column
    for each sex. It may be up to 200 MB (unpacked, for a workbook), with 1,000 columns
    and 100 million cells, and may give up to 100,000 classes.

    Parameters
    ----------
    path : path or pandas.DataFrame
        CSV, TSV, xlsx, or an ICES DATRAS exchange file.
    by : str or sequence of str
        Any of "year", "age" and "length".
    columns : mapping, optional
        Titles that are not recognised, by role: ``{"length": "LT"}``. The roles are those
        of `by`, "sex", "count", "females", "males" and "unsexed". None means no column.
    sex_codes : mapping, optional
        What other codes mean: ``{1: "male", 2: "female", 9: "unsexed"}``.
    where : mapping, optional
        The rows to keep, by role or column title. Give a value, a list of values, or
        inclusive limits: ``{"area": "VIIb", "year": {"min": 2006, "max": 2008}}``.
        Lengths are in cm.
    class_width : float, optional
        In cm, with classes starting at its multiples. By default lengths are rounded
        down to whole cm, which leaves wider classes as they are.
    length_unit : {"cm", "mm"}, optional
        The file's unit. By default mm if the column's title says so, and otherwise cm.
    species : int or str, optional
        For a DATRAS file, the AphiaID or scientific name.
    skip_missing : bool
        Leave out, and note, rows with no value in a `by` column. They are otherwise an error.
    blank_is_zero : bool
        Read a blank count as no fish. It is otherwise an error.
    sheet, encoding, decimal : str, optional
        The worksheet, text encoding and decimal mark, where the file leaves them in doubt.

    Returns
    -------
    pandas.DataFrame
        The `by` columns, ``females``, ``males`` and ``unsexed``, sorted. Lengths are lower
        edges in cm, and ages are rounded down. ``attrs["notes"]`` says how the file was
        read and what was left out. ``attrs["width"]`` is the class width, if known.

    Raises
    ------
    InputError
        If the file is wrong or ambiguous. The message names the row and column.
    """
    groups, filters = _groups(by), _mapping("where", where)
    named, codes = _mapping("columns", columns), _mapping("sex_codes", sex_codes)
    needed = list(dict.fromkeys([*groups, *(key for key in filters if key in GROUPS)]))
    sources = texts(path, sheet, encoding)
    exchange = any(map(datras.is_exchange, sources))
    sources = [datras.ca_records(t) if datras.is_exchange(t) else t for t in sources]
    page = find_sheet(sources, lambda row: len(layout.roles_in(row, named)))
    if exchange and (named or length_unit):
        raise InputError("A DATRAS file sets its own columns and length_unit.")
    if species is not None and not exchange:
        raise InputError("species is for DATRAS files. Use where={'its column': ...}.")
    roles = (
        datras.assign(page, needed) if exchange else layout.assign(page, named, needed)
    )
    filtered = {
        key: roles[key] if key in GROUPS else _titled(page, key) for key in filters
    }

    table, repeats = page.read_distinct([*roles.values(), *filtered.values()])
    if exchange:
        table = table[datras.of_species(page, table, roles, species)]
        codes = dict.fromkeys(datras.MISSING, "unsexed") | codes
    counted = [roles[role] for role in ("count", *SEXES) if role in roles]
    limited = [
        filtered[key] for key, rule in filters.items() if isinstance(rule, Mapping)
    ]
    numeric = table[list({*(roles[role] for role in needed), *counted, *limited})]
    whole = [*counted, roles.get("year", -1)]
    numbers = Numbers(page, numeric, decimal, whole, datras.MISSING * exchange)
    records = Records(page, table, repeats, roles, numbers, length_unit)

    for key in sorted(
        filters, key=lambda key: key in GROUPS
    ):  # text first: it cannot fail
        matching = records.matching(key, filtered[key], filters[key])
        records.keep(matching, f"where {key} is {filters[key]}")
    for group in groups:
        absent = np.isnan(records.values(group))
        problem = f"has no {group}. To leave such rows out, pass skip_missing=True."
        refuse(page, records.cells(group), {problem: absent & (not skip_missing)})
        records.keep(~absent, f"where {group} is known")

    keys = {group: records.classes(group, class_width) for group in groups}
    fish = records.fish(codes, blank_is_zero, "count" in named)
    counts = _tally(page, keys, fish)
    if "sex" in roles and "count" not in roles and "count" not in named:
        _require_single_fish(page, counts, roles)
    used = (
        f"{role} from {page.header[i]!r}"
        for role, i in roles.items()
        if role in needed or role not in GROUPS
    )
    notes = [*page.notes, f"Took {', '.join(used)}."]
    if unsexed := counts["unsexed"].sum():
        notes.append(
            f"{unsexed:,.10g} fish are unsexed. They are in neither sex's count."
        )
    counts.attrs = {
        "notes": notes,
        "cautions": [],
        "width": class_width or records.width(keys),
    }
    return counts


def _groups(by: str | Sequence[str]) -> list[str]:
    groups = list(by) if isinstance(by, list | tuple) and by else [by]
    for group in groups:
        checks.choice("by", group, GROUPS)
    return list(dict.fromkeys(map(str, groups)))


def _mapping(name: str, value: Mapping[Any, Any] | None) -> dict[Any, Any]:
    if not isinstance(value, Mapping | None):
        raise InputError(
            f"{name} must be a mapping, like {{key: value}}, not {value!r}."
        )
    return dict(value or {})


def _titled(sheet: Sheet, name: str) -> int:
    found = [i for i, title in enumerate(sheet.header) if layout.same(title, name)]
    if len(found) != 1:
        raise layout.no_column(sheet, f"that alone is named {name!r}")
    return found[0]


def _tally(
    sheet: Sheet, keys: dict[str, Floats], fish: dict[str, Floats]
) -> pd.DataFrame:
    grouped = pd.DataFrame(keys | fish, copy=False).groupby(list(keys), as_index=False)
    if grouped.ngroups > MAX_CLASSES:
        raise InputError(
            f"{sheet.text.name} gives {grouped.ngroups:,} classes, over the limit of "
            f"{MAX_CLASSES:,}. Check the columns, or use a larger class_width."
        )
    counts = grouped.sum()
    for alike in [*([key] for key in keys), list(fish)]:
        values = counts[alike].to_numpy()
        if not (values % 1).any() and values.max() < 2**53:
            counts[alike] = values.astype(np.int64)
    return counts


def _require_single_fish(
    sheet: Sheet, counts: pd.DataFrame, roles: dict[str, int]
) -> None:
    """Catch a table of counts whose count column went unrecognised."""
    others = [t for i, t in enumerate(sheet.header) if t and i not in roles.values()]
    females, males = counts["females"], counts["males"]
    if (
        others
        and len(counts) > 1
        and (females == males).all()
        and females.nunique() == 1
    ):
        raise InputError(
            f"{sheet.text.name} has equally many rows for each sex in every class, like a table "
            f"of counts. If one of {checks.listing(map(repr, others))} is the count, pass "
            "columns={'count': ...}. If each row is one fish, pass columns={'count': None}."
        )
