"""The record of how a file was read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ...foundations import checks
from ...foundations.cautions import Caution, warn_of


@dataclass
class Account:
    """What was done and left out, and what is in doubt."""

    name: str
    notes: list[str] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)
    unmatched: list[Caution] = field(default_factory=list)  # cautions about filter values

    def caution(self, code: str, text: str) -> None:
        """Record a reason to doubt that the file means what it was taken to mean."""
        self.cautions.append(Caution(text, kind="data", code=code))

    def part(self, name: str, *notes: str) -> Account:
        """Start the account of one sheet or member of this file."""
        return Account(name, [*self.notes, *notes], [*self.cautions])

    def closed(self) -> dict[str, Any]:
        """Warn of each caution, and return the ``attrs`` of the finished table."""
        cautions = list(warn_of([*self.unmatched, *self.cautions]))
        notes = list(dict.fromkeys([*cautions, *self.notes]))
        return {"notes": notes, "cautions": cautions, "unmatched": self.unmatched}


def quoted(texts: Iterable[str], most: int = 8) -> str:
    """List a reader's own words in a message."""
    return checks.listing((repr(text[:60]) for text in texts), most)


def counted(number: float, noun: str) -> str:
    """Write "1 row" or "1,200 rows"."""
    return f"1 {noun}" if number == 1 else f"{number:,.10g} {noun}s"
