"""How often `compare_explanations` errs on fish from another model: ``make rival-causes``."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import aged_stocks
import numpy as np
import other_models
import pandas as pd
import sexratio as sr
from real_stocks import hush, store
from tqdm import tqdm

FISH = 5000


def judged(design, truth, counts, stock, f):
    for flexible in (False, True):
        result = sr.compare_explanations(
            counts.index, **counts, width=1, stock=stock, f=f, sex="male", flexible=flexible
        )
        outcome = "right" if result.verdict == truth else "undecided"
        outcome = outcome if truth in result.contenders else "wrong"
        yield dict(
            design=design, flexible=flexible, outcome=outcome,
            unflagged=outcome == "wrong" and not result.cautions,
        )  # fmt: skip


def from_curves(case, seed):
    """Simulate fish with a real stock's two curves. Males are assumed to mature too early."""
    female, male = case.curve, aged_stocks.fitted_curve(case.hidden)
    top, rng = min(case.top, female.linf), np.random.default_rng(seed)
    alike, own = (
        partial(other_models.lengths, curve.linf, curve.k, 1.15 * case.m, onset=0.7 * top)
        for curve in (female, male)
    )
    designs = {
        "No difference": ("none", alike(), rng),
        "Growth, exact counts": ("growth", own(), None),
        "Growth": ("growth", own(), rng),
        "Mortality": ("mortality", alike(extra_m=case.m), rng),
        "Availability": ("availability", alike(avoidance=5 / top), rng),
        "Growth and mortality": ("growth + mortality", own(extra_m=case.m), rng),
    }
    rows = []
    for design, (truth, males, noise) in designs.items():
        counts = other_models.sample(alike(), males, FISH, 0.3 * top, noise).loc[: 1.9 * top]
        rows += judged(design, truth, counts, case.stock(), 0.3 * case.m)
    return rows


def late_mortality(seed):
    truth = sr.HAKE.changed({"male.m": 1.2, "male.length_at_maturity": 45})
    share = sr.equilibrium(truth, f=0.5).by_length.proportion_female.loc[20:79]
    females = np.random.default_rng(seed).binomial(50, share)
    counts = pd.DataFrame({"females": females, "males": 50 - females}, share.index)
    return list(judged("Hake, mortality from 45 cm", "mortality", counts, sr.HAKE, 0.5))


def main():
    stocks = aged_stocks.stocks(aged_stocks.aged(aged_stocks.survey("alaska_groundfish")))
    with ProcessPoolExecutor(initializer=hush) as pool:
        batches = [
            *tqdm(pool.map(from_curves, stocks, range(len(stocks))), "Curves", len(stocks)),
            *tqdm(pool.map(late_mortality, range(40)), "Hake", 40),
        ]
    rows = pd.DataFrame(sum(batches, []))
    rows = rows.assign(**{name: rows.outcome == name for name in ("right", "undecided", "wrong")})
    counts = rows.groupby(["design", "flexible"], sort=False)
    table = counts[["right", "undecided", "wrong", "unflagged"]].sum().reset_index()
    print(store("rival_causes", table).to_string(index=False))


if __name__ == "__main__":
    main()
