"""A sample and a stock joined into residuals, for any choice of unknowns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...foundations import checks, fitting
from ...foundations.checks import Floats
from ...foundations.errors import InputError, NotEstimable
from .length_model import LengthModel, share_female
from .length_sample import Classes
from .length_stock import SEXES, LengthStock
from .quantile_matching import SPREAD

Bounds = Mapping[str, tuple[float, float]]


class GrowthProblem:
    """One sample and one stock, to which any set of parameters can be fitted."""

    def __init__(
        self, sample: Classes, stock: LengthStock, f: float, missexed: float, bounds: Bounds | None
    ) -> None:
        sample.require_both_sexes()
        self.sample, self.stock, self.f = sample, stock, checks.number("f", f, low=0)
        self.missexed = checks.number("missexed", missexed, low=0, high=0.49)
        self._model = lru_cache(maxsize=4)(self._new_model)
        self.bounds = _default_bounds(stock, self.f)
        for name, given in (bounds or {}).items():
            checks.choice("A name in bounds", name, self.bounds)
            limits = checks.vector(f"bounds[{name!r}]", given, low=0)
            if len(limits) != 2 or limits[0] >= limits[1]:
                raise InputError(f"bounds[{name!r}] must be a lower and a higher value.")
            for limit in limits:
                self.stock_at([name], limit[None])  # raises if the stock could not take it
            self.bounds[name] = (limits[0], limits[1])

    def _new_model(self, f: float, cv: float | None) -> LengthModel:
        stock = self.stock if cv == self.stock.cv else replace(self.stock, cv=cv)
        return LengthModel(stock, f)

    def stock_at(self, names: Sequence[str], values: Floats) -> LengthStock:
        """Return the stock with these values in it. F is no part of a stock."""
        named = zip(names, values.tolist(), strict=True)
        return self.stock.changed({name: value for name, value in named if name != "f"})

    def proportion(self, names: Sequence[str], values: Floats) -> Floats:
        """Return the share of each class that would be recorded as female."""
        changes: dict[str, dict[str, float]] = {part: {} for part in ("", *SEXES)}
        for name, value in zip(names, values, strict=True):
            part, _, key = name.rpartition(".")
            changes[part][key] = value
        shared, odds = changes[""], self.stock.ratio_at_recruitment
        model = self._model(shared.get("f", self.f), shared.get("cv", self.stock.cv))
        females, males = (
            self.sample.pooled(
                model.sampled(sex, replace(getattr(self.stock, sex), **changes[sex])), model.edges
            )
            for sex in SEXES
        )
        females *= shared.get("ratio_at_recruitment", odds) / odds
        if not (females + males > 1e-250).any():
            raise NotEstimable("The model has no fish at any of the sampled lengths.")
        return self.missexed + (1 - 2 * self.missexed) * share_female(females, males)

    def solve(
        self,
        names: Sequence[str],
        starts: int,
        likelihood: bool = True,
        first: Mapping[str, float] | None = None,
    ) -> fitting.Fit:
        """Fit the named parameters, from `first` or the stock's values, and from others."""
        for name in names:
            checks.choice("A name in estimate", name, self.bounds)
        if len(set(names)) < len(names):
            raise InputError("estimate names a parameter twice.")
        females, males = self.sample.females, self.sample.males
        if len(females) <= len(names):
            raise NotEstimable(f"{len(females)} classes cannot fix {len(names)} parameters.")

        def residuals(values: Floats) -> Floats:
            expected = self.proportion(names, values)
            if likelihood:
                return fitting.binomial_residuals(females, males, expected)
            return females / (females + males) - expected

        low, high = np.reshape([self.bounds[name] for name in names], (-1, 2)).T
        given = {"f": self.f, "cv": SPREAD, **self.stock.parameters(), **(first or {})}
        start = np.array([given[name] for name in names])
        extra = checks.amount("starts", starts, 1) - 1
        others = fitting.starting_values(residuals, low, high, extra)
        for i, name in enumerate(names):
            # The fit has many local optima along a length at maturity, so walk through it.
            if extra and name.endswith("length_at_maturity"):
                lengths = np.linspace(*self.sample.bulk, 20).clip(low[i], high[i])
                others += fitting.profile_grid(residuals, start, low, high, i, lengths)[:extra]
        return fitting.minimise(residuals, [start, *others], low, high)


def _default_bounds(stock: LengthStock, f: float) -> dict[str, tuple[float, float]]:
    young = stock.immature
    limits = {
        "linf": (0.1 * young.linf, young.linf),
        "k": (0.05 * young.k, young.k),
        "m": (young.m, 10 * young.m),
        "length_at_maturity": (0.1 * young.linf, 0.95 * min(young.linf, stock.max_length)),
        "avoidance": (0.0, 100 / young.linf),
    }
    return {f"{sex}.{key}": pair for sex in SEXES for key, pair in limits.items()} | {
        "ratio_at_recruitment": (0.1, 10.0),
        "f": (0.0, max(10 * young.m, 2 * f)),
        "cv": (0.03, 0.25),
    }
