"""Real stocks with aged fish, and the one rule that turns each into a test."""

import os
import shutil
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pooch
import sexratio as sr
from sexratio.files.surveys import SURVEYS
from sexratio.foundations.cautions import quiet

ENOUGH = 950  # aged fish in a stock
FLATFISH = ("sole", "flounder", "halibut")
SEX = {"female": "F", "male": "M"}


def survey(name):
    """Fetch a survey, from the originals in the reference folder if there is one."""
    cache = Path(os.environ.get("SEXRATIO_CACHE") or pooch.os_cache("sexratio"))
    cache.mkdir(parents=True, exist_ok=True)
    if reference := os.environ.get("SEXRATIO_REFERENCE"):
        for file in SURVEYS[name].files:
            shutil.copyfile(Path(reference, "originals", file), cache / file)
    return sr.fetch_survey(name, cache=cache)


def aged(fish):
    fish = fish[fish.sex.isin(["F", "M"])].dropna(subset=["length_cm", "age", "region"])
    return fish[fish.subsample_method.isin([1, 19])] if "subsample_method" in fish else fish


def stocks(fish, fewest=ENOUGH, most=np.inf):
    groups = fish.groupby(["species", "region"])
    return [Case(*name, rows, rows) for name, rows in groups if fewest <= len(rows) < most]


def fitted_curve(fish):
    with quiet():  # a curve with no asymptote still gives lengths at the ages sampled
        return sr.fit_von_bertalanffy(fish.age, fish.length_cm).curves["all"]


@dataclass(frozen=True, eq=False)
class Case:
    """One sex's ages are hidden. A method gets `counts`, `curve`, `m` and `age`."""

    species: str
    region: str
    aged: pd.DataFrame
    sexed: pd.DataFrame
    known: str = "female"
    percentile: int | None = None  # of the known sex's ages, in place of the hidden sex's 85th
    borrowed: sr.VonBertalanffy | None = None  # in place of the known sex's own curve

    @cached_property
    def shown(self):
        return self.aged[self.aged.sex == SEX[self.known]]

    @cached_property
    def hidden(self):
        return self.aged[self.aged.sex != SEX[self.known]]

    @cached_property
    def age(self):
        ages = self.shown.age if self.percentile else self.hidden.age
        return float(np.ceil(ages.quantile((self.percentile or 85) / 100)))

    @cached_property
    def own_curve(self):
        return fitted_curve(self.shown)

    @property
    def curve(self):
        return self.borrowed or self.own_curve

    @cached_property
    def truth(self):
        return float(fitted_curve(self.hidden).length(self.age))

    @cached_property
    def m(self):
        return 5.4 / self.shown.age.max()

    @cached_property
    def counts(self):
        table = pd.crosstab(np.floor(self.sexed.length_cm), self.sexed.sex)
        return pd.DataFrame({"females": table.F, "males": table.M})

    @property
    def known_length(self):
        return float(self.curve.length(self.age))

    @property
    def true_ratio(self):
        return self.truth / float(self.own_curve.length(self.age))

    @property
    def is_flatfish(self):
        return any(word in self.species for word in FLATFISH)

    @cached_property
    def top(self):
        return self.shown.length_cm.quantile(0.99)

    def model_sample(self):
        """The arguments of a model fit: fish over 0.3 of the top length, and F = 0.3 M."""
        rows = self.counts.loc[0.3 * self.top :]
        return dict(length=rows.index, **rows, width=1, f=0.3 * self.m)

    def stock(self, *, m=1.0, maturity=1.0, cv=0.1):
        """Females mature at 0.62 of the top length, or of Linf, and males at 0.8 of that."""
        female = maturity * 0.62 * min(self.top, self.curve.linf)
        return sr.species(
            **vars(self.curve), m=m * self.m, cv=cv,
            length_at_maturity={"female": female, "male": 0.8 * female},
        )  # fmt: skip

    def papers_stock(self, scaled=False):
        """The same, growing in the paper's jumps: on hake's grid, or on that scaled to suit."""
        stock, hake = self.stock(), sr.HAKE
        size = self.curve.linf / hake.immature.linf if scaled else 1
        pace = hake.immature.k / self.curve.k if scaled else 1
        return replace(
            stock, cv=None, class_width=size, max_length=300 * size, max_jump=hake.max_jump,
            beta=hake.beta, time_step=pace * hake.time_step, recruit_age=pace * hake.recruit_age,
            recruit_sd=size * hake.recruit_sd, recruit_max_length=size * hake.recruit_max_length,
        )  # fmt: skip

    def variants(self):
        """Each sex hidden in turn, at the reference age and three others."""
        return [replace(self, known=k, percentile=p) for k in SEX for p in (None, 50, 75, 95)]

    def hauls_apart(self):
        """Age the fish of every other haul, and only sex the rest."""
        odd = self.aged.haul.rank(method="dense") % 2 == 1
        return replace(self, aged=self.aged[odd], sexed=self.aged[~odd])

    def years_apart(self):
        """The earlier and the later half of the years, each with the other half's curve."""
        is_early = self.aged.year <= np.median(self.aged.year.unique())
        halves = self.aged[is_early], self.aged[~is_early]
        early, late = (replace(self, aged=fish, sexed=fish) for fish in halves)
        return [replace(early, borrowed=late.curve), replace(late, borrowed=early.curve)]

    def elsewhere(self, stocks):
        """The same species in the other regions."""
        return [each for each in stocks if each.species == self.species and each is not self]

    def stratified(self):
        """Keep at most a fixed number of fish in each cm, as an otolith sample does."""
        fish = self.aged.sample(frac=1, random_state=1)
        by_class = fish.groupby(np.floor(fish.length_cm))
        return replace(self, sexed=by_class.head(int(max(by_class.size().median(), 10))))
