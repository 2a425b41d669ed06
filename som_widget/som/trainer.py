"""What batch and online training share: the rows, the current units, and the per-unit sums."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.som.plan import Plan
from som_widget.som.training_rows import TrainingRows, UnitSums


class Trainer(ABC):
    def __init__(
        self,
        plan: Plan,
        rows: TrainingRows,
        units: Floats,
        rng: np.random.Generator,
        constrain: Callable[[Floats], Floats] | None,
    ) -> None:
        """`constrain` is applied after every update; for the cosine metric it normalizes units."""
        self._constrain = constrain
        self.plan, self.grid, self.rows, self.rng = plan, plan.grid, rows, rng
        self.sigma = plan.sigma[0]
        self.move_to(units)

    @property
    def units(self) -> Floats:
        return self._units

    @abstractmethod
    def advance(self, epoch: int) -> None:
        """Train for one epoch, counted from 0, and leave in `sigma` the last width used."""

    def move_to(self, units: Floats) -> None:
        self._units = units if self._constrain is None else self._constrain(units)
        self._unit_sums: UnitSums | None = None

    def unit_sums(self) -> UnitSums:
        """The sums for the current units. An epoch's error and the next update share them."""
        if self._unit_sums is None:
            self._unit_sums = self._search()
        return self._unit_sums

    def _search(self) -> UnitSums:
        return self.rows.unit_sums(self.units)
