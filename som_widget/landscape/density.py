"""The P-matrix."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints
from som_widget.features.encoded import Encoded
from som_widget.landscape.radius import default_radius
from som_widget.som.bmu.matcher import rows_within
from som_widget.som.estimator import SOM, rows_for, units_of

_MOST_CENTERS = (512, 2048)  # of wide rows, and of narrow ones
_MOST_NUMBERS = 2**18


def p_matrix(som: SOM, X: Any, radius: float | None = None) -> Ints:
    """(rows, cols): how many rows of `X` lie within `radius` of each unit.

    `radius` is in scaled space. By default, spheres around rows hold a median of 3.4% of the
    rows: the Pareto share of one cluster in six.
    """
    rows = rows_for(som, X)
    counts = _count(som, rows, units_of(som), settle_radius(rows, radius))
    return counts.reshape(som.grid_.shape)


def settle_radius(rows: Encoded, radius: float | None) -> float:
    if radius is None:
        return default_radius(rows)
    return checks.number("radius", radius, 0)


class Counts(NamedTuple):
    at_units: Ints  # (rows, cols): the P-matrix
    at_rows: Ints  # around the rows themselves; around a sample of them in a large table


def counts_within(som: SOM, rows: Encoded, radius: float) -> Counts:
    return Counts(p_matrix(som, rows, radius), counts_at_rows(som, rows, radius))


def counts_at_rows(som: SOM, rows: Encoded, radius: float) -> Ints:
    most = int(np.clip(_MOST_NUMBERS // rows.features, *_MOST_CENTERS))
    return _count(som, rows, rows.sample(most), radius)


def _count(som: SOM, rows: Encoded, centers: Floats, radius: float) -> Ints:
    return rows.fold(partial(rows_within, centers, som.n_jobs, radius), np.add)
