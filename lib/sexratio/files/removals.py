"""Read surveys of named classes, with the removals in rows or in columns."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..foundations.errors import InputError
from . import doubts, rows, summaries
from .account import quoted
from .header import open_table
from .raw_bytes import Source
from .table import Table
from .values import Numbers
from .vocabulary import (
    AFTER,
    BEFORE,
    CIRCUMSTANCE,
    LIFE_STAGE,
    PERCENT,
    REMOVAL,
    WEIGHT,
    any_of,
    has,
    likely_role,
    role_of,
    same,
    summary_in,
    words,
)  # fmt: skip

DERIVED = any_of(
    rf"{PERCENT.pattern} {WEIGHT.pattern} se sd cv error rate ratio per total"
)
YOUNG = any_of(r"j juv\w* i[mn]ma\w+")
FILLER = any_of(r"n no number of seen counted observed classified")
LAYOUTS = (
    "Label a row 'Harvest', or give each class a column such as 'bucks_harvested'. "
    "With the classes down, title a column 'Harvest'."
)


def read_removals(
    path: Source,
    *,
    classes: Sequence[str] | None = None,
    columns: Mapping[str, str | None] | None = None,
    where: Mapping[str, Any] | None = None,
    hidden: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read the animals seen in each survey and removed after it, by classes of any name.

    The removals may be rows labelled "Harvest", "Killed" or the like, or columns such as
    "bucks_harvested" or "removed_bucks". The table may also have its classes down. Surveys
    are taken in the file's order, or in that of a year column, or of "pre" and "post".

    Parameters
    ----------
    path : path or pandas.DataFrame
        CSV, TSV or xlsx, read by the rules of `read_counts`.
    classes : sequence of str, optional
        The classes to use. By default, all that have removals or are named like animals.
    columns : mapping, optional
        The file's own title for a name: ``{"removed_bucks": "Antlered"}``.
        ``{"unsexed": None}`` keeps the females and males alone.
    where, hidden, sheet, encoding, decimal
        As in `read_columns`.

    Returns
    -------
    pandas.DataFrame
        A row for each survey. ``table["seen"]`` and ``table["removed"]`` each have a column for
        each class, in animals. ``attrs`` has the notes, the cautions and any ``years``.
    """
    named, filters = rows.mapping("columns", columns), rows.mapping("where", where)
    table = open_table(path, _likeness, sheet, encoding, filters)
    titles = dict(enumerate(table.titles))
    titles |= {table.titled(title): name for name, title in named.items() if title}
    rows.clear(table, hidden)
    summaries.drop_closing(table, [], rows.values_asked_for(filters))
    numeric = [i for i in titles if _holds_numbers(table, i)]
    numbers = Numbers(table, numeric, decimal)
    filtered = {key: table.titled(key) for key in filters}
    rows.keep_where(table, numbers, filters, filtered)
    rows.doubt_hidden(table, hidden)
    doubts.about_species(table, filtered.values())

    text = [i for i in titles if i not in numeric and not table[i].blank.all()]
    stub = max(text, key=lambda i: table[i].where(_is_removal).sum(), default=None)
    years = next(
        (numbers.lenient(i) for i in numeric if role_of(titles[i]) == "year"), None
    )
    places = [
        i
        for i in numeric
        if i not in filtered.values() and role_of(titles[i]) != "year"
    ]
    cells = pd.DataFrame({i: numbers.lenient(i) for i in places}, range(len(table)))
    labels = [
        table[stub].text(row) if stub is not None else f"Survey {row + 1}"
        for row in range(len(table))
    ]
    cells = cells.set_axis([titles[i] for i in places], axis=1).set_axis(labels)
    is_down = stub is not None and any(
        _is_removal(t) and not _class_in(t) for t in cells
    )
    is_down = is_down and not any(map(_is_removal, labels)) and not any(
        _is_removal(t) and _class_in(t) for t in cells
    )  # fmt: skip
    if is_down:
        cells = cells.T
    if "unsexed" in named and classes is None:
        classes = [
            t for t in map(str, cells) if role_of(t) in ("females", "males")
        ] or None
    if any(map(_is_removal, cells.index)):
        seen, removed = _from_rows(table, cells, classes)
        years = None
    else:
        seen, removed = _from_columns(table, cells, classes)
    for i in places:
        if (
            is_down
            or titles[i] in seen
            or any(_removes(titles[i], name) for name in seen)
        ):
            numbers.plain(i, signed=True)  # names a cell that is no number
            table.used[i] = "removals" if _is_removal(titles[i]) else "animals seen"
    table.used |= {} if stub is None else {stub: "labels"}
    if (blank := np.argwhere(seen.isna().to_numpy())).size:
        raise InputError(
            f"{table.account.name} has no count of {seen.columns[blank[0, 1]]!r} in "
            f"{seen.index[blank[0, 0]]!r}. Write 0 if none was seen."
        )
    series = pd.concat({"seen": seen, "removed": removed}, axis=1)
    if years is not None and np.isfinite(years).all():
        series = series.iloc[np.argsort(years, kind="stable")]
        years = np.sort(years)
        table.used[next(i for i in numeric if role_of(titles[i]) == "year")] = (
            "the order"
        )
        if stub is None:
            series.index = pd.Index([f"{year:g}" for year in years])
    elif _is_backwards(series.index):
        series = series[::-1]
    series = _without_blanks(table, series)
    table.account.notes.append(
        f"The surveys, earliest first, are {quoted(series.index)}."
    )
    series.attrs = table.closed(
        "a class" if is_down else "a survey or its removals"
    ) | {"years": None if years is None or np.isnan(years).any() else years.tolist()}
    return series.rename_axis("survey")


