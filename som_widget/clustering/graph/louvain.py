"""Closely linked groups of a graph, by Louvain's moves (Blondel and others 2008)."""

import numpy as np
from scipy.sparse import csr_matrix

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import kernel
from som_widget.clustering.graph.snn import between

_MOST_SWEEPS = 20


def louvain(links: csr_matrix, resolution: float) -> Ints:
    groups, rng = np.arange(links.shape[0]), np.random.default_rng(0)
    while True:
        count = links.shape[0]
        volumes = np.asarray(links.sum(axis=1)).ravel()
        joined = np.arange(count)
        _move(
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
        groups, links = joined[groups], between(links, joined)


@kernel
def _move(
    starts: Ints,
    ends: Ints,
    weights: Floats,
    volumes: Floats,
    price: float,
    order: Ints,
    groups: Ints,
) -> None:
    """Each node in turn joins the group that raises the modularity most, until none moves."""
    totals, pulls = volumes.copy(), np.zeros(len(volumes))
    for _ in range(_MOST_SWEEPS):
        moved = False
        for node in order:
            for link in range(starts[node], starts[node + 1]):
                if ends[link] != node:
                    pulls[groups[ends[link]]] += weights[link]
            best = own = groups[node]
            totals[own] -= volumes[node]
            most = pulls[own] - price * totals[own] * volumes[node] + 1e-12
            for link in range(starts[node], starts[node + 1]):
                group = groups[ends[link]]
                gain = pulls[group] - price * totals[group] * volumes[node]
                if gain > most:
                    best, most = group, gain
            for link in range(starts[node], starts[node + 1]):
                pulls[groups[ends[link]]] = 0
            totals[best] += volumes[node]
            groups[node], moved = best, moved or best != own
        if not moved:
            break
