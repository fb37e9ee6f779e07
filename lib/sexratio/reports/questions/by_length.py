"""What the questions about length share: the sample in the user's unit, and the species."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...files.counts import read_counts
from ...files.stocks import HAKE
from ...files.vocabulary import CENTIMETRES, words
from ...foundations import checks
from ...foundations.cautions import quiet, warned
from ...foundations.errors import DataWarning, InputError
from ...methods.growth.length_stock import LengthStock
from ...methods.growth.species import species
from .. import charts
from ..finding import Files

Linf = Annotated[float | None, "Asymptotic length of the sex that grows larger"]
K = Annotated[float | None, "Its von Bertalanffy k, per year"]
M = Annotated[float | None, "Natural mortality, per year"]
T0 = Annotated[float, "The age at which its length would be zero"]
Unit = Annotated[str | None, "The unit of linf and the answer: cm or the file's, whichever suits"]
Maturity = Annotated[float | dict[str, Any] | None, "Length at maturity: one, or female= and male="]
Spread = Annotated[float | None, "The SD of length at age, over its mean"]
Fishing = Annotated[float | None, "Fishing mortality on fully selected fish, per year"]
Gear = Annotated[list[float] | None, "The lengths at 50% and 95% of full fishing mortality"]
Ratio = Annotated[float, "Females per male among the youngest fish"]
Sex = Annotated[str | None, "The sex whose life changes at maturity: female or male"]
Biology = Annotated[str | None, "'hake' for the hake chapter's stock, in place of your own"]
Changes = Annotated[dict[str, Any] | None, "Further changes to the stock, such as male.m=0.3"]
OTHER = {"female": "male", "male": "female"}
FEW_CLASSES = 20


@dataclass(frozen=True)
class Sample:
    """Counts in the classes that have fish, with lengths in `unit`."""

    counts: pd.DataFrame
    width: float | None
    unit: str
    noun: str  # a crab has a width

    @classmethod
    def read(cls, files: Files, linf: float, unit: str | None) -> Sample:
        """Read the file, and put its lengths in the unit of `linf`."""
        counts = files.read(read_counts, "length")
        _doubt_an_open_class(counts)
        own, title = counts.attrs["length_unit"], counts.attrs["length_title"]
        if own == "mm" and len(counts) < FEW_CLASSES and "class_width" not in files.options:
            counts = _finer(files, counts)
        width, counts = counts.attrs["width"], counts[counts.females + counts.males > 0]
        if len(counts) < 2:
            raise InputError("The sexed fish must fall in two or more length classes.")
        unit = unit or _unit_of(linf, counts.length.max(), own)
        checks.choice("unit", unit, CENTIMETRES)
        counts = counts.assign(length=(counts.length / CENTIMETRES[unit]).round(10))
        noun = "width" if "width" in words(title) else "length"
        return cls(counts, width and width / CENTIMETRES[unit], unit, noun)

    @property
    def arguments(self) -> dict[str, Any]:
        """The sample, as the growth methods take it."""
        counts = self.counts
        return dict(
            length=counts.length, females=counts.females, males=counts.males, width=self.width
        )

    @property
    def axis(self) -> str:
        """The title of a length axis."""
        return f"{self.noun.capitalize()} ({self.unit})"

    @property
    def fish(self) -> pd.Series[float]:
        """The sexed fish in each class."""
        return self.counts.females + self.counts.males

    @property
    def smaller_sex(self) -> str:
        """The sex that is scarcer among the largest tenth."""
        largest = self.counts[self.fish.cumsum() > 0.9 * self.fish.sum()]
        return "female" if largest.females.sum() < largest.males.sum() else "male"

    def shares(self, fitted: ArrayLike, level: float = 0.95) -> pd.DataFrame:
        """Set the proportion female beside a fit, at the middle of each class."""
        middle = self.counts.length + (self.width or 0) / 2
        table = charts.shares(middle, self.counts.females, self.fish, fitted, level)
        return table.rename_axis(self.axis)


def _doubt_an_open_class(counts: pd.DataFrame) -> None:
    fish, first = counts.females + counts.males, counts.attrs["open_length"]
    if first is not None and (held := fish[counts.length >= first].sum()) > 0.02 * fish.sum():
        caution = (
            f"The open class from {first:g} cm holds {held / fish.sum():.0%} of the sexed fish, "
            "and is fitted as if they were all of its first length. Give their own lengths."
        )
        warned([caution], DataWarning)


def _finer(files: Files, counts: pd.DataFrame) -> pd.DataFrame:
    """Use narrower classes for small animals, if the file's own lengths are that fine."""
    with suppress(InputError), quiet():
        fine = read_counts(files.paths["data_file"], class_width=0.1, **files.options)
        step = np.gcd.reduce(np.diff((10 * fine.length).round().astype(int)))
        for mm in (1, 2, 5):
            if step and mm % step == 0 and len(counts) * 10 / mm <= 2.5 * FEW_CLASSES:
                lower = ((10 * fine.length).round() // mm * mm / 10).rename("length")
                finer = fine.drop(columns="length").groupby(lower).sum().reset_index()
                notes = [*counts.attrs["notes"], f"Lengths were grouped in classes of {mm} mm."]
                finer.attrs = {**counts.attrs, "width": mm / 10, "notes": notes}
                files.tables["data_file"] = finer
                return finer
    return counts


def _unit_of(linf: float, largest: float, own: str) -> str:
    """Return whichever of cm and the file's unit makes `linf` like the largest fish."""
    linf = checks.number("linf", linf, positive=True)
    suits = [unit for unit in {"cm", own} if 0.4 <= largest / CENTIMETRES[unit] / linf <= 1.6]
    if own != "cm" and len(suits) != 1:
        raise InputError(
            f"The largest fish are {largest:g} cm, from a file in {own}, so it is not clear what "
            f"a linf of {linf:g} is in. Check it, and pass unit='cm' or {own!r}."
        )
    return suits[0] if suits else "cm"


def require_species(question: str, biology: str | None, needed: Mapping[str, Any]) -> None:
    """Stop unless the species is described in one way or the other."""
    if biology is not None:
        checks.choice("biology", biology, ["hake"])
        if given := [name for name in ("linf", "k", "m") if needed[name] is not None]:
            raise InputError(f"Give biology or {', '.join(given)}, not both.")
        needed = {"f": needed.get("f", 0)}
    if lacking := [name for name, value in needed.items() if value is None]:
        raise InputError(f"No species is assumed, so {question} needs {', '.join(lacking)}.")


def stock_of(
    biology: str | None, changes: Mapping[str, Any] | None, **described: Any
) -> LengthStock:
    """Build the stock from all that was said of it."""
    given = {name: value for name, value in described.items() if value is not None}
    if not biology:
        return species(**given).changed(changes or {})
    usual = {"t0": 0, "ratio_at_recruitment": 1}
    if extra := [name for name, value in given.items() if value != usual.get(name)]:
        raise InputError(f"With biology, {', '.join(extra)} would be ignored. Use changes.")
    return HAKE.changed(changes or {})


def preface(biology: str | None) -> str:
    """Say that a species was taken from the book."""
    return "Hake's biology was assumed. For another species, give its linf, k and m." * bool(
        biology
    )


def described(stock: LengthStock, unit: str) -> list[str]:
    """Return the assumptions of the length model, with the stock's values."""
    young, sexes = stock.immature, {"females": stock.female, "males": stock.male}
    gear = dict.fromkeys(f"{each.selectivity_l50:.3g}" for each in sexes.values())
    changed = [
        f"The {sex} change when their mean length is {each.length_at_maturity:.3g} {unit}."
        for sex, each in sexes.items()
        if (each.linf, each.k, each.m, each.avoidance) != (young.linf, young.k, young.m, 0)
    ]
    start = (
        f"Until maturity both sexes have Linf {young.linf:g} {unit}, k {young.k:g} and M "
        f"{young.m:g}. All that is not estimated or changed stays so."
    )
    return [
        " ".join([start, *changed]),
        f"The stock is steady, and fishing is at half strength at {' and '.join(gear)} {unit}.",
        "Fish were chosen without regard to sex, and none changes sex.",
    ]
