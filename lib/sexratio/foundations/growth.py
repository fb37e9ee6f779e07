"""Growth curves and their inverses."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Floats
from .errors import InputError


@dataclass(frozen=True)
class GrowthCurve(ABC):
    """Length as a rising function of age, in the units of the curve's parameters."""

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)):
            checks.number(name, getattr(self, name), positive=name != "t0")

    def length(self, age: ArrayLike) -> Floats:
        """Return the length at each age."""
        return np.asarray(self._length(checks.array("age", age)))

    def age(self, length: ArrayLike) -> Floats:
        """Return the age at each length: infinite at or above the asymptote."""
        with np.errstate(divide="ignore"):
            return np.asarray(self._age(checks.array("length", length, positive=True)))

    @abstractmethod
    def _length(self, age: Floats) -> Floats: ...

    @abstractmethod
    def _age(self, length: Floats) -> Floats: ...


@dataclass(frozen=True)
class VonBertalanffy(GrowthCurve):
    """The curve ``L = linf * (1 - exp(-k * (age - t0)))``.

    Attributes
    ----------
    linf : float
        Asymptotic length.
    k : float
        Rate of approach to it, per unit of age.
    t0 : float
        Age at length zero.

    Examples
    --------
    >>> import sexratio as sr
    >>> curve = sr.VonBertalanffy(linf=130, k=0.165)
    >>> curve.length([1, 5, 10]).round(1)
    array([ 19.8,  73. , 105. ])
    >>> curve.age([65, 130]).round(1)
    array([4.2, inf])
    """

    linf: float
    k: float
    t0: float = 0.0

    def _length(self, age: Floats) -> Floats:
        return -self.linf * np.expm1(-self.k * np.maximum(age - self.t0, 0))

    def _age(self, length: Floats) -> Floats:
        return self.t0 - np.log(np.maximum(1 - length / self.linf, 0)) / self.k


@dataclass(frozen=True)
class GeneralisedVonBertalanffy(GrowthCurve):
    """Ehrhardt's curve, ``L**a = linf**a - (linf**a - l0**a) * exp(-k * a * age)``.

    Attributes
    ----------
    linf, l0 : float
        Asymptotic length, and length at age zero.
    k : float
        Rate, per unit of age.
    a : float
        Shape. At 1 the curve is von Bertalanffy's.
    """

    linf: float
    k: float
    l0: float
    a: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.l0 >= self.linf:
            raise InputError(f"l0 ({self.l0:g}) must be below linf ({self.linf:g}).")

    def _length(self, age: Floats) -> Floats:
        left = (1 - (self.l0 / self.linf) ** self.a) * np.exp(-self.k * self.a * age)
        return np.asarray(self.linf * np.maximum(1 - left, 0) ** (1 / self.a))

    def _age(self, length: Floats) -> Floats:
        left = np.maximum(1 - (length / self.linf) ** self.a, 0)
        at_birth = 1 - (self.l0 / self.linf) ** self.a
        return np.asarray(-np.log(left / at_birth) / (self.k * self.a))


@dataclass(frozen=True)
class Gompertz(GrowthCurve):
    """Growth in weight, ``W = winf * exp(-k * exp(-g * age))``, with ``L = a * W**b``.

    Attributes
    ----------
    winf : float
        Asymptotic weight.
    k : float
        Log of the asymptotic weight over the weight at age zero.
    g : float
        Rate, per unit of age.
    a, b : float
        The relation of length to weight.
    """

    winf: float
    k: float
    g: float
    a: float
    b: float

    def weight(self, length: ArrayLike) -> Floats:
        """Return the weight at each length, in the unit of `winf`."""
        return (checks.array("length", length, low=0) / self.a) ** (1 / self.b)

    def _length(self, age: Floats) -> Floats:
        weight = self.winf * np.exp(-self.k * np.exp(-self.g * age))
        return np.asarray(self.a * weight**self.b)

    def _age(self, length: Floats) -> Floats:
        left = np.maximum(np.log(self.winf / self.weight(length)), 0)
        return np.asarray(-np.log(left / self.k) / self.g)


@dataclass(frozen=True)
class GrowthCessation(GrowthCurve):
    """Steady growth that fades out: ``dL/dt = rate / (1 + exp(k * (age - age50)))``.

    Attributes
    ----------
    l0 : float
        Length at age zero.
    rate : float
        The fastest growth, in length per unit of age.
    k : float
        How abruptly growth stops, per unit of age.
    age50 : float
        The age at which growth has halved.
    """

    l0: float
    rate: float
    k: float
    age50: float

    @property
    def linf(self) -> float:
        """The asymptotic length."""
        return self.l0 + float(self._growth_left(np.zeros(())))

    def _growth_left(self, age: Floats) -> Floats:
        return np.asarray(self.rate / self.k * np.logaddexp(0, self.k * (self.age50 - age)))

    def _length(self, age: Floats) -> Floats:
        return self.linf - self._growth_left(age)

    def _age(self, length: Floats) -> Floats:
        left = np.maximum(self.linf - length, 0) * self.k / self.rate
        return np.asarray(self.age50 - np.log(np.expm1(left)) / self.k)
