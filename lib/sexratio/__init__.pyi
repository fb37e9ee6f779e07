# The public names. Editors and mypy read this list, and __init__.py loads from it on demand.

from .files.age_tables import read_age_table as read_age_table
from .files.columns import read_columns as read_columns
from .files.counts import read_counts as read_counts
from .files.datasets import example_file as example_file
from .files.datasets import load_data as load_data
from .files.removals import read_removals as read_removals
from .files.stock import Stock as Stock
from .files.stock import read_stock as read_stock
from .files.stocks import HAKE as HAKE
from .files.surveys import fetch_survey as fetch_survey
from .foundations.cautions import Caution as Caution
from .foundations.errors import DataWarning as DataWarning
from .foundations.errors import FitWarning as FitWarning
from .foundations.errors import InputError as InputError
from .foundations.errors import NotEstimable as NotEstimable
from .foundations.estimate import Estimate as Estimate
from .foundations.estimate import Result as Result
from .foundations.growth import GeneralisedVonBertalanffy as GeneralisedVonBertalanffy
from .foundations.growth import Gompertz as Gompertz
from .foundations.growth import GrowthCessation as GrowthCessation
from .foundations.growth import GrowthCurve as GrowthCurve
from .foundations.growth import VonBertalanffy as VonBertalanffy
from .foundations.yield_curve import ReferencePoints as ReferencePoints
from .methods.abundance.age_ratios import AgeRatioSurvival as AgeRatioSurvival
from .methods.abundance.age_ratios import survival_from_age_ratios as survival_from_age_ratios
from .methods.abundance.catch_survey import CatchSurvey as CatchSurvey
from .methods.abundance.catch_survey import catch_survey as catch_survey
from .methods.abundance.change_in_ratio import ChangeInRatio as ChangeInRatio
from .methods.abundance.change_in_ratio import change_in_ratio as change_in_ratio
from .methods.abundance.dispersion import Dispersion as Dispersion
from .methods.abundance.dispersion import estimate_dispersion as estimate_dispersion
from .methods.abundance.index_removal import IndexRemoval as IndexRemoval
from .methods.abundance.index_removal import index_removal as index_removal
from .methods.abundance.multiclass import MulticlassChangeInRatio as MulticlassChangeInRatio
from .methods.abundance.multiclass import multiclass_change_in_ratio as multiclass_change_in_ratio
from .methods.abundance.open_population import open_change_in_ratio as open_change_in_ratio
from .methods.abundance.planning import sample_size as sample_size
from .methods.abundance.planning import simulate_change_in_ratio as simulate_change_in_ratio
from .methods.abundance.removal_series import RemovalSeries as RemovalSeries
from .methods.abundance.removal_series import removal_series as removal_series
from .methods.abundance.season import SeasonExploitation as SeasonExploitation
from .methods.abundance.season import season_exploitation as season_exploitation
from .methods.assessment.abundance_index import Index as Index
from .methods.assessment.adapt import Adapt as Adapt
from .methods.assessment.adapt import adapt as adapt
from .methods.assessment.adapt_bootstrap import AdaptBootstrap as AdaptBootstrap
from .methods.assessment.adapt_bootstrap import bootstrap_adapt as bootstrap_adapt
from .methods.assessment.msy import Msy as Msy
from .methods.assessment.msy import two_sex_msy as two_sex_msy
from .methods.assessment.per_recruit import per_recruit as per_recruit
from .methods.assessment.per_recruit import reference_points as reference_points
from .methods.assessment.slicing import slice_ages as slice_ages
from .methods.assessment.slicing import tabulate_catch as tabulate_catch
from .methods.assessment.two_sex.assessment import TwoSexAssessment as TwoSexAssessment
from .methods.assessment.two_sex.assessment import two_sex_assessment as two_sex_assessment
from .methods.assessment.two_sex.mortality_forms import MortalityForms as MortalityForms
from .methods.assessment.two_sex.mortality_forms import (
    compare_mortality_forms as compare_mortality_forms,
)
from .methods.assessment.two_sex.retrospective import Retrospective as Retrospective
from .methods.assessment.two_sex.retrospective import retrospective as retrospective
from .methods.assessment.two_sex.selectivity_shapes import SelectivityShapes as SelectivityShapes
from .methods.assessment.two_sex.selectivity_shapes import (
    compare_selectivity as compare_selectivity,
)
from .methods.assessment.two_sex_fishery import TwoSexFishery as TwoSexFishery
from .methods.assessment.two_sex_fishery import simulate_fishery as simulate_fishery
from .methods.assessment.vpa import Vpa as Vpa
from .methods.assessment.vpa import vpa as vpa
from .methods.growth.analysis import GrowthAnalysis as GrowthAnalysis
from .methods.growth.analysis import analyse_growth as analyse_growth
from .methods.growth.explanations import Explanations as Explanations
from .methods.growth.explanations import compare_explanations as compare_explanations
from .methods.growth.growth_fit import GrowthFit as GrowthFit
from .methods.growth.growth_fit import fit_growth as fit_growth
from .methods.growth.length_at_age import LengthAtAge as LengthAtAge
from .methods.growth.length_at_age import infer_length_at_age as infer_length_at_age
from .methods.growth.length_model import Equilibrium as Equilibrium
from .methods.growth.length_model import equilibrium as equilibrium
from .methods.growth.length_model import growth_probabilities as growth_probabilities
from .methods.growth.length_model import length_reference_points as length_reference_points
from .methods.growth.length_stock import LengthStock as LengthStock
from .methods.growth.length_stock import Sex as Sex
from .methods.growth.length_stock import Stage as Stage
from .methods.growth.species import species as species
from .methods.mortality.catch_curve import CatchCurve as CatchCurve
from .methods.mortality.catch_curve import catch_curve as catch_curve
from .methods.mortality.cohort import CohortBootstrap as CohortBootstrap
from .methods.mortality.cohort import CohortMortality as CohortMortality
from .methods.mortality.cohort import CohortSlopes as CohortSlopes
from .methods.mortality.cohort import bootstrap_cohort as bootstrap_cohort
from .methods.mortality.cohort import cohort_mortality as cohort_mortality
from .methods.mortality.cohort import cohort_slopes as cohort_slopes
from .methods.mortality.icelandic import IcelandicBootstrap as IcelandicBootstrap
from .methods.mortality.icelandic import IcelandicMortality as IcelandicMortality
from .methods.mortality.icelandic import bootstrap_icelandic as bootstrap_icelandic
from .methods.mortality.icelandic import icelandic_mortality as icelandic_mortality
from .methods.mortality.length_to_age import proportion_at_age as proportion_at_age
from .methods.mortality.mortality_schedule import mortality_schedule as mortality_schedule
from .methods.mortality.observed_ratios import adjacent_year_ratios as adjacent_year_ratios
from .methods.mortality.observed_ratios import observed_ratios as observed_ratios
from .methods.mortality.schedule_classes import fit_schedule_to_classes as fit_schedule_to_classes
from .methods.mortality.schedule_fit import ScheduleFit as ScheduleFit
from .methods.mortality.schedule_fit import fit_mortality_schedule as fit_mortality_schedule
from .methods.mortality.schedule_fit import profile_lags as profile_lags
from .methods.mortality.seasonal import SeasonalMortality as SeasonalMortality
from .methods.mortality.seasonal import seasonal_mortality as seasonal_mortality
from .methods.mortality.steady_state import ratio_at_age as ratio_at_age
from .methods.mortality.steady_state import seasonal_ratio as seasonal_ratio
from .methods.mortality.steady_state import steady_state_ratio as steady_state_ratio
from .reports.report import Report as Report
from .reports.report import report as report

__version__: str
__all__: list[str]
