"""Virtual population analysis: rebuilding cohorts backward from their catches."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import exprel

from ...foundations import checks
from ...foundations.age_table import checked_catch
from ...foundations.checks import Floats
from ...foundations.errors import NotEstimable
from ...foundations.estimate import Result

TRACE = 1e-100  # stands in for a zero catch, so that one formula serves every cell


@dataclass(frozen=True, repr=False)
class Vpa(Result):
    """A stock rebuilt from its catches, with ages down and years across.

    Attributes
    ----------
    numbers : pandas.DataFrame
        Fish at the start of each year, in the unit of the catch.
    f : pandas.DataFrame
        Fishing mortality per year.
    """

    numbers: pd.DataFrame
    f: pd.DataFrame

    _tables = ("numbers", "f")


class Cohorts:
    """A checked catch table, which can be back-calculated for many guesses at once."""

    def __init__(
        self, catch_at_age: pd.DataFrame, m: ArrayLike, f_ratio: float
    ) -> None:
        self.table, self.ages, self.years = checked_catch(catch_at_age)
        self.catch = self.table.to_numpy()
        self.m = checks.each("m", self.by_age(m), len(self.ages), "age", low=0)
        self.f_ratio = checks.number("f_ratio", f_ratio, positive=True)
        if (empty := np.argwhere(self.catch[-2:, :-1] == 0)).size:
            raise NotEstimable(
                "The F-ratio cannot share out the plus group's survivors where either "
                "of the last two ages has no catch, so the size of "
                f"{checks.listing(self.name(a - 2, y) for a, y in empty)} is "
                "undetermined. Start the plus group at a younger age."
            )

    def by_age(self, values: ArrayLike) -> ArrayLike:
        """Put a series that is labelled like the catches into their order."""
        if isinstance(values, pd.Series) and set(values.index) == set(self.table.index):
            return values.reindex(self.table.index).to_numpy()
        return values

    def name(self, row: int | np.intp, column: int = -1) -> str:
        """Name the cohort in one cell."""
        age, year = self.ages[row], self.years[column]
        older = " and older" if age == self.ages[-1] else ""
        return f"the {year - age} cohort{older} (age {age} in {year})"

    def framed(self, values: Floats) -> pd.DataFrame:
        """Label values as the catches are."""
        return pd.DataFrame(values, self.table.index, self.table.columns)

    def back_calculate(self, terminal_f: Floats) -> tuple[Floats, Floats]:
        """Return numbers and F by age, year and guess, given F by age and guess.

        A cohort with no catch in the last year is sized as if it had its age's mean
        catch, so that its "F" is only a handle on its size. It is returned as zero.
        """
        m, catch = self.m[:, None], np.maximum(self.catch, TRACE)[..., None]
        last = np.where(
            self.catch[:, -1] > 0, self.catch[:, -1], catch.mean(axis=(1, 2))
        )
        shape = (*self.catch.shape, terminal_f.shape[1])
        numbers, f = np.empty(shape), np.empty(shape)
        f[:, -1] = terminal_f
        numbers[:, -1] = last[:, None] / (terminal_f * exprel(-terminal_f - m))
        for y in reversed(range(len(self.years) - 1)):
            f[:, y] = self._solve_baranov(catch[:, y], numbers[1:, y + 1])
            z = f[:, y] + m
            numbers[:, y] = catch[:, y] / f[:, y] * z / -np.expm1(-z)
        f[self.catch == 0] = 0
        return numbers, f

    def _solve_baranov(self, catch: Floats, survivors: Floats) -> Floats:
        """Find the F that takes this catch and leaves these survivors."""
        m, f = self.m[:, None], np.empty((len(catch), survivors.shape[1]))
        # Pope's approximation starts Newton's method, on log survivors against log F.
        f[:-1] = np.log1p(_pool_oldest(catch * np.exp(-m / 2)) / survivors)
        for _ in range(100):
            f[-1] = self.f_ratio * f[-2]
            z = f + m
            grown = np.expm1(z)
            left = catch / f * (z / grown)
            slope = _pool_oldest(left * (m / z + f + f / grown))
            left = _pool_oldest(left)
            step = np.log(left / survivors) * left / slope
            f[:-1] *= np.exp(np.minimum(step, 1))
            if np.abs(step).max() < 1e-7:  # the next step would be its square
                f[-1] = self.f_ratio * f[-2]
                return f
        raise NotEstimable("The catch equation has no solution that could be found.")


def _pool_oldest(values: Floats) -> Floats:
    """Add the plus group to the age before, in place: they survive into one cell."""
    values[-2] += values[-1]
    return values[:-1]


def vpa(
    catch_at_age: pd.DataFrame,
    *,
    terminal_f: ArrayLike,
    m: ArrayLike,
    f_ratio: float = 1.0,
) -> Vpa:
    """Back-calculate numbers and F from catches, with Baranov's equation.

    Assumes that the catches, ages and M are exact, and that F and M are constant
    within each year. A zero catch gives F = 0.

    Parameters
    ----------
    catch_at_age : pandas.DataFrame
        Numbers caught, with ages down and years across. The last age is a plus group.
    terminal_f : array_like
        Fishing mortality per year in the last year: one value, or one for each age.
        Unless it has its own value, the plus group follows `f_ratio`.
    m : array_like
        Natural mortality per year: one value, or one for each age from the youngest.
    f_ratio : float
        The plus group's F over the F of the age before.

    Returns
    -------
    Vpa

    Raises
    ------
    NotEstimable
        If a zero catch leaves a cohort's size undetermined. That happens in the
        last year and in the last two ages. The message names the cohort.
    """
    cohorts = Cohorts(catch_at_age, m, f_ratio)
    if (uncaught := np.flatnonzero(cohorts.catch[:, -1] == 0)).size:
        raise NotEstimable(
            "A zero catch in the last year means F = 0, and leaves undetermined the size "
            f"of {checks.listing(map(cohorts.name, uncaught))}. `adapt` can size it from "
            "an index."
        )
    last = checks.array("terminal_f", cohorts.by_age(terminal_f), positive=True)
    if last.shape != (len(cohorts.ages),):
        last = checks.each("terminal_f", last, len(cohorts.ages) - 1, "true age")
        last = np.append(last, cohorts.f_ratio * last[-1])
    numbers, f = cohorts.back_calculate(last[:, None])
    return Vpa(cohorts.framed(numbers[..., 0]), cohorts.framed(f[..., 0]))
