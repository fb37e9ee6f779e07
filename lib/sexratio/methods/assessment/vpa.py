"""Virtual population analysis: rebuilding cohorts backward from their catches."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import exprel

from ...foundations import checks
from ...foundations.age_table import checked_catch, whole_labels
from ...foundations.checks import Floats
from ...foundations.errors import DataWarning, InputError, NotEstimable, warned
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
        self,
        catch_at_age: pd.DataFrame,
        m: ArrayLike,
        f_ratio: float,
        plus_group: bool = True,
    ) -> None:
        self.table, self.ages, self.years = checked_catch(catch_at_age)
        self.catch, self.plus_group = self.table.to_numpy(), plus_group
        self.doubts: list[str] = []
        self.m = checks.each("m", self.by_age("m", m), len(self.ages), "age", low=0)
        self.f_ratio = checks.number("f_ratio", f_ratio, positive=True)
        if not plus_group and str(self.table.index[-1]).strip().endswith("+"):
            raise InputError(
                f"plus_group is False, but the last age is {self.table.index[-1]!r}."
            )
        if closed := [
            self.years[y] for y in np.flatnonzero(~self.catch[:, :-1].any(0))
        ]:
            raise NotEstimable(
                f"Nothing was caught in {checks.listing(closed)}, so the oldest ages cannot "
                "be sized from their catch, nor traced back. Analyse the years before and "
                f"after apart, such as those from {closed[-1] + 1}."
            )
        if (empty := np.argwhere(self.catch[-2:, :-1] == 0)).size:
            raise NotEstimable(
                "The F-ratio cannot size the oldest fish where either "
                "of the last two ages has no catch, so the size of "
                f"{checks.listing(self.name(a - 2, y) for a, y in empty)} is "
                "undetermined. Start the plus group at a younger age."
            )

    def by_age(self, name: str, values: ArrayLike) -> ArrayLike:
        """Put a series that is labelled by age into the catches' order."""
        if not isinstance(values, pd.Series):
            return values
        if values.index.name is None and values.index.equals(
            pd.RangeIndex(len(values))
        ):
            return values  # it has no labels of its own
        try:
            labelled = values.set_axis(whole_labels(name, "age", values.index))
        except InputError:
            labelled = values
        for ages in (self.ages, self.ages[:-1]):
            if set(ages) <= set(labelled.index):
                return labelled.loc[list(ages)].to_numpy()
        self.doubts.append(
            f"{name} is labelled {checks.listing(values.index)}, but the ages are "
            f"{self.ages[0]} to {self.ages[-1]}, so it was paired with them by position. "
            "Label it by age, or pass its .to_numpy()."
        )
        return values

    def name(self, row: int | np.intp, column: int = -1) -> str:
        """Name the cohort in one cell."""
        age, year = self.ages[row], self.years[column]
        older = " and older" if self.plus_group and age == self.ages[-1] else ""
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
        f[:-1] = np.log1p(self._by_destination(catch * np.exp(-m / 2)) / survivors)
        for _ in range(100):
            f[-1] = self.f_ratio * f[-2]
            z = f + m
            grown = np.expm1(z)
            left = catch / f * (z / grown)
            slope = self._by_destination(left * (m / z + f + f / grown))
            left = self._by_destination(left)
            step = np.log(left / survivors) * left / slope
            f[:-1] *= np.exp(np.minimum(step, 1))
            if np.abs(step).max() < 1e-7:  # the next step would be its square
                f[-1] = self.f_ratio * f[-2]
                return f
        raise NotEstimable("The catch equation has no solution that could be found.")

    def _by_destination(self, values: Floats) -> Floats:
        """Drop the last age. A plus group joins the age before: they survive into one cell."""
        if self.plus_group:
            values[-2] += values[-1]
        return values[:-1]


def vpa(
    catch_at_age: pd.DataFrame,
    *,
    terminal_f: ArrayLike,
    m: ArrayLike,
    f_ratio: float = 1.0,
    plus_group: bool = True,
) -> Vpa:
    """Back-calculate numbers and F from catches, with Baranov's equation.

    Assumes that the catches, ages and M are exact, and that F and M are constant
    within each year. A zero catch gives F = 0.

    Parameters
    ----------
    catch_at_age : pandas.DataFrame
        Numbers caught, with ages down and years across.
    terminal_f : array_like
        Fishing mortality per year in the last year: one value, or one for each age.
        Unless it has its own value, the last age follows `f_ratio`.
    m : array_like
        Natural mortality per year: one value, or one for each age from the youngest.
        A Series is matched to the ages by its labels.
    f_ratio : float
        The last age's F over the F of the age before.
    plus_group : bool
        Whether the last age holds all older fish. Otherwise they are not counted again.

    Returns
    -------
    Vpa

    Raises
    ------
    NotEstimable
        If a zero catch leaves a cohort's size undetermined. That happens in the
        last year and in the last two ages. The message names the cohort, or the year.
    """
    cohorts = Cohorts(catch_at_age, m, f_ratio, plus_group)
    if (uncaught := np.flatnonzero(cohorts.catch[:, -1] == 0)).size:
        raise NotEstimable(
            "A zero catch in the last year means F = 0, and leaves undetermined the size "
            f"of {checks.listing(map(cohorts.name, uncaught))}. `adapt` can size it from "
            "an index."
        )
    last = checks.array(
        "terminal_f", cohorts.by_age("terminal_f", terminal_f), positive=True
    )
    if last.shape != (len(cohorts.ages),):
        last = checks.each("terminal_f", last, len(cohorts.ages) - 1, "true age")
        last = np.append(last, cohorts.f_ratio * last[-1])
    numbers, f = cohorts.back_calculate(last[:, None])
    return Vpa(
        cohorts.framed(numbers[..., 0]),
        cohorts.framed(f[..., 0]),
        cautions=warned(cohorts.doubts, DataWarning),
    )
