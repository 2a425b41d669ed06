"""Medians, ranks and correlations, without the checks and stable sorts that slow scipy's."""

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


def correlation(a: Floats, b: Floats) -> float:
    """Pearson's r of non-negative values; NaN if either is constant."""
    if len(a) < 2 or min(np.ptp(a) - 1e-9 * a.max(), np.ptp(b)) <= 0:
        return np.nan
    a, b = a - a.mean(), b - b.mean()
    scale = np.sqrt((a * a).sum() * (b * b).sum())
    return float((a * b).sum() / scale) if scale > 0 else np.nan