def _likeness(row: list[str]) -> int:
    return sum(any(letter.isalpha() for letter in cell) for cell in row)


def _holds_numbers(table: Table, column: int) -> bool:
    """One number is enough, so that a class with a slip in it is refused and not left out."""
    cells = table[column]
    if cells.where(_is_removal).any():
        return False
    worded = cells.where(
        lambda text: text[:1].isalpha() or "/" in text or "-" in text[1:]
    )
    is_blank_harvest = _is_removal(table.titles[column]) and cells.missing.all()
    return bool((~worded & ~cells.missing).any() or is_blank_harvest)


def _is_removal(label: object) -> bool:
    """Tell "Harvest" from "Post-harvest", which is a survey."""
    text = str(label)
    return has(text, REMOVAL) and not (has(text, BEFORE) or has(text, AFTER))


def _is_backwards(labels: Collection[str]) -> bool:
    first, *_, last = [*labels, ""][: max(len(labels), 2)]
    return len(labels) == 2 and has(first, AFTER) and has(last, BEFORE)


def _class_in(title: object) -> str:
    """Return a title's class, in one spelling: "Buck harvest" and "bucks" give the same."""
    parts = [
        w
        for w in words(str(title))
        if not (REMOVAL.fullmatch(w) or FILLER.fullmatch(w))
    ]
    bare = " ".join(parts)
    return role_of(bare) or bare.removesuffix("s")


def _removes(title: object, name: object) -> bool:
    return _is_removal(title) and _class_in(title) == _class_in(name)


def _may_be_a_class(title: str, is_hunted: bool) -> bool:
    if "unsexed" in (role_of(title), likely_role(title)):
        return is_hunted and has(title, YOUNG)  # the others were not classed
    is_label = not title or CIRCUMSTANCE.fullmatch(_class_in(title))
    return not (is_label or summary_in(title) or has(title, DERIVED))


def _chosen(
    table: Table,
    titles: list[str],
    hunted: Collection[str],
    asked: Sequence[str] | None,
) -> list[str]:
    """Return the titles that are classes of animal, and account for the others."""
    if len(set(titles)) < len(titles):
        raise InputError(
            f"{table.account.name} has two classes of one name: {quoted(titles)}."
        )
    if asked is not None:
        if absent := [
            str(n) for n in asked if not any(same(title, n) for title in titles)
        ]:
            raise InputError(
                f"classes names {quoted(absent)}, but {table.account.name} has {quoted(titles)}."
            )
        chosen, doubtful = (
            [t for t in titles if any(same(t, name) for name in asked)],
            [],
        )
    else:
        possible = [
            title for title in titles if _may_be_a_class(title, title in hunted)
        ]
        chosen = [
            title
            for title in possible
            if title in hunted
            or has(title, LIFE_STAGE)
            or role_of(title) in ("females", "males")
        ]
        # With one class hunted, a lone other column can only be the class that is spared.
        chosen = possible if len(possible) == 2 else chosen
        doubtful = [title for title in possible if title not in chosen]
    if doubtful:
        table.account.cautions.append(
            f"Left out {quoted(doubtful)}, with no removals. Name the animals' classes in classes."
        )
    if len(chosen) < 2:
        raise InputError(
            f"{table.account.name} needs two or more classes of animal, and has "
            f"{quoted(chosen) or 'none'}. Name them in classes."
        )
    others = [title for title in titles if title not in chosen]
    table.account.notes.append(
        f"The classes are {quoted(chosen, 20)}{f', and not {quoted(others)}' * bool(others)}."
    )
    return chosen


