"""Stock assessment by age: slicing, VPA, and reference points."""

from __future__ import annotations

from ...foundations import lazy

__getattr__ = lazy.submodules(__name__)
