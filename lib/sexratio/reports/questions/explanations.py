"""Why does the sex ratio bend? Growth, mortality and availability, compared."""

from __future__ import annotations

from typing import Annotated, Any

from ...files.counts import read_counts
from ...foundations.estimate import cells
from ...methods.growth.explanations import CAUSES, Explanations, closest_cause, compare_explanations
from ...methods.growth.length_stock import LengthStock
from .. import charts
from ..finding import Files, Finding, fit_table, plain_notes, rows_of, varied
from .by_length import (
    FOUND_SEX,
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
    model_assumptions,
    preface,
    require_species,
    stock_of,
)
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

    def closest(stock: LengthStock = stock, f: float = fishing) -> str:
        return closest_cause(**sample.arguments, stock=stock, f=f, sex=best.sex)

    def times(factor: float, name: str) -> LengthStock:
        return stock.changed({name: factor * stock.parameters()[name]})

    other_assumptions: dict[str, dict[str, Any]] = {
        "Linf is 10% higher": {"stock": times(1.1, "immature.linf")},
        "Maturity is at 20% less length": {"stock": times(0.8, f"{best.sex}.length_at_maturity")},
        "F is 50% higher": {"f": 1.5 * fishing},
    }
    first = best.contenders[0]
    table = sample.by_middle(fit_table(best))
    lines = {name: best.by_length[name].to_numpy() for name in [first, *CAUSES]}
    titled = {
        f"QAIC above the best: {name}": (f"ranking[{name}, delta]", "")
        for name in best.ranking.index
    }
    return Finding(
        preface=preface(biology),
        answer=_answer(best),
        advice="Check the species, its length at maturity and F. Ageing some fish of each sex "
        "would settle the question.",
        estimates=rows_of(best, titled | {"Dispersion": ("dispersion", "")}),
        details=rows_of(best, {name: (name, "") for name in cells("ranking", best.ranking)}),
        fit=charts.share_chart(table, "Proportion female", "each cause's best fit", lines),
        residuals=charts.residual_chart(table.residual),
        fitted=table,
        assumed=[
            *model_assumptions(best.stocks[first], sample.unit),
            "The truth is among these causes and forms.",
        ],
        settled={
            "sex": (best.sex, FOUND_SEX),
            "unit": sample.settled_unit,
            "cv": (stock.cv, "default"),
        },
        key={"closest single cause, starting at maturity": closest()},
        variations=varied(closest, other_assumptions),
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
