"""Matching rows against a trained codebook, a block at a time so that memory stays bounded."""

from collections.abc import Iterator

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.features.encoded import Encoded
from som_widget.som.bmu.dense import DenseSearch, RadiusCounts
from som_widget.som.bmu.packing import Packing

_PART_NUMBERS = 2**21


class Matcher:
    """Compares `rows` with `units`, points in scaled space."""

    def __init__(self, rows: Encoded, units: Floats, n_jobs: int | None) -> None:
        self.rows, self.units, self.n_jobs = rows, units, n_jobs
        self._packing = Packing.around(units)
        self._search = DenseSearch(self._packing.singles(units))

    def nearest(self, excluded: Ints | None = None) -> Ints:
        """Each row's BMU, other than its `excluded` unit; -1 if all its values are missing."""
        found = np.empty(len(self.rows), np.int64)
        for part, rows in self._parts():
            skip = None if excluded is None else excluded[part]
            found[part], _ = self._search.nearest(rows, self.rows.has_missing, self.n_jobs, skip)
            if self.rows.has_missing:
                found[part][np.isnan(rows).all(axis=1)] = -1
        return found

    def nearest_and_counts(self, radius: float) -> tuple[Ints, Ints]:
        """`nearest` and `count_within`, in one pass if no value is missing."""
        if self.rows.has_missing:
            return self.nearest(), self.count_within(radius)
        found = np.empty(len(self.rows), np.int64)
        counted = RadiusCounts(radius / self._packing.step, np.zeros(len(self.units), np.int64))
        for part, rows in self._parts():
            found[part], _ = self._search.nearest(rows, False, self.n_jobs, counted=counted)
        return found, counted.counts

    def distances(self, units: Ints) -> Floats:
        """From each row to the given unit, over the features that the row has."""
        distances = np.empty(len(self.rows))
        for part in self.rows.matrix.parts():
            residuals = self.rows.take(part)
            residuals -= self.units[units[part]]
            residuals[np.isnan(residuals)] = 0
            distances[part] = np.sqrt(np.einsum("rf,rf->r", residuals, residuals))
        return distances

    def count_within(self, radius: float) -> Ints:
        """For each unit, the number of rows within `radius`."""
        has_missing = self.rows.has_missing or bool(np.isnan(self.units).any())
        counts = np.zeros(len(self.units), np.int64)
        for _, rows in self._parts():
            counts += self._search.count_within(
                rows, radius / self._packing.step, has_missing, self.n_jobs
            )
        return counts

    def _parts(self) -> Iterator[tuple[slice, Singles]]:
        step = max(1, _PART_NUMBERS // self.rows.features)
        for start in range(0, len(self.rows), step):
            part = slice(start, start + step)
            yield part, self._packing.rows(self.rows, self.n_jobs, part)


# These take the rows last, so that `partial` makes them work for each part of a Dask table.
def find_bmus(units: Floats, n_jobs: int | None, part: Encoded) -> Ints:
    return Matcher(part, units, n_jobs).nearest()


def hits_of(units: Floats, n_jobs: int | None, part: Encoded) -> Ints:
    bmus = find_bmus(units, n_jobs, part)
    return np.bincount(bmus[bmus >= 0], minlength=len(units))


def scores_of(units: Floats, n_jobs: int | None, part: Encoded) -> Floats:
    """Minus each row's distance to its BMU; NaN for a row that has none."""
    matcher = Matcher(part, units, n_jobs)
    bmus = matcher.nearest()
    return np.where(bmus >= 0, -matcher.distances(bmus), np.nan)


def rows_within(centers: Floats, n_jobs: int | None, radius: float, part: Encoded) -> Ints:
    return Matcher(part, centers, n_jobs).count_within(radius)


def filled_from(units: Floats, bmus: Ints, rows: Floats) -> Floats:
    """The rows, with each missing value replaced by that of the row's BMU."""
    return np.where(np.isnan(rows), units[bmus], rows)
