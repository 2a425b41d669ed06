"""Shortest ways through a graph. For graphs of a few thousand nodes that are searched many times
over, scipy spends longer on checking them than on the search."""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import inlined, lean_kernel


class ShortestPaths:
    """A graph of `count` nodes, with a cost for each of the pairs, either way."""

    def __init__(self, count: int, pairs: Ints, costs: Floats) -> None:
        order = np.argsort(pairs.ravel(), kind="stable")
        self._starts = np.r_[0, np.bincount(pairs.ravel(), minlength=count).cumsum()]
        self._ends, self._costs = pairs.ravel()[order ^ 1], costs[order // 2]

    def from_nearest(self, sources: Ints) -> tuple[Ints, Ints]:
        """Each node's cheapest source, and the node before it on the way; -1 for none."""
        origins, before = np.full((2, len(self._starts) - 1), -1)
        ways, heap = np.full(len(origins), np.inf), new_heap(len(self._ends) + len(sources))
        _spread(self._starts, self._ends, self._costs, sources, ways, origins, before, *heap)
        return origins, before


@lean_kernel
def _spread(
    starts: Ints,
    ends: Ints,
    costs: Floats,
    sources: Ints,
    ways: Floats,
    origins: Ints,
    before: Ints,
    keys: Floats,
    nodes: Ints,
) -> None:
    size = 0
    for source in sources:
        ways[source], origins[source] = 0.0, source
        size = push(keys, nodes, size, 0.0, source)
    while size:
        way, node = keys[0], nodes[0]
        size = pop(keys, nodes, size)
        if way == ways[node]:
            for link in range(starts[node], starts[node + 1]):
                other = ends[link]
                if way + costs[link] < ways[other]:
                    ways[other] = way + costs[link]
                    origins[other], before[other] = origins[node], node
                    size = push(keys, nodes, size, ways[other], other)


def new_heap(room: int) -> tuple[Floats, Ints]:
    return np.empty(room), np.empty(room, np.int64)


@inlined
def _precedes(key: float, node: int | np.int64, other_key: float, other: int) -> bool:
    return bool((key < other_key) | ((key == other_key) & (node < other)))


@inlined
def push(keys: Floats, nodes: Ints, size: int, key: float, node: int | np.int64) -> int:
    """Onto a binary heap in two arrays, whose least is at 0. Returns the new size."""
    at = size
    while at and _precedes(key, node, keys[(at - 1) >> 1], nodes[(at - 1) >> 1]):
        above = (at - 1) >> 1
        keys[at], nodes[at], at = keys[above], nodes[above], above
    keys[at], nodes[at] = key, node
    return size + 1


@inlined
def pop(keys: Floats, nodes: Ints, size: int) -> int:
    """Drops the least."""
    size, at = size - 1, 0
    key, node = keys[size], nodes[size]
    while 2 * at + 1 < size:
        below = 2 * at + 1
        below += _precedes(keys[below + 1], nodes[below + 1], keys[below], nodes[below])
        if not _precedes(keys[below], nodes[below], key, node):
            break
        keys[at], nodes[at], at = keys[below], nodes[below], below
    keys[at], nodes[at] = key, node
    return size
