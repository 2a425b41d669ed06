"""Metric MDS, Sammon's mapping and local MDS in two dimensions, minimized by L-BFGS.

`d` is a distance in the data, and `d'` the same distance in the layout.

J. W. Sammon (1969). A nonlinear mapping for data structure analysis. IEEE Transactions on
Computers 18.
L. Chen and A. Buja (2009). Local multidimensional scaling for nonlinear dimension reduction,
graph drawing, and proximity analysis. Journal of the American Statistical Association 104.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix, triu
from scipy.sparse.csgraph import connected_components

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.neighbors import nearest_neighbors
from som_widget.base.pca import principal_components
from som_widget.grid import pair_distances
from som_widget.projection.layout import nearest_landmarks
from som_widget.projection.lbfgs import lbfgs
from som_widget.projection.stress import (
    anchor_distances,
    anchor_stress,
    in_three_dimensions,
    pair_stress,
)

_RESTART_PAIRS = 2**20  # the budget for restarts; small maps have the worse local minima
_TAUS = (1.0, 0.1, 0.01, 0.001)
Watch = Callable[[Floats], object]


def metric(units: Floats, sammon: bool, watch: Watch) -> Floats:
    """Minimizes the sum of `(d - d') ** 2`; for Sammon's mapping, each term over d."""
    centered, size = _normalized(units)
    wanted = anchor_distances(centered, centered)
    plain, relative = (0.0, 1.0) if sammon else (1.0, 0.0)
    stiffness = np.array(
        [plain * len(row) + relative * (1 / row[row > 1e-6]).sum() for row in wanted], np.float64
    )

    def objective(points: Floats) -> tuple[float, Floats]:
        cost, gradient, at_anchors = anchor_stress(points, points, wanted, plain, relative)
        return cost, gradient + at_anchors

    scores = principal_components(centered, 5)[0]
    start = in_three_dimensions(scores[:, :2])
    best, least = lbfgs(objective, start, stiffness, 300, _rescaling(watch, size))
    rng = np.random.default_rng(0)
    for _ in range(min(8, _RESTART_PAIRS // wanted.size)):
        start = in_three_dimensions(scores @ rng.normal(size=(5, 2)))
        points, cost = lbfgs(objective, start, stiffness, 300)
        if cost < least * (1 - 1e-6):
            best, least = points, cost
    return best[:, :2] * size


def local(units: Floats, k: int, tau: float | None, watch: Watch) -> tuple[Floats, float]:
    """Local MDS over the `k`-nearest-neighbor graph. Returns the points and tau, the repulsion.

    By default tau is the one of `_TAUS` that preserves most of each point's `k` nearest neighbors.
    """
    centered, size = _normalized(units)
    wanted = anchor_distances(centered, centered)
    nearest = _knn_graph(centered, k)
    pairs = _connected_pairs(nearest, wanted)
    lengths = pair_distances(centered, pairs)
    others = len(units) * (len(units) - 1) / 2 - len(pairs)
    stiffness = np.bincount(pairs.ravel()).astype(np.float64)
    points, trials = in_three_dimensions(principal_components(centered, 2)[0]), []
    for tried in _TAUS if tau is None else (tau,):
        push = tried * len(pairs) / others * np.median(lengths) if others else 0.0

        def objective(points: Floats, push: float = push) -> tuple[float, Floats]:
            # All pairs repel. Shortening the neighbors' target distances cancels it for them.
            cost, gradient, at_anchors = anchor_stress(points, points, wanted, repulsion=push / 2)
            gradient += at_anchors
            return cost + pair_stress(points, pairs, lengths - push / 2, gradient), gradient

        points = lbfgs(objective, points, stiffness, 200, _rescaling(watch, size))[0]
        preserved = nearest.multiply(_knn_graph(points, k)).sum()
        trials.append((preserved, tried, points))
    _, tau, points = max(trials, key=lambda trial: trial[0])
    return points[:, :2] * size, tau


def interpolator(units: Floats, landmarks: Ints) -> Callable[[Floats], Floats]:
    """A function that extends the landmarks' layout to all units, by inverse distance weighting."""
    if len(landmarks) == len(units):
        return lambda points: points
    nearest, distances = nearest_landmarks(units, landmarks, 5)
    weights = 1 / (distances / (distances.max() or 1) + 1e-9) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    return lambda points: np.einsum("ij,ijk->ik", weights, points[nearest])


def _rescaling(watch: Watch, size: float) -> Watch:
    return lambda points: watch(points[:, :2] * size)


def _knn_graph(points: Floats, k: int) -> csr_matrix:
    """The adjacency matrix from each point to its `k` nearest others."""
    count, k = len(points), min(k, len(points) - 1)
    nearest = nearest_neighbors(points, k)[0].ravel()
    return csr_matrix((np.ones(count * k), nearest, k * np.arange(count + 1)), (count, count))


def _connected_pairs(nearest: csr_matrix, distances: Singles) -> Ints:
    """The symmetrized graph's edges. Components are joined, or they would fly apart."""
    while (parts := connected_components(nearest, directed=False))[0] > 1:
        inside, outside = np.flatnonzero(parts[1] == 0), np.flatnonzero(parts[1] != 0)
        a, b = divmod(distances[np.ix_(inside, outside)].argmin(), len(outside))
        nearest = nearest + csr_matrix(([1.0], ([inside[a]], [outside[b]])), nearest.shape)
    return np.column_stack(triu(nearest + nearest.T, 1).nonzero()).astype(np.int64)


def _normalized(units: Floats) -> tuple[Floats, float]:
    """The units, centered and divided by their root mean square norm; and that norm."""
    centered = units - units.mean(axis=0)
    size = float(np.sqrt((centered**2).sum(axis=1).mean()))
    return centered / size, size
