"""The state and the operations behind one map widget.

Trait changes become requests to an `Exploration`, and its snapshots become the `Results` that the
browser draws. `MapWidget`, `Explorer`, the linked views and the handlers of the browser's messages
all work through the `Controller`, which imports none of them.
"""

import weakref
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from traitlets import TraitError

from som_widget.analysis.exploration import Exploration
from som_widget.analysis.row_results import result_frame
from som_widget.analysis.saving import UserState
from som_widget.analysis.selection import NamedClasses
from som_widget.analysis.snapshot import CLOSED, MapSpec, Settings, Snapshot
from som_widget.analysis.trained import shown_features
from som_widget.base import checks
from som_widget.clustering.clusters import Clusters
from som_widget.clustering.naming.user_names import renamed
from som_widget.clustering.partition import Partition
from som_widget.coloring.methods import METHODS
from som_widget.plot.paint import Picture
from som_widget.scene.look import Look, check_layer
from som_widget.scene.scene import Scene, scene_of
from som_widget.ui.notebook_image import NotebookImage
from som_widget.ui.results import Changes, Inputs, Notes, Results, pins_for
from som_widget.ui.settings import PUBLIC_TRAITS, MapTraits, observers_shielded

T = TypeVar("T")
SETTINGS = [field.name for field in fields(Settings)]  # the traits that start background work
_NOT_SAVED = ("playing", "epoch", "selection", "coloring_options")  # the last two are saved apart
_NOT_PICTURED = {"_status", "_history", "_frame", "_classes"}  # by the notebook's still image


