"""The Pareto radius: how large a sphere to count rows in."""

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
_FEW = 40  # rows in a sphere; so few are quicker to rank than all distances are to measure
_BY_CLUSTERS = (1.0, 0.674, 0.540, 0.448, 0.381, 0.326, 0.287, 0.250, 0.226, 0.203)
_DEFAULT_SHARE = PARETO_SHARE / 6


def pareto_radius(X: Any, clusters: int = 1) -> float:
    """The radius at which spheres around rows hold a median of 20.13% of the rows.

    It is in the units of `X` as given; for a map's scaled space pass `som.scaling_.apply(X)`.
    With more `clusters` expected (up to 10) it shrinks by Ultsch's factors.
    """
    factor = _BY_CLUSTERS[checks.integer("clusters", clusters, 1, len(_BY_CLUSTERS)) - 1]
    return factor * _radius_holding(
        open_for_training(X, Preprocessing()).sample(_SAMPLE_ROWS), PARETO_SHARE
    )


def default_radius(rows: Encoded) -> float:
    """In scaled space. It shrinks the share, where a fixed factor would empty the spheres of
    data with many features."""
    return _radius_holding(rows.sample(_SAMPLE_ROWS), _DEFAULT_SHARE)


def distance_histogram(rows: Encoded, bins: int = 48) -> tuple[Ints, float]:
    """Counts of the distances between rows, in even bins from 0 to the second value."""
    distances = _all_distances(rows.sample(_SAMPLE_ROWS // 2))
    once = np.tri(len(distances), k=-1, dtype=bool)
    distances = np.sort(distances[once & np.isfinite(distances) & (distances > 0)])
    reach = float(distances[int(0.9 * len(distances))]) if len(distances) else 1.0
    return np.histogram(distances, bins, (0, reach))[0], reach


def _all_distances(points: Floats) -> Floats:
    has_missing = np.isnan(points).any()
    return _partial_distances(points) if has_missing else distances_between(points, points)


def _radius_holding(points: Floats, share: float) -> float:
    # A sphere holds its own center, and in a small table still a few other rows.
    held = min(max(math.ceil(share * len(points)), 4), len(points))
    if held <= _FEW and not np.isnan(points).any():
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
    """Over the features that both rows have, scaled up by the share missing.

    scikit-learn's version uses dot products, and so does not give duplicates a distance of 0.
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
