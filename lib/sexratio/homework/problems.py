"""Each problem: a known population, a sample from it, and the worked solution."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import log, sqrt

import numpy as np
import pandas as pd
from numpy.random import Generator

from ..foundations.cautions import quiet
from ..foundations.errors import NotEstimable
from ..foundations.estimate import Estimate, Result
from ..methods.abundance.change_in_ratio import change_in_ratio
from ..methods.abundance.index_removal import index_removal
from ..methods.abundance.multiclass import multiclass_change_in_ratio
from ..methods.abundance.planning import sample_size
from ..methods.mortality.cohort import cohort_mortality

MOST_DRAWS = 1000
WIDEST = 3  # an upper limit of more than this many times the estimate makes a poor exercise


@dataclass(frozen=True, kw_only=True)
class Task:
    """One student's version of a problem."""

    story: str
    data: pd.DataFrame  # a blank cell is one that does not apply
    question: str
    quantity: str  # what the answer is
    answer: Estimate | int
    truth: float | None  # in the population that the sample was drawn from
    steps: Sequence[str]


def _between(rng: Generator, low: int, high: int, step: int = 1) -> int:
    return step * int(rng.integers(low // step, high // step + 1))


def _is_usable(fit: Result, estimate: Estimate) -> bool:
    return not fit.cautions and estimate.upper < WIDEST * estimate.value


def _table(columns: Sequence[str], rows: Mapping[str, Sequence[float]]) -> pd.DataFrame:
    return pd.DataFrame.from_dict(dict(rows), orient="index", columns=list(columns))


def _pheasants(rng: Generator, *, share_of_cocks_shot: float, birds_seen: int) -> Task:
    hens, cocks = rng.integers(5000, 14000, 2).tolist()
    hens_shot = _between(rng, 0, round(0.1 * share_of_cocks_shot * hens), step=10)
    cocks_shot = round(share_of_cocks_shot * cocks / 10) * 10
    shot = hens_shot + cocks_shot
    n1 = _between(rng, birds_seen, 2 * birds_seen, step=10)
    n2 = _between(rng, birds_seen, 2 * birds_seen, step=10)
    x1 = int(rng.binomial(n1, hens / (hens + cocks)))
    x2 = int(rng.binomial(n2, (hens - hens_shot) / (hens + cocks - shot)))
    fit = change_in_ratio(
        x_before=x1, n_before=n1, x_after=x2, n_after=n2, removed_x=hens_shot, removed_y=cocks_shot
    )
    birds = fit.abundance_before
    p1 = x1 / n1
    p2 = x2 / n2
    v1 = p1 * (1 - p1) / n1
    v2 = p2 * (1 - p2) / n2
    test = abs(p1 - p2) / sqrt(v1 + v2)
    if np.isinf(birds.upper):
        interval = (
            f"The change in ratio is only {test:.2f} times its own SE, √(v1 + v2). That is less "
            "than 1.96, so the change might be chance, and a population of any size could have "
            f"given it. Fieller's interval runs from {birds.lower:,.0f} with no upper limit. The "
            "Wald interval hides this. The harvest was too light for surveys of this size."
        )
    else:
        interval = (
            "Fieller's interval holds each N for which |N p1 − Rx − (N − R) p2| is no more than "
            f"1.96 √(N² v1 + (N − R)² v2). It runs from {birds.lower:,.0f} to {birds.upper:,.0f}."
        )
    return Task(
        story="Pheasants were classified from the road before a hunting season and after it. "
        "The table also gives the birds that were shot in between.",
        data=_table(
            ["hens", "cocks"],
            {
                "seen before": [x1, n1 - x1],
                "shot": [hens_shot, cocks_shot],
                "seen after": [x2, n2 - x2],
            },
        ),
        question="How many pheasants were there before the season? Give a 95% interval, say "
        "which kind it is, and say how far you trust it.",
        quantity="pheasants before the season",
        answer=birds,
        truth=hens + cocks,
        steps=[
            f"The share of hens was p1 = {x1}/{n1} = {p1:.4f} before, and p2 = {x2}/{n2} = "
            f"{p2:.4f} after. Hunters took Rx = {hens_shot:,} hens, of R = {shot:,} birds.",
            f"N = (Rx − R p2) / (p1 − p2) = ({hens_shot:,} − {shot:,} × {p2:.4f}) / "
            f"({p1:.4f} − {p2:.4f}), which is {birds.value:,.0f} without rounding on the way.",
            f"Each share has the variance p (1 − p) / n, so v1 = {v1:.6f} and v2 = {v2:.6f}. The "
            f"SE is √(N² v1 + (N − R)² v2) / |p1 − p2| = {birds.se:,.0f}, so the Wald interval is "
            f"{birds.value - 1.96 * birds.se:,.0f} to {birds.value + 1.96 * birds.se:,.0f}.",
            interval,
        ],
    )


def two_classes(rng: Generator) -> Task | None:
    """Change-in-ratio with its interval."""
    task = _pheasants(rng, share_of_cocks_shot=rng.uniform(0.55, 0.85), birds_seen=600)
    assert isinstance(task.answer, Estimate)
    return task if task.answer.upper < WIDEST * task.answer.value else None


def light_harvest(rng: Generator) -> Task | None:
    """The same problem, with a harvest that is too light to give an upper limit."""
    task = _pheasants(rng, share_of_cocks_shot=rng.uniform(0.05, 0.12), birds_seen=200)
    assert isinstance(task.answer, Estimate)
    return task if np.isinf(task.answer.upper) else None


def three_classes(rng: Generator) -> Task | None:
    """A deer herd whose bucks are harder to see than its does and fawns."""
    classes = ["does", "fawns", "bucks"]
    herd = rng.integers([3000, 2000, 1500], [5000, 3500, 3000])
    shot = (herd * rng.uniform([0.03, 0.5, 0.55], [0.12, 0.7, 0.8])).round(-1).astype(int)
    sightability = np.array([1, 1, rng.uniform(0.4, 0.8)])
    before, after = (
        rng.multinomial(_between(rng, 800, 1400, step=10), visible / visible.sum())
        for visible in (herd * sightability, (herd - shot) * sightability)
    )
    fit = multiclass_change_in_ratio(
        seen=pd.DataFrame([before, after], columns=classes),
        removed=pd.DataFrame([shot], columns=classes),
        equal_sightability=["does", "fawns"],
    )
    if not _is_usable(fit, fit.total_before):
        return None
    does, fawns, bucks = (fit.abundance_before[name].value for name in classes)
    p1, p2 = (seen[0] / (seen[0] + seen[1]) for seen in (before, after))
    o1, o2 = (seen[2] / seen[0] for seen in (before, after))
    does_taken = shot[0] / does
    bucks_taken = shot[2] / bucks
    return Task(
        story="Deer were classified before a hunt and after it. Does and fawns are equally easy "
        "to see, but bucks keep to cover. The table also gives the kill.",
        data=_table(
            classes,
            {"seen before": before.tolist(), "shot": shot.tolist(), "seen after": after.tolist()},
        ),
        question="How many does, fawns and bucks were there before the hunt, and how many deer "
        "in all? Start with the two classes that are seen alike.",
        quantity="deer before the hunt",
        answer=fit.total_before,
        truth=int(herd.sum()),
        steps=[
            f"Leave out the bucks. Does were p1 = {p1:.4f} of the does and fawns before, and "
            f"p2 = {p2:.4f} after. So there were ({shot[0]:,} − {shot[0] + shot[1]:,} × {p2:.4f}) "
            f"/ ({p1:.4f} − {p2:.4f}) = {does + fawns:,.0f} of them: {does:,.0f} does and "
            f"{fawns:,.0f} fawns.",
            f"The share of the does that was shot is {shot[0]:,} / {does:,.0f} = {does_taken:.4f}.",
            f"The bucks seen per doe went from {o1:.4f} to {o2:.4f}. Their sightability cancels "
            f"from the ratio of these, so the share of bucks shot is 1 − ({o2:.4f} / {o1:.4f}) × "
            f"(1 − {does_taken:.4f}) = {bucks_taken:.4f}.",
            f"So there were {shot[2]:,} / {bucks_taken:.4f} = {bucks:,.0f} bucks, and "
            f"{fit.total_before} deer in all. That profile interval needs a computer.",
        ],
    )


def horses(rng: Generator) -> Task | None:
    """Index-removal."""
    herd = _between(rng, 800, 2500)
    removed = round(herd * rng.uniform(0.45, 0.75))
    first, second = rng.poisson(rng.uniform(0.3, 0.5) * np.array([herd, herd - removed])).tolist()
    fit = index_removal(index_before=first, index_after=second, removed=removed)
    found = fit.abundance_before
    if not _is_usable(fit, found):
        return None
    return Task(
        story="Feral horses were counted from the air before a round-up and after it. Both "
        "flights saw the same share of the herd, but we do not know what share.",
        data=_table(
            ["horses"], {"seen before": [first], "removed": [removed], "seen after": [second]}
        ),
        question="How many horses were there before the round-up, and what share did each flight "
        "see? What would happen to your estimate if the horses had learned to hide from the plane?",
        quantity="horses before the round-up",
        answer=found,
        truth=herd,
        steps=[
            f"The count fell by {first - second:,} when {removed:,} horses were removed, so a "
            f"flight sees {first - second:,} / {removed:,} = {first / found.value:.3f} of them.",
            f"N = R I1 / (I1 − I2) = {removed:,} × {first:,} / {first - second:,} = "
            f"{found.value:,.0f}. If the counts are Poisson, Fieller's 95% interval is "
            f"{found.lower:,.0f} to {found.upper:,.0f}.",
            "Horses that hide would pass for horses that were removed. The round-up would seem "
            "to have taken a larger share, so the estimate would be too low.",
        ],
    )


def planning(rng: Generator) -> Task | None:
    """The number of animals to classify."""
    does = _between(rng, 6000, 12000, step=100)
    bucks = _between(rng, 3000, 7000, step=100)
    shot = round(bucks * rng.uniform(0.5, 0.8) / 100) * 100
    cv = _between(rng, 10, 20) / 100
    p1 = bucks / (does + bucks)
    p2 = (bucks - shot) / (does + bucks - shot)
    u = shot / (does + bucks)
    exact = (p1 * (1 - p1) + (1 - u) ** 2 * p2 * (1 - p2)) / (cv * (p1 - p2)) ** 2
    if abs(exact - round(exact)) < 1e-6:  # rounding up would then depend on the calculator
        return None
    needed = sample_size(proportion_before=p1, proportion_after=p2, exploitation_rate=u, cv=cv)
    return Task(
        story="You plan to count a herd by classifying the same number of deer before a hunt and "
        "after it. The table gives your best guess at the herd, the planned kill, and the "
        "standard error that you want, as a share of the estimate (its CV).",
        data=_table(
            ["value"],
            {"does": [does], "bucks": [bucks], "bucks to be shot": [shot], "wanted CV": [cv]},
        ),
        question="How many deer must you classify in each survey? Take them to be seen one at a "
        "time. About how many would you need for half that CV?",
        quantity="deer to classify in each survey",
        answer=needed,
        truth=None,
        steps=[
            f"Bucks should be p1 = {bucks:,} / {does + bucks:,} = {p1:.4f} of the herd before, and "
            f"p2 = {bucks - shot:,} / {does + bucks - shot:,} = {p2:.4f} after. The hunt takes "
            f"u = {u:.4f} of all the deer.",
            "n = (p1 (1 − p1) + (1 − u)² p2 (1 − p2)) / (CV² (p1 − p2)²) = "
            f"{exact:,.2f}, which rounds up to {needed:,}.",
            f"Half the CV takes four times as many, or about {4 * exact:,.0f}.",
        ],
    )


def mortality(rng: Generator) -> Task | None:
    """A difference in mortality, from one cohort at two ages."""
    first_age = _between(rng, 2, 4)
    years = _between(rng, 2, 4)
    difference = int(rng.choice([-1, 1])) * _between(rng, 12, 35) / 100
    females_per_male = rng.uniform(0.8, 1.25) * np.exp(difference * np.array([0, years]))
    fish = rng.integers([500, 250], [1000, 500])
    females = rng.binomial(fish, females_per_male / (1 + females_per_male))
    males = fish - females
    fit = cohort_mortality([first_age, first_age + years], females=females, males=males)
    found = fit.difference
    if fit.cautions or found.covers(0):
        return None
    r1, r2 = females / males
    return Task(
        story="One cohort of a fish was sexed in two surveys. Both sexes were fully in reach of "
        "the net at both ages.",
        data=_table(
            ["females", "males"],
            {
                f"age {first_age}": [females[0], males[0]],
                f"age {first_age + years}": [females[1], males[1]],
            },
        ),
        question="Which sex dies faster? Estimate the males' total mortality less the females', "
        "per year, with a 95% interval. The variance of the log of a ratio of two counts is the "
        "sum of their reciprocals.",
        quantity="Zm - Zf, per year",
        answer=found,
        truth=difference,
        steps=[
            f"The females per male went from {r1:.4f} to {r2:.4f} in {years} years.",
            f"Zm − Zf = ln({r2:.4f} / {r1:.4f}) / {years} = {log(r2 / r1):.4f} / {years} = "
            f"{found.value:.3f} a year, so the {'males' if found.value > 0 else 'females'} die "
            "faster.",
            f"The SE is √(1/{females[0]} + 1/{males[0]} + 1/{females[1]} + 1/{males[1]}) / {years} "
            f"= {found.se:.4f}. The interval is 1.96 SE either way: {found.lower:.3f} to "
            f"{found.upper:.3f}.",
        ],
    )


@dataclass(frozen=True)
class Problem:
    """A kind of task. `draw` returns None for a sample that would make a poor exercise."""

    title: str
    draw: Callable[[Generator], Task | None]
    is_usual: bool = True


PROBLEMS = {
    "two-classes": Problem("Counting pheasants", two_classes),
    "three-classes": Problem("A deer herd in three classes", three_classes),
    "index-removal": Problem("Counting horses", horses),
    "planning": Problem("Planning a survey", planning),
    "mortality": Problem("Which sex dies faster?", mortality),
    # Its title must not give it away.
    "light-harvest": Problem("Pheasants in another county", light_harvest, is_usual=False),
}


def task_for(student: str, problem: str, seed: int) -> Task:
    """Draw until the task has a usable answer. It depends on nothing but these three arguments."""
    digest = hashlib.sha256(f"{seed}\n{student}\n{problem}".encode()).digest()
    rng = np.random.default_rng(int.from_bytes(digest))
    for _ in range(MOST_DRAWS):
        try:
            with quiet():
                task = PROBLEMS[problem].draw(rng)
        except NotEstimable:
            continue
        if task:
            return task
    raise NotEstimable(f"No usable {problem} problem was drawn. Try another seed.")
