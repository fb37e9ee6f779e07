"""Fit the mortality schedule to classes that mix ages: lengths, or whole years."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, log_ndtr, logit, softmax

from ...foundations import arguments, checks, fitting, limits
from ...foundations.cautions import warned
from ...foundations.checks import Floats
from ...foundations.errors import InputError, NotEstimable
from ...foundations.growth import GrowthCurve
from .mortality_schedule import Schedule
from .schedule_fit import ScheduleFit, search_cautions
from .schedule_problem import BOUNDS, SMALLEST

# Total mortality and the spread of length are never known. These are SDs of their logs.
DOUBT = np.log([2, 1.5]) / 1.96
OTHER_LAGS = (-4, -2, 2, 4)
CLEARLY = 6  # a fall in deviance that chance gives about once in a hundred


@dataclass(frozen=True)
class Classes:
    """Counts by sex in classes, and what is known of the ages in each."""

    edges: Floats  # lower and upper, down the first axis
    females: Floats
    males: Floats
    schedule: Schedule
    mean_length: Floats | None
    cv: float
    f: Floats
    m1: float
    observed_m: Floats
    sd_log_m: Floats
    dispersion: float = 1.0

    def log_key(self, stretch: float) -> Floats:
        """Return the log chance that a fish of each age (across) is in each class."""
        if self.mean_length is None:
            lower, upper = self.edges[..., None] - 1e-9
            inside = (lower <= self.schedule.age) & (self.schedule.age < upper)
            return np.where(inside, 0, -np.inf)
        z = (self.edges[..., None] / self.mean_length - 1) / (self.cv * stretch)
        # Work in the nearer tail, so that a class far from every age keeps its precision.
        near, far = log_ndtr(np.where(z[0] > 0, -z, z[::-1]))
        return np.asarray(near + np.log(-np.expm1(far - near)))

    def predict(self, difference: float, m1: float, rest: Floats) -> tuple[Floats, Floats]:
        """Return the proportion male in each class, and the combined M at each age."""
        start, (harsher, stretch) = rest[0], np.exp(rest[1:] * DOUBT)
        male, female = self.schedule.rates(m1, m1 + difference)
        z = harsher * (male + self.f) + np.array([0 * male, female - male])
        alive = np.log([[start], [1 - start]]) + z - z.cumsum(axis=1)
        found = softmax(alive[:, None] + self.log_key(stretch), axis=(0, 2))
        share = softmax(alive, axis=0)[0]
        return found[0].sum(axis=1), share * male + (1 - share) * female

    def unpack(self, x: Floats, name: str) -> tuple[float, float, Floats]:
        """Read parameters that start with `name`, then M1 if there are tags, then the rest."""
        m1 = x[1] if len(x) == 5 else self.m1
        return x[0] - m1 * (name == "m2"), m1, x[-3:]

    def solve(self, name: str = "difference") -> fitting.Fit:
        """Fit. The residuals are the counts', the tags', and then the two doubts'."""
        tagged = np.isfinite(self.observed_m)

        def residuals(x: Floats) -> Floats:
            share, combined = self.predict(*self.unpack(x, name))
            p, m = share.clip(1e-12, 1 - 1e-12), combined.clip(SMALLEST)
            counts = fitting.binomial_residuals(self.males, self.females, p)
            tags = (np.log(self.observed_m / m) / self.sd_log_m)[tagged]
            return np.concatenate([counts / self.dispersion**0.5, tags, x[-2:]])

        guess = {name: self.m1 * (1 + (name == "m2")), "m1": self.m1, "start": 0.5}
        if not tagged.any():
            del guess["m1"]
        low, high = np.array([*(BOUNDS[each] for each in guess), (-6, 6), (-6, 6)]).T
        return fitting.minimise(residuals, [np.array([*guess.values(), 0, 0])], low, high)


