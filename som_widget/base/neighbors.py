"""Exact k nearest neighbors by brute force, in float32, keeping each query's top k.

For the few thousand points that the package searches, this is faster than a tree, and avoids the
slow import of `sklearn.neighbors`.
"""

import numpy as np

from som_widget.base import simd
from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.jit import inlined, lean_kernel
from som_widget.base.panels import SLAB_NUMBERS, chunk_rows, four_distances, panels_of
from som_widget.base.parallel import for_chunks
from som_widget.base.sampling import strided
from som_widget.base.simd import LANES, Lanes

_FARTHEST = 1e15  # sums of squares stay finite in float32


def nearest_neighbors(
    points: Floats, count: int, queries: Floats | int | None = None, n_jobs: int | None = None
) -> tuple[Ints, Floats]:
    """Each query's `count` nearest points, in order, and their distances, which are never 0.

    `queries` is an array of points, a number n for the first n of `points`, or None for all of
    them. In the last two cases a point is not its own neighbor. Ties go to the lowest index.
    """
    if isinstance(queries, np.ndarray):
        both, size = as_singles(np.vstack([points, queries]))
        found, squares = top_k(both[: len(points)], both[len(points) :], count, n_jobs)
    else:
        packed, size = as_singles(points)
        found, squares = top_k(packed, packed[:queries], count, n_jobs, skip_self=True)
    return found, (np.sqrt(squares, dtype=np.float64) + 1e-12) * size


def as_singles(points: Floats) -> tuple[Singles, float]:
    """The points centered on their median and scaled, in float32; and the divisor used."""
    some = strided(points, 256)
    middle = np.median(some, axis=0)
    lengths = np.abs(some - middle).max(axis=1)
    lengths = lengths if lengths.any() else np.abs(points - middle).max(axis=1)
    size = float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0
    packed = np.empty(points.shape, np.float32)

    def fill(part: slice) -> None:
        np.clip((points[part] - middle) / size, -_FARTHEST, _FARTHEST, out=packed[part])

    for_chunks(fill, len(points), max(1, 2**16 // points.shape[1]), 1)
    return packed, size


def top_k(
    points: Singles,
    queries: Singles,
    count: int,
    n_jobs: int | None,
    *,
    has_missing: bool = False,
    skip_self: bool = False,
) -> tuple[Ints, Singles]:
    """`nearest_neighbors` for points that are in float32 already. It returns squared distances.

    With `has_missing`, queries may hold NaN. With `skip_self`, query i is point i, and skips it.
    """
    panels, found = panels_of(points), np.zeros((len(queries), count), np.int64)
    squares = np.full(found.shape, np.inf, np.float32)

    def rank(part: slice) -> None:
        first, scratch = part.start if skip_self else -len(queries), np.empty(LANES, np.float32)
        _rank(queries[part], panels, has_missing, first, found[part], squares[part], scratch)

    for_chunks(rank, len(queries), chunk_rows(panels), n_jobs)
    return found, squares


@lean_kernel
def _rank(
    rows: Singles,
    panels: Singles,
    has_missing: bool,
    first: int,
    found: Ints,
    least: Singles,
    scratch: Singles,
) -> None:
    slab, last = max(1, SLAB_NUMBERS // panels[0].size), len(rows) - 1
    for first_panel in range(0, len(panels), slab):
        for a in range(0, len(rows), 4):
            four = a, min(a + 1, last), min(a + 2, last), min(a + 3, last)
            for panel in range(first_panel, min(first_panel + slab, len(panels))):
                squares = four_distances(rows, four, panels, panel, has_missing)
                for at in range(min(4, len(rows) - a)):
                    row = a + at
                    _insert(
                        squares[at], panel * LANES, first + row, found[row], least[row], scratch
                    )


@inlined
def _insert(
    squares: Lanes, start: int, own: int, found: Ints, least: Singles, scratch: Singles
) -> None:
    """Insertion-sort a panel's points, numbered from `start`, into one query's top k."""
    last = len(least) - 1
    lanes = simd.lanes_less(squares, simd.splat(least[last]))
    if lanes:
        simd.store(scratch, 0, squares)
    while lanes:
        lane, slot = simd.lowest_bit(lanes), last
        lanes &= lanes - 1
        if scratch[lane] < least[last] and start + lane != own:
            while slot > 0 and least[slot - 1] > scratch[lane]:
                least[slot], found[slot] = least[slot - 1], found[slot - 1]
                slot -= 1
            least[slot], found[slot] = scratch[lane], start + lane
