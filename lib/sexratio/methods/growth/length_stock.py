"""The biology and gear of a two-sex stock that is structured by length."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from ...foundations import checks, limits
from ...foundations.cautions import Caution
from ...foundations.checks import Floats
from ...foundations.errors import InputError

SEXES = ("female", "male")
OTHER_SEX = {"female": "male", "male": "female"}
FOR_JUMPS = ("max_jump", "beta", "recruit_age", "recruit_sd", "recruit_max_length")


@dataclass(frozen=True)
class Stage:
    """Growth and natural mortality at one stage of life.

    Attributes
    ----------
    linf : float
        Von Bertalanffy's asymptotic length.
    k, m : float
        His growth rate, and natural mortality, both per year.
    """

    linf: float
    k: float
    m: float


@dataclass(frozen=True)
class Sex(Stage):
    """One sex. Its ``linf``, ``k`` and ``m`` apply after maturity.

    Attributes
    ----------
    length_at_maturity : float
        Maturity is knife-edged at this length.
    selectivity_l50, selectivity_slope : float
        The length at which the fishery takes half its full F, and the logistic slope
        per unit of length.
    avoidance : float
        How fast mature fish drop out of the samples, per unit of length past maturity.
        It acts on the sampled sex ratio alone, not on the fishery.
    """

    length_at_maturity: float
    selectivity_l50: float
    selectivity_slope: float
    avoidance: float = 0.0


@dataclass(frozen=True)
class LengthStock:
    """Everything that the length-structured model needs, apart from F.

    Lengths may be in any one unit. Build one with `species`, which gives it a ``cv``. A stock
    without that grows in the paper's beta-binomial jumps, whose spread depends on the classes'
    width, and needs the six values from ``time_step`` to ``recruit_max_length``.

    Attributes
    ----------
    immature : Stage
        Both sexes, before maturity.
    female, male : Sex
        Each sex.
    min_length, max_length, class_width : float
        The outer edges of the length classes, and their width.
    time_step : float
        Years.
    max_jump : int
        The most classes that a fish can grow in one step.
    beta : float
        The beta-binomial's shape. Larger values make growth less variable.
    recruit_age, recruit_sd, recruit_max_length : float
        Recruits' lengths are normal about the immature length at this age in years,
        with this SD, and are cut off at this length.
    ratio_at_recruitment : float
        Females per male.
    weight_exponent : float
        Weight is length to this power, in arbitrary units.
    cv : float, optional
        The SD of length at age, over its mean.
    t0 : float
        The age at length zero. It only shifts the ages that are reported.
    """

    immature: Stage
    female: Sex
    male: Sex
    min_length: float
    max_length: float
    class_width: float
    time_step: float = 1.0
    max_jump: int = 0
    beta: float = 0.0
    recruit_age: float = 0.0
    recruit_sd: float = 0.0
    recruit_max_length: float = 0.0
    ratio_at_recruitment: float = 1.0
    weight_exponent: float = 3.0
    cv: float | None = None
    t0: float = 0.0

    def __post_init__(self) -> None:
        may_be_zero = ("min_length", "selectivity_l50", "selectivity_slope", "avoidance")
        for name, value in self.parameters().items():
            if name == "t0":
                checks.number(name, value)
            else:
                checks.number(name, value, low=0, positive=not name.endswith(may_be_zero))
        object.__setattr__(self, "max_jump", checks.amount("max_jump", self.max_jump))
        if self.cv is not None:
            checks.number("cv", self.cv, low=0.01, high=0.4)
        classes = (self.max_length - self.min_length) / self.class_width
        if not 2 <= classes <= 100_000 or abs(classes - round(classes)) > 1e-6:
            raise InputError(
                f"min_length ({self.min_length:g}) to max_length ({self.max_length:g}) must "
                f"hold a whole number of classes {self.class_width:g} wide, from 2 to 100,000."
            )
        limits.within("length classes times max_jump", round(classes) * self.max_jump)
        first_class = self.min_length + self.class_width / 2
        if self.cv is None and self.recruit_max_length <= first_class:
            raise InputError("recruit_max_length leaves no length class for recruits.")

    @property
    def edges(self) -> Floats:
        """The edges of the length classes, one more than there are classes."""
        classes = round((self.max_length - self.min_length) / self.class_width)
        return self.min_length + self.class_width * np.arange(classes + 1.0)

    def years_to_maturity(self, sex: Sex) -> float:
        """Return how long a fish of mean length takes to mature, from length zero."""
        left = 1 - sex.length_at_maturity / self.immature.linf
        return float(-np.log(max(left, 1e-100)) / self.immature.k)

    def mean_length(self, sex: Sex, age: ArrayLike) -> Floats:
        """Return one sex's length at each age: on the immature curve, and then on its own."""
        years = np.maximum(np.subtract(age, self.t0), 0)
        young = np.minimum(years, self.years_to_maturity(sex))
        room = max(sex.linf - sex.length_at_maturity, 0)
        return np.asarray(
            -self.immature.linf * np.expm1(-self.immature.k * young)
            - room * np.expm1(-sex.k * (years - young))
        )

    def cautions(self) -> list[Caution]:
        """Return a caution if the fish would outgrow the length classes."""
        largest = max(self.female.linf, self.male.linf)
        if largest <= self.max_length:
            return []
        text = (
            f"Linf ({largest:g}) is above max_length ({self.max_length:g}), so fish stop "
            "growing in the last class, and pile up there. Raise max_length."
        )
        return [Caution(text, kind="data", code="linf_beyond_classes")]

    doubts = cautions  # its name in earlier releases

    def parameters(self) -> dict[str, float]:
        """Return every number by its name, such as ``"male.linf"``."""
        named: dict[str, float] = {}
        for name in (each.name for each in fields(self)):
            part = getattr(self, name)
            if isinstance(part, Stage):
                named |= {f"{name}.{key}": value for key, value in vars(part).items()}
            elif part is not None and (self.cv is None or name not in FOR_JUMPS):
                named[name] = part
        return named

    def changed(self, values: Mapping[str, float]) -> LengthStock:
        """Return a copy with new values, named as in `parameters`.

        A change to the immature fish carries over to a sex that had the same value,
        unless that sex is named too. So a stock with no change at maturity keeps none.
        """
        known = self.parameters()
        parts = dict(vars(self))
        followers = {
            follower: value
            for name, value in values.items()
            for follower in (str(name).replace("immature", sex) for sex in SEXES)
            if known.get(follower) == known.get(name)
        }
        for name, value in {**followers, **values}.items():
            checks.choice("A stock parameter", name, {**known, "cv": None})
            part, _, key = name.partition(".")
            parts[part] = replace(parts[part], **{key: value}) if key else value
        return LengthStock(**parts)
