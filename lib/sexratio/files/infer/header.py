"""Find the table, by the row that looks most like its header."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...foundations import checks
from ...foundations.errors import InputError
from ...foundations.spelling import option, option_name
from ..formats import datras, lowestoft
from ..formats.delimited import TextGrid
from ..formats.raw_bytes import Source, contents
from ..formats.workbook import worksheets
from ..model.table import HEADER_WITHIN, FrameGrid, Grid, Table
from ..model.vocabulary import MISSING, SEXES, role_of

Score = Callable[[list[str]], int]  # how much a row looks like the header; 0 for not at all


@dataclass(frozen=True)
class Candidate:
    """A row that could be the header."""

    grid: Grid
    separator: str
    rows: list[list[str]]  # down to and including it
    score: int

    @property
    def merit(self) -> tuple[int, bool, int]:
        """Ties go to a row of several cells, and then to the earliest."""
        return self.score, sum(map(bool, self.rows[-1])) > 1, -len(self.rows)


def open_table(
    source: Source,
    score: Score,
    sheet: str | None,
    encoding: str | None,
    verbatim: Collection[str] = (),
    by_age: bool = False,
    header: int | Sequence[int] | None = None,
) -> Table:
    """Return the one table whose header scores best, or lies in the rows `header`.

    `by_age` admits Lowestoft files.
    """
    header_rows = _checked(header)
    grids = _grids(source, None if sheet is None else str(sheet), encoding, by_age)
    best_rows = (_best_row(grid, score, header_rows) for grid in grids)
    found = [each for each in best_rows if each is not None]
    if not found:
        names = checks.listing(grid.account.name for grid in grids) or "Every visible sheet"
        below = f" in row {header_rows[-1]}" if header_rows else ""
        raise InputError(f"{names} is empty{below}.")
    enough = min(max(each.score for each in found), 2)
    found = [each for each in found if each.score >= enough]
    found = [each for each in found if datras.is_ca(each.rows[-1])] or found
    if len(found) > 1:
        names = "; ".join(each.grid.account.name for each in found)
        raise InputError(
            f"More than one sheet could hold the table ({names}). Pass {option('sheet', ...)}."
        )
    best = found[0]
    top = best.grid.tops()[best.separator]
    header_rows = header_rows or _rows_of_titles(top, len(best.rows))
    table = best.grid.below(header_rows[-1], best.separator, verbatim)
    _join_titles(table, [top[row - 1] for row in header_rows])
    above = [cells for row, cells in enumerate(top[: header_rows[-1]], 1) if row not in header_rows]
    table.above = "\n".join(" ".join(row) for row in above)
    if len(header_rows) > 1:
        table.account.notes.append(f"The titles are in rows {checks.listing(header_rows)}.")
    elif table.above.strip():
        table.account.notes.append(
            f"The header is row {table.header_row}. What is above it is not data."
        )
    if header is None and sum(map(_looks_like_data, above)) > 1:
        table.account.caution(
            "data_above_header",
            f"The rows above the header, row {table.header_row}, look like data but were left "
            f"out. Give the row of titles with {option('header', ...)}.",
        )
    return table


def _grids(source: Source, sheet: str | None, encoding: str | None, by_age: bool) -> list[Grid]:
    if isinstance(source, pd.DataFrame):
        return [FrameGrid.of(source)]
    grids: list[Grid] = []
    for content in contents(source, sheet, encoding):
        if content.is_workbook:
            grids += worksheets(content, sheet)
            continue
        grid = lowestoft.as_grid(content) if by_age else None
        grids.append(grid or TextGrid(content.account, datras.ca_block(content)))
    return grids


def _checked(header: int | Sequence[int] | None) -> list[int]:
    rows = [] if header is None else np.ravel(header).tolist()
    name = option_name("header")
    checks.array(name, rows, high=HEADER_WITHIN)
    return sorted({checks.whole(name, row, 1) for row in rows})


def _best_row(grid: Grid, score: Score, header_rows: list[int]) -> Candidate | None:
    candidates = []
    for separator, rows in grid.tops().items():
        for i, row in enumerate(rows):
            if header_rows and i + 1 != header_rows[-1]:
                continue
            if any(row):
                candidates.append(Candidate(grid, separator, rows[: i + 1], score(row)))
                if candidates[-1].score and _heads_the_next_rows(rows[i:]):
                    break  # a row of data below it may score better by chance, with a J and an F
    return max(candidates, key=lambda each: each.merit, default=None)


def _heads_the_next_rows(rows: list[list[str]]) -> bool:
    """Say whether the first row has a word over each cell of the next three, which hold numbers."""
    titles, *below = rows[:4]
    return (
        len(below) == 3
        and len(titles) > 1
        and all(title and not _is_number(title) for title in titles)
        and all(len(row) == len(titles) and any(map(_is_number, row)) for row in below)
    )


def _rows_of_titles(top: list[list[str]], best: int) -> list[int]:
    """Return the best row, with its neighbour if the titles run over both."""
    above, titles, below, first_data = [[], *top, [], []][best - 1 : best + 3]
    if _continues(titles, below, first_data):
        return [best, best + 1]
    named = [title for title in titles if title and not _is_number(title)]
    if len(set(named)) < len(named) and len(above) == len(titles) and sum(map(bool, above)) > 1:
        return [best - 1, best]  # such as "F, M, F, M" under two ages
    return [best]


def _continues(titles: list[str], below: list[str], first_data: list[str]) -> bool:
    """Say whether a row holds subtitles, and not data or units."""
    if not len(titles) == len(below) == len(first_data) or all(map(is_unit, below)):
        return False
    subtitles = [i for i, cell in enumerate(below) if cell and cell != titles[i]]
    spanning = _spread(titles, below)
    some_title_spans = spanning != titles or len(set(titles)) < len(titles)
    if not (subtitles and some_title_spans):
        return False
    is_labelled_by_a_number = _is_number(below[0])  # as a row of data would be
    return all(
        _is_number(first_data[i])
        and below[i].casefold() not in MISSING
        and (
            not _is_number(below[i])
            or (role_of(spanning[i]) in SEXES and not is_labelled_by_a_number)
        )
        for i in subtitles
    )


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """Give a title to the blank cells on its right, as far as the row below has subtitles."""
    spread = list(upper)
    for i in range(1, min(len(upper), len(lower))):
        if not spread[i] and lower[i] and lower[i - 1]:
            spread[i] = spread[i - 1]
    return spread


def _join_titles(table: Table, rows: list[list[str]]) -> None:
    """Give each column one title, on one line."""
    width = len(table.titles)
    *uppers, last = [(row + [""] * width)[:width] for row in rows]
    uppers = [_spread(upper, last) for upper in uppers]
    for i in range(width):
        parts = [" ".join(row[i].split()) for row in [*uppers, last]]
        parts = list(dict.fromkeys(filter(None, parts)))
        table.titles[i] = " ".join(parts)
        if len(parts) > 1:
            table.spans[i] = parts[0], " ".join(parts[1:])


def is_unit(text: str) -> bool:
    """Say whether a cell is blank, or names a unit and nothing else."""
    return not text or bool(re.fullmatch(r"[(\[]?([cm]m|k?g|in|inches|yr|years?|n)[)\]]?", text))


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\d[\d.,]*", cell))


def _looks_like_data(row: list[str]) -> bool:
    return sum(map(_is_number, row)) > 1
