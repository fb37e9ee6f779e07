"""Reasons not to quote a two-sex assessment: a poor fit, a bound, or data that cannot decide."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import chdtrc, fdtrc

from ....foundations import checks
from ....foundations.checks import Floats
from ....foundations.fitting import Fit
from .model import CATCHABILITY, DIFFERENCE, SIZE, Model
from .projection import HARDEST
from .scatter import Misfit

RARE = 0.001  # the chance of a false alarm, in each test of a sample
INDEX_ALARM = 0.02  # the same for the index, though less in truth, as the fit bends to follow it
WILD = 10  # a dispersion at which the source has been given far too much weight
MISPLACED = 0.02  # the least share of fish whose steady misfit matters
VAGUE = 0.35  # the SE of log spawning biomass at which its interval is a factor of two each way
FEW = 400  # sexed fish in all. With 250, simulated intervals covered about 90% of the time
REMEDIES = {
    DIFFERENCE: "Check the sexes' labels, or give m_difference",
    SIZE: "Check the units of the catch, the index and any catchability",
}


def poor_fit(found: list[Misfit]) -> Iterator[str]:
    """Look for misses that are huge, that run for years, or that recur at the same ages."""
    for each in found:
        is_index = each.sample is None
        if each.dispersion > WILD:
            remedy = "raise index_cv" if is_index else "lower sample_size"
            yield (
                f"The fit is poor: the variance of the {each.name} is {each.dispersion:.0f} times "
                "what was claimed, so it has too much weight. Look for a slip or a wrong "
                f"assumption. If there is none, {remedy}."
            )
        waves = np.polynomial.legendre.legvander(
            np.linspace(-1, 1, len(each.yearly)), max(3, len(each.yearly) // 6)
        )[:, 1:]
        if _chance(each.yearly, waves) < (INDEX_ALARM if is_index else RARE):
            cause = "catchability, M or the reporting of catch" if is_index else "selectivity"
            yield (
                f"The fit is poor: it misses the {each.name} on the same side for years together, "
                f"which the intervals do not allow for. Look for a change in {cause}."
            )
        lately = np.arange(len(each.yearly))[::-1, None] < 3
        if is_index and _chance(each.yearly, lately) < INDEX_ALARM:
            yield (
                "The fit is poor: the last three indices lie well "
                f"{'above' if each.yearly[-3:].sum() > 0 else 'below'} it, so the last year's "
                "stock is in doubt. Look for a change in the survey, and try a lower sample_size."
            )
        yield from _steady_miss(each)


def _chance(residuals: Floats, patterns: Any) -> float:
    """Test for these patterns, against the scatter that is left without them, or at least 1."""
    if (df := len(residuals) - patterns.shape[1]) < 2:
        return 1.0
    shown = ((np.linalg.qr(1.0 * patterns)[0].T @ residuals) ** 2).sum()
    left = max((residuals @ residuals - shown) / df, 1)
    return float(fdtrc(patterns.shape[1], df, shown / patterns.shape[1] / left))


def _steady_miss(each: Misfit) -> Iterator[str]:
    if (sample := each.sample) is None or each.shares is None:
        return
    expected = (sample.totals * each.shares).sum(axis=0)
    excess = sample.counts.sum(axis=0) - expected
    squares, df = (excess**2 / (expected + 1), ((expected > 1).sum(axis=0) - 1).clip(0).sum())
    is_chance = chdtrc(max(df, 1), squares.sum() / max(each.dispersion, 1)) > RARE
    if is_chance or np.abs(excess).sum() / 2 < MISPLACED * expected.sum():
        return
    if sample.kind == "ages":
        worst = int(squares[:, 0].argmax())
        what, surplus = f"fish of age {sample.labels[worst]}", excess[worst, 0]
        cause = "Selectivity may fall with age, or M may be wrong"
    else:
        worst = int(squares.sum(axis=0).argmax())
        what, surplus = (
            f"females at {sample.kind.split()[-1]} {sample.labels[worst]:g}",
            excess[0, worst],
        )
        cause = "One sex may be out of the gear's reach, or its M may change with age"
        cause += ", or a growth curve may be wrong" * (sample.key is not None)
    yield (
        f"The fit is poor: over all years, the {sample.fleet} has "
        f"{'more' if surplus > 0 else 'fewer'} {what} than the model can give. {cause}."
    )


def trend(recruits: Floats) -> Iterator[str]:
    """Look for a trend in the recruits' deviations, which are given in SDs."""
    time = np.linspace(-1, 1, len(recruits))
    if _chance(recruits, time[:, None]) < RARE:
        falls = time @ recruits < 0
        yield (
            f"Recruitment has {'fallen' if falls else 'risen'} over the years, but the newest "
            "cohorts are pulled toward its mean, so the last years are too "
            f"{'high' if falls else 'low'}. Raise recruitment_sd."
        )


def bounds(model: Model, fit: Fit, f: Floats) -> Iterator[str]:
    """Name what ended on a limit. Selection that is sharp or early, or no early F, is no fault."""
    if not fit.converged:
        yield "The search did not converge. Check the ages, years and units."
    for name, at, low, high in zip(model.names, fit.x, model.low, model.high, strict=False):
        if at == high or (at == low and name in (SIZE, CATCHABILITY, DIFFERENCE)):
            remedy = REMEDIES.get(name, "Check M, and that the ages are labelled rightly")
            yield f"The estimate of {name} ended on a bound of the search. {remedy}."
    if (is_emptied := f >= HARDEST).any():
        years = checks.listing(np.compress(is_emptied, model.inputs.years))
        yield (
            f"F ended on its bound of {HARDEST:g} in {years}, and the stock cannot give the catch. "
            "Check that year's catch, and that any catchability suits the index's unit."
        )


def inseparable(model: Model, covariance: Floats, log_biomass_se: float) -> Iterator[str]:
    """Say what the data cannot tell apart, if that leaves an answer too vague to use."""
    if 0 < (sexed := sum(s.counts.sum() for s in model.inputs.samples if s.kind != "ages")) < FEW:
        yield (
            f"The sexed samples are worth only {sexed:.0f} fish, too few to separate the sexes' M "
            "from their selectivity, and the intervals may be too narrow. Compare a fit to unsexed "
            "ages, with each sex's weights."
        )
    if log_biomass_se > VAGUE:
        is_free = CATCHABILITY in model.names
        yield (
            "The data cannot separate a large stock that is lightly fished from a small one that "
            "is fished hard. "
            + ("Give catchability, or add" if is_free else "Add")
            + " years in which "
            "the catch changed the stock."
        )
    if DIFFERENCE in model.names:
        i, se = model.names.index(DIFFERENCE), np.sqrt(covariance.diagonal())
        if 2 * se[i] > model.inputs.m.min():
            ties = np.abs(covariance[i] / se)[: len(model.names)]
            ties[i] = 0
            rival = model.names[ties.argmax()] if ties.max() > 0.7 * se[i] else "chance"
            yield (
                f"The data cannot separate {DIFFERENCE} from {rival}: its "
                "interval reaches further than M itself. Sex more old fish, or give m_difference."
            )
