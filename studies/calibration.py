"""Set the constants of `infer_length_at_age` on aged stocks."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from sexratio.methods.growth.length_at_age import Calibration
from sexratio.methods.growth.length_sample import Classes
from sexratio.methods.growth.quantile_matching import Matcher

EXPONENTS = np.arange(9) / 10
ONSETS = (0.5, 0.6, 0.7, 0.8)


def matcher(case):
    sample = Classes(case.counts.index, case.counts.females, case.counts.males, 1)
    sexes = [sample.females, sample.males][:: 1 if case.known == "female" else -1]
    return Matcher(sample.limits, *sexes, case.known_length)


def matched(case, constants):
    return constants.match(matcher(case), case.curve, case.m)


def estimate(case, constants):
    return constants.estimate(matched(case, constants), 0.95)


def trials(stock):
    """Try every candidate on one stock's variants. `needed` is the least error that covers."""
    rows = []
    for case in stock.variants():
        sample = matcher(case)
        for exponent, onset in product(EXPONENTS, (None, *ONSETS)):
            match = Calibration(exponent, 0, onset).match(sample, case.curve, case.m)
            miss = abs(np.log(match.length / case.truth))
            needed = max((miss / 1.96) ** 2 - match.sampling_se**2, 0) ** 0.5 / match.exposure
            rows.append((case.species, exponent, onset or 0, miss, needed))
    return pd.DataFrame(rows, columns=["species", "exponent", "onset", "miss", "needed"])


def calibrated(tried, stratified, without=None):
    """Choose the least mean error, and then the narrowest interval that covers 95%."""
    tried = tried[(tried.species != without) & ((tried.onset > 0) == stratified)]
    candidates = tried.groupby(["exponent", "onset"])
    exponent, onset = best = candidates.miss.mean().idxmin()
    needed = candidates.get_group(best).needed.quantile(0.95, "higher")
    return Calibration(float(exponent), float(np.ceil(100 * needed) / 100), float(onset) or None)


def with_curve_error(constants, borrowers, without=None):
    """Add the least error for a borrowed curve with which 95% of these cases are covered."""
    needed = []
    for case in (each for each in borrowers if each.species != without):
        found = estimate(case, constants)
        miss = np.log(found.value / case.truth)
        needed.append(max((miss / 1.96) ** 2 - (found.se / found.value) ** 2, 0) ** 0.5)
    least = np.quantile(needed, 0.95, method="higher")
    return replace(constants, curve_error=float(np.ceil(1000 * least) / 1000))
