"""Each row's own place on the map, within the cell of its best unit."""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import summing_kernel
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid, axis_neighbors
from som_widget.som.bmu.matcher import find_bmus

_REACH = 0.499  # of a cell; short of half, so that rounding gives the unit


def places_of(grid: Grid, units: Floats, n_jobs: int | None, part: Encoded) -> Floats:
    return places_within(grid, units, find_bmus(units, n_jobs, part), part)


def places_within(grid: Grid, units: Floats, bmus: Ints, part: Encoded) -> Floats:
    """(rows, 2). Along each axis a row moves by its residual's share of the codebook's slope."""
    places = np.column_stack(np.divmod(bmus, grid.shape[1])).astype(np.float64)
    axes, units = axis_neighbors(grid), np.require(units, np.float64, ["C", "W"])
    for block in part.matrix.parts():
        own, rows = bmus[block], part.take(block)
        for axis, (before, after, steps) in enumerate(axes):
            along = _shares_of_slopes(rows, units, own, before, after) * steps[own]
            places[block, axis] += _REACH * np.tanh(2 * along)
    places[bmus < 0] = np.nan
    return places


@summing_kernel
def _shares_of_slopes(rows: Floats, units: Floats, bmus: Ints, before: Ints, after: Ints) -> Floats:
    shares = np.empty(len(rows))
    for at, own in enumerate(bmus):
        row, unit, low, high = rows[at], units[own], units[before[own]], units[after[own]]
        along = square = 0.0
        for f in range(len(row)):
            known = row[f] == row[f]
            slope, residual = high[f] - low[f] if known else 0.0, row[f] - unit[f] if known else 0.0
            along, square = along + residual * slope, square + slope * slope
        shares[at] = along / square if square > 1e-200 else 0.0
    return shares
