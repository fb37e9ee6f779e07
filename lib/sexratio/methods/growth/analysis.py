"""The whole growth analysis, for a species of which only one curve and M are known."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from ...foundations import arguments, checks
from ...foundations.cautions import Caution, quiet, warn_of
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Estimate, Result
from ...foundations.growth import VonBertalanffy
from ...foundations.spelling import option
from .growth_fit import GrowthFit, fit_growth
from .growth_problem import Bounds, GrowthProblem
from .length_at_age import LengthAtAge, infer_length_at_age, usual_age
from .length_sample import Classes
from .length_stock import OTHER_SEX, SEXES, LengthStock
from .quantile_matching import USUAL_CV
from .species import species

# The limits within which an input that was not given is fitted.
CV_LIMITS = (0.05, 0.15)
MATURITY_LIMITS = (0.2, 0.8)  # times Linf
MAX_F_OVER_M = 5


@dataclass(frozen=True, kw_only=True)
class _Study:
    """The sample and the assumptions, ready to be fitted by either method."""

    sample: dict[str, Any]
    stock: LengthStock
    f: float
    limits: Bounds
    missexed: float
    sex: str
    age: float
    stratified: bool
    borrowed_curve: bool
    level: float

    def problem(self) -> GrowthProblem:
        classes = Classes(**self.sample, edges=self.stock.edges)
        return GrowthProblem(classes, self.stock, self.f, self.missexed, self.limits)

    def fit(self, wanted: Sequence[str]) -> GrowthFit:
        stock = self.stock
        onset = f"{self.sex}.length_at_maturity"
        if onset in self.limits:
            # It has many local optima, which are quick to search while F and the CV are held.
            names = [f"{self.sex}.linf", onset]
            rough = dict(zip(names, self.problem().solve(names, starts=2).x.tolist(), strict=True))
            stock = stock.changed({name: rough[name] for name in names if name in [*wanted, onset]})
        return fit_growth(
            **self.sample,
            stock=stock,
            f=self.f,
            estimate=wanted,
            uncertain=self.limits,
            missexed=self.missexed,
            level=self.level,
            age=self.age,
            starts=1 if onset in self.limits else 3,
        )

    def match(self) -> LengthAtAge:
        young = self.stock.immature
        return infer_length_at_age(
            **self.sample,
            known=OTHER_SEX[self.sex],
            curve=VonBertalanffy(young.linf, young.k, self.stock.t0),
            m=young.m,
            age=self.age,
            stratified=self.stratified,
            borrowed_curve=self.borrowed_curve,
            level=self.level,
        )


@dataclass(frozen=True, repr=False, kw_only=True)
class GrowthAnalysis(Result):
    """The smaller sex's growth, by two methods. Lengths are in the sample's unit.

    Attributes
    ----------
    sex : str
        The sex whose growth changes at maturity.
    age : float
        The age at which its length was inferred.
    length : Estimate or None
        Its mean length at that age, by `infer_length_at_age`. Quote this one, as only its
        interval holds on real fish. None if that method was not used, or gave no answer.
    known_length : float or None
        The other sex's, from its curve.
    length_ratio : Estimate or None
        `length` over `known_length`, which depends less on that curve.
    estimates, uncertain, dispersion, fit_table
        Those of the length model, as in `GrowthFit`.
    limits : mapping of str to (float, float)
        The limits within which each input that was not given was fitted.
    model : GrowthFit
        The length model's whole result.
    matched : LengthAtAge or None
        That of matching quantiles.
    """

    sex: str
    age: float
    length: Estimate | None
    known_length: float | None
    length_ratio: Estimate | None
    estimates: dict[str, Estimate]
    uncertain: dict[str, float]
    dispersion: float
    limits: Bounds = field(repr=False)
    model: GrowthFit = field(repr=False)
    matched: LengthAtAge | None = field(repr=False)
    _study: _Study = field(repr=False)

    _labels = {
        "length": "Length at that age",
        "known_length": "Length of the other sex",
        "length_ratio": "Ratio of the lengths",
    }

    def if_changed(self, name: str, factor: float) -> dict[str, float]:
        """Return the point estimates, and any ``length``, if one assumption were changed.

        The `name` is "f" or one of the stock's parameters, such as "immature.linf", and its
        value is multiplied by `factor`.
        """
        study = self._study
        parameters = study.stock.parameters()
        checks.choice("name", name, ["f", *parameters])
        if name == "f":
            study = replace(study, f=factor * study.f)
        else:
            study = replace(study, stock=study.stock.changed({name: factor * parameters[name]}))
        best = {name: each.value for name, each in self.estimates.items()} | self.uncertain
        refit = study.problem().solve(list(best), starts=1, first=best)
        values = dict(zip(best, refit.x.tolist(), strict=True))
        if self.matched is not None:
            with quiet():
                values["length"] = study.match().length.value
        return values


@arguments.paired("females", "males", "width", along="length")
def analyse_growth(
    length: ArrayLike,
    *,
    females: ArrayLike,
    males: ArrayLike,
    linf: float | None = None,
    k: float | None = None,
    m: float | None = None,
    t0: float = 0.0,
    length_at_maturity: float | Mapping[str, float] | None = None,
    f: float | None = None,
    cv: float | None = None,
    selectivity: tuple[float, float] | None = None,
    ratio_at_recruitment: float = 1.0,
    stock: LengthStock | None = None,
    changes: Mapping[str, float] | None = None,
    sex: str | None = None,
    age: float | None = None,
    stratified: bool = False,
    borrowed_curve: bool = False,
    estimate: Sequence[str] | None = None,
    width: ArrayLike | None = None,
    missexed: float = 0.001,
    level: float = 0.95,
) -> GrowthAnalysis:
    """Estimate the smaller sex's growth from the other's curve, as the ``growth`` report does.

    It infers a length at age with `infer_length_at_age`, fits the length model with `fit_growth`,
    and checks that the two agree. It assumes what both of them do.

    Parameters
    ----------
    length, females, males, width, missexed, level
        As in `fit_growth`.
    linf, k, m, t0, selectivity, ratio_at_recruitment
        As in `species`. The first three are needed.
    length_at_maturity, f, cv : optional
        Any that is not given is fitted too, so that the intervals allow for it. Maturity then lies
        within 0.2 to 0.8 of `linf`, the CV within 0.05 to 0.15, and F below five times M, or 1.
    stock : LengthStock, optional
        A whole stock, in place of the arguments of `species`. Only the model is then fitted.
    changes : mapping, optional
        Changes to the stock, as in `LengthStock.changed`.
    sex : {"female", "male"}, optional
        The sex that grows less. By default, the scarcer among the longest tenth of the fish.
    age : float, optional
        In years. By default, a round one that three quarters of the other sex have not reached.
    stratified, borrowed_curve : bool
        As in `infer_length_at_age`.
    estimate : sequence of str, optional
        As in `fit_growth`, in place of that sex's Linf. Only the model is then fitted.

    Returns
    -------
    GrowthAnalysis

    Notes
    -----
    See the chapter :doc:`/notebooks/hake`.

    Examples
    --------
    >>> import sexratio as sr
    >>> stock = sr.species(linf=48, k=0.25, m=0.2, length_at_maturity=22)
    >>> sea = sr.equilibrium(stock.changed({"male.linf": 34}), f=0.3).by_length.loc[10:50]
    >>> fish = (1000 * sea[["females", "males"]]).round()  # simulated, with no noise
    >>> fit = sr.analyse_growth(fish.index, **fish, linf=48, k=0.25, m=0.2, f=0.3, cv=0.1, age=5)
    >>> print(fit.sex, fit.length)
    male 28.2 (95% interval 25.5 to 31.2)
    """
    classes = Classes(length, females, males, width)
    sex = sex or classes.smaller_sex
    checks.choice("sex", sex, SEXES)
    is_described = stock is None
    limits: dict[str, tuple[float, float]] = {}
    if stock is None:
        if linf is None or k is None or m is None:
            raise InputError("No species is assumed, so give linf, k and m, or else a stock.")
        stock = species(
            linf=linf,
            k=k,
            m=m,
            t0=t0,
            length_at_maturity=length_at_maturity or checks.number("linf", linf) / 2,
            cv=USUAL_CV if cv is None else cv,
            selectivity=selectivity,
            ratio_at_recruitment=ratio_at_recruitment,
        )
    elif any([linf, k, m, length_at_maturity, cv, selectivity, t0, ratio_at_recruitment != 1]):
        raise InputError("A stock already describes the species. To alter it, give changes.")
    stock = stock.changed(changes or {})
    young = stock.immature
    if f is None:
        limits["f"] = (0.0, max(MAX_F_OVER_M * young.m, 1.0))
    if is_described and length_at_maturity is None:
        shortest, longest = MATURITY_LIMITS
        limits[f"{sex}.length_at_maturity"] = (shortest * young.linf, longest * young.linf)
    if is_described and cv is None:
        limits["cv"] = CV_LIMITS
    if age is None:
        age = usual_age(classes, OTHER_SEX[sex], VonBertalanffy(young.linf, young.k, stock.t0))
    wanted = [estimate] if isinstance(estimate, str) else list(estimate or [f"{sex}.linf"])
    study = _Study(
        sample={"length": length, "females": females, "males": males, "width": width},
        stock=stock,
        f=young.m if f is None else f,
        limits={name: pair for name, pair in limits.items() if name not in wanted},
        missexed=missexed,
        sex=sex,
        age=age,
        stratified=stratified,
        borrowed_curve=borrowed_curve,
        level=level,
    )
    # Matching quantiles is sturdier, but answers only the usual question.
    return _analysed(study, wanted, match=is_described and not estimate)


def _analysed(study: _Study, wanted: list[str], *, match: bool) -> GrowthAnalysis:
    matched = None
    with quiet():  # the cautions are raised once, below
        model = study.fit(wanted)
        notes = [note for note in model.notes if note not in model.cautions]
        if match:
            try:
                matched = study.match()
            except NotEstimable as reason:
                notes.append(f"Length at age could not be inferred. {reason}")
    cautions = list(model.cautions)
    if matched is not None:
        linf = model.estimates[f"{study.sex}.linf"]
        if linf.bounded and linf.value < linf.upper < study.stock.immature.linf:
            # Every Linf below maturity fits alike, so if one of them fits, all do. That is usual
            # when maturity is unknown, and the interval, though wide, still holds.
            cautions = [each for each in cautions if each.code != "interval_cut_short"]
            notes.append(
                f"{study.sex.capitalize()} Linf has only an upper limit, because the data do not "
                "rule out that growth stops at maturity. Its lower limit is the search's bound."
            )
        cautions += [*matched.cautions, *_disagreement(model, matched)]
        notes += matched.assumptions
    return GrowthAnalysis(
        sex=study.sex,
        age=study.age,
        length=None if matched is None else matched.length,
        known_length=None if matched is None else matched.known_length,
        length_ratio=None if matched is None else matched.length_ratio,
        estimates=model.estimates,
        uncertain=model.uncertain,
        dispersion=model.dispersion or 1.0,
        limits=study.limits,
        model=model,
        matched=matched,
        _study=study,
        fit_table=model.fit_table,
        notes=tuple(notes),
        cautions=warn_of(cautions),
    )


def _disagreement(model: GrowthFit, matched: LengthAtAge) -> list[Caution]:
    modelled = float(model.length_at_age[matched.sex])
    if matched.length.covers(modelled):
        return []
    text = (
        f"The model gives {matched.sex}s {modelled:.3g} at age {matched.age:g}, but matching "
        f"quantiles gives {matched.length}. Check the species, and pass "
        f"{option('stratified', True)} if fish were chosen by length."
    )
    return [Caution(text, kind="fit", code="methods_disagree")]
