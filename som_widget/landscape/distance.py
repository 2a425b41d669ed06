"""The U-matrix, which shows the borders between clusters as ridges.

A. Ultsch and H. P. Siemon (1990). Kohonen's self organizing feature maps for exploratory
data analysis. International Conference on Neural Networks.
"""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.grid import Grid, neighbor_pairs, pair_distances
from som_widget.som.estimator import SOM, units_of


def u_matrix(som: SOM) -> Floats:
    """The U-matrix: each unit's mean distance to its neighbors.

    Clusters show as valleys, and the borders between them as ridges.

    Parameters
    ----------
    som : SOM
        A fitted map.

    Returns
    -------
    ndarray of shape (rows, cols)
        The distances between codebook vectors, in the map's scaled space.

    Notes
    -----
    It takes the mean over the neighbors and not their sum, which would make the border of a sheet
    look like a valley. A unit has up to eight neighbors on "rect", and six on "hex".

    References
    ----------
    .. [1] A. Ultsch and H. P. Siemon (1990). Kohonen's self organizing feature maps for
       exploratory data analysis. International Conference on Neural Networks.

    Examples
    --------
    >>> import som_widget as sw
    >>> som = sw.SOM.from_codebook([[[0.0], [1.0], [5.0]]])
    >>> sw.u_matrix(som).tolist()
    [[1.0, 2.5, 4.0]]
    """
    units = units_of(som)
    return mean_steps(som.grid_, units)


def mean_steps(grid: Grid, units: Floats) -> Floats:
    """The U-matrix of any codebook (units, features) on this grid."""
    pairs = neighbor_pairs(grid)
    sums = np.bincount(pairs.ravel(), pair_distances(units, pairs).repeat(2), grid.n_units)
    counts = np.bincount(pairs.ravel(), minlength=grid.n_units)
    return np.reshape(sums / np.maximum(counts, 1), grid.shape)
