"""The Pareto radius, within which the P-matrix counts rows.

A. Ultsch (2003). U*-Matrix: a tool to visualize clusters in high dimensional data.
Technical Report 36, University of Marburg.
"""

import math
from typing import Any

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints
from som_widget.base.distances import distances_between
from som_widget.base.jit import kernel
from som_widget.base.neighbors import top_k
from som_widget.base.ranks import median_of
from som_widget.features.encoded import Encoded
from som_widget.features.opening import open_for_training
from som_widget.features.preprocessing import Preprocessing
from som_widget.grid import pair_distances
from som_widget.som.bmu.packing import Packing

PARETO_SHARE = 0.2013
_SAMPLE_ROWS = 1000
_MOST_FOR_TOP_K = 40  # up to this k, a top-k search is faster than computing all distances
_BY_CLUSTERS = (1.0, 0.674, 0.540, 0.448, 0.381, 0.326, 0.287, 0.250, 0.226, 0.203)  # Ultsch's
_DEFAULT_SHARE = PARETO_SHARE / 6


def pareto_radius(X: Any, clusters: int = 1) -> float:
    """The radius at which spheres around the rows hold a median of 20.13% of the rows.

    Parameters
    ----------
    X : array-like or table of shape (n_rows, n_columns)
        The rows. They are not scaled; for a radius in a map's scaled space, pass
        `som.scaling_.apply(X)`.
    clusters : int, default=1
        The expected number of clusters, from 1 to 10. The radius is multiplied by Ultsch's factor
        for that number, which falls from 1 to 0.203.

    Returns
    -------
    float
        The radius, in the units of `X`. It is above 0 even if most rows are duplicates.

    Notes
    -----
    It is estimated from a seeded sample of at most 1,000 rows. In a small table the spheres hold at
    least four rows, counting the one at the center.

    References
    ----------
    .. [1] A. Ultsch (2003). U*-Matrix: a tool to visualize clusters in high dimensional data.
       Technical Report 36, University of Marburg.

    Examples
    --------
    >>> import som_widget as sw
    >>> sw.pareto_radius([[float(x)] for x in range(100)])
    10.0
    """
    factor = _BY_CLUSTERS[checks.integer("clusters", clusters, 1, len(_BY_CLUSTERS)) - 1]
    return factor * _radius_holding(
        open_for_training(X, Preprocessing()).sample(_SAMPLE_ROWS), PARETO_SHARE
    )


def default_radius(rows: Encoded) -> float:
    """The P-matrix's default radius, in scaled space: its spheres hold a sixth of the Pareto share.

    Shrinking the radius by a fixed factor instead would leave the spheres empty in many dimensions.
    """
    return _radius_holding(rows.sample(_SAMPLE_ROWS), _DEFAULT_SHARE)


def distance_histogram(rows: Encoded, bins: int = 48) -> tuple[Ints, float]:
    """A histogram of the distances between rows, and its upper end, their 90th percentile."""
    distances = _all_distances(rows.sample(_SAMPLE_ROWS // 2))
    once = np.tri(len(distances), k=-1, dtype=bool)
    distances = np.sort(distances[once & np.isfinite(distances) & (distances > 0)])
    limit = float(distances[int(0.9 * len(distances))]) if len(distances) else 1.0
    return np.histogram(distances, bins, (0, limit))[0], limit


def _all_distances(points: Floats) -> Floats:
    has_missing = np.isnan(points).any()
    return _partial_distances(points) if has_missing else distances_between(points, points)


def _radius_holding(points: Floats, share: float) -> float:
    """The median distance to the k-th nearest point, where k is this share of the points."""
    # A sphere holds its own center, and in a small table still a few other rows.
    held = min(max(math.ceil(share * len(points)), 4), len(points))
    if held <= _MOST_FOR_TOP_K and not np.isnan(points).any():
        packed = Packing.around(points).singles(points)
        last = top_k(packed, packed, held, None)[0][:, -1]
        if radius := median_of(pair_distances(points, np.c_[np.arange(len(points)), last])):
            return radius
    distances = _all_distances(points)
    distances.partition(held - 1, axis=1)
    radii = distances[:, held - 1]
    radii = radii[np.isfinite(radii)]
    if len(radii) and (radius := float(np.median(radii))) > 0:
        return radius
    # Mostly duplicates: any radius short of the next distinct row holds the same rows.
    distinct = distances[(distances > 0) & np.isfinite(distances)]
    return float(distinct.min()) / 2 if len(distinct) else 1.0


@kernel
def _partial_distances(points: Floats) -> Floats:
    """Pairwise distances over the features that both rows have, scaled up to all features.

    scikit-learn's `nan_euclidean_distances` uses dot products, so its duplicates are not 0 apart.
    """
    count, features = points.shape
    distances = np.empty((count, count))
    for a in range(count):
        for b in range(a + 1):
            squares, known = 0.0, 0
            for f in range(features):
                difference = points[a, f] - points[b, f]
                squares += difference * difference if difference == difference else 0.0
                known += difference == difference
            distance = math.sqrt(squares * features / known) if known else np.inf
            distances[a, b] = distances[b, a] = distance
    return distances
