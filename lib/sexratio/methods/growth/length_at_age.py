"""One sex's length at age, from the other's growth curve and counts by sex and length."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...foundations import arguments, checks, intervals
from ...foundations.cautions import Caution, warn_of
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Estimate, Result
from ...foundations.growth import GrowthCurve, VonBertalanffy
from ...foundations.spelling import option
from .cautions import quota_cautions
from .length_sample import Classes
from .length_stock import OTHER_SEX, SEXES
from .quantile_matching import USUAL_CV, Match, Matcher

CALIBRATED = "calibrated on real stocks"


@dataclass(frozen=True)
class Calibration:
    """The constants that `make real-stocks` sets on aged fish. A test keeps them in step."""

    exponent: float
    error: float  # the method's SD on log length, for each unit of a match's exposure
    selected_at: float | None = None  # for a sample that is stratified by length
    curve_error: float = 0.0  # the SD on log length that a borrowed curve adds

    def match(self, matcher: Matcher, curve: GrowthCurve, m: float) -> Match:
        """Match the sample's quantiles with these constants."""
        if self.selected_at is None:
            return matcher.match(self.exponent)
        return matcher.unstratified(curve, m, self.exponent, self.selected_at)

    def estimate(self, match: Match, level: float, borrowed_curve: bool = False) -> Estimate:
        """Return the length, with the errors of the sample, the method and any borrowed curve."""
        variance = match.sampling_se**2 + (self.error * match.exposure) ** 2
        if borrowed_curve:
            variance += self.curve_error**2
        return intervals.log_wald(match.length, variance**0.5, level, method=CALIBRATED)

    def ratio(self, match: Match, known_length: float, level: float) -> Estimate:
        """Return the length over the known sex's. An error in the curve largely cancels."""
        length = self.estimate(match, level)
        log_se = length.se / length.value
        return intervals.log_wald(length.value / known_length, log_se, level, method=CALIBRATED)


RANDOM = Calibration(exponent=0.4, error=0.16, curve_error=0.04)
STRATIFIED = Calibration(exponent=0.3, error=0.24, selected_at=0.7, curve_error=0.016)


@dataclass(frozen=True, repr=False)
class LengthAtAge(Result):
    """The mean length at one age of the sex whose growth is unknown.

    Attributes
    ----------
    sex : str
        That sex.
    age : float
        In the curve's unit.
    length : Estimate
        In the sample's unit. The interval holds the method's error and the sample's.
    known_length : float
        The other sex's, from its curve.
    length_ratio : Estimate
        `length` over `known_length`. It is the number to quote if the curve was borrowed, since
        an error in the curve's lengths moves both.
    assumptions : tuple of str
        Those of the notes that say what was assumed.
    """

    sex: str
    age: float
    length: Estimate
    known_length: float
    length_ratio: Estimate | None = field(default=None, kw_only=True)
    assumptions: tuple[str, ...] = field(default=(), kw_only=True, repr=False)

    _labels = {"known_length": "Length of the known sex", "length_ratio": "Ratio of the lengths"}


