"""Exact BMU search by branch and bound, which skips the patches that cannot hold a row's BMU.

The map is cut into patches of neighboring units, each with a bounding box (see `boxes`). A row
searches its most promising patch first, and then only those whose box is closer than the best unit
so far. That pays once the map is ordered, so that its boxes are small.
"""

import math
from typing import NamedTuple

import numpy as np

from som_widget.base import simd
from som_widget.base.arrays import Floats, Ints, Numbers, Singles
from som_widget.base.blas import serial_blas
from som_widget.base.jit import inlined, lean_kernel
from som_widget.base.panels import aligned, four_distances
from som_widget.base.parallel import for_chunks
from som_widget.base.pca import principal_components, sketch_into
from som_widget.base.simd import LANES, Lanes
from som_widget.grid import Grid, patches
from som_widget.som.bmu.boxes import Sums, bound, fit_boxes, four_sums
from som_widget.som.bmu.dense import DenseSearch, running_min, store_bmu

_CHUNK_WORK = 2**26  # subtractions that a dense search of one chunk would take
_SKETCH_AXES = 23
_LEAST_SKETCHED_FEATURES = 100
_SKETCH_ROUNDING = 2e-3  # relative to a row's norm; more than float32 can lose in its sketch
_BOUND_COST = 3.5 / LANES  # the bounds' work, as a share of a dense search
# Below these, bounds cost more than they save, or are not worth compiling.
_LEAST_UNITS = 256
_LEAST_WORK = 2**24


def worth_pruning(grid: Grid, numbers: int) -> bool:
    """Whether the map and the data, of `numbers` values in all, are large enough to try it."""
    return grid.n_units >= _LEAST_UNITS and numbers * grid.n_units >= _LEAST_WORK


def saves_work(share_searched: float) -> bool:
    """Whether pruning beats brute force, given the share of patches that it still searched."""
    return share_searched + _BOUND_COST <= 0.8


class _PatchTables(NamedTuple):
    panels: Singles  # as in `DenseSearch`, one for each patch
    numbers: Singles  # the unit in each of their lanes
    boxes: Singles
    sizes: Singles
    rounding: float  # `_SKETCH_ROUNDING`, or 0 without sketches


