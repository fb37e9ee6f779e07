"""Read columns as numbers, whichever way the file writes them."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from functools import lru_cache

import numpy as np

from ...foundations import checks
from ...foundations.checks import Floats
from ...foundations.spelling import option
from .cells import Column
from .table import Table
from .vocabulary import MISSING


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    return re.compile(
        rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    )


LONGEST = 50  # characters in a number; the patterns would crawl through a huge cell
STYLES = {".": _pattern(".", ","), ",": _pattern(",", ".")}
CLASS = re.compile(r"(>=?|≥)? ?([\d.,]+?) ?(?:(\+)|(?:[-–—]|to|à|a) ?([\d.,]+))?")
BRACKETS = re.compile(r"[\[(\]] ?([\d.,e+]+?) ?(?:; ?|,(?!.*;) ?)([\d.,e+]+|[Ii]nf) ?[\])\[]")
UNIT_SUFFIX = re.compile(r"(?i)(?<=[\d+\])]) ?([cm]m|in|inch|inches|m)$")


@lru_cache(maxsize=10_000)
def _value(text: str, decimal: str) -> float:
    """Return the number, or infinity if there is none."""
    if not STYLES[decimal].fullmatch(text):
        return np.inf
    thousands = "," if decimal == "." else "."
    return float(re.sub(f"[{thousands} '’]", "", text).replace(",", "."))


def guessed(column: Column) -> Floats:
    """Return roughly each cell's number, or NaN. This is for judging columns, not for use."""

    def convert(text: str) -> float:
        values = [_value(text, mark) for mark in STYLES] if len(text) <= LONGEST else []
        return next((value for value in values if np.isfinite(value)), np.nan)

    values = column.lookup(convert)
    return np.asarray(values if column.numbers is None else np.fmax(values, column.numbers))


def _say_which_mark() -> str:
    return f"Pass {option('decimal', '.')} or {option('decimal', ',')}."