@arguments.paired("females", "males", "width", along="length")
@arguments.counts("females", "males")
def infer_length_at_age(
    length: ArrayLike,
    *,
    females: ArrayLike,
    males: ArrayLike,
    known: str = "female",
    curve: GrowthCurve,
    m: float,
    age: float,
    stratified: bool = False,
    borrowed_curve: bool = False,
    width: ArrayLike | None = None,
    level: float = 0.95,
) -> LengthAtAge:
    """Infer one sex's mean length at an age, by matching quantiles of the sexes' lengths.

    If 80% of females are shorter than their mean length at age 10, then about 80% of males
    are shorter than theirs. That assumes like ages in the two sexes, so the share is adjusted
    for the scarcer sex's dying sooner. The result's notes list all that is assumed.

    Parameters
    ----------
    length : array_like
        Each class's lower edge, in the curve's unit.
    females, males : array_like
        Fish in each class. They must have been chosen without regard to sex.
    known : {"female", "male"}
        The sex whose growth is known.
    curve : GrowthCurve
        That sex's mean length at age. An error in it passes to the length, but hardly to the ratio.
    m : float
        Its natural mortality, per unit of age. A rough value will do.
    age : float
        An age that is common in the sample, at or beyond the median.
    stratified : bool
        Whether fish were chosen by length, as for otoliths or in DATRAS's CA records. Their
        length frequency is then replaced by one from `curve` and `m`, and the interval is
        wider. Left at False for such a sample, the result can be wrong by 10% or more.
    borrowed_curve : bool
        Whether `curve` is from another region or other years. If so, the length's interval
        includes the error that this brought in aged stocks. If not, the curve is taken as exact.
    width : array_like, optional
        One class width, or one for each. By default it is the usual step between lengths.
    level : float
        Confidence level. Only 0.95 was checked on real fish.

    Returns
    -------
    LengthAtAge

    Warns
    -----
    DataWarning
        If the sample looks stratified or drawn by quotas, or is unlike those tested.

    Notes
    -----
    The constants come from 33 aged stocks of Alaskan groundfish. The chapter "Does it work on
    real fish?" gives the errors there and on other surveys.

    See the chapter :doc:`/notebooks/real_fish`.

    Examples
    --------
    >>> import sexratio as sr
    >>> stock = sr.species(linf=48, k=0.25, m=0.2, length_at_maturity=22)
    >>> sea = sr.equilibrium(stock.changed({"male.linf": 34}), f=0.3).by_length.loc[10:50]
    >>> fish = (1000 * sea[["females", "males"]]).round()  # simulated, with no noise
    >>> fit = sr.infer_length_at_age(
    ...     fish.index, **fish, curve=sr.VonBertalanffy(48, 0.25), m=0.2, age=5
    ... )
    >>> print(fit.length)
    28.2 (95% interval 25.5 to 31.2)
    """
    checks.choice("known", known, SEXES)
    if not isinstance(curve, GrowthCurve):
        raise InputError("curve must be a growth curve, such as sexratio.VonBertalanffy(...).")
    m = checks.number("m", m, positive=True)
    age = checks.number("age", age, positive=True)
    steps = np.diff(np.unique(checks.vector("length", length)))
    if width is None and len(steps):
        # Classes of one width, though empty ones may be left out.
        width = steps.min() if np.isclose(np.median(steps), steps.min()) else None
    sample = Classes(length, females, males, width)
    other = OTHER_SEX[known]
    known_length = float(curve.length(age))
    fish = {"female": sample.females, "male": sample.males}
    sample.require_both_sexes()
    shortest = sample.limits[0, fish[known] > 0].min()
    longest = sample.limits[1, fish[known] > 0].max()
    if not shortest < known_length < longest:
        raise NotEstimable(
            f"The curve gives {known}s a length of {known_length:.3g} at age {age:g}, but in the "
            f"sample they run from {shortest:g} to {longest:g}. Check that the units and the "
            "species agree, or choose an age that the sample holds."
        )
    matcher = Matcher(sample.limits, fish[known], fish[other], known_length)
    calibration = STRATIFIED if stratified else RANDOM
    match = calibration.match(matcher, curve, m)
    cautions = quota_cautions(sample) + _untested(match, matcher, known, age)
    if not stratified:
        cautions += _looks_stratified(sample, match, STRATIFIED.match(matcher, curve, m))
    assumptions = tuple(_assumptions(match, known, m, calibration, borrowed_curve))
    level = checks.level(level)
    return LengthAtAge(
        sex=other,
        age=age,
        length=calibration.estimate(match, level, borrowed_curve),
        known_length=known_length,
        length_ratio=calibration.ratio(match, known_length, level),
        assumptions=assumptions,
        notes=(*sample.notes, *assumptions),
        cautions=warn_of(cautions),
    )


