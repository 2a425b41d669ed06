"""The map as an anywidget: its traits, and what a program can ask of it."""

import copy
from collections.abc import Hashable, Iterable
from typing import Any, Self, cast

import anywidget
import numpy as np
import traitlets as t

from som_widget.analysis.exploration import Exploration
from som_widget.analysis.look import LOOK_CHECKS, Look, check_layer
from som_widget.analysis.selection import NamedClasses, positions
from som_widget.analysis.settings import STEP_OF, Settings
from som_widget.analysis.survey import shown_features
from som_widget.analysis.table import table_for
from som_widget.base import checks
from som_widget.clustering.clusters import Clusters
from som_widget.clustering.methods import METHODS as CLUSTER_METHODS
from som_widget.coloring.methods import METHODS
from som_widget.coloring.result import Coloring
from som_widget.io.atomic import PathLike
from som_widget.som.estimator import SOM
from som_widget.ui import messages, payloads, syncing
from som_widget.ui.bundle import asset
from som_widget.ui.page import write_page
from som_widget.ui.still import Still
from som_widget.ui.traits import Checked, validator


def _look(name: str) -> Checked:
    return Checked(getattr(Look, name), LOOK_CHECKS[name])


def _payload() -> Any:
    return t.Any(None).tag(sync=True)


