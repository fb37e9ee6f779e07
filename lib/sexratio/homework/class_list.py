"""The students' names, from a number or a class list."""

from __future__ import annotations

import csv
import hashlib
import re
from pathlib import Path

from ..files.formats.raw_bytes import contents
from ..files.formats.workbook import worksheets
from ..files.model.cells import written
from ..foundations.errors import InputError

MOST_STUDENTS = 2000
NAME_TITLE = re.compile(
    r"(?i)((first|last|given|family|full|student'?s?)[ _]?)?names?|(sur|fore)name|students?"
)
ID_TITLE = re.compile(r"(?i)(student[ _]?)?(id|number|no\.?)")
# What some system forbids in a file's name, and the names that Windows keeps for itself.
UNSAFE = re.compile(r"[^\w ,'-]|^[ -]| $")
RESERVED = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")


def students(given: str) -> list[str]:
    """Return a name for each student. `given` is their number, or a file that lists them."""
    if re.fullmatch(r"[-+]?[\d.,]+", given):
        if not given.isdecimal() or not 1 <= int(given) <= MOST_STUDENTS:
            raise InputError(f"--students must be a whole number from 1 to {MOST_STUDENTS:,}.")
        return [f"Student {number}" for number in range(1, int(given) + 1)]
    file = Path(given).name
    names = _names(_rows(given))
    if not 1 <= len(names) <= MOST_STUDENTS:
        raise InputError(f"{file} has {len(names):,} names, and needs 1 to {MOST_STUDENTS:,}.")
    lines: dict[str, int] = {}
    for line, name in names.items():
        if not name:
            raise InputError(f"{file}, line {line} has no name.")
        if name.casefold() in lines:
            raise InputError(
                f"{file} has {name!r} on lines {lines[name.casefold()]} and {line}. A student's "
                "numbers come from the name, so add an initial or an ID to one of them."
            )
        lines[name.casefold()] = line
    return list(names.values())


def _rows(path: str) -> list[list[str]]:
    """Return the cells as text, so that 007 and NA stay as they are."""
    content = contents(path, None, None)[0]
    if content.is_workbook:
        cells = worksheets(content, None)[0].cells
        return [[written(cell) for cell in row] for row in cells.to_numpy(object).tolist()]
    lines = content.data.decode().split("\n")
    if Path(path).suffix.lower() not in (".csv", ".tsv"):
        return [[line] for line in lines]
    separator = max(",;\t", key=lines[0].count)
    return list(csv.reader(lines, delimiter=separator))


def _names(rows: list[list[str]]) -> dict[int, str]:
    """Return the name on each line. Under a row of titles, it is in the columns of names."""
    filled = {
        line: [" ".join(cell.split()) for cell in row]
        for line, row in enumerate(rows, start=1)
        if "".join(row).strip()
    }
    first = min(filled, default=0)
    titles = filled.get(first, [])
    columns = [i for i, title in enumerate(titles) if NAME_TITLE.fullmatch(title)]
    columns = columns or [i for i, title in enumerate(titles) if ID_TITLE.fullmatch(title)]
    if columns:
        del filled[first]
    if not columns or len(titles) == 1:  # "Smith, Ann" without quotes is one name in two cells
        return {line: ", ".join(filter(None, row)) for line, row in filled.items()}
    return {
        line: " ".join(cell for i, cell in enumerate(row) if i in columns and cell)
        for line, row in filled.items()
    }


def file_name(student: str) -> str:
    """Return a name that every system accepts, and that no other student's can turn into."""
    safe = UNSAFE.sub("_", student)[:50]
    if safe == student and not RESERVED.fullmatch(safe):
        return safe
    return f"{safe}~{hashlib.sha256(student.encode()).hexdigest()[:6]}"