def usual_age(sample: Classes, known: str, curve: VonBertalanffy) -> float:
    """Return a round age that the sample holds well, near the known sex's upper quartile."""
    fish = sample.females if known == "female" else sample.males
    edges = sample.limits[1] if sample.has_width else sample.lower
    length = np.interp(0.75 * fish.sum(), fish.cumsum(), edges)
    age = curve.t0 - np.log(1 - min(length / curve.linf, 0.9)) / curve.k
    return float(round(age) if age > 2.5 else max(round(age, 1), 0.1))


def _assumptions(
    match: Match, known: str, m: float, calibration: Calibration, borrowed_curve: bool
) -> list[str]:
    other = OTHER_SEX[known]
    of_curve = (
        f"Assumed that the {known}s' curve is exact. If it is from another region or other years, "
        f"pass {option('borrowed_curve', True)}."
    )
    if borrowed_curve:
        of_curve = (
            f"Took the {known}s' curve as borrowed, and widened the length's interval for that. "
            "The ratio of the sexes' lengths is the surer result."
        )
    drawn = "Assumed that fish were drawn at random, by neither length nor sex."
    if calibration.selected_at:
        drawn = (
            f"Used only the sex ratio in each class, and assumed the lengths of a steady stock "
            f"with mortality {m:.3g} and a {USUAL_CV:.0%} spread at age, caught from about "
            f"{calibration.selected_at:.0%} of an old {known}'s length."
        )
    return [
        drawn,
        f"{of_curve} At that age, {match.share:.0%} of {known}s are shorter than the curve.",
        f"Assumed that the sexes recruit equally and are equally catchable. With {match.ratio:.2f} "
        f"{known}s per {other}, {other}s were taken to die "
        f"{match.ratio**calibration.exponent:.2f} times as fast.",
        "The interval includes the method's error on Alaskan groundfish. It is untested on "
        "animals that change sex, or that moult.",
    ]


def _untested(match: Match, matcher: Matcher, known: str, age: float) -> list[Caution]:
    cautions = []
    longer = matcher.known[matcher.limits[1] > matcher.known_length].sum()
    if not 0.25 <= match.share <= 0.985 or longer < 10:
        text = (
            f"{match.share:.1%} of {known}s are shorter than their length at age {age:g}, and "
            f"{longer:,.0f} are longer, so that age is poorly observed. Choose one that half to "
            "nine tenths have not reached, and check that the curve suits these fish."
        )
        cautions.append(Caution(text, kind="data", code="rare_age"))
    if not 1 / 4 <= match.ratio <= 4:
        text = (
            f"One sex outnumbers the other {max(match.ratio, 1 / match.ratio):.1f} to 1, more than "
            "in any stock tested. If they live apart or change sex, the method does not apply."
        )
        cautions.append(Caution(text, kind="data", code="uneven_sexes"))
    fewest = min(matcher.known.sum(), matcher.other.sum())
    if fewest < 50:
        text = f"There are only {fewest:.0f} of one sex. Sex at least 50 of each."
        cautions.append(Caution(text, kind="data", code="few_fish"))
    return cautions


def _looks_stratified(sample: Classes, match: Match, reweighted: Match) -> list[Caution]:
    remedy = f"If fish were chosen by length, pass {option('stratified', True)}."
    fish = sample.females + sample.males
    quantile = (fish.cumsum() - fish / 2) / fish.sum()
    middle = fish[np.abs(quantile - 0.5) < 0.4]
    if len(middle) >= 5 and middle.std() < 0.15 * middle.mean():
        text = f"Most length classes hold about equally many fish. {remedy}"
    elif abs(np.log(reweighted.length / match.length)) > 0.12:
        text = (
            f"The lengths are unlike those that curve and m predict, which would give "
            f"{reweighted.length:.3g}. {remedy} If not, check curve and m."
        )
    else:
        return []
    return [Caution(text, kind="data", code="looks_stratified")]
