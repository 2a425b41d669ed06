"""The main valleys of a landscape, found without the rows."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.union_find import find_root
from som_widget.grid import Grid, smoothed

_CLEAR = 0.15  # of the volume of the second valley; the first has no rim
_MOST_CLEAR = 10


def main_valleys(grid: Grid, heights: Floats) -> tuple[list[int], int]:
    """Units by the water that their valley holds before it spills; and how many hold much."""
    level = smoothed(grid, heights.reshape(-1, 1)).ravel()
    passes = level[grid.edges].max(axis=1)
    bottom, count, ground = list(range(grid.n_units)), [1] * grid.n_units, level.tolist()
    volumes = np.full(grid.n_units, np.inf)

    for edge in np.argsort(passes, kind="stable"):
        lakes = {find_root(bottom, unit) for unit in grid.edges[edge].tolist()}
        if len(lakes) == 2:
            (less, small), (_, large) = sorted(
                (count[u] * passes[edge] - ground[u], u) for u in lakes
            )
            volumes[small], bottom[small] = less, large
            count[large] += count[small]
            ground[large] += ground[small]
    order = np.argsort(-volumes, kind="stable")
    rimmed = volumes[order[1:]]
    clear = 1 + int((rimmed > _CLEAR * rimmed.max(initial=0) + 1e-9 * level.max()).sum())
    return order.tolist(), min(clear, _MOST_CLEAR)
