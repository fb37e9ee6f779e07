"""How does growth change at maturity? The length model, fitted to the sex ratio at length."""

from __future__ import annotations

from functools import partial
from typing import Annotated, Any

from ...files.counts import read_counts
from ...foundations import checks
from ...foundations.cautions import warned
from ...foundations.errors import NotEstimable
from ...foundations.growth import VonBertalanffy
from ...foundations.printing import plain
from ...methods.growth.growth_fit import GrowthFit, fit_growth
from ...methods.growth.growth_problem import GrowthProblem
from ...methods.growth.length_at_age import LengthAtAge, infer_length_at_age
from ...methods.growth.length_sample import Classes
from .. import charts
from ..finding import Files, Finding, Value, plain_notes
from ..options import Level
from .by_length import (
    OTHER,
    T0,
    Biology,
    Changes,
    Fishing,
    Gear,
    K,
    Linf,
    M,
    Maturity,
    Ratio,
    Sample,
    Sex,
    Spread,
    Unit,
    described,
    preface,
    require_species,
    stock_of,
)  # fmt: skip
from .length_at_age import METHOD, USUAL_AGE, Age, Stratified, usual_age
from .words import count, in_a_row, with_unit

READER = read_counts  # the question takes this reader's options too

SPREADS = (0.05, 0.15)


def growth(
    files: Files,
    *,
    linf: Linf = None,
    k: K = None,
    m: M = None,
    t0: T0 = 0.0,
    unit: Unit = None,
    sex: Sex = None,
    length_at_maturity: Maturity = None,
    f: Fishing = None,
    cv: Spread = None,
    selectivity: Gear = None,
    ratio_at_recruitment: Ratio = 1.0,
    age: Age = None,
    stratified: Stratified = False,
    estimate: Annotated[list[str] | None, "What to estimate, such as male.linf male.k"] = None,
    missexed: Annotated[float, "The share of fish given the wrong sex"] = 0.001,
    biology: Biology = None,
    changes: Changes = None,
    level: Level = 0.95,
) -> Finding:
    """Estimate the smaller sex's growth. What is not given of maturity, F and CV is fitted too."""
    require_species("growth", biology, {"linf": linf, "k": k, "m": m})
    sample = Sample.read(files, linf or 0, "cm" if biology else unit)
    smaller = sex or sample.smaller_sex
    checks.choice("sex", smaller, OTHER)
    life: dict[str, Any] = dict(
        linf=linf, k=k, m=m, t0=t0, cv=cv, selectivity=selectivity,
        length_at_maturity=length_at_maturity or (linf and linf / 2),
        ratio_at_recruitment=ratio_at_recruitment,
    )  # fmt: skip
    stock = stock_of(biology, changes, **life)
    young, wanted = stock.immature, estimate or [f"{smaller}.linf"]
    unknown = {"f": (0.0, max(5 * young.m, 1.0))} if f is None else {}
    if not biology and length_at_maturity is None:
        unknown[f"{smaller}.length_at_maturity"] = 0.2 * young.linf, 0.8 * young.linf
    if not biology and cv is None:
        unknown["cv"] = SPREADS
    unknown = {name: span for name, span in unknown.items() if name not in wanted}
    fishing, curve = (young.m if f is None else f, VonBertalanffy(young.linf, young.k, t0))
    years = usual_age(sample, OTHER[smaller], curve) if age is None else age
    onset = f"{smaller}.length_at_maturity"
    if onset in unknown:  # it has many local optima, which are quick to search with F and CV held
        classes, names = (
            Classes(**sample.arguments, edges=stock.edges),
            [f"{smaller}.linf", onset],
        )
        rough = GrowthProblem(classes, stock, fishing, missexed, unknown).solve(names, 2).x.tolist()
        stock = stock.changed(
            {n: v for n, v in zip(names, rough, strict=True) if n in [*wanted, onset]}
        )
    best = fit_growth(
        **sample.arguments, stock=stock, f=fishing, estimate=wanted, uncertain=unknown,
        missexed=missexed, level=level, age=years, starts=1 if onset in unknown else 3,
    )  # fmt: skip

    def infer(linf: float = young.linf, k: float = young.k, m: float = young.m) -> LengthAtAge:
        return infer_length_at_age(
            **sample.arguments, known=OTHER[smaller], curve=VonBertalanffy(linf, k, t0), m=m,
            age=years, stratified=stratified, level=level,
        )  # fmt: skip

    # The sturdier method answers only the usual question, of a species that is described.
    matched, notes = None, plain_notes(best)
    if not (biology or estimate):
        try:
            matched = infer()
            warned(_disagreement(best, matched))
        except NotEstimable as reason:
            notes.append(f"Length at age could not be inferred. {reason}")

    def refit(name: str, factor: float) -> list[Value]:
        """Search from the best fit, and find no interval."""
        changed, fished = stock, fishing * (factor if name == "f" else 1)
        if name != "f":
            changed = stock.changed({name: factor * stock.parameters()[name]})
        classes = Classes(**sample.arguments, edges=changed.edges)
        start = {key: v.value for key, v in best.estimates.items()} | best.uncertain
        fit = GrowthProblem(classes, changed, fished, missexed, unknown).solve(
            [*start], 1, first=start
        )
        moved = {name.removeprefix("immature."): factor * stock.parameters().get(name, 0)}
        lengths = [infer(**moved if "immature" in name else {}).length] if matched else []
        return [*lengths, fit.x[0]]

    variations = {
        "Linf is 10% lower": partial(refit, "immature.linf", 0.9),
        "Linf is 10% higher": partial(refit, "immature.linf", 1.1),
        "k is 20% higher": partial(refit, "immature.k", 1.2),
        "M is 50% higher": partial(refit, "immature.m", 1.5),
        **({} if f is None else {"F is 50% higher": partial(refit, "f", 1.5)}),
    }
    units = {name: _unit(name, sample.unit) for name in [*wanted, *unknown]}
    estimates: dict[str, tuple[Value, str]] = {
        _title(name): (value, units[name]) for name, value in best.estimates.items()
    }
    key: dict[str, Value] = {_title(wanted[0]): best.estimates[wanted[0]]}
    if matched:
        at_age = f"{smaller.capitalize()} {sample.noun} at age {years:g}"
        estimates, key = (
            {at_age: (matched.length, sample.unit)} | estimates,
            {at_age: matched.length} | key,
        )
    estimates |= {f"{_title(n)}, best fit": (v, units[n]) for n, v in best.uncertain.items()}
    estimates["Dispersion"] = best.dispersion or 1.0, ""
    settled: dict[str, tuple[Any, str]] = {
        name.rpartition(".")[2]: (best.uncertain[name], f"fitted, within {low:.3g} to {high:.3g}")
        for name, (low, high) in unknown.items()
    }
    found = {
        "sex": (sex, smaller, "found: the smaller in the sample"),
        "unit": (unit, sample.unit, "found: it suits linf"),
        "age": (age if matched else 0, years, USUAL_AGE),
    }
    settled |= {name: (v, how) for name, (given, v, how) in found.items() if given is None}
    table = sample.shares(best.by_length.fitted, level)
    return Finding(
        preface=preface(biology),
        answer=_answer(best, matched, sample, units[wanted[0]]),
        advice="Check linf, k, m and their units, and that the fish are of one stock. If the model "
        "still misfits, as it often does on real fish, ask length-at-age, which fits no model.",
        estimates=estimates,
        fit=charts.share_chart(table, "Proportion female", "the fitted growth model"),
        residuals=charts.residual_chart(table.residual),
        fitted=table,
        assumed=[
            *described(best.stock, sample.unit),
            "Growth alone bends the sex ratio. Mortality or availability can mimic it: ask "
            "explanations to compare them.",
            *(
                note
                for note in (matched.notes if matched else ())
                if note.startswith(("As", "Us", "The i"))
            ),
        ],
        settled=settled,
        key=key,
        variations=variations,
        methods=f"An equilibrium two-sex length model, after Cerviño (2014), was fitted to the sex "
        f"ratio of {count(sample.fish.sum())} animals in {len(table)} classes, by quasi-binomial "
        f"likelihood with profile intervals. Both sexes had Linf {young.linf:g} {sample.unit}, k "
        f"{young.k:g} and M {young.m:g} until maturity. The fit estimated "
        f"{in_a_row(map(plain, [*wanted, *unknown]))}"
        + ("." if f is None else f", with F fixed at {f:.3g}.")
        + (f" Mean {sample.noun} at age {years:g} was {METHOD}" if matched else ""),
        references=["cervino2014"],
        notes=notes,
    )


