"""Turn a stock's files into the arguments of `two_sex_assessment`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...files.columns import read_columns
from ...files.counts import read_counts
from ...files.header import open_table
from ...files.roles import roles_in
from ...files.vocabulary import role_of, same
from ...foundations import checks
from ...foundations.cautions import warned
from ...foundations.errors import DataWarning, InputError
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

    def __init__(self, files: Files, sheets: Mapping[str, Any], sources: Mapping[Any, Any]) -> None:
        for name in sheets:
            require_known(name, ["years", "biology", "lengths"], "file", "sheets")
        self.files, self.sheets = files, sheets
        self.titles = dict(files.options.get("columns", {}))
        self.source = str(self.titles.get("source") or "source")
        self.sources = SOURCES | {str(name).casefold(): fleet for name, fleet in sources.items()}
        self.notes: list[str] = []

    def _columns(self, role: str, names: list[str], **more: Any) -> pd.DataFrame:
        table = self.files.read(
            read_columns, names, file=f"{role}_file", shared=("encoding", "decimal", "hidden"),
            columns={name: self.titles[name] for name in names if name in self.titles},
            sheet=self.sheets.get(role), **more,
        )  # fmt: skip
        return table.set_index(names[0])

    def _header(self, role: str) -> list[str]:
        """Return a file's titles."""
        sheet = self.files.options.get("sheet") if role == "data" else self.sheets.get(role)
        wanted = {"years": BY_YEAR, "data": ["year", "age"], "lengths": ["year", "length"]}[role]
        named = {name: self.titles.get(name, name) for name in wanted}

        def score(row: list[str]) -> int:
            return sum(
                any(same(t, title) or role_of(t) == name for t in row)
                for name, title in named.items()
            )

        encoding = self.files.options.get("encoding")
        return open_table(self.files.paths[f"{role}_file"], score, sheet, encoding).titles

    def _counts(self, by: list[str], **more: Any) -> pd.DataFrame:
        elsewhere = {*BY_YEAR, *BY_AGE, "length"} - set(by) | {"source"}
        titles = {name: title for name, title in self.titles.items() if name not in elsewhere}
        if "length" in by and titles.get("sex", "") is None:
            del titles["sex"]
        return self.files.read(read_counts, by, columns=titles, **more)

    def _fleets(self, table: pd.DataFrame) -> pd.Series[str]:
        """Say whether each row is from the catch or the survey."""
        names = table[self.source].astype(str)
        fleets = names.map(lambda name: self.sources.get(name.casefold()))
        if len(unknown := names[~fleets.isin(["catch", "survey"])].unique()):
            raise InputError(
                f"There are fish from {checks.listing(map(repr, unknown))}. Say if each is catch "
                f"or survey, with sources={{{unknown[0]!r}: ...}}."
            )
        for fleet, merged in names.groupby(fleets).unique().items():
            if len({name.casefold() for name in merged}) > 1:
                self.notes.append(
                    f"The fish of {checks.listing(merged)} were added up as the {fleet}'s."
                )
        return fleets

    def years(self, index_cv: float | None) -> dict[str, Any]:
        """Return the catch, the index and its CV."""
        table = self._columns("years", BY_YEAR, optional=BY_YEAR[2:], any_order=True)
        if any("discard" in title.casefold() for title in self._header("years")):
            warned(["The discards were left out. Move the dead ones into the catch."], DataWarning)
        if table["index"].isna().all():
            raise InputError("The years have no index. Name it with columns={'index': ...}.")
        if index_cv is None and table.index_cv.isna().all():
            raise InputError("With no column 'index_cv' among the years, this needs index_cv.")
        return {
            "catch": table.catch,
            "index": table["index"],
            "index_cv": table.index_cv if index_cv is None else index_cv,
        }

    def biology(self) -> dict[str, Any]:
        """Return weight and maturity at age."""
        table = self._columns("biology", BY_AGE, optional=WEIGHTS, plus_group=True)
        weight: Any = table[WEIGHTS[1:]].set_axis(["female", "male"], axis=1)
        if weight.isna().all(axis=None):
            if table.weight.isna().all():
                raise InputError(
                    "The biology needs the columns 'female_weight' and 'male_weight', or one "
                    "'weight'. Name them with columns={'female_weight': ..., 'male_weight': ...}."
                )
            weight = table.weight
            self.notes.append("Both sexes were given one weight at each age.")
        return {"weight": weight, "maturity": table.maturity}

    def ages(self, ages: pd.Index[Any]) -> dict[str, Any]:
        """Return each fleet's fish by year, sex and age, with the old ones in the last age."""
        header = self._header("data")
        if not any(same(title, self.source) for title in header):
            raise InputError(
                f"The aged fish need a column {self.source!r}, saying catch or survey. Add one, or "
                "name it with columns={'source': ...}."
            )
        if not {"sex", "females"} & {*roles_in(header, {}), *self.titles}:
            raise InputError(
                "The aged fish have no column for sex. Name it with columns={'sex': ...}, or pass "
                "columns={'sex': None} if none was sexed."
            )
        table = self._counts([self.source, "year", "age"])
        fleets = self._fleets(table)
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
            table.attrs["plus_group"] or seen.age.eq(oldest).sum() > seen.year.nunique() / 2
        ):
            raise InputError(
                f"The aged fish end at age {oldest:g}, but the biology runs to {last}. End it at "
                f"{oldest:g}, with the mean weights of all fish of that age and over."
            )
        if oldest > last:
            self.notes.append(f"Fish aged {last} to {oldest:g} were added up as a plus group.")
        seen = seen.assign(age=seen.age.clip(upper=last))
        found = {
            f"{fleet}_ages": _across(rows, "age", range(first, last + 1))
            for fleet, rows in seen.groupby(fleets)
        }
        return {"survey_ages": None} | found

    def lengths(self, fleet: str | None) -> dict[str, Any]:
        """Return one fleet's sexed and measured fish, by year, sex and length."""
        header, where = self._header("lengths"), self.files.options.get("where", {})

        def has_column(name: str) -> bool:
            return name in roles_in(header, {}) or any(
                same(t, self.titles.get(name) or name) for t in header
            )

        if unused := [name for name in where if name != "age" and not has_column(name)]:
            warned(
                [f"The lengths have no column {checks.listing(map(repr, unused))}, so where "
                 "does not filter them. Add it, or cut both files down to one stock."],
                DataWarning,
            )  # fmt: skip
        table = self._counts(
            [self.source] * has_column("source") + ["year", "length"], file="lengths_file",
            where={name: rule for name, rule in where.items() if has_column(name)},
            sheet=self.sheets.get("lengths"),
        )  # fmt: skip
        width, open_class = table.attrs["width"] or 0, table.attrs["open_length"]
        if has_column("source"):
            fleets = self._fleets(table)
            fleet = fleet or (fleets.iloc[0] if fleets.nunique() == 1 else None)
            if fleet not in set(fleets):
                raise InputError(
                    f"The lengths are from {' and '.join(fleets.unique())}. Give lengths_from."
                )
            table = table[fleets == fleet]
            self.notes.append(f"Only the {fleet}'s lengths were used.")
        if open_class is not None:
            table = table[table.length < open_class]
            self.notes.append(
                f"The open class from {open_class:g} cm was left out, as it is no one length."
            )
        table = table.round({"length": 6})
        classes = {*table.length, round(table.length.min() + width, 6)}  # the last shows the width
        return {
            "sex_at_length": _across(table, "length", sorted(classes)),
            "lengths_from": fleet or "catch",
        }


def _across(rows: pd.DataFrame, kind: str, labels: Any) -> pd.DataFrame:
    """Lay counts out with (sex, age or length) across. A class with no row has no fish."""
    counts = (
        rows.groupby(["year", kind])[[*SEXES]].sum().rename(columns=SEXES).unstack(fill_value=0)
    )
    classes = pd.MultiIndex.from_product([[*SEXES.values()], labels], names=["sex", kind])
    return pd.DataFrame(counts).reindex(columns=classes, fill_value=0)
