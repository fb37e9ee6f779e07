"""Valid samples for the growth questions. That of explanations has no interval."""

from functools import cache

import sexratio as sr

LIFE = {"linf": 48, "k": 0.25, "m": 0.2}
KNOWN = {"length_at_maturity": 22, "f": 0.3, "cv": 0.1}


@cache
def catch_at_length():
    stock = sr.species(**LIFE, length_at_maturity=22).changed({"male.linf": 34})
    numbers = sr.equilibrium(stock, f=0.3).by_length[["females", "males"]]
    reached = numbers.mul(1 / (1 + 2 ** (14 - numbers.index.to_numpy())), axis=0)  # by a survey
    return (reached / reached.to_numpy().sum()).round(9)


def flatfish(rng, **known):
    counts = (3000 * catch_at_length()).apply(rng.poisson)
    return {"data_file": counts[counts.sum(axis=1) > 0].reset_index(), **LIFE, **known}


SAMPLES = {
    ("growth", "3,000 fish"): flatfish,
    ("growth", "the same, with maturity, F and CV known"): lambda rng: flatfish(rng, **KNOWN),
    ("length-at-age", "3,000 fish"): flatfish,
}
