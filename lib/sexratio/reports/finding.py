"""What a question is given, and what it gives back."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..files.raw_bytes import Source
from ..foundations.errors import InputError
from ..foundations.estimate import Estimate, Result

Value = Estimate | float
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")  # XML cannot hold these


@dataclass
class Files:
    """A user's files, with the options for reading them and the tables read so far."""

    paths: Mapping[str, Source]
    options: Mapping[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def read(
        self,
        reader: Callable[..., pd.DataFrame],
        *args: Any,
        file: str = "data_file",
        shared: Collection[str] | None = None,
        **more: Any,
    ) -> pd.DataFrame:
        """Read a file, with all the options or the `shared` ones.

        A filter that matches no row is refused, as it is most likely a slip.
        """
        options = {k: v for k, v in self.options.items() if shared is None or k in shared}
        table = reader(self.paths[file], *args, **options | more)
        if unmatched := table.attrs.get("unmatched"):
            raise InputError(" ".join(unmatched))
        self.tables[file] = table
        return table


@dataclass(frozen=True)
class Chart:
    """A figure: `draw` is given an array of `panels` axes, in rows of up to three."""

    caption: str
    draw: Callable[[Any], None]
    panels: int = 1


@dataclass(frozen=True, kw_only=True)
class Finding:
    """An analysis, ready to be laid out. Its cautions are those that it raised as warnings."""

    answer: tuple[str, str, str]  # a sentence, with its middle in bold
    advice: str  # what to try, if the answer is unreliable
    estimates: Mapping[str, tuple[Value, str]]  # by name, with units
    fit: Chart
    residuals: Chart
    fitted: pd.DataFrame  # the numbers behind both charts
    assumed: Sequence[str]
    key: Mapping[str, Value | str]  # what the variations are compared with
    variations: Mapping[str, Callable[[], Sequence[Value | str]]]
    methods: str
    references: Sequence[str]
    settled: Mapping[str, tuple[Any, str]] = field(default_factory=dict)  # option: value, how
    details: Mapping[str, tuple[Value, str]] = field(default_factory=dict)  # for the files alone
    notes: Sequence[str] = ()
    preface: str = ""


def varied(
    refit: Callable[..., Value], changes: Mapping[str, Mapping[str, Any]]
) -> dict[str, Callable[[], list[Value]]]:
    """Return the variations of a one-number answer: a refit for each label's arguments."""

    def variation(arguments: Mapping[str, Any]) -> Callable[[], list[Value]]:
        return lambda: [refit(**arguments)]

    return {label: variation(arguments) for label, arguments in changes.items()}


def plain_notes(result: Result) -> list[str]:
    """Return a result's notes without its cautions, which a report shows apart."""
    return [note for note in result.notes if note not in result.cautions]


def short(label: object, most: int = 28) -> str:
    """Fit a user's own words into a figure."""
    text = CONTROL.sub("?", " ".join(str(label).split()))
    return text if len(text) <= most else text[: most - 1] + "…"
