"""Reading the bundled data and the reader's own files.

Every reader makes the same one pass, with a module for each step:

1. `raw_bytes` unpacks and decodes.
2. `cells` holds typed cells, from `delimited`, `workbook`, `lowestoft` or a data frame.
3. `header` finds the table, and `roles` says what its columns and rows stand for.
4. `rows` keeps the rows that are data and are wanted.
5. `tally` adds them up, reading each cell by `values`, `lengths` and `sexes`.

The `account` travels with the table. Rows leave only through `Table.keep`, which records
them, and every column that no step used is named at the end.
"""

from __future__ import annotations

from ..foundations import lazy

__getattr__ = lazy.submodules(
    __name__,
    moved={"sources": ".raw_bytes", "sheet": ".delimited", "layout": ".roles", "records": ".rows"},
)
