"""The U*-matrix: distances, lowered where the data are dense and raised where they are thin."""

from typing import Any

import numpy as np

from som_widget import checks
from som_widget.arrays import Floats, Ints, Numbers
from som_widget.grid import Grid, around
from som_widget.landscape.density import p_matrix, row_densities, settle_radius
from som_widget.landscape.distance import u_matrix
from som_widget.landscape.radius import PARETO_SHARE
from som_widget.som.estimator import SOM, matrix_for

MAX_FACTOR = 3.0


def u_star_matrix(
    som: SOM,
    X: Any,
    radius: float | None = None,
    robust: bool = True,
    *,
    max_factor: float = MAX_FACTOR,
) -> Floats:
    """(rows, cols): U times a factor that is 1 at average density and 0 at the highest.

    `robust=False` is section 6 of Ultsch (2003). `robust=True` is its appendix: P is
    median-filtered, the average and the highest density are robust statistics taken at the rows,
    and the factor is at most `max_factor`. `radius` is as for `p_matrix`.
    """
    matrix = matrix_for(som, X)
    robust = checks.flag("robust", robust)
    max_factor = checks.number("max_factor", max_factor, 1)
    radius = settle_radius(som, matrix, radius)
    p = p_matrix(som, matrix, radius)
    if not robust:
        return u_matrix(som) * _factor(p, float(p.mean()), float(p.max()))
    at_rows = row_densities(som, matrix, radius)
    return u_matrix(som) * robust_factor(som.grid_, p, at_rows, max_factor)


def robust_factor(grid: Grid, p: Ints, at_rows: Ints, max_factor: float = MAX_FACTOR) -> Floats:
    average = max(float(at_rows.mean()), float(np.median(at_rows)))
    highest = float(np.percentile(at_rows, 100 * (1 - PARETO_SHARE)))
    return np.clip(_factor(median_filtered(grid, p), average, highest), 0, max_factor)


def median_filtered(grid: Grid, values: Numbers) -> Floats:
    window = np.column_stack([values.ravel(), around(grid, values)])
    return np.reshape(np.nanmedian(window, axis=1), grid.shape)


def _factor(p: Numbers, average: float, highest: float) -> Floats:
    if highest <= average:
        return np.ones(p.shape)
    return np.asarray((highest - p) / (highest - average), dtype=np.float64)
