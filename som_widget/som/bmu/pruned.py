"""The search of an ordered map, which passes over the patches that cannot hold a row's winner."""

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
from som_widget.som.bmu.dense import DenseSearch, closer, record

_CHUNK_WORK = 2**26  # differences that a dense search of one chunk would take
_SKETCH_AXES = 23
_LEAST_SKETCHED = 100  # features
_SKETCH_ROUNDING = 2e-3  # of a row's length; more than float32 can lose in its sketch
_BOUND_COST = 3.5 / LANES  # the bounds' work, as a share of a dense search
# Below these, bounds cost more than they save, or are not worth compiling.
_LEAST_UNITS = 256
_LEAST_WORK = 2**24


def worth_pruning(grid: Grid, numbers: int) -> bool:
    return grid.n_units >= _LEAST_UNITS and numbers * grid.n_units >= _LEAST_WORK


def saves_work(share_searched: float) -> bool:
    return share_searched + _BOUND_COST <= 0.8


class _Tables(NamedTuple):
    panels: Singles  # as in `DenseSearch`, one for each patch
    numbers: Singles  # the unit in each of their lanes
    boxes: Singles
    sizes: Singles
    rounding: float  # of the sketches


class PrunedSearch:
    """Wide rows are bounded by their sketches: a few principal components, and the length of
    what those leave out. Two sketches are never farther apart than their rows."""

    def __init__(self, grid: Grid, sample: Singles, has_missing: bool) -> None:
        features, self._has_missing, self._axes = sample.shape[1], has_missing, None
        if features >= _LEAST_SKETCHED and not has_missing:
            self._axes = principal_components(sample.astype(np.float64), _SKETCH_AXES, 1)[1].T
        self._members = patches(grid, LANES)
        blocks = math.ceil(len(self._members) / LANES)
        bounded = features if self._axes is None else _SKETCH_AXES + 1
        self._tables = _Tables(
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

    def aim(self, units: Floats, n_jobs: int | None) -> None:
        """Lay out this codebook."""
        tables, sketches = self._tables, self.sketch(units, n_jobs)

        def fill(part: slice) -> None:
            _lay_out(units, self._members[part], tables.panels[part])
            fit_boxes(sketches, self._members, part.start, part.stop, tables.boxes, tables.sizes)

        for_chunks(fill, len(self._members), max(1, 2**17 // tables.panels[0].size), n_jobs)

    def guess(self, sketches: Singles, units: Floats, n_jobs: int | None) -> Ints:
        """For rows with no last winners: the nearest of one unit from each patch."""
        members = self._members.max(axis=1)
        few = DenseSearch(self.sketch(units[members], n_jobs))
        return np.asarray(members[few.nearest(sketches, self._has_missing, n_jobs)[0]])

    def order(self, last: Ints) -> Ints:
        """Rows go four at a time, ordered by their `last` winners, to need the same patches."""
        return np.argsort(self._places[last], kind="stable")

    def nearest(
        self, rows: Singles, sketches: Singles, last: Ints, n_jobs: int | None
    ) -> tuple[Ints, Singles, float]:
        """The winners, their squared distances, and the share of patches searched."""
        tables, order = self._tables, self.order(last)
        # Filled in that order too: threads that wrote all over one array would fight for its lines.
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
def _note(
    likeliest: tuple[Lanes, Lanes],
    sums: Sums,
    row: Singles,
    block: int,
    tables: _Tables,
    has_missing: bool,
    bounds: Singles,
) -> tuple[Lanes, Lanes]:
    numbers = simd.add(simd.lane_numbers(), simd.splat(block * LANES))
    least = bound(sums, row, block, tables.boxes, tables.sizes, has_missing)
    least = simd.if_less(numbers, simd.splat(len(tables.panels)), least, simd.splat(np.inf))
    simd.store(bounds, 0, least)
    return closer(likeliest, simd.add(least, sums[0]), numbers)


@inlined
def _reach(best: tuple[Lanes, Lanes], sketch: Singles, rounding: float) -> Lanes:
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
    tables: _Tables,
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
            best_a = _note(best_a, of_a, sketches[a], block, tables, has_missing, bounds[block, 0])
            best_b = _note(best_b, of_b, sketches[b], block, tables, has_missing, bounds[block, 1])
            best_c = _note(best_c, of_c, sketches[c], block, tables, has_missing, bounds[block, 2])
            best_d = _note(best_d, of_d, sketches[d], block, tables, has_missing, bounds[block, 3])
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
                    best_a, best_b = closer(best_a, to_a, names), closer(best_b, to_b, names)
                    best_c, best_d = closer(best_c, to_c, names), closer(best_d, to_d, names)
            if turn == 0:
                reach = (
                    _reach(best_a, sketches[a], tables.rounding),
                    _reach(best_b, sketches[b], tables.rounding),
                    _reach(best_c, sketches[c], tables.rounding),
                    _reach(best_d, sketches[d], tables.rounding),
                )
                waiting = _survivors(bounds, reach, queue)
        record(best_a, at, units, squares)
        record(best_b, min(at + 1, last), units, squares)
        record(best_c, min(at + 2, last), units, squares)
        record(best_d, min(at + 3, last), units, squares)
    return searched


@inlined
def _survivors(bounds: Singles, reach: tuple[Lanes, Lanes, Lanes, Lanes], queue: Ints) -> int:
    waiting = 0
    for block in range(len(bounds)):
        lanes = 0
        for which in range(4):
            lanes |= simd.lanes_less(simd.load(bounds, (block * 4 + which) * LANES), reach[which])
        while lanes:
            queue[waiting], waiting = block * LANES + simd.lowest_bit(lanes), waiting + 1
            lanes &= lanes - 1
    return waiting
