"""The state of one exploration, and what must be redone when a part of it changes.

A table gives a map and its survey. From that come the density and the grouping, and from the
grouping the coloring. Each step has a worker of its own, and tells the listeners when it has
something to show.
"""

import threading
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from sklearn.base import clone

from som_widget.analysis.grouping import Grouping, group
from som_widget.analysis.history import Frame, Recorder
from som_widget.analysis.options import check_training
from som_widget.analysis.settings import STEP_OF, Settings
from som_widget.analysis.survey import Density, Survey, measure_density, take_survey
from som_widget.analysis.table import Table
from som_widget.analysis.worker import Job, Task, Worker
from som_widget.base import checks
from som_widget.base.arrays import Floats
from som_widget.base.jit import telling_of_compiles
from som_widget.color.vision import VISIONS
from som_widget.coloring.methods import METHODS
from som_widget.coloring.result import Coloring
from som_widget.coloring.scores import Fidelity, fidelity
from som_widget.features.recipe import Recipe
from som_widget.som.estimator import SOM, rows_for
from som_widget.som.plan import make_plans

_FRAME_SECONDS = 1 / 30
_EPOCH_SECONDS = 1 / 15
_RUN_SECONDS = 2.0  # the most that a whole training is slowed to
_DOING = {
    "survey": "Preparing the map",
    "density": "Measuring density",
    "grouping": "Finding clusters",
    "coloring": "Fitting the colors",
}


@dataclass(frozen=True)
class Status:
    text: str = ""  # what is under way; empty when all is done
    progress: float | None = None
    error: str = ""


