"""Read named columns of numbers, such as a series of surveys and catches."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .layout import no_column
from .sheet import find_sheet
from .sources import Source, texts
from .values import Numbers, refuse
from .vocabulary import words


def read_columns(
    path: Source,
    names: Sequence[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read columns of numbers, by the rules of `read_counts` and within its limits.

    Parameters
    ----------
    path : path or pandas.DataFrame
        CSV, TSV or xlsx.
    names : sequence of str
        The columns' titles. Case, accents and punctuation are ignored.
    sheet, encoding, decimal : str, optional
        As in `read_counts`.

    Returns
    -------
    pandas.DataFrame
        Floats in the file's units and order, none blank. ``attrs["notes"]`` says what
        was left out.
    """

    def places(header: list[str]) -> dict[str, list[int]]:
        return {
            n: [i for i, t in enumerate(header) if words(t) == words(n)] for n in names
        }

    page = find_sheet(
        texts(path, sheet, encoding), lambda row: sum(map(bool, places(row).values()))
    )
    found = places(page.header)
    for name, columns in found.items():
        if len(columns) != 1:
            raise no_column(
                page, f"that alone is named {name!r}", f"It needs {', '.join(names)}."
            )
    table = page.read([column for (column,) in found.values()])
    numbers, values = Numbers(page, table, decimal), pd.DataFrame()
    for name, (column,) in found.items():
        values[name] = numbers.plain(table[column], signed=True)
        refuse(
            page, table[column], {"has no value.": np.isnan(values[name].to_numpy())}
        )
    values.attrs = {"notes": page.notes, "cautions": []}
    return values
