"""How many there are, from what known removals do to a ratio or an index."""
