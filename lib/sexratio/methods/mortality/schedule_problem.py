"""The observations that the mortality schedule is fitted to, and their residuals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...foundations import checks, fitting
from ...foundations.checks import Floats
from ...foundations.errors import InputError, NotEstimable
from .mortality_schedule import Schedule

SMALLEST = 1e-4  # M per time step
LARGEST = 5.0
BOUNDS = {
    "m1": (SMALLEST, LARGEST),
    "m2": (SMALLEST, LARGEST),
    "difference": (-LARGEST, LARGEST),
    "start": (1e-3, 1 - 1e-3),
}


@dataclass(frozen=True)
class ScheduleProblem:
    """Observations by age. `fish` is None for least squares."""

    schedule: Schedule
    share: Floats
    fish: Floats | None
    observed_m: Floats
    sd_log_m: Floats
    start: float
    dispersion: float = 1.0
    f: float = 0.0

    @property
    def unknowns(self) -> list[str]:
        """The parameters that these observations can fix."""
        names = ["m1", "m2"] if np.isfinite(self.observed_m).any() else ["difference"]
        return names if self.fish is None else [*names, "start"]

    def scores(self, fit: fitting.Fit) -> dict[str, float]:
        """Split a fit's score between the sex ratios and the tagging."""
        males, m = (float(r @ r) for r in np.split(fit.residuals, [np.isfinite(self.share).sum()]))
        return {"score_males": males, "score_m": m, "score": fit.sse}

    def unpack(self, names: list[str], x: Floats) -> tuple[float, float, float]:
        """Return M1, M2 and the first proportion male, from whichever are being fitted."""
        values = dict(zip(names, x.tolist(), strict=True))
        m1 = values.get("m1", 2 * LARGEST)  # without tagging, any M1 gives the same ratios
        m2 = values["m2"] if "m2" in values else max(m1 + values["difference"], SMALLEST)
        return m1, m2, values.get("start", self.start)

    def solve(self, names: list[str]) -> fitting.Fit:
        """Fit the named parameters. The sex ratios' residuals come first."""
        sexed = np.isfinite(self.share)
        tagged = np.isfinite(self.observed_m)

        def residuals(x: Floats) -> Floats:
            share, combined = self.schedule.predict(*self.unpack(names, x), self.f)
            tagging = (np.log(self.observed_m / combined) / self.sd_log_m)[tagged]
            if self.fish is None:
                return np.append((self.share - share)[sexed], tagging)
            males = (self.fish * self.share)[sexed]
            p = share[sexed].clip(1e-12, 1 - 1e-12)
            counts = fitting.binomial_residuals(males, self.fish[sexed] - males, p)
            return np.append(counts / self.dispersion**0.5, tagging)

        m1 = np.median((self.observed_m / self.schedule.decline)[tagged]) if tagged.any() else 0
        gap = 1 / self.schedule.costly.sum()  # bends the ratio without saturating it
        guess = {"m1": m1, "m2": m1 + gap, "difference": gap, "start": self.start}
        low, high = np.array([BOUNDS[name] for name in names]).T
        return fitting.minimise(residuals, [np.array([guess[n] for n in names])], low, high)


def schedule_problem(
    schedule: Schedule,
    proportion_male: ArrayLike,
    observed_m: ArrayLike | None,
    method: str,
    sample_size: ArrayLike | None,
    sd_log_m: ArrayLike | None,
    f: float | None = None,
) -> ScheduleProblem:
    """Check the arguments of `fit_mortality_schedule`, and that they can fix M2."""
    checks.choice("method", method, ("least-squares", "likelihood"))
    ages = len(schedule.age)
    share = checks.vector("proportion_male", proportion_male, low=0, high=1, gaps=True)
    given = np.full(ages, np.nan) if observed_m is None else observed_m
    tagging = checks.vector("observed_m", given, positive=True, gaps=True)
    checks.same_length(age=schedule.age, proportion_male=share, observed_m=tagging)
    tagged = np.isfinite(tagging)
    fish = None
    sd = np.ones(ages)
    if method == "likelihood":
        if sample_size is None or (sd_log_m is None and tagged.any()):
            raise InputError("The likelihood needs sample_size and, with tagging, sd_log_m.")
        fish = checks.each("sample_size", sample_size, ages, "age", low=0)
        share[fish == 0] = np.nan
        if tagged.any():
            sd = checks.each("sd_log_m", sd_log_m, ages, "age", positive=True, gaps=True)
            checks.array("sd_log_m, where M was observed,", sd[tagged])
    elif sample_size is not None or sd_log_m is not None:
        raise InputError("sample_size and sd_log_m need method='likelihood'.")
    if not tagged.any() or (f is None and fish is not None):
        share[-1] = np.nan
    sexed = np.isfinite(share)
    if sexed.sum() < 3:
        raise NotEstimable("The proportion male is needed at three ages or more.")
    # The steps that a female has spent at M2 by each age. A plus group's own step counts too.
    exposure = schedule.costly.cumsum()
    exposure[:-1] -= schedule.costly[:-1]
    exposure = exposure[sexed]
    if np.ptp(exposure) < 1e-6:
        raise NotEstimable(
            "No females pass maturity, the lag and the break age between the ages that were "
            "sexed, so the data say nothing of M2."
        )
    start = float(share[sexed][0])
    if fish is None and not (0 < start < 1 and exposure[0] < 0.05 * exposure[-1]):
        raise NotEstimable(
            "Least squares starts from the youngest observed proportion male, which must "
            "have both sexes and come before females' mortality rises. Use the likelihood."
        )
    fishing = checks.number("f", f or 0, low=0)
    return ScheduleProblem(
        schedule=schedule,
        share=share,
        fish=fish,
        observed_m=tagging,
        sd_log_m=sd,
        start=start,
        f=fishing,
    )
