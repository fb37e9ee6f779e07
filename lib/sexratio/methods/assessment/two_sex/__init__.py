"""A statistical catch-at-age model with two sexes."""
