"""Why does the sex ratio bend? Growth, mortality and availability, compared."""

from __future__ import annotations

from functools import partial
from typing import Annotated, Any

from ...files.counts import read_counts
from ...foundations.estimate import cells
from ...methods.growth.explanations import CAUSES, Explanations, compare_explanations
from ...methods.growth.growth_problem import GrowthProblem
from ...methods.growth.length_sample import Classes
from .. import charts
from ..finding import Files, Finding, Value, plain_notes
from .by_length import (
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
from .words import count

READER = read_counts  # the question takes this reader's options too

MEANINGS = {
    "growth": "grow more slowly",
    "mortality": "die faster",
    "availability": "escape the sampling gear more",
}


def explanations(
    files: Files,
    *,
    linf: Linf = None,
    k: K = None,
    m: M = None,
    length_at_maturity: Maturity = None,
    f: Fishing = None,
    t0: T0 = 0.0,
    unit: Unit = None,
    sex: Sex = None,
    cv: Spread = None,
    selectivity: Gear = None,
    ratio_at_recruitment: Ratio = 1.0,
    flexible: Annotated[bool, "Whether a cause may start at any length, or at birth"] = True,
    biology: Biology = None,
    changes: Changes = None,
) -> Finding:
    """Rank the causes by QAIC."""
    life: dict[str, Any] = dict(linf=linf, k=k, m=m, length_at_maturity=length_at_maturity)
    require_species("explanations", biology, life | {"f": f})
    sample = Sample.read(files, linf or 0, "cm" if biology else unit)
    stock = stock_of(
        biology, changes, **life, t0=t0, cv=cv, selectivity=selectivity,
        ratio_at_recruitment=ratio_at_recruitment,
    )  # fmt: skip
    fishing = f or 0.0
    best = compare_explanations(
        **sample.arguments, stock=stock, f=fishing, sex=sex, flexible=flexible
    )

    def closest(name: str = "", factor: float = 1.0) -> list[str]:
        """Fit each single cause in its plain form alone, which is quick."""
        known = stock.parameters()
        changed = stock.changed({name: factor * known[name]} if name in known else {})
        classes = Classes(**sample.arguments, edges=changed.edges)
        problem = GrowthProblem(
            classes, changed, fishing * (factor if name == "f" else 1), 0.001, None
        )
        misfit = {c: problem.solve([f"{best.sex}.{key}"], 1).sse for c, key in CAUSES.items()}
        return [min(misfit, key=misfit.__getitem__)]

    first = best.contenders[0]
    table = sample.shares(best.by_length[first])
    lines = {name: best.by_length[name].to_numpy() for name in [first, *CAUSES]}
    estimates: dict[str, tuple[Value, str]] = {
        f"QAIC above the best: {name}": (delta, "") for name, delta in best.ranking.delta.items()
    }
    found = {
        "sex": (sex, best.sex, "found: the smaller in the sample"),
        "unit": (unit, sample.unit, "found: it suits linf"),
        "cv": (cv, stock.cv, "default"),
    }
    return Finding(
        preface=preface(biology),
        answer=_answer(best),
        advice="Check the species, its length at maturity and F. Ageing some fish of each sex "
        "would settle the question.",
        estimates=estimates | {"Dispersion": (best.dispersion, "")},
        details={name: (value, "") for name, value in cells("ranking", best.ranking).items()},
        fit=charts.share_chart(table, "Proportion female", "each cause's best fit", lines),
        residuals=charts.residual_chart(table.residual),
        fitted=table,
        assumed=[
            *described(best.stocks[first], sample.unit),
            "The truth is among these causes and forms.",
        ],
        settled={name: (v, how) for name, (given, v, how) in found.items() if given is None},
        key={"closest single cause, starting at maturity": closest()[0]},
        variations={
            "Linf is 10% higher": partial(closest, "immature.linf", 1.1),
            "Maturity is at 20% less length": partial(
                closest, f"{best.sex}.length_at_maturity", 0.8
            ),
            "F is 50% higher": partial(closest, "f", 1.5),
        },
        methods="An equilibrium two-sex length model, after Cerviño (2014), was fitted to the sex "
        f"ratio of {count(sample.fish.sum())} animals in {len(table)} classes, with {best.sex}s "
        "changing in growth, mortality or availability, singly and together. The fits were ranked "
        "by QAIC, and the simplest within 4 of the best were kept.",
        references=["cervino2014"],
        notes=plain_notes(best),
    )


def _answer(fit: Explanations) -> tuple[str, str, str]:
    if fit.verdict is None:
        return (f"These data cannot separate the causes: {'; '.join(fit.contenders)}.", "", "")
    if fit.verdict == "none":
        return ("The sex ratio needs no difference between the sexes to explain it.", "", "")
    how = " and ".join(MEANINGS[cause] for cause in fit.verdict.split(" + "))
    return (
        "The simplest explanation that fits is ",
        fit.verdict,
        f": {fit.sex}s {how} than the other sex. That does not rule out a second cause.",
    )
