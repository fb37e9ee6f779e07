"""The equilibrium of a two-sex stock by length (Cerviño 2014, equations 1-9)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dtbtrs
from scipy.special import expit, softmax

from ...foundations import arguments, checks, limits, yield_curve
from ...foundations.checks import Floats
from ...foundations.errors import InputError
from ...foundations.estimate import Result
from ...foundations.yield_curve import ReferencePoints
from .age_model import numbers_at_length
from .length_stock import LengthStock, Sex, Stage

_COLUMNS = pd.Index(["females", "males", "female_catch", "male_catch", "proportion_female"])


def growth_probabilities(mean_jump: ArrayLike, *, max_jump: int, beta: float) -> Floats:
    """Spread mean growth over whole length classes, by the beta-binomial.

    Parameters
    ----------
    mean_jump : array_like
        Expected growth in one step, in classes, for each starting class.
    max_jump : int
        The largest possible jump. Each mean must be below it.
    beta : float
        Shape. Larger values make growth less variable.

    Returns
    -------
    numpy.ndarray
        A row for each mean, of the chances of 0 to `max_jump` classes. Rows sum to 1.

    Notes
    -----
    Matches the R package gadget3.
    """
    mean, largest = (
        checks.vector("mean_jump", mean_jump, low=0),
        checks.amount("max_jump", max_jump, 1),
    )
    limits.within("length classes times max_jump", len(mean) * largest)
    return _jumps(mean, largest, checks.number("beta", beta, positive=True)).T


def _jumps(mean: Floats, n: int, beta: float) -> Floats:
    """Return chances with jumps down, each from the one before (equations 2 and 3)."""
    if mean.max() >= n:
        raise InputError(
            f"Mean growth reaches {mean.max():.3g} classes in a step, but max_jump is {n}. "
            "Raise max_jump or class_width, or shorten time_step."
        )
    alpha, j = beta * mean / (n - mean), np.arange(n)[:, None]
    logs = np.zeros((n + 1, len(mean)))
    with np.errstate(divide="ignore"):  # alpha is zero for fish above linf: they stay put
        logs[1:] = np.log((alpha + j) * ((n - j) / ((j + 1) * (beta + n - 1 - j))))
    logs = logs.cumsum(axis=0)
    chances = np.exp(logs - logs.max(axis=0))
    return np.asarray(chances / chances.sum(axis=0))


class LengthModel:
    """One stock at one F, ready to be solved for either sex with any parameters."""

    def __init__(self, stock: LengthStock, f: float) -> None:
        self.stock, self.f = stock, checks.number("f", f, low=0)
        self.edges = stock.edges
        self.length = self.edges[:-1] + stock.class_width / 2
        odds = stock.ratio_at_recruitment
        self.shares = {"female": odds / (1 + odds), "male": 1 / (1 + odds)}
        solve = self._by_jumps if stock.cv is None else self._by_age
        # A fit nudges one sex at a time, so the other's answer can be reused.
        self.numbers = lru_cache(maxsize=8)(solve)

    @cached_property
    def recruits(self) -> Floats:
        """The share of recruits in each class."""
        stock = self.stock
        mean = -stock.immature.linf * np.expm1(-stock.immature.k * stock.recruit_age)
        spread = -(((self.length - mean) / stock.recruit_sd) ** 2) / 2
        return softmax(np.where(self.length < stock.recruit_max_length, spread, -np.inf))

    @cached_property
    def _immature_jump(self) -> Floats:
        return self._mean_jump(self.stock.immature)

    def mature(self, sex: Sex) -> Floats:
        """Return the share of each class above maturity, which is smooth enough to fit."""
        above = (self.edges[1:] - sex.length_at_maturity) / self.stock.class_width
        return np.minimum(np.maximum(above, 0), 1)

    def fishing(self, sex: Sex) -> Floats:
        """Return F per year in each class."""
        return self.f * expit(sex.selectivity_slope * (self.length - sex.selectivity_l50))

    def sampled(self, name: str, sex: Sex) -> Floats:
        """Return the numbers that a sample can reach."""
        past_maturity = np.maximum(self.length - sex.length_at_maturity, 0)
        return self.shares[name] * self.numbers(sex) * np.exp(-sex.avoidance * past_maturity)

    def _mean_jump(self, stage: Stage) -> Floats:
        room = np.maximum(stage.linf - self.length, 0) / self.stock.class_width
        return np.asarray(-room * np.expm1(-stage.k * self.stock.time_step))

    def _by_age(self, sex: Sex) -> Floats:
        return numbers_at_length(self.stock, sex, self.fishing(sex)) / self.stock.time_step

    def _by_jumps(self, sex: Sex) -> Floats:
        """Solve N = recruits + survival and growth of N, for one recruit."""
        stock, mature = self.stock, self.mature(sex)
        m = stock.immature.m + mature * (sex.m - stock.immature.m)
        jump = self._immature_jump + mature * (self._mean_jump(sex) - self._immature_jump)
        moves = _jumps(jump, stock.max_jump, stock.beta)
        # Fish that would outgrow the last class stop in it, so that none is lost.
        near_top = np.arange(min(stock.max_jump, len(jump)))
        overshoot = moves[::-1, -1 - near_top].cumsum(axis=0)[::-1]
        moves[near_top, -1 - near_top] = overshoot[near_top, near_top]
        # Growth only moves fish up, so the system is triangular, with `moves` as its bands.
        bands = -moves * np.exp(-(m + self.fishing(sex)) * stock.time_step)
        bands[0] += 1
        return np.asarray(dtbtrs(bands, self.recruits[:, None], uplo="L")[0][:, 0])


def share_female(females: Floats, males: Floats) -> Floats:
    """Return the share of females. A class with no fish takes the nearest one's."""
    occupied = np.flatnonzero(females + males > 1e-250)
    share = females[occupied] / (females + males)[occupied]
    return np.interp(np.arange(len(females)), occupied, share)


