"""The coverage study's trials for estimated harvests, groups, more classes and seasons."""

import numpy as np
import pandas as pd
import sexratio as sr

HERD = pd.Series({"does": 600, "bucks": 400, "fawns": 500})
KILL = pd.Series({"does": 60, "bucks": 240, "fawns": 400})


def estimated(rng, truth, cv, shared=False):
    """A lognormal estimate of the harvest, which is not the normal error that is fitted."""
    return truth * rng.lognormal(-(cv**2) / 2, cv, 1 if shared else len(truth))


def pheasants(rng, n, allowed=True):
    birds, shot = np.array([12_435, 9326]), np.array([500, 8000])
    before, after = (rng.binomial(n, x / (x + y)) for x, y in (birds, birds - shot))
    hens, cocks = estimated(rng, shot, 0.1)
    fit = sr.change_in_ratio(
        x_before=before, n_before=n, x_after=after, n_after=n, removed_x=hens, removed_y=cocks,
        se_removed_x=0.1 * hens * allowed, se_removed_y=0.1 * cocks * allowed,
    )  # fmt: skip
    return {
        "abundance": (fit.abundance_before, birds.sum()),
        "rate on hens": (fit.exploitation_rate_x, shot[0] / birds[0]),
    }


def transects(rng, herd, count):
    """Counts along transects of unequal length. Each group is of one class, and averages 3."""
    met = rng.poisson(np.outer(rng.gamma(4, 1 / 4, count), herd / 100))
    return pd.DataFrame(met + rng.negative_binomial(met + 1e-9, 1 / 3), columns=herd.index)


def two_surveys(rng, classes, count):
    rows = pd.concat(
        [transects(rng, each[classes], count) for each in (HERD, HERD - KILL)], keys=[1, 2]
    )
    survey = rows.index.get_level_values(0)
    return rows.groupby(survey).sum(), sr.estimate_dispersion(rows, survey=survey)


def groups(rng, count, allowed=True):
    seen, dispersion = two_surveys(rng, ["does", "fawns"], count)
    (x_before, x_after), (n_before, n_after) = seen.does, seen.sum(axis=1)
    fit = sr.change_in_ratio(
        x_before=x_before, n_before=n_before, x_after=x_after, n_after=n_after,
        removed_x=KILL.does, removed_y=KILL.fawns, dispersion=dispersion if allowed else 1,
    )  # fmt: skip
    return {"abundance": (fit.abundance_before, HERD.does + HERD.fawns)}


def herd_in_groups(rng, count):
    seen, dispersion = two_surveys(rng, HERD.index, count)
    fit = sr.multiclass_change_in_ratio(seen=seen, removed=KILL, dispersion=dispersion)
    return {"total": (fit.total_before, HERD.sum())}


def surveyed(rng, n, visible):
    return pd.DataFrame(
        [rng.multinomial(n, each / each.sum()) for each in visible], columns=visible[0].index
    )


def herd(rng, n, fawns=1.0, equal=None, cv=0.0, shared=False):
    seen = surveyed(rng, n, [each * [1, 1, fawns] for each in (HERD, HERD - KILL)])
    removed = estimated(rng, KILL, cv, shared)
    fit = sr.multiclass_change_in_ratio(
        seen=seen, removed=removed, se_removed=cv * removed, equal_sightability=equal
    )
    found = {"total": (fit.total_before, HERD.sum())}
    if equal:
        return found | {"sightability": (fit.sightability["fawns"], fawns)}
    return found | {"rate on bucks": (fit.exploitation_rate["bucks"], 0.6)}


def two_stages(rng, n, wary=1.0):
    """Bucks are 0.6 as visible as does at first, and `wary` times that once they are hunted."""
    deer = HERD[["does", "bucks"]]
    removed = pd.DataFrame({"does": [0, 300], "bucks": [240, 0]})
    left = [(deer - gone) * [1, 0.6 * wary] for _, gone in removed.cumsum().iterrows()]
    fit = sr.multiclass_change_in_ratio(
        seen=surveyed(rng, n, [deer * [1, 0.6], *left]), removed=removed, equal_sightability=[]
    )
    return {
        "total": (fit.total_before, deer.sum()),
        "bucks": (fit.abundance_before["bucks"], deer.bucks),
    }


def season(rng, days, sd=0.0, drift=1.0):
    """A fleet takes 70% of the legal lobsters. A few of its traps are sampled each day."""
    effort = rng.lognormal(0, 0.3, days)
    left = 0.3 ** (np.append(0, effort[:-1].cumsum()) / effort[:-1].sum())
    catchable = rng.lognormal(0, sd, days) * drift ** np.linspace(0, 1, days)
    legal, short = rng.poisson([60 * effort * left * catchable, 30 * effort])
    fit = sr.season_exploitation(exploited=legal, reference=short)
    return {"rate": (fit.exploitation_rate, 0.7)}


def winter(rng, n, found=1.0):
    """A fifth as many carcasses are aged as live animals in each survey."""
    deer, survival = np.array([0.45, 0.55]), np.array([0.5, 0.9])
    before, after, dead = (
        young / (young + adults)
        for young, adults in (deer, deer * survival, deer * (1 - survival) * [found, 1])
    )
    fit = sr.survival_from_age_ratios(
        young_before=rng.binomial(n, before), n_before=n, young_after=rng.binomial(n, after),
        n_after=n, young_dead=rng.binomial(n // 5, dead), n_dead=n // 5,
    )  # fmt: skip
    return {"young": (fit.survival_young, 0.5), "adults": (fit.survival_adults, 0.9)}
