"""Values between the units, for rows that lie between them."""

from typing import Any

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.som.estimator import SOM, matcher_for


def blend_for_rows(som: SOM, X: Any, values: Floats) -> Floats:
    """Blends the `values` of each row's best unit and its neighbors; NaN for an empty row."""
    matcher = matcher_for(som, X)
    best = matcher.nearest()
    blended, total = np.zeros((len(best), values.shape[1])), np.zeros(len(best))
    near = np.column_stack([best, som.grid_.neighbors[best]]).T
    apart = np.array([matcher.distances(np.where(units >= 0, units, best)) for units in near])
    farthest = apart.max(axis=0)
    for units, distances in zip(near, apart, strict=True):
        # Measured from the farthest, since with many features all distances are nearly equal.
        share = distances / np.where(farthest > 0, farthest, 1)
        weights = np.where(units >= 0, ((1 + 1e-9 - share) / (share + 1e-9)) ** 2, 0)
        blended += weights[:, None] * values[units]
        total += weights
    return np.where(best[:, None] >= 0, blended / np.where(total > 0, total, 1)[:, None], np.nan)
