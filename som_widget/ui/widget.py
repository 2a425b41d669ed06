"""The map as an anywidget: traits go to an exploration, and its snapshots to the browser."""

import copy
import weakref
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any, Self, TypeVar, cast

import numpy as np
import pandas as pd
import traitlets as t

from som_widget.analysis.exploration import Exploration
from som_widget.analysis.explored_table import table_for
from som_widget.analysis.retraining import changed
from som_widget.analysis.row_results import result_frame
from som_widget.analysis.saving import Work
from som_widget.analysis.selection import NamedClasses, positions
from som_widget.analysis.snapshot import CLOSED, Settings, Snapshot, Subject
from som_widget.analysis.trained import shown_features
from som_widget.base import checks
from som_widget.clustering.clusters import Clusters
from som_widget.clustering.naming.user_names import renamed
from som_widget.clustering.partition import Partition
from som_widget.coloring.methods import METHODS
from som_widget.coloring.result import Coloring
from som_widget.io.atomic import PathLike
from som_widget.plot.paint import Picture
from som_widget.scene.look import LOOK_CHECKS, Glyph, Look, check_glyph, check_layer
from som_widget.scene.scene import Scene, scene_of
from som_widget.som.estimator import SOM
from som_widget.ui import hosting, messages
from som_widget.ui.bundle import asset
from som_widget.ui.notebook_image import NotebookImage
from som_widget.ui.page import page_extras, write_page
from som_widget.ui.questions import Questions
from som_widget.ui.results import PARTS, Inputs, Notes, Results, pins_for
from som_widget.ui.settings import PUBLIC_TRAITS, MapTraits, observers_shielded
from som_widget.ui.traits import as_trait_error, validator
from som_widget.ui.wire import packed, reply

T = TypeVar("T")
_SETTINGS = [field.name for field in fields(Settings)]
_FLEETING = ("playing", "epoch", "selection", "coloring_options")  # not saved as traits


def _weakly(method: Callable[..., T]) -> Callable[..., T | None]:
    """For those who work for the widget, and must not keep it alive."""
    reference = weakref.WeakMethod(method)
    return lambda *arguments: bound(*arguments) if (bound := reference()) else None


