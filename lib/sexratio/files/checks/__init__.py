"""The checks that only object: none changes what is read, and every reader runs them all.

To add one, write a function of a `Read` that returns early where it does not apply, and list it.
"""

from __future__ import annotations

from . import order, pooling, uncounted

CHECKS = (
    order.hidden_rows,
    pooling.pooled_species,
    pooling.raising_factors,
    pooling.weighed_samples,
    uncounted.shares_as_counts,
    uncounted.counts_beside_counts,
    uncounted.further_classes,
    uncounted.counts_as_single_fish,
    uncounted.missed_count,
    order.days_that_go_back,
    order.irregular_years,
)
