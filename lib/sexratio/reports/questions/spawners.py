"""What is M, in a fish that spawns once? The Icelandic method."""

from __future__ import annotations

from functools import partial
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ...files.counts import read_counts
from ...foundations.cautions import warned
from ...foundations.errors import DataWarning
from ...foundations.printing import rounded
from ...methods.mortality.icelandic import (
    IcelandicMortality,
    bootstrap_icelandic,
    icelandic_mortality,
)
from .. import charts, style
from ..finding import Chart, Files, Finding, Value
from ..options import Seed

READER = read_counts  # the question takes this reader's options too


def spawners(
    files: Files,
    *,
    by_year: Annotated[bool, "Average the years' age compositions, and resample the years"] = False,
    spawning_survival: Annotated[float, "The share of spawning females that return"] = 0.0,
    other_survival: Annotated[float, "Another such share to try"] = 0.02,
    largest_m: Annotated[float, "The top of the search, per year"] = 1.0,
    replicates: Annotated[int, "Resamples of the years"] = 10_000,
    seed: Seed = 1,
) -> Finding:
    """Find each M that back-calculates the spawners to an even sex ratio."""
    counts = files.read(read_counts, ["age", "year"] if by_year else "age")
    wide = counts.assign(year=counts.get("year", 0)).pivot_table(
        ["females", "males"], "age", "year", "sum", 0
    )
    females, males = pd.DataFrame(wide["females"]), pd.DataFrame(wide["males"])
    ages, fish = wide.index, females.sum() + males.sum()
    weights = 1 / fish[fish > 0] * fish.mean()  # each year counts alike
    mean = {"females": (females * weights).sum(axis=1), "males": (males * weights).sum(axis=1)}

    def solve(survival: float = spawning_survival, caught: float = 1.0) -> IcelandicMortality:
        return icelandic_mortality(
            ages, females=mean["females"], males=mean["males"] / caught,
            spawning_survival=survival, bounds=(0, largest_m),
        )  # fmt: skip

    def roots(**changes: float) -> list[str]:
        return [" or ".join(map(rounded, solve(**changes).roots)) or "no root"]

    best = solve()
    doubt = (
        "This method has no interval, and it takes the sexes to be sampled exactly alike. See what "
        "a 5% difference does, under 'If an assumption is wrong', before you use its M."
    )
    warned([doubt], DataWarning)
    estimates: dict[str, tuple[Value, str]] = {
        f"Natural mortality, M{f', root {i}' * (len(best.roots) > 1)}": (root, "a year")
        for i, root in enumerate(best.roots, 1)
    }
    estimates["Males among the spawners"] = float(best.percent_male(0)), "%"
    if len(fish) > 1:
        again = bootstrap_icelandic(
            ages, females=females, males=males, spawning_survival=spawning_survival,
            bounds=(0, largest_m), replicates=replicates, rng=seed,
        )  # fmt: skip
        for name in ("no_root", "one_root", "several_roots"):
            label = f"Resampled years with {name.replace('_', ' ')}"
            estimates[label] = getattr(again, name), "share"
    m = best.roots[0] if best.roots else 0.0
    table = pd.DataFrame({"females": best.females, "males": best.males}, best.age)
    back = np.exp(m * (best.age - best.age[0]))
    table["excess"] = 100 * (table.males - table.females) * back / (table.sum(axis=1) @ back)
    table.index.name = "Age"

    def draw_fit(axes: Any) -> None:
        for sex, colour in {"females": style.FEMALE, "males": style.MALE}.items():
            axes[0].plot(table[sex], "o-", color=colour, label=sex)
        charts.label_x(axes[0], table.index, "Age")
        axes[0].set(ylabel="Spawners", ylim=0)
        axes[0].legend()
        grid = np.linspace(0, largest_m, 200)
        axes[1].plot(grid, best.percent_male(grid), "k-", best.roots, [50] * len(best.roots), "ko")
        style.guide(axes[1], y=50)
        axes[1].set(xlabel="M (per year)", ylabel="Males at the first age (%)")

    def draw_balance(axes: Any) -> None:
        axes[0].bar(table.index, table.excess, color=style.GREY)
        style.guide(axes[0], y=0)
        charts.label_x(axes[0], table.index, "Age")
        axes[0].set_ylabel("Males less females (% of the cohort)")

    return Finding(
        answer=(
            "Natural mortality before spawning is about ",
            f"{rounded(m)} a year",
            f", if {100 * spawning_survival:g}% of spawning females return, and no males do.",
        ),
        advice="No single M balances the sexes, or the data are in doubt. Check how the sexes "
        "were sampled, and try spawning_survival.",
        estimates=estimates,
        fit=Chart(
            "The spawners, and the share of males that each M gives their cohort at the first "
            "age. An estimate is where that is 50%.", draw_fit, 2,
        ),
        residuals=Chart(
            "One equation is solved exactly, so there are no residuals. These are its terms at "
            f"M = {rounded(m)}, which sum to zero at a root.", draw_balance,
        ),
        fitted=table,
        assumed=[
            "The sexes are equally many at the first age, and share one M until they spawn.",
            "Every sex and age is sampled alike, and cohorts are of one size on average.",
        ],
        key={"M": " or ".join(map(rounded, best.roots)) or "no root"},
        variations={
            "Males are 5% easier to catch": partial(roots, caught=1.05),
            "Males are 5% harder to catch": partial(roots, caught=0.95),
            f"{100 * other_survival:g}% of females return": partial(roots, survival=other_survival),
        },
        methods="Natural mortality was estimated by the Icelandic method (Carscadden and Miller "
        f"1980): spawners of ages {ages.min():g} to {ages.max():g} were back-calculated to the "
        f"first age, and every M up to {largest_m:g} a year that made the sexes equal was found as "
        f"the root of a polynomial. The share of females that return was {spawning_survival:g}.",
        references=["carscadden1980"],
    )  # fmt: skip
