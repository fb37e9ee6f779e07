"""Cerviño's projection of a cohort to extinction, for the direct solve to be checked against."""

import numpy as np
from scipy.stats import betabinom, norm


def project(stock, sex, f):
    """Return one recruit's numbers at length, summed over its life."""
    length, young, step = (
        stock.edges[:-1] + stock.class_width / 2,
        stock.immature,
        stock.time_step,
    )
    mature = np.clip((stock.edges[1:] - sex.length_at_maturity) / stock.class_width, 0, 1)
    jump = sum(
        share * np.maximum(stage.linf - length, 0) * (1 - np.exp(-stage.k * step))
        for share, stage in [(1 - mature, young), (mature, sex)]
    ) / stock.class_width  # fmt: skip
    n, classes = stock.max_jump, np.arange(len(length))
    alpha = np.maximum(stock.beta * jump / (n - jump), 1e-100)
    growth = np.zeros((len(length), len(length)))
    for size, chances in enumerate(betabinom.pmf(np.arange(n + 1)[:, None], n, alpha, stock.beta)):
        growth[np.minimum(classes + size, classes[-1]), classes] += chances
    fishing = f / (1 + np.exp(-sex.selectivity_slope * (length - sex.selectivity_l50)))
    survival = np.exp(-(fishing + (1 - mature) * young.m + mature * sex.m) * step)
    mean = young.linf * (1 - np.exp(-young.k * stock.recruit_age))
    recruits = norm.pdf(length, mean, stock.recruit_sd) * (length < stock.recruit_max_length)

    alive, total, seasons = 0 * length, 0 * length, [0, 0.5, 0.5, 0]
    while seasons or alive.sum() > 1e-10:
        alive = growth @ (survival * alive)
        if seasons:
            alive += seasons.pop(0) * recruits / recruits.sum()
        total += alive
    return total
