"""How fast they die, from a ratio or a catch that changes with time or age."""

from __future__ import annotations

from ...foundations import lazy

__getattr__ = lazy.submodules(__name__)
