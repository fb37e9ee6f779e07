"""How many are there? Surveys of composition, with removals between them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...files.removals import read_removals
from ...files.vocabulary import role_of, same
from ...foundations import checks
from ...foundations.catch_timing import start_equivalent
from ...foundations.errors import InputError
from ...foundations.estimate import Estimate
from ...methods.abundance.change_in_ratio import change_in_ratio
from ...methods.abundance.multiclass import MulticlassChangeInRatio, multiclass_change_in_ratio
from ...methods.abundance.removal_series import RemovalSeries, removal_series
from .. import charts, style
from ..finding import Chart, Files, Finding, Value, plain_notes, short, varied
from ..options import CatchTime, Level
from .words import count, in_a_row, with_unit

READER = read_removals  # the question takes this reader's options too

RIGHTLY = "Each animal is classed rightly, and the removals include any that died unfound."


def abundance(
    files: Files,
    *,
    equal_sightability: Annotated[
        list[str] | None, "The classes that are equally easy to see, or none. By default all"
    ] = None,
    harvest_cv: Annotated[float, "The SE of each removal, as a fraction of it"] = 0.0,
    dispersion: Annotated[float, "The surveys' variance over that of independent animals"] = 1.0,
    level: Level = 0.95,
) -> Finding:
    """Estimate each class of a closed population."""
    table = files.read(read_removals)
    seen, removed = pd.DataFrame(table["seen"]), pd.DataFrame(table["removed"])[:-1]
    names = list(seen)
    equal = names
    if equal_sightability is not None:
        equal = [next((n for n in names if same(str(n), e)), e) for e in equal_sightability]
    checks.number("harvest_cv, a fraction,", harvest_cv, low=0, high=1)
    is_simple = seen.shape == (2, 2) and set(equal) == set(names)

    def fit(seen: pd.DataFrame, removed: pd.DataFrame) -> MulticlassChangeInRatio:
        errors = harvest_cv * removed.abs()
        if is_simple:
            return _two_by_two(seen, removed, errors, dispersion, level)
        return multiclass_change_in_ratio(
            seen=seen, removed=removed, equal_sightability=equal, se_removed=errors,
            dispersion=dispersion, level=level,
        )  # fmt: skip

    best = fit(seen, removed)
    before, rates = best.abundance_before, best.exploitation_rate
    hunted = max(names, key=lambda name: rates[name].value)
    is_hunted = np.array([name == hunted for name in names])
    later = (np.arange(len(seen)) > 0)[:, None]

    def key(fitted: MulticlassChangeInRatio) -> list[Value]:
        return [fitted.total_before, fitted.abundance_before[hunted]]

    def refit(visible: Any = 1.0, reported: float = 1.0) -> list[Value]:
        return key(fit(seen.div(np.where(is_hunted, visible, 1)), removed / reported))

    estimates: dict[str, tuple[Value, str]] = {}
    for when, total, each in [
        ("before", best.total_before, before), ("after", best.total_after, best.abundance_after)
    ]:  # fmt: skip
        estimates[f"Total {when}"] = total, "animals"
        estimates |= {f"Number of {name} {when}": (n, "animals") for name, n in each.items()}
    estimates |= {f"Exploitation rate of {name}": (u, "share") for name, u in rates.items()}
    estimates |= {
        f"Sightability of {name}": (each, "relative")
        for name, each in best.sightability.items()
        if each.method != "assumed"
    }
    if best.sightability_p is not None:
        estimates["Test that all classes are seen equally"] = best.sightability_p, "p"

    numbers = np.minimum([each.value for each in before.values()], 1e15)
    alive = numbers - np.vstack([0 * numbers, removed.cumsum()])
    visible = alive * np.clip([each.value for each in best.sightability.values()], 1e-15, None)
    alike = f"{in_a_row(equal)} are equally easy to see" if len(equal) > 1 else ""
    return Finding(
        answer=(
            "At the first survey there were about ",
            with_unit(best.total_before, "animals"),
            f": {in_a_row(f'{count(n.value)} {name}' for name, n in before.items())}. The removals "
            f"took {in_a_row(f'{u.value:.0%} of the {name}' for name, u in rates.items())}."
            + f" This assumes that {alike}."
            * bool(alike),
        ),
        advice="Follow the cautions. More animals in each survey, or a harvest that falls harder "
        "on one class, would give a clearer change.",
        estimates=estimates,
        **_composition(seen, visible, level),
        assumed=[
            "The population is closed: none is born, arrives, leaves or dies but by removal.",
            f"The {alike}." if alike else "No two classes need be equally easy to see.",
            "The classes' relative sightabilities are the same in every survey.",
            RIGHTLY,
        ],
        settled={"equal_sightability": (equal, "default")} if equal_sightability is None else {},
        key=dict(zip(["all animals", f"Number of {hunted}"], key(best), strict=True)),
        variations={
            f"The {hunted} are 20% harder to see": partial(refit, 0.8),
            f"The {hunted} are 25% easier to see": partial(refit, 1.25),
            f"The {hunted} become 20% harder to see": partial(refit, np.where(later, 0.8, 1)),
            "A fifth of the removals went unreported": partial(refit, reported=0.8),
        },
        methods=f"Abundance was estimated from the change in the ratios of {in_a_row(names)} among "
        f"{count(seen.to_numpy().sum())} animals classified in {len(seen)} surveys, with "
        f"{count(removed.to_numpy().sum())} removed between them (Paulik and Robson 1969"
        + (
            "). Intervals are Fieller's."
            if is_simple
            else "; Udevitz and Pollock 1991). A multinomial likelihood was maximised, and "
            "intervals are from its profile."
        )
        + " The population was taken as closed. "
        + f"It was assumed that {alike}. " * bool(alike)
        + f"The removals had a CV of {harvest_cv:g}, "
        f"and the surveys a dispersion of {max(dispersion, 1):g}.",
        references=["paulik1969", *["udevitz1991"] * (not is_simple)],
        notes=plain_notes(best),
    )


def _two_by_two(
    seen: pd.DataFrame, removed: pd.DataFrame, se: pd.DataFrame, dispersion: float, level: float
) -> MulticlassChangeInRatio:
    """Give Fieller's intervals, as the primer does, under the classes' own names."""
    (x1, y1), (x2, y2), (rx, ry), (se_x, se_y) = np.vstack([seen, removed, se])
    fit = change_in_ratio(
        x_before=x1, n_before=x1 + y1, x_after=x2, n_after=x2 + y2, removed_x=rx, removed_y=ry,
        se_removed_x=se_x, se_removed_y=se_y, dispersion=dispersion, level=level,
    )  # fmt: skip
    x, y = seen
    return MulticlassChangeInRatio(
        fit.abundance_before, fit.abundance_after,
        {x: fit.x_before, y: fit.y_before}, {x: fit.x_after, y: fit.y_after},
        {x: fit.exploitation_rate_x, y: fit.exploitation_rate_y},
        dict.fromkeys(seen, Estimate(1, np.nan, 1, 1, level, "assumed")), 0.0, 0,
        notes=(*fit.notes, "Two surveys of two classes always fit exactly, so they test nothing."),
        cautions=fit.cautions,
    )  # fmt: skip


def open_abundance(
    files: Files,
    *,
    m: Annotated[float, "Natural mortality, per year"],
    catch_time: CatchTime = 0.5,
    use_index: Annotated[bool, "Whether the surveys' totals come from equal effort"] = False,
    level: Level = 0.95,
) -> Finding:
    """Estimate two classes that die naturally between yearly surveys."""
    table = files.read(read_removals)
    seen, removed = pd.DataFrame(table["seen"]), pd.DataFrame(table["removed"])[:-1]
    if seen.shape[1] != 2:
        raise InputError(f"This takes two classes, not {in_a_row(seen)}. Pass classes=[...].")
    if (np.diff(table.attrs["years"] or [0]) != 1).any():
        raise InputError(
            "The file must have one row for each year, as m is applied once between rows. "
            "Add up the rows of one year. Give a year without a survey a row with its "
            "removals and no animals seen, and leave use_index off."
        )
    (x, y), totals = seen, seen.sum(axis=1).to_numpy()

    def fit(m: float = m, reported: float = 1.0, visible: float = 1.0) -> RemovalSeries:
        first, taken = seen[x].to_numpy() / visible, removed.to_numpy() / reported
        return removal_series(
            x=first, n=first + seen[y].to_numpy(), index=totals if use_index else None, m=m,
            removed_x=taken[:, 0], removed_y=taken[:, 1], catch_time=catch_time, level=level,
        )  # fmt: skip

    best = fit()
    alive = [best.abundance_before.value * np.array([best.proportion_x, 1 - best.proportion_x])]
    for taken in removed.to_numpy():
        alive.append((alive[-1] - taken * start_equivalent(m, catch_time)) * np.exp(-m))
    changes: dict[str, dict[str, float]] = {
        f"M is {m / 2:g}": {"m": m / 2},
        f"M is {1.5 * m or 0.1:g}": {"m": 1.5 * m or 0.1},
        f"The {x} are 20% harder to see": {"visible": 0.8},
        "A fifth of the removals went unreported": {"reported": 0.8},
    }
    return Finding(
        answer=(
            "At the first survey there were about ",
            with_unit(best.abundance_before, "animals"),
            f", of which {best.proportion_x:.0%} were {x}. About "
            f"{count(best.abundance_after.value)} of them were left at the last, if M is {m:g}.",
        ),
        advice="Follow the cautions. Check M, and that no recruits were counted.",
        estimates={
            "Total before": (best.abundance_before, "animals"),
            "Total after": (best.abundance_after, "animals"),
            f"Share of {x} before": (best.proportion_x, "share"),
            f"Deviance, on {best.df} degrees of freedom": (best.deviance, ""),
        },
        **_composition(seen, np.array(alive), level),
        assumed=[
            "The surveys are a year apart, and follow the same animals: no recruits are counted.",
            f"The {x} and {y} share one M, and are equally easy to see.",
            f"Animals are seen independently. {RIGHTLY}",
        ],
        key={"all animals": best.abundance_before},
        variations=varied(lambda **change: fit(**change).abundance_before, changes),
        methods=f"Abundance was estimated from the ratio of {x} to {y} in {len(seen)} yearly "
        f"surveys and the removals between them (Chapman and Murphy 1965), with natural mortality "
        f"fixed at {m:g} a year. The likelihood was binomial"
        + ", with the surveys' totals as a Poisson index" * use_index
        + ", and intervals are from its profile.",
        references=["chapman1965"],
    )


def _composition(seen: pd.DataFrame, visible: Any, level: float) -> Mapping[str, Any]:
    """Return the fit's charts and table, given what each survey should have seen in proportion."""
    totals = seen.sum(axis=1).to_numpy()
    held = np.flatnonzero(totals)
    expected = visible / visible.sum(axis=1, keepdims=True)
    tables = {
        name: charts.shares(held, seen[name].iloc[held], totals[held], expected[held, i], level)
        for i, name in enumerate(seen)
    }

    def frame(ax: Any, name: object, ylabel: str) -> None:
        every = -(-len(seen) // 8)
        labels = [short(label, 12) for label in seen.index[::every]]
        ax.set_xticks(range(0, len(seen), every), labels, rotation=45 * (len(labels) > 2))
        ax.set(title=short(name), xlim=(-0.5, len(seen) - 0.5))
        if ax.get_subplotspec().is_first_col():
            ax.set_ylabel(ylabel)

    def draw_fit(axes: Any) -> None:
        for ax, (name, table) in zip(axes, tables.items(), strict=True):
            colours = {"females": style.FEMALE, "males": style.MALE}
            colour = colours.get(role_of(str(name)) or "", style.GREY)
            bars = (table[part] for part in ("observed", "lower", "upper"))
            style.error_bars(ax, held, *bars, color=colour, label="observed")
            ax.plot(held, table.fitted, "k-", linewidth=1, label="fitted")
            frame(ax, name, "Share of the animals seen")
            ax.set_ylim(0, 1.1 * max(each.upper.max() for each in tables.values()))
        axes[0].legend()

    def draw_residuals(axes: Any) -> None:
        reach = max(2.5, *(1.1 * each.residual.abs().max() for each in tables.values()))
        for ax, (name, table) in zip(axes, tables.items(), strict=True):
            ax.axhspan(-2, 2, color="0.93", zorder=0)
            style.guide(ax, y=0)
            ax.plot(held, table.residual, "ko")
            frame(ax, name, "Pearson residual")
            ax.set_ylim(-reach, reach)

    named = {name: table.set_axis(seen.index[held]) for name, table in tables.items()}
    return {
        "fit": Chart(
            "Each class's share of each survey, with binomial intervals, and the share that the "
            "estimates predict.", draw_fit, len(tables),
        ),
        "residuals": Chart(
            "Pearson residuals. For independent animals, about 19 in 20 lie in the grey band.",
            draw_residuals, len(tables),
        ),
        "fitted": pd.concat(named, names=["class", "survey"]),
    }  # fmt: skip
