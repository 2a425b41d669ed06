"""Exact nearest neighbors and densities among a few thousand points, by comparing all pairs."""

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.jit import summing_kernel
from som_widget.base.parallel import for_chunks

_CHUNK_ROWS = 256
_FARTHEST = 1e15  # sums of squares stay finite in float32


def as_points(rows: Floats) -> tuple[Singles, float]:
    """(features, rows) for the kernels, and the size that they were divided by."""
    rows = rows - np.median(rows, axis=0)
    lengths = np.abs(rows).max(axis=1)
    size = float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0
    return np.ascontiguousarray(np.clip(rows.T / size, -_FARTHEST, _FARTHEST), np.float32), size


def nearest_neighbors(
    points: Singles, count: int, n_jobs: int | None, leading: int | None = None
) -> tuple[Ints, Floats]:
    """For each point, or the `leading` ones: its `count` nearest others in order, and how far."""
    found = np.zeros((points.shape[1] if leading is None else leading, count), np.int64)
    squares = np.full(found.shape, np.inf, np.float32)

    def search(part: slice) -> None:
        _nearest(points, part.start, found[part], squares[part])

    for_chunks(search, len(found), _CHUNK_ROWS, n_jobs)
    return found, np.sqrt(squares, dtype=np.float64) + 1e-12


def densities(points: Singles, radii: Floats, n_jobs: int | None) -> Floats:
    """(points, radii): the sum of `1 - (distance / radius)²` over the points within each radius."""
    sums = np.empty((points.shape[1], len(radii)))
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
def _nearest(points: Singles, first: int, found: Ints, least: Singles) -> None:
    squares, last = np.empty(points.shape[1], np.float32), found.shape[1] - 1
    for row in range(len(found)):
        _squares_from(points, first + row, squares)
        worst = least[row, last]
        for other in range(len(squares)):
            if squares[other] < worst and other != first + row:
                slot = last
                while slot > 0 and least[row, slot - 1] > squares[other]:
                    least[row, slot], found[row, slot] = least[row, slot - 1], found[row, slot - 1]
                    slot -= 1
                least[row, slot], found[row, slot] = squares[other], other
                worst = least[row, last]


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
