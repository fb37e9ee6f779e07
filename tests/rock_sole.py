"""NOAA's 2022 assessment of northern rock sole, from the reference folder."""

import pandas as pd

SEXES = {"F": "female", "M": "male"}


class RockSole:
    """Its inputs and results, with years down and (sex, age) across."""

    def __init__(self, reference):
        self.folder = reference / "peers" / "rock_sole"
        self.by_year, self.results = (
            self.read(name).set_index("year") for name in ("in_by_year", "out_by_year")
        )
        self.scalars = self.read("scalars").set_index("name").value

    def read(self, name):
        return pd.read_csv(self.folder / f"{name}.csv")

    def at_age(self, column, name="in_at_age"):
        table = self.read(name).replace({"sex": SEXES})
        return table.pivot(index="year", columns=["sex", "age"], values=column)

    def ages(self, fleet, name="in_age_comps"):
        table = self.read(name).set_index(["fleet", "year"]).loc[fleet].drop(columns="n")
        classes = [(SEXES[title[0]], int(title[1:])) for title in table]
        return table.set_axis(pd.MultiIndex.from_tuples(classes), axis=1)

    def arguments(self):
        """The least that a user would give: one set of weights, and no timings."""
        return dict(
            catch=self.by_year.catch_kt,
            index=self.by_year.survey_kt,
            index_cv=self.by_year.survey_se / self.by_year.survey_kt,
            catch_ages=self.ages("fishery"),
            survey_ages=self.ages("survey"),
            sample_size=200,
            weight=self.at_age("weight_stock_kg"),
            maturity=self.at_age("female_maturity")["female"].iloc[0],
            m_female=self.scalars.M_female,
        )

    def as_the_agency(self):
        return self.arguments() | dict(
            weight=self.at_age("weight_catch_kg"),
            stock_weight=self.at_age("weight_stock_kg"),
            spawning_time=1 / 12,
            catchability=self.scalars.q,
        )
