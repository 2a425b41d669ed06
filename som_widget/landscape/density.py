"""The P-matrix: Pareto density estimation, which counts the rows within a radius of each unit.

A. Ultsch (2003). U*-Matrix: a tool to visualize clusters in high dimensional data.
Technical Report 36, University of Marburg.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints
from som_widget.features.encoded import Encoded
from som_widget.landscape.radius import default_radius
from som_widget.som.bmu.matcher import rows_within
from som_widget.som.estimator import SOM, rows_for, units_of

_MOST_CENTERS = (512, 2048)  # the sample's size for many features, and for few
_MOST_NUMBERS = 2**18  # in between, its rows times its features


def p_matrix(som: SOM, X: Any, radius: float | None = None) -> Ints:
    """The P-matrix: the number of rows within a radius of each unit.

    Parameters
    ----------
    som : SOM
        A fitted map.
    X : array-like or table of shape (n_rows, n_columns)
        The rows, as for `SOM.predict`.
    radius : float, default=None
        The radius in which rows are counted, in the map's scaled space. By default, spheres around
        the rows hold a median of 3.4% of them: a sixth of the Pareto share, as for six clusters.

    Returns
    -------
    ndarray of int, of shape (rows, cols)
        The counts. A row at exactly `radius` is counted.

    Notes
    -----
    For a row with missing values, the distance is taken over its known features and scaled up to
    all of them.

    References
    ----------
    .. [1] A. Ultsch (2003). U*-Matrix: a tool to visualize clusters in high dimensional data.
       Technical Report 36, University of Marburg.

    Examples
    --------
    >>> import som_widget as sw
    >>> som = sw.SOM.from_codebook([[[0.0], [1.0], [5.0]]])
    >>> sw.p_matrix(som, [[0.1], [0.4], [0.9], [5.2]], radius=0.5).tolist()
    [[2, 1, 1]]
    """
    rows = rows_for(som, X)
    counts = _count(som, rows, units_of(som), settle_radius(rows, radius))
    return counts.reshape(som.grid_.shape)


def settle_radius(rows: Encoded, radius: float | None) -> float:
    """The user's radius, validated, or else the default."""
    if radius is None:
        return default_radius(rows)
    return checks.number("radius", radius, 0)


class Counts(NamedTuple):
    at_units: Ints  # (rows, cols): the P-matrix
    at_rows: Ints  # around the rows themselves; around a sample of them in a large table


def counts_within(som: SOM, rows: Encoded, radius: float) -> Counts:
    return Counts(p_matrix(som, rows, radius), counts_at_rows(som, rows, radius))


def counts_at_rows(som: SOM, rows: Encoded, radius: float) -> Ints:
    """The number of rows within `radius` of each of a sample of rows."""
    most = int(np.clip(_MOST_NUMBERS // rows.features, *_MOST_CENTERS))
    return _count(som, rows, rows.sample(most), radius)


def _count(som: SOM, rows: Encoded, centers: Floats, radius: float) -> Ints:
    return rows.fold(partial(rows_within, centers, som.n_jobs, radius), np.add)
