"""Open a file, and say what each of its columns is taken for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..foundations.errors import InputError
from . import roles, rows
from .header import open_table
from .raw_bytes import Source
from .vocabulary import ROLES, SEXES, words


def column_roles(
    source: Source,
    *,
    names: Sequence[str] = ("catch",),
    columns: Mapping[str, str | None] | None = None,
    hidden: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    **other_options: Any,
) -> dict[str, str | None]:
    """Say what each column of a file is taken for. It raises no caution.

    Parameters
    ----------
    source : path or pandas.DataFrame
        Any table that `read_counts` or `read_columns` takes.
    names : sequence of str
        Further roles, each played by a column of that title, as in `read_columns`.
    columns, hidden, sheet, encoding
        As in `read_counts`, but the keys of `columns` may be any roles.
    **other_options
        A reader's other options, such as `where`. They change no column's role.

    Returns
    -------
    dict
        Each title, in the file's order, with its role or None. The roles are "year", "age",
        "length", "sex", "count", "females", "males", "unsexed", the `names`, and the keys of
        `columns`. Counts under classes such as "Age 1", "Age 2" are "counts by age" (or year,
        or length), or "counts by class" under bare numbers: see `can_group_by`.
    """
    named = rows.mapping("columns", columns)

    def roles_in(titles: list[str]) -> dict[str, list[int]]:
        found = roles.roles_in(titles, named)
        for name in names:
            alike = [i for i, title in enumerate(titles) if words(title) == words(name)]
            if alike and name not in named:
                found.setdefault(name, alike)
        return found

    table = open_table(source, lambda row: len(roles_in(row)), sheet, encoding)
    rows.clear(table, hidden)
    titles = list(table.titles)
    role_by_column = {i: role for role, found in roles_in(titles).items() for i in found}

    # Only a table of sexed fish has rows to settle. Its reader reports whatever is wrong.
    with suppress(InputError):
        of_fish = {role: named[role] for role in (*ROLES, *SEXES) if role in named}
        layout = roles.assign(table, of_fish, ())
        count = layout.roles.get("count")
        roles.settle_rows(table, layout, of_fish, ())
        if count is not None and "count" not in layout.roles:
            role_by_column.pop(count, None)
        for i in layout.across:
            role_by_column[i] = f"counts by {layout.across_role or 'class'}"

    role_by_title: dict[str, str | None] = {}
    for i, title in enumerate(titles):
        if title and role_by_title.get(title) is None:
            role_by_title[title] = role_by_column.get(i)
    return role_by_title


def can_group_by(role_by_title: Mapping[str, str | None], group: str) -> bool:
    """Say whether a file with these `column_roles` gives each fish a year, an age or a length."""
    present = set(role_by_title.values())
    if group in present or f"counts by {group}" in present:
        return True
    return group != "year" and "counts by class" in present  # bare numbers may be either
