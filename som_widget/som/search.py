"""Rows against units: the nearest unit, and counts within a radius. No rows-by-units matrix.

Distances are sums of squared differences. The dot-product form would halve the arithmetic, but
in float32 it cannot tell apart close units that lie far from the center.
"""

import threading
from typing import NamedTuple

import numpy as np

from som_widget.base import simd
from som_widget.base.arrays import Ints, Numbers, Singles
from som_widget.base.jit import inlined, lean_kernel
from som_widget.base.parallel import for_chunks
from som_widget.base.simd import LANES, Lanes

SLAB_NUMBERS = 2**16  # of the codebook at a time, so that it stays in the second-level cache
_CHUNK_WORK = 2**24  # differences in one chunk: worth a thread's while, yet soon interrupted


class Counted(NamedTuple):
    radius: float
    counts: Ints  # for each unit


class Search:
    """A codebook laid out for searching: panels of `LANES` units, feature by feature."""

    def __init__(self, units: Numbers) -> None:
        self.n_units, features = units.shape
        self.panels = aligned((-(-self.n_units // LANES), features, LANES))
        whole, rest = divmod(self.n_units, LANES)
        by_unit = self.panels.transpose(0, 2, 1)
        by_unit[:whole] = units[: whole * LANES].reshape(whole, LANES, features)
        by_unit[whole:, :rest], by_unit[whole:, rest:] = units[whole * LANES :], np.inf
        self.chunk_rows = int(np.clip(_CHUNK_WORK // self.panels.size, 64, 4096)) // 4 * 4

    def nearest(
        self,
        rows: Singles,
        gaps: bool,
        n_jobs: int | None,
        barred: Ints | None = None,
        counted: Counted | None = None,
    ) -> tuple[Ints, Singles]:
        """Each row's nearest unit, the lowest number among equals, and its squared distance.

        `gaps` says that rows may hold NaN. `barred` names, for each row, a unit to pass over.
        With `counted`, the same pass adds what `count_within` would give; it allows no gaps.
        """
        units = np.zeros(len(rows), np.int64)
        squares = np.full(len(rows), np.inf, np.float32)
        skip = np.empty(0, np.int64) if barred is None else barred
        limit, adding = _limit(counted.radius if counted else 0), threading.Lock()

        def search(part: slice) -> None:
            counts = np.zeros(len(self.panels) * LANES if counted else 0, np.float32)
            found = units[part], squares[part], counts
            _nearest(rows[part], self.panels, gaps, skip[part], limit, found)
            if counted:
                with adding:
                    counted.counts[:] += counts[: self.n_units].astype(np.int64)

        for_chunks(search, len(rows), self.chunk_rows, n_jobs)
        return units, squares

    def count_within(self, rows: Singles, radius: float, gaps: bool, n_jobs: int | None) -> Ints:
        """For each unit, the rows no farther than `radius`. Here units may hold NaN as well."""
        limit = _limit(radius)
        counts = np.zeros((len(self.panels), LANES), np.float32)

        def count(part: slice) -> None:
            _count_within(rows, self.panels[part], gaps, limit, counts[part])

        panels = max(1, _CHUNK_WORK // (rows.size * LANES))
        for_chunks(count, len(self.panels), panels, n_jobs)
        return counts.ravel()[: self.n_units].astype(np.int64)


def _limit(radius: float) -> np.float32:
    """A row exactly on the sphere counts, whichever way float32 rounds it."""
    return np.float32(min(radius * (1 + 5e-7), 1e18) ** 2 + 1e-30)


def aligned(shape: tuple[int, ...]) -> Singles:
    """An empty array that starts on a cache line; a load across two lines takes twice as long."""
    size = int(np.prod(shape))
    spare = np.empty(size + 16, np.float32)
    start = -spare.ctypes.data % 64 // 4
    return spare[start : start + size].reshape(shape)


@inlined
def known_gap(value: np.float32, units: Lanes, gaps: bool) -> Lanes:
    """`value - units`, or 0 where the value is missing."""
    values = simd.splat(value)
    gap = simd.subtract(values, units)
    return simd.if_equal(values, values, gap, simd.splat(0)) if gaps else gap


@inlined
def _add_square(total: Lanes, value: np.float32, units: Lanes, gaps: bool) -> Lanes:
    gap = known_gap(value, units, gaps)
    return simd.multiply_add(gap, gap, total)


@inlined
def four_distances(
    rows: Singles, four: tuple[int, int, int, int], panels: Singles, panel: int, gaps: bool
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Squared, from four rows to one panel. Each number loaded is used four times."""
    a, b, c, d = four
    features = rows.shape[1]
    to_a = to_b = to_c = to_d = simd.splat(0)
    for f in range(features):
        values = simd.load(panels, (panel * features + f) * LANES)
        to_a = _add_square(to_a, rows[a, f], values, gaps)
        to_b = _add_square(to_b, rows[b, f], values, gaps)
        to_c = _add_square(to_c, rows[c, f], values, gaps)
        to_d = _add_square(to_d, rows[d, f], values, gaps)
    return to_a, to_b, to_c, to_d


@inlined
def closer(best: tuple[Lanes, Lanes], squares: Lanes, numbers: Lanes) -> tuple[Lanes, Lanes]:
    least, where = best
    return simd.if_less(squares, least, squares, least), simd.if_less(
        squares, least, numbers, where
    )


@inlined
def _without(squares: Lanes, numbers: Lanes, unit: int) -> Lanes:
    return simd.if_equal(numbers, simd.splat(unit), simd.splat(np.inf), squares)


@inlined
def _counted(count: Lanes, squares: Lanes, allowed: Lanes, is_new: bool) -> Lanes:
    return simd.if_less(squares, allowed, simd.add(count, simd.splat(1.0 * is_new)), count)


@inlined
def record(best: tuple[Lanes, Lanes], row: int, units: Ints, squares: Singles) -> None:
    least = simd.smallest(best[0])
    if least < squares[row]:
        squares[row] = least
        units[row] = simd.where_smallest(best[0], best[1])


@lean_kernel
def _nearest(
    rows: Singles,
    panels: Singles,
    gaps: bool,
    barred: Ints,
    limit: np.float32,
    found: tuple[Ints, Singles, Singles],
) -> None:
    (units, squares, counts), allowed = found, simd.splat(limit)
    n_panels, features, _ = panels.shape
    slab = max(1, SLAB_NUMBERS // (features * LANES))
    last = len(rows) - 1
    for first_panel in range(0, n_panels, slab):
        for a in range(0, len(rows), 4):
            b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
            best_a = best_b = best_c = best_d = (simd.splat(np.inf), simd.splat(0))
            for panel in range(first_panel, min(first_panel + slab, n_panels)):
                to_a, to_b, to_c, to_d = four_distances(rows, (a, b, c, d), panels, panel, gaps)
                numbers = simd.add(simd.lane_numbers(), simd.splat(panel * LANES))
                if len(counts):
                    count = simd.load(counts, panel * LANES)
                    count = _counted(count, to_a, allowed, True)
                    count = _counted(count, to_b, allowed, b > a)
                    count = _counted(count, to_c, allowed, c > b)
                    simd.store(counts, panel * LANES, _counted(count, to_d, allowed, d > c))
                if len(barred):
                    to_a = _without(to_a, numbers, barred[a])
                    to_b = _without(to_b, numbers, barred[b])
                    to_c = _without(to_c, numbers, barred[c])
                    to_d = _without(to_d, numbers, barred[d])
                best_a, best_b = closer(best_a, to_a, numbers), closer(best_b, to_b, numbers)
                best_c, best_d = closer(best_c, to_c, numbers), closer(best_d, to_d, numbers)
            record(best_a, a, units, squares)
            record(best_b, b, units, squares)
            record(best_c, c, units, squares)
            record(best_d, d, units, squares)


@lean_kernel
def _count_within(
    rows: Singles, panels: Singles, gaps: bool, limit: np.float32, counts: Singles
) -> None:
    n_panels, features, _ = panels.shape
    zero, one = simd.splat(0), simd.splat(1)
    share, allowed = simd.splat(limit / features), simd.splat(limit)
    in_fours = 0 if gaps else len(rows) // 4 * 4
    for panel in range(n_panels):
        count = zero
        for a in range(0, in_fours, 4):
            for squares in four_distances(rows, (a, a + 1, a + 2, a + 3), panels, panel, False):
                count = _counted(count, squares, allowed, True)
        for row in range(in_fours, len(rows)):
            squares = known = zero
            for f in range(features):
                values = simd.load(panels, (panel * features + f) * LANES)
                gap = simd.subtract(simd.splat(rows[row, f]), values)
                if gaps:
                    known = simd.if_equal(gap, gap, simd.add(known, one), known)
                    gap = simd.if_equal(gap, gap, gap, zero)
                squares = simd.multiply_add(gap, gap, squares)
            # A partial distance is held against the known features' share of the limit.
            own = simd.multiply_add(known, share, zero) if gaps else allowed
            count = _counted(count, squares, own, True)
        simd.store(counts, panel * LANES, count)
