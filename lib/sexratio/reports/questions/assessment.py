"""How hard is it fished? A tuned virtual population analysis."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from inspect import signature
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...files.age_tables import read_age_table
from ...foundations.cautions import warned
from ...foundations.errors import InputError, NotEstimable
from ...foundations.estimate import Estimate
from ...foundations.printing import rounded
from ...methods.assessment.adapt import Adapt, adapt
from ...methods.assessment.adapt_bootstrap import AdaptBootstrap, bootstrap_adapt
from ...methods.assessment.per_recruit import reference_points
from .. import charts, style
from ..finding import Chart, Files, Finding, Value, plain_notes, short
from ..options import Level, Seed
from ..yaml_file import require_known
from .misfit import strays
from .words import with_unit

READER = read_age_table  # the question takes this reader's options too

TUNING = [*signature(adapt).parameters][2:]


def assessment(
    files: Files,
    *,
    m: Annotated[float | list[float], "Natural mortality per year: one, or each age's"],
    timing: Annotated[float | str, "The share of the year gone at the indices, or 'mean'"] = 0.0,
    f_ratio: Annotated[float, "F at the oldest age, over F at the age before"] = 1.0,
    flat_from: Annotated[int | None, "Ages from this one on share a terminal F"] = None,
    plus_group: Annotated[bool, "Whether the last age holds all older fish"] = True,
    mean_ages: Annotated[list[int] | None, "The first and last age of the mean F"] = None,
    weights: Annotated[list[float] | None, "Each age's weight, for reference points"] = None,
    tuning: Annotated[dict[str, Any] | None, "Other arguments of sexratio.adapt"] = None,
    index_sheet: Annotated[str | None, "The indices' worksheet"] = None,
    replicates: Annotated[int, "Bootstrap refits"] = 1000,
    seed: Seed = 1,
    level: Level = 0.95,
    progress: bool = False,
) -> Finding:
    """Estimate F and numbers at age by ADAPT, with bootstrap intervals."""
    catch = files.read(read_age_table)
    sheet = {"sheet": index_sheet} if index_sheet else {}
    indices = files.read(read_age_table, file="index_file", **sheet)
    if catch.equals(indices):
        raise InputError("The catch and the indices are one table. Give the indices' own.")
    for name in tuning or {}:
        require_known(name, TUNING, "option", "tuning")
    given: dict[str, Any] = dict(
        m=np.squeeze(m), timing=timing, f_ratio=f_ratio, flat_from=flat_from, plus_group=plus_group
    ) | (tuning or {})
    best = adapt(catch, indices, **given)
    warned(strays(best.residuals.T))
    ages, years = list(best.terminal_f), list(best.f)
    first, last = (mean_ages[0], mean_ages[-1]) if mean_ages else _fully_fished(best)
    span = list(range(min(first, last), max(first, last) + 1))
    spread = bootstrap_adapt(
        best, replicates=replicates, level=level, progress=progress, rng=seed, mean_ages=span
    )
    at = f"age {first}" if first == last else f"ages {first} to {last}"
    mean_f, name = list(spread.mean_f.values()), f"Mean F at {at}"
    final, total = mean_f[-1], best.numbers.iloc[:, -1].sum()

    def refit(creep: float = 1.0, **changes: Any) -> list[Value]:
        steady = indices.div(creep ** np.arange(indices.shape[1]), axis=1)
        fit = adapt(catch, steady, **given | changes)
        mean = fit.f.iloc[np.isin(ages, span), -1].mean()
        if fit.on_bound:
            raise NotEstimable("An F ended on a bound.")
        return [mean, fit.numbers.iloc[:, -1].sum()]

    variations = {
        "The surveys got 3% more efficient each year": partial(refit, 1.03),
        "M is a quarter lower": partial(refit, m=_times(given["m"], 0.75)),
        "M is a quarter higher": partial(refit, m=_times(given["m"], 1.25)),
        "The F-ratio is a quarter lower": partial(refit, f_ratio=_times(given["f_ratio"], 0.75)),
        "The F-ratio is a quarter higher": partial(refit, f_ratio=_times(given["f_ratio"], 1.25)),
    }
    if given["flat_from"] is None and "selectivity" not in given:
        variations[f"Ages from {first} share a terminal F"] = partial(refit, flat_from=first)
    estimates: dict[str, tuple[Value, str]] = {f"{name} in {years[-1]}": (final, "a year")}
    cells = _cells(best, spread, level)
    estimates |= {key: cell for key, cell in cells.items() if key.endswith(f" {years[-1]}")}
    if weights:
        last_m = best._tuning.cohorts.m[:, -1]
        points = reference_points(
            selectivity=best.f.iloc[:, -1], weight=weights, m=last_m, plus_group=given["plus_group"]
        )
        multiple = f"times the F of {years[-1]}"
        estimates |= {"F0.1": (points.f01, multiple), "Fmax": (points.fmax, multiple)}
    table = _index_table(best)
    return Finding(
        answer=(
            f"In {years[-1]}, fishing mortality at {at} averaged ",
            with_unit(final, "a year"),
            f", against {rounded(mean_f[0].value)} in {years[0]}. The stock began {years[-1]} with "
            f"about {float(f'{total:.3g}'):,.10g} fish of age {ages[0]} and over, in the unit of "
            "the catch.",
        ),
        advice="Follow the cautions. Tie the older ages together with flat_from, and check the "
        "indices' ages and timing.",
        estimates=estimates,
        details={f"{name} in {y}": (f, "a year") for y, f in spread.mean_f.items()} | cells,
        fit=Chart(
            f"{name} and the youngest fish, with bootstrap intervals. Then each index (points) "
            "and its fit (line).",
            partial(_draw_fit, best, spread, table), 2 + min(len(best.residuals), 10),
        ),
        residuals=Chart(
            "Log residuals of the indices: dark if the index is above its fit, and open if below. "
            f"The largest is {table.residual.abs().max():.2f}. A row, column or diagonal of one "
            "kind shows a wrong model.",
            partial(_draw_residuals, best.residuals),
        ),
        fitted=table,
        assumed=[
            "The catches are exact and rightly aged. If the sexes grow differently, ages sliced "
            "from lengths are not.",
            "Each index has a constant catchability, and all have independent errors of one size.",
            "M and the F-ratio are known. The intervals count only the indices' noise, so they "
            "are far too narrow for the early years.",
        ],
        settled={name: (value, "given") for name, value in (tuning or {}).items()}
        | ({} if mean_ages else {"mean_ages": ([first, last], "default: the most fished")}),
        key={f"mean F in {years[-1]}": final, f"fish in {years[-1]}": total},
        variations=variations,
        methods=f"Numbers and fishing mortality at ages {ages[0]} to {ages[-1]} in {years[0]} to "
        f"{years[-1]} were estimated by virtual population analysis, tuned to "
        f"{len(best.residuals)} indices by least squares on their logs (ADAPT, as Restrepo, "
        f"undated, applies it). Intervals are from {replicates:,} bootstrap resamples of the "
        f"residuals, of which {spread.failed} failed.",
        references=["restrepo"],
        notes=[
            "Every year is in results.csv.",
            *plain_notes(best),
        ],
    )  # fmt: skip


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, Mapping):
        return {key: factor * item for key, item in value.items()}
    return factor * np.asarray(value)


def _fully_fished(fit: Adapt) -> tuple[int, int]:
    """Return the first and last true age whose median F is within a fifth of the highest."""
    usual = fit.f.median(axis=1).to_numpy()[:-1]
    ages = np.array(list(fit.terminal_f))[:-1][usual >= 0.8 * usual.max()]
    return int(ages[0]), int(ages[-1])


def _cells(fit: Adapt, spread: AdaptBootstrap, level: float) -> dict[str, tuple[Value, str]]:
    cells: dict[str, tuple[Value, str]] = {}
    for label, part, unit in [("F", "f", "a year"), ("Number", "numbers", "as the catch")]:
        tables = (getattr(fit, part), *(getattr(spread, f"{part}_{e}") for e in ("lower", "upper")))
        for (age, year), (value, lower, upper) in pd.concat(
            [t.stack() for t in tables], axis=1
        ).iterrows():
            estimate = Estimate(value, np.nan, lower, upper, level, "bootstrap")
            cells[f"{label} at age {age} in {year}"] = estimate, unit
    return cells


def _index_table(fit: Adapt) -> pd.DataFrame:
    observed = np.exp(fit._tuning.indices.log)
    cells = pd.MultiIndex.from_product([fit.residuals.index, fit.residuals.columns])
    table = pd.DataFrame({"observed": observed.ravel()}, cells.set_names(["index", "year"]))
    table["residual"] = fit.residuals.to_numpy().ravel()
    return table.assign(fitted=table.observed / np.exp(table.residual))


def _draw_fit(fit: Adapt, spread: AdaptBootstrap, table: pd.DataFrame, axes: Any) -> None:
    years = pd.Index(spread.mean_f)
    youngest = (t.iloc[0] for t in (fit.numbers, spread.numbers_lower, spread.numbers_upper))
    trends = {
        "Mean F, per year": np.array(
            [[f.value, f.lower, f.upper] for f in spread.mean_f.values()]
        ).T,
        f"Number at age {fit.numbers.index[0]}": np.array([*youngest]),
    }
    for ax, (title, (value, lower, upper)) in zip(axes, trends.items(), strict=False):
        ax.fill_between(years, lower, upper, color="0.85")
        ax.plot(years, value, "k-")
        ax.set(title=title, ylim=(0, min(upper.max(), 3 * value.max()) * 1.05))
        ax.yaxis.set_major_formatter("{x:,.10g}")
    span = fit.residuals.shape[1]
    for i, ax in enumerate(axes[2:]):
        rows, when = table[i * span : (i + 1) * span], years[0] + np.arange(span)
        ax.plot(when, rows.observed, "o", color=style.GREY, markersize=3)
        ax.plot(when, rows.fitted, "k-")
        ax.set(title=short(f"Index {fit.residuals.index[i]}"), ylim=0)
    for ax in axes:
        ax.locator_params(nbins=4)
        ax.locator_params("x", integer=True)


def _draw_residuals(residuals: pd.DataFrame, axes: Any) -> None:
    (ax,), values = axes, residuals.to_numpy()
    rows, columns = np.nonzero(np.isfinite(values))
    seen, years = values[rows, columns], residuals.columns.astype(int)
    area = 160 * np.abs(seen) / max(np.abs(seen).max(), 1e-3)
    ax.scatter(years[columns], rows, area, np.where(seen > 0, "0.25", "white"), edgecolors="k")
    ax.set_yticks(range(len(residuals)), [short(name) for name in residuals.index])
    ax.set(ylabel="Index", ylim=(-0.6, len(residuals) - 0.4))
    charts.label_x(ax, years, "Year")
