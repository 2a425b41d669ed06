"""Small groups that lie far from all other rows.

They have fewer points than a point has neighbors, and a sample of a large table holds hardly any of
them. So the most remote rows are clustered on their own, by single linkage. A group counts if the
empty shell around it is too wide to be chance among evenly scattered points.
"""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.neighbors import nearest_neighbors
from som_widget.base.sampling import sample_of
from som_widget.base.union_find import components_of

FEWEST = 5  # rows in such a group; fewer are outliers
_MOST_SAMPLED = 16  # of its rows in the sample; the neighbor graph sees a group with more
_ANCHORS = 64
_FALSE_ALARMS = 0.01  # for a table, shared among the groups that its remote rows could form
_NEAR = 0.7  # a member's distance to its neighbors, over that to the nearest other point
_FAR = 0.5  # times the sample's radius (root mean square), the least gap


def most_remote(blocks: Iterable[Floats], sample: Floats, count: int) -> Ints:
    """The positions of the `count` rows that lie farthest from a few points of `sample`.

    The fifth nearest of those counts, since the nearest may be in the row's own small group.
    """
    anchors = sample[sample_of(len(sample), _ANCHORS)]
    rank = min(FEWEST, len(anchors))
    distances = np.concatenate([nearest_neighbors(anchors, rank, b, 1)[1][:, -1] for b in blocks])
    first = max(0, len(distances) - count)
    return np.argpartition(distances, first)[first:]


def isolated_groups(points: Floats, is_sampled: Bools, remote: Ints) -> Ints:
    """For each point, its isolated group from 1, or 0. Only `remote` points can be in one."""
    groups, sample = np.zeros(len(points), np.int64), points[is_sampled]
    if len(points) < 2 * FEWEST:
        return groups
    least_gap = _FAR * np.sqrt(sample.var(axis=0).sum())
    distances = nearest_neighbors(points[remote], FEWEST - 1)[1]
    # Levina and Bickel's local dimension; a line is the most cautious guess.
    logs = np.log(distances[:, -1:] / distances).sum(axis=1) / (FEWEST - 2)
    dimension = max(1.0, 1 / max(float(np.mean(logs)), 1e-3))
    for members in _single_linkage(points, remote, least_gap):
        if groups[members].any() or is_sampled[members].sum() > _MOST_SAMPLED:
            continue
        own = points[members]
        inside = nearest_neighbors(own, FEWEST - 1)[1][:, -1]
        outside = nearest_neighbors(np.delete(points, members, axis=0), 1, own)[1][:, 0]
        ratio = np.median(inside / outside)
        # The chance that all points of a ball lie in one that is so much smaller.
        chance = ratio ** (dimension * (len(members) - 1))
        if ratio < _NEAR and chance < _FALSE_ALARMS * FEWEST / len(remote):
            groups[members] = groups.max() + 1
    return groups


def _single_linkage(points: Floats, remote: Ints, least_gap: float) -> list[Ints]:
    """The groups of remote points that join no other before `least_gap`, the smaller first."""
    count, own = len(remote), points[remote]
    neighbors, distances = nearest_neighbors(own, min(2 * FEWEST, count - 1))
    # All other points are one more node.
    others = np.delete(points, remote, axis=0)
    to_others = nearest_neighbors(others, 1, own)[1] if len(others) else np.full((count, 1), 1e300)
    ends, lengths = np.c_[neighbors, np.full(count, count)], np.c_[distances, to_others]
    starts = np.repeat(np.arange(count), ends.shape[1])
    graph = coo_matrix((lengths.ravel(), (starts, ends.ravel())), (count + 1, count + 1))
    tree = minimum_spanning_tree(graph).tocoo()
    edges = np.column_stack([tree.row, tree.col])[np.argsort(tree.data, kind="stable")]
    short = int((tree.data <= least_gap).sum())
    labels, found = components_of(edges[:short], count + 1), []
    for a, b in edges[short:]:
        for label in {labels[a], labels[b]} - {labels[count]}:
            if FEWEST <= (labels == label).sum() < len(points):
                found.append(remote[labels[:count] == label])
        labels[labels == labels[b]] = labels[a]
    return found
