"""Read a table of catches or indices by age and year."""

import re

import pandas as pd

from ..foundations import checks
from ..foundations.errors import InputError
from .sheet import find_sheet
from .sources import Source, texts
from .values import Numbers
from .vocabulary import is_total, role_of

LABEL = re.compile(
    r"(?i)(?:age|âge|edad|a|x|y)?[ _]?(\d{1,6})(?:[.,]0+)? ?(\+|[-–] ?\d+)?"
)

NUMERIC = re.compile(r"[\d.,' ]+")


def _label(text: str) -> int | str | None:
    """Return 3 for "Age 3", "9+" for "9 +", and None for what is no age or year."""
    if not (found := LABEL.fullmatch(text)):
        return None
    span = (found[2] or "").replace("–", "-").replace(" ", "")
    return f"{int(found[1])}{span}" if span else int(found[1])


def _is_year(label: object) -> bool:
    return isinstance(label, int) and 1800 <= label <= 2200


def _is_header(row: list[str]) -> int:
    labels = sum(_label(cell) is not None for cell in row)
    return 2 * (labels > 1 or (labels == 1 and "year" in map(role_of, row)))


def read_age_table(
    path: Source,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read catches at age, or indices, for `vpa` and `adapt`.

    Years may run down or across, and are told from ages by having four digits. The file
    is read by the rules of `read_counts`, and within its limits.

    Parameters
    ----------
    path : path or pandas.DataFrame
        CSV, TSV or xlsx. Ages may be written as 3, "Age 3", "2-4" or "9+".
    sheet, encoding, decimal : str, optional
        As in `read_counts`.

    Returns
    -------
    pandas.DataFrame
        Ages down and years across, in the file's units. A blank is NaN, which is a gap
        in an index and an error in a catch. ``attrs["notes"]`` says what was left out.
    """
    if isinstance(path, pd.DataFrame) and _label(str(path.columns[0])) is not None:
        path = path.rename_axis(index="label")
    page = find_sheet(texts(path, sheet, encoding), _is_header)
    if not page.score:
        raise InputError(
            f"{page.text.name} has no row of years or of ages to head a table."
        )
    table = page.read(range(len(page.header)))
    filled = [
        i
        for i, title in enumerate(page.header)
        if (table[i] != "").any() or _label(title) is not None
    ]
    named = (i for i in filled if role_of(page.header[i]) in ("age", "year"))
    stub = next(named, filled[0])
    if _label(page.header[stub]) is not None:
        raise page.fault(
            page.header_row, stub, "the header needs a corner cell, such as 'age'."
        )
    across = {i: page.header[i] for i in filled if i != stub}
    for i, title in list(across.items()):
        remarks = _label(title) is None and not any(
            map(NUMERIC.fullmatch, table[i].unique())
        )
        if remarks or is_total(title):
            page.notes.append(f"The column {across.pop(i)!r} is not data.")
    places = [(page.header_row, i, title) for i, title in across.items()]
    for row, column, text in [
        *places,
        *((row, stub, t) for row, t in table[stub].items()),
    ]:
        if _label(text) is None:
            raise page.fault(row, column, f"{text[:60]!r} is not an age or a year.")

    numbers = Numbers(page, table[list(across)], decimal)
    values = pd.DataFrame([numbers.plain(table[i]) for i in across])
    values.index = pd.Index([_label(title) for title in across.values()])
    values.columns = pd.Index([_label(text) for text in table[stub]])
    years_across, years_down = (all(map(_is_year, axis)) for axis in values.axes)
    if years_across == years_down:
        raise InputError(
            f"{page.text.name} must have four-digit years along one side and ages along the "
            f"other. It has {checks.listing(values.index, 4)} across and "
            f"{checks.listing(values.columns, 4)} down."
        )
    values = (values.T if years_across else values).rename_axis(
        index="age", columns="year"
    )
    checks.distinct(f"The year in {page.text.name}", values.columns.to_numpy(float))
    values = values.sort_index(axis="columns")
    values.attrs = {"notes": page.notes, "cautions": []}
    return values
