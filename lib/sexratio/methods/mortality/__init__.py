"""How fast they die, from a ratio or a catch that changes with time or age."""
