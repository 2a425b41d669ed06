"""The rows as training sees them, packed and without empty ones; and their per-unit sums."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.jit import lean_kernel
from som_widget.base.parallel import for_chunks
from som_widget.base.sampling import Repeats, sample_of
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid
from som_widget.som.bmu.dense import DenseSearch
from som_widget.som.bmu.packing import Packing
from som_widget.som.bmu.pruned import PrunedSearch, saves_work, worth_pruning
from som_widget.som.bmu.sketch import (
    MOST_MISSING,
    SAMPLE_ROWS,
    Candidates,
    Sketcher,
    squares_to,
    worth_sketching,
)

_BLOCK_NUMBERS = 2**23
_REST_EPOCHS = 8  # without pruning, after it has failed to save work twice in a row


class UnitSums(NamedTuple):
    """The result of one pass over the rows: all that a batch update needs."""

    # For each unit, the sums of its rows, then their counts: one for each feature if values are
    # missing, else one in all.
    totals: Floats
    distance: float  # to the BMU, summed over the rows

    def plus(self, other: "UnitSums") -> "UnitSums":
        return UnitSums(self.totals + other.totals, self.distance + other.distance)


class TrainingRows(ABC):
    """The rows with a known value, in memory or on Dask.

    `take` counts each as often as its weight says; see `Encoded.ignores_order` for their order.
    """

    def __init__(self, encoded: Encoded, known: Ints | None) -> None:
        """`known` has those rows' positions, or is None for all."""
        self.features, self.has_missing = encoded.features, encoded.has_missing
        matrix, weights = encoded.matrix, encoded.matrix.weights
        self._order = matrix.order_among(known) if encoded.ignores_order else None
        if weights is not None and known is not None:
            weights = weights[known]
        self.stored, self._weights = len(matrix if known is None else known), weights
        ordered = weights if weights is None or self._order is None else weights[self._order]
        self._repeats = None if ordered is None else Repeats(ordered)
        self.count = self.stored if self._repeats is None else self._repeats.count
        self.total_weight = self.stored if weights is None else float(weights.sum())

    def take(self, positions: Ints) -> Singles:
        places = positions if self._repeats is None else self._repeats.rows_at(positions)
        return self._take(places if self._order is None else self._order[places])

    @abstractmethod
    def _take(self, rows: Ints) -> Singles: ...

    @abstractmethod
    def unit_sums(self, units: Floats) -> UnitSums: ...

    @abstractmethod
    def sketched_sums(
        self, sketcher: Sketcher, candidates: Candidates, units: Floats | None = None
    ) -> UnitSums:
        """`unit_sums` with BMUs found by sketches. It sums sketches, or rows if given `units`."""

    def sketcher(self, n_units: int) -> Sketcher | None:
        """A sketcher fitted to these rows, or None if sketches would not pay."""
        if not worth_sketching(self.count, self.features, n_units):
            return None
        sample = self.take(sample_of(self.count, SAMPLE_ROWS))
        return Sketcher(sample) if np.isnan(sample).mean() <= MOST_MISSING else None

    def mean(self) -> Floats:
        """Each feature's weighted mean, as the sums of a map of one unit give it."""
        sums, counts = np.split(
            self.unit_sums(np.zeros((1, self.features))).totals[0], [self.features]
        )
        return np.asarray(sums / counts)


