"""Each row's own place on the map, within the cell of its best unit."""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid, axis_neighbors
from som_widget.som.matching import best_units

_REACH = 0.499  # of a cell; short of half, so that rounding gives the unit


def places_of(grid: Grid, units: Floats, n_jobs: int | None, part: Encoded) -> Floats:
    return places_within(grid, units, best_units(units, n_jobs, part), part)


def places_within(grid: Grid, units: Floats, best: Ints, part: Encoded) -> Floats:
    """(rows, 2). Along each axis a row moves by its residual's share of the codebook's slope."""
    places = np.column_stack(np.divmod(best, grid.shape[1])).astype(np.float64)
    axes = axis_neighbors(grid)
    for block in part.matrix.parts():
        own = best[block]
        residuals = part.take(block) - units[own]
        known, residuals = ~np.isnan(residuals), np.nan_to_num(residuals)
        for axis, (before, after, steps) in enumerate(axes):
            slopes = (units[after[own]] - units[before[own]]) * known
            squares = np.einsum("rf,rf->r", slopes, slopes)
            along = np.einsum("rf,rf->r", residuals, slopes) * steps[own]
            places[block, axis] += _REACH * np.tanh(
                2 * along / np.where(squares > 1e-200, squares, np.inf)
            )
    places[best < 0] = np.nan
    return places
