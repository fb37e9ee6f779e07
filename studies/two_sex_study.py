"""Fit rock sole, and repeat the sexing experiment many times: ``make two-sex-study``.

Given ``rock_sole`` or ``sexing``, it remeasures that table alone.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import sexratio as sr
from project import ROOT
from rock_sole import RockSole
from sexratio.book.simulated_stocks import BIGEYE, SWORDFISH, designs
from sexratio.foundations.cautions import quiet
from sexratio.methods.assessment.two_sex.assessment import assess
from sexratio.methods.assessment.two_sex.model import Model
from slow_two_sex import unsexed
from tqdm import tqdm

RESULTS = ROOT / "book" / "results"
STOCKS = {"bigeye": BIGEYE, "swordfish": SWORDFISH}
SEXED = [1, 3, 10, 30, 100, 300, 600]  # fish a year; 600 are aged
REPLICATES = 200


class AgencysSelection(Model):
    """Our model, with the agency's fishery selectivity for each year in place of our curves."""

    def __init__(self, inputs, sole):
        super().__init__(inputs)
        self.theirs = sole.at_age("sel_fishery")[["female", "male"]].to_numpy().reshape(-1, 2, 20)

    def in_each_year(self, selectivity):
        return np.broadcast_to(self.theirs, (len(selectivity), *self.theirs.shape))


def rock_sole():
    if not (reference := os.environ.get("SEXRATIO_REFERENCE")):
        sys.exit("SEXRATIO_REFERENCE must name the folder that holds peers/rock_sole.")
    sole = RockSole(Path(reference))
    given = sole.as_the_agency()

    def fit(**changes):
        return sr.two_sex_assessment(**given | changes)

    ours, free = fit(), fit(catchability=None)
    blind = {name: unsexed(given[name]) for name in ("catch_ages", "survey_ages")}
    mean = {name: unsexed(given[name]) / 2 for name in ("weight", "stock_weight")}
    worth = {fleet: 200 / ours.dispersion[f"{fleet} ages"] for fleet in ("catch", "survey")}
    fits = {
        "Ours, at their catchability": ours,
        "With their yearly selectivity": assess(AgencysSelection(ours._model.inputs, sole), 0.95),
        "Both fleets' ages trusted less": fit(sample_size=worth),
        "The catch's ages trusted less": fit(sample_size=worth | {"survey": 200}),
        "Catchability estimated": free,
        "Estimated, with their yearly selectivity": assess(
            AgencysSelection(free._model.inputs, sole), 0.95
        ),
        "Each sex's weights, one M": fit(**blind, m_difference=0),
        "Sexes pooled": fit(**blind, **mean, m_difference=0),
    }
    agency = {
        "fit": "The agency's",
        "m_difference": sole.scalars.M_male - sole.scalars.M_female,
        "spawning_biomass": sole.results.ssb_kt[2022],
        "catchability": sole.scalars.q,
    }
    rows = [agency]
    for name, each in fits.items():
        apart = (each.by_year.spawning_biomass / sole.results.ssb_kt - 1).abs()
        row = {"fit": name, "catchability": each.catchability.value, "cautions": len(each.cautions)}
        for quantity, end in product(
            ["m_difference", "spawning_biomass"], ["value", "lower", "upper"]
        ):
            row[f"{quantity}_{end}".removesuffix("_value")] = getattr(getattr(each, quantity), end)
        row |= {
            "median_gap": apart.median(),
            "worst_gap": apart.max(),
            "worst_year": apart.idxmax(),
        }
        row["catch_dispersion"] = each.dispersion["catch ages"]
        rows.append(
            row | ({"rho": sr.retrospective(each).rho} if each is ours or each is free else {})
        )
    return pd.DataFrame(rows)


def trial(name, replicate):
    """Assess one simulated history in every way."""
    history = STOCKS[name].history(np.random.default_rng([1, replicate]))
    ways = {(way, 0): given for way, given in list(designs(history, replicate).items())[:2]}
    for fish in SEXED:
        sampled = designs(history, replicate, measured=fish, sexed=fish / 600)
        ways |= {(way, fish): sampled[way] for way in ("Sex at length", "Sexed ages")}
        if name == "bigeye":
            constant = {"mortality": "constant", "lag": 0}
            ways["Sexed ages, wrong form", fish] = sampled["Sexed ages"] | constant
    for hidden in (0.5, 0.75) * (name == "bigeye"):
        hiding = replace(BIGEYE, rise=0, hidden=hidden).history(
            np.random.default_rng([1, replicate])
        )
        given = designs(hiding, replicate)["Sexed ages"]
        yield row(name, f"Sexed ages, {hidden:.0%} hidden", 600, hiding, given)
    for (way, fish), given in ways.items():
        yield row(name, way, fish, history, given)


def row(name, way, fish, history, given):
    try:
        fit = sr.two_sex_assessment(**given)
    except sr.InputError:  # the few sexed fish were all of one sex
        return name, way, fish, *[np.nan] * 4
    covers = fit.spawning_biomass.covers(history.spawning_biomass[-1])
    return (
        name,
        way,
        fish,
        *history.errors(fit).values(),
        float(covers),
        float(bool(fit.cautions)),
    )


def trials(job):
    with quiet():
        return list(trial(*job))


def sexing():
    jobs = list(product(STOCKS, range(REPLICATES)))
    with ProcessPoolExecutor() as pool:
        rows = [
            each for found in tqdm(pool.map(trials, jobs), "Histories", len(jobs)) for each in found
        ]
    keys = ["stock", "design", "sexed"]
    table = pd.DataFrame(rows, columns=[*keys, "biomass", "f", "covers", "cautioned"])
    table = table.assign(biomass_size=table.biomass.abs(), f_size=table.f.abs())
    return table.groupby(keys).agg(
        fits=("biomass", "count"), biomass_bias=("biomass", "median"), f_bias=("f", "median"),
        biomass_error=("biomass_size", "mean"), f_error=("f_size", "mean"),
        biomass_error_se=("biomass_size", "sem"), f_error_se=("f_size", "sem"),
        covers=("covers", "mean"), cautioned=("cautioned", "mean"),
    ).reset_index()  # fmt: skip


def main(names):
    for study in (rock_sole, sexing):
        if study.__name__ in names or not names:
            with quiet():
                table = study()
            path = RESULTS / f"{study.__name__}.csv"
            table.to_csv(path, index=False, float_format="%.4g", lineterminator="\n")
            print(table.to_string(index=False))


if __name__ == "__main__":
    main(sys.argv[1:])
