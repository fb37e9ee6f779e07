"""A file's bytes, unpacked and decoded."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...foundations import checks
from ...foundations.errors import InputError
from ...foundations.spelling import option
from ..model.account import Account, quoted

Source = str | os.PathLike[str] | pd.DataFrame

MAX_BYTES = 200_000_000  # of a file, and of an archive or workbook once unpacked
ZIP = b"PK\x03\x04"
MARKS = {  # UTF-32's mark begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
DAMAGE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class Content:
    """An xlsx workbook, or else text in UTF-8 with one kind of line ending."""

    data: bytes
    account: Account
    is_workbook: bool = False


def contents(source: object, member: str | None, encoding: str | None) -> list[Content]:
    """Return what a file holds: one item, or each readable member of a zip archive."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give a path or a data frame, not a {type(source).__name__}.")
    path = Path(source).expanduser()
    if not path.is_file():
        raise InputError(f"There is no file at {source}.")
    require_small(path.name, path.stat().st_size)
    try:
        data = path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
            require_small(f"{path.name}, unpacked,", len(data))
    except DAMAGE as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path.name} cannot be read: {cause}.") from None
    if data.startswith(ZIP):
        return _unzipped(path.name, data, member, encoding)
    return [_decoded(data, Account(path.name), encoding)]


def require_small(name: str, size: int) -> None:
    """Refuse what would not fit in memory once read."""
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is over the limit of {MAX_BYTES / 1e6:.0f} MB. "
            "Save only the rows and columns that you need."
        )


def _unzipped(name: str, data: bytes, member: str | None, encoding: str | None) -> list[Content]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_small(f"{name}, unpacked,", sum(f.file_size for f in archive.infolist()))
            names = [n for n in archive.namelist() if n[-1] != "/" and "__MACOSX" not in n]
            if {"[Content_Types].xml", "mimetype"} & set(names):
                return [Content(data, Account(name), is_workbook=True)]
            if member is not None:
                checks.choice("sheet, which names a file in a zip,", member, names)
            members = {n: archive.read(n) for n in names if member in (None, n)}
    except DAMAGE as error:
        raise InputError(
            f"{name} is not a readable xlsx workbook or zip archive ({error}). "
            "Save it as xlsx or CSV."
        ) from None
    found = []
    for inner, content in members.items():
        others = quoted(each for each in names if each != inner)
        note = f"Read {inner!r} from the archive" + (f", and not {others}." if others else ".")
        try:
            found.append(_decoded(content, Account(f"{name}, {inner}", [note]), encoding))
        except InputError:
            if len(members) == 1:
                raise
    if not found:
        raise InputError(f"{name} holds no text file. Unzip it first.")
    return found


def _newlines(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _decoded(data: bytes, account: Account, encoding: str | None) -> Content:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{account.name} is an old or locked workbook. Save it as xlsx or CSV.")
    if data.startswith(ZIP):
        raise InputError(f"{account.name} is packed twice over. Unzip it first.")
    if not encoding and data.isascii() and b"\0" not in data:
        return Content(_newlines(data.rstrip(b"\x1a")), account)
    marked = next((code for mark, code in MARKS.items() if data.startswith(mark)), None)
    if not marked and data.count(b"\0", 0, 100) > min(len(data), 100) / 4:
        marked = "utf-16-le" if data.index(b"\0") % 2 else "utf-16-be"
    known = encoding or marked
    for code in [known] if known else ["utf-8", "cp1252"]:
        try:
            text = data.decode(code).lstrip("\ufeff").rstrip("\x1a")
        except LookupError:
            raise InputError(f"encoding {code!r} is not one that Python knows.") from None
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if code == "cp1252" and not encoding:
                account.notes.append("Read as Windows-1252 text.")
            return Content(_newlines(text.encode()), account)
    raise InputError(
        f"{account.name} is not an xlsx workbook, nor text in a known encoding. "
        f"Save it as UTF-8 CSV, or pass {option('encoding', ...)}."
    )
