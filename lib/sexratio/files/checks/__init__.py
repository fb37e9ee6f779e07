"""The checks that only object: none changes what is read, and every reader runs them all.

To add one, write a function of a `Read` that returns early where it does not apply, and list it.
"""

from __future__ import annotations

from . import order, pooling, uncounted, values

CHECKS = (
    order.hidden_rows,
    pooling.pooled_species,
    pooling.raising_factors,
    pooling.weighed_samples,
    pooling.respelt_groups,
    values.shares_as_counts,
    values.weights_as_counts,
    values.codes_among_counts,
    values.repeated_animals,
    values.salmon_ages,
    values.kinds_of_length,
    values.rival_columns,
    uncounted.counts_beside_counts,
    uncounted.further_classes,
    uncounted.counts_as_single_fish,
    uncounted.missed_count,
    uncounted.catch_left_out,
    order.days_that_go_back,
    order.irregular_years,
)
