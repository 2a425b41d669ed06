"""The background pipeline of one widget: settings in, immutable snapshots out.

A `MapSpec` gives a trained map. The density and the clusters follow from the map, and the colors
from the clusters. Each step has its own worker, and reruns when its inputs change. The step
"groups" clusters the rows themselves; it needs no map, so it runs during training. Where the user
paints, the colors come first, and the step "painting" makes the regions of them.

The regions' stability is no such step: it is measured after them all, only on demand, and neither
`wait` nor the status line knows of it.

The lock guards only the swapping of values: nothing computes, and no listener runs, under it.
"""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from sklearn.base import clone

from som_widget.analysis.explored_table import ExploredTable
from som_widget.analysis.history import EpochFrame, Recorder
from som_widget.analysis.report import ClusterReport, painted_report, report_on
from som_widget.analysis.snapshot import (
    History,
    MapSpec,
    Restored,
    Settings,
    ShownColors,
    Snapshot,
    Status,
)
from som_widget.analysis.trained import MappedRows, TrainedMap, measure_density, measure_map
from som_widget.analysis.worker import Debouncer, Job, Worker, wait_for
from som_widget.base.arrays import Floats
from som_widget.base.jit import reporting_compiles
from som_widget.clustering.clusters import Clusters
from som_widget.clustering.graph.natural_groups import NaturalGroups, find_groups
from som_widget.clustering.graph.sample import density_sample
from som_widget.clustering.methods import groups_for
from som_widget.clustering.partition import Partition
from som_widget.color.vision import VISIONS
from som_widget.coloring.key import key_to
from som_widget.coloring.methods import METHODS
from som_widget.coloring.painting import Painting, painting_of
from som_widget.coloring.result import Coloring
from som_widget.coloring.scores import fidelity_on
from som_widget.coloring.spreading import PAINTING
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid
from som_widget.som.estimator import SOM, train
from som_widget.som.training import Epoch

_FRAME_SECONDS = 1 / 30  # between interim colorings
_EPOCH_SECONDS = 1 / 24  # between epochs
_AWAITED_SECONDS = 0.2  # between the epochs that are shown while someone waits
_RUN_SECONDS = 2.0  # pacing stretches a whole training to this at most
_NOT_STARTED = (object(),)  # the inputs recorded for a step that got no thread, so it stays due
_STATUS_TEXTS = {
    "map": "Preparing the map",
    "groups": "Finding clusters",
    "density": "Measuring density",
    "clusters": "Finding clusters",
    "colors": "Fitting the colors",
    "painting": "Describing the regions",
}


