"""Find the table, by the row that looks most like its header."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

import pandas as pd

from ...foundations import checks
from ...foundations.errors import InputError
from ..formats import datras, lowestoft
from ..formats.delimited import TextGrid
from ..formats.raw_bytes import Source, contents
from ..formats.workbook import worksheets
from ..model.table import FrameGrid, Grid, Table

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
) -> Table:
    """Return the one table whose header scores best. `by_age` admits Lowestoft files."""
    grids = _grids(source, None if sheet is None else str(sheet), encoding, by_age)
    best_rows = (_best_row(grid, score) for grid in grids)
    found = [each for each in best_rows if each is not None]
    if not found:
        names = checks.listing(grid.account.name for grid in grids) or "Every visible sheet"
        raise InputError(f"{names} is empty.")
    enough = min(max(each.score for each in found), 2)
    found = [each for each in found if each.score >= enough]
    found = [each for each in found if datras.is_ca(each.rows[-1])] or found
    if len(found) > 1:
        names = "; ".join(each.grid.account.name for each in found)
        raise InputError(f"More than one sheet could hold the table ({names}). Pass sheet.")
    *above, _ = found[0].rows
    table = found[0].grid.below(len(above) + 1, found[0].separator, verbatim)
    table.above = "\n".join(" ".join(row) for row in above)
    if table.above.strip():
        table.account.notes.append(
            f"The header is row {table.header_row}. What is above it is not data."
        )
    if sum(map(_looks_like_data, above)) > 1:
        table.account.caution(
            "data_above_header",
            f"The rows above the header, row {table.header_row}, look like data but were left "
            "out. Keep each table in a sheet or file of its own.",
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


def _best_row(grid: Grid, score: Score) -> Candidate | None:
    candidates = (
        Candidate(grid, separator, rows[: i + 1], score(row))
        for separator, rows in grid.tops().items()
        for i, row in enumerate(rows)
        if any(row)
    )
    return max(candidates, key=lambda each: each.merit, default=None)


def _looks_like_data(row: list[str]) -> bool:
    return sum(bool(re.fullmatch(r"\d[\d.,]*", cell)) for cell in row) > 1
