"""Refit an assessment with one assumption changed, and say how much better that fits."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ....foundations.cautions import quiet
from ....foundations.errors import InputError
from .assessment import TwoSexAssessment, assess
from .model import Model

MIN_DEVIANCE_DROP = 4  # in QAIC, beyond what any further parameters cost


def require_an_assessment(fit: object) -> None:
    """Refuse anything else."""
    if not isinstance(fit, TwoSexAssessment):
        raise InputError("fit must be a result of two_sex_assessment.")


def refitted(fit: TwoSexAssessment, **changes: Any) -> tuple[TwoSexAssessment, float]:
    """Return the rival, and the fall in deviance over the rival's largest dispersion."""
    with quiet():
        rival = assess(Model(replace(fit._model.inputs, **changes)), fit.f.level)
    return rival, (fit.deviance - rival.deviance) / max(1, *rival.dispersion.values())
