"""Shortest paths by Dijkstra's algorithm, from several sources at once, with a binary heap.

For graphs of a few thousand nodes that are searched many times, scipy spends longer on validating
them than on the search.

Dijkstra (1959). A note on two problems in connexion with graphs. Numerische Mathematik 1.
"""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import inlined, lean_kernel


class ShortestPaths:
    """An undirected graph of `count` nodes, whose edges are `pairs` with these `costs`."""

    def __init__(self, count: int, pairs: Ints, costs: Floats) -> None:
        order = np.argsort(pairs.ravel(), kind="stable")
        self._starts = np.r_[0, np.bincount(pairs.ravel(), minlength=count).cumsum()]
        self._ends, self._costs = pairs.ravel()[order ^ 1], costs[order // 2]

    def from_nearest(self, sources: Ints) -> tuple[Ints, Ints]:
        """Each node's nearest source, and its predecessor on the path from there; -1 for none."""
        origins, predecessors = np.full((2, len(self._starts) - 1), -1)
        distances, heap = np.full(len(origins), np.inf), new_heap(len(self._ends) + len(sources))
        _dijkstra(
            self._starts, self._ends, self._costs, sources, distances, origins, predecessors, *heap
        )
        return origins, predecessors


@lean_kernel
def _dijkstra(
    starts: Ints,
    ends: Ints,
    costs: Floats,
    sources: Ints,
    distances: Floats,
    origins: Ints,
    predecessors: Ints,
    keys: Floats,
    nodes: Ints,
) -> None:
    size = 0
    for source in sources:
        distances[source], origins[source] = 0.0, source
        size = push(keys, nodes, size, 0.0, source)
    while size:
        distance, node = keys[0], nodes[0]
        size = pop(keys, nodes, size)
        if distance == distances[node]:
            for edge in range(starts[node], starts[node + 1]):
                other = ends[edge]
                if distance + costs[edge] < distances[other]:
                    distances[other] = distance + costs[edge]
                    origins[other], predecessors[other] = origins[node], node
                    size = push(keys, nodes, size, distances[other], other)


def new_heap(capacity: int) -> tuple[Floats, Ints]:
    return np.empty(capacity), np.empty(capacity, np.int64)


@inlined
def _precedes(key: float, node: int | np.int64, other_key: float, other: int) -> bool:
    return bool((key < other_key) | ((key == other_key) & (node < other)))


@inlined
def push(keys: Floats, nodes: Ints, size: int, key: float, node: int | np.int64) -> int:
    """Push onto a min-heap that is stored in two arrays, and return its new size."""
    at = size
    while at and _precedes(key, node, keys[(at - 1) >> 1], nodes[(at - 1) >> 1]):
        parent = (at - 1) >> 1
        keys[at], nodes[at], at = keys[parent], nodes[parent], parent
    keys[at], nodes[at] = key, node
    return size + 1


@inlined
def pop(keys: Floats, nodes: Ints, size: int) -> int:
    """Remove the smallest entry, at index 0, and return the heap's new size."""
    size, at = size - 1, 0
    key, node = keys[size], nodes[size]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += _precedes(keys[child + 1], nodes[child + 1], keys[child], nodes[child])
        if not _precedes(keys[child], nodes[child], key, node):
            break
        keys[at], nodes[at], at = keys[child], nodes[child], child
    keys[at], nodes[at] = key, node
    return size
