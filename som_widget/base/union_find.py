"""Connected components by union-find, with path halving.

Tarjan and van Leeuwen (1984). Worst-case analysis of set union algorithms. Journal of the ACM
31(2).
"""

from typing import Any

import numpy as np

from som_widget.base.arrays import Ints
from som_widget.base.jit import brief_kernel, inlined


def find_root(parents: Any, node: int) -> int:
    """The root of a node's tree. It halves the path in `parents` as it goes."""
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


def components_of(edges: Ints | list[tuple[int, int]], count: int) -> Ints:
    """The connected component, numbered from 0, of each of `count` nodes."""
    components = np.arange(count)
    _union(np.array(edges, np.int64, order="C").reshape(-1, 2), components)
    return components


compiled_find_root = inlined(find_root)


@brief_kernel
def _union(edges: Ints, parents: Ints) -> None:
    for at in range(len(edges)):
        a, b = compiled_find_root(parents, edges[at, 0]), compiled_find_root(parents, edges[at, 1])
        parents[a] = parents[b] = a if a < b else b
    found = 0
    for node in range(len(parents)):  # its parent comes before it, and holds its component by now
        is_root = parents[node] == node
        parents[node] = found if is_root else parents[parents[node]]
        found += is_root
