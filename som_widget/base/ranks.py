"""Order statistics, without the checks and stable sorts that numpy's and scipy's spend time on."""

import numpy as np

from som_widget.base.arrays import Floats


def median_of(values: Floats) -> float:
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def ranks_of(values: Floats) -> Floats:
    """From 1; equal values share the mean of theirs."""
    _, of_value, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - (counts - 1) / 2)[of_value])