class Exploration:
    def __init__(self, som: SOM, table: Table | None) -> None:
        self.lock = threading.Condition()
        self.listeners: list[Callable[[str], None]] = []  # told the name of what changed
        self.som, self.table, self.settings = som, table, Settings()
        self.status = Status()
        self._forget()
        self._workers = {step: Worker(self.lock, self._tell_status) for step in _DOING}
        self.history: list[Frame] = []  # of the last training
        self.training = 0  # the epochs in all, while a training is under way
        self._waiting = self._steps = self._compiling = 0
        self._complaint = ""

    def start(self) -> None:
        self._redo("survey")

    def configure(self, **wishes: Any) -> None:
        with self.lock:
            self.settings, self._complaint = replace(self.settings, **wishes), ""
            self.lock.notify_all()
            steps = {STEP_OF[name] for name in wishes} if self.survey else set()
            self._redo(*(step for step in _DOING if step in steps))

    def retrain(self, columns: Iterable[Hashable] | None, options: dict[str, Any]) -> None:
        """The map on show stays until the new one is ready. Bad options are refused at once."""
        with self.lock:
            if self.table is None:
                raise ValueError("Training needs rows. Pass them: MapWidget(som, X).")
            som = clone(self.som)
            checks.keywords("retrain", options, som.get_params())
            table = self.table.chosen_anew(columns, Recipe.of(som.get_params() | options))
            if not isinstance(som.init, str) and (table is not self.table or "shape" in options):
                som.set_params(init="auto")
            check_training(som.set_params(**options), table, options)
            self.som, self.table, self._complaint, self._steps = som, table, "", 0
            self._redo("survey")

    def step(self) -> None:
        """Let a paused training go on for one epoch."""
        with self.lock:
            self._steps += 1
            self.lock.notify_all()

    def complain(self, text: str) -> None:
        """Show an error that no worker raised; an empty text takes it back."""
        with self.lock:
            self._complaint = text
            self._tell_status()

    def wait(self, timeout: float | None = None, *, only_map: bool = False) -> Survey:
        """Block until the work is done, and raise what it raised. A pause does not hold it up."""
        workers = [self._workers["survey"]] if only_map else list(self._workers.values())
        with self.lock:
            if any(worker.is_current for worker in workers):
                raise RuntimeError(
                    "This observer runs as part of the work, so it cannot wait for it."
                )
            self._waiting += 1
            self.lock.notify_all()
            try:
                done = self.lock.wait_for(lambda: not any(w.busy for w in workers), timeout)
            finally:
                self._waiting -= 1
            if not done:
                raise TimeoutError(f"The map was not finished after {timeout} seconds.")
            for worker in workers:
                if (error := worker.error) is not None:
                    if worker is workers[0] and self.survey is not None:
                        worker.error = (
                            None  # a failed retraining is told once; the old map lives on
                        )
                    raise error
            if self.survey is None:
                raise RuntimeError("This widget has been closed. Make a new one.")
            return self.survey

    def close(self) -> None:
        with self.lock:
            self.listeners.clear()
            for worker in self._workers.values():
                worker.cancel()
            self.table, self.history, self.training, self.som = None, [], 0, clone(self.som)
            self._forget()

    def _forget(self) -> None:
        self.survey: Survey | None = None
        self.density: Density | None = None
        self.grouping: Grouping | None = None
        self.coloring: Coloring | None = None
        self.scores: dict[str, Fidelity] = {}  # of the last final coloring, for each vision

    def _redo(self, *steps: str) -> None:
        with self.lock:
            for step in steps:
                self._workers[step].submit(partial(self._run, getattr(self, f"_make_{step}")))
            self._tell_status()

    def _run(self, task: Task, job: Job) -> None:
        with telling_of_compiles(self._tell_compiling):
            task(job)

    def _make_survey(self, job: Job) -> None:
        with job.publishing():
            som, table = self.som, self.table
        if table is not None and not hasattr(som, "codebook_"):
            som = self._train(job, som, table)
        survey = take_survey(som, table)
        with job.publishing():
            for step in ("density", "grouping", "coloring"):
                self._workers[step].cancel()
            self._forget()
            self._publish(job, survey=survey, training=0)
            self._redo("density", "grouping", "coloring")

    def _train(self, job: Job, template: SOM, table: Table) -> SOM:
        matrix, som = table.training_rows, clone(template).set_params(progress=False)
        plans = make_plans(som.get_params(), len(matrix), matrix.features)
        total = sum(plan.epochs for plan in plans)
        start = clone(som).set_params(epochs=0, sigma=plans[0].sigma).fit(matrix)
        recorder, frames = Recorder(rows_for(start, matrix), start.grid_), []

        def show(number: int, sigma: float, codebook: Floats) -> None:
            frames.append(recorder.frame(number, sigma, codebook))
            job.pace(min(_EPOCH_SECONDS, _RUN_SECONDS / max(1, total)), self._hurried)
            self._publish(job, history=list(frames), training=total)
            with job.publishing():
                self._tell_status()
            # Pausing is only waiting here, so it cannot change a bit of the result.
            job.wait_until(lambda: self.settings.playing or self._steps > 0 or self._hurried())
            with job.publishing():
                self._steps = max(0, self._steps - 1)

        show(0, plans[0].sigma[0], start.codebook_)
        som.fit(matrix, callback=lambda epoch: show(epoch.number, epoch.sigma, epoch.codebook))
        fitted: SOM = som.set_params(progress=template.progress)
        return fitted

    def _make_density(self, job: Job) -> None:
        survey, wishes = self._inputs(job)
        self._publish(
            job, density=measure_density(survey, wishes.radius, wishes.robust, wishes.max_factor)
        )

    def _make_grouping(self, job: Job) -> None:
        survey, wishes = self._inputs(job)
        grouping = group(survey, wishes.n_clusters, wishes.cluster_method, self.grouping)
        with job.publishing():
            self._publish(job, grouping=grouping)
            if METHODS[self.settings.coloring].takes("clusters"):
                self._redo("coloring")

    def _make_coloring(self, job: Job) -> None:
        survey, wishes = self._inputs(job)
        method = METHODS[wishes.coloring]
        if method.takes("clusters"):
            job.wait_until(lambda: not self._workers["grouping"].busy)

        def show(interim: Coloring) -> None:
            job.pace(_FRAME_SECONDS, self._hurried)
            if not self._hurried():
                self._publish(job, coloring=interim)

        coloring = method.run(
            survey.som,
            wishes.coloring_options,
            X=survey.table and survey.table.matrix,
            clusters=self.grouping and self.grouping.clusters,
            callback=show,
        )
        self._publish(job, coloring=coloring)
        scores = {}
        for vision in VISIONS:
            job.check()
            scores[vision] = fidelity(survey.som, coloring, vision)
        self._publish(job, scores=scores)

    def _inputs(self, job: Job) -> tuple[Survey, Settings]:
        with job.publishing():
            assert self.survey is not None
            return self.survey, self.settings

    def _hurried(self) -> bool:
        return self._waiting > 0

    def _tell_compiling(self, begun: bool) -> None:
        with self.lock:
            self._compiling += 1 if begun else -1
            self._tell_status()

    def _tell_status(self) -> None:
        text = next((_DOING[step] for step, worker in self._workers.items() if worker.busy), "")
        errors = [str(w.error) or repr(w.error) for w in self._workers.values() if w.error]
        progress = None
        if self._workers["survey"].error:  # back to the last good map
            if self.survey is not None:
                self.som, self.table = self.survey.som, self.survey.table
            self._set("training", 0)
        if self.training and self.history[-1].epoch < self.training:
            doing, epoch = "Training" if self.settings.playing else "Paused", self.history[-1].epoch
            text, progress = f"{doing}: epoch {epoch} of {self.training}", epoch / self.training
        if self._compiling:
            text = "Compiling, on first use only"
        self._set("status", Status(text, progress, errors[0] if errors else self._complaint))

    def _publish(self, job: Job, **results: object) -> None:
        with job.publishing():
            vars(self).update(results)  # all first, since a listener may read any of them
            for name, value in results.items():
                self._set(name, value)

    def _set(self, name: str, value: object) -> None:
        setattr(self, name, value)
        for listener in self.listeners:
            listener(name)
