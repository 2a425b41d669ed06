"""Rows in funnels: far from their unit, or on a unit that is itself far from other rows."""

import numpy as np
from sklearn.neighbors import NearestNeighbors

from som_widget.base.arrays import Bools, Ints
from som_widget.base.parallel import serial_blas
from som_widget.features.encoded import Encoded
from som_widget.som.estimator import SOM, matcher_for
from som_widget.som.matching import best_units, filled_from

_COMPANY = 6
_FENCE = 3.0  # interquartile ranges above the third quartile: Tukey's "far out"
_LEAST_FACTOR = 2.5  # of the median; with many features the quartiles nearly coincide


def find_outliers(som: SOM, encoded: Encoded, best: Ints, clusters: Ints) -> Bools:
    """`clusters` has one for each unit. A row is judged within its own, as densities differ."""
    matcher, rows = matcher_for(som, encoded), encoded.sample(5000)
    nearest = best_units(matcher.units, som.n_jobs, Encoded.of_points(rows))
    rows = filled_from(matcher.units, nearest, rows)
    with serial_blas():
        finder = NearestNeighbors(n_neighbors=min(_COMPANY, len(rows))).fit(rows - rows[0])
        reach = finder.kneighbors(matcher.units - rows[0])[0][:, -1]
    loneliness = matcher.distances(best) + reach[best]
    flagged, labels = np.zeros(len(best), bool), np.where(best >= 0, clusters[best], -1)
    for cluster in np.unique(labels[labels >= 0]):
        members = np.flatnonzero(labels == cluster)
        first, median, third = np.quantile(loneliness[members], [0.25, 0.5, 0.75])
        # On a logarithmic scale, since the sparse fringe of any cluster has a long tail.
        fence = third * (third / first) ** _FENCE if first > 1e-6 * reach.max() else reach.mean()
        flagged[members] = loneliness[members] > max(fence, _LEAST_FACTOR * median)
    return flagged
