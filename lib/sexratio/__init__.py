"""What sex ratios reveal about mortality, growth and abundance.

The public names are listed in ``__init__.pyi``. Each is loaded when it is first used, so that a
program waits only for the parts of SciPy, pandas and Matplotlib that it needs.
"""

from __future__ import annotations

from importlib import import_module as _import_module

from .foundations import lazy as _lazy
from .foundations.version import VERSION as _VERSION

__version__ = _VERSION

_HOMES = _lazy.homes_in_stub(__file__)
_submodule = _lazy.submodules(__name__, moved={"_moved": ".foundations.lazy"})

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        return _submodule(name)
    found = getattr(_import_module(_HOMES[name], __name__), name)
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
