"""Exact nearest neighbors and densities among a few thousand points, by comparing all pairs."""

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.jit import summing_kernel
from som_widget.base.parallel import for_chunks
from som_widget.som.ranking import nearest_few
from som_widget.som.search import Search

_CHUNK_ROWS = 256
_FARTHEST = 1e15  # sums of squares stay finite in float32


def as_points(rows: Floats) -> tuple[Singles, float]:
    """For the kernels, and the size that they were divided by."""
    some = rows[:: max(1, len(rows) // 256)]
    middle = np.median(some, axis=0)
    lengths = np.abs(some - middle).max(axis=1)
    lengths = lengths if lengths.any() else np.abs(rows - middle).max(axis=1)
    size = float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0
    points = np.empty(rows.shape, np.float32)

    def fill(part: slice) -> None:
        np.clip((rows[part] - middle) / size, -_FARTHEST, _FARTHEST, out=points[part])

    for_chunks(fill, len(rows), max(1, 2**16 // rows.shape[1]), 1)
    return points, size


def nearest_neighbors(
    points: Singles, count: int, n_jobs: int | None, leading: int | None = None
) -> tuple[Ints, Floats]:
    """For each point, or the `leading` ones: its `count` nearest others in order, and how far."""
    found, squares = nearest_few(Search(points), points[:leading], count, False, n_jobs, True)
    return found, np.sqrt(squares, dtype=np.float64) + 1e-12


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
            gap = values[other] - own
            squares[other] += gap * gap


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
