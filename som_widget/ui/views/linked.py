"""Keeps all views in step with one map widget."""

from typing import Any

import ipywidgets as ipy
import numpy as np

from som_widget.analysis.layers import COMPONENT
from som_widget.analysis.worker import Job, Trailing
from som_widget.ui.syncing import frame_on_show
from som_widget.ui.views.base import Shown, View
from som_widget.ui.views.net import NetView
from som_widget.ui.views.profile import ProfileView
from som_widget.ui.views.scatter import ScatterView
from som_widget.ui.views.strip import StripView
from som_widget.ui.views.world import WorldView
from som_widget.ui.widget import MapWidget

_PAUSE_SECONDS = 0.12  # bqplot recolors far more slowly than a slider moves


class LinkedViews:
    def __init__(self, widget: MapWidget) -> None:
        self._widget, self._state = widget, widget._exploration
        self._shown: Shown | None = None
        self._net = NetView(self._select)
        self.views: dict[str, View] = {
            "net": self._net,
            "scatter": ScatterView(self._select),
            "profile": ProfileView(self._select, self._show_feature),
            "strip": StripView(self._select),
        }
        table = self._state.table
        if table is not None and table.country is not None:
            self.views = {"world": WorldView(self._select), **self.views}
        self.box = ipy.Box([view.card for view in self.views.values()]).add_class("som-views")
        self._updating = Trailing(self._state.lock, self._update, _PAUSE_SECONDS)
        with self._state.lock:
            self._state.listeners.append(self._changed)
            widget.observe(self._follow, "_frame")
            widget.observe(self._reselect, "selection")
            self._follow()
            self._updating.request()

    def finish(self) -> None:
        self._updating.finish()

    def close(self) -> None:
        self._updating.cancel()
        self._widget.unobserve(self._follow, "_frame")
        self._widget.unobserve(self._reselect, "selection")
        _close_with_parts(self.box)

    def _changed(self, what: str) -> None:
        if what in ("survey", "scores"):
            self._updating.request()

    def _reselect(self, _: object) -> None:
        self._updating.request()

    def _follow(self, _: object = None) -> None:
        if self._state.table is not None:
            self._net.follow(self._state.table, frame_on_show(self._widget))

    def _update(self, job: Job) -> None:
        for view in self.views.values():
            with job.publishing():
                survey = self._state.survey
                if survey is None or survey.table is None or survey.best is None:
                    return
                if self._shown is None or self._shown.survey is not survey:
                    self._shown = Shown(survey, survey.table, survey.best)
                view.show(
                    self._shown, self._state.coloring, np.array(self._widget.selection, np.int64)
                )

    def _select(self, rows: Any) -> None:
        self._widget.selection = rows

    def _show_feature(self, feature: str) -> None:
        self._widget.layer = COMPONENT + feature


def _close_with_parts(value: Any) -> None:
    """ipywidgets keeps every widget alive until it is closed, and with it the rows it draws."""
    if isinstance(value, ipy.Widget) and value.comm is not None:
        parts = [getattr(value, key) for key in value.keys]
        value.close()
        _close_with_parts(parts)
    elif isinstance(value, list | tuple | dict):
        for part in value.values() if isinstance(value, dict) else value:
            _close_with_parts(part)
