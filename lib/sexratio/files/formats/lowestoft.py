"""The Lowestoft (ICES) files of numbers at age and of tuning fleets.

The layouts are those that the R packages FLCore and stockassessment read. Both become a
long table, with a row for each year and age.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...foundations.errors import InputError
from ..model.account import Account
from ..model.table import FrameGrid, require_within_limits
from .raw_bytes import Content

Line = tuple[int, str]
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|NA")
NOT_NUMBERS = {  # by the second number on the file's second line
    **dict.fromkeys([3, 4, 23, 26], "weights"),
    **dict.fromkeys([6, 7, 8], "proportions"),
    **dict.fromkeys([5, 12, 27], "mortality rates"),
    **dict.fromkeys([13, 28], "the stock's numbers"),
}


def as_grid(content: Content) -> FrameGrid | None:
    """Return the long table, or None if the text is in neither layout."""
    account = content.account
    opening = content.data[:5000].decode(errors="ignore")
    top = [_numbers(text) for _, text in _lines(opening)] + [[], [], [], []]  # it may be short
    if re.search(r"(?im)^#.*VPA-?2BOX", opening):
        raise InputError(
            f"{account.name} is a VPA-2BOX data file, which is not read. Copy its catch "
            "matrix to a CSV file, under a header of 'year' and the ages."
        )
    if _is_years(top[1]) and len(top[2]) == 2 and len(top[3]) == 1:
        rows = _at_age(list(_lines(content.data.decode())), account)
    elif len(top[0]) <= 2 and _is_years(top[2]) and len(top[3]) == 4:
        # Line 2 is 100 more than the number of fleets, but SAM skips it, so it may be anything.
        promised = int(top[0][0]) - 100 if top[0] and 100 < top[0][0] < 200 else None
        rows = _fleets(list(_lines(content.data.decode()))[1:], promised, account)
    else:
        return None
    lines = rows.pop("line").to_numpy(np.intp)
    return FrameGrid(account, rows, [rows.columns.tolist()], lines=lines)


def _lines(text: str) -> Iterator[Line]:
    """Yield the numbered lines below the title, apart from blanks and comments."""
    for number, line in enumerate(text.split("\n")[1:], start=2):
        if line.partition("#")[0].strip(" \t,"):
            yield number, line.strip(" \t,")


def _numbers(text: str) -> list[float]:
    """Return the numbers with which a line begins. Words after them are a comment."""
    found = []
    for word in re.split(r"[\s,]+", text):
        if not NUMBER.fullmatch(word):
            break
        found.append(np.nan if word == "NA" else float(word))
    return found


def _is_years(numbers: list[float]) -> bool:
    return len(numbers) == 2 and 1800 <= numbers[0] <= numbers[1] <= 2200


def _span(line: Line, account: Account) -> range:
    ends = _numbers(line[1])[:2]
    if len(ends) != 2 or not 0 <= ends[1] - ends[0] <= 1000:
        raise InputError(
            f"{account.name}, line {line[0]} must give a first and a last year or age."
        )
    return range(int(ends[0]), int(ends[1]) + 1)


def _matrix(
    lines: list[Line], years: range, height: int, width: int, account: Account
) -> pd.DataFrame:
    """Return the numbers, with each row labelled by the line on which it starts."""
    require_within_limits(account, height, width)
    for number, text in lines:
        if re.search(r"\d,\d", text) and re.search(r"\d\s+\d", text):
            raise InputError(
                f"{account.name}, line {number} seems to have decimal commas. Write them as points."
            )
    rows = [_numbers(text) for _, text in lines]
    if [row[:1] for row in rows if len(row) > width] == [[year] for year in years]:
        account.notes.append(f"From line {lines[0][0]}, each row begins with its year.")
        rows = [row[1:] for row in rows]
    if len(rows) > height and sum(map(len, rows)) == height * width:  # long rows were folded
        line_of_each = np.repeat([number for number, _ in lines], [len(row) for row in rows])
        return pd.DataFrame(np.concatenate(rows).reshape(height, width), line_of_each[::width])
    if len(rows) < height:
        raise InputError(f"{account.name} promises {height} rows of numbers, but has {len(rows)}.")
    for (number, _), row in zip(lines, rows[:height], strict=False):
        if len(row) < width:
            raise InputError(
                f"{account.name}, line {number} has {len(row)} numbers where {width} should be."
            )
    if len(rows) > height or any(len(row) > width for row in rows):
        account.caution(
            "numbers_left_out",
            f"From line {lines[0][0]} there are more numbers than the years and ages above "
            "allow for. They were left out: if they are data, widen those ranges in the file.",
        )
    return pd.DataFrame([row[:width] for row in rows[:height]], [n for n, _ in lines[:height]])


def _long(values: pd.DataFrame, years: range, ages: range) -> pd.DataFrame:
    cells = np.broadcast_to(values.to_numpy(), (len(years), len(ages)))
    rows = pd.MultiIndex.from_product([years, ages], names=["year", "age"])
    lines = np.broadcast_to(values.index.to_numpy()[:, None], cells.shape)
    return rows.to_frame(index=False).assign(value=cells.ravel(), line=lines.ravel())


def _at_age(lines: list[Line], account: Account) -> pd.DataFrame:
    years = _span(lines[1], account)
    ages = _span(lines[2], account)
    layout = _numbers(lines[3][1])[0]
    shapes = {1.0: (len(years), len(ages)), 2.0: (1, len(ages)), 3.0: (1, 1)}
    if layout not in shapes:
        raise InputError(
            f"{account.name} is a Lowestoft file of layout {layout:g}, which has no values by "
            "age. Give the file of catch numbers at age, often called cn.dat or CANUM."
        )
    account.notes.append("Read as a Lowestoft file, whose numbers are usually thousands.")
    code = [*_numbers(lines[0][1]), 0, 0][1]
    if code in NOT_NUMBERS:
        account.caution(
            "not_catches",
            f"Line {lines[0][0]} says that this file holds {NOT_NUMBERS[int(code)]}. For catches, "
            "give the file of numbers at age, often called cn.dat or CANUM.",
        )
    return _long(_matrix(lines[4:], years, *shapes[layout], account), years, ages)


def _fleets(lines: list[Line], promised: int | None, account: Account) -> pd.DataFrame:
    account.notes.append(
        "Read as a Lowestoft tuning file: each index is the catch over the effort, and a "
        "negative value is a gap."
    )
    # A name may begin with a digit, so a fleet is known by the two lines after it.
    numbers = [_numbers(text) for _, text in lines] + [[], []]
    starts = [
        i for i in range(len(lines)) if _is_years(numbers[i + 1]) and len(numbers[i + 2]) == 4
    ]
    if starts[:1] != [0] or starts[-1] + 4 >= len(lines):
        raise InputError(
            f"{account.name}: each fleet needs a name; its years; sex, effort code and two "
            "times; its ages; and a row for each year."
        )
    if promised is not None and len(starts) != promised:
        account.caution(
            "missing_fleets",
            f"The file's first number promises {promised} fleets, but it has {len(starts)}. "
            "Check that it is whole, and correct that number.",
        )
    fleets = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        _, name = lines[start]
        years = _span(lines[start + 1], account)
        begins, ends = numbers[start + 2][2:]
        ages = _span(lines[start + 3], account)
        if ages[0] < 0:
            account.caution(
                "biomass_index", f"Left out {name!r}: an index of biomass cannot tune `adapt`."
            )
            continue
        values = _matrix(lines[start + 4 : end], years, len(years), 1 + len(ages), account)
        values = values.where(values >= 0)
        rates = values.iloc[:, 1:].div(values[0].where(values[0] > 0), axis=0)
        if zeros := int((rates == 0).sum().sum()):
            account.caution(
                "zero_index",
                f"Took {zeros} of the values of {name!r} as gaps, because zero has no logarithm. "
                "That biases sparse ages: narrow the fleet's ages in the file.",
            )
        timing = "mean" if (begins, ends) == (0, 1) else (begins + ends) / 2
        if not (0 <= begins <= 1 and 0 <= ends <= 1):
            timing = ""
            account.caution(
                "no_timing",
                f"Line {lines[start + 2][0]} does not say when in the year {name!r} was surveyed. "
                "Write there the shares of the year gone at its start and end, such as 0.6 0.7.",
            )
        fleets.append(_long(rates.where(rates > 0), years, ages).assign(fleet=name, timing=timing))
    if not fleets:
        raise InputError(f"{account.name} has no fleet with numbers at age.")
    return pd.concat(fleets, ignore_index=True)
