"""Batch training of wide rows, whose early epochs move only the units' sketches.

A unit is a weighted mean of rows, so its scores are that mean of their scores. Its features are
worked out only when someone asks, and asking changes nothing.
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
_WIDE_SIGMA = 4  # from which the next unit is as good as the best, so that every other will do


class SketchedTrainer(BatchTrainer):
    _owed: tuple[Candidates, float] | None  # with its sigma: a move not yet made in full
    _base: Floats  # what that move starts from, whether or not the units were asked for since
    _sketches: Floats | None
    _sketched_sums: UnitSums | None

    def __init__(
        self,
        plan: Plan,
        rows: TrainingRows,
        units: Floats,
        rng: np.random.Generator,
        confine: Callable[[Floats], Floats] | None,
        components: Sketcher,
    ) -> None:
        self._components, self._done = components, 0
        super().__init__(plan, rows, units, rng, confine)

    @property
    def units(self) -> Floats:
        if self._owed is not None:
            (candidates, sigma), self._owed = self._owed, None
            totals = self.rows.sketched_sums(self._components, candidates, self._base).totals
            self._units = self._moved(self._base, totals, sigma)[0]
        return self._units

    def advance(self, epoch: int) -> None:
        if not self._is_early:
            super().advance(epoch)
            return
        sigma, before = self._sigma_of(epoch), self._candidates()
        after, all_moved = self._moved(self._sketched(), self._sums_of_sketches().totals, sigma)
        if not all_moved:  # those that stay need their last places
            self._base = self.units
        self.sigma, self._done, self._owed = sigma, epoch + 1, (before, sigma)
        self._sketches, self._unit_sums, self._sketched_sums = _flat(after), None, None
        if self._confine is not None or not self._is_early:
            self.move_to(self.units)

    def move_to(self, units: Floats) -> None:
        super().move_to(units)
        self._base = self._units
        self._owed = self._sketches = self._sketched_sums = None

    def glimpse(self) -> tuple[Floats, float]:
        """The units' scores, and the rows' summed distance. Early on that is to the sketches."""
        unit_sums = self._sums_of_sketches() if self._is_early else self.unit_sums()
        return self._sketched()[:, :-1], unit_sums.distance

    @property
    def _is_early(self) -> bool:
        return self._done < self.plan.epochs - EXACT_EPOCHS

    def _sketched(self) -> Floats:
        if self._sketches is None:
            sketches = self._components.sketch(self._units, self.plan.n_jobs)
            self._sketches = _flat(sketches.astype(np.float64))
        return self._sketches

    def _candidates(self) -> Candidates:
        count = self.grid.n_units
        is_wide = self._sigma_of(self._done) >= _WIDE_SIGMA
        units = thinned(self.grid, max(1, count - is_wide))[0]
        return Candidates(units, self._sketched()[units], count)

    def _sums_of_sketches(self) -> UnitSums:
        if self._sketched_sums is None:
            self._sketched_sums = self.rows.sketched_sums(self._components, self._candidates())
        return self._sketched_sums

    def _search(self) -> UnitSums:
        if self._is_early:
            return self.rows.sketched_sums(self._components, self._candidates(), self.units)
        return super()._search()


def _flat(sketches: Floats) -> Floats:
    """What the scores leave out of a row adds alike to its distance from every unit."""
    sketches[:, -1] = 0
    return sketches
