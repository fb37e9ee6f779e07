"""Whether old fish are scarce because they died, or because the fishery misses them."""

from __future__ import annotations

from dataclasses import dataclass, field

from ....foundations.cautions import Caution, warn_of
from ....foundations.estimate import Result
from ....foundations.spelling import option
from .assessment import TwoSexAssessment
from .rivals import MIN_DEVIANCE_DROP, refitted, require_an_assessment

DOME_PARAMETERS = 2  # QAIC charges 2 for each
ANSWERS = {
    "m_difference": "the difference in M",
    "spawning_biomass": "the spawning biomass",
    "f_over_reference": "F over the reference F",
}


@dataclass(frozen=True, repr=False, kw_only=True)
class SelectivityShapes(Result):
    """An assessment beside its refit with a dome, or without one if it had one.

    Attributes
    ----------
    rival_dome : str or None
        The refit's ``dome``.
    deviance_drop : float
        How much better the rival fits: the fall in deviance, over its largest dispersion.
    rival : TwoSexAssessment
        The refit.
    """

    rival_dome: str | None
    deviance_drop: float
    rival: TwoSexAssessment = field(repr=False)


def compare_selectivity(fit: TwoSexAssessment) -> SelectivityShapes:
    """Refit an assessment with a dome in the fishery's selectivity, and compare the two.

    Old fish that the gear misses look like old fish that died, so a flat-topped fit can pass every
    test of its residuals and still be wrong. A fit that has a dome is refitted without any.

    Parameters
    ----------
    fit : TwoSexAssessment

    Returns
    -------
    SelectivityShapes
        With a caution if the dome is better by more than 4 in QAIC. If the data cannot choose, any
        answer that the dome moves outside its flat-topped interval is cautioned.

    Notes
    -----
    The survey is left flat-topped, as something must be: if no gear sees the old fish well, little
    shows how many there are. See the chapter :doc:`/notebooks/two_sex`.

    Examples
    --------
    >>> import sexratio as sr
    >>> stock = sr.read_stock(
    ...     sr.example_file("aged_fish"),
    ...     years=sr.example_file("catch_and_index"),
    ...     biology=sr.example_file("weight_and_maturity"),
    ... )
    >>> fit = sr.two_sex_assessment(**stock.arguments, m_female=0.25, sample_size=None)
    >>> shapes = sr.compare_selectivity(fit)
    >>> shapes.rival_dome, shapes.cautions
    ('catch', ())
    """
    require_an_assessment(fit)
    dome = None if fit._model.inputs.dome else "catch"
    rival, drop = refitted(fit, dome=dome)
    cautions = _against_a_flat_top(fit, rival, drop) if dome else []
    return SelectivityShapes(
        rival_dome=dome, deviance_drop=drop, rival=rival, cautions=warn_of(cautions)
    )


def _against_a_flat_top(
    flat: TwoSexAssessment, domed: TwoSexAssessment, drop: float
) -> list[Caution]:
    remedy = f"Fit with {option('dome', 'catch')}"
    if drop > MIN_DEVIANCE_DROP + 2 * DOME_PARAMETERS:
        text = (
            f"The data fit better, by {drop:.0f} in deviance, if the fishery's selectivity falls "
            f"in old fish. {remedy}."
        )
        return [Caution(text, kind="fit", code="better_with_dome")]

    cautions = []
    for name, words in ANSWERS.items():
        ours = getattr(flat, name)
        theirs = getattr(domed, name)
        if ours is None or theirs is None or ours.is_assumed or ours.covers(theirs.value):
            continue
        text = (
            "The data cannot tell whether the fishery's selectivity falls in old fish. If it "
            f"does, {words} is {theirs}. {remedy}, whose intervals allow for that."
        )
        cautions.append(Caution(text, kind="fit", code="dome_confounded", quantities=[name]))
    return cautions
