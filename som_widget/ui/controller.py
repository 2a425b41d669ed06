"""The state and the operations behind one map widget.

Trait changes become requests to an `Exploration`, and its snapshots become the `Results` that the
browser draws. `MapWidget`, `Explorer`, the linked views and the handlers of the browser's messages
all work through the `Controller`, which imports none of them.
"""

import threading
import weakref
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from traitlets import TraitError

from som_widget.analysis.comparison import Comparison
from som_widget.analysis.exploration import Exploration
from som_widget.analysis.region_sheet import region_sheet
from som_widget.analysis.row_results import result_frame
from som_widget.analysis.saving import UserState
from som_widget.analysis.selection import NamedClasses
from som_widget.analysis.snapshot import CLOSED, MapSpec, Settings, Snapshot
from som_widget.analysis.trained import shown_features
from som_widget.base import checks
from som_widget.clustering.clusters import Clusters
from som_widget.clustering.naming.user_names import renamed
from som_widget.clustering.partition import Partition
from som_widget.coloring.methods import DEFAULT_METHOD, METHODS
from som_widget.coloring.painting import options_like
from som_widget.coloring.spreading import PAINTING
from som_widget.plot.paint import Picture
from som_widget.scene.cards import Cards, cards_of
from som_widget.scene.column_layers import opening_layer
from som_widget.scene.look import Look, check_layer
from som_widget.scene.scene import Scene, scene_of
from som_widget.ui.notebook_image import NotebookImage
from som_widget.ui.notes import Notes
from som_widget.ui.results import Changes, Inputs, Results, outlines_for, pins_for
from som_widget.ui.settings import PUBLIC_TRAITS, MapTraits, observers_shielded

T = TypeVar("T")
SETTINGS = [field.name for field in fields(Settings)]  # the traits that start background work
_NOT_SAVED = ("playing", "epoch", "selection", "coloring_options")  # the last two are saved apart
_NOT_PICTURED = {"_status", "_history", "_frame", "_classes", "_stability", "_compared"}


