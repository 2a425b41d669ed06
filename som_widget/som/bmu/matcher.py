"""The user's rows against a finished codebook, a bounded number of rows at a time."""

from collections.abc import Iterator

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.features.encoded import Encoded
from som_widget.som.bmu.dense import Counted, DenseSearch
from som_widget.som.bmu.packing import Packing

_PART_NUMBERS = 2**21


class Matcher:
    """Compares `rows` with `units`, points in scaled space."""

    def __init__(self, rows: Encoded, units: Floats, n_jobs: int | None) -> None:
        self.rows, self.units, self.n_jobs = rows, units, n_jobs
        self._packing = Packing.around(units)
        self._search = DenseSearch(self._packing.singles(units))

    def nearest(self, barred: Ints | None = None) -> Ints:
        """Each row's nearest unit other than `barred`; -1 for a row with nothing known."""
        found = np.empty(len(self.rows), np.int64)
        for part, rows in self._parts():
            skip = None if barred is None else barred[part]
            found[part], _ = self._search.nearest(rows, self.rows.has_missing, self.n_jobs, skip)
            if self.rows.has_missing:
                found[part][np.isnan(rows).all(axis=1)] = -1
        return found

    def nearest_and_counts(self, radius: float) -> tuple[Ints, Ints]:
        """`nearest` and `count_within`, in one pass where there are no gaps."""
        if self.rows.has_missing:
            return self.nearest(), self.count_within(radius)
        found = np.empty(len(self.rows), np.int64)
        counted = Counted(radius / self._packing.step, np.zeros(len(self.units), np.int64))
        for part, rows in self._parts():
            found[part], _ = self._search.nearest(rows, False, self.n_jobs, counted=counted)
        return found, counted.counts

    def distances(self, units: Ints) -> Floats:
        """From each row to the given unit, over the features that the row has."""
        distances = np.empty(len(self.rows))
        for part in self.rows.matrix.parts():
            gaps = self.rows.take(part)
            gaps -= self.units[units[part]]
            gaps[np.isnan(gaps)] = 0
            distances[part] = np.sqrt(np.einsum("rf,rf->r", gaps, gaps))
        return distances

    def count_within(self, radius: float) -> Ints:
        gaps = self.rows.has_missing or bool(np.isnan(self.units).any())
        counts = np.zeros(len(self.units), np.int64)
        for _, rows in self._parts():
            counts += self._search.count_within(
                rows, radius / self._packing.step, gaps, self.n_jobs
            )
        return counts

    def _parts(self) -> Iterator[tuple[slice, Singles]]:
        step = max(1, _PART_NUMBERS // self.rows.features)
        for start in range(0, len(self.rows), step):
            part = slice(start, start + step)
            yield part, self._packing.rows(self.rows, self.n_jobs, part)


def find_bmus(units: Floats, n_jobs: int | None, part: Encoded) -> Ints:
    return Matcher(part, units, n_jobs).nearest()


def hits_of(units: Floats, n_jobs: int | None, part: Encoded) -> Ints:
    bmus = find_bmus(units, n_jobs, part)
    return np.bincount(bmus[bmus >= 0], minlength=len(units))


def scores_of(units: Floats, n_jobs: int | None, part: Encoded) -> Floats:
    matcher = Matcher(part, units, n_jobs)
    bmus = matcher.nearest()
    return np.where(bmus >= 0, -matcher.distances(bmus), np.nan)


def rows_within(centers: Floats, n_jobs: int | None, radius: float, part: Encoded) -> Ints:
    return Matcher(part, centers, n_jobs).count_within(radius)


def filled_from(units: Floats, bmus: Ints, rows: Floats) -> Floats:
    """Where a method needs whole rows, a gap takes the value of the row's own unit."""
    return np.where(np.isnan(rows), units[bmus], rows)
