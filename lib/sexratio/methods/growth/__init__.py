"""How they grow, from the sex ratio at length."""

from __future__ import annotations

from ...foundations import lazy

__getattr__ = lazy.submodules(__name__, moved={"doubts": ".cautions"})
