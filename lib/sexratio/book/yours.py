"""Show a report in a chapter's "Your data" section."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from IPython.display import HTML, display

from ..foundations.cautions import quiet
from ..reports import page
from ..reports.questions.words import in_a_row
from ..reports.report import report
from .prose import literal, say

REPORT = "sexratio_report"  # marks the output, so that a rerun's banner can point to it


def your_report(
    question: str,
    data_file: Any,
    *more: Mapping[str, Any],
    assumed: str = "",
    answer_only: bool = False,
    **options: Any,
) -> None:
    """Report on a reader's file, if there is one.

    Mappings in `more` override the `options`. `assumed` is a sentence to say first.
    """
    if data_file is None:
        return
    for each in more:
        options |= each
    with quiet():
        content = report(question, data_file, **options).content
    before, bold, after = map(_prose, content.headline)
    first = f"{assumed} {content.preface}".strip()
    names = literal(in_a_row(dict.fromkeys(content.names.values())))
    paragraphs = [f"**{_prose(first)}**"] if first else []
    paragraphs.append(f"**The results in this section are from {names}.**")
    paragraphs += [f"> *Caution.* {literal(caution)}" for caution in content.cautions]
    answer = f"{before}**{bold}**{after}" if bold else before + after
    paragraphs.append(answer if answer_only else f"Your data: {answer}")
    facts = {
        "assumed": _prose(f"{assumed} {content.finding.preface}".strip()),
        "is_whole": not answer_only,
    }
    say("\n\n".join(paragraphs), metadata={REPORT: facts})
    if not answer_only:
        display(HTML(page.fragment(content, opening=False)))  # type: ignore[no-untyped-call]


def _prose(text: str) -> str:
    """Escape a sentence, but keep its edges' spaces, and leave its numbers easy to search for."""
    escaped = re.sub(r"\\([.,-](?=\d)|[()%'])", r"\1", literal(text))
    before = " " if text.startswith(" ") else ""
    after = " " if text.endswith(" ") else ""
    return before + escaped + after


def species_options(species: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Turn the arguments of `sexratio.species` into a report's options. With none, it is hake."""
    idle = ("class_width", "weight_exponent")  # the sex ratio depends on neither
    described = {name: value for name, value in species.items() if name not in idle}
    return (described or {"biology": "hake"}) | {"unit": "cm", "changes": changes or None}
