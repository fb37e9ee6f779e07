"""Valid samples for the mortality questions."""

SAMPLES = {}