class MapWidget(MapTraits):
    """A fitted map on a canvas, with its own controls.

    Parameters
    ----------
    som : SOM
    X : DataFrame, array or path, optional
        The rows to show on it. Without them there are no clusters, density layers or hits.
    name, label : columns of `X` that name the rows, and give their known classes
    **traits : a first value for any trait below, or `layout`

    Traits
    ------
    coloring : the name of a function in `som_widget.coloring`
    coloring_options : that function's keyword arguments; remembered for each coloring
    layer : "coloring", "clusters", "u", "p", "u_star", "hits", "components", "component:<column>";
        or any column of `X`, as "column:<column>" or "column:<column>=<level>"
    view : "tiled", "single", "island" or "3d"; a sheet looks the same in the first three
    palette : for layers of numbers: "auto", "light" or "dark" valleys in gray, or "terrain"
    ridges : 0 to 1, how darkly the U-matrix shades the coloring
    veil : 0 to 1, how far the copies around the home island fade; 0 is a plain tiling
    glyph : draw the units as images of this shape, such as (8, 8), or as "line"s; or None
    cells : "smooth", "filled", or "discs" spaced on the page's background
    preview : "normal", or show all colors as seen with "deuteranopia", "protanopia", "tritanopia"
    markers, names, outlines : whether rows are marked, names shown, and borders inked
    n_clusters, cluster_method : as `n_clusters` and `method` of `cluster`
    radius, robust, max_factor : as for `u_star_matrix`
    playing : False pauses training
    epoch : a past epoch of training to show, or None
    selection : positions of the selected rows of `X`
    """

    def __init__(
        self,
        som: SOM,
        X: Any = None,
        *,
        name: Hashable | None = None,
        label: Hashable | None = None,
        **traits: Any,
    ) -> None:
        checks.keywords("MapWidget", traits, (*PUBLIC_TRAITS, "layout"))
        subject: Subject
        if isinstance(som, Subject):  # see `widget_of`
            subject = som
        else:  # a copy, so that fitting the user's map again does not change the one on show
            subject = Subject(copy.deepcopy(som), table_for(som, X, name, label))
        self._exploration = Exploration(subject, _weakly(self._publish))
        self._results, self._notes = Results(_weakly(self._send_results)), Notes()
        self._questions = Questions()
        self._image = NotebookImage(_weakly(self._picture))
        self._followers: list[Callable[[], None]] = []  # told after each change
        self._options_by_method: dict[str, dict[str, Any]] = {}
        self._saved_versions: dict[str, int] = {}  # of what a batch run is sure to have
        self._has_rows, self._started = subject.table is not None, False
        self._esm, self._css = asset("widget.js"), asset("widget.css")
        self._results.publish(self._inputs)
        layout = {"layout": traits.pop("layout")} if "layout" in traits else {}
        super().__init__(_image_id=self._image.id, **layout)
        self._own_layout = None if layout else self.layout
        try:
            self._restore_options()
            for trait in PUBLIC_TRAITS:  # in this order, since the options depend on the coloring
                if trait in traits:
                    setattr(self, trait, traits[trait])
        except Exception:
            self.close()
            raise
        self.on_msg(MapWidget._receive)
        hosting.let_go(self)
        hosting.finish_in_batch_runs(self, MapWidget._finish_for_saving)
        self._started = True
        self._request()

    def wait(self, timeout: float | None = None) -> Self:
        """Block until the map and its colors are final; raise any error that stopped them."""
        self._settled(timeout)
        self._image.finish()
        return self

    @property
    def colors(self) -> Coloring:
        """The coloring on show, once it is final."""
        if (colors := self._settled().colors) is None:
            raise RuntimeError(CLOSED)
        own = colors.coloring
        arrays = {name: copy.copy(getattr(own, name)) for name in ("rgb", "lab", "positions")}
        return replace(own, settings=dict(own.settings), **arrays)

    @property
    def clusters(self) -> Clusters:
        """The clusters on show."""
        return Clusters(self._settled().finished()[1].partition, self._notes.cluster_names)

    @property
    def classes(self) -> dict[str, list[int]]:
        """The row positions of each selection that `name_selection` has saved."""
        return {name: rows.tolist() for name, rows in self._notes.classes.rows.items()}

    def name_selection(self, name: str) -> None:
        """Save the selected rows under this name. A row is in one saved selection at most."""
        self._note(classes=self._notes.classes.with_class(name, self.selection))

    def undo(self) -> None:
        """Take back the last change to the saved selections."""
        self._note(classes=self._notes.classes.before or self._notes.classes)

    def rename_cluster(self, cluster: int, name: str) -> None:
        """The name follows the cluster's rows to other counts and maps. "" takes it off again."""
        self._rename(self._settled().finished()[1].partition, cluster, name)

    def retrain(self, columns: Iterable[Hashable] | None = None, **som_options: Any) -> None:
        """Train anew in the background, with other columns or any other arguments of `SOM`.

        Settings that belong to the old map, such as `n_clusters` and `radius`, are reset.
        """
        self._retrain(changed(self._subject, columns, som_options, {}))

    def to_html(
        self, path: PathLike, title: str = "Self-organizing map", *, rows: bool = False
    ) -> None:
        """Write the widget as it is now to one file that needs no kernel and no network.

        It holds the rows' own values only with `rows=True`.
        """
        snapshot, with_rows = self._settled(), checks.flag("rows", rows)
        state = self.get_state(sorted(MapTraits.class_own_traits(sync=True)))
        state |= dict.fromkeys(["_history", "_frame", "_image_id", "_values", "_page"])
        if (mapped := snapshot.ready().rows) and (marks := self._scene(snapshot).ground.marks):
            selection, report = np.array(self.selection, np.int64), snapshot.finished()[1]
            extras = page_extras(mapped, marks, report, self._notes, selection, with_rows)
            state["_page"] = packed(extras, 0)
        write_page(path, state, title)

    def close(self) -> None:
        """Stop the work under way, and let go of the data."""
        if hasattr(self, "_own_layout") and self.comm is not None:
            self._exploration.close()
            self._image.close()
            with observers_shielded():
                super().close()
            if self._own_layout is not None:
                self._own_layout.close()
            self._results, self._notes = Results(lambda _: None), Notes()
            self._questions = Questions()
            self._tell_followers()
            self._followers = []

    def get_state(self, key: Any = None, drop_defaults: bool = False) -> dict[str, Any]:
        """The results are read all at once, so that they belong to one snapshot."""
        keys = self.keys if key is None else [key] if isinstance(key, str) else list(key)
        others = [name for name in keys if name not in (*PARTS, "_versions")]
        state: dict[str, Any] = super().get_state(others, drop_defaults)
        if len(others) < len(keys):
            state |= self._results.state([name for name in keys if name in PARTS])
        return state

    def set_state(self, sync_data: dict[str, Any]) -> None:
        allowed = {name: value for name, value in sync_data.items() if name in PUBLIC_TRAITS}
        allowed.pop("selection", None)
        with self._refusals_shown(refused=list(allowed)):
            super().set_state(allowed)

    @contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """As in traitlets. Options that are set together with a coloring belong to that one."""
        coloring, options = self.coloring, self.coloring_options
        with super().hold_trait_notifications():
            yield
            if self.coloring != coloring:
                if self.coloring_options is not options:
                    given = as_trait_error(METHODS[self.coloring].check, self.coloring_options)
                    self._options_by_method[self.coloring] = given
                self._restore_options()

    def _ipython_display_(self) -> None:
        hosting.keep_while_shown(self)
        self._image.display(self.model_id)

    # From the traits to the exploration.

    @property
    def _subject(self) -> Subject:
        if (subject := self._exploration.subject) is None:
            raise RuntimeError(CLOSED)
        return subject

    def _retrain(self, subject: Subject) -> None:
        with observers_shielded(), self.hold_trait_notifications():
            for name, own in self._options_by_method.items():
                tied = {each.name for each in METHODS[name].parameters if each.optional}
                if tied & set(own):
                    self._options_by_method[name] = {k: v for k, v in own.items() if k not in tied}
            self._restore_options()
            self.n_clusters = self.radius = self.epoch = None
            self._turn_to(subject)
        self._publish()

    def _give_roles(self, roles: dict[str, Any]) -> None:
        snapshot, subject = self._settled(only_map=True), self._subject
        table = subject.table and subject.table.with_roles(roles)
        with observers_shielded(), self.hold_trait_notifications():
            self._turn_to(Subject(snapshot.ready().som, table, subject.kept, snapshot.history))
        self._publish()

    def _turn_to(self, subject: Subject) -> None:
        features = shown_features(subject.som, subject.table)
        try:
            check_layer(self.layer, features, subject.table)
        except ValueError:
            self.layer = "coloring"
        if len(features) != len(self._features()) and self.glyph != "line":
            self.glyph = None
        self._exploration.request(self._settings(), subject)

    def _settings(self) -> Settings:
        return Settings(**{name: getattr(self, name) for name in _SETTINGS})

    def _request(self) -> None:
        if self._started:
            self._exploration.request(self._settings())
            self._publish()

    @t.observe(*_SETTINGS)
    def _setting_changed(self, change: Any) -> None:
        if change.name == "coloring":
            self._restore_options()
        self._options_by_method[self.coloring] = self.coloring_options
        self._note(complaint="", quietly=True)
        self._request()

    def _restore_options(self) -> None:
        opening = METHODS[self.coloring].opening(self._has_rows)
        self.coloring_options = self._options_by_method.get(self.coloring, opening)

    @validator("coloring_options")
    def _check_options(self, options: dict[str, Any]) -> dict[str, Any]:
        return METHODS[self.coloring].check(options)

    @validator("layer")
    def _check_layer(self, layer: str) -> str:
        return check_layer(layer, self._features(), self._subject.table)

    @validator("glyph")
    def _check_glyph(self, glyph: object) -> Glyph | None:
        return check_glyph(glyph, self._features())

    def _features(self) -> list[str]:
        subject, trained = self._subject, self._exploration.snapshot.trained
        som = trained.som if trained and trained.table is subject.table else subject.som
        return shown_features(som, subject.table)

    @validator("selection")
    def _check_selection(self, selection: Any) -> list[int]:
        table = self._subject.table
        return positions("selection", selection, 0 if table is None else len(table.frame))

    @t.default("selection")
    def _no_selection(self) -> list[int]:
        return []

    @t.observe("layer", "glyph", *LOOK_CHECKS)
    def _look_changed(self, change: Any) -> None:
        if change.name == "layer" and self._started:
            self.epoch = None  # a past epoch has no layers
            self._publish()
        self._image.refresh()

    @t.observe("epoch", "selection", "preview")
    def _focus_changed(self, change: Any) -> None:
        if change.name == "selection":
            self._note(found=np.array(change.new) if len(change.new) == 1 else None, quietly=True)
        self._publish()

    def _note(self, quietly: bool = False, **notes: Any) -> None:
        self._notes = replace(self._notes, **notes)
        if not quietly:
            self._publish()

    def _rename(self, found: Partition, cluster: int, name: str) -> None:
        cluster = checks.integer("cluster", cluster, 0, found.n_clusters - 1)
        given = renamed(self._notes.cluster_names, found.labels, found.n_clusters, cluster, name)
        self._note(cluster_names=given)

    def _receive(self, message: object, _buffers: object = None) -> None:
        if isinstance(message, dict) and message.get("type") == "poll":
            self._publish()
            self._results.resend(held if isinstance(held := message.get("held"), dict) else {})
            self.send({"type": "polled"})
            return
        if isinstance(message, dict) and message.get("type") == "ask":
            with observers_shielded():
                reply(self, message, lambda: self._questions.answer(self, message))
            return
        with self._refusals_shown():
            messages.carry_out(self, message)

    @contextmanager
    def _refusals_shown(self, refused: Iterable[str] = ()) -> Iterator[None]:
        self._note(complaint="", quietly=True)
        try:
            with observers_shielded():
                yield
        except (TypeError, ValueError, t.TraitError) as error:
            self._note(complaint=str(error), quietly=True)
            self.send_state(refused)
        self._publish()

    # From the exploration to the browser.

    def _settled(self, timeout: float | None = None, only_map: bool = False) -> Snapshot:
        try:
            snapshot = self._exploration.wait(timeout, only_map=only_map)
        finally:
            self._publish()
        snapshot.ready()
        return snapshot

    def _inputs(self) -> Inputs:
        snapshot = self._exploration.snapshot
        return Inputs(
            snapshot,
            self._notes,
            self.selection,
            self.epoch,
            self.layer,
            self._has_rows,
            self.preview,
        )

    def _publish(self) -> None:
        if not self._started or self.comm is None:
            return
        changes = self._results.publish(self._inputs)
        if changes.keys() - {"_status", "_history", "_frame", "_classes"}:
            self._image.refresh()
        if changes:
            self._tell_followers()
        with observers_shielded():
            for name, (old, new) in changes.items():
                self._notify_observers(
                    t.Bunch(name=name, old=old, new=new, owner=self, type="change")
                )

    def _tell_followers(self) -> None:
        for follower in self._followers:
            follower()

    def _send_results(self, names: list[str]) -> None:
        self.send_state([*names, "_versions"])

    def _picture(self) -> Picture | None:
        """What the widget shows now, if that is complete."""
        snapshot = self._exploration.snapshot
        is_complete = snapshot.scores and (
            (snapshot.density and snapshot.report) or not self._has_rows
        )
        return self._picture_of(snapshot) if is_complete else None

    def _final_picture(self) -> Picture:
        return self._picture_of(self._settled())

    def _picture_of(self, snapshot: Snapshot) -> Picture:
        look = Look(**{field.name: getattr(self, field.name) for field in fields(Look)})
        scene, units = self._scene(snapshot), self._results["_selected_units"]
        return Picture(scene, look, units, self.selection, pins_for(snapshot, scene, self._notes))

    def _scene(self, snapshot: Snapshot) -> Scene:
        return scene_of(snapshot, self._notes.cluster_names, self.layer)

    def _result_frame(self, interpolate: bool = False, names: bool = False) -> pd.DataFrame:
        rows, report, colors = self._settled().finished()
        found, saved = Clusters(report.partition, self._notes.cluster_names), self._notes.classes
        return result_frame(rows, found, colors.coloring, self.selection, saved, interpolate, names)

    def _finish_for_saving(self) -> None:
        try:
            self.wait()
        finally:
            versions = self._results.state([])["_versions"]
            self._results.resend(self._saved_versions)
            self._saved_versions = versions
            self._image.send()

    def _work(self) -> Work:
        traits = {name: getattr(self, name) for name in PUBLIC_TRAITS if name not in _FLEETING}
        selection, notes = np.array(self.selection, np.int64), self._notes
        options = dict(self._options_by_method)
        return Work(traits, options, selection, notes.classes.rows, notes.cluster_names)


def widget_of(subject: Subject, work: Work | None = None, **traits: Any) -> MapWidget:
    """For a map that may still have to be trained, or that comes with the user's saved work."""
    if work is None:
        return MapWidget(cast(SOM, subject), **traits)
    own = work.options.get(work.traits["coloring"], {})
    widget = MapWidget(
        cast(SOM, subject), **work.traits, selection=work.selection, coloring_options=own
    )
    widget._options_by_method = dict(work.options) | widget._options_by_method
    widget._note(classes=NamedClasses(work.classes), cluster_names=work.cluster_names)
    return widget
