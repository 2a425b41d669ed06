"""Training on a table that Dask holds."""

from functools import partial
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.features.encoded import Encoded
from som_widget.features.remote import Partitions
from som_widget.som.packing import Packing
from som_widget.som.rows import Rows, Tally, add_to_tally, new_totals
from som_widget.som.search import Search


class _Packed(NamedTuple):
    rows: Singles
    weights: Floats | None


class RemoteRows(Rows):
    """Packed once and kept on the workers, which make a lost partition again from its source."""

    def __init__(self, encoded: Encoded, held: Partitions, packing: Packing) -> None:
        import dask

        parts = dask.persist(*held.each(encoded.on_part(partial(_packed, packing))))
        lengths, weights = zip(*dask.compute(*map(dask.delayed(_facts), parts)), strict=True)
        self._held = Partitions(parts, lengths)
        super().__init__(
            encoded, sum(lengths), None if weights[0] is None else np.concatenate(weights)
        )

    def _take(self, rows: Ints) -> Singles:
        return self._held.take(rows, _rows_at)

    def tally(self, units: Floats) -> Tally:
        return self._held.fold(partial(_tally, units.astype(np.float32), self.gaps), Tally.plus)


def _packed(packing: Packing, part: Encoded) -> _Packed:
    known = slice(None) if part.known_rows is None else part.known_rows
    weights = part.matrix.weights
    return _Packed(packing.rows(part, 1, known), None if weights is None else weights[known])


def _facts(part: _Packed) -> tuple[int, Floats | None]:
    return len(part.rows), part.weights


def _rows_at(part: _Packed, positions: Ints) -> Singles:
    return part.rows[positions]


def _tally(units: Singles, gaps: bool, part: _Packed) -> Tally:
    totals = new_totals(len(units), part.rows.shape[1], gaps)
    winners, squares = Search(units).nearest(part.rows, gaps, 1)  # Dask runs the threads
    return Tally(totals, add_to_tally(part.rows, part.weights, winners, squares, gaps, totals, 1))