class LocalRows(TrainingRows):
    """Rows in memory, packed once; or memory-mapped ones, packed block by block every epoch."""

    def __init__(self, encoded: Encoded, packing: Packing, grid: Grid, n_jobs: int | None) -> None:
        self._encoded, self._packing, self._n_jobs = encoded, packing, n_jobs
        self._known = encoded.known_rows
        super().__init__(encoded, self._known)
        self._packed = None if encoded.matrix.streamed else self._pack(slice(None))
        self._grid = grid
        self._pruned = None
        if worth_pruning(grid, self.stored * self.features):
            self._pruned = PrunedSearch(
                grid, self.take(sample_of(self.count, 128)), self.has_missing
            )
        self._sketches_for_search: dict[int, Singles] = {}
        self._bmus: list[Ints] = []  # of each block, in the last epoch
        self._sketches_for_bounds: dict[int, Singles] = {}
        self._poor = 0  # epochs in a row in which pruning has not paid
        self._rest = 0  # epochs for which it is then not tried

    def _take(self, rows: Ints) -> Singles:
        return self._pack(rows) if self._packed is None else self._packed[rows]

    def sketched_sums(
        self, sketcher: Sketcher, candidates: Candidates, units: Floats | None = None
    ) -> UnitSums:
        totals = sketched_totals(candidates, units, self.has_missing)
        distance, self._bmus = 0.0, []
        for index, (rows, weights) in enumerate(self._blocks()):
            own = self._sketches_for_search.get(index)
            if own is None:
                own = sketcher.sketch(rows, self._n_jobs)
                if self._packed is not None:
                    self._sketches_for_search[index] = own
            bmus, summed = add_by_sketches(
                rows, own, weights, candidates, units, totals, self._n_jobs
            )
            distance += summed
            self._bmus.append(bmus)
        return UnitSums(totals, distance)

    def unit_sums(self, units: Floats) -> UnitSums:
        self._sketches_for_search.clear()
        of_the_map = len(units) == self._grid.n_units
        pruned = self._pruned if of_the_map and self._bmus and self._rest <= 0 else None
        if pruned:
            pruned.set_codebook(units, self._n_jobs)
        dense = None if pruned else DenseSearch(units)
        totals, distance = new_totals(len(units), self.features, self.has_missing), 0.0
        found, shares = [], []
        for index, (rows, weights) in enumerate(self._blocks()):
            if pruned:
                if index not in self._sketches_for_bounds:
                    self._sketches_for_bounds[index] = pruned.sketch(rows, self._n_jobs)
                sketches = (
                    self._sketches_for_bounds.pop(index)
                    if self._packed is None
                    else self._sketches_for_bounds[index]
                )
                bmus, squares, share = pruned.nearest(
                    rows, sketches, self._bmus[index], self._n_jobs
                )
                shares.append(share)
            elif dense:
                bmus, squares = dense.nearest(rows, self.has_missing, self._n_jobs)
            distance += add_to_sums(
                rows, weights, bmus, squares, self.has_missing, totals, self._n_jobs
            )
            found.append(bmus)
        if of_the_map:
            self._bmus = found
            # One poor epoch proves nothing: the first uses the BMUs of an unordered map.
            self._poor = self._poor + 1 if shares and not saves_work(float(np.mean(shares))) else 0
            self._rest = _REST_EPOCHS if self._poor == 2 else self._rest - 1
        return UnitSums(totals, distance)

    def _blocks(self) -> Iterator[tuple[Singles, Floats | None]]:
        step = max(1, _BLOCK_NUMBERS // self.features)
        for start in range(0, self.stored, step):
            part = slice(start, start + step)
            rows = self._pack(part) if self._packed is None else self._packed[part]
            yield rows, None if self._weights is None else self._weights[part]

    def _pack(self, which: slice | Ints) -> Singles:
        rows = which if self._known is None else self._known[which]
        return self._packing.rows(self._encoded, self._n_jobs, rows)


def new_totals(units: int, features: int, has_missing: bool) -> Floats:
    return np.zeros((units, features + (features if has_missing else 1)))


def sketched_totals(
    candidates: Candidates, units: Floats | Singles | None, has_missing: bool
) -> Floats:
    summed = candidates.sketches if units is None else units
    return new_totals(candidates.n_units, summed.shape[1], has_missing and units is not None)


def add_by_sketches(
    rows: Singles,
    sketches: Singles,
    weights: Floats | None,
    candidates: Candidates,
    units: Floats | None,
    totals: Floats,
    n_jobs: int | None,
) -> tuple[Ints, float]:
    """One block's part of `sketched_sums`. Returns its BMUs and their summed distance."""
    nearest, squares = DenseSearch(candidates.sketches).nearest(sketches, False, n_jobs)
    bmus = candidates.units[nearest]
    if units is not None:
        sketches, squares = rows, squares_to(rows, units, bmus, n_jobs)
    has_missing = totals.shape[1] > sketches.shape[1] + 1
    return bmus, add_to_sums(sketches, weights, bmus, squares, has_missing, totals, n_jobs)


def add_to_sums(
    rows: Singles,
    weights: Floats | None,
    bmus: Ints,
    squares: Singles,
    has_missing: bool,
    totals: Floats,
    n_jobs: int | None,
) -> float:
    """Add the rows to their BMUs' `totals`, and return their summed distance."""
    if weights is None:
        _sum_per_unit(rows, bmus, has_missing, totals, n_jobs)
        return float(np.sqrt(squares).sum(dtype=np.float64))
    step = max(1, 2**20 // rows.shape[1])
    for part in (slice(start, start + step) for start in range(0, len(rows), step)):
        block = rows[part]
        member = csr_matrix(
            (weights[part], (bmus[part], np.arange(len(block)))), (len(totals), len(block))
        )
        counted = ~np.isnan(block) if has_missing else np.ones((len(block), 1), bool)
        totals += member @ np.hstack([np.nan_to_num(block), counted])
    return float((np.sqrt(squares) * weights).sum())


def _sum_per_unit(
    rows: Singles, bmus: Ints, has_missing: bool, totals: Floats, n_jobs: int | None
) -> None:
    """Threads split the units, not the rows, so that each sum is added in a fixed order."""

    def add(units: slice) -> None:
        _add_rows(rows, bmus, has_missing, units.start, units.stop, totals)

    # Every chunk scans all the BMUs, which only wide rows repay.
    chunks = min(8, 1 + rows.shape[1] // 64)
    for_chunks(add, len(totals), math.ceil(len(totals) / chunks), n_jobs)


@lean_kernel
def _add_rows(
    rows: Singles, bmus: Ints, has_missing: bool, first: int, stop: int, totals: Floats
) -> None:
    features = rows.shape[1]
    for index in range(len(rows)):
        if first <= bmus[index] < stop:
            row, total = rows[index], totals[bmus[index]]
            if has_missing:
                counts = total[features:]
                for f in range(features):
                    total[f] += row[f] if row[f] == row[f] else 0.0
                    counts[f] += row[f] == row[f]
            else:
                for f in range(features):
                    total[f] += row[f]
                total[features] += 1
