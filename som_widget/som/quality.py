"""Measures of how well a map fits rows. Rows whose values are all missing are left out.

Topographic error: Kiviluoto (1996). Topology preservation in self-organizing maps. Proc. ICNN.
Goodness: Kaski and Lagus (1996). Comparing self-organizing maps. Proc. ICANN.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse.csgraph import dijkstra

from som_widget.base.arrays import Floats, Ints, Numbers
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid, edge_graph, pair_distances
from som_widget.som.bmu.matcher import Matcher

Measure = Callable[[Matcher, Grid, Ints], Numbers]  # one value for each row, given its BMU


def mean_of(
    measure: Measure, rows: Encoded, grid: Grid, units: Floats, n_jobs: int | None
) -> float:
    """The weighted mean of a measure over the rows."""
    total, count = rows.fold(partial(_summed, measure, grid, units, n_jobs), np.add)
    if count == 0:
        raise ValueError("Every value in X is missing, so there is nothing to measure.")
    return float(total / count)


def _summed(
    measure: Measure, grid: Grid, units: Floats, n_jobs: int | None, part: Encoded
) -> Floats:
    matcher = Matcher(part, units, n_jobs)
    bmus = matcher.nearest()
    weights = (bmus >= 0) * (1.0 if part.matrix.weights is None else part.matrix.weights)
    return np.array([(measure(matcher, grid, bmus) * weights)[bmus >= 0].sum(), weights.sum()])


def quantization_error(matcher: Matcher, grid: Grid, bmus: Ints) -> Numbers:
    return matcher.distances(bmus)


def topographic_error(matcher: Matcher, grid: Grid, bmus: Ints) -> Numbers:
    return are_apart(grid, bmus, matcher.nearest(excluded=bmus))


def are_apart(grid: Grid, bmus: Ints, second: Ints) -> Numbers:
    """Whether each row's first and second BMU are not neighbors; False on a map of one unit."""
    return np.asarray((second != bmus) & (grid.neighbors[bmus] != second[:, None]).all(axis=1))


def goodness(matcher: Matcher, grid: Grid, bmus: Ints) -> Numbers:
    """Each row's distance to its BMU, plus the shortest path on the map to its second BMU."""
    second = matcher.nearest(excluded=bmus)
    pairs = np.maximum(bmus, 0) * grid.n_units + np.maximum(second, 0)
    distinct, of_row = np.unique(pairs, return_inverse=True)
    paths = _path_lengths(grid, matcher.units, np.column_stack(np.divmod(distinct, grid.n_units)))
    return np.asarray(matcher.distances(bmus) + paths[of_row])


def _path_lengths(grid: Grid, units: Floats, pairs: Ints) -> Floats:
    """The shortest path along the grid's edges between each pair of units."""
    size = grid.n_units
    graph = edge_graph(grid, pair_distances(units, grid.edges))
    straight = pair_distances(units, pairs)
    lengths = np.where(grid.distance(*pairs.T) < 1.01, straight, np.inf)
    # Most paths are short, and a search that may stop early is many times faster.
    for limit in (4 * np.median(straight), np.inf):
        open_pairs = np.flatnonzero(np.isinf(lengths))
        step = max(1, 2**21 // size)
        for start in range(0, len(open_pairs), step):
            part = open_pairs[start : start + step]
            sources, source_of = np.unique(pairs[part, 0], return_inverse=True)
            reached = dijkstra(graph, directed=False, indices=sources, limit=limit)
            lengths[part] = reached[source_of, pairs[part, 1]]
    return lengths
