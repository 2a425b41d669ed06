"""The rows as training sees them: packed, without the empty ones, wherever they are kept."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.jit import lean_kernel
from som_widget.base.parallel import for_chunks
from som_widget.grid import Grid
from som_widget.som.matrix import Matrix, sample_of
from som_widget.som.packing import Packing
from som_widget.som.pruning import BOUND_COST, PatchSearch
from som_widget.som.scaling import Scaling
from som_widget.som.search import Search

_BLOCK_NUMBERS = 2**23
# Below these, bounds cost more than they save, or are not worth compiling.
_LEAST_PRUNED_UNITS = 256
_LEAST_PRUNED_WORK = 2**24
_REST_EPOCHS = 8


class Tally(NamedTuple):
    # For each unit, the sums of its rows, then their counts: one for each feature if values are
    # missing, else one in all.
    totals: Floats
    distance: float  # summed over the rows

    def plus(self, other: "Tally") -> "Tally":
        return Tally(self.totals + other.totals, self.distance + other.distance)


class Rows(ABC):
    count: int
    features: int
    gaps: bool

    @abstractmethod
    def take(self, positions: Ints) -> Singles: ...

    @abstractmethod
    def tally(self, units: Floats) -> Tally: ...

    def mean(self) -> Floats:
        sums, counts = np.split(self.tally(np.zeros((1, self.features))).totals[0], [self.features])
        return np.asarray(sums / counts)


class LocalRows(Rows):
    """Packed once; or, from a memory-mapped file, a block at a time in every epoch."""

    def __init__(
        self, matrix: Matrix, scaling: Scaling, packing: Packing, grid: Grid, n_jobs: int | None
    ) -> None:
        self._matrix, self._scaling, self._packing, self._n_jobs = matrix, scaling, packing, n_jobs
        self._known = matrix.known_rows
        self.count = len(matrix) if self._known is None else len(self._known)
        self.features, self.gaps = matrix.features, matrix.gaps
        self._packed = None if matrix.mapped else self._pack(slice(None))
        self._grid, self._patches = grid, None
        work = self.count * self.features * grid.n_units
        if grid.n_units >= _LEAST_PRUNED_UNITS and work >= _LEAST_PRUNED_WORK:
            self._patches = PatchSearch(grid, self.take(sample_of(self.count, 128)), self.gaps)
        self._winners: list[Ints] = []  # of each block, in the last epoch
        self._sketches: dict[int, Singles] = {}
        self._poor = 0  # epochs in a row in which pruning has not paid
        self._rest = 0  # epochs for which it is then not tried

    def take(self, positions: Ints) -> Singles:
        return self._pack(positions) if self._packed is None else self._packed[positions]

    def tally(self, units: Floats) -> Tally:
        of_the_map = len(units) == self._grid.n_units
        patches = self._patches if of_the_map and self._winners and self._rest <= 0 else None
        if patches:
            patches.aim(units, self._n_jobs)
        dense = None if patches else Search(units)
        totals, distance, winners, shares = (
            new_totals(len(units), self.features, self.gaps),
            0.0,
            [],
            [],
        )
        for index, rows in enumerate(self._blocks()):
            if patches:
                if index not in self._sketches:
                    self._sketches[index] = patches.sketch(rows, self._n_jobs)
                sketches = (
                    self._sketches.pop(index) if self._packed is None else self._sketches[index]
                )
                best, squares, share = patches.nearest(
                    rows, sketches, self._winners[index], self._n_jobs
                )
                shares.append(share)
            elif dense:
                best, squares = dense.nearest(rows, self.gaps, self._n_jobs)
            sum_per_unit(rows, best, self.gaps, totals, self._n_jobs)
            distance += summed_roots(squares)
            winners.append(best)
        if of_the_map:
            self._winners = winners
            # One poor epoch proves nothing: the first follows the winners of an unordered start.
            self._poor = self._poor + 1 if shares and np.mean(shares) + BOUND_COST > 0.8 else 0
            self._rest = _REST_EPOCHS if self._poor == 2 else self._rest - 1
        return Tally(totals, distance)

    def _blocks(self) -> Iterator[Singles]:
        step = max(1, _BLOCK_NUMBERS // self.features)
        for start in range(0, self.count, step):
            part = slice(start, start + step)
            yield self._pack(part) if self._packed is None else self._packed[part]

    def _pack(self, which: slice | Ints) -> Singles:
        rows = which if self._known is None else self._known[which]
        return self._packing.rows(self._matrix, self._scaling, self._n_jobs, rows)


def new_totals(units: int, features: int, gaps: bool) -> Floats:
    return np.zeros((units, features + (features if gaps else 1)))


def summed_roots(squares: Singles) -> float:
    return float(np.sqrt(squares).sum(dtype=np.float64))


def sum_per_unit(
    rows: Singles, winners: Ints, gaps: bool, totals: Floats, n_jobs: int | None
) -> None:
    """Each chunk takes some of the units, so every sum adds its rows in their own order."""

    def add(units: slice) -> None:
        _add_rows(rows, winners, gaps, units.start, units.stop, totals)

    # Every chunk looks at every winner, which only a wide row repays.
    chunks = min(8, 1 + rows.shape[1] // 64)
    for_chunks(add, len(totals), math.ceil(len(totals) / chunks), n_jobs)


@lean_kernel
def _add_rows(
    rows: Singles, winners: Ints, gaps: bool, first: int, stop: int, totals: Floats
) -> None:
    features = rows.shape[1]
    for index in range(len(rows)):
        if first <= winners[index] < stop:
            row, total = rows[index], totals[winners[index]]
            if gaps:
                counts = total[features:]
                for f in range(features):
                    total[f] += row[f] if row[f] == row[f] else 0.0
                    counts[f] += row[f] == row[f]
            else:
                for f in range(features):
                    total[f] += row[f]
                total[features] += 1
