"""How far each source of data strays from the fit, and the intervals that follow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....foundations.checks import Floats
from .model import FLOOR, Model
from .samples import Sample
from .tables import SEXES


@dataclass(frozen=True)
class Misfit:
    """One source's residuals. A dispersion is their variance over what was claimed for them."""

    name: str
    yearly: Floats  # standardised: of the log index, the mean age, or the number of males
    dispersion: float
    information: Floats  # on the parameters
    sample: Sample | None = None
    shares: Floats | None = None


def misfits(model: Model, x: Floats) -> tuple[list[Misfit], Floats]:
    """Return each source's misfit, and the parameters' covariance with all of them allowed for.

    The fit keeps the weights that it was given. Each source's part of the variance is then
    multiplied by its dispersion, if that is above 1.
    """
    predicted, slopes = model.slopes(model.predictions, x)
    cells = len(model.counts)
    scaled = (
        slopes * np.r_[(model.totals / (predicted[:cells] + FLOOR)) ** 0.5, 1 / model.sds][:, None]
    )
    plain = np.linalg.inv(scaled.T @ scaled)
    found, start = [], 0
    for sample, filled in zip(model.inputs.samples, model.filled, strict=True):
        rows = slice(start, start := start + int(filled.sum()))
        shares, moves = np.zeros(filled.shape), np.zeros((*filled.shape, len(x)))
        shares[filled], moves[filled] = (predicted[rows], slopes[rows] * model.totals[rows, None])
        yearly, dispersion = _scatter(sample, shares, moves, plain)
        information = scaled[rows].T @ scaled[rows]
        found.append(Misfit(sample.name, yearly, dispersion, information, sample, shares))
    rows = slice(cells, cells + int(model.surveyed.sum()))
    yearly = -model.misses(predicted)[0][rows]
    dispersion = _ratio(yearly**2, 1 - _variance(scaled[rows], plain))
    found.insert(0, Misfit("index", yearly, dispersion, scaled[rows].T @ scaled[rows]))
    extra = sum(max(each.dispersion - 1, 0) * each.information for each in found)
    return found, plain + plain @ extra @ plain


def _scatter(sample: Sample, shares: Floats, moves: Floats, plain: Floats) -> tuple[Floats, float]:
    """Return the yearly residuals, and the greater of their dispersion and that of the cells.

    Neighbouring ages stray together, which the cells alone would not show (Francis 2011).
    """
    expected = sample.totals * shares
    excess, score = sample.counts - expected, np.arange(shares.shape[1])[:, None]
    # Nearly empty cells count for little, or one stray fish would swamp the rest.
    spare = expected * (1 - shares) - _variance(moves, plain)
    by_cell = _ratio(excess**2 / (expected + 1), spare / (expected + 1))
    centred = score - (score * shares).sum(axis=1, keepdims=True)
    sd = np.sqrt((expected * centred**2).sum(axis=(1, 2)) + FLOOR * sample.totals.sum(axis=(1, 2)))
    yearly = (excess * score).sum(axis=(1, 2)) / sd
    leverage = _variance((moves * score[..., None]).sum(axis=(1, 2)) / sd[:, None], plain)
    return yearly, max(by_cell, _ratio(yearly**2, 1 - leverage))


def _variance(slopes: Floats, covariance: Floats) -> Floats:
    return np.asarray(((slopes @ covariance) * slopes).sum(axis=-1))


def _ratio(seen: Floats, expected: Floats) -> float:
    return float(seen.sum() / max(expected.sum(), 1))


def residual_table(found: list[Misfit], years: range) -> pd.DataFrame:
    """Set each sample's fish beside those expected. Of the two sexes, only females are shown."""
    return pd.concat(list(_residuals(found, years)), ignore_index=True)


def _residuals(found: list[Misfit], years: range) -> Iterator[pd.DataFrame]:
    for each in found:
        if (sample := each.sample) is None or each.shares is None:
            continue
        cut = np.s_[:, :, 0] if sample.kind == "ages" else np.s_[:, SEXES.index("female")]
        share, fish = (each.shares[cut], np.broadcast_to(sample.totals, each.shares.shape)[cut])
        rows, places = np.nonzero(fish)
        seen, share, fish = (part[rows, places] for part in (sample.counts[cut], share, fish))
        yield pd.DataFrame(
            {
                "sample": sample.name,
                "year": years[0] + sample.rows[rows],
                "at": np.take(sample.labels, places),
                "fish": fish,
                "observed": seen,
                "fitted": fish * share,
                "residual": (seen - fish * share) / np.sqrt(fish * (share * (1 - share) + FLOOR)),
            }
        )
