"""Interpolates the units' colors, to give each row a color of its own."""

from typing import Any

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.som.estimator import SOM, matcher_for


def blend_for_rows(som: SOM, X: Any, values: Floats) -> Floats:
    """Blends `values` over each row's BMU and its neighbors; NaN for a row without a BMU.

    The weights are inverse distances, squared, which fall to 0 at the farthest of those units.
    """
    matcher = matcher_for(som, X)
    bmus = matcher.nearest()
    blended, total = np.zeros((len(bmus), values.shape[1])), np.zeros(len(bmus))
    near = np.column_stack([bmus, som.grid_.neighbors[bmus]]).T
    apart = np.array([matcher.distances(np.where(units >= 0, units, bmus)) for units in near])
    farthest = apart.max(axis=0)
    for units, distances in zip(near, apart, strict=True):
        # Relative to the farthest, since with many features all distances are nearly equal.
        share = distances / np.where(farthest > 0, farthest, 1)
        weights = np.where(units >= 0, ((1 + 1e-9 - share) / (share + 1e-9)) ** 2, 0)
        blended += weights[:, None] * values[units]
        total += weights
    return np.where(bmus[:, None] >= 0, blended / np.where(total > 0, total, 1)[:, None], np.nan)
