"""How long is the other sex at a given age? Matched quantiles of length."""

from __future__ import annotations

from typing import Annotated, Any

import numpy as np

from ...files.counts import read_counts
from ...foundations import checks
from ...foundations.growth import VonBertalanffy
from ...methods.growth.length_at_age import LengthAtAge, infer_length_at_age
from .. import charts, style
from ..finding import Chart, Files, Finding, plain_notes, varied
from ..options import Level
from .by_length import OTHER, Sample, Unit
from .words import count, with_unit

READER = read_counts  # the question takes this reader's options too

Age = Annotated[float | None, "The age at which length is wanted, in years"]
Stratified = Annotated[bool, "Whether fish were chosen by length, as for otoliths"]
USUAL_AGE = "default: near where three quarters of the known sex are shorter"
METHOD = (
    "inferred by matching quantiles of the two sexes' lengths, with an allowance for the scarcer "
    "sex's dying sooner. Its interval includes the method's error on 33 aged stocks of Alaskan "
    "groundfish."
)


def usual_age(sample: Sample, known: str, curve: VonBertalanffy) -> float:
    """Return a round age that the sample holds well."""
    fish = sample.counts[f"{known}s"]
    length = np.interp(0.75 * fish.sum(), fish.cumsum(), sample.counts.length + (sample.width or 0))
    age = curve.t0 - np.log(1 - min(length / curve.linf, 0.9)) / curve.k
    return float(round(age) if age > 2.5 else max(round(age, 1), 0.1))


def length_at_age(
    files: Files,
    *,
    linf: Annotated[float, "Asymptotic length of the sex whose growth is known"],
    k: Annotated[float, "Its von Bertalanffy k, per year"],
    m: Annotated[float, "Its natural mortality, per year. A rough value will do"],
    t0: Annotated[float, "The age at which its length would be zero"] = 0.0,
    known: Annotated[str | None, "That sex: female or male. By default the larger"] = None,
    age: Age = None,
    stratified: Stratified = False,
    unit: Unit = None,
    level: Level = 0.95,
) -> Finding:
    """Infer one sex's mean length at an age from the other's curve."""
    sample = Sample.read(files, linf, unit)
    sex = known or OTHER[sample.smaller_sex]
    checks.choice("known", sex, OTHER)
    years = usual_age(sample, sex, VonBertalanffy(linf, k, t0)) if age is None else age

    def infer(linf: float = linf, m: float = m, stratified: bool = stratified) -> LengthAtAge:
        return infer_length_at_age(
            **sample.arguments, known=sex, curve=VonBertalanffy(linf, k, t0), m=m, age=years,
            stratified=stratified, level=level,
        )  # fmt: skip

    best, noun = infer(), sample.noun
    lengths = {sex: best.known_length, best.sex: best.length.value}
    table = sample.shares(
        [sample.counts.females.sum() / sample.fish.sum()] * len(sample.fish), level
    )

    def draw(axes: Any) -> None:
        (ax,), upper = axes, sample.counts.length + (sample.width or 0)
        for name, colour in {"female": style.FEMALE, "male": style.MALE}.items():
            fish = sample.counts[f"{name}s"]
            ax.plot(upper, fish.cumsum() / fish.sum(), ".-", color=colour, label=f"{name}s")
            ax.axvline(lengths[name], color=colour, linestyle="--", linewidth=1)
        ax.axvspan(best.length.lower, best.length.upper, color="0.92", zorder=0)
        ax.set(xlabel=sample.axis, ylabel="Share that is smaller")
        ax.legend(loc="lower right")

    ratios = charts.share_chart(table, "Proportion female", "", {"all sizes": table.fitted})
    changes: dict[str, dict[str, Any]] = {
        "Linf is 10% lower": {"linf": 0.9 * linf},
        "Linf is 10% higher": {"linf": 1.1 * linf},
        f"Fish were {'not ' * stratified}chosen by length": {"stratified": not stratified},
        **({"M is twice as high": {"m": 2 * m}} if stratified else {}),
    }
    settled = {
        "known": (known, sex, "found: the larger in the sample"),
        "age": (age, years, USUAL_AGE),
        "unit": (unit, sample.unit, "found: it suits linf"),
    }
    return Finding(
        answer=(
            f"At age {years:g}, {best.sex}s have a mean {noun} of ",
            with_unit(best.length, sample.unit),
            f", against {best.known_length:.3g} {sample.unit} on the curve given for {sex}s.",
        ),
        advice="Follow the cautions.",
        estimates={
            f"{name.capitalize()} {noun} at age {years:g}": (length, sample.unit)
            for name, length in (lengths | {best.sex: best.length}).items()
        },
        fit=Chart(
            f"The share of each sex below each {noun}. Dashed lines mark their means at age "
            f"{years:g}, and the band is the interval for {best.sex}s.", draw,
        ),
        residuals=Chart(
            "This method fits no curve, so it has no residuals. Here is the sex ratio behind it.",
            ratios.draw,
        ),
        fitted=table.drop(columns=["fitted", "residual"]),
        assumed=plain_notes(best),
        settled={name: (v, how) for name, (given, v, how) in settled.items() if given is None},
        key={f"{best.sex} {noun} ({sample.unit})": best.length},
        variations=varied(lambda **change: infer(**change).length, changes),
        methods=f"Growth was estimated from the sex ratio at length, an idea of Cerviño (2014), in "
        f"{count(sample.fish.sum())} sexed animals. The {sex}s followed a von Bertalanffy curve "
        f"with Linf {linf:g} {sample.unit}, k {k:g} and t0 {t0:g}. The {best.sex}s' mean {noun} at "
        f"age {years:g} was {METHOD}",
        references=["cervino2014"],
    )  # fmt: skip
