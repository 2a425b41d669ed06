"""Order statistics, without the checks and stable sorts that numpy's and scipy's spend time on."""

import numpy as np

from som_widget.base.arrays import Floats


def median_of(values: Floats) -> float:
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def ranks_of(values: Floats) -> Floats:
    """From 1, for values that are not negative. Those nearly equal share the mean of theirs.

    Such floats sort as their bits do. With its place in its last bits, a sort finds each one's.
    """
    spare = max(len(values).bit_length(), 16)
    bits = np.abs(values, dtype=np.float64).view(np.int64)
    keys = np.sort(bits >> spare << spare | np.arange(len(values)))
    stops = np.r_[np.flatnonzero(np.diff(keys >> spare)) + 1, len(keys)]
    counts, ranks = np.diff(stops, prepend=0), np.empty(len(keys))
    ranks[keys & ((1 << spare) - 1)] = (stops - (counts - 1) / 2).repeat(counts)
    return ranks
