"""All that a report says, whether it goes into a page or a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..foundations.estimate import Estimate
from ..foundations.printing import rounded
from .finding import Files, Finding, Value
from .questions import Question
from .references import REFERENCES

COLUMNS = ["value", "lower", "upper", "se", "level", "unit", "method", "caution"]
UNRELIABLE = "These data and assumptions give no reliable answer. "


@dataclass(frozen=True)
class Content:
    """A finding, with where it came from and how far it can be trusted."""

    question: Question
    finding: Finding
    files: Files
    given: Mapping[str, Any]
    cautions: tuple[str, ...]
    reliable: bool
    varied: Mapping[str, Sequence[Value | str]]
    is_example: bool

    @property
    def names(self) -> dict[str, str]:
        """Each file's name, without its folder."""
        return {
            role: "a data frame" if isinstance(source, pd.DataFrame) else Path(source).name
            for role, source in self.files.paths.items()
        }

    @property
    def label(self) -> str:
        """What each figure says of its data."""
        return "Simulated example" if self.is_example else ""

    @property
    def preface(self) -> str:
        """What must be said before anything else."""
        example = "These data are a simulated example, not real animals. " * self.is_example
        return f"{example}{self.finding.preface}".strip()

    @property
    def headline(self) -> tuple[str, str, str]:
        """The answer. Its middle is bold, and is empty after any caution."""
        if not self.reliable:
            return UNRELIABLE + self.finding.advice, "", ""
        answer = self.finding.answer
        return ("".join(answer), "", "") if self.cautions else answer

    @property
    def methods(self) -> str:
        """A paragraph for a thesis."""
        return f"{self.finding.methods} The analysis used sexratio {version('sexratio')}."

    @property
    def references(self) -> list[str]:
        """The works that the methods cite, and then the library."""
        book = f"The sexratio authors. What Sex Ratios Reveal, version {version('sexratio')}."
        return [*sorted(REFERENCES[key] for key in self.finding.references), book]

    def results(self) -> pd.DataFrame:
        """Return every estimate each with any cautions."""
        quantities = {**self.finding.estimates, **self.finding.details}
        doubt = " ".join([UNRELIABLE.strip()] * (not self.reliable) + [*self.cautions])
        doubt = f"{self.preface} {doubt}".strip()
        rows = [_row(*each) | {"caution": doubt} for each in quantities.values()]
        return pd.DataFrame(rows, pd.Index(quantities, name="quantity"), COLUMNS)

    def assumptions(self) -> pd.DataFrame:
        """Return each option that played a part, with its value and who chose it."""
        rows = {}
        for name, option in self.question.every_option.items():
            usual = (
                (self.given[name], "given") if name in self.given else (option.default, "default")
            )
            value, source = self.finding.settled.get(name, usual)
            if value is not None:
                rows[name] = [option.meaning, written(value), source]
        columns = ["meaning", "value", "source"]
        return pd.DataFrame(rows.values(), pd.Index(rows, name="option"), columns)

    def sensitivity(self) -> pd.DataFrame:
        """Return the answer, and the same with one assumption changed at a time."""
        key = self.finding.key
        rows = {"As assumed": [*key.values()], **self.varied}
        cells = [[v if isinstance(v, str) else float(v) for v in row] for row in rows.values()]
        table = pd.DataFrame(cells, pd.Index(rows, name="If")).reindex(columns=range(len(key)))
        return table.set_axis([*key], axis=1)

    def reading(self) -> dict[str, list[str]]:
        """Return the account of each file, by its role."""
        return {role: table.attrs["notes"] for role, table in self.files.tables.items()}


def _row(value: Value, unit: str) -> dict[str, Any]:
    if not isinstance(value, Estimate) or value.method == "assumed":
        return {"value": float(value), "unit": unit, "method": getattr(value, "method", "")}
    return vars(value) | {"se": value.se if value.has_se else np.nan, "unit": unit}


def written(value: Any) -> str:
    """Write an option's value in words."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {written(item)}" for key, item in value.items()) or "none"
    if isinstance(value, list):
        return ", ".join(map(written, value)) or "none"
    if isinstance(value, float):
        return f"{value:g}" if float(f"{value:g}") == value else rounded(value)
    return str(value)