class PrunedSearch:
    """The search for one grid. Call `set_codebook` whenever the units have moved.

    For wide rows the boxes are fitted to sketches (see `base.pca.sketch_into`), which are never
    farther apart than their rows.
    """

    def __init__(self, grid: Grid, sample: Singles, has_missing: bool) -> None:
        features, self._has_missing, self._axes = sample.shape[1], has_missing, None
        if features >= _LEAST_SKETCHED_FEATURES and not has_missing:
            self._axes = principal_components(sample.astype(np.float64), _SKETCH_AXES, 1)[1].T
        self._members = patches(grid, LANES)
        blocks = math.ceil(len(self._members) / LANES)
        bounded = features if self._axes is None else _SKETCH_AXES + 1
        self._tables = _PatchTables(
            aligned((len(self._members), features, LANES)),
            self._members.astype(np.float32),
            aligned((blocks, bounded, 4, LANES)),
            aligned((blocks, 3, LANES)),
            0.0 if self._axes is None else _SKETCH_ROUNDING,
        )
        self._tables.boxes[:] = self._tables.sizes[:] = 0
        places = np.argsort(self._members.ravel(), kind="stable")[-grid.n_units :]
        self._places = places.astype(np.min_scalar_type(self._members.size))

    def sketch(self, rows: Numbers, n_jobs: int | None) -> Numbers:
        """The rows as the boxes see them: their sketches if they are wide, else themselves."""
        if self._axes is None:
            return rows
        axes, sketches = (
            self._axes.astype(rows.dtype),
            np.empty((len(rows), _SKETCH_AXES + 1), rows.dtype),
        )

        def fill(part: slice) -> None:
            sketch_into(sketches[part], rows[part], axes)

        with serial_blas():
            for_chunks(fill, len(rows), 256, n_jobs)
        return sketches

    def set_codebook(self, units: Floats, n_jobs: int | None) -> None:
        """Lay out these units in panels, and fit their boxes."""
        tables, sketches = self._tables, self.sketch(units, n_jobs)

        def fill(part: slice) -> None:
            _lay_out(units, self._members[part], tables.panels[part])
            fit_boxes(sketches, self._members, part.start, part.stop, tables.boxes, tables.sizes)

        for_chunks(fill, len(self._members), max(1, 2**17 // tables.panels[0].size), n_jobs)

    def guess(self, sketches: Singles, units: Floats, n_jobs: int | None) -> Ints:
        """Rough BMUs, for rows that have no previous ones: the nearest of one unit per patch."""
        members = self._members.max(axis=1)
        few = DenseSearch(self.sketch(units[members], n_jobs))
        return np.asarray(members[few.nearest(sketches, self._has_missing, n_jobs)[0]])

    def order(self, last: Ints) -> Ints:
        """The rows sorted by their `last` BMUs, so that each four need the same patches."""
        return np.argsort(self._places[last], kind="stable")

    def nearest(
        self, rows: Singles, sketches: Singles, last: Ints, n_jobs: int | None
    ) -> tuple[Ints, Singles, float]:
        """The BMUs, their squared distances, and the share of patches searched."""
        tables, order = self._tables, self.order(last)
        # Results are written in that order too, which avoids false sharing between threads.
        units, squares = np.zeros(len(rows), np.int64), np.full(len(rows), np.inf, np.float32)
        size = int(np.clip(_CHUNK_WORK // tables.panels.size, 64, max(64, len(rows) // 8))) // 4 * 4
        searched, count = np.zeros(math.ceil(len(rows) / size)), len(tables.panels)

        def search(part: slice) -> None:
            scratch = (
                aligned((len(tables.boxes), 4, LANES)),
                np.empty(count + 4, np.int64),
                np.full(count, -1, np.int64),
            )
            searched[part.start // size] = _nearest(
                rows,
                sketches,
                order[part],
                tables,
                self._has_missing,
                scratch,
                (units[part], squares[part]),
            )

        for_chunks(search, len(rows), size, n_jobs)
        units[order], squares[order] = units.copy(), squares.copy()
        return units, squares, float(4 * searched.sum() / len(rows) / count)


@lean_kernel
def _lay_out(units: Floats, members: Ints, panels: Singles) -> None:
    for patch in range(len(members)):
        for f in range(units.shape[1]):
            for lane in range(LANES):
                unit = members[patch, lane]
                panels[patch, f, lane] = units[unit, f] if unit >= 0 else np.inf


@inlined
def _store_bounds(
    likeliest: tuple[Lanes, Lanes],
    sums: Sums,
    row: Singles,
    block: int,
    tables: _PatchTables,
    has_missing: bool,
    bounds: Singles,
) -> tuple[Lanes, Lanes]:
    """Store a row's bounds for one block of patches, and update its most promising patch."""
    numbers = simd.add(simd.lane_numbers(), simd.splat(block * LANES))
    least = bound(sums, row, block, tables.boxes, tables.sizes, has_missing)
    least = simd.if_less(numbers, simd.splat(len(tables.panels)), least, simd.splat(np.inf))
    simd.store(bounds, 0, least)
    return running_min(likeliest, simd.add(least, sums[0]), numbers)


@inlined
def _threshold(best: tuple[Lanes, Lanes], sketch: Singles, rounding: float) -> Lanes:
    """The bound from which a patch is skipped: the best squared distance, plus rounding."""
    square = simd.smallest(best[0])
    if rounding:
        length = np.float32(0)
        for value in sketch:
            length += value * value
        square = (math.sqrt(square) + rounding * math.sqrt(length)) ** 2
    return simd.splat(square)


@lean_kernel
def _nearest(
    rows: Singles,
    sketches: Singles,
    order: Ints,
    tables: _PatchTables,
    has_missing: bool,
    scratch: tuple[Singles, Ints, Ints],
    found: tuple[Ints, Singles],
) -> int:
    (bounds, queue, done), (units, squares) = scratch, found
    last, searched = len(order) - 1, 0
    nothing = (simd.splat(np.inf), simd.splat(0))
    for at in range(0, len(order), 4):
        a, b, c, d = four = (
            order[at],
            order[min(at + 1, last)],
            order[min(at + 2, last)],
            order[min(at + 3, last)],
        )
        for soon in order[at + 4 : at + 8]:
            for f in range(0, rows.shape[1] + 15, 16):
                simd.prefetch(rows, soon * rows.shape[1] + min(f, rows.shape[1] - 1))
        best_a = best_b = best_c = best_d = nothing
        for block in range(len(bounds)):
            of_a, of_b, of_c, of_d = four_sums(sketches, four, tables.boxes, block, has_missing)
            best_a = _store_bounds(
                best_a, of_a, sketches[a], block, tables, has_missing, bounds[block, 0]
            )
            best_b = _store_bounds(
                best_b, of_b, sketches[b], block, tables, has_missing, bounds[block, 1]
            )
            best_c = _store_bounds(
                best_c, of_c, sketches[c], block, tables, has_missing, bounds[block, 2]
            )
            best_d = _store_bounds(
                best_d, of_d, sketches[d], block, tables, has_missing, bounds[block, 3]
            )
        queue[0], queue[1] = simd.where_smallest(*best_a), simd.where_smallest(*best_b)
        queue[2], queue[3] = simd.where_smallest(*best_c), simd.where_smallest(*best_d)
        waiting = 4
        best_a = best_b = best_c = best_d = nothing
        # First each row's likeliest patch; then all whose bound is below what that gave.
        for turn in range(2):
            for patch in queue[:waiting]:
                if done[patch] != at:
                    done[patch], searched = at, searched + 1
                    to_a, to_b, to_c, to_d = four_distances(
                        rows, four, tables.panels, patch, has_missing
                    )
                    names = simd.load(tables.numbers, patch * LANES)
                    best_a = running_min(best_a, to_a, names)
                    best_b = running_min(best_b, to_b, names)
                    best_c = running_min(best_c, to_c, names)
                    best_d = running_min(best_d, to_d, names)
            if turn == 0:
                thresholds = (
                    _threshold(best_a, sketches[a], tables.rounding),
                    _threshold(best_b, sketches[b], tables.rounding),
                    _threshold(best_c, sketches[c], tables.rounding),
                    _threshold(best_d, sketches[d], tables.rounding),
                )
                waiting = _survivors(bounds, thresholds, queue)
        store_bmu(best_a, at, units, squares)
        store_bmu(best_b, min(at + 1, last), units, squares)
        store_bmu(best_c, min(at + 2, last), units, squares)
        store_bmu(best_d, min(at + 3, last), units, squares)
    return searched


@inlined
def _survivors(bounds: Singles, thresholds: tuple[Lanes, Lanes, Lanes, Lanes], queue: Ints) -> int:
    """Queue the patches that any of the four rows must search, and return their number."""
    waiting = 0
    for block in range(len(bounds)):
        lanes = 0
        for which in range(4):
            lanes |= simd.lanes_less(
                simd.load(bounds, (block * 4 + which) * LANES), thresholds[which]
            )
        while lanes:
            queue[waiting], waiting = block * LANES + simd.lowest_bit(lanes), waiting + 1
            lanes &= lanes - 1
    return waiting
