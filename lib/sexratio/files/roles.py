"""Step 3 for sexed fish: which column holds what, and what one row stands for."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..foundations import checks
from ..foundations.errors import InputError
from . import datras, evidence
from .cells import Column, kinds
from .table import Table
from .values import guessed
from .vocabulary import ROLES, SEXES, likely_role, role_of, same, words

Names = Mapping[str, str | None]

GROUPS = ("year", "age", "length")
CLASS_TITLE = re.compile(
    r"(?i)([^\W\d]*)[ _.]?([\[(<≤>≥]?\d[\d.,; ]*(?:(?:[-–]|to)[\d., ]+|[+\])])?(?: ?[cm]m)?)"
)


@dataclass
class Layout:
    """The columns of a table of sexed fish."""

    roles: dict[str, int]
    tallies: dict[str, list[int]] = field(default_factory=dict)  # by sex, if each has columns
    across: dict[int, str] = field(default_factory=dict)  # the class that heads each column
    across_role: str = ""
    is_datras: bool = False

    @property
    def counts(self) -> list[int]:
        """Every column that holds numbers of fish."""
        own = [self.roles["count"]] if "count" in self.roles else []
        return [*own, *self.across, *(i for each in self.tallies.values() for i in each)]

    @property
    def row_meaning(self) -> str:
        """What one row stands for."""
        if self.across:
            return f"one sex, with a count under each {self.across_role or 'class'}"
        if self.tallies:
            return "a count of each sex"
        return "a count of fish of one sex" if self.counts else "one fish"


def roles_in(titles: list[str], named: Names) -> dict[str, list[int]]:
    """Return the columns that could play each role. A role that is named is settled."""
    usual: dict[str, list[int]] = {}
    likely: dict[str, list[int]] = {}
    for i, title in enumerate(titles):
        chosen = [role for role, name in named.items() if name is not None and same(title, name)]
        for role in chosen:
            usual.setdefault(role, []).append(i)
        if title.strip("0123456789.,") and not chosen:
            known = role_of(title)
            if (guess := known or likely_role(title)) and guess not in named:
                (usual if known or guess == "unsexed" else likely).setdefault(guess, []).append(i)
    if own := datras.columns_in(titles):
        return {role: [i] for role, i in own.items() if role not in named} | {
            role: found for role, found in usual.items() if role in named or role not in own
        }
    return likely | usual


def assign(table: Table, named: Names, needed: Collection[str]) -> Layout:
    """Give columns their roles, by their titles."""
    for role, name in named.items():
        checks.choice("A key of columns", role, [*ROLES, *SEXES, "raising"])
        if name is not None and not any(same(title, name) for title in table.titles):
            raise table.no_column(f"named {name!r}")
    found = roles_in(table.titles, named)
    wide = {"females", "males"} <= set(found)
    if wide and "sex" in found and not {"sex", "females", "males"} & set(named):
        raise InputError(
            f"{table.account.name} has both a sex column and a column for each sex. "
            "Name the ones to use in columns."
        )
    wide = wide and not named.get("sex")
    if not wide and named.get("sex", "") is None:
        found["sex"] = [len(table.titles)]
        table.titles.append("(no column)")
        table.columns.append(Column.of(pd.Series(["unsexed"] * len(table))))
        if "unsexed" in found:
            found.setdefault("count", found["unsexed"])
    if not wide and "sex" not in found:
        remedy = "Pass columns={'sex': ...}, or columns={'females': ..., 'males': ...}."
        raise table.no_column("for sex, nor one each for females and males", remedy)
    own = ["females", "males"] if wide else ["sex", "count"]
    for role in [*needed, *own]:
        if len(found.get(role, [])) > 1:
            titles = " and ".join(map(table.title, found[role]))
            raise InputError(
                f"{table.account.name}, row {table.header_row}: columns {titles} could each be "
                f"{role}. Pass columns={{{role!r}: ...}}, renaming one if they are alike."
            )
    tallies = {sex: found.get(sex, []) for sex in SEXES if wide}
    left_out = [*SEXES, *(["sex", "count"] * wide)]
    roles = {role: each[0] for role, each in found.items() if role not in left_out}
    table.used |= {i: sex for sex, each in tallies.items() for i in each}
    table.used |= {roles[role]: role for role in [*needed, *own, "raising"] if role in roles}
    return Layout(roles, tallies, is_datras=bool(datras.columns_in(table.titles)))


def settle_rows(table: Table, layout: Layout, named: Names, needed: Collection[str]) -> None:
    """Decide, from the cells, whether a row is one fish or a count."""
    if not (layout.tallies or layout.is_datras or "count" in named):
        if "count" in layout.roles:
            _test_the_count(table, layout)
        _find_classes_across(table, layout, needed)
    for role in needed:
        if role not in layout.roles and role != layout.across_role:
            raise table.no_column(f"for {role}", f"Pass columns={{{role!r}: ...}}.")


def _test_the_count(table: Table, layout: Layout) -> None:
    """Tell a count from a serial or tag number, which the same words can title."""
    column, cells = layout.roles["count"], table[layout.roles["count"]][:20_000]
    parts, values = words(table.titles[column]), guessed(cells)
    may_label = bool({"no", "num", "number", "numero", "n", "nb"} & set(parts))
    steps = np.diff(values)
    rising = len(steps) > 3 and (steps > 0).all() and np.median(steps) == 1
    if not (rising or may_label):
        return
    serial = rising or evidence.is_serial(values)
    # In a short file, numbers that only ever rise are the one sign of a label.
    ascends = (steps > 0).all() and (len(steps) > 3 or (len(steps) > 1 and (steps == 1).all()))
    tagged = evidence.is_like_tags(cells, values) or bool(ascends)
    if not rising and evidence.is_table_of_counts(table, layout.roles["sex"], [column], 2):
        # Some column is a count. It is this one, unless this one looks otherwise.
        has_rival = any(evidence.may_count(table, i) for i in table.unused())
        if not (has_rival and (serial or tagged)):
            return
    if parts[0] == "fish" and may_label and (serial or tagged):
        table.used[layout.roles.pop("count")] = "an identifier"
        table.account.notes.append(f"{table.title(column)} numbers the fish, so it is no count.")
    elif serial:
        raise table.fault(
            table.header_row, column,
            "this runs like a serial number. Pass columns={'count': None} if it is one, or "
            "name it in columns if it is a count.",
        )  # fmt: skip
    elif tagged or parts[0] == "fish":
        table.account.cautions.append(
            f"{table.title(column)} was taken as a count, but it may only label each fish. Pass "
            f"columns={{'count': None}} if so, or columns={{'count': {table.title(column)}}}."
        )


def _find_classes_across(table: Table, layout: Layout, needed: Collection[str]) -> None:
    """Recognise counts under titles such as 20, 25, 30 or "Age 1", "Age 2"."""
    found = {i: m for i in table.unused() if (m := CLASS_TITLE.fullmatch(table.titles[i]))}
    prefixes = {match[1].casefold() for match in found.values()}
    if len(found) < 2 or len(prefixes) > 1:
        return
    prefix, labels = prefixes.pop(), {i: match[2] for i, match in found.items()}
    role = {"l": "length", "a": "age", "y": "year"}.get(prefix) or role_of(prefix) or ""
    if role not in GROUPS:
        if prefix not in ("", "x") and role != "count":
            return
        absent = [group for group in needed if group not in layout.roles]
        is_years = all(re.fullmatch(r"(19|20)\d\d", label) for label in labels.values())
        role = "year" if is_years else next((g for g in absent if g != "year"), "")
    values = np.column_stack([guessed(table[i]) for i in labels])
    total = layout.roles.get("count")  # a count can stand beside them only as their sum
    if total is not None and not np.allclose(np.nansum(values, axis=1), guessed(table[total])):
        return
    # One fish's own measurements, such as its length at each age, are no counts.
    others = [column for i, column in enumerate(table.columns) if i not in labels]
    tagged = any(evidence.is_serial(guessed(table[i])) for i in table.unused() if i not in labels)
    repeated = kinds(others, len(table)).max() + 1 < 0.5 * len(table)
    growing = len(table) > 2 and not (np.diff(values) <= 0).any()
    readings = (
        bool(role and prefix)
        and list(labels.values()) == ["1", "2", "3"][: len(labels)]
        and np.mean(np.ptp(values, axis=1) > 1 + 0.2 * values.max(axis=1)) < 0.3
    )
    has_twins = kinds(others, len(table)).max() + 1 < len(table)
    is_of_fish = tagged or has_twins or bool({"age", "length"} & set(layout.roles))
    if role in layout.roles or (role and prefix and (growing or readings) and is_of_fish):
        return
    if (tagged or repeated or growing or readings) and all(
        group in layout.roles for group in needed
    ):
        table.account.cautions.append(
            f"Each row was taken as one fish, but the columns {table.title(min(labels))} to "
            f"{table.title(max(labels))} may hold counts. If they do, add their kind to by, "
            "such as 'length'. If not, pass columns={'count': None}."
        )
        return
    table.used.pop(layout.roles.pop("count", -1), None)
    layout.across, layout.across_role = labels, role
    table.used |= dict.fromkeys(labels, f"counts by {role or 'class'}")
