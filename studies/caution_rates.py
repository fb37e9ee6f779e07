"""How often a valid sample is cautioned, in each question: part of ``make coverage-study``.

Given the names of questions, it remeasures those rows alone.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from zlib import crc32

import numpy as np
import pandas as pd
import sexratio as sr
from project import ROOT
from sexratio.foundations.cautions import quiet
from tqdm import tqdm
from valid_samples import SAMPLES

REPLICATES = 200
RESULTS = ROOT / "book" / "results" / "cautions.csv"


def trial(case, replicate):
    """Return the codes of one valid sample's cautions, and whether it got a number."""
    question, _ = case
    rng = np.random.default_rng([crc32(" ".join(case).encode()), replicate])
    arguments = SAMPLES[case](rng)
    try:
        with quiet():
            found = sr.report(question, **arguments)
    except sr.NotEstimable:
        return {"no estimate"}, False
    return {caution.code for caution in found.cautions}, found.reliable


def summary(case, trials):
    codes = Counter(code for found, _ in trials for code in sorted(found))
    cautioned = np.mean([bool(found) for found, _ in trials])
    error = np.sqrt(cautioned * (1 - cautioned) / len(trials))
    withheld = np.mean([not has_number for _, has_number in trials])
    return {
        "Question": case[0],
        "Valid sample": case[1],
        "Cautioned": f"{100 * cautioned:.1f}\u00a0±{100 * error:.1f}",
        "No number": f"{100 * withheld:.1f}",
        "Commonest caution": codes.most_common(1)[0][0].replace("_", " ") if codes else "",
    }


def main(questions):
    cases = [case for case in SAMPLES if case[0] in questions or not questions]
    jobs = list(product(cases, range(REPLICATES)))
    with ProcessPoolExecutor() as pool:
        trials = pool.map(trial, *zip(*jobs, strict=True), chunksize=5)
        trials = list(tqdm(trials, "Samples", len(jobs)))
    rows = {}
    if questions:
        stored = pd.read_csv(RESULTS, dtype=str).to_dict("records")
        rows = {(row["Question"], row["Valid sample"]): row for row in stored}
    for i, case in enumerate(cases):
        rows[case] = summary(case, trials[i * REPLICATES : (i + 1) * REPLICATES])
    table = pd.DataFrame([rows[case] for case in SAMPLES if case in rows])
    table.to_csv(RESULTS, index=False, lineterminator="\n")
    print(table.to_string(index=False))


if __name__ == "__main__":
    main(sys.argv[1:])
