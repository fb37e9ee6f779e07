"""Four families of methods: arrays in, frozen results out, no files or plots."""

from __future__ import annotations

from ..foundations import lazy

# Each family, and the modules in it that used to lie one level up.
_MOVED_INTO = {
    "abundance": "catch_survey change_in_ratio index_removal open_population removal_series",
    "mortality": "catch_curve cohort icelandic length_to_age mortality_schedule observed_ratios "
    "schedule_fit schedule_problem seasonal steady_state",
    "growth": "explanations growth_fit growth_problem length_model length_sample length_stock",
    "assessment": "abundance_index adapt adapt_bootstrap msy per_recruit slicing "
    "two_sex_fishery vpa",
}

__getattr__ = lazy.submodules(
    __name__,
    moved={
        name: f".{family}.{name}" for family, names in _MOVED_INTO.items() for name in names.split()
    },
)
