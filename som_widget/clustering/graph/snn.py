"""The shared-nearest-neighbor (SNN) graph: k nearest neighbors, with Jaccard weights.

Jarvis and Patrick (1973), "Clustering using a similarity measure based on shared near neighbors",
IEEE Transactions on Computers C-22. The local intrinsic dimension is that of Levina and Bickel
(2004), "Maximum likelihood estimation of intrinsic dimension", NIPS 17.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from som_widget.base.arrays import Floats, Ints
from som_widget.base.caching import cached_property
from som_widget.base.jit import kernel
from som_widget.base.neighbors import nearest_neighbors
from som_widget.base.ranks import median_of
from som_widget.clustering.graph.strands import strands_of
from som_widget.grid import pair_distances

SMALLEST = 8  # rows in a cluster; fewer are one only if they are `isolated`
_NEIGHBORS = 15
_ROWS_PER_NEIGHBOR = 10  # in a small table, so that a neighborhood stays within one group


@dataclass(frozen=True, eq=False)
class SNNGraph:
    points: Floats
    neighbors: int  # k
    links: csr_matrix  # the edges' symmetric weights
    lengths: Floats  # of the edges, in the order of `links.data`
    k_distances: Floats  # from each point to its k-th neighbor
    inverse_dimensions: Floats  # one over the local intrinsic dimension at each point

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def components(self) -> Ints:
        """Each point's connected component."""
        return np.asarray(connected_components(self.links, directed=False)[1], np.int64)

    @property
    def n_separate(self) -> int:
        """How many components are large enough to be clusters."""
        return int((np.bincount(self.components) >= SMALLEST).sum())

    def dimension(self, members: Ints) -> float:
        """The median local intrinsic dimension of these points."""
        return 1 / max(median_of(self.inverse_dimensions[members]), 1e-3)


def snn_graph(points: Floats, n_jobs: int | None, apart: Ints | None = None) -> SNNGraph:
    """Of at least two points. No edge joins two strands, or two different labels in `apart`."""
    count = len(points)
    k = min(int(np.clip(count // _ROWS_PER_NEIGHBOR, 3, _NEIGHBORS)), count - 1)
    neighbors, distances = nearest_neighbors(points, k, n_jobs=n_jobs)
    starts, ends = np.repeat(np.arange(count), k), neighbors.ravel()
    strands = strands_of(points, neighbors, distances)
    kept = strands[starts] == strands[ends]
    if apart is not None:
        kept &= apart[starts] == apart[ends]
    one_way = csr_matrix(
        (_jaccard_weights(neighbors, np.full(count, -1))[kept], (starts[kept], ends[kept])),
        (count, count),
    )
    links = (one_way + one_way.T).tocsr()
    links.sort_indices()
    lengths = pair_distances(points, np.column_stack([links.tocoo().row, links.indices]))
    inverse_dimensions = np.log(distances[:, -1:] / distances).sum(axis=1) / max(1, k - 1)
    return SNNGraph(points, k, links, lengths, distances[:, -1], inverse_dimensions)


def coarsened(links: csr_matrix, groups: Ints) -> csr_matrix:
    """The graph of the groups: weights summed for each pair, and on the diagonal within each."""
    member = csr_matrix((np.ones(len(groups)), groups, np.arange(len(groups) + 1)))
    summed = member.T.tocsr() @ (links @ member)
    summed.sort_indices()
    return summed


@kernel
def _jaccard_weights(neighbors: Ints, near: Ints) -> Floats:
    """For each point and neighbor, the Jaccard index of their closed neighborhoods."""
    count, k = neighbors.shape
    weights = np.empty(count * k)
    for point in range(count):
        near[point] = point  # the last point that each was near
        for other in neighbors[point]:
            near[other] = point
        for slot, other in enumerate(neighbors[point]):
            shared = 1
            for further in neighbors[other]:
                shared += near[further] == point
            weights[point * k + slot] = shared / (2 * k + 2 - shared)
    return weights
