"""Module paths that an earlier release had, kept as aliases of their successors."""

import sys
from importlib import import_module

# A folder, and the modules in it that used to lie one level up.
MOVED_INTO = {
    "methods.abundance": "catch_survey change_in_ratio index_removal open_population "
    "removal_series",
    "methods.mortality": "catch_curve cohort icelandic length_to_age mortality_schedule "
    "observed_ratios schedule_fit schedule_problem seasonal steady_state",
    "methods.growth": "explanations growth_fit growth_problem length_model length_sample "
    "length_stock",
    "methods.assessment": "abundance_index adapt adapt_bootstrap msy per_recruit slicing "
    "two_sex_fishery vpa",
}
ALIASES = {
    f"methods.{name}": f"{folder}.{name}"
    for folder, names in MOVED_INTO.items()
    for name in names.split()
} | {
    "files.sources": "files.raw_bytes",
    "files.sheet": "files.delimited",
    "files.layout": "files.roles",
    "files.records": "files.rows",
}


def keep_old_paths() -> None:
    """Make each old path the very same module as its new one."""
    for old, new in ALIASES.items():
        module = sys.modules[f"{__package__}.{old}"] = import_module(f".{new}", __package__)
        parent, _, name = f"{__package__}.{old}".rpartition(".")
        setattr(sys.modules[parent], name, module)
