"""What batch and online training share: packed rows, the units so far, and their match."""

from abc import ABC, abstractmethod

import numpy as np

from som_widget.arrays import Floats, Ints, Singles
from som_widget.som.plan import Plan
from som_widget.som.search import Search


class Trainer(ABC):
    def __init__(
        self, plan: Plan, rows: Singles, gaps: bool, units: Floats, rng: np.random.Generator
    ) -> None:
        self.plan, self.grid = plan, plan.grid
        self.rows, self.gaps, self.rng = rows, gaps, rng
        self.sigma = plan.sigma[0]
        self.move_to(units)

    @abstractmethod
    def advance(self, epoch: int) -> None:
        """Train for one epoch, counted from 0, and leave in `sigma` the last width used."""

    def move_to(self, units: Floats) -> None:
        self.units = units
        self._match: tuple[Ints, Singles] | None = None

    def match(self) -> tuple[Ints, Singles]:
        """Winners and squared distances. Kept, so that reporting an epoch costs no search."""
        if self._match is None:
            self._match = Search(self.units).nearest(self.rows, self.gaps, self.plan.n_jobs)
        return self._match
