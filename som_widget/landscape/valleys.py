"""The main valleys of a landscape, found by flooding it, without the rows.

Basins merge by union-find as the water rises. Each is ranked by the volume that it holds when it
spills into a larger one: its volume extinction value, in the terms of watershed segmentation.
"""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.union_find import find_root
from som_widget.grid import Grid, smoothed

_PROMINENT = 0.15  # the least share of the second basin's volume; the first never spills
_MOST_PROMINENT = 10


def main_valleys(grid: Grid, heights: Floats) -> tuple[list[int], int]:
    """One unit for each basin, the largest basin first; and how many of them are prominent."""
    level = smoothed(grid, heights.reshape(-1, 1)).ravel()
    saddles = level[grid.edges].max(axis=1)
    parent, count, height_sums = list(range(grid.n_units)), [1] * grid.n_units, level.tolist()
    volumes = np.full(grid.n_units, np.inf)

    for edge in np.argsort(saddles, kind="stable"):
        basins = {find_root(parent, unit) for unit in grid.edges[edge].tolist()}
        if len(basins) == 2:
            (volume, small), (_, large) = sorted(
                (count[u] * saddles[edge] - height_sums[u], u) for u in basins
            )
            volumes[small], parent[small] = volume, large
            count[large] += count[small]
            height_sums[large] += height_sums[small]
    order = np.argsort(-volumes, kind="stable")
    finite = volumes[order[1:]]
    prominent = 1 + int((finite > _PROMINENT * finite.max(initial=0) + 1e-9 * level.max()).sum())
    return order.tolist(), min(prominent, _MOST_PROMINENT)
