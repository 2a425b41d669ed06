"""Brute-force search: each row's BMU, and counts within a radius, with no rows-by-units matrix."""

import threading
from typing import NamedTuple

import numpy as np

from som_widget.base import simd
from som_widget.base.arrays import Ints, Numbers, Singles
from som_widget.base.jit import inlined, lean_kernel
from som_widget.base.panels import CHUNK_WORK, SLAB_NUMBERS, chunk_rows, four_distances, panels_of
from som_widget.base.parallel import for_chunks
from som_widget.base.simd import LANES, Lanes


class RadiusCounts(NamedTuple):
    """A request to count the rows within `radius` of each unit, and the counts so far."""

    radius: float
    counts: Ints  # for each unit


class DenseSearch:
    """A codebook laid out for searching: panels of `LANES` units, feature by feature."""

    def __init__(self, units: Numbers) -> None:
        self.n_units, self.panels = len(units), panels_of(units)

    def nearest(
        self,
        rows: Singles,
        has_missing: bool,
        n_jobs: int | None,
        excluded: Ints | None = None,
        counted: RadiusCounts | None = None,
    ) -> tuple[Ints, Singles]:
        """Each row's BMU and its squared distance. Ties go to the lowest unit number.

        With `has_missing`, rows may hold NaN. `excluded` names, for each row, a unit to skip. With
        `counted`, the same pass also does the work of `count_within`; rows must then be complete.
        """
        units = np.zeros(len(rows), np.int64)
        squares = np.full(len(rows), np.inf, np.float32)
        skip = np.empty(0, np.int64) if excluded is None else excluded
        limit, adding = _limit(counted.radius if counted else 0), threading.Lock()

        def search(part: slice) -> None:
            counts = np.zeros(len(self.panels) * LANES if counted else 0, np.float32)
            found = units[part], squares[part], counts
            _nearest(rows[part], self.panels, has_missing, skip[part], limit, found)
            if counted:
                with adding:
                    counted.counts[:] += counts[: self.n_units].astype(np.int64)

        for_chunks(search, len(rows), chunk_rows(self.panels), n_jobs)
        return units, squares

    def count_within(
        self, rows: Singles, radius: float, has_missing: bool, n_jobs: int | None
    ) -> Ints:
        """For each unit, the number of rows within `radius`. Here units may hold NaN as well."""
        limit = _limit(radius)
        counts = np.zeros((len(self.panels), LANES), np.float32)

        def count(part: slice) -> None:
            _count_within(rows, self.panels[part], has_missing, limit, counts[part])

        panels = max(1, CHUNK_WORK // (rows.size * LANES))
        for_chunks(count, len(self.panels), panels, n_jobs)
        return counts.ravel()[: self.n_units].astype(np.int64)


def _limit(radius: float) -> np.float32:
    """The squared radius, enlarged so that a row exactly on the sphere counts in float32 too."""
    return np.float32(min(radius * (1 + 5e-7), 1e18) ** 2 + 1e-30)


@inlined
def running_min(best: tuple[Lanes, Lanes], squares: Lanes, numbers: Lanes) -> tuple[Lanes, Lanes]:
    """Update each lane's (least squared distance, its unit) with one more panel."""
    least, where = best
    return simd.if_less(squares, least, squares, least), simd.if_less(
        squares, least, numbers, where
    )


@inlined
def _without(squares: Lanes, numbers: Lanes, unit: int) -> Lanes:
    return simd.if_equal(numbers, simd.splat(unit), simd.splat(np.inf), squares)


@inlined
def _add_if_within(count: Lanes, squares: Lanes, allowed: Lanes, is_new: bool) -> Lanes:
    return simd.if_less(squares, allowed, simd.add(count, simd.splat(1.0 * is_new)), count)


@inlined
def store_bmu(best: tuple[Lanes, Lanes], row: int, units: Ints, squares: Singles) -> None:
    """Reduce the lanes to one unit, and store it if it beats the row's best so far."""
    least = simd.smallest(best[0])
    if least < squares[row]:
        squares[row] = least
        units[row] = simd.where_smallest(best[0], best[1])


@lean_kernel
def _nearest(
    rows: Singles,
    panels: Singles,
    has_missing: bool,
    excluded: Ints,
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
                to_a, to_b, to_c, to_d = four_distances(
                    rows, (a, b, c, d), panels, panel, has_missing
                )
                numbers = simd.add(simd.lane_numbers(), simd.splat(panel * LANES))
                if len(counts):
                    count = simd.load(counts, panel * LANES)
                    count = _add_if_within(count, to_a, allowed, True)
                    count = _add_if_within(count, to_b, allowed, b > a)
                    count = _add_if_within(count, to_c, allowed, c > b)
                    simd.store(counts, panel * LANES, _add_if_within(count, to_d, allowed, d > c))
                if len(excluded):
                    to_a = _without(to_a, numbers, excluded[a])
                    to_b = _without(to_b, numbers, excluded[b])
                    to_c = _without(to_c, numbers, excluded[c])
                    to_d = _without(to_d, numbers, excluded[d])
                best_a = running_min(best_a, to_a, numbers)
                best_b = running_min(best_b, to_b, numbers)
                best_c = running_min(best_c, to_c, numbers)
                best_d = running_min(best_d, to_d, numbers)
            store_bmu(best_a, a, units, squares)
            store_bmu(best_b, b, units, squares)
            store_bmu(best_c, c, units, squares)
            store_bmu(best_d, d, units, squares)


@lean_kernel
def _count_within(
    rows: Singles, panels: Singles, has_missing: bool, limit: np.float32, counts: Singles
) -> None:
    n_panels, features, _ = panels.shape
    zero, one = simd.splat(0), simd.splat(1)
    share, allowed = simd.splat(limit / features), simd.splat(limit)
    in_fours = 0 if has_missing else len(rows) // 4 * 4
    for panel in range(n_panels):
        count = zero
        for a in range(0, in_fours, 4):
            for squares in four_distances(rows, (a, a + 1, a + 2, a + 3), panels, panel, False):
                count = _add_if_within(count, squares, allowed, True)
        for row in range(in_fours, len(rows)):
            squares = known = zero
            for f in range(features):
                values = simd.load(panels, (panel * features + f) * LANES)
                difference = simd.subtract(simd.splat(rows[row, f]), values)
                if has_missing:
                    known = simd.if_equal(difference, difference, simd.add(known, one), known)
                    difference = simd.if_equal(difference, difference, difference, zero)
                squares = simd.multiply_add(difference, difference, squares)
            # With missing values, the limit shrinks to the share of features that are known.
            own = simd.multiply_add(known, share, zero) if has_missing else allowed
            count = _add_if_within(count, squares, own, True)
        simd.store(counts, panel * LANES, count)