class Controller:
    """Owns a widget's exploration, the user's notes on it, and the results sent to the browser.

    The widget and its controller hold each other. Background threads and linked views refer to
    the controller only weakly, so a widget that the user drops is collected.

    `snapshot` and `notes` are immutable and replaced whole, so any thread may read them.
    """

    def __init__(self, traits: MapTraits, spec: MapSpec, notify: Callable[[Changes], None]) -> None:
        """`notify` passes changed results to the traits' observers. Work begins with `start`."""
        self.traits, self._notify = traits, notify
        self.notes = Notes(names_checked_on=spec.som)
        self._swapping = threading.Lock()  # of the notes, which a new map changes from a worker
        self.results = Results(self._send_results)
        self.image = NotebookImage(_weakly(self._picture_if_complete))
        self._exploration = Exploration(spec, _weakly(self.publish))
        self.comparison = Comparison(_weakly(self.publish))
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

    def show(self) -> None:
        """The widget is on display, so its regions' stability is worth measuring."""
        self._exploration.show()
        self._announce_work()

    @property
    def is_closed(self) -> bool:
        return self.traits.comm is None

    def subscribe(self, listener: Callable[[], None]) -> None:
        """Call `listener`, on any thread, after each change of the results and on closing."""
        self._listeners.append(listener)

    def stop(self) -> None:
        """Cancel the background work. It comes before the widget's comm closes."""
        self._exploration.close()
        self.comparison.choose(None)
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
        return scene_of(snapshot, self.notes.given_names, self.traits.layer)

    def user_state(self) -> UserState:
        """What a saved file keeps of the traits and the notes."""
        traits = {n: getattr(self.traits, n) for n in PUBLIC_TRAITS if n not in _NOT_SAVED}
        selection, notes = np.array(self.traits.selection, np.int64), self.notes
        options = dict(self._options_by_method)
        return UserState(traits, options, selection, notes.classes.rows, notes.given_names)

    # Reading the final results. These block until the work is done, and raise its error.

    def wait(self, timeout: float | None = None, only_map: bool = False) -> Snapshot:
        """The finished snapshot; with `only_map`, the first that has the trained map."""
        try:
            snapshot = self._exploration.wait(timeout, only_map=only_map)
        finally:
            self.publish()
        snapshot.ready()
        return snapshot

    def wait_for_stability(self) -> Snapshot:
        """The finished snapshot, with the regions' stability, for something that is handed on."""
        self.wait()
        self._exploration.wait_for_stability()
        return self.wait()

    def clusters(self, regions: bool = False) -> Clusters:
        """What the user's tables call clusters, or else the `regions` on show."""
        report = self.wait().finished()[1]
        return Clusters(report.regions if regions else report.clusters, self.notes.given_names)

    def picture(self) -> Picture:
        return self._picture_of(self.wait())

    def result_frame(
        self, interpolate: bool = False, names: bool = False, regions: bool = False
    ) -> pd.DataFrame:
        """See `Explorer.to_frame`."""
        rows, report, colors = self.wait().finished()
        notes, selection = self.notes, self.traits.selection
        extras = {"interpolate": interpolate, "names": names, "regions": regions}
        return result_frame(
            rows, report, notes.given_names, colors.coloring, selection, notes.classes, **extras
        )

    def cards(self) -> Cards:
        rows, report, _ = self.wait().finished()
        return cards_of(rows, report, self.notes.given_names)

    def region_sheet(self) -> pd.DataFrame:
        _, report, colors = self.wait().finished()
        return region_sheet(report, self.notes.given_names, colors.coloring)

    # Changing the user's notes.

    def note(self, *, publish: bool = True, **changes: Any) -> None:
        """Replace fields of `notes`. With `publish=False`, the caller publishes afterwards."""
        self._change_notes(lambda notes: replace(notes, **changes))
        if publish:
            self.publish()

    def change_classes(self, change: Callable[[NamedClasses], NamedClasses]) -> None:
        self._change_notes(lambda notes: replace(notes, classes=change(notes.classes)))
        self.publish()

    def name_selection(self, name: str) -> None:
        self.change_classes(lambda classes: classes.with_class(name, self.traits.selection))

    def undo(self) -> None:
        self.change_classes(lambda classes: classes.before or classes)

    def rename(
        self, partition: Partition, noun: str, part: int, name: str, shown: Partition | None = None
    ) -> None:
        """Name a part, which an error calls by `noun`. For `shown`, see `user_names.bearers`."""
        part = checks.integer(noun, part, 0, partition.n_clusters - 1)

        def change(notes: Notes) -> Notes:
            given = renamed(notes.given_names, partition, part, name, shown)
            return replace(notes, given_names=given)

        self._change_notes(change)
        self.publish()

    def restore(self, state: UserState) -> None:
        """Take over the parts of a saved state that are not traits."""
        self._options_by_method = dict(state.options) | self._options_by_method
        self.note(classes=NamedClasses(state.classes), given_names=state.given_names)

    def _change_notes(self, change: Callable[[Notes], Notes]) -> None:
        """Compare and swap: `change` runs outside the lock, and again if another came first."""
        while True:
            new = change(old := self.notes)
            with self._swapping:
                if self.notes is old:
                    self.notes = new
                    return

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

    def paint(self, afresh: bool = False) -> None:
        """Go on with the last painting, or start with a center in each unpainted region."""
        options, snapshot = self._options_by_method.get(PAINTING, {}), self.wait()
        if (afresh or options.get("centers") is None) and (report := snapshot.unpainted):
            clusters, som = Clusters(report.regions), snapshot.ready().som
            usual = METHODS[DEFAULT_METHOD]
            colors = usual.run(som, usual.opening(True), clusters=clusters)
            if snapshot.colors and snapshot.colors.method == DEFAULT_METHOD:
                colors = snapshot.colors.coloring
            options = options | options_like(
                report.regions, colors, METHODS[PAINTING].defaults | options
            )
        with self.traits.hold_trait_notifications():
            self.traits.coloring, self.traits.coloring_options = PAINTING, dict(options)

    def drag(self, is_on: bool) -> None:
        """A center is picked up, or put down."""
        self._exploration.drag(is_on)
        self._announce_work()

    def step(self) -> None:
        """Run one more epoch of a paused training."""
        self._exploration.step()

    def retrain(self, spec: MapSpec, keep_count: bool = False) -> None:
        """Train a new map in the background, and reset the settings that belong to the old one."""
        traits = self.traits
        with observers_shielded(), traits.hold_trait_notifications():
            for name, own in self._options_by_method.items():
                self._options_by_method[name] = METHODS[name].for_new_map(own, self._has_rows)
            self.restore_options()
            traits.radius = traits.epoch = None
            if not keep_count:
                traits.n_clusters = None
            self._switch_to(replace(spec, kept_count=traits.n_clusters))
        self._announce_work()

    def set_roles(self, roles: Mapping[str, Hashable | None]) -> None:
        """Choose other name, label and country columns, and keep the trained map."""
        snapshot, spec = self.wait(only_map=True), self.spec
        table = spec.table and spec.table.with_roles(roles)
        with observers_shielded(), self.traits.hold_trait_notifications():
            self._switch_to(
                replace(spec, som=snapshot.ready().som, table=table, history=snapshot.history)
            )
        self._announce_work()

    def _switch_to(self, spec: MapSpec) -> None:
        """Request `spec`, and drop a layer or a glyph that does not fit its columns."""
        traits, features = self.traits, shown_features(spec.som, spec.table)
        before, layer = self.spec.table, traits.layer
        try:
            check_layer(layer, features, spec.table)
        except ValueError:
            layer = "coloring"
        if before and spec.table and spec.table.target != before.target:
            layer = opening_layer(spec.table)
        traits.layer = layer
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
        is_training = self._exploration.is_training  # first: it may end at any moment
        self._change_notes(lambda notes: notes.checked_against(self.snapshot, is_training))
        self.comparison.follow(lambda: self.snapshot, self._options_by_method)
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
            if self._exploration.is_shown:
                self.wait_for_stability()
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
            self.comparison.result_for(snapshot),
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
        found = [] if self.notes.found is None else self.notes.found.tolist()
        return Picture(
            scene,
            look,
            units,
            self.traits.selection,
            pins,
            found,
            title=self.traits.title,
            color_key=snapshot.color_key,
            saved=outlines_for(snapshot, scene, self.notes),
        )


def _weakly(method: Callable[..., T]) -> Callable[..., T | None]:
    """A callback that does not keep the method's object alive, and returns None once it is gone."""
    reference = weakref.WeakMethod(method)
    return lambda *arguments: bound(*arguments) if (bound := reference()) else None
