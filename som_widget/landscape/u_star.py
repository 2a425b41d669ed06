"""The U*-matrix: distances, lowered where the data are dense and raised where they are thin."""

from typing import Any

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Floats, Numbers
from som_widget.grid import Grid, around
from som_widget.landscape.density import Counts, counts_within, settle_radius
from som_widget.landscape.distance import u_matrix
from som_widget.landscape.radius import PARETO_SHARE
from som_widget.som.estimator import SOM, rows_for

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
    rows = rows_for(som, X)
    robust = checks.flag("robust", robust)
    max_factor = checks.number("max_factor", max_factor, 1)
    counts = counts_within(som, rows, settle_radius(rows, radius))
    return u_matrix(som) * scale_factors(som.grid_, counts, robust, max_factor)


def ridge_heights(som: SOM, X: Any) -> Floats:
    """U* with a share of U added: on U*'s plateaus of 0, paths would have no way to choose."""
    return u_star_matrix(som, X) + 0.3 * u_matrix(som)


def scale_factors(grid: Grid, counts: Counts, robust: bool, max_factor: float) -> Floats:
    p, at_rows = counts
    if not robust:
        return _factor(p, float(p.mean()), float(p.max()))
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
