"""The U*-matrix: distances, lowered where the data are dense and raised where they are sparse.

A. Ultsch (2003). U*-Matrix: a tool to visualize clusters in high dimensional data.
Technical Report 36, University of Marburg.
"""

from typing import Any

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Floats, Numbers
from som_widget.grid import Grid, neighbor_values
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
    """The U*-matrix: the U-matrix, lowered where the data are dense and raised where sparse.

    This flattens the ridges inside clusters and keeps those between them.

    Parameters
    ----------
    som : SOM
        A fitted map.
    X : array-like or table of shape (n_rows, n_columns)
        The rows, as for `SOM.predict`.
    radius : float, default=None
        The radius in which rows are counted, in the map's scaled space. By default, spheres around
        the rows hold a median of 3.4% of them: a sixth of the Pareto share, as for six clusters.
    robust : bool, default=True
        Whether to use the robust form in the appendix of [1]_, or the plain one in its section 6.
    max_factor : float, default=3.0
        The most that U is multiplied by, if `robust`. At least 1.

    Returns
    -------
    ndarray of shape (rows, cols)
        The heights, in the map's scaled space.

    Notes
    -----
    With P the P-matrix, it is `U * (highest - P) / (highest - average)`. In the plain form, these
    are P's maximum and mean. In the robust form, P is median-filtered, and both come from the
    densities at the rows: `highest` is their 79.87th percentile, and `average` the larger of their
    mean and median. The factor is then clipped to lie from 0 to `max_factor`. If `highest` does not
    exceed `average`, the result is U.

    References
    ----------
    .. [1] A. Ultsch (2003). U*-Matrix: a tool to visualize clusters in high dimensional data.
       Technical Report 36, University of Marburg.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> sw.u_star_matrix(som, X).shape
    (6, 8)
    """
    rows = rows_for(som, X)
    robust = checks.flag("robust", robust)
    max_factor = checks.number("max_factor", max_factor, 1)
    counts = counts_within(som, rows, settle_radius(rows, radius))
    return u_matrix(som) * scale_factors(som.grid_, counts, robust, max_factor)


def ridge_heights(som: SOM, X: Any) -> Floats:
    """U* plus a share of U, which breaks the ties between paths across U*'s plateaus of 0."""
    return u_star_matrix(som, X) + 0.3 * u_matrix(som)


def scale_factors(grid: Grid, counts: Counts, robust: bool, max_factor: float) -> Floats:
    """(rows, cols): what U is multiplied by to give U*."""
    p, at_rows = counts
    if not robust:
        return _factor(p, float(p.mean()), float(p.max()))
    average = max(float(at_rows.mean()), float(np.median(at_rows)))
    highest = float(np.percentile(at_rows, 100 * (1 - PARETO_SHARE)))
    return np.clip(_factor(median_filtered(grid, p), average, highest), 0, max_factor)


def median_filtered(grid: Grid, values: Numbers) -> Floats:
    window = np.column_stack([values.ravel(), neighbor_values(grid, values)])
    return np.reshape(np.nanmedian(window, axis=1), grid.shape)


def _factor(p: Numbers, average: float, highest: float) -> Floats:
    if highest <= average:
        return np.ones(p.shape)
    return np.asarray((highest - p) / (highest - average), dtype=np.float64)
