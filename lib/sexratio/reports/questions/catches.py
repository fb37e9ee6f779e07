"""The old path of three questions, each of which has a module of its own."""

from __future__ import annotations

from .catch_curve import catch_curve as catch_curve
from .catch_survey import catch_survey as catch_survey
from .exploitation import exploitation as exploitation
