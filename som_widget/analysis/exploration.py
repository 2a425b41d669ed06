"""The state of one exploration, and what must be redone when a part of it changes.

A table gives a map, the map gives a survey, and the survey is painted. Each step runs on a
worker of its own, and tells the listeners when it has something to show.
"""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sklearn.base import clone

from som_widget.analysis.survey import Survey, take_survey
from som_widget.analysis.table import Table
from som_widget.analysis.worker import Job, Worker
from som_widget.color.vision import VISIONS
from som_widget.coloring.methods import DEFAULT_METHOD, METHODS
from som_widget.coloring.result import Coloring
from som_widget.coloring.scores import Fidelity, fidelity
from som_widget.som.estimator import SOM
from som_widget.som.training import Epoch

_FRAME_SECONDS = 1 / 30


@dataclass(frozen=True)
class Status:
    text: str = ""  # what is under way; empty when all is done
    progress: float | None = None
    error: str = ""


class Exploration:
    def __init__(self, som: SOM, table: Table | None) -> None:
        self.lock = threading.Condition()
        self.table = table
        self.survey: Survey | None = None
        self.coloring: Coloring | None = None
        self.scores: dict[str, Fidelity] = {}  # of the last final coloring, for each vision
        self.status = Status()
        self.listeners: list[Callable[[str], None]] = []  # told the name of what changed
        self.som = som
        self._method, self._options = DEFAULT_METHOD, dict[str, Any]()
        self._mapper = Worker(self.lock, self._settle)
        self._painter = Worker(self.lock, self._settle)
        self._workers = (self._mapper, self._painter)
        self._waiting = 0
        self._closed = False

    def start(self) -> None:
        with self.lock:
            self._mapper.submit(self._make_map)
            self._set("status", Status("Preparing the map"))

    def color_with(self, method: str, options: Mapping[str, Any]) -> None:
        with self.lock:
            self._method, self._options = method, dict(options)
            self._repaint()

    def wait(self, timeout: float | None = None, *, for_colors: bool = True) -> Survey:
        """Block until the work is done, and raise what it raised."""
        workers = self._workers if for_colors else (self._mapper,)
        with self.lock:
            self._waiting += 1
            self.lock.notify_all()
            try:
                done = self.lock.wait_for(lambda: not any(w.busy for w in workers), timeout)
            finally:
                self._waiting -= 1
            if not done:
                raise TimeoutError(f"The map was not finished after {timeout} seconds.")
            for worker in workers:
                if worker.error is not None:
                    raise worker.error
            if self.survey is None:
                raise RuntimeError("This widget has been closed. Make a new one.")
            return self.survey

    def close(self) -> None:
        with self.lock:
            self._closed = True
            self.listeners.clear()
            for worker in self._workers:
                worker.cancel()
            self.table = self.survey = self.coloring = None

    def _make_map(self, job: Job) -> None:
        som, table = self.som, self.table

        def report(epoch: Epoch) -> None:
            with job.publishing():
                text = f"Training: epoch {epoch.number} of {epoch.total}"
                self._set("status", Status(text, epoch.number / epoch.total))

        if table is not None and not hasattr(som, "codebook_"):
            som = clone(som).set_params(progress=False).fit(table.matrix, callback=report)
            som.set_params(progress=self.som.progress)
        survey = take_survey(som, table)
        with job.publishing():
            self._set("survey", survey)
            self._repaint()

    def _repaint(self) -> None:
        survey, method, options = self.survey, METHODS[self._method], self._options
        if survey is None or self._closed:
            return

        def paint(job: Job) -> None:
            def show(interim: Coloring) -> None:
                job.pace(_FRAME_SECONDS, self._hurried)
                if not self._hurried():
                    with job.publishing():
                        self._set("coloring", interim)

            coloring = method.run(survey.som, survey.table and survey.table.matrix, options, show)
            with job.publishing():
                self._set("coloring", coloring)
            scores = {}
            for vision in VISIONS:
                job.check()
                scores[vision] = fidelity(survey.som, coloring, vision)
            with job.publishing():
                self._set("scores", scores)

        self._painter.submit(paint)
        self._set("status", Status("Fitting the colors"))

    def _hurried(self) -> bool:
        return self._waiting > 0

    def _settle(self) -> None:
        if not any(worker.busy for worker in self._workers):
            errors = [worker.error for worker in self._workers if worker.error is not None]
            self._set("status", Status(error=str(errors[0]) or repr(errors[0]) if errors else ""))

    def _set(self, name: str, value: object) -> None:
        setattr(self, name, value)
        for listener in self.listeners:
            listener(name)
