"""Batch training for wide rows, whose early epochs update only the units' sketches.

A unit is a weighted mean of rows, so its principal component scores are the same mean of their
scores. Its full vector is computed lazily, when someone reads `units`, and reading it does not
change the result. The last `EXACT_EPOCHS` are ordinary batch epochs.
"""

from collections.abc import Callable

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.grid import thinned
from som_widget.som.batch import BatchTrainer
from som_widget.som.bmu.sketch import Candidates, Sketcher
from som_widget.som.plan import Plan
from som_widget.som.training_rows import TrainingRows, UnitSums

EXACT_EPOCHS = 3
_WIDE_SIGMA = 4  # from this sigma up, only every other unit along each axis is a candidate


class SketchedTrainer(BatchTrainer):
    _pending: tuple[Candidates, float] | None  # an update, and its sigma, made only in sketches
    _base: Floats  # the units that it starts from, whether or not `units` was read since
    _sketches: Floats | None
    _sketched_sums: UnitSums | None

    def __init__(
        self,
        plan: Plan,
        rows: TrainingRows,
        units: Floats,
        rng: np.random.Generator,
        constrain: Callable[[Floats], Floats] | None,
        sketcher: Sketcher,
    ) -> None:
        self._sketcher, self._done = sketcher, 0
        super().__init__(plan, rows, units, rng, constrain)

    @property
    def units(self) -> Floats:
        if self._pending is not None:
            (candidates, sigma), self._pending = self._pending, None
            totals = self.rows.sketched_sums(self._sketcher, candidates, self._base).totals
            self._units = self._moved(self._base, totals, sigma)[0]
        return self._units

    def advance(self, epoch: int) -> None:
        if not self._is_early:
            super().advance(epoch)
            return
        sigma, before = self._sigma_of(epoch), self._candidates()
        after, all_moved = self._moved(self._sketched(), self._sums_of_sketches().totals, sigma)
        if not all_moved:  # units that stay put need their full vectors
            self._base = self.units
        self.sigma, self._done, self._pending = sigma, epoch + 1, (before, sigma)
        self._sketches, self._unit_sums, self._sketched_sums = _without_residuals(after), None, None
        if self._constrain is not None or not self._is_early:
            self.move_to(self.units)

    def move_to(self, units: Floats) -> None:
        super().move_to(units)
        self._base = self._units
        self._pending = self._sketches = self._sketched_sums = None

    def preview(self) -> tuple[Floats, float]:
        """The units' scores, and the rows' summed distance: in early epochs, between sketches."""
        unit_sums = self._sums_of_sketches() if self._is_early else self.unit_sums()
        return self._sketched()[:, :-1], unit_sums.distance

    @property
    def _is_early(self) -> bool:
        return self._done < self.plan.epochs - EXACT_EPOCHS

    def _sketched(self) -> Floats:
        if self._sketches is None:
            sketches = self._sketcher.sketch(self._units, self.plan.n_jobs)
            self._sketches = _without_residuals(sketches.astype(np.float64))
        return self._sketches

    def _candidates(self) -> Candidates:
        count = self.grid.n_units
        is_wide = self._sigma_of(self._done) >= _WIDE_SIGMA
        units = thinned(self.grid, max(1, count - is_wide))[0]
        return Candidates(units, self._sketched()[units], count)

    def _sums_of_sketches(self) -> UnitSums:
        if self._sketched_sums is None:
            self._sketched_sums = self.rows.sketched_sums(self._sketcher, self._candidates())
        return self._sketched_sums

    def _search(self) -> UnitSums:
        if self._is_early:
            return self.rows.sketched_sums(self._sketcher, self._candidates(), self.units)
        return super()._search()


def _without_residuals(sketches: Floats) -> Floats:
    """Zero the units' residual norms, so that a row's own adds equally to every distance."""
    sketches[:, -1] = 0
    return sketches