class MapWidget(anywidget.AnyWidget):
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
    layer : "coloring", "clusters", "u", "p", "u_star", "hits", "components", "component:<column>"
    view : "tiled", "single", "island" or "3d"; a sheet looks the same in the first three
    palette : for layers of numbers: "auto", "light" or "dark" valleys in gray, or "terrain"
    ridges : 0 to 1, how darkly the U-matrix shades the coloring
    cells : "filled", or "discs" spaced on the page's background
    preview : "normal", or show all colors as seen with "deuteranopia", "protanopia", "tritanopia"
    markers, names, outlines : whether rows are marked and named, and clusters outlined
    n_clusters, cluster_method : as `n_clusters` and `method` of `cluster`
    radius, robust, max_factor : as for `u_star_matrix`
    playing : False pauses training
    epoch : a past epoch of training to show, or None
    selection : positions of the selected rows of `X`
    """

    coloring = Checked(Settings.coloring, checks.choice, METHODS)
    coloring_options: Any = t.Dict().tag(
        sync=True, to_json=payloads.plain_options, from_json=payloads.restored_options
    )
    layer: Any = t.Unicode(Look.layer).tag(sync=True)
    view = _look("view")
    palette = _look("palette")
    ridges = _look("ridges")
    cells = _look("cells")
    preview = _look("preview")
    markers = _look("markers")
    names = _look("names")
    outlines = _look("outlines")
    n_clusters = Checked(Settings.n_clusters, checks.integer, 1)
    cluster_method = Checked(Settings.cluster_method, checks.choice, CLUSTER_METHODS)
    radius = Checked(Settings.radius, checks.number, 0)
    robust = Checked(Settings.robust, checks.flag)
    max_factor = Checked(Settings.max_factor, checks.number, 1)
    playing = Checked(Settings.playing, checks.flag)
    epoch = Checked(None, checks.integer, 0)
    selection: Any = t.Any()  # not synced: the browser needs only the units

    _selected_units: Any = t.List().tag(sync=True)
    _classes = _payload()
    _colors = _payload()
    _density = _payload()
    _frame = _payload()
    _grouping = _payload()
    _history = _payload()
    _layers = _payload()
    _map = _payload()
    _methods = _payload()
    _scores = _payload()
    _status = _payload()
    _still_id = _payload()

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
        exploration: Exploration
        if isinstance(som, Exploration):  # see `widget_of`
            exploration = som
        else:  # a copy, so that fitting the user's map again does not change the one on show
            exploration = Exploration(copy.deepcopy(som), table_for(som, X, name, label))
        self._exploration, self._named = exploration, NamedClasses()
        self._options_by_method: dict[str, dict[str, Any]] = {}
        self._esm, self._css = asset("widget.js"), asset("widget.css")
        self._still = Still(self)
        super().__init__(
            _methods=payloads.methods_payload(exploration.table is not None),
            _still_id=self._still.id,
            **({"layout": traits.pop("layout")} if "layout" in traits else {}),
        )
        try:
            self._restore_options()
            for trait in PUBLIC_TRAITS:  # in this order, since the options depend on the coloring
                if trait in traits:
                    setattr(self, trait, traits[trait])
        except Exception:
            self.close()
            raise
        self.on_msg(messages.receive)
        exploration.listeners.append(lambda changed: syncing.show(self, changed))
        exploration.start()

    def wait(self, timeout: float | None = None) -> Self:
        """Block until the map and its colors are final; raise any error that stopped them."""
        self._exploration.wait(timeout)
        self._still.finish()
        return self

    @property
    def colors(self) -> Coloring:
        """The coloring on show, once it is final."""
        with self._exploration.lock:
            self._exploration.wait()
            assert self._exploration.coloring is not None
            return self._exploration.coloring

    @property
    def clusters(self) -> Clusters:
        """The clusters on show."""
        with self._exploration.lock:
            self._exploration.wait()
            grouping = self._exploration.grouping
            if grouping is None or grouping.clusters is None:
                raise ValueError("Clusters need rows. Pass them: MapWidget(som, X).")
            return grouping.clusters

    @property
    def classes(self) -> dict[str, list[int]]:
        """The row positions of each class that `name_selection` has made."""
        return {name: rows.tolist() for name, rows in self._named.rows.items()}

    def name_selection(self, name: str) -> None:
        """Move the selected rows into the class of this name."""
        self._named.assign(name, self.selection)
        syncing.show_classes(self)

    def undo(self) -> None:
        """Take back the last change to the named classes."""
        self._named.undo()
        syncing.show_classes(self)

    def retrain(self, columns: Iterable[Hashable] | None = None, **som_options: Any) -> None:
        """Train anew in the background, with other columns or any other arguments of `SOM`."""
        with self._exploration.lock:
            self._exploration.retrain(columns, som_options)
            self.epoch = None

    def to_html(self, path: PathLike, title: str = "Self-organizing map") -> None:
        """Write the widget as it is now to one file that needs no kernel and no network."""
        with self._exploration.lock:
            self._exploration.wait()
            state = self.get_state(sorted(MapWidget.class_own_traits(sync=True)))
        write_page(path, state | {"_history": None, "_frame": None, "_still_id": None}, title)

    def close(self) -> None:
        """Stop the work under way, and let go of the data."""
        if hasattr(self, "_still"):
            with self._exploration.lock:
                self._exploration.close()
                self._still.close()
                super().close()
                self._map = self._layers = self._colors = self._grouping = self._frame = None

    def set_state(self, sync_data: dict[str, Any]) -> None:
        messages.accept_state(self, sync_data, super().set_state)

    def _ipython_display_(self) -> None:
        self._still.display(self)

    @validator("coloring_options")
    def _check_options(self, options: dict[str, Any]) -> dict[str, Any]:
        return METHODS[self.coloring].check(options)

    @t.observe(*STEP_OF)
    def _configure(self, change: Any) -> None:
        with self._exploration.lock:
            if change.name == "coloring":
                self._restore_options()
            self._options_by_method[self.coloring] = self.coloring_options
            self._exploration.configure(**{change.name: change.new})

    def _restore_options(self) -> None:
        opening = METHODS[self.coloring].opening(self._exploration.table is not None)
        self.coloring_options = self._options_by_method.get(self.coloring, opening)

    @validator("layer")
    def _check_layer(self, layer: str) -> str:
        state = self._exploration
        table = state.survey.table if state.survey else state.table
        features = shown_features(state.survey.som if state.survey else state.som, table)
        return check_layer(layer, features, table is not None)

    @t.observe("layer", *LOOK_CHECKS)
    def _redraw_still(self, _: Any) -> None:
        self._still.refresh()

    @t.observe("epoch")
    def _show_epoch(self, _: Any) -> None:
        with self._exploration.lock:
            syncing.show(self, "history")

    @t.default("selection")
    def _no_selection(self) -> list[int]:
        return []

    @validator("selection")
    def _check_selection(self, selection: Any) -> list[int]:
        table = self._exploration.table
        return positions("selection", selection, 0 if table is None else len(table.frame))

    @t.observe("selection")
    def _mark_selection(self, _: Any = None) -> None:
        with self._exploration.lock:
            survey = self._exploration.survey
            if survey is not None and survey.best is not None:
                units = np.unique(survey.best[self.selection])
                self._selected_units = units[units >= 0].tolist()
                syncing.show_classes(self)


PUBLIC_TRAITS = [
    name
    for name, value in vars(MapWidget).items()
    if isinstance(value, t.TraitType) and not name.startswith("_")
]


def widget_of(exploration: Exploration, **traits: Any) -> MapWidget:
    """For an exploration that may still have to train its map."""
    return MapWidget(cast(SOM, exploration), **traits)
