"""A statistical catch-at-age model with two sexes."""

from __future__ import annotations

from ....foundations import lazy

__getattr__ = lazy.submodules(__name__, moved={"doubts": ".cautions", "scatter": ".dispersion"})
