"""Metric MDS, Sammon's mapping and local MDS, in two dimensions.

Up to 4,096 points all pairs count. Beyond that, the pairs of each point with some landmarks do.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix, triu
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from sklearn.neighbors import kneighbors_graph

from som_widget.arrays import Floats, Ints
from som_widget.axes import principal_components
from som_widget.grid import Grid, edge_graph, pair_distances
from som_widget.projection.stress import (
    anchor_distances,
    anchor_stress,
    descend,
    in_three_dimensions,
    pair_stress,
)

_MOST_PAIRS = 2**24
_RESTART_PAIRS = 2**20  # small maps can afford more starts, and have the worse local minima
_TAUS = (1.0, 0.1, 0.01, 0.001)
Watch = Callable[[Floats], object]


def metric(units: Floats, sammon: bool, watch: Watch, most_pairs: int = _MOST_PAIRS) -> Floats:
    """Minimizes the sum of `(d - d') ** 2`; for Sammon's mapping, each term over d."""
    centered, size = _normalized(units)
    landmarks = _landmarks(len(units), most_pairs)
    wanted = anchor_distances(centered, centered[landmarks])
    plain, relative = (0.0, 1.0) if sammon else (1.0, 0.0)
    weights = np.ones_like(wanted)
    if sammon:
        np.divide(1, wanted, out=weights, where=wanted > 1e-6)
    stiffness = weights.sum(axis=1, dtype=np.float64)
    stiffness[landmarks] += weights.sum(axis=0)
    del weights

    def objective(points: Floats) -> tuple[float, Floats]:
        cost, gradient, at_anchors = anchor_stress(
            points, points[landmarks], wanted, plain, relative
        )
        gradient[landmarks] += at_anchors
        return cost, gradient

    scores = principal_components(centered, 5)[0]
    best, least = descend(
        objective, in_three_dimensions(scores[:, :2]), stiffness, 300, _in_units(watch, size)
    )
    rng = np.random.default_rng(0)
    for _ in range(min(8, _RESTART_PAIRS // wanted.size)):
        start = in_three_dimensions(scores @ rng.normal(size=(5, 2)))
        points, cost = descend(objective, start, stiffness, 300)
        if cost < least * (1 - 1e-6):
            best, least = points, cost
    return best[:, :2] * size


def local(
    grid: Grid, units: Floats, k: int, tau: float | None, watch: Watch
) -> tuple[Floats, float]:
    """Chen and Buja's (2009) local MDS, and its tau: by default the one that keeps most of each
    point's `k` nearest."""
    centered, size = _normalized(units)
    count, k = len(units), min(k, len(units) - 1)
    nearest = kneighbors_graph(centered, k)
    pairs = _connected_pairs(nearest, grid, centered)
    lengths = pair_distances(centered, pairs)
    others = count * (count - 1) / 2 - len(pairs)
    landmarks = _landmarks(count, _MOST_PAIRS // 8)
    unused = np.zeros((count, len(landmarks)), np.float32)
    stiffness = np.bincount(pairs.ravel()).astype(np.float64)
    points = in_three_dimensions(principal_components(centered, 2)[0])
    trials = []
    for tried in _TAUS if tau is None else (tau,):
        push = tried * len(pairs) / others * np.median(lengths) if others else 0.0

        def objective(points: Floats, push: float = push) -> tuple[float, Floats]:
            # All pairs repel; the neighbors' share is taken back by shortening their springs.
            repulsion = push * count / len(landmarks) / 2
            cost, gradient, at_anchors = anchor_stress(
                points, points[landmarks], unused, 0, 0, repulsion
            )
            gradient[landmarks] += at_anchors
            springs = pair_stress(points, pairs, lengths - push / 2, gradient)
            return cost + springs, gradient

        points = descend(objective, points, stiffness, 200, _in_units(watch, size))[0]
        trials.append((nearest.multiply(kneighbors_graph(points, k)).sum(), tried, points))
    _, tau, points = max(trials, key=lambda trial: trial[0])
    return points[:, :2] * size, tau


def _in_units(watch: Watch, size: float) -> Watch:
    return lambda points: watch(points[:, :2] * size)


def _connected_pairs(nearest: csr_matrix, grid: Grid, units: Floats) -> Ints:
    """The symmetrized graph. Separate parts would fly apart, so the shortest edges join them."""
    parts, part_of = connected_components(nearest, directed=False)
    if parts > 1:
        between = part_of[grid.edges[:, 0]] != part_of[grid.edges[:, 1]]
        lengths = np.where(between, 1 + pair_distances(units, grid.edges), 0.5)
        nearest = nearest + (minimum_spanning_tree(edge_graph(grid, lengths)) >= 1)
    return np.column_stack(triu(nearest + nearest.T, 1).nonzero()).astype(np.int64)


def _normalized(units: Floats) -> tuple[Floats, float]:
    centered = units - units.mean(axis=0)
    size = float(np.sqrt((centered**2).sum(axis=1).mean()))
    return centered / size, size


def _landmarks(count: int, most_pairs: int) -> Ints:
    return np.sort(np.random.default_rng(0).permutation(count)[: max(64, most_pairs // count)])
