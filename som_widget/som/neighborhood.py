"""Neighborhood functions, tabulated by the offset between two units (see `axis_distances`)."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.grid import Grid, axis_distances

NEIGHBORHOODS = ("gaussian", "bubble", "cone")

# A Gaussian weight below this is taken as 0, so that a product of two is never subnormal.
LEAST_WEIGHT = 1e-150


def gaussian(distance: Floats, sigma: float) -> Floats:
    exponent = 0.5 * (distance / sigma) ** 2
    cutoff = -np.log(LEAST_WEIGHT)
    return np.where(exponent < cutoff, np.exp(-np.minimum(exponent, cutoff)), 0.0)


def offset_weights(grid: Grid, neighborhood: str, sigma: float) -> Floats:
    """The weights, indexed by (source phase, target phase, row offset, column offset).

    A phase is the parity of a unit's row on a hex lattice. A rect lattice has only one.
    """
    down, across = axis_distances(grid)
    down, across = down[:, None], across[:, :, None, :]
    if neighborhood == "gaussian":
        return gaussian(down, sigma) * gaussian(across, sigma)
    distance = np.hypot(down, across)
    if neighborhood == "bubble":
        return (distance <= sigma + 1e-9).astype(np.float64)
    return np.maximum(0.0, 1 - distance / (sigma + 1))
