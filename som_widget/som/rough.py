"""The search of wide rows by their principal components alone.

While sigma is wide, a row that picks its best unit's neighbor changes almost nothing.
"""

import numpy as np

from som_widget.base.arrays import Floats, Ints, Numbers, Singles
from som_widget.base.axes import principal_components
from som_widget.base.blas import serial_blas
from som_widget.base.jit import summing_kernel
from som_widget.base.parallel import for_chunks
from som_widget.som.search import Search

SAMPLE_ROWS = 512
_COMPONENTS = 32
_LEAST_FEATURES = 4 * _COMPONENTS
_LEAST_WORK = 2**30  # differences in one exact search; fewer are not worth finding the axes for
_CHUNK_ROWS = 256


def pays(rows: int, features: int, units: int) -> bool:
    return features >= _LEAST_FEATURES and rows * features * units >= _LEAST_WORK


class RoughSearch:
    def __init__(self, sample: Singles) -> None:
        centered = sample - sample.mean(axis=0, dtype=np.float64)
        self._axes = principal_components(centered, _COMPONENTS, 2)[1].T.astype(np.float32)

    def reduced(self, points: Numbers, n_jobs: int | None) -> Singles:
        scores = np.empty((len(points), _COMPONENTS), np.float32)

        def fill(part: slice) -> None:
            scores[part] = points[part].astype(np.float32, copy=False) @ self._axes

        with serial_blas():
            for_chunks(fill, len(points), _CHUNK_ROWS, n_jobs)
        return scores

    def nearest(
        self, rows: Singles, scores: Singles, units: Floats, n_jobs: int | None
    ) -> tuple[Ints, Singles]:
        """The winners by the rows' `scores`, and the true squared distances to them."""
        winners, squares = Search(self.reduced(units, n_jobs)).nearest(scores, False, n_jobs)

        def measure(part: slice) -> None:
            _squares_to(rows[part], units, winners[part], squares[part])

        for_chunks(measure, len(rows), _CHUNK_ROWS, n_jobs)
        return winners, squares


@summing_kernel
def _squares_to(rows: Singles, units: Floats, winners: Ints, squares: Singles) -> None:
    for index in range(len(rows)):
        row, unit, total = rows[index], units[winners[index]], 0.0
        for f in range(len(row)):
            total += (row[f] - unit[f]) ** 2
        squares[index] = total
