"""The ways in which a method or a reader objects."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """An argument or file is wrong. The message says where, and what would mend it."""


class NotEstimable(ValueError):
    """The data are valid but give no answer. The message says why."""


class FitWarning(UserWarning):
    """A fit gave a result, but it should not be quoted as it stands."""


class DataWarning(UserWarning):
    """A file or argument was accepted, but may not mean what it was taken to mean."""


def warned(cautions: Iterable[str], kind: type[Warning] = FitWarning) -> tuple[str, ...]:
    """Raise each caution as a warning at the user's own line, and return them all."""
    frame, depth = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("sexratio."):
        frame, depth = frame.f_back, depth + 1
    sentences = tuple(dict.fromkeys(cautions))
    for sentence in sentences:
        warnings.warn(sentence, kind, stacklevel=depth)
    return sentences


@contextmanager
def quiet() -> Iterator[None]:
    """Hush cautions' warnings, where the page shows the cautions or means to cause them."""
    with warnings.catch_warnings():
        for kind in (FitWarning, DataWarning):
            warnings.simplefilter("ignore", kind)
        yield
