"""Valid samples for the assessment questions."""

SAMPLES = {}
