"""Medians and ranks, without the validation and stable sorts that slow numpy's and scipy's."""

import numpy as np

from som_widget.base.arrays import Floats


def median_of(values: Floats) -> float:
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def ranks_of(values: Floats) -> Floats:
    """Ranks from 1 of non-negative values. Nearly equal values share their average rank.

    Non-negative floats sort as their bit patterns do. Each value's index replaces its lowest bits,
    so that a plain sort does the work of an argsort.
    """
    index_bits = max(len(values).bit_length(), 16)
    bits = np.abs(values, dtype=np.float64).view(np.int64)
    keys = np.sort(bits >> index_bits << index_bits | np.arange(len(values)))
    stops = np.r_[np.flatnonzero(np.diff(keys >> index_bits)) + 1, len(keys)]
    counts, ranks = np.diff(stops, prepend=0), np.empty(len(keys))
    ranks[keys & ((1 << index_bits) - 1)] = (stops - (counts - 1) / 2).repeat(counts)
    return ranks
