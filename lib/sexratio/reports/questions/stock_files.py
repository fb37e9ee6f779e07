"""Turn a stock's files into the arguments of `two_sex_assessment`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...files.columns import read_columns
from ...files.counts import read_counts
from ...foundations import checks
from ...foundations.errors import InputError
from ..finding import Files
from ..yaml_file import require_known

SEXES = {"females": "female", "males": "male", "unsexed": "unsexed"}
SOURCES = dict.fromkeys(["catch", "fishery", "commercial", "landings"], "catch") | {
    "survey": "survey"
}
BY_YEAR = ["year", "catch", "index", "index_cv"]
WEIGHTS = ["weight", "female_weight", "male_weight"]
BY_AGE = ["age", "maturity", *WEIGHTS]


class StockFiles:
    """Each file gets the reading options that make sense for it."""

    def __init__(self, files: Files, sheets: Mapping[str, Any]) -> None:
        for name in sheets:
            require_known(name, ["years", "biology", "lengths"], "file", "sheets")
        self.files, self.sheets = files, sheets
        self.titles = dict(files.options.get("columns", {}))
        self.notes: list[str] = []

    def _columns(self, role: str, names: list[str], **more: Any) -> pd.DataFrame:
        table = self.files.read(
            read_columns, names, file=f"{role}_file", shared=("encoding", "decimal", "hidden"),
            columns={name: self.titles[name] for name in names if name in self.titles},
            sheet=self.sheets.get(role), **more,
        )  # fmt: skip
        return table.set_index(names[0])

    def _counts(self, by: list[str], **more: Any) -> pd.DataFrame:
        elsewhere = {"source", *BY_YEAR, *BY_AGE, "length"} - set(by) | {"source"}
        titles = {
            name: title for name, title in self.titles.items() if name not in elsewhere
        }
        return self.files.read(read_counts, by, columns=titles, **more)

    def years(self, index_cv: float | None) -> dict[str, Any]:
        """Return the catch, the index and its CV."""
        table = self._columns("years", BY_YEAR, optional=BY_YEAR[2:])
        if table["index"].isna().all():
            raise InputError(
                "The years have no index. Name it with columns={'index': ...}."
            )
        if index_cv is None and table.index_cv.isna().all():
            raise InputError(
                "With no column 'index_cv' among the years, this needs index_cv."
            )
        return {
            "catch": table.catch,
            "index": table["index"],
            "index_cv": table.index_cv if index_cv is None else index_cv,
        }

    def biology(self) -> dict[str, Any]:
        """Return weight and maturity at age."""
        table = self._columns("biology", BY_AGE, optional=WEIGHTS, plus_group=True)
        weight: Any = table[WEIGHTS[1:]].set_axis(["female", "male"], axis=1)
        if weight.isna().all().any():
            if table.weight.isna().all():
                raise InputError(
                    "The biology needs the columns 'female_weight' and 'male_weight', or one "
                    "'weight'. Name them with columns={'female_weight': ..., 'male_weight': ...}."
                )
            weight = table.weight
            self.notes.append("Both sexes were given one weight at each age.")
        return {"weight": weight, "maturity": table.maturity}

    def ages(self, ages: "pd.Index[Any]", sources: Mapping[Any, Any]) -> dict[str, Any]:
        """Return each fleet's fish by year, sex and age, with the old ones in the last age."""
        source = str(self.titles.get("source", "source"))
        table = self._counts([source, "year", "age"])
        known = SOURCES | {
            str(name).casefold(): fleet for name, fleet in sources.items()
        }
        fleets = table[source].map(lambda name: known.get(str(name).casefold()))
        if len(unknown := table[source][~fleets.isin(["catch", "survey"])].unique()):
            raise InputError(
                f"The aged fish come from {checks.listing(map(repr, map(str, unknown)))}. Say if "
                f"each is catch or survey, with sources={{{str(unknown[0])!r}: ...}}."
            )
        for fleet, names in table[source].astype(str).groupby(fleets).unique().items():
            if len({name.casefold() for name in names}) > 1:
                self.notes.append(
                    f"The fish of {checks.listing(names)} were added up as the {fleet}'s."
                )
        if "catch" not in set(fleets):
            raise InputError("None of the aged fish is from the catch.")
        first, last = int(ages.min()), int(ages.max())
        seen = table[table[[*SEXES]].sum(axis=1) > 0]
        if (youngest := seen.age.min()) < first:
            raise InputError(
                f"There are aged fish of age {youngest:g}, but the biology starts at {first}. Add "
                f"those ages to it, or leave the fish out with where={{'age': {{'min': {first}}}}}."
            )
        if (oldest := table.attrs["plus_group"] or seen.age.max()) < last and (
            table.attrs["plus_group"]
            or seen.age.eq(oldest).sum() > seen.year.nunique() / 2
        ):
            raise InputError(
                f"The aged fish end at age {oldest:g}, but the biology runs to {last}. End it at "
                f"{oldest:g}, with the mean weights of all fish of that age and over."
            )
        if oldest > last:
            self.notes.append(
                f"Fish aged {last} to {oldest:g} were added up as a plus group."
            )
        seen = seen.assign(age=seen.age.clip(upper=last))
        found = {
            f"{fleet}_ages": _across(rows, "age", range(first, last + 1))
            for fleet, rows in seen.groupby(fleets)
        }
        return {"survey_ages": None} | found

    def lengths(self) -> pd.DataFrame:
        """Return the sexed and measured fish by year, sex and length."""
        shared = set(self.files.options) - {"where"}
        table = self._counts(
            ["year", "length"],
            file="lengths_file",
            shared=shared,
            sheet=self.sheets.get("lengths"),
        )
        table = table.round({"length": 6})
        next_class = round(
            table.length.min() + (table.attrs["width"] or 0), 6
        )  # to show the width
        return _across(table, "length", sorted({*table.length, next_class}))


def _across(rows: pd.DataFrame, kind: str, labels: Any) -> pd.DataFrame:
    """Lay counts out with (sex, age or length) across. A class with no row has no fish."""
    counts = (
        rows.groupby(["year", kind])[[*SEXES]]
        .sum()
        .rename(columns=SEXES)
        .unstack(fill_value=0)
    )
    classes = pd.MultiIndex.from_product(
        [[*SEXES.values()], labels], names=["sex", kind]
    )
    return pd.DataFrame(counts).reindex(columns=classes, fill_value=0)
