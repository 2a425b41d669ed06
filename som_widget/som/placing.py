"""A continuous position on the map for each row, within the cell of its BMU."""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import summing_kernel
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid, axis_neighbors
from som_widget.som.bmu.matcher import find_bmus

_MOST_OFFSET = 0.499  # in cells; under a half, so that a position rounds to its BMU


def places_of(grid: Grid, units: Floats, n_jobs: int | None, part: Encoded) -> Floats:
    return places_within(grid, units, find_bmus(units, n_jobs, part), part)


def places_within(grid: Grid, units: Floats, bmus: Ints, part: Encoded) -> Floats:
    """(rows, 2): each row's position as (row, col), given its BMU.

    Along each grid axis, the row's residual from its BMU is projected on the codebook's finite
    difference there. A tanh keeps that offset within the cell.
    """
    places = np.column_stack(np.divmod(bmus, grid.shape[1])).astype(np.float64)
    axes, units = axis_neighbors(grid), np.require(units, np.float64, ["C", "W"])
    for block in part.matrix.parts():
        own, rows = bmus[block], part.take(block)
        for axis, (before, after, steps) in enumerate(axes):
            along = _projected_residuals(rows, units, own, before, after) * steps[own]
            places[block, axis] += _MOST_OFFSET * np.tanh(2 * along)
    places[bmus < 0] = np.nan
    return places


@summing_kernel
def _projected_residuals(
    rows: Floats, units: Floats, bmus: Ints, before: Ints, after: Ints
) -> Floats:
    """The least-squares coefficient of each residual on `units[after] - units[before]`."""
    coefficients = np.empty(len(rows))
    for at, own in enumerate(bmus):
        row, unit, low, high = rows[at], units[own], units[before[own]], units[after[own]]
        along = square = 0.0
        for f in range(len(row)):
            known = row[f] == row[f]
            slope, residual = high[f] - low[f] if known else 0.0, row[f] - unit[f] if known else 0.0
            along, square = along + residual * slope, square + slope * slope
        coefficients[at] = along / square if square > 1e-200 else 0.0
    return coefficients
