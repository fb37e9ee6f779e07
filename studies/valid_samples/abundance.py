"""Valid samples for the abundance questions."""

SAMPLES = {}
