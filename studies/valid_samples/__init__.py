"""Samples that obey each question's assumptions, at a usual size.

Each family has a module, whose SAMPLES maps (question, design) to a function. That takes a
generator, and returns the arguments of `sexratio.report` after the question's name.
"""

from . import abundance, assessment, growth, mortality

SAMPLES = abundance.SAMPLES | mortality.SAMPLES | growth.SAMPLES | assessment.SAMPLES
