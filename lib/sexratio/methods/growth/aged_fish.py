"""Growth curves from fish whose ages were read."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import fdtrc

from ...foundations import arguments, checks, grouping, intervals
from ...foundations.cautions import Caution, warn_of
from ...foundations.checks import Floats
from ...foundations.errors import NotEstimable
from ...foundations.estimate import Estimate, Result
from ...foundations.growth import VonBertalanffy

FEWEST_FISH = 6
CURVATURES = np.geomspace(0.01, 50, 40)  # k times the span of ages: from a line to a step
MAX_EXTRAPOLATION = 1.5  # Linf, over the fitted length at the oldest age
METHOD = "robust Wald"


@dataclass(frozen=True, repr=False, kw_only=True)
class GrowthCurves(Result):
    """A von Bertalanffy curve for each group. With no groups, its key is "all".

    Attributes
    ----------
    curves : dict
        Each group's `VonBertalanffy`, as the other methods take it.
    linf, k, t0 : dict
        Each group's parameter as an `Estimate`, in the units of the lengths and the ages.
    p_value : float or None
        Of the test that all groups share one curve.
    fit_table : pandas.DataFrame
        By group and age: the ``fish``, their ``observed`` mean length, the ``fitted`` one, and
        the difference as ``residual``.
    """

    curves: dict[Any, VonBertalanffy] = field(repr=False)
    linf: dict[Any, Estimate]
    k: dict[Any, Estimate]
    t0: dict[Any, Estimate]
    p_value: float | None

    _labels: ClassVar[dict[str, str]] = {"linf": "Linf, {}", "k": "Rate k, {}", "t0": "Age t0, {}"}


@arguments.paired("age", "length", "group", "count", rows_only=True)
def fit_von_bertalanffy(
    age: ArrayLike,
    length: ArrayLike,
    group: Any = None,
    *,
    count: ArrayLike = 1,
    level: float = 0.95,
) -> GrowthCurves:
    """Fit length at age by least squares, for each sex or other group.

    Assumes that the ages are right, and that the fish of each age were sampled independently and
    without regard to their length. Fish that were chosen by length bias the curve.

    Parameters
    ----------
    age, length : array_like
        Of each fish, in any units.
    group : array_like, optional
        Each fish's sex or other label.
    count : array_like
        The fish that each row stands for.
    level : float
        Confidence level.

    Returns
    -------
    GrowthCurves

    Warns
    -----
    FitWarning
        If growth has hardly begun to slow, or has already stopped, at the ages sampled.

    Raises
    ------
    NotEstimable
        If a group has under six fish or three ages, or its lengths do not rise with age.

    Notes
    -----
    The estimates are those of R's ``nls``. Old fish vary more in length than young ones, so the
    variances are the sandwich estimator's (HC3), which allows for that. The test compares the
    curves' lengths at three ages. See the chapter :doc:`/notebooks/your_data`.

    Examples
    --------
    >>> import sexratio as sr
    >>> ages = [1, 1, 2, 2, 3, 3, 5, 5, 8, 8]
    >>> fit = sr.fit_von_bertalanffy(ages, [19, 21, 30, 34, 38, 43, 50, 53, 55, 60])
    >>> round(fit.curves["all"].linf)
    61
    """
    ages = checks.vector("age", age, low=0)
    lengths = checks.vector("length", length, positive=True)
    checks.same_length(age=ages, length=lengths)
    fish = checks.each("count", count, len(ages), "row", low=0)
    level = checks.level(level)
    codes, names = grouping.numbered(
        "group", ["all"] * len(ages) if group is None else group, len(ages)
    )
    fits = {}
    for i, name in enumerate(names):
        rows = (codes == i) & (fish > 0)
        fits[name] = _Fit.of(name, ages[rows], lengths[rows], fish[rows])
    estimates = {name: fit.estimates(level) for name, fit in fits.items()}
    return GrowthCurves(
        curves={name: fit.curve for name, fit in fits.items()},
        linf={name: each[0] for name, each in estimates.items()},
        k={name: each[1] for name, each in estimates.items()},
        t0={name: each[2] for name, each in estimates.items()},
        p_value=_test_of_one_curve(list(fits.values())) if len(fits) > 1 else None,
        fit_table=pd.concat({name: fit.table for name, fit in fits.items()}, names=["group"]),
        cautions=warn_of(each for name, fit in fits.items() for each in fit.cautions(name)),
    )


@dataclass(frozen=True)
class _Fit:
    curve: VonBertalanffy
    covariance: Floats  # of log Linf, log k and t0
    table: pd.DataFrame

    @classmethod
    def of(cls, name: object, age: Floats, length: Floats, fish: Floats) -> _Fit:
        if fish.sum() < FEWEST_FISH or len(np.unique(age)) < 3:
            raise NotEstimable(f"A curve for {name!r} needs six fish or more, of three ages.")
        curve = _least_squares(name, age, length, fish)
        fitted, gradient = _with_gradient(curve, age)
        inverse = np.linalg.pinv((gradient.T * fish) @ gradient)
        influence = gradient @ inverse
        leverage = np.minimum((influence * gradient).sum(axis=1), 0.99)
        squares = fish * ((length - fitted) / (1 - leverage)) ** 2
        sums = pd.DataFrame({"fish": fish, "observed": fish * length, "fitted": fish * fitted})
        table = sums.groupby(pd.Index(age, name="age")).sum()
        table[["observed", "fitted"]] = table[["observed", "fitted"]].div(table.fish, axis=0)
        table["residual"] = table.observed - table.fitted
        return cls(curve, (influence.T * squares) @ influence, table)

    @property
    def df(self) -> float:
        return float(self.table.fish.sum() - 3)

    def estimates(self, level: float) -> tuple[Estimate, Estimate, Estimate]:
        se = np.sqrt(np.diag(self.covariance))
        return (
            intervals.log_wald(self.curve.linf, se[0], level, self.df, method=METHOD),
            intervals.log_wald(self.curve.k, se[1], level, self.df, method=METHOD),
            intervals.wald(self.curve.t0, se[2], level, self.df, method=METHOD),
        )

    def cautions(self, name: object) -> list[Caution]:
        if self.curve.linf > MAX_EXTRAPOLATION * self.table.fitted.max():
            problem = "has hardly begun to slow by the oldest age, so Linf and k are guesses"
        elif self.curve.k * np.ptp(self.table.index) > 0.9 * CURVATURES[-1]:
            problem = "has stopped by the second age, so k and t0 are guesses"
        else:
            return []
        text = f"The growth of {name!r} {problem}. Use the curve only within the ages sampled."
        about = [f"{parameter}[{name}]" for parameter in ("linf", "k", "t0")]
        return [Caution(text, kind="fit", code="no_asymptote", quantities=about)]


def _least_squares(name: object, age: Floats, length: Floats, fish: Floats) -> VonBertalanffy:
    """Search over k alone, as for any k the curve is a straight line in exp(-k age)."""
    elapsed = age - age.min()

    def line(log_k: float) -> tuple[float, float, float]:
        x = np.exp(-np.exp(log_k) * elapsed)
        offset = x - np.average(x, weights=fish)
        slope = (fish * offset) @ length / (fish @ offset**2)
        linf = np.average(length - slope * x, weights=fish)
        return linf, slope, fish @ (length - linf - slope * x) ** 2

    grid = np.log(CURVATURES / elapsed.max())
    best = int(np.argmin([line(log_k)[2] for log_k in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    log_k = minimize_scalar(lambda x: line(x)[2], bounds=bounds, options={"xatol": 1e-9}).x
    linf, slope, _ = line(log_k)
    if slope >= -1e-9 * linf:
        raise NotEstimable(f"The lengths of {name!r} do not rise with age.")
    k = float(np.exp(log_k))
    return VonBertalanffy(float(linf), k, float(age.min() + np.log(-slope / linf) / k))


def _with_gradient(curve: VonBertalanffy, age: Floats) -> tuple[Floats, Floats]:
    """Return the lengths, and their derivatives by log Linf, log k and t0."""
    elapsed = age - curve.t0
    to_go = curve.linf * np.exp(-curve.k * elapsed)
    length = curve.linf - to_go
    return length, np.column_stack([length, curve.k * elapsed * to_go, -curve.k * to_go])


def _test_of_one_curve(fits: list[_Fit]) -> float:
    """Compare lengths at three ages, which fix a curve and are nearer normal than Linf and k."""
    fish = pd.concat([fit.table.fish for fit in fits]).groupby("age").sum()
    share = fish.cumsum().to_numpy() / fish.sum()
    young, old = fish.index[np.searchsorted(share, [0.05, 0.95])]
    if young == old:
        young, old = fish.index[[0, -1]]
    ages = np.linspace(young, old, 3)
    lengths = []
    weights = []
    for fit in fits:
        length, gradient = _with_gradient(fit.curve, ages)
        lengths.append(length)
        weights.append(np.linalg.pinv(gradient @ fit.covariance @ gradient.T))
    pairs = list(zip(weights, lengths, strict=True))
    common = np.linalg.pinv(sum(weights)) @ sum(weight @ length for weight, length in pairs)
    statistic = sum((length - common) @ weight @ (length - common) for weight, length in pairs)
    tested = 3 * (len(fits) - 1)
    return float(fdtrc(tested, min(fit.df for fit in fits), statistic / tested))