def _from_columns(
    table: Table, cells: pd.DataFrame, asked: Sequence[str] | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    kills = [
        title for title in cells if _is_removal(title) and not has(str(title), DERIVED)
    ]
    titles = [str(title) for title in cells if not _is_removal(title)]
    if not kills:
        raise InputError(f"{table.account.name} has no removals. {LAYOUTS}")
    if strays := [
        str(k) for k in kills if not any(_removes(k, title) for title in titles)
    ]:
        raise InputError(
            f"{table.account.name}: no class goes with {quoted(strays)}. {LAYOUTS}"
        )
    hunted = [title for title in titles if any(_removes(k, title) for k in kills)]
    chosen = _chosen(table, titles, hunted, asked)
    removed = {
        name: cells[[k for k in kills if _removes(k, name)]].sum(axis=1, min_count=1)
        for name in chosen
    }
    return cells[chosen], pd.DataFrame(removed)


def _from_rows(
    table: Table, cells: pd.DataFrame, asked: Sequence[str] | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    is_kill = np.array([_is_removal(label) for label in cells.index])
    if is_kill.sum() > 1 and (
        odd := [t for t in cells.index[is_kill] if has(t, DERIVED)]
    ):
        raise InputError(
            f"{table.account.name}: {quoted(odd)} may be a total or an error, and not more "
            "removals. Keep only the animals removed."
        )
    if odd := [t for t in cells.index[~is_kill] if has(t, DERIVED)]:
        raise InputError(
            f"{table.account.name}: {quoted(odd)} is no survey's count. Take it out."
        )
    titles = [str(title) for title in cells]
    hunted = [
        t
        for t, known in zip(titles, cells[is_kill].notna().any(), strict=True)
        if known
    ]
    cells = cells[_chosen(table, titles, hunted, asked)]
    seen, gap = cells[~is_kill], (~is_kill).cumsum()[is_kill] - 1
    if len(seen) == 2:
        gap = 0 * gap + _is_backwards(seen.index)
    elif len(seen) > 2 and (gap.min() < 0 or gap.max() == len(seen) - 1):
        raise InputError(
            f"{table.account.name} has {len(seen)} surveys, so put each of "
            f"{quoted(cells.index[is_kill])} between the two that it fell between."
        )
    if len(set(gap)) < len(gap):
        table.account.notes.append(
            "Removals with no survey between them were added up."
        )
    removed = cells[is_kill].groupby(gap).sum(min_count=1).reindex(range(len(seen)))
    return seen, removed.set_axis(seen.index)


def _without_blanks(table: Table, series: pd.DataFrame) -> pd.DataFrame:
    """Read a blank removal as none, and settle which gap a lone row of removals is in."""
    if len(series) < 2:
        raise InputError(f"{table.account.name} needs two or more surveys.")
    kills = series["removed"]
    if len(series) == 2 and not kills.iloc[0].fillna(0).any():
        kills = kills[::-1]
        table.account.notes.append(
            "The removals were taken to fall between the two surveys."
        )
    if kills.iloc[:-1].isna().to_numpy().any():
        table.account.notes.append(
            "Where no removals are given, there were taken to be none."
        )
    if kills.iloc[-1].fillna(0).any():
        if not kills.iloc[0].fillna(0).any():
            table.account.cautions.append(
                "The last survey has removals and the first has none. Each was taken to follow "
                "its row's survey. If it came before, move the removals up one row."
            )
        table.account.notes.append("The removals after the last survey play no part.")
    return pd.concat(
        {"seen": series["seen"], "removed": kills.fillna(0).set_axis(series.index)},
        axis=1,
    )
