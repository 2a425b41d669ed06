"""One fit: prepare the rows, run each plan epoch by epoch, and report along the way."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.progress import ProgressBar
from som_widget.features.dask_matrix import DaskMatrix
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid
from som_widget.som import quality
from som_widget.som.batch import BatchTrainer
from som_widget.som.bmu.packing import Packing
from som_widget.som.dask_rows import DaskRows
from som_widget.som.initialization import pca_start, sampled_start
from som_widget.som.online import OnlineTrainer
from som_widget.som.plan import Plan
from som_widget.som.sketched_batch import EXACT_EPOCHS, SketchedTrainer
from som_widget.som.trainer import Trainer
from som_widget.som.training_rows import LocalRows, TrainingRows


@dataclass(frozen=True, eq=False)
class Epoch:
    """The state of training that `SOM.fit` passes to its callback after each epoch.

    Attributes
    ----------
    number : int
        The epochs run so far, so 1 in the first call.
    total : int
        The epochs planned. With ``sigma="goodness"``, both count through all the trial maps.
    sigma : float
        The neighborhood width that this epoch ended with, in grid units.
    quantization_error : float
        The mean distance from a row to its best-matching unit, in scaled space. In the early
        epochs on a large, wide table, those units are found approximately.
    codebook : ndarray of shape (rows, cols, features)
        The units in scaled space. It is a copy, which the callback may keep.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").drop(columns="species")
    >>> epochs = []
    >>> som = sw.SOM((6, 8), epochs=3, sigma=(4, 1)).fit(X, callback=epochs.append)
    >>> [(epoch.number, round(epoch.sigma, 1)) for epoch in epochs]
    [(1, 4.0), (2, 2.0), (3, 1.0)]
    """

    number: int
    total: int
    sigma: float
    quantization_error: float
    codebook: Floats


Callback = Callable[[Epoch], object]
# The widget's hook. It is called once with the rows, the grid and any sketch axes (features,
# fewer), and returns a function that is then shown the initial map and each epoch. If there are
# axes, those codebooks are scores on them, which for wide rows is far cheaper than a callback.
Watch = Callable[[Encoded, Grid, Floats | None], Callable[[Epoch], None]]


@dataclass(frozen=True, eq=False)
class TrainingResult:
    plan: Plan
    units: Floats
    epochs: int


class Training:
    """Trains one map for each plan, all from the same initial codebook."""

    def __init__(self, encoded: Encoded, plans: list[Plan]) -> None:
        self._encoded, self._plans = encoded, plans
        self._packing = Packing.around(encoded.sample(256))
        self._rows: TrainingRows
        if not isinstance(encoded.matrix, DaskMatrix):
            self._rows = LocalRows(encoded, self._packing, plans[0].grid, plans[0].n_jobs)
        elif plans[0].algorithm == "batch":
            self._rows = DaskRows(encoded, encoded.matrix.held, self._packing, plans[0].grid)
        else:
            raise ValueError(
                'Online training takes one row at a time. For a Dask table use "batch".'
            )
        may_sketch = plans[0].algorithm == "batch" and plans[0].epochs > EXACT_EPOCHS
        self._sketcher = self._rows.sketcher(plans[0].grid.n_units) if may_sketch else None

    def run(
        self,
        rng: np.random.Generator,
        callback: Callback | None,
        progress: bool,
        watch: Watch | None = None,
    ) -> TrainingResult:
        """The result of the only plan, or of the one with the best goodness."""
        start = self._start(self._plans[0], rng)
        seed = rng.integers(2**63)  # every plan meets the rows in the same order
        total = sum(plan.epochs for plan in self._plans)
        results, done, stopped = list[TrainingResult](), 0, False
        axes = self._sketcher.axes if self._sketcher else None
        show = watch(self._encoded, self._plans[0].grid, axes) if watch else None
        with closing(ProgressBar("Training", "epoch", total, progress)) as bar:
            for plan in self._plans:
                trainer = self._trainer(plan, start, np.random.default_rng(seed))
                if show is not None and not results:
                    show(self._preview(trainer, 0, total))
                epoch = 0
                while epoch < plan.epochs and not stopped:
                    trainer.advance(epoch)
                    done += 1
                    bar.show(done)
                    if show is not None:
                        show(self._preview(trainer, done, total))
                    if callback is not None:
                        answer = callback(self._report(trainer, done, total))
                        stopped = answer is True or answer is np.True_  # not just anything truthy
                    epoch += 1
                results.append(TrainingResult(plan, self._packing.unpack(trainer.units), epoch))
                if stopped:
                    break
        return results[0] if len(results) == 1 else min(results, key=self._goodness)

    def _start(self, plan: Plan, rng: np.random.Generator) -> Floats:
        if not isinstance(plan.init, str):
            return self._packing.pack(plan.init.reshape(plan.grid.n_units, -1))
        start = pca_start if plan.init == "pca" else sampled_start
        return start(plan.grid, self._rows, rng)

    def _trainer(self, plan: Plan, start: Floats, rng: np.random.Generator) -> Trainer:
        constrain = self._normalized if self._encoded.on_sphere else None
        if self._sketcher is not None:
            return SketchedTrainer(plan, self._rows, start, rng, constrain, self._sketcher)
        kind = BatchTrainer if plan.algorithm == "batch" else OnlineTrainer
        return kind(plan, self._rows, start, rng, constrain)

    def _normalized(self, units: Floats) -> Floats:
        """Units of length 1, among which the nearest is the one at the smallest angle."""
        scaled = self._packing.unpack(units)
        lengths = np.linalg.norm(scaled, axis=1, keepdims=True)
        return self._packing.pack(scaled / np.where(lengths > 0, lengths, 1))

    def _report(self, trainer: Trainer, done: int, total: int) -> Epoch:
        units, distance = self._packing.unpack(trainer.units), trainer.unit_sums().distance
        return self._epoch(trainer, done, total, units, distance)

    def _preview(self, trainer: Trainer, done: int, total: int) -> Epoch:
        """`_report` for a `Watch`: with the codebook as scores, if training uses sketches."""
        if not (self._sketcher and isinstance(trainer, SketchedTrainer)):
            return self._report(trainer, done, total)
        scores, distance = trainer.preview()
        center = self._packing.unpack(self._sketcher.center)
        scores = scores * self._packing.step + np.einsum("f,fa->a", center, self._sketcher.axes)
        return self._epoch(trainer, done, total, scores, distance)

    def _epoch(
        self, trainer: Trainer, done: int, total: int, units: Floats, distance: float
    ) -> Epoch:
        error = float(distance / self._rows.total_weight * self._packing.step)
        return Epoch(done, total, trainer.sigma, error, units.reshape(*trainer.grid.shape, -1))

    def _goodness(self, result: TrainingResult) -> float:
        plan, units = result.plan, result.units
        return quality.mean_of(quality.goodness, self._encoded, plan.grid, units, plan.n_jobs)
