"""Weighted sums and means of points by group."""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import summing_kernel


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
