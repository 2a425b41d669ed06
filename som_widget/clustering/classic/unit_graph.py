"""The graph of the occupied units, linked by the k nearest neighbors among the rows that they hold.

The grid alone cannot tell which units touch: a torus folded over flat data puts one cluster in two
places, and a map in many dimensions passes through one cluster many times.
"""

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, triu
from scipy.spatial.distance import cdist

from som_widget.base.arrays import Ints
from som_widget.base.neighbors import nearest_neighbors
from som_widget.base.sampling import sample_of, strided
from som_widget.features.encoded import Encoded
from som_widget.features.jitter import jittered, ordinal_steps
from som_widget.landscape.radius import PARETO_SHARE
from som_widget.som.bmu.matcher import Matcher, filled_from
from som_widget.som.estimator import SOM, units_of

_MOST_ROWS = 5000
_NEIGHBORS = 16
_ONE_WAY = 0.05  # against 1 for mutual neighbors: a thin cluster always points at a dense one
_SHARES = (0.025, 0.05, 0.1, PARETO_SHARE)  # of the rows, in the spheres that measure density


class UnitGraph:
    """Its nodes, the leaves of the hierarchy, are the units that hold rows of a sample.

    `pairs` are its edges, with their `weights`. `peaks` has each node's highest density at several
    radii, and `saddles` the same for each edge.
    """

    def __init__(self, som: SOM, encoded: Encoded, bmus: Ints) -> None:
        order = encoded.matrix.order
        placed = order[bmus[order] >= 0]
        if len(placed) == 0:
            raise ValueError("Every value in X is missing, so there is nothing to cluster.")
        chosen = placed[sample_of(len(placed), _MOST_ROWS)]
        self.units, leaf_of_row, self.sizes = np.unique(
            bmus[chosen], return_inverse=True, return_counts=True
        )
        self.count = len(self.units)
        rows = encoded.take(chosen)
        rows = jittered(rows, ordinal_steps(rows), np.random.default_rng(0))
        # A missing value is taken from the row's BMU; partial distances would blur every border.
        rows = filled_from(units_of(som), bmus[chosen], rows)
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
        """Each linked pair once: 2 for mutual neighbors, else 1."""
        count, k = len(self.rows), self.neighbors
        ends = nearest_neighbors(self.rows, k)[0].ravel() if k else np.empty(0, np.int64)
        graph = csr_matrix((np.ones(len(ends)), ends, k * np.arange(count + 1)), (count, count))
        graph.sort_indices()
        return triu(graph + graph.T).tocoo()

    def _densities(self, n_jobs: int | None) -> Ints:
        """(rows, radii): the rows within each of a few radii."""
        rows = self.rows
        distances = np.sort(cdist(strided(rows, 200), rows), axis=1)
        held = np.minimum((np.array(_SHARES) * len(rows)).astype(np.int64) + 2, len(rows) - 1)
        matcher = Matcher(Encoded.of_points(rows), rows, n_jobs)
        return np.column_stack(
            [matcher.count_within(r) for r in np.median(distances[:, held], axis=0)]
        )
