"""Training on a table that Dask holds."""

from functools import partial
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.features.encoded import Encoded
from som_widget.features.remote import Partitions
from som_widget.features.sampling import sample_of
from som_widget.grid import Grid
from som_widget.som.packing import Packing
from som_widget.som.pruning import PatchSearch, saves_work, worth_pruning
from som_widget.som.rough import Candidates, Components
from som_widget.som.rows import Rows, Tally, add_roughly, add_to_tally, new_totals, rough_totals
from som_widget.som.search import Search

_TRIED_ONE_IN = 64


class _Packed(NamedTuple):
    rows: Singles
    weights: Floats | None


class RemoteRows(Rows):
    """Packed once and kept on the workers, which make a lost partition again from its source."""

    def __init__(self, encoded: Encoded, held: Partitions, packing: Packing, grid: Grid) -> None:
        import dask

        parts = dask.persist(*held.each(encoded.on_part(partial(_packed, packing))))
        lengths, weights = zip(*dask.compute(*map(dask.delayed(_facts), parts)), strict=True)
        self._held, self._grid = Partitions(parts, lengths), grid
        super().__init__(
            encoded, sum(lengths), None if weights[0] is None else np.concatenate(weights)
        )

    def _take(self, rows: Ints) -> Singles:
        return self._held.take(rows, _rows_at)

    def tally(self, units: Floats) -> Tally:
        work = partial(_tally, self._grid, units.astype(np.float32), self.gaps)
        return self._held.fold(work, Tally.plus)

    def rough_tally(
        self, components: Components, candidates: Candidates, units: Floats | None = None
    ) -> Tally:
        whole = None if units is None else units.astype(np.float32)
        return self._held.fold(
            partial(_rough_tally, components, candidates, whole, self.gaps), Tally.plus
        )


def _packed(packing: Packing, part: Encoded) -> _Packed:
    known = slice(None) if part.known_rows is None else part.known_rows
    weights = part.matrix.weights
    return _Packed(packing.rows(part, 1, known), None if weights is None else weights[known])


def _facts(part: _Packed) -> tuple[int, Floats | None]:
    return len(part.rows), part.weights


def _rows_at(part: _Packed, positions: Ints) -> Singles:
    return part.rows[positions]


def _rough_tally(
    components: Components, candidates: Candidates, units: Singles | None, gaps: bool, part: _Packed
) -> Tally:
    totals = rough_totals(candidates, units, gaps)
    own = components.sketch(part.rows, 1)
    whole = None if units is None else units.astype(np.float64)
    return Tally(totals, add_roughly(part.rows, own, part.weights, candidates, whole, totals, 1)[1])


def _tally(grid: Grid, units: Singles, gaps: bool, part: _Packed) -> Tally:
    """On one thread, since Dask runs the threads."""
    rows, totals = part.rows, new_totals(len(units), part.rows.shape[1], gaps)
    found = None
    if len(units) == grid.n_units and worth_pruning(grid, rows.size):
        found = _pruned(grid, units.astype(np.float64), gaps, rows)
    winners, squares = found or Search(units).nearest(rows, gaps, 1)
    return Tally(totals, add_to_tally(rows, part.weights, winners, squares, gaps, totals, 1))


def _pruned(grid: Grid, units: Floats, gaps: bool, rows: Singles) -> tuple[Ints, Singles] | None:
    """A worker remembers no earlier epoch, so a trial on some rows tells whether pruning pays."""
    patches = PatchSearch(grid, rows[sample_of(len(rows), 128)], gaps)
    patches.aim(units, 1)
    sketches = patches.sketch(rows, 1)
    guesses = patches.guess(sketches, units, 1)
    order = patches.order(guesses)
    # Whole runs of four, as the search itself takes them.
    tried = order[: len(order) // 4 * 4].reshape(-1, 4)[::_TRIED_ONE_IN].ravel()
    if not len(tried) or not saves_work(
        patches.nearest(rows[tried], sketches[tried], guesses[tried], 1)[2]
    ):
        return None
    return patches.nearest(rows, sketches, guesses, 1)[:2]