def _title(name: str) -> str:
    return plain(name)[0].upper() + plain(name)[1:]


def _unit(name: str, length: str) -> str:
    part = name.rpartition(".")[2]
    return length if part[0] == "l" else "a year" if part in ("k", "m", "f") else ""


def _disagreement(fit: GrowthFit, matched: LengthAtAge) -> list[str]:
    if matched.length.covers(modelled := float(fit.length_at_age[matched.sex])):
        return []
    return [
        f"The model gives {matched.sex}s {modelled:.3g} at age {matched.age:g}, but matching "
        f"quantiles gives {matched.length}. Check the species, and pass stratified=True if fish "
        "were chosen by length."
    ]


def _answer(
    fit: GrowthFit, matched: LengthAtAge | None, sample: Sample, unit: str
) -> tuple[str, str, str]:
    """Bold the length at age if there is one, since only its interval holds on real fish."""
    name, first = next(iter(fit.estimates.items()))
    caveat = "That interval takes the model as true, and on real stocks it often misses."
    if not matched:
        return (f"The {plain(name)} after maturity is ", with_unit(first, unit), f". {caveat}")
    sex, larger = matched.sex, OTHER[matched.sex]
    opening = f"{sex.capitalize()}s grow more slowly than {larger}s. "
    return (
        opening * (matched.length.upper < matched.known_length)
        + f"At age {matched.age:g}, {sex}s have a mean {sample.noun} of ",
        with_unit(matched.length, unit),
        f", against {matched.known_length:.3g} {unit} for {larger}s. The fitted model puts their "
        f"Linf after maturity at {with_unit(first, unit)}, against {fit.stock.immature.linf:g}. "
        + caveat,
    )
