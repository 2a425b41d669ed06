"""A second coloring of the map on show, which the viewer compares with the first.

It has a worker of its own, outside `wait` and the status line, and never enters a snapshot.
"""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from som_widget.analysis.report import ClusterReport
from som_widget.analysis.snapshot import Snapshot
from som_widget.analysis.trained import TrainedMap
from som_widget.analysis.worker import Job, Worker
from som_widget.base.arrays import Floats
from som_widget.clustering.clusters import Clusters
from som_widget.color.vision import VISIONS
from som_widget.coloring.methods import METHODS
from som_widget.coloring.scores import Fidelity, fidelity_on

Options = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Compared:
    """The second coloring so far. `rgb` and `scores` belong to `trained`."""

    method: str
    trained: TrainedMap | None = None
    options: Options | None = None
    report: ClusterReport | None = None  # if the method takes the regions
    rgb: Floats | None = None
    scores: Mapping[str, Fidelity] | None = None  # for each color vision
    error: str = ""
    is_pending: bool = True


class Comparison:
    """Keeps the second coloring in step with the map, and calls `listener` when it is ready."""

    def __init__(self, listener: Callable[[], None]) -> None:
        self._listener = listener
        self._lock = threading.Condition()
        self._worker = Worker(self._lock)
        self._compared: Compared | None = None

    def choose(self, method: str | None) -> None:
        """Compare with this method from the next `follow` on; None ends the comparison."""
        with self._lock:
            self._worker.cancel()
            self._compared = Compared(method) if method else None

    def result_for(self, snapshot: Snapshot) -> Compared | None:
        """The second coloring, but never with the colors of another map."""
        compared = self._compared
        if compared is None or compared.trained in (None, snapshot.trained):
            return compared
        return Compared(compared.method)

    def follow(self, latest: Callable[[], Snapshot], options: Mapping[str, Options]) -> None:
        """Start the work if it is due, once the first coloring is done.

        The method's `options` are read once for each map, so that a method can be compared with
        its own earlier settings.
        """
        with self._lock:
            snapshot, last = latest(), self._compared
            if last is None or (trained := snapshot.trained) is None or snapshot.status.text:
                return
            method = METHODS[last.method]
            report = snapshot.unpainted if method.takes("clusters") else None
            if last.trained is not trained:
                own = options.get(last.method, method.opening(trained.rows is not None))
                due = Compared(last.method, trained, own, report)
            elif last.report is not report:
                due = replace(last, report=report, is_pending=True)
            else:
                return
            self._compared = due
            if not self._worker.submit(partial(self._make, due, trained)):
                self._compared = replace(due, error=str(self._worker.error), is_pending=False)

    def _make(self, due: Compared, trained: TrainedMap, job: Job) -> None:
        som, X = trained.som, trained.rows.encoded if trained.rows else None
        clusters = Clusters(due.report.regions) if due.report else None
        try:
            coloring = METHODS[due.method].run(
                som, due.options or {}, X=X, clusters=clusters, callback=lambda _: job.check()
            )
            scores = {vision: fidelity_on(X, som, coloring, vision, None) for vision in VISIONS}
            done = replace(due, rgb=coloring.rgb, scores=scores, error="")
        except Exception as error:  # shown beside the menu, unless the job was cancelled
            done = replace(due, rgb=None, scores=None, error=str(error) or repr(error))
        with self._lock:
            job.check()
            self._compared = replace(done, is_pending=False)
        self._listener()
