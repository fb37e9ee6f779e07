"""Valid samples for the growth questions."""

SAMPLES = {}
