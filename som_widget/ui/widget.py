"""The map as an anywidget: traits in, traits out."""

import copy
from collections.abc import Hashable
from dataclasses import asdict
from typing import Any, Self

import anywidget
import numpy as np
import traitlets as t

from som_widget import checks
from som_widget.analysis.exploration import Exploration
from som_widget.analysis.layers import COMPONENT, layer_names
from som_widget.analysis.selection import positions
from som_widget.analysis.survey import feature_names
from som_widget.analysis.table import open_table
from som_widget.color.vision import VISIONS
from som_widget.coloring.methods import DEFAULT_METHOD, METHODS
from som_widget.coloring.result import Coloring
from som_widget.io.atomic import PathLike
from som_widget.som.estimator import SOM, units_of
from som_widget.ui import payloads
from som_widget.ui.bundle import asset
from som_widget.ui.page import write_page
from som_widget.ui.traits import Checked, validator

_OPTIONS = (
    "coloring",
    "coloring_options",
    "layer",
    "view",
    "ridges",
    "cells",
    "preview",
    "markers",
    "selection",
)


class MapWidget(anywidget.AnyWidget):
    """A fitted map on a canvas, with its own controls.

    Parameters
    ----------
    som : SOM
    X : DataFrame, array or path, optional
        The rows to show on it. Without them there are no density layers and no hits.
    name, label : columns of `X` that name the rows, and give their known classes
    **traits : a first value for any trait below, or `layout`

    Traits
    ------
    coloring : the name of a function in `som_widget.coloring`
    coloring_options : that function's keyword arguments; remembered for each coloring
    layer : "coloring", "u", "p", "u_star", "hits" or "component:<column>"
    view : "tiled" or "single"; a sheet is drawn once in both
    ridges : 0 to 1, how darkly the U-matrix shades the coloring
    cells : "filled", or "discs" spaced on the page's background
    preview : "normal", or show all colors as seen with "deuteranopia", "protanopia", "tritanopia"
    markers : whether the units that hold rows are marked
    selection : positions of the selected rows of `X`
    """

    coloring = Checked(DEFAULT_METHOD, lambda name, value: checks.choice(name, value, METHODS))
    coloring_options: Any = t.Dict().tag(
        sync=True, to_json=payloads.plain_options, from_json=payloads.restored_options
    )
    layer: Any = t.Unicode("coloring").tag(sync=True)
    view = Checked("tiled", lambda name, value: checks.choice(name, value, ("tiled", "single")))
    ridges = Checked(0.5, lambda name, value: checks.number(name, value, 0, 1))
    cells = Checked("filled", lambda name, value: checks.choice(name, value, ("filled", "discs")))
    preview = Checked("normal", lambda name, value: checks.choice(name, value, VISIONS))
    markers = Checked(True, checks.flag)
    selection: Any = t.Any()

    _selected_units: Any = t.List(t.Int()).tag(sync=True)
    _methods: Any = t.List().tag(sync=True)
    _map: Any = t.Any(None).tag(sync=True)
    _layers: Any = t.Any(None).tag(sync=True)
    _colors: Any = t.Any(None).tag(sync=True)
    _scores: Any = t.Any(None).tag(sync=True)
    _status: Any = t.Any(None).tag(sync=True)

    def __init__(
        self,
        som: SOM,
        X: Any = None,
        *,
        name: Hashable | None = None,
        label: Hashable | None = None,
        **traits: Any,
    ) -> None:
        checks.keywords("MapWidget", traits, (*_OPTIONS, "layout"))
        exploration: Exploration
        if isinstance(som, Exploration):  # from explore, which may still have to train
            exploration = som
        else:
            units_of(som)
            if X is None and (name is not None or label is not None):
                raise ValueError("name and label are columns of X, so they need X as well.")
            table = None if X is None else open_table(X, som=som, name=name, label=label)
            # A copy, so that fitting the user's map again does not change the one on show.
            exploration = Exploration(copy.deepcopy(som), table)
        self._exploration = exploration
        self._options_by_method: dict[str, dict[str, Any]] = {}
        self._esm, self._css = asset("widget.js"), asset("widget.css")
        layout = {"layout": traits.pop("layout")} if "layout" in traits else {}
        super().__init__(_methods=payloads.methods_payload(), **layout)
        try:
            for option in _OPTIONS:  # in this order, since the options depend on the coloring
                if option in traits:
                    setattr(self, option, traits[option])
        except Exception:
            self.close()
            raise
        self.on_msg(self._receive)
        exploration.listeners.append(self._show)
        exploration.start()

    def wait(self, timeout: float | None = None) -> Self:
        """Block until the map and its colors are final; raise any error that stopped them."""
        self._exploration.wait(timeout)
        return self

    @property
    def colors(self) -> Coloring:
        """The coloring on show, once it is final."""
        with self._exploration.lock:
            self.wait()
            assert self._exploration.coloring is not None
            return self._exploration.coloring

    def to_html(self, path: PathLike, title: str = "Self-organizing map") -> None:
        """Write the widget as it is now to one file that needs no kernel and no network."""
        with self._exploration.lock:
            self.wait()
            own = set(MapWidget.class_own_traits(sync=True))
            write_page(path, self.get_state(sorted(own)), title)

    def close(self) -> None:
        """Stop the work under way, and let go of the data."""
        if hasattr(self, "_exploration"):
            self._exploration.close()
        if hasattr(self, "_trait_values"):
            super().close()
            self._map = self._layers = self._colors = None

    def set_state(self, sync_data: dict[str, Any]) -> None:
        # traitlets holds back notifications meanwhile, and a worker's would be lost among them.
        with self._exploration.lock:
            super().set_state(sync_data)

    def _show(self, changed: str) -> None:
        state = self._exploration
        if changed == "status":
            self._status = asdict(state.status)
        elif changed == "coloring" and state.coloring is not None:
            self._colors = payloads.colors_payload(state.coloring, self.coloring)
        elif changed == "scores":
            self._scores = payloads.scores_payload(state.scores)
        elif changed == "survey" and state.survey is not None:
            with self.hold_sync():
                self._map = payloads.map_payload(state.survey)
                self._layers = payloads.layers_payload(state.survey)
                self._mark_selection()

    @validator("coloring_options")
    def _check_options(self, options: dict[str, Any]) -> dict[str, Any]:
        return METHODS[self.coloring].check(options)

    @t.observe("coloring", "coloring_options")
    def _recolor(self, change: Any) -> None:
        if change.name == "coloring":
            self.coloring_options = self._options_by_method.get(self.coloring, {})
        self._options_by_method[self.coloring] = self.coloring_options
        self._exploration.color_with(self.coloring, self.coloring_options)

    @validator("layer")
    def _check_layer(self, layer: str) -> str:
        table = self._exploration.table
        features = feature_names(self._exploration.som, table)
        if table is None and layer in layer_names(features, True)[2:5]:
            raise ValueError(f"The layer {layer!r} counts rows. Pass them: MapWidget(som, X).")
        if layer in features and layer not in layer_names(features, table is not None):
            raise ValueError(f"To show that column, set layer to {COMPONENT + layer!r}.")
        return checks.choice("layer", layer, layer_names(features, table is not None))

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

    def _receive(self, _: Any, message: Any, buffers: Any) -> None:
        with self._exploration.lock:
            survey = self._exploration.survey
            if survey is not None and message.get("type") == "select":
                units = positions("units", message.get("units"), survey.som.grid_.n_units)
                with self.hold_sync():
                    if survey.best is not None:
                        self.selection = np.flatnonzero(np.isin(survey.best, units))
                    self._selected_units = units  # empty units too, which hold no selected row