class Controller:
    """Owns a widget's exploration, the user's notes on it, and the results sent to the browser.

    The widget and its controller hold each other. Background threads and linked views refer to
    the controller only weakly, so a widget that the user drops is collected.

    `snapshot` and `notes` are immutable and replaced whole, so any thread may read them.
    """

    def __init__(self, traits: MapTraits, spec: MapSpec, notify: Callable[[Changes], None]) -> None:
        """`notify` passes changed results to the traits' observers. Work begins with `start`."""
        self.traits, self._notify = traits, notify
        self.notes = Notes()
        self.results = Results(self._send_results)
        self.image = NotebookImage(_weakly(self._picture_if_complete))
        self._exploration = Exploration(spec, _weakly(self.publish))
        self._listeners: list[Callable[[], None]] = []
        self._options_by_method: dict[str, dict[str, Any]] = {}  # each coloring's last options
        self._flushed_versions: dict[str, int] = {}  # of the results, at the last `flush`
        self._has_rows, self._started = spec.table is not None, False
        self.results.publish(self._inputs)

    # Lifetime.

    def start(self) -> None:
        """Begin the background work, once the traits have their first values."""
        self._started = True
        self._request()

    @property
    def is_closed(self) -> bool:
        return self.traits.comm is None

    def subscribe(self, listener: Callable[[], None]) -> None:
        """Call `listener`, on any thread, after each change of the results and on closing."""
        self._listeners.append(listener)

    def stop(self) -> None:
        """Cancel the background work. It comes before the widget's comm closes."""
        self._exploration.close()
        self.image.close()

    def release(self) -> None:
        """Drop the data and tell the listeners. It comes after the widget's comm has closed."""
        self.results.close()
        self.notes = Notes()
        self._call_listeners()
        self._listeners = []

    # Reading the state now, with no wait.

    @property
    def spec(self) -> MapSpec:
        """The newest map and table asked for, which may still be training."""
        if (spec := self._exploration.spec) is None:
            raise RuntimeError(CLOSED)
        return spec

    @property
    def snapshot(self) -> Snapshot:
        """The results so far."""
        return self._exploration.snapshot

    def features(self) -> list[str]:
        """The features of `spec` that have a component layer."""
        spec, trained = self.spec, self.snapshot.trained
        som = trained.som if trained and trained.table is spec.table else spec.som
        return shown_features(som, spec.table)

    def scene(self, snapshot: Snapshot) -> Scene:
        return scene_of(snapshot, self.notes.cluster_names, self.traits.layer)

    def user_state(self) -> UserState:
        """What a saved file keeps of the traits and the notes."""
        traits = {n: getattr(self.traits, n) for n in PUBLIC_TRAITS if n not in _NOT_SAVED}
        selection, notes = np.array(self.traits.selection, np.int64), self.notes
        options = dict(self._options_by_method)
        return UserState(traits, options, selection, notes.classes.rows, notes.cluster_names)

    # Reading the final results. These block until the work is done, and raise its error.

    def wait(self, timeout: float | None = None, only_map: bool = False) -> Snapshot:
        """The finished snapshot; with `only_map`, the first that has the trained map."""
        try:
            snapshot = self._exploration.wait(timeout, only_map=only_map)
        finally:
            self.publish()
        snapshot.ready()
        return snapshot

    def clusters(self) -> Clusters:
        return Clusters(self.wait().finished()[1].partition, self.notes.cluster_names)

    def picture(self) -> Picture:
        return self._picture_of(self.wait())

    def result_frame(self, interpolate: bool = False, names: bool = False) -> pd.DataFrame:
        """See `Explorer.to_frame`."""
        rows, report, colors = self.wait().finished()
        notes, selection = self.notes, self.traits.selection
        clusters = Clusters(report.partition, notes.cluster_names)
        return result_frame(
            rows, clusters, colors.coloring, selection, notes.classes, interpolate, names
        )

    # Changing the user's notes.

    def note(self, *, publish: bool = True, **changes: Any) -> None:
        """Replace fields of `notes`. With `publish=False`, the caller publishes afterwards."""
        self.notes = replace(self.notes, **changes)
        if publish:
            self.publish()

    def name_selection(self, name: str) -> None:
        self.note(classes=self.notes.classes.with_class(name, self.traits.selection))

    def undo(self) -> None:
        self.note(classes=self.notes.classes.before or self.notes.classes)

    def rename_cluster(self, partition: Partition, cluster: int, name: str) -> None:
        count = partition.n_clusters
        cluster = checks.integer("cluster", cluster, 0, count - 1)
        self.note(
            cluster_names=renamed(self.notes.cluster_names, partition.labels, count, cluster, name)
        )

    def restore(self, state: UserState) -> None:
        """Take over the parts of a saved state that are not traits."""
        self._options_by_method = dict(state.options) | self._options_by_method
        self.note(classes=NamedClasses(state.classes), cluster_names=state.cluster_names)

    # Changing the map and its settings.

    def setting_changed(self, name: str) -> None:
        """Start the work that a change of one of the `SETTINGS` calls for."""
        if name == "coloring":
            self.restore_options()
        self._options_by_method[self.traits.coloring] = self.traits.coloring_options
        self.note(error="", publish=False)
        self._request()

    def look_changed(self, name: str) -> None:
        if name == "layer" and self._started:
            self.traits.epoch = None  # a past epoch has no layers
            self.publish()
        self.image.refresh()

    def restore_options(self, options: dict[str, Any] | None = None) -> None:
        """Set `coloring_options` to these, or else to the current coloring's last ones."""
        coloring = self.traits.coloring
        if options is not None:
            self._options_by_method[coloring] = options
        defaults = METHODS[coloring].opening(self._has_rows)
        self.traits.coloring_options = self._options_by_method.get(coloring, defaults)

    def step(self) -> None:
        """Run one more epoch of a paused training."""
        self._exploration.step()

    def retrain(self, spec: MapSpec) -> None:
        """Train a new map in the background, and reset the settings that belong to the old one."""
        traits = self.traits
        with observers_shielded(), traits.hold_trait_notifications():
            for name, own in self._options_by_method.items():
                tied = {each.name for each in METHODS[name].parameters if each.optional}
                if tied & set(own):
                    self._options_by_method[name] = {k: v for k, v in own.items() if k not in tied}
            self.restore_options()
            traits.n_clusters = traits.radius = traits.epoch = None
            self._switch_to(spec)
        self._announce_work()

    def set_roles(self, roles: Mapping[str, Hashable | None]) -> None:
        """Choose other name, label and country columns, and keep the trained map."""
        snapshot, spec = self.wait(only_map=True), self.spec
        table = spec.table and spec.table.with_roles(roles)
        with observers_shielded(), self.traits.hold_trait_notifications():
            self._switch_to(MapSpec(snapshot.ready().som, table, spec.restored, snapshot.history))
        self._announce_work()

    def _switch_to(self, spec: MapSpec) -> None:
        """Request `spec`, and drop a layer or a glyph that does not fit its columns."""
        traits, features = self.traits, shown_features(spec.som, spec.table)
        try:
            check_layer(traits.layer, features, spec.table)
        except ValueError:
            traits.layer = "coloring"
        if len(features) != len(self.features()) and traits.glyph != "line":
            traits.glyph = None
        self._exploration.request(self._settings(), spec)

    def _settings(self) -> Settings:
        return Settings(**{name: getattr(self.traits, name) for name in SETTINGS})

    def _request(self) -> None:
        if self._started:
            self._exploration.request(self._settings())
            self._announce_work()

    def _announce_work(self) -> None:
        """Publish, and send the versions from this thread even if nothing is left to publish.

        A worker may have published first, and some hosts drop what a worker sends. The versions
        tell the browser to poll.
        """
        self.publish()
        self.results.send_versions()

    # Telling the browser.

    def publish(self) -> None:
        """Send the results that have changed, and tell listeners and observers. Thread-safe."""
        if not self._started or self.is_closed:
            return
        changes = self.results.publish(self._inputs)
        if changes.keys() - _NOT_PICTURED:
            self.image.refresh()
        if changes:
            self._call_listeners()
        with observers_shielded():
            self._notify(changes)

    @contextmanager
    def browser_request(self, traits: Iterable[str] = ()) -> Iterator[None]:
        """Show a refusal in the widget instead of raising it, and send these `traits` back."""
        self.note(error="", publish=False)
        try:
            with observers_shielded():
                yield
        except (TypeError, ValueError, TraitError) as error:
            self.note(error=str(error), publish=False)
            self.traits.send_state(traits)
        self.publish()

    def flush(self) -> None:
        """Finish the work and resend it from this thread, so that a batch run saves it."""
        try:
            self.wait()
            self.image.finish()
        finally:
            versions = self.results.state([])["_versions"]
            self.results.resend(self._flushed_versions)
            self._flushed_versions = versions
            self.image.send()

    def _inputs(self) -> Inputs:
        snapshot, traits = self.snapshot, self.traits
        return Inputs(
            snapshot,
            self.notes,
            traits.selection,
            traits.epoch,
            traits.layer,
            self._has_rows,
            traits.preview,
        )

    def _send_results(self, names: list[str]) -> None:
        if not self.is_closed:
            self.traits.send_state([*names, "_versions"])

    def _call_listeners(self) -> None:
        for listener in self._listeners:
            listener()

    def _picture_if_complete(self) -> Picture | None:
        snapshot = self.snapshot
        has_clusters = snapshot.density and snapshot.report
        is_complete = snapshot.scores and (has_clusters or not self._has_rows)
        return self._picture_of(snapshot) if is_complete else None

    def _picture_of(self, snapshot: Snapshot) -> Picture:
        look = Look(**{field.name: getattr(self.traits, field.name) for field in fields(Look)})
        scene, units = self.scene(snapshot), self.results["_selected_units"]
        pins = pins_for(snapshot, scene, self.notes)
        return Picture(scene, look, units, self.traits.selection, pins)


def _weakly(method: Callable[..., T]) -> Callable[..., T | None]:
    """A callback that does not keep the method's object alive, and returns None once it is gone."""
    reference = weakref.WeakMethod(method)
    return lambda *arguments: bound(*arguments) if (bound := reference()) else None