@arguments.paired("females", "males", along="classes")
@arguments.paired("maturity", "f", "observed_m", "sd_log_m", along="age")
@arguments.counts("females", "males")
def fit_schedule_to_classes(
    classes: ArrayLike,
    *,
    females: ArrayLike,
    males: ArrayLike,
    width: float,
    age: ArrayLike,
    maturity: ArrayLike,
    lag: int,
    break_age: float,
    m1: float,
    f: ArrayLike,
    growth: GrowthCurve | None = None,
    cv: float | None = None,
    observed_m: ArrayLike | None = None,
    sd_log_m: ArrayLike | None = None,
    level: float = 0.95,
) -> ScheduleFit:
    """Estimate M2 - M1 of `mortality_schedule` from counts by length, or by groups of ages.

    A class holds several ages, in proportion to how many fish live to each and how many of
    those are in the class. Its sex ratio is their mixture. Assumes a steady state, and sexes
    that grow, are fished and are sampled alike. The profile intervals allow total mortality
    to be wrong by a factor of 2, and `cv` by 1.5. They take growth and maturity as known.

    Parameters
    ----------
    classes : array_like
        Lower edges: lengths if `growth` is given, or else ages in time steps. None is open-ended.
    females, males : array_like
        Fish sexed in each class.
    width : float
        Of every class: 4 for whole years, if the time step is a quarter.
    age, maturity, lag, break_age
        As in `mortality_schedule`. Older fish keep the last age's maturity and `f`.
    m1 : float
        Assumed M1 per time step, which weights the ages. Tagging estimates replace it.
    f : array_like
        Assumed fishing mortality per time step: one value, or one for each age.
    growth : GrowthCurve, optional
        Mean length at ages in time steps.
    cv : float, optional
        With `growth`: the SD of length at age, over its mean. Lengths are normal.
    observed_m, sd_log_m, level
        As in `fit_mortality_schedule`.

    Returns
    -------
    ScheduleFit

    Warns
    -----
    FitWarning
        If the search fails, the fit is poor, or a nearby lag fits clearly better.
    """
    lower, x, y = checks.counts_by_sex("classes", classes, females, males)
    lower, x, y = (each[x + y > 0] for each in (lower, x, y))
    ages, level = Schedule(age, maturity, lag, break_age).age, checks.level(level)
    if (growth is None) != (cv is None):
        raise InputError("Give growth and cv for lengths, or neither for ages.")
    if len(lower) < 4:
        raise NotEstimable("Fish are needed in four classes or more.")

    def lifelong(name: str, values: ArrayLike | None, **rules: Any) -> Floats:
        """Carry a value at age on to three times the ages, in place of a plus group."""
        known = checks.each(name, np.nan if values is None else values, len(ages), "age", **rules)
        return np.append(known, [np.nan if "gaps" in rules else known[-1]] * 2 * len(ages))

    life = ages[0] + np.arange(3 * len(ages))
    limits.within("classes times ages", len(lower) * len(life))
    shape = partial(Schedule, life, lifelong("maturity", maturity), break_age=break_age)
    problem = Classes(
        edges=np.array([lower, lower + checks.number("width", width, positive=True)]),
        females=x,
        males=y,
        schedule=shape(lag),
        mean_length=None
        if growth is None
        else checks.array("length at age", growth.length(life), positive=True),
        cv=0 if cv is None else checks.number("cv", cv, low=0.01, high=0.4),
        f=lifelong("f", f, low=0),
        m1=checks.number("m1", m1, positive=True),
        observed_m=lifelong("observed_m", observed_m, positive=True, gaps=True),
        sd_log_m=lifelong("sd_log_m", sd_log_m, positive=True, gaps=True),
    )
    if (np.isfinite(problem.observed_m) & np.isnan(problem.sd_log_m)).any():
        raise InputError("sd_log_m is needed at each age that has an observed_m.")
    _require_signal(problem)
    rivals = {lag + step: shape(lag + step) for step in OTHER_LAGS if lag + step >= 0}
    return _estimates(problem, level, rivals, np.asarray(age))


def _require_signal(problem: Classes) -> None:
    # Six SDs from every age's mean length, or outside the ages.
    if (strays := problem.log_key(1).max(axis=1) < -21).any():
        raise InputError(
            f"No age reaches the classes {checks.listing(problem.edges[0, strays].tolist())}. "
            "Check their unit, and growth and cv or the ages."
        )
    share, _ = problem.predict(problem.m1, problem.m1, np.array([0.5, 0, 0]))
    if np.ptp(share) < 0.01:
        raise NotEstimable(
            "Hardly any females in these classes are past maturity and the lag, so the data say "
            "nothing of M2. Check the unit of the classes."
        )


def _estimates(
    problem: Classes, level: float, rivals: dict[int, Schedule], age: Floats
) -> ScheduleFit:
    first = problem.solve()
    share, _ = problem.predict(*problem.unpack(first.x, "difference"))
    dispersion, df = fitting.binomial_dispersion(problem.males, problem.females, share, 2)
    problem = replace(problem, dispersion=max(dispersion, 1))
    fit, spread = problem.solve(), (level, min(dispersion, 1), df)
    difference, m1, (start, *_) = problem.unpack(fit.x, "difference")
    male, female = np.array(problem.schedule.rates(m1, m1 + difference))[:, : len(age)]
    p = expit(logit(start) + np.append(0, (female - male).cumsum()[:-1]))
    by_age = pd.DataFrame({"proportion_male": p}, pd.Index(age, name="age"))
    if tagged := np.isfinite(problem.observed_m).any():
        by_age = by_age.assign(m_male=male, m_female=female, m_combined=p * male + (1 - p) * female)

    doubts = []
    others = {lag: replace(problem, schedule=each).solve() for lag, each in rivals.items()}
    better = min(others, key=lambda lag: others[lag].sse)
    if others[better].sse < fit.sse - CLEARLY:
        doubts.append(
            f"A lag of {better:g} fits clearly better, and gives M2 - M1 = "
            f"{others[better].x[0]:.3g}, both in the model's time steps. Check lag, maturity and "
            "growth."
        )
    if dispersion > 2 and df >= 5:
        doubts.append(
            f"The fit is poor (dispersion {dispersion:.1f}). Unless the fish came in schools, "
            "check maturity, growth and the unit of the classes."
        )
    counts, tags = np.split(first.residuals[:-2], [len(share)])
    return ScheduleFit(
        m1=fit.profile(1, *spread) if tagged else None,
        m2=problem.solve("m2").profile(0, *spread) if tagged else None,
        difference=fit.profile(0, *spread),
        score=first.sse,
        score_males=float(counts @ counts),
        score_m=float(tags @ tags),
        dispersion=dispersion,
        by_age=by_age,
        by_class=pd.Series(
            problem.predict(*problem.unpack(fit.x, "difference"))[0], problem.edges[0]
        ),
        notes=("Each class is a mixture of ages. Growth and maturity are taken as known.",),
        cautions=search_cautions(fit) + warned(doubts),
    )
