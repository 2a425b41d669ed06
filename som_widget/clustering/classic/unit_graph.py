"""Which occupied units touch, judged by the nearest neighbors among the rows that they hold.

The grid alone cannot tell: a torus folded over flat data puts one cluster in two places, and a
net in many dimensions passes through one cluster many times.
"""

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, triu
from scipy.spatial.distance import cdist

from som_widget.base.arrays import Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.sampling import shuffled_sample, strided
from som_widget.features.encoded import Encoded
from som_widget.landscape.radius import PARETO_SHARE
from som_widget.som.bmu.matcher import Matcher, filled_from
from som_widget.som.estimator import SOM, units_of

_MOST_ROWS = 5000
_NEIGHBORS = 16
_ONE_WAY = 0.05  # against 1 for mutual neighbors: a thin cluster always points at a dense one
_SHARES = (0.025, 0.05, 0.1, PARETO_SHARE)  # of the rows, in the spheres that measure density


class UnitGraph:
    """Its leaves are the units that hold rows of a sample."""

    def __init__(self, som: SOM, encoded: Encoded, bmus: Ints) -> None:
        placed = np.flatnonzero(bmus >= 0)
        if len(placed) == 0:
            raise ValueError("Every value in X is missing, so there is nothing to cluster.")
        chosen = np.sort(placed[shuffled_sample(len(placed), _MOST_ROWS)])
        self.units, leaf_of_row, self.sizes = np.unique(
            bmus[chosen], return_inverse=True, return_counts=True
        )
        self.count = len(self.units)
        # A gap is filled from the row's own unit; partial distances would blur every border.
        rows = filled_from(units_of(som), bmus[chosen], _untied(encoded.take(chosen)))
        self.rows = rows - rows[0]
        self.smallest_cluster = max(min(8, len(rows) // 5), round(0.01 * len(rows)), 2)
        self.neighbors = min(int(np.clip(len(rows) // 6, 3, _NEIGHBORS)), len(rows) - 1)

        linked, densities = self._linked_rows(), self._densities(som.n_jobs)
        self.peaks = np.zeros((self.count, len(_SHARES)))
        np.maximum.at(self.peaks, leaf_of_row, densities)
        a, b = leaf_of_row[linked.row], leaf_of_row[linked.col]
        weights = np.where(linked.data > 1, 1.0, _ONE_WAY)
        self.volumes = np.bincount(np.r_[a, b], np.r_[weights, weights], self.count) + 1e-9
        apart = a != b
        codes, pair_of = np.unique(
            (np.minimum(a, b) * self.count + np.maximum(a, b))[apart], return_inverse=True
        )
        self.pairs = np.column_stack(np.divmod(codes, self.count))
        self.weights = np.bincount(pair_of, weights[apart], len(codes))
        # The highest density at which rows of the two leaves are still linked.
        self.saddles = np.zeros((len(codes), len(_SHARES)))
        np.maximum.at(
            self.saddles, pair_of, np.minimum(densities[linked.row], densities[linked.col])[apart]
        )

    def _linked_rows(self) -> coo_matrix:
        from sklearn.neighbors import NearestNeighbors  # slow to import

        graph = csr_matrix((1, 1))
        if self.neighbors:
            with serial_blas():
                graph = (
                    NearestNeighbors(n_neighbors=self.neighbors).fit(self.rows).kneighbors_graph()
                )
        return triu(graph + graph.T).tocoo()

    def _densities(self, n_jobs: int | None) -> Ints:
        rows = self.rows
        reach = np.sort(cdist(strided(rows, 200), rows), axis=1)
        held = np.minimum((np.array(_SHARES) * len(rows)).astype(np.int64) + 2, len(rows) - 1)
        matcher = Matcher(Encoded.of_points(rows), rows, n_jobs)
        return np.column_stack([matcher.count_within(r) for r in np.median(reach[:, held], axis=0)])


def _untied(rows: Floats) -> Floats:
    """Spread ordinal values over their step, or each level would be a cluster of its own."""
    steps, kinds = np.zeros((2, rows.shape[1]))
    for feature, column in enumerate(rows.T):
        levels = np.unique(column[~np.isnan(column)])
        kinds[feature] = len(levels)
        if 1 < len(levels) <= len(column) / 4:
            steps[feature] = np.quantile(np.diff(levels), 0.5, method="lower")
            # Nearly constant: the spreading would be louder than all that the column says.
            steps[feature] *= steps[feature] ** 2 / 12 <= np.nanvar(column)
    if (kinds > len(rows) / 4).any():
        steps[kinds == 2] = 0  # beside measurements, a yes or no is a true gap
    return rows + steps * np.random.default_rng(0).uniform(-0.5, 0.5, rows.shape)
