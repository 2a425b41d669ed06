"""The U-matrix."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.grid import Grid, neighbor_pairs, pair_distances
from som_widget.som.estimator import SOM, units_of


def u_matrix(som: SOM) -> Floats:
    """(rows, cols): each unit's mean distance, in scaled space, to its neighbors."""
    units = units_of(som)
    return mean_steps(som.grid_, units)


def mean_steps(grid: Grid, units: Floats) -> Floats:
    pairs = neighbor_pairs(grid)
    sums = np.bincount(pairs.ravel(), pair_distances(units, pairs).repeat(2), grid.n_units)
    counts = np.bincount(pairs.ravel(), minlength=grid.n_units)
    return np.reshape(sums / np.maximum(counts, 1), grid.shape)
