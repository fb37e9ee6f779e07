"""What sex ratios reveal about mortality, growth and abundance."""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._moved import keep_old_paths as _keep_old_paths
from .files.age_tables import read_age_table
from .files.columns import read_columns
from .files.counts import read_counts
from .files.datasets import example_file, load_data
from .files.removals import read_removals
from .files.stocks import HAKE
from .files.surveys import fetch_survey
from .foundations.errors import DataWarning, FitWarning, InputError, NotEstimable
from .foundations.estimate import Estimate, Result
from .foundations.growth import (
    GeneralisedVonBertalanffy,
    Gompertz,
    GrowthCessation,
    GrowthCurve,
    VonBertalanffy,
)
from .foundations.yield_curve import ReferencePoints
from .methods.abundance.age_ratios import AgeRatioSurvival, survival_from_age_ratios
from .methods.abundance.catch_survey import CatchSurvey, catch_survey
from .methods.abundance.change_in_ratio import ChangeInRatio, change_in_ratio
from .methods.abundance.dispersion import Dispersion, estimate_dispersion
from .methods.abundance.index_removal import IndexRemoval, index_removal
from .methods.abundance.multiclass import MulticlassChangeInRatio, multiclass_change_in_ratio
from .methods.abundance.open_population import open_change_in_ratio
from .methods.abundance.planning import sample_size, simulate_change_in_ratio
from .methods.abundance.removal_series import RemovalSeries, removal_series
from .methods.abundance.season import SeasonExploitation, season_exploitation
from .methods.assessment.abundance_index import Index
from .methods.assessment.adapt import Adapt, adapt
from .methods.assessment.adapt_bootstrap import AdaptBootstrap, bootstrap_adapt
from .methods.assessment.msy import Msy, two_sex_msy
from .methods.assessment.per_recruit import per_recruit, reference_points
from .methods.assessment.slicing import slice_ages, tabulate_catch
from .methods.assessment.two_sex.assessment import TwoSexAssessment, two_sex_assessment
from .methods.assessment.two_sex.retrospective import Retrospective, retrospective
from .methods.assessment.two_sex_fishery import TwoSexFishery, simulate_fishery
from .methods.assessment.vpa import Vpa, vpa
from .methods.growth.explanations import Explanations, compare_explanations
from .methods.growth.growth_fit import GrowthFit, fit_growth
from .methods.growth.length_at_age import LengthAtAge, infer_length_at_age
from .methods.growth.length_model import (
    Equilibrium,
    equilibrium,
    growth_probabilities,
    length_reference_points,
)
from .methods.growth.length_stock import LengthStock, Sex, Stage
from .methods.growth.species import species
from .methods.mortality.catch_curve import CatchCurve, catch_curve
from .methods.mortality.cohort import (
    CohortBootstrap,
    CohortMortality,
    CohortSlopes,
    bootstrap_cohort,
    cohort_mortality,
    cohort_slopes,
)
from .methods.mortality.icelandic import (
    IcelandicBootstrap,
    IcelandicMortality,
    bootstrap_icelandic,
    icelandic_mortality,
)
from .methods.mortality.length_to_age import proportion_at_age
from .methods.mortality.mortality_schedule import mortality_schedule
from .methods.mortality.observed_ratios import adjacent_year_ratios, observed_ratios
from .methods.mortality.schedule_classes import fit_schedule_to_classes
from .methods.mortality.schedule_fit import ScheduleFit, fit_mortality_schedule, profile_lags
from .methods.mortality.seasonal import SeasonalMortality, seasonal_mortality
from .methods.mortality.steady_state import ratio_at_age, seasonal_ratio, steady_state_ratio

if _TYPE_CHECKING:
    from .reports.report import Report, report

__version__ = "0.2.0"

_keep_old_paths()


def __getattr__(name: str) -> object:
    """Load the reports, and Matplotlib with them, only when they are asked for."""
    if name not in ("Report", "report"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .reports.report import Report, report

    return {"Report": Report, "report": report}[name]


__all__ = [
    "Adapt",
    "AdaptBootstrap",
    "AgeRatioSurvival",
    "CatchCurve",
    "CatchSurvey",
    "ChangeInRatio",
    "CohortBootstrap",
    "CohortMortality",
    "CohortSlopes",
    "DataWarning",
    "Dispersion",
    "Equilibrium",
    "Estimate",
    "Explanations",
    "FitWarning",
    "GeneralisedVonBertalanffy",
    "Gompertz",
    "GrowthCessation",
    "GrowthCurve",
    "GrowthFit",
    "HAKE",
    "IcelandicBootstrap",
    "IcelandicMortality",
    "Index",
    "IndexRemoval",
    "InputError",
    "LengthAtAge",
    "LengthStock",
    "Msy",
    "MulticlassChangeInRatio",
    "NotEstimable",
    "ReferencePoints",
    "RemovalSeries",
    "Report",
    "Result",
    "Retrospective",
    "ScheduleFit",
    "SeasonExploitation",
    "SeasonalMortality",
    "Sex",
    "Stage",
    "TwoSexAssessment",
    "TwoSexFishery",
    "VonBertalanffy",
    "Vpa",
    "adapt",
    "adjacent_year_ratios",
    "bootstrap_adapt",
    "bootstrap_cohort",
    "bootstrap_icelandic",
    "catch_curve",
    "catch_survey",
    "change_in_ratio",
    "cohort_mortality",
    "cohort_slopes",
    "compare_explanations",
    "equilibrium",
    "estimate_dispersion",
    "example_file",
    "fetch_survey",
    "fit_growth",
    "fit_mortality_schedule",
    "fit_schedule_to_classes",
    "growth_probabilities",
    "icelandic_mortality",
    "index_removal",
    "infer_length_at_age",
    "length_reference_points",
    "load_data",
    "mortality_schedule",
    "multiclass_change_in_ratio",
    "observed_ratios",
    "open_change_in_ratio",
    "per_recruit",
    "profile_lags",
    "proportion_at_age",
    "ratio_at_age",
    "read_age_table",
    "read_columns",
    "read_counts",
    "read_removals",
    "reference_points",
    "removal_series",
    "report",
    "retrospective",
    "sample_size",
    "season_exploitation",
    "seasonal_mortality",
    "seasonal_ratio",
    "simulate_change_in_ratio",
    "simulate_fishery",
    "slice_ages",
    "species",
    "steady_state_ratio",
    "survival_from_age_ratios",
    "tabulate_catch",
    "two_sex_assessment",
    "two_sex_msy",
    "vpa",
]
