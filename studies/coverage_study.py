"""Measure every default interval's bias and coverage: ``make coverage-study``.

Given the names of cases, it remeasures those rows alone. Each case has its own seeds.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from zlib import crc32

import numpy as np
import pandas as pd
import sexratio as sr
from coverage_cases import CASES
from project import ROOT
from tqdm import tqdm

REPLICATES = 4000  # divided by each case's cost
BATCH = 50
RESULTS = ROOT / "book" / "results" / "coverage.csv"


def trials(name, size, replicates):
    """Return a row for each replicate and quantity. A refusal leaves no row."""
    rows = []
    for replicate in replicates:
        rng = np.random.default_rng([crc32(name.encode()), size, replicate])
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                found = CASES[name].trial(rng, size)
        except sr.NotEstimable:
            continue
        for quantity, (estimate, truth) in found.items():
            rows.append(
                (
                    name,
                    quantity,
                    size,
                    estimate.value / truth - 1,
                    estimate.covers(truth),
                    (estimate.upper - estimate.lower) / abs(truth),
                )
            )
    return pd.DataFrame(rows, columns=["name", "quantity", "size", "error", "covers", "width"])


def summary(results):
    for (name, quantity), rows in results.groupby(["name", "quantity"], sort=False):
        case = CASES[name]
        row = {"Method": name + ("" if case.trusted else " †"), "Of": quantity}
        row["Sizes"] = "{:,} and {:,} ".format(*case.sizes) + case.unit
        for label, size in zip(("Small", "Usual"), case.sizes, strict=True):
            found = rows[rows["size"] == size]
            covers, refused = (found.covers.mean(), 1 - len(found) / (REPLICATES // case.cost))
            error = np.sqrt(covers * (1 - covers) / len(found))
            row[f"{label}: bias"] = f"{100 * found.error.median():+z.1f}"
            row[f"{label}: covers"] = f"{100 * covers:.1f}\u00a0±{100 * error:.1f}" + (
                f" ({100 * refused:.0f})" if refused >= 0.005 else ""
            )
        yield row


def main(names):
    jobs = [
        (name, size, range(start, start + BATCH))
        for name, case in CASES.items()
        if name in names or not names
        for size in case.sizes
        for start in range(0, REPLICATES // case.cost, BATCH)
    ]
    with ProcessPoolExecutor() as pool:
        batches = tqdm(pool.map(trials, *zip(*jobs, strict=True)), "Batches", len(jobs))
        table = pd.DataFrame(summary(pd.concat(batches)))
    if names:
        stored = pd.read_csv(RESULTS, dtype=str)
        table = pd.concat([stored[~stored.Method.isin(table.Method)], table])
        order = {name + " †" * (not c.trusted): i for i, (name, c) in enumerate(CASES.items())}
        table = table.sort_values("Method", key=lambda m: m.map(order), kind="stable")
    table.to_csv(RESULTS, index=False, lineterminator="\n")
    print(table.to_string(index=False))


if __name__ == "__main__":
    main(sys.argv[1:])
