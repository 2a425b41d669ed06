"""Which things end up together when pairs of them are joined."""

from typing import Any

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import brief_kernel, inlined, summing_kernel


def head_of(above: Any, leaf: int) -> int:
    """The leaf that heads this one's group. It shortens the way up in `above` as it goes."""
    while above[leaf] != leaf:
        above[leaf] = above[above[leaf]]
        leaf = above[leaf]
    return leaf


def groups_after(merges: Ints | list[tuple[int, int]], count: int) -> Ints:
    """The group, numbered from 0, that each of `count` leaves ends up in."""
    groups = np.arange(count)
    _join(np.array(merges, np.int64, order="C").reshape(-1, 2), groups)
    return groups


compiled_head_of = inlined(head_of)


@brief_kernel
def _join(pairs: Ints, above: Ints) -> None:
    for at in range(len(pairs)):
        a, b = compiled_head_of(above, pairs[at, 0]), compiled_head_of(above, pairs[at, 1])
        above[a] = above[b] = a if a < b else b
    found = 0
    for leaf in range(len(above)):  # those above it come before it, and hold their groups by now
        is_head = above[leaf] == leaf
        above[leaf] = found if is_head else above[above[leaf]]
        found += is_head


def group_means(points: Floats, groups: Ints, weights: Floats) -> Floats:
    totals = np.bincount(groups, weights)
    return np.asarray(group_sums(points, groups, weights, len(totals)) / totals[:, None])


def group_sums(points: Floats, groups: Ints, weights: Floats, count: int) -> Floats:
    sums = np.zeros((count, points.shape[1]))
    _add_up(
        np.require(points, np.float64, ["C", "W"]),
        np.require(groups, np.int64, ["C", "W"]),
        np.require(weights, np.float64, ["C", "W"]),
        sums,
    )
    return sums


@summing_kernel
def _add_up(points: Floats, groups: Ints, weights: Floats, sums: Floats) -> None:
    for index in range(len(groups)):
        point, total, weight = points[index], sums[groups[index]], weights[index]
        for f in range(len(point)):
            total[f] += weight * point[f]
