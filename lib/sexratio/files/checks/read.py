"""What a check may know of a file that has been read."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ..infer.roles import Layout
from ..model.table import Table
from ..model.values import Numbers


@dataclass(frozen=True, kw_only=True)
class Read:
    """The rows that were kept, and what their reader made of them. Columns go by number."""

    table: Table
    numbers: Numbers
    named: Collection[str]  # the roles that the user settled in `columns`
    hidden: str | None  # what the user said to do with hidden rows
    settled: Collection[int]  # the columns that the user filtered or grouped by
    layout: Layout | None = None  # if the table is of sexed fish
    groups: Sequence[int] = ()  # the columns by which those were counted
    result: pd.DataFrame = field(default_factory=pd.DataFrame)  # and their counts
    counts: Sequence[int] = ()  # the columns that were taken for numbers of animals
    ages: Sequence[int] = ()  # and for ages
    sexes: Sequence[int] = ()  # the columns of counts, if each sex has its own
    is_series: bool = False  # whether the rows' order is taken for time
    years: Sequence[float] = ()  # of those rows, if their order and spacing matter

    @property
    def count_was_guessed(self) -> bool:
        """Whether nothing but its title, or the lack of one, settled the column of counts."""
        layout = self.layout
        if layout is None or layout.tallies or layout.across or layout.is_datras:
            return False
        return "count" not in self.named
