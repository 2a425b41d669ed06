"""Thin curves that run side by side, as the arms of a spiral do.

A point's k nearest neighbors include some of the next arm, so only single linkage, which is the
minimum spanning tree, tells the arms apart.
"""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from som_widget.base.arrays import Floats, Ints
from som_widget.base.neighbors import nearest_neighbors
from som_widget.base.union_find import components_of

_WIDE = 4  # times the usual step; in a flat cloud, everything is joined by steps of twice that
_LEAST_ROWS = 30
_ALONGSIDE = 12  # points that face the other side; at a chance gap in one curve, about four do
_FACING = 1.5  # times the gap
_MOST_TRIED = 64


def strands_of(points: Floats, neighbors: Ints, distances: Floats) -> Ints:
    """A label for each point. Long edges of the tree stay cut only between parallel curves."""
    count, k = neighbors.shape
    starts = np.arange(0, count * k + 1, k)
    near = csr_matrix((distances.ravel(), neighbors.ravel(), starts), (count, count))
    tree = minimum_spanning_tree(near).tocoo()
    order = np.argsort(tree.data, kind="stable")
    edges, steps = np.column_stack([tree.row, tree.col])[order], tree.data[order]
    wide = max(np.searchsorted(steps, _WIDE * np.median(steps)), len(steps) - _MOST_TRIED)
    groups = components_of(edges[:wide], count)
    for (a, b), gap in zip(edges[wide:], steps[wide:], strict=True):
        sides = [np.flatnonzero(groups == groups[end]) for end in (a, b)]
        usual = max(np.median(distances[side, min(1, k - 1)]) for side in sides)
        large = min(map(len, sides)) >= _LEAST_ROWS and gap > _WIDE / 2 * usual
        if not (large and _run_alongside(points[sides[0]], points[sides[1]], gap)):
            groups[sides[1]] = groups[a]
    return groups


def _run_alongside(a: Floats, b: Floats, gap: float) -> bool:
    facing = (nearest_neighbors(one, 1, other)[1] for one, other in [(a, b), (b, a)])
    return all((distances < _FACING * gap).sum() >= _ALONGSIDE for distances in facing)
