"""Kernel density estimates at a few thousand points, with Epanechnikov's kernel."""

import numpy as np

from som_widget.base.arrays import Floats, Singles
from som_widget.base.jit import summing_kernel
from som_widget.base.parallel import for_chunks

_CHUNK_ROWS = 256


def densities(points: Singles, radii: Floats, n_jobs: int | None) -> Floats:
    """(points, radii): the sum of `1 - (distance / radius)²` over the points within each radius."""
    sums, points = np.empty((len(points), len(radii))), np.ascontiguousarray(points.T)
    inverses = (1 / radii**2).astype(np.float32)
    for_chunks(
        lambda part: _sum_up(points, part.start, inverses, sums[part]),
        len(sums),
        _CHUNK_ROWS,
        n_jobs,
    )
    return sums


@summing_kernel
def _squares_from(points: Singles, origin: int, squares: Singles) -> None:
    for other in range(len(squares)):
        squares[other] = 0
    for feature in range(len(points)):
        values, own = points[feature], points[feature, origin]
        for other in range(len(squares)):
            difference = values[other] - own
            squares[other] += difference * difference


@summing_kernel
def _sum_up(points: Singles, first: int, inverses: Singles, sums: Floats) -> None:
    squares = np.empty(points.shape[1], np.float32)
    for row in range(len(sums)):
        _squares_from(points, first + row, squares)
        for scale in range(len(inverses)):
            total, inverse = np.float32(0), inverses[scale]
            for other in range(len(squares)):
                term = np.float32(1) - squares[other] * inverse
                total += term if term > 0 else np.float32(0)
            sums[row, scale] = total