class Numbers:
    """The numeric columns of one table, which share one decimal mark."""

    def __init__(
        self,
        table: Table,
        columns: Collection[int],
        decimal: str | None,
        whole: Collection[int] = (),
        missing: float | None = None,
    ) -> None:
        self.table = table
        self.missing = missing
        if decimal is not None:
            checks.choice("decimal", decimal, STYLES)
        self.decimal = decimal or self._detect(columns, whole)

    def _detect(self, columns: Collection[int], whole: Collection[int]) -> str:
        """Take the mark from values that can be read only one way."""
        table = self.table
        proofs: dict[str, tuple[int, str]] = {}  # for each mark, a column and a cell
        ambiguous: list[tuple[int, str]] = []
        for column in sorted(set(columns)):
            cells = table[column]
            for text in Column(cells.texts, cells.codes).distinct() if any(cells.texts) else []:
                bracket = BRACKETS.match(text[:LONGEST])
                label = "/".join(bracket.groups()) if bracket else text[:LONGEST]
                for part in re.findall(r"[\d.,' ’]*\d[.,]\d[\d.,]*", label):
                    marks = [mark for mark in STYLES if STYLES[mark].fullmatch(part.strip())]
                    if len(marks) == 1:
                        proofs.setdefault(marks[0], (column, text))
                    elif marks:
                        ambiguous.append((column, text))
        if table.separator == "," and (not proofs or any("." in t for _, t in ambiguous)):
            if not ambiguous or not proofs:
                return "."  # a file that separates with commas does not also use them so
            proofs.setdefault(".", ambiguous[0])
        if len(proofs) == 2:
            column, text = proofs[","]
            problem = f"{text!r} has a decimal comma, but {proofs['.'][1]!r} has a point."
        elif proofs or not ambiguous or (table.decimal and table.separator != ","):
            return next(iter(proofs), table.decimal or ".")
        else:
            column, text = ambiguous[0]
            mark = self._by_size(ambiguous) if all(each in whole for each, _ in ambiguous) else None
            if mark is not None:
                return mark
            problem = f"{text!r} could hold a decimal mark or a thousands separator."
        row = table.rows[table[column].where(text.__eq__)][0]
        raise table.fault(row, column, f"{problem} {_say_which_mark()}")

    def _by_size(self, ambiguous: list[tuple[int, str]]) -> str | None:
        """Beside 617 fish, 1.255 is 1,255. Beside 17, 12.345 is more likely a fraction."""
        column, text = ambiguous[0]
        beside = [int(t) for t in self.table[column].distinct() if t.isdecimal()]
        largest = max(beside, default=0)
        if largest <= 9:
            return None
        shown, other = ".," if "." in text else ",."
        smallest = min(_value(t, other) for each, t in ambiguous if each == column)
        mark = other if smallest / largest < 100 else shown
        said = f"{text!r} in {self.table.title(column)} was read as {_value(text, mark):g}"
        if smallest / largest < 15:
            self.table.account.notes.append(f"{said}.")
        else:
            self.table.account.caution(
                "decimal_mark",
                f"{said}, but its mark could be a decimal mark or a thousands separator. "
                + _say_which_mark(),
            )
        return mark

    def lenient(self, column: int) -> Floats:
        """Return each cell's number, or NaN where it has none."""
        values = self._converted(column, lambda text: _value(text, self.decimal))
        return np.where(np.isinf(values), np.nan, values)

    def plain(self, column: int, signed: bool = False) -> Floats:
        """Return each cell's number, or NaN where it is blank."""
        values = self._converted(column, lambda text: _value(text.replace("−", "-"), self.decimal))
        return self._checked(column, values, signed)

    def classes(self, column: int) -> tuple[Floats, Floats]:
        """Return the first and last numbers of labels like "20-24", "[20,25)" or "10+".

        The last is infinite for an open class.
        """
        cells = self.table[column]
        lower = self._checked(column, self._converted(column, lambda t: self._ends(t)[0]), False)
        ends = {text: self._ends(text[:LONGEST]) for text in cells.texts}
        spans = {text: last - first for text, (first, last) in ends.items() if last > first}
        if len(spans) > 1 and np.isinf(list(spans.values())).all():
            closed = cells.where(lambda text: text not in spans) & ~cells.missing
            if not closed.any() and cells.numbers is None:
                spans = {}  # in fresh water, every age is written 0+, 1+, 2+
        return lower, (lower + cells.lookup(lambda text: spans.get(text, 0.0)) if spans else lower)

    def _ends(self, label: str) -> tuple[float, float]:
        text = UNIT_SUFFIX.sub("", label)
        first = last = text
        is_open = False
        if found := BRACKETS.fullmatch(text):
            first, last = found.groups()
            is_open = last.lower() == "inf"
        elif found := CLASS.fullmatch(text):
            over, first, plus, last = found.groups(default="")
            is_open = bool(over or plus)
        low = _value(first, self.decimal)
        high = _value(last or first, self.decimal)
        if is_open:
            return low, np.inf
        return (low, high) if low <= high < np.inf else (np.inf, np.inf)

    def _converted(self, column: int, convert: Callable[[str], float]) -> Floats:
        def value(text: str) -> float:
            if text.casefold() in MISSING:
                return np.nan
            return convert(text) if len(text) <= LONGEST else np.inf

        cells = self.table[column]
        if cells.numbers is None:
            values = cells.lookup(value)
        else:
            values = (
                np.fmax(cells.numbers, cells.lookup(value)) if any(cells.texts) else cells.numbers
            )
        return np.asarray(
            values if self.missing is None else np.where(values == self.missing, np.nan, values),
            float,
        )

    def _checked(self, column: int, values: Floats, signed: bool) -> Floats:
        self.table.require_stored(column)
        self.table.refuse(column, (values > 1e100) | (values < -1e100), "is not a number.")
        if not signed:
            self.table.refuse(
                column, values < 0, "is negative. If it marks a missing value, blank it."
            )
        return values
