"""The record of how a file was read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ...foundations import checks
from ...foundations.cautions import Caution, warn_of

LONGEST_TITLE = 300  # characters. A title is printed whole, so that it can be typed back


@dataclass
class Account:
    """What was done and left out, and what is in doubt."""

    name: str
    notes: list[str] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    unmatched: list[Caution] = field(default_factory=list)  # cautions about filter values
    left_out: list[str] = field(default_factory=list)  # the notes that are about rows

    def caution(self, code: str, text: str) -> None:
        """Record a reason to doubt that the file means what it was taken to mean."""
        self.cautions.append(Caution(text, kind="data", code=code))

    def rows_left_out(self, note: str) -> None:
        """Record which rows are in no count, and why."""
        self.notes.append(note)
        self.left_out.append(note)

    def part(self, name: str, *notes: str) -> Account:
        """Start the account of one sheet or member of this file."""
        return Account(name, [*self.notes, *notes], [*self.cautions], left_out=[*self.left_out])

    def closed(self) -> dict[str, Any]:
        """Warn of each caution, and return the ``attrs`` of the finished table."""
        cautions = list(warn_of([*self.unmatched, *self.cautions]))
        notes = list(dict.fromkeys([*cautions, *self.notes]))
        return {
            "notes": notes,
            "cautions": cautions,
            "unmatched": self.unmatched,
            "left_out": self.left_out,
        }


def quoted(texts: Iterable[str], most: int = 8) -> str:
    """List a reader's own words in a message."""
    return checks.listing((repr(text[:LONGEST_TITLE]) for text in texts), most)


def counted(number: float, noun: str) -> str:
    """Write "1 row" or "1,200 rows"."""
    return f"1 {noun}" if number == 1 else f"{number:,.10g} {noun}s"
