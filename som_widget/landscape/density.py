"""The P-matrix."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints
from som_widget.landscape.radius import default_radius
from som_widget.som.estimator import SOM, matrix_for, units_of
from som_widget.som.matching import rows_within
from som_widget.som.matrix import Matrix

_MOST_CENTERS = 2048


def p_matrix(som: SOM, X: Any, radius: float | None = None) -> Ints:
    """(rows, cols): how many rows of `X` lie within `radius` of each unit.

    `radius` is in scaled space. By default, spheres around rows hold a median of 3.4% of the
    rows: the Pareto share of one cluster in six.
    """
    matrix = matrix_for(som, X)
    counts = _count(som, matrix, units_of(som), settle_radius(som, matrix, radius))
    return counts.reshape(som.grid_.shape)


def settle_radius(som: SOM, matrix: Matrix, radius: float | None) -> float:
    if radius is None:
        return default_radius(matrix, som.scaling_)
    return checks.number("radius", radius, 0)


class Counts(NamedTuple):
    at_units: Ints  # (rows, cols): the P-matrix
    at_rows: Ints  # around the rows themselves; around a sample of them in a large table


def counts_within(som: SOM, matrix: Matrix, radius: float) -> Counts:
    rows = som.scaling_.apply(matrix.sample(_MOST_CENTERS))
    at_rows = _count(som, matrix, rows, radius)
    return Counts(p_matrix(som, matrix, radius), at_rows)


def _count(som: SOM, matrix: Matrix, centers: Floats, radius: float) -> Ints:
    return matrix.fold(partial(rows_within, som.scaling_, centers, som.n_jobs, radius), np.add)
