"""Each source's residuals and overdispersion, and the covariance that allows for them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....foundations.checks import Floats
from .model import FLOOR, Model
from .samples import Sample
from .tables import SEXES


@dataclass(frozen=True, kw_only=True)
class Source:
    """The fit to the index, or to one kind of sample."""

    name: str
    yearly: Floats  # standardised residuals: of the log index, the mean age, or the males' number
    dispersion: float  # the residuals' variance, over what was claimed for them
    information: Floats  # on the parameters
    sample: Sample | None = None
    shares: Floats | None = None  # those fitted to the sample


def sources(model: Model, x: Floats) -> tuple[list[Source], Floats]:
    """Return the fit to each source, and the parameters' covariance.

    The fit keeps the weights that it was given. Each source's part of the variance is then
    multiplied by its dispersion, if that is above 1. This is a sandwich estimator.
    """
    predicted, jacobian = model.with_jacobian(model.predictions, x)
    cells = len(model.counts)
    precision = np.r_[(model.totals / (predicted[:cells] + FLOOR)) ** 0.5, 1 / model.sds]
    standardised = jacobian * precision[:, None]
    covariance = np.linalg.inv(standardised.T @ standardised)

    rows = slice(cells, cells + int(model.surveyed.sum()))
    residuals, _ = model.residuals(predicted)
    leverage = _variance(standardised[rows], covariance)
    index = Source(
        name="index",
        yearly=-residuals[rows],
        dispersion=_ratio(residuals[rows] ** 2, 1 - leverage),
        information=standardised[rows].T @ standardised[rows],
    )
    found = [index]
    rows = slice(0, 0)
    for sample, filled in zip(model.inputs.samples, model.filled, strict=True):
        rows = slice(rows.stop, rows.stop + int(filled.sum()))
        shares = np.zeros(filled.shape)
        shares[filled] = predicted[rows]
        of_counts = np.zeros((*filled.shape, len(x)))
        of_counts[filled] = jacobian[rows] * model.totals[rows, None]
        yearly, dispersion = _of_sample(sample, shares, of_counts, covariance)
        found.append(
            Source(
                name=sample.name,
                yearly=yearly,
                dispersion=dispersion,
                information=standardised[rows].T @ standardised[rows],
                sample=sample,
                shares=shares,
            )
        )
    extra = sum(max(each.dispersion - 1, 0) * each.information for each in found)
    return found, covariance + covariance @ extra @ covariance


def _of_sample(
    sample: Sample, shares: Floats, jacobian: Floats, covariance: Floats
) -> tuple[Floats, float]:
    """Return the yearly residuals, and the greater of their dispersion and that of the cells.

    Neighbouring ages err together, which the cells alone would not show (Francis 2011).
    The `jacobian` is that of the expected counts.
    """
    expected = sample.totals * shares
    excess = sample.counts - expected
    # A residual varies less than its count, by the variance of the fit that follows it.
    residual_variance = expected * (1 - shares) - _variance(jacobian, covariance)
    # Nearly empty cells count for little, or one stray fish would swamp the rest.
    of_cells = _ratio(excess**2 / (expected + 1), residual_variance / (expected + 1))

    score = np.arange(shares.shape[1])[:, None]  # a fish's age, or 1 for a male
    centred = score - (score * shares).sum(axis=1, keepdims=True)
    sd = np.sqrt((expected * centred**2).sum(axis=(1, 2)) + FLOOR * sample.totals.sum(axis=(1, 2)))
    yearly = (excess * score).sum(axis=(1, 2)) / sd
    leverage = _variance((jacobian * score[..., None]).sum(axis=(1, 2)) / sd[:, None], covariance)
    return yearly, max(of_cells, _ratio(yearly**2, 1 - leverage))


def _variance(jacobian: Floats, covariance: Floats) -> Floats:
    return np.asarray(((jacobian @ covariance) * jacobian).sum(axis=-1))


def _ratio(seen: Floats, expected: Floats) -> float:
    return float(seen.sum() / max(expected.sum(), 1))


def residual_table(found: list[Source], years: range) -> pd.DataFrame:
    """Set each sample's fish beside those expected. Of the two sexes, only females are shown."""
    tables = [
        _residuals(each.sample, each.shares, years)
        for each in found
        if each.sample is not None and each.shares is not None
    ]
    return pd.concat(tables, ignore_index=True)


def _residuals(sample: Sample, shares: Floats, years: range) -> pd.DataFrame:
    shown = np.s_[:, :, 0] if sample.kind == "ages" else np.s_[:, SEXES.index("female")]
    totals = np.broadcast_to(sample.totals, shares.shape)
    rows, places = np.nonzero(totals[shown])
    seen, share, fish = (part[shown][rows, places] for part in (sample.counts, shares, totals))
    columns = {
        "sample": sample.name,
        "year": years[0] + sample.rows[rows],
        "at": np.take(sample.labels, places),
        "fish": fish,
        "observed": seen,
        "fitted": fish * share,
        "residual": (seen - fish * share) / np.sqrt(fish * (share * (1 - share) + FLOOR)),
    }
    return pd.DataFrame(columns)
