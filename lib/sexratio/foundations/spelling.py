"""Spell an option in a message as its reader would type it: in Python, or after the command."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_flags: ContextVar[Collection[str]] = ContextVar("flags", default=())


@contextmanager
def as_flags(names: Collection[str]) -> Iterator[None]:
    """Spell these options as flags, in any message that is written meanwhile."""
    token = _flags.set(names)
    try:
        yield
    finally:
        _flags.reset(token)


def flag(name: str) -> str:
    """Spell a name as the command line does."""
    return "--" + name.replace("_", "-")


def option_name(name: str) -> str:
    """Spell an option's name: ``from_age``, or ``--from-age``."""
    return flag(name) if name in _flags.get() else name


def option(name: str, value: object) -> str:
    """Spell an option with its value: ``by='age'``, or ``--by age``.

    An ellipsis in the value stands for what the reader must fill in.
    """
    if name not in _flags.get():
        return f"{name}={_in_python(value)}"
    if value is True:
        return flag(name)
    if isinstance(value, Mapping):
        words = [f"{key}={in_yaml(item)}" for key, item in value.items() if key is not ...]
        words += ["..." for key in value if key is ...]
    elif isinstance(value, list):
        words = [in_yaml(item) for item in value]
    else:
        words = [in_yaml(value)]
    return " ".join([flag(name), *map(_one_word, words)])


def _in_python(value: object) -> str:
    if isinstance(value, Mapping):
        pairs = (
            "..." if key is ... else f"{key!r}: {_in_python(item)}" for key, item in value.items()
        )
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_in_python, value)) + "]"
    return repr(value) if isinstance(value, str) else in_yaml(value)


def in_yaml(value: object) -> str:
    """Write a value as it would be typed in a shell or a file of options."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {in_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(in_yaml, value)) + "]"
    if isinstance(value, float):
        return f"{value:.10g}"
    return "..." if value is ... else str(value)


def _one_word(text: str) -> str:
    """Put in quotes whatever a shell would split or expand."""
    is_plain = all(letter.isalnum() or letter in "_=.,+-/:" for letter in text)
    return text if is_plain else f'"{text}"'
