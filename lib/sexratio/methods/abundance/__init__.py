"""How many there are, from what known removals do to a ratio or an index."""

from __future__ import annotations

from ...foundations import lazy

__getattr__ = lazy.submodules(__name__)
