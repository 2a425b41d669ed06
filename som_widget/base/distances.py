"""The matrix of Euclidean distances between two sets of points."""

import math

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.jit import summing_kernel
from som_widget.base.parallel import for_chunks

_TILE_NUMBERS = 2**15  # values of `others` in one tile, so that it stays in the cache
_CHUNK_WORK = 2**22  # subtractions; less work runs on one thread


def distances_between(points: Floats, others: Floats) -> Floats:
    """As scipy's `cdist`, but vectorized. Summed from differences, so equal points are 0 apart."""
    points, found = np.require(points, np.float64, ["C", "W"]), np.empty((len(points), len(others)))

    def fill(part: slice) -> None:
        _fill(points, np.array(others[part].T, np.float64, order="C"), part.start, found)

    size = min(max(_TILE_NUMBERS // points.shape[1], 64), 512)
    for_chunks(fill, len(others), size, None if points.size * len(others) > _CHUNK_WORK else 1)
    return found


@summing_kernel
def _fill(points: Floats, tile: Floats, first: int, found: Floats) -> None:
    """Two points and four features at a time, so that fewer numbers are loaded and stored."""
    features, count = tile.shape
    to_p, to_q = np.empty(count), np.empty(count)
    for index in range(0, len(points), 2):
        beside = min(index + 1, len(points) - 1)
        p, q = points[index], points[beside]
        for at in range(count):
            to_p[at] = to_q[at] = 0
        for f in range(0, features - 3, 4):
            p0, p1, p2, p3 = p[f], p[f + 1], p[f + 2], p[f + 3]
            q0, q1, q2, q3 = q[f], q[f + 1], q[f + 2], q[f + 3]
            for at in range(count):
                a, b, c, d = tile[f, at], tile[f + 1, at], tile[f + 2, at], tile[f + 3, at]
                to_p[at] += (a - p0) ** 2 + (b - p1) ** 2 + (c - p2) ** 2 + (d - p3) ** 2
                to_q[at] += (a - q0) ** 2 + (b - q1) ** 2 + (c - q2) ** 2 + (d - q3) ** 2
        for f in range(features - features % 4, features):
            p0, q0 = p[f], q[f]
            for at in range(count):
                to_p[at] += (tile[f, at] - p0) ** 2
                to_q[at] += (tile[f, at] - q0) ** 2
        for row, squares in ((index, to_p), (beside, to_q)):
            lengths = found[row, first:]
            for at in range(count):
                lengths[at] = math.sqrt(squares[at])
