"""Louvain community detection.

Blondel, Guillaume, Lambiotte and Lefebvre (2008), "Fast unfolding of communities in large
networks", Journal of Statistical Mechanics P10008.
"""

import numpy as np
from scipy.sparse import csr_matrix

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import kernel
from som_widget.clustering.graph.snn import coarsened

_MOST_SWEEPS = 20


def louvain(links: csr_matrix, resolution: float) -> Ints:
    """Each node's community. A higher `resolution` gives smaller ones."""
    groups, rng = np.arange(links.shape[0]), np.random.default_rng(0)
    while True:
        count = links.shape[0]
        volumes = np.asarray(links.sum(axis=1)).ravel()
        joined = np.arange(count)
        _local_moves(
            links.indptr.astype(np.int64),
            links.indices.astype(np.int64),
            links.data,
            volumes,
            resolution / (volumes.sum() or 1),
            rng.permutation(count),
            joined,
        )
        joined = np.unique(joined, return_inverse=True)[1]
        if joined.max() + 1 == count:
            return groups
        groups, links = joined[groups], coarsened(links, joined)


@kernel
def _local_moves(
    starts: Ints,
    ends: Ints,
    weights: Floats,
    volumes: Floats,
    penalty: float,
    order: Ints,
    groups: Ints,
) -> None:
    """Each node in turn joins the group that raises the modularity most, until none moves.

    The graph is in CSR form, and `penalty` is the resolution over its total weight.
    """
    totals, weight_to = volumes.copy(), np.zeros(len(volumes))
    for _ in range(_MOST_SWEEPS):
        moved = False
        for node in order:
            for link in range(starts[node], starts[node + 1]):
                if ends[link] != node:
                    weight_to[groups[ends[link]]] += weights[link]
            best = own = groups[node]
            totals[own] -= volumes[node]
            most = weight_to[own] - penalty * totals[own] * volumes[node] + 1e-12
            for link in range(starts[node], starts[node + 1]):
                group = groups[ends[link]]
                gain = weight_to[group] - penalty * totals[group] * volumes[node]
                if gain > most:
                    best, most = group, gain
            for link in range(starts[node], starts[node + 1]):
                weight_to[groups[ends[link]]] = 0
            totals[best] += volumes[node]
            groups[node], moved = best, moved or best != own
        if not moved:
            break
