"""Answer one question from a user's file."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ..files.datasets import DATA
from ..files.raw_bytes import Source
from ..foundations.errors import DataWarning, FitWarning, InputError, NotEstimable, quiet, warned
from . import folder, page
from .content import Content
from .finding import Files, Value
from .questions import OPTIONAL_FILES, QUESTIONS
from .yaml_file import require_known


@dataclass(frozen=True, repr=False)
class Report:
    """One question's answer, with all that a reader needs to judge it. A notebook shows it whole.

    Attributes
    ----------
    answer : str
        The headline: a plain sentence, or that there is no reliable answer and what to try.
    cautions : tuple of str
        Reasons to doubt it.
    reliable : bool
        False after a poor fit, a bound or an endless interval. The headline then has no number.
    """

    answer: str
    cautions: tuple[str, ...]
    reliable: bool
    content: Content = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """Return the rows of ``results.csv``, indexed by quantity."""
        return self.content.results()

    def save(self, into: str | PathLike[str]) -> Path:
        """Write the report's folder, and return it. If `into` holds a report, a number is added."""
        return folder.write(self.content, Path(into))

    def __repr__(self) -> str:
        cautions = (f"Caution: {caution}" for caution in self.cautions)
        return "\n".join(filter(None, [self.content.preface, *cautions, self.answer]))

    def _repr_html_(self) -> str:
        return page.fragment(self.content)


def report(question: str, data_file: Source, **options: Any) -> Report:
    """Read a file, answer a question from it, and lay the answer out.

    Parameters
    ----------
    question : str
        One of the ``sexratio`` command's, such as "abundance", "mortality" or "growth".
    data_file : path or pandas.DataFrame
        The data.
    **options
        Those of ``sexratio QUESTION --help``, with underscores for hyphens, in the units that it
        gives. None stands for the default. ``progress=True`` shows a bootstrap's progress.

    Returns
    -------
    Report

    Raises
    ------
    InputError, NotEstimable
        If the file or an option has no safe reading, or the data give no answer.
    """
    require_known(question, QUESTIONS, "question", "sexratio")
    asked, progress = QUESTIONS[question], options.pop("progress", False)
    given = {name: value for name, value in options.items() if value is not None}
    paths = {"data_file": data_file} | {n: given.pop(n) for n in asked.files[1:] if n in given}
    for name in given:
        require_known(name, asked.every_option, "option", question)
    given = {name: asked.every_option[name].checked(value) for name, value in given.items()}
    lacking = [name for name in asked.files if name not in {*paths, *OPTIONAL_FILES}]
    lacking += [name for name, each in asked.options.items() if each.required and name not in given]
    if lacking:
        raise InputError(f"{question} needs {', '.join(lacking)}. There is no default.")

    files = Files(paths, {name: given[name] for name in given if name not in asked.options})
    own = {name: given[name] for name in given if name in asked.options}
    with _collected() as raised:
        finding = asked.analyse(files, **own, **{"progress": progress} if asked.is_slow else {})
    content = Content(
        asked, finding, files, given, tuple(raised), FitWarning not in raised.values(),
        {label: _tried(refit) for label, refit in finding.variations.items()},
        is_example=all(map(_is_template, paths.values())),
    )  # fmt: skip
    for caution, kind in raised.items():
        warned([caution], kind)
    return Report("".join(content.headline), content.cautions, content.reliable, content)


@contextmanager
def _collected() -> Iterator[Mapping[str, type[Warning]]]:
    """Gather the cautions that are raised, each with its kind. Other warnings pass."""
    raised: dict[str, type[Warning]] = {}
    with warnings.catch_warnings():
        show = warnings.showwarning

        def keep(*warning: Any, **more: Any) -> None:
            message, kind = warning[:2]
            if kind in (FitWarning, DataWarning):
                raised.setdefault(str(message), kind)
            else:
                show(*warning, **more)

        for kind in (FitWarning, DataWarning):
            warnings.simplefilter("always", kind)
        warnings.showwarning = keep
        yield raised


def _tried(refit: Callable[[], Sequence[Value | str]]) -> Sequence[Value | str]:
    try:
        with quiet():
            return refit()
    except (NotEstimable, InputError):
        return ["no estimate"]


def _is_template(source: Source) -> bool:
    if isinstance(source, pd.DataFrame):
        return False
    size = (path := Path(source).expanduser()).stat().st_size
    alike = (each for each in DATA.glob("templates/*") if each.stat().st_size == size)
    return any(each.read_bytes() == path.read_bytes() for each in alike)