class Exploration:
    """Schedules the steps, and holds their results in `snapshot`, which needs no lock to read."""

    def __init__(self, spec: MapSpec, listener: Callable[[], None]) -> None:
        """`listener` is called, on a thread of its own, when there is a new snapshot."""
        self.spec: MapSpec | None = spec  # the newest that has not failed; None once closed
        self.snapshot = Snapshot()
        self._lock = threading.Condition()
        self._notifier = Debouncer(lambda _: listener())
        self._workers = {step: Worker(self._lock, self._schedule) for step in _STATUS_TEXTS}
        self._inputs: dict[str, tuple[Any, ...]] = {}  # of each step's last run
        self._requested = Settings()
        self._last_good: tuple[MapSpec, History | None] | None = None  # restored on failure
        self._grouped: tuple[Encoded, NaturalGroups] | None = None  # for the newest map
        self._waiting = self._steps = self._compiling = 0
        self._stability_worker = Worker(self._lock, self._schedule)
        self._measured: ClusterReport | None = None  # what that worker was last given
        self._demands = 0  # for the stability
        self.is_shown = self._is_dragging = False

    def request(self, settings: Settings, spec: MapSpec | None = None) -> None:
        """Apply new settings. With a new `spec`, the old map stays until the new one is ready."""
        with self._lock:
            if self.spec is not None:
                self._requested = settings
                if spec is not None:
                    self.spec, self._steps = spec, 0
                    self._stop_measuring()
                self._schedule()

    @property
    def is_training(self) -> bool:
        """Whether a new map is under way, and the snapshot's is still the old one."""
        return self._workers["map"].busy

    def step(self) -> None:
        """Let a paused training go on for one epoch."""
        with self._lock:
            self._steps += 1
            self._lock.notify_all()

    def drag(self, is_on: bool) -> None:
        """While a center is dragged only the colors follow it, unless someone waits."""
        with self._lock:
            self._is_dragging = is_on
            self._schedule()

    def wait(self, timeout: float | None = None, *, only_map: bool = False) -> Snapshot:
        """Block until the work is done, and raise its error. A paused training runs on."""
        workers = [self._workers["map"]] if only_map else list(self._workers.values())
        with self._lock:
            self._waiting += 1
            self._lock.notify_all()
            try:
                if self._is_dragging or any(each is _NOT_STARTED for each in self._inputs.values()):
                    self._schedule()
                done = wait_for(self._lock, lambda: not any(w.busy for w in workers), timeout)
            finally:
                self._waiting -= 1
            if not done:
                raise TimeoutError(f"The map was not finished after {timeout} seconds.")
            for worker in workers:
                if (error := worker.error) is not None:
                    if worker is workers[0] and self.snapshot.trained is not None:
                        worker.error = None  # a failed retraining raises once; the old map stays
                    raise error
            return self.snapshot

    def show(self) -> None:
        """Someone is looking: from now on, measure the stability of whatever regions there are."""
        with self._lock:
            self.is_shown, self._is_dragging = True, False  # the last view may have left in a drag
            self._schedule()

    def wait_for_stability(self) -> Snapshot:
        """Like `wait`, and the snapshot has the stability too, unless measuring it failed."""
        with self._lock:
            self._demands += 1
            try:
                self.wait()
                self._schedule()
                wait_for(self._lock, lambda: not self._stability_worker.busy)
                return self.wait()
            finally:
                self._demands -= 1

    def close(self) -> None:
        with self._lock:
            self._stop_measuring()
            for worker in self._workers.values():
                worker.cancel()
            self.spec, self.snapshot, self._last_good, self._inputs = None, Snapshot(), None, {}
            self._grouped = None
            self._notifier.cancel()

    def _schedule(self) -> None:
        """Start the steps that are due, and notify. Call it under the lock, after any change."""
        if self.spec is None:
            return
        if self._workers["map"].error and self._inputs["map"][0] is self.spec:
            self.spec, history = self._last_good or (self.spec, None)
            self._inputs["map"] = (self.spec,)
            self.snapshot = replace(self.snapshot, history=history)
        self._start_if_due("map", self._make_map, self.spec)
        trained, wanted = self.snapshot.trained, self._requested
        if trained is not None:
            spec = self._last_good[0] if self._last_good else self.spec
            restored = spec.restored
            density = wanted.radius, wanted.robust, wanted.max_factor
            self._start_if_due("density", self._make_density, trained, *density)
            if trained.rows is not None:
                cut = wanted.n_clusters, wanted.cluster_method
                self._start_if_due("clusters", self._make_clusters, trained.rows, *cut, spec)
            needs_clusters = METHODS[wanted.coloring].takes("clusters")
            coloring = wanted.coloring, wanted.coloring_options
            if not (needs_clusters and self._workers["clusters"].busy):
                report = self.snapshot.unpainted if needs_clusters else None
                self._start_if_due(
                    "colors", self._make_colors, trained, *coloring, report, restored
                )
        self._paint_if_due()
        self._measure_if_due()
        self.snapshot = replace(self.snapshot, status=self._status())
        self._lock.notify_all()
        self._notifier.request()

    def _start_if_due(self, step: str, make: Callable[..., None], *inputs: Any) -> None:
        """Submit a step, unless its last run had these inputs."""
        last = self._inputs.get(step)
        if last is None or len(last) != len(inputs) or not all(map(_same, last, inputs)):
            is_started = self._workers[step].submit(partial(self._run, make, inputs))
            self._inputs[step] = inputs if is_started else _NOT_STARTED

    def _paint_if_due(self) -> None:
        """Make the regions that the colors call for: their centers', or else the unpainted ones."""
        now = self.snapshot
        painting, rows = now.colors and now.colors.painting, now.trained and now.trained.rows
        is_due = painting or now.report is not now.unpainted or self._workers["painting"].busy
        if now.unpainted and is_due and (self._is_awaited() or not self._is_dragging):
            self._start_if_due("painting", self._make_painted, now.unpainted, painting, rows)

    def _measure_if_due(self) -> None:
        """Start on the stability if it is wanted, once the picture is complete."""
        report, is_wanted = self.snapshot.report, self.is_shown or self._demands
        if report is None or report is self._measured or self.snapshot.stability is not None:
            return
        is_idle = not any(worker.busy for worker in self._workers.values())
        if is_wanted and is_idle and report.regions.n_clusters > 1:
            self._measured = report
            self._stability_worker.submit(partial(self._make_stability, report.regions))

    def _stop_measuring(self) -> None:
        self._stability_worker.cancel()
        self._measured = None

    def _run(self, make: Callable[..., None], inputs: tuple[Any, ...], job: Job) -> None:
        with reporting_compiles(self._count_compiling):
            make(job, *inputs)

    def _publish(self, job: Job, **results: Any) -> None:
        with self._lock:
            job.check()
            self.snapshot = replace(self.snapshot, **results)
            self._schedule()

    def _make_map(self, job: Job, spec: MapSpec) -> None:
        som, history = spec.som, spec.history
        if spec.table is not None and not hasattr(som, "codebook_"):
            som, history = self._train(job, som, spec.table)
        trained = measure_map(som, spec.table, spec.restored.prediction if spec.restored else None)
        with self._lock:
            job.check()
            for step in ("density", "clusters", "colors", "painting"):
                self._workers[step].cancel()
            # Keep the status: readers take no lock, and would take a blank one for done.
            self.snapshot = Snapshot(trained, history=history, status=self.snapshot.status)
            self._last_good = spec, history
            self._schedule()

    def _train(self, job: Job, template: SOM, table: ExploredTable) -> tuple[SOM, History]:
        """Fit a clone of `template`, publishing a frame for each epoch at a pace one can watch."""
        som, frames = clone(template).set_params(progress=False), list[EpochFrame]()
        shown_at = -math.inf

        def watch(rows: Encoded, grid: Grid, axes: Floats | None) -> Callable[[Epoch], None]:
            with self._lock:
                job.check()
                self._grouped, whole = None, Encoded(table.matrix, rows.encoder)
                self._start_if_due("groups", self._make_groups, whole, som.n_jobs)
            return partial(show, Recorder(rows, grid, axes))

        def show(recorder: Recorder, epoch: Epoch) -> None:
            nonlocal shown_at
            frames.append(recorder.frame(epoch))
            job.pace(min(_EPOCH_SECONDS, _RUN_SECONDS / max(1, epoch.total)), self._is_awaited)
            if not self._is_awaited() or time.monotonic() > shown_at + _AWAITED_SECONDS:
                shown_at = time.monotonic()
                self._publish(job, history=History(tuple(frames), epoch.total, table, True))
            # Pausing is only waiting here, so it cannot change a bit of the result.
            with self._lock:
                job.wait_until(
                    lambda: self._requested.playing or self._steps > 0 or self._is_awaited()
                )
                self._steps = max(0, self._steps - 1)

        train(som, table.training_rows, watch=watch)
        history = History(tuple(frames), frames[-1].epoch, table, False)
        return som.set_params(progress=template.progress), history

    def _make_groups(self, job: Job, rows: Encoded, n_jobs: int | None) -> None:
        # An error here recurs in the step "clusters", which reports it.
        with suppress(Exception):
            sample = density_sample(rows)
            job.check()
            grouping = find_groups(sample, n_jobs)
            with self._lock:
                job.check()
                self._grouped = rows, grouping

    def _make_density(self, job: Job, trained: TrainedMap, *options: Any) -> None:
        self._publish(job, density=measure_density(trained, *options))

    def _make_clusters(
        self, job: Job, rows: MappedRows, count: int | None, method: str, spec: MapSpec
    ) -> None:
        restored, saved = spec.restored, None
        if restored and restored.settings.cluster_method == method:
            saved = restored.hierarchy
        job.wait_until(lambda: not self._workers["groups"].busy)
        if (grouped := self._grouped) and grouped[0].encoder is rows.encoded.encoder:
            groups_for(rows.som, rows.encoded, grouped[1])
        last = self.snapshot.unpainted
        job.check()  # or `last` might be of a newer map
        report = report_on(rows, count, method, last, saved, capped=count == spec.kept_count)
        with self._lock:
            if self.snapshot.colors and self.snapshot.colors.painting:
                self._publish(job, unpainted=report)
            else:
                self._show_regions(job, report, report)

    def _make_painted(
        self, job: Job, unpainted: ClusterReport, painting: Painting | None, rows: MappedRows
    ) -> None:
        report = painted_report(unpainted, painting, rows) if painting else unpainted
        with self._lock:
            self._show_regions(job, report, self.snapshot.unpainted)

    def _show_regions(
        self, job: Job, report: ClusterReport, unpainted: ClusterReport | None
    ) -> None:
        """Call it under the lock."""
        job.check()
        self._stop_measuring()
        stability = report.regions.saved.stability if report.regions.saved else None
        self._publish(job, report=report, unpainted=unpainted, stability=stability)

    def _make_stability(self, regions: Partition, job: Job) -> None:
        self._publish(job, stability=regions.stability(job.check))

    def _make_colors(
        self,
        job: Job,
        trained: TrainedMap,
        method: str,
        options: dict[str, Any],
        report: ClusterReport | None,
        restored: Restored | None,
    ) -> None:
        def show(interim: Coloring) -> None:
            job.pace(_FRAME_SECONDS, self._is_awaited)
            if not self._is_awaited():
                self._publish(job, colors=ShownColors(method, interim), scores=None)

        clusters = Clusters(report.regions) if report else None
        X = trained.rows.encoded if trained.rows else None
        if restored and restored.has_colors_for(
            method, options, report.regions if report else None
        ):
            coloring = restored.coloring
        else:
            coloring = METHODS[method].run(
                trained.som,
                options,
                X=X,
                clusters=clusters,
                callback=None if self._is_awaited() else show,
            )
        painting = painting_of(trained.som, coloring.settings, X) if method == PAINTING else None
        key = None if X is None or painting else key_to(coloring, trained.som, X)
        shown = ShownColors(method, coloring, painting)
        self._publish(job, colors=shown, color_key=key, scores=None)
        scores = {}
        for vision in VISIONS:
            job.check()
            scores[vision] = fidelity_on(X, trained.som, coloring, vision, clusters)
        self._publish(job, scores=scores)

    def _is_awaited(self) -> bool:
        """Whether someone is blocked in `wait`. Animations and pauses are then skipped."""
        return self._waiting > 0

    def _count_compiling(self, begun: bool) -> None:
        with self._lock:
            self._compiling += 1 if begun else -1
            self._schedule()

    def _status(self) -> Status:
        text = next(
            (_STATUS_TEXTS[step] for step, worker in self._workers.items() if worker.busy), ""
        )
        errors = (str(w.error) or repr(w.error) for w in self._workers.values() if w.error)
        history, progress = self.snapshot.history, None
        if history and history.running and (epoch := history.frames[-1].epoch) < history.total:
            doing = "Training" if self._requested.playing else "Paused"
            text, progress = f"{doing}: epoch {epoch} of {history.total}", epoch / history.total
        if self._compiling:
            text = "Compiling, on first use only"
        return Status(text, progress, next(errors, ""), self._stability_worker.busy)


def _same(a: object, b: object) -> bool:
    """Equality for scalars and identity for the rest, so that no `__eq__` runs under the lock."""
    return a is b or (isinstance(a, str | int | float) and a == b)
