"""The largest jobs that are accepted: far above real use, and within a laptop's memory."""

from __future__ import annotations

from collections.abc import Iterator

from .errors import InputError

LIMITS = {
    "classes times ages": 500_000,
    "replicates": 10_000_000,
    "starts": 1_000,
    "max_jump": 1_000,
    "plus_group": 10_000,
    "ages": 10_000,
    "ages in a VPA": 200,
    "years in a VPA": 1_000,
    "years in a catch-survey analysis": 500,
    "years in a two-sex assessment": 200,
    "years times ages": 10_000,
    "surveys": 1_000_000,
    "classes of animal": 20,
    "classes times surveys": 100,
    "points in the grid": 1_000_000,
    "length classes times max_jump": 20_000_000,
    "ages times years times steps": 10_000_000,
    "ages times years times replicates": 100_000_000,
}
BATCH_CELLS = 1_000_000


def within(name: str, size: int) -> int:
    """Return the size of a job, or refuse it before any work is done."""
    if size > LIMITS[name]:
        raise InputError(
            f"The limit for {name} is {LIMITS[name]:,}, but this asks for {size:,.15g}."
        )
    return size


def batches(replicates: int, cells_each: int) -> Iterator[int]:
    """Split replicates into batches of bounded memory, and yield each one's size."""
    size = max(BATCH_CELLS // cells_each, 1)
    for done in range(0, replicates, size):
        yield min(size, replicates - done)
