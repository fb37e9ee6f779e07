"""Turn proportions at length into proportions at age."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit

from ...foundations import arguments, checks, fitting
from ...foundations.checks import Floats
from ...foundations.errors import InputError, NotEstimable
from ...foundations.growth import GrowthCurve


@arguments.paired("proportion", "weights", along="length")
def proportion_at_age(
    length: ArrayLike,
    proportion: ArrayLike,
    *,
    age: ArrayLike,
    growth: GrowthCurve,
    floor: float = 0.5,
    weights: ArrayLike = 1.0,
) -> pd.Series[float]:
    """Fit a rising logistic to proportions at length, and read it at each age's length.

    This is the smoothing of Harley and Maunder (2003), who do not give their logistic's
    form. Ours rises from `floor` to 1, by least squares. It ignores the spread of
    lengths within an age, and assumes that both sexes follow one growth curve.

    Parameters
    ----------
    length, proportion : array_like
        The middle of each length class, and its proportion male or mature.
    age : array_like
        The ages wanted, in the growth curve's unit.
    growth : GrowthCurve
        Mean length at age.
    floor : float
        The proportion among the smallest fish: 0.5 for males, 0 for maturity.
    weights : array_like
        One for each class, such as the fish sexed.

    Returns
    -------
    pandas.Series
        Proportions by age.

    Notes
    -----
    See the chapter :doc:`/notebooks/bigeye`.

    Examples
    --------
    >>> import sexratio as sr
    >>> curve = sr.VonBertalanffy(200, 0.2)
    >>> lengths = [60, 100, 140, 160, 180]
    >>> males = [0.5, 0.51, 0.6, 0.8, 0.95]
    >>> sr.proportion_at_age(lengths, males, age=[3, 9], growth=curve).round(2).tolist()
    [0.5, 0.87]
    """
    size = checks.vector("length", length, positive=True)
    observed = checks.vector("proportion", proportion, low=0, high=1)
    checks.same_length(length=size, proportion=observed)
    weight = checks.each("weights", weights, len(size), "length", low=0)
    floor = checks.number("floor", floor, low=0, high=0.99)
    if len(set(size[weight > 0])) < 3:
        raise InputError("length must hold at least three different lengths.")
    smallest = size.min()
    span = np.ptp(size)

    def curve(at: Floats, x: Floats) -> Floats:
        midpoint, steepness = x  # on a scale from the smallest length, 0, to the largest, 1
        rise = expit(steepness * ((at - smallest) / span - midpoint))
        return np.asarray(floor + (1 - floor) * rise)

    fit = fitting.minimise(
        lambda x: np.sqrt(weight) * (observed - curve(size, x)),
        [np.array([0.5, 10]), np.array([1, 10])],
        low=np.array([-1, 0.5]),
        high=np.array([3, 500]),
    )
    if fit.on_bound[0] or fit.x[1] == fit.low[1] or np.ptp(curve(size, fit.x)) < 1e-3:
        raise NotEstimable("The proportion does not rise with length, so no logistic fits.")
    ages = checks.vector("age", age)
    return pd.Series(curve(growth.length(ages), fit.x), pd.Index(np.asarray(age), name="age"))
