"""Batch training on a Dask table: each partition gives per-unit sums, which are then added up."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.sampling import sample_of
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid
from som_widget.som.bmu.dense import DenseSearch
from som_widget.som.bmu.packing import Packing
from som_widget.som.bmu.pruned import PrunedSearch, saves_work, worth_pruning
from som_widget.som.bmu.sketch import Candidates, Sketcher
from som_widget.som.training_rows import (
    TrainingRows,
    UnitSums,
    add_by_sketches,
    add_to_sums,
    new_totals,
    sketched_totals,
)
from som_widget.tables.partitions import Partitions

_TRIED_ONE_IN = 64  # rows, in the trial of pruning


class _PackedPartition(NamedTuple):
    rows: Singles
    weights: Floats | None
    known: Ints | None  # the positions of `rows` in the partition, unless they are all of it


class DaskRows(TrainingRows):
    """Rows packed once and kept on the workers. Dask recomputes a partition that is lost."""

    def __init__(self, encoded: Encoded, held: Partitions, packing: Packing, grid: Grid) -> None:
        import dask

        parts = dask.persist(*held.each(encoded.on_part(partial(_packed, packing))))
        known = dask.compute(*map(dask.delayed(_known_rows), parts))
        lengths = [
            n if own is None else len(own) for own, n in zip(known, held.lengths, strict=True)
        ]
        self._held, self._grid = Partitions(parts, lengths), grid
        super().__init__(encoded, _joined(known, held.lengths))

    def _take(self, rows: Ints) -> Singles:
        return self._held.take(rows, _rows_at)

    def unit_sums(self, units: Floats) -> UnitSums:
        work = partial(_unit_sums, self._grid, units.astype(np.float32), self.has_missing)
        return self._held.fold(work, UnitSums.plus)

    def sketched_sums(
        self, sketcher: Sketcher, candidates: Candidates, units: Floats | None = None
    ) -> UnitSums:
        whole = None if units is None else units.astype(np.float32)
        return self._held.fold(
            partial(_sketched_sums, sketcher, candidates, whole, self.has_missing), UnitSums.plus
        )


def _packed(packing: Packing, part: Encoded) -> _PackedPartition:
    known = slice(None) if part.known_rows is None else part.known_rows
    weights = part.matrix.weights
    return _PackedPartition(
        packing.rows(part, 1, known), None if weights is None else weights[known], part.known_rows
    )


def _known_rows(part: _PackedPartition) -> Ints | None:
    return part.known


def _joined(known: Sequence[Ints | None], lengths: Sequence[int]) -> Ints | None:
    """Positions in the whole table, from those in each partition. None stands for all."""
    if all(own is None for own in known):
        return None
    pieces = zip(known, lengths, np.cumsum([0, *lengths]), strict=False)
    return np.concatenate([at + (np.arange(n) if own is None else own) for own, n, at in pieces])


def _rows_at(part: _PackedPartition, positions: Ints) -> Singles:
    return part.rows[positions]


def _sketched_sums(
    sketcher: Sketcher,
    candidates: Candidates,
    units: Singles | None,
    has_missing: bool,
    part: _PackedPartition,
) -> UnitSums:
    totals = sketched_totals(candidates, units, has_missing)
    own = sketcher.sketch(part.rows, 1)
    whole = None if units is None else units.astype(np.float64)
    return UnitSums(
        totals, add_by_sketches(part.rows, own, part.weights, candidates, whole, totals, 1)[1]
    )


def _unit_sums(grid: Grid, units: Singles, has_missing: bool, part: _PackedPartition) -> UnitSums:
    """One partition's sums, on one thread, since Dask already runs partitions in parallel."""
    rows, totals = part.rows, new_totals(len(units), part.rows.shape[1], has_missing)
    found = None
    if len(units) == grid.n_units and worth_pruning(grid, rows.size):
        found = _pruned(grid, units.astype(np.float64), has_missing, rows)
    bmus, squares = found or DenseSearch(units).nearest(rows, has_missing, 1)
    return UnitSums(totals, add_to_sums(rows, part.weights, bmus, squares, has_missing, totals, 1))


def _pruned(
    grid: Grid, units: Floats, has_missing: bool, rows: Singles
) -> tuple[Ints, Singles] | None:
    """The pruned search's BMUs and squared distances, or None if it would not save work.

    A worker remembers no earlier epoch, so a trial on some of the rows decides.
    """
    search = PrunedSearch(grid, rows[sample_of(len(rows), 128)], has_missing)
    search.set_codebook(units, 1)
    sketches = search.sketch(rows, 1)
    guesses = search.guess(sketches, units, 1)
    order = search.order(guesses)
    # Whole runs of four, as the search itself takes them.
    tried = order[: len(order) // 4 * 4].reshape(-1, 4)[::_TRIED_ONE_IN].ravel()
    if not len(tried) or not saves_work(
        search.nearest(rows[tried], sketches[tried], guesses[tried], 1)[2]
    ):
        return None
    return search.nearest(rows, sketches, guesses, 1)[:2]
