"""The questions that a report can answer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from inspect import signature
from typing import Any

from ...files.age_tables import read_age_table
from ...files.columns import read_columns
from ...files.counts import read_counts
from ...files.removals import read_removals
from ..finding import Finding
from ..options import Option, declared, of_reader
from .abundance import abundance, open_abundance
from .assessment import assessment
from .catches import catch_curve, catch_survey, exploitation
from .explanations import explanations
from .growth import growth
from .length_at_age import length_at_age
from .mortality import mortality
from .spawners import spawners
from .spawning_cost import spawning_cost
from .two_sex import two_sex

OTHER_FILES = {  # option: its short flag, and what it holds
    "index_file": ("--indices", "The indices"),
    "years_file": ("--years", "Columns 'year', 'catch' by weight, 'index' and 'index_cv'"),
    "biology_file": (
        "--biology", "Columns 'age', 'female_weight', 'male_weight' and the females' 'maturity'"
    ),
    "lengths_file": ("--lengths", "Further fish by year, length and sex, if there are any"),
}  # fmt: skip
OPTIONAL_FILES = {"lengths_file"}


@dataclass(frozen=True)
class Question:
    """An analysis, with what a user must be told in order to run it."""

    analyse: Callable[..., Finding]
    title: str
    needs: str
    usage: str
    reader: Callable[..., Any]
    templates: tuple[str, ...]
    example: Mapping[str, Any] = field(default_factory=dict)  # options that suit the templates
    other_files: tuple[str, ...] = ()  # keys of OTHER_FILES, in the templates' order

    @property
    def name(self) -> str:
        """As the command spells it."""
        return self.analyse.__name__.replace("_", "-")

    @property
    def files(self) -> tuple[str, ...]:
        """The options that name files."""
        return ("data_file", *self.other_files)

    @property
    def is_slow(self) -> bool:
        """Whether it can show a progress bar."""
        return "progress" in signature(self.analyse).parameters

    @cached_property
    def options(self) -> dict[str, Option]:
        """Those of the analysis."""
        return declared(self.analyse)

    @cached_property
    def every_option(self) -> dict[str, Option]:
        """Those of the analysis, and then of the reader."""
        return self.options | of_reader(self.reader)


BY_LENGTH = "counts by sex and length, or a row for each fish."
HAKE_LIKE = {"linf": 130, "k": 0.165, "m": 0.4}

QUESTIONS = {
    question.name: question
    for question in (
        Question(
            abundance, "Abundance from a change in ratio",
            "two or more surveys of any classes, with the harvest in a row or in columns.",
            "deer.csv --into my-report", read_removals, ("classes_and_removals",),
            {"equal_sightability": ["does", "fawns"]},
        ),
        Question(
            open_abundance, "Abundance when animals also die naturally",
            "yearly surveys of two classes of the same cohorts, and the removals between.",
            "surveys.csv --m 0.2", read_removals, ("surveys_and_removals",), {"m": 0.2},
        ),
        Question(
            exploitation, "The share that a season's fishing took",
            "each day's sample, in time order, in columns 'exploited' and 'reference'.",
            "traps.csv --columns exploited=Legal reference=Short", read_columns, ("season",),
        ),
        Question(
            mortality, "Which sex dies faster",
            "counts by sex and year or age, or a row for each fish.",
            "walleye.csv --by age", read_counts, ("counts_by_year",),
        ),
        Question(
            spawners, "Natural mortality of a fish that spawns once",
            "spawners by sex and age.",
            "capelin.csv --by-year", read_counts, ("counts_by_age",),
        ),
        Question(
            spawning_cost, "The mortality cost of spawning",
            "counts by sex and age, or by sex and length.",
            "adults.csv --by age --m1 0.2 --f 0.1 --age-at-maturity 5", read_counts,
            ("adults_by_age",), {"by": "age", "m1": 0.2, "f": 0.1, "age_at_maturity": 5},
        ),
        Question(
            catch_curve, "Total mortality from a catch curve",
            "one sample, in columns 'age' and 'catch'.",
            "ages.csv --from-age 3", read_columns, ("catch_curve",),
        ),
        Question(
            growth, "Growth after maturity, from the sex ratio at length", BY_LENGTH,
            "flatfish.xlsx --linf 48 --k 0.25 --m 0.2", read_counts, ("counts_by_length",),
            {"biology": "hake", "f": 1},
        ),
        Question(
            length_at_age, "One sex's length at age, from the other's", BY_LENGTH,
            "flatfish.xlsx --linf 48 --k 0.25 --m 0.2 --age 6", read_counts, ("counts_by_length",),
            HAKE_LIKE | {"age": 4, "stratified": True},
        ),
        Question(
            explanations, "Why the sex ratio changes with length", BY_LENGTH,
            "flatfish.xlsx --linf 48 --k 0.25 --m 0.2 --length-at-maturity 22 --f 0.3",
            read_counts, ("counts_by_length",), {"biology": "hake", "f": 1},
        ),
        Question(
            assessment, "Fishing mortality and numbers, from catch at age",
            "numbers caught by age and year. The indices are laid out likewise.",
            "catch_at_age.xlsx --indices indices.xlsx --m 0.3", read_age_table,
            ("catch_at_age", "indices"), {"m": 0.2}, ("index_file",),
        ),
        Question(
            two_sex, "Spawning biomass and fishing mortality, in a two-sex assessment",
            "aged fish by 'source' (catch or survey), year, age and any sex.",
            "aged.csv --years years.csv --biology biology.csv --m 0.25", read_counts,
            ("aged_fish", "catch_and_index", "weight_and_maturity", "sexed_lengths"),
            {"m": 0.25, "female_growth": [60, 0.25], "male_growth": [48, 0.32], "cv": 0.1},
            ("years_file", "biology_file", "lengths_file"),
        ),
        Question(
            catch_survey, "Abundance from two survey stages and the catch",
            "a row for each year, in columns 'year', 'recruits', 'adults' and 'catch'.",
            "shrimp.csv --m 0.25", read_columns, ("catch_survey",), {"m": 0.2},
        ),
    )
}  # fmt: skip