@dataclass(frozen=True, repr=False)
class Equilibrium(Result):
    """A stock at equilibrium, per recruit and summed over the steps of a year.

    Attributes
    ----------
    by_length : pandas.DataFrame
        Indexed by each class's lower edge: numbers of ``females`` and ``males``,
        ``female_catch`` and ``male_catch`` in numbers, and the ``proportion_female``
        in a sample. Where no fish reach a class, that is the nearest class's.
    operational_sex_ratio : float
        The share of mature fish that are female.
    yield_per_recruit, spawners_per_recruit : float
        The weight of the catch, and the mean weight of mature females in the sea.
    """

    by_length: pd.DataFrame
    operational_sex_ratio: float
    yield_per_recruit: float
    spawners_per_recruit: float


def equilibrium(stock: LengthStock, *, f: float) -> Equilibrium:
    """Solve for a stock's steady numbers at length.

    Each step has recruitment, then mortality, then growth. Recruitment is constant from
    year to year. Its season does not matter, as the result is summed over the year.

    Parameters
    ----------
    stock : LengthStock
        Its biology and gear.
    f : float
        Fishing mortality per year on fully selected fish.

    Returns
    -------
    Equilibrium

    Notes
    -----
    Equals Cerviño's projection of a cohort to extinction, to 1e-8. The catch is his
    equation 6, which takes fishing before natural deaths and so exceeds Baranov's. A stock
    with a ``cv`` is followed by age instead, in continuous time, and its catch is Baranov's.
    """
    return arguments.warn_and_attach(_equilibrium(stock, f), stock.doubts())


def _equilibrium(stock: LengthStock, f: float) -> Equilibrium:
    model, sexes = LengthModel(stock, f), {"female": stock.female, "male": stock.male}
    numbers = np.array([model.shares[name] * model.numbers(sex) for name, sex in sexes.items()])
    fishing = np.array([model.fishing(sex) for sex in sexes.values()])
    taken = fishing * stock.time_step
    catch = numbers * (-np.expm1(-taken) if stock.cv is None else taken)
    mature = numbers * [model.mature(sex) for sex in sexes.values()]
    if not mature.any():
        raise InputError("No fish reach length_at_maturity. Is it above linf or max_length?")
    share = share_female(*(model.sampled(name, sex) for name, sex in sexes.items()))
    weight = model.length**stock.weight_exponent
    return Equilibrium(
        pd.DataFrame(
            np.array([*numbers, *catch, share]).T,
            pd.Index(model.edges[:-1], name="length"),
            _COLUMNS,
        ),
        float(mature[0].sum() / mature.sum()),
        float(catch.sum(axis=0) @ weight),
        float(mature[0] @ weight) * stock.time_step,
    )


def length_reference_points(stock: LengthStock) -> ReferencePoints:
    """Find F0.1 and Fmax, per year, for the yield of both sexes in `equilibrium`.

    Parameters
    ----------
    stock : LengthStock
        Its biology and gear.

    Returns
    -------
    ReferencePoints
    """

    @np.vectorize
    def catch(f: float) -> float:
        return _equilibrium(stock, f).yield_per_recruit

    def slope(f: Floats) -> Floats:  # by differences, as the banded solver is not complex
        return np.asarray((catch(f + 1e-6) - catch(f)) / 1e-6)

    # Harder fishing than this empties a class within a step, which is too coarse for jumps.
    hardest = 2 / stock.time_step if stock.cv is None else 30 * stock.immature.m
    points = yield_curve.reference_points(catch, slope, hardest, brackets=25)
    return arguments.warn_and_attach(points, stock.doubts())
