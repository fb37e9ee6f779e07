"""Stand-ins for the words that a PNG's font cannot draw, such as Chinese, Thai or Hindi."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, get_font

_stand_ins: ContextVar[dict[str, str] | None] = ContextVar("stand_ins", default=None)


@cache
def _in_the_font() -> frozenset[int]:
    return frozenset(get_font(findfont(FontProperties())).get_charmap())


def can_draw(text: str) -> bool:
    """Say whether the font has every letter of the text."""
    return text.isascii() or all(c.isascii() or ord(c) in _in_the_font() for c in text)


@contextmanager
def with_stand_ins(labels: dict[str, str]) -> Iterator[None]:
    """Have `drawable` replace each such word by a number, and record it in `labels`."""
    token = _stand_ins.set(labels)
    try:
        yield
    finally:
        _stand_ins.reset(token)


def drawable(text: str) -> str:
    """Return the text, with stand-ins if they are in force."""
    labels = _stand_ins.get()
    if labels is None:
        return text

    def replaced(word: re.Match[str]) -> str:
        return word[0] if can_draw(word[0]) else labels.setdefault(word[0], f"[{len(labels) + 1}]")

    return re.sub(r"\S+", replaced, text)
