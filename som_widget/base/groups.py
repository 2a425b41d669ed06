"""Which things end up together when pairs of them are joined."""

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import connected_components

from som_widget.base.arrays import Floats, Ints


def head_of(above: list[int], leaf: int) -> int:
    """The leaf that heads this one's group. It shortens the way up in `above` as it goes."""
    while above[leaf] != leaf:
        above[leaf] = above[above[leaf]]
        leaf = above[leaf]
    return leaf


def groups_after(merges: Ints | list[tuple[int, int]], count: int) -> Ints:
    """The group, numbered from 0, that each of `count` leaves ends up in."""
    pairs = np.reshape(merges, (-1, 2)).astype(np.int64)
    graph = coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def group_means(points: Floats, groups: Ints, weights: Floats) -> Floats:
    members = csr_matrix((weights, (groups, np.arange(len(groups)))))
    return np.asarray(members @ points / np.bincount(groups, weights)[:, None])
