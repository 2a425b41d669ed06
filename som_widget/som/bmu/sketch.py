"""Approximate BMU search for wide rows, by their sketches: their first principal components.

It serves the early epochs. While sigma is large, it hardly matters if a row picks a neighbor of its
true BMU.
"""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints, Numbers, Singles
from som_widget.base.blas import serial_blas
from som_widget.base.jit import summing_kernel
from som_widget.base.parallel import for_chunks
from som_widget.base.pca import principal_components, sketch_into
from som_widget.features.statistics import known_mean

SAMPLE_ROWS = 512
_COMPONENTS = 32
_LEAST_FEATURES = 4 * _COMPONENTS
_LEAST_WORK = 2**30  # subtractions in one exact search; less work does not repay the PCA
_CHUNK_ROWS = 256
MOST_MISSING = 0.2  # share of the values; with more, a sketch would be mostly a guess


def worth_sketching(rows: int, features: int, units: int) -> bool:
    return features >= _LEAST_FEATURES and rows * features * units >= _LEAST_WORK


class Candidates(NamedTuple):
    """The units that may be chosen as BMUs."""

    units: Ints
    sketches: Floats
    n_units: int  # of the whole map


class Sketcher:
    """Fits the `axes` on a sample. A sketch is a point's scores, then its residual's norm."""

    def __init__(self, sample: Singles) -> None:
        self.center = known_mean(sample.astype(np.float64))
        self.axes = principal_components(np.nan_to_num(sample - self.center), _COMPONENTS, 2)[1].T

    def sketch(self, points: Numbers, n_jobs: int | None) -> Singles:
        """Equal points get equal sketches, so that a tie between them goes the same way.

        BLAS rounds a row differently by its place in a block. In float64, that is lost again in
        the rounding to float32.
        """
        sketches, axes = np.empty((len(points), _COMPONENTS + 1), np.float32), self.axes

        def fill(part: slice) -> None:
            centered = points[part] - self.center
            if len(missing := np.flatnonzero(np.isnan(centered))):
                centered.put(missing, 0)
                centered.put(missing, (centered @ axes @ axes.T).take(missing))  # imputed by PCA
            sketch_into(sketches[part], centered, axes)

        with serial_blas():
            for_chunks(fill, len(points), _CHUNK_ROWS, n_jobs)
        return sketches


def squares_to(rows: Singles, units: Numbers, bmus: Ints, n_jobs: int | None) -> Singles:
    """The squared distance from each row to its BMU, over all features that the row has."""
    squares = np.empty(len(rows), np.float32)

    def measure(part: slice) -> None:
        _squares_to(rows[part], units, bmus[part], squares[part])

    for_chunks(measure, len(rows), _CHUNK_ROWS, n_jobs)
    return squares


@summing_kernel
def _squares_to(rows: Singles, units: Numbers, bmus: Ints, squares: Singles) -> None:
    for index in range(len(rows)):
        row, unit, total = rows[index], units[bmus[index]], 0.0
        for f in range(len(row)):
            total += (row[f] - unit[f]) ** 2 if row[f] == row[f] else 0.0
        squares[index] = total
