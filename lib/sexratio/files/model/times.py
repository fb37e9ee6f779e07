"""Read a column of dates or seasons, however they are spelt, as decimal years."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...foundations import checks
from ...foundations.checks import Floats
from .cells import Column

MOST_TIMES = 20_000  # different ones
SPLIT_YEAR = re.compile(r"((?:19|20)\d\d) ?[/–-] ?((?:19|20)?\d\d)")
SEASONS = {"winter": "Jan", "spring": "Apr", "summer": "Jul", "autumn": "Oct", "fall": "Oct"}
SEASONS |= {"q1": "Jan", "q2": "Apr", "q3": "Jul", "q4": "Oct"}
# With every separator made a space. The day may come before the month, or after it.
FORMATS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y%m%d"),
    *("%d %b %Y", "%d %b %y", "%b %d %Y", "%Y %m", "%m %Y", "%b %Y", "%Y %b", "%d %b", "%b %d"),
)


def times_in(column: Column) -> Floats | None:
    """Return each row's time in years, with NaN for a blank, or None if these are not times.

    Where 03/04/2024 could be read either way, the reading that keeps the rows in order is taken.
    """
    if len(column.texts) > MOST_TIMES or len(column.codes) > 5 * MOST_TIMES:
        return None
    labels = column.labels()
    texts = labels[~labels.missing].distinct()
    if not texts:
        return None
    readings = []
    for years in _readings(texts):
        of_each_text = pd.Series(years, texts).reindex(labels.texts).to_numpy()
        readings.append(of_each_text[labels.codes])
    return min(readings, key=_disorder, default=None)


def _disorder(times: Floats) -> int:
    """Count the steps that run against the rest."""
    steps = np.diff(times[np.isfinite(times)])
    return int(min((steps < 0).sum(), (steps > 0).sum()))


def _readings(texts: Sequence[str]) -> list[Floats]:
    starts = [_split_year(text) for text in texts]
    if None not in starts:
        return [np.array(starts, float)]
    first = _plain(texts[0])
    parts = len(first.split())
    if parts == 1 and not re.fullmatch(r"(19|20)\d{6}", first):
        return []  # a plain number or word, as in most columns
    plain = [_plain(text) for text in texts]
    found = []
    for spelling in (each for each in FORMATS if len(each.split()) == parts):
        if pd.isna(pd.to_datetime(plain[:1], format=spelling, errors="coerce")[0]):
            continue
        dates = pd.to_datetime(plain, format=spelling, errors="coerce")
        if not dates.hasnans and 1800 < dates.year.min() <= dates.year.max() < 2200:
            found.append(np.asarray(checks.as_years(dates), float))
    return found


def _split_year(text: str) -> int | None:
    """Return 2010 for the season 2010/11."""
    found = SPLIT_YEAR.fullmatch(text)
    return int(found[1]) if found and (int(found[2]) - int(found[1])) % 100 == 1 else None


def _plain(text: str) -> str:
    """Drop the time of day, and spell a month or a season in three letters."""
    if re.fullmatch(r"\d+[.,]\d+", text):
        return ""  # a number
    day = re.sub(r"[T ]\d\d?:\d\d.*", "", text[:60])
    parts = re.findall(r"[qQ][1-4]|[^\W\d_]+|\d+", day)
    return " ".join(SEASONS.get(p.lower(), p[:3] if p.isalpha() else p) for p in parts)
