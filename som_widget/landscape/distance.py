"""The U-matrix."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.grid import neighbor_distances
from som_widget.som.estimator import SOM, units_of


def u_matrix(som: SOM) -> Floats:
    """(rows, cols): each unit's mean distance, in scaled space, to its neighbors."""
    units, grid = units_of(som), som.grid_
    count = np.maximum((grid.neighbors >= 0).sum(axis=1), 1)
    return np.reshape(neighbor_distances(grid, units).sum(axis=1) / count, grid.shape)
