"""What the readers' tests share."""

import warnings
from pathlib import Path

import sexratio as sr

CASES = Path(__file__).parent / "cases"  # all invented


def flagged(reader, *arguments, **options):
    """Read, check that the cautions were warned of and noted, and return them too."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        table = reader(*arguments, **options)
    cautions = table.attrs["cautions"]
    assert [(each.category, str(each.message)) for each in caught] == [
        (sr.DataWarning, c) for c in cautions
    ]
    assert table.attrs["notes"][: len(cautions)] == cautions
    return table, " ".join(cautions)


def sexes(table):
    """Return "females/males" by class."""
    return {row[0]: f"{row.females:g}/{row.males:g}" for row in table.itertuples(index=False)}
