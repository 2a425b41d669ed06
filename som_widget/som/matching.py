"""The user's rows against a finished codebook, a bounded number of rows at a time."""

from collections.abc import Iterator

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.som.matrix import Matrix
from som_widget.som.packing import Packing
from som_widget.som.scaling import Scaling
from som_widget.som.search import Search

_PART_NUMBERS = 2**21


class Matcher:
    """Compares `matrix` with `units`, points in scaled space."""

    def __init__(self, matrix: Matrix, scaling: Scaling, units: Floats, n_jobs: int | None) -> None:
        self.matrix, self.scaling, self.units, self.n_jobs = matrix, scaling, units, n_jobs
        self._packing = Packing.around(units)
        self._search = Search(self._packing.pack(units))

    def nearest(self, barred: Ints | None = None) -> Ints:
        """Each row's nearest unit other than `barred`; -1 for a row with nothing known."""
        found = np.empty(len(self.matrix), np.int64)
        for part, rows in self._parts():
            skip = None if barred is None else barred[part]
            found[part], _ = self._search.nearest(rows, self.matrix.gaps, self.n_jobs, skip)
            if self.matrix.gaps:
                found[part][np.isnan(rows).all(axis=1)] = -1
        return found

    def distances(self, units: Ints) -> Floats:
        """From each row to the given unit, over the features that the row has."""
        distances = np.empty(len(self.matrix))
        for start in range(0, len(self.matrix), self.matrix.block_rows):
            part = slice(start, start + self.matrix.block_rows)
            gaps = self.scaling.apply(self.matrix.take(part)) - self.units[units[part]]
            distances[part] = np.sqrt(np.nansum(gaps**2, axis=1))
        return distances

    def count_within(self, radius: float) -> Ints:
        gaps = self.matrix.gaps or bool(np.isnan(self.units).any())
        counts = np.zeros(len(self.units), np.int64)
        for _, rows in self._parts():
            counts += self._search.count_within(
                rows, radius / self._packing.step, gaps, self.n_jobs
            )
        return counts

    def _parts(self) -> Iterator[tuple[slice, Singles]]:
        step = max(1, _PART_NUMBERS // self.matrix.features)
        for start in range(0, len(self.matrix), step):
            part = slice(start, start + step)
            yield part, self._packing.rows(self.matrix, self.scaling, self.n_jobs, part)


def best_units(scaling: Scaling, units: Floats, n_jobs: int | None, part: Matrix) -> Ints:
    return Matcher(part, scaling, units, n_jobs).nearest()


def hits_of(scaling: Scaling, units: Floats, n_jobs: int | None, part: Matrix) -> Ints:
    best = best_units(scaling, units, n_jobs, part)
    return np.bincount(best[best >= 0], minlength=len(units))


def rows_within(
    scaling: Scaling, centers: Floats, n_jobs: int | None, radius: float, part: Matrix
) -> Ints:
    return Matcher(part, scaling, centers, n_jobs).count_within(radius)
