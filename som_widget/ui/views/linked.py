"""Keeps all views in step with one map widget."""

import threading
import weakref
from typing import Any

import ipywidgets as ipy
import numpy as np

from som_widget.analysis.explored_table import ExploredTable
from som_widget.analysis.history import EpochFrame
from som_widget.analysis.worker import Debouncer, Job
from som_widget.plot.paint import Picture
from som_widget.scene.layers import COMPONENT
from som_widget.scene.look import Look
from som_widget.ui import hosting
from som_widget.ui.controller import Controller
from som_widget.ui.views.base import Link, View
from som_widget.ui.views.net import NetView, has_net
from som_widget.ui.views.profile import ProfileView
from som_widget.ui.views.scatter import ScatterView
from som_widget.ui.views.strip import StripView
from som_widget.ui.views.world import WorldView

_PAUSE_SECONDS = 0.12  # bqplot recolors far more slowly than a slider moves
_WORLD_LOOK = ("layer", "palette", "preview")


class LinkedViews:
    """The tabs of views under a map. They close with its widget, and do not keep it alive."""

    def __init__(self, controller: Controller) -> None:
        self._controller, self._updating = weakref.ref(controller), Debouncer(self._update)
        link = self._link = Link(self._select, self._show_feature, self._updating.request)
        self._net, table = NetView(link), controller.spec.table
        self._frame: EpochFrame | None = None
        self._closing = threading.Lock()  # a once-only flag, never released
        self.views: dict[str, View] = {
            "net": self._net,
            "scatter": ScatterView(link),
            "profile": ProfileView(link),  # only for `Explorer.views`: the map has its own
            "strip": StripView(link),
        }
        self._world: WorldView | None = None  # likewise, and made only once it is wanted
        self._wants_world = False
        self.box = ipy.Tab().add_class("som-views")
        self._tabs: dict[View, ipy.Box] = {}
        self.box.observe(self._open_tab, "selected_index")
        if table is not None:
            self._arrange(table)
            self._net.follow(table, None)
        controller.subscribe(self._changed)
        hosting.finish_in_batch_runs(self, LinkedViews.finish)
        self._changed()

    @property
    def figures(self) -> dict[str, Any]:
        world = {"world": self._world.figure} if self._world else {}
        return world | {name: view.figure for name, view in self.views.items()}

    def want_world(self) -> None:
        if not self._wants_world and (controller := self._controller()):
            self._wants_world = True
            controller.traits.observe(lambda _: self._changed(), _WORLD_LOOK)
            self._changed()

    def finish(self) -> None:
        self._updating.finish()

    def _arrange(self, table: ExploredTable) -> None:
        """One tab for each view that this table has."""
        hidden = ["profile", *["net"] * (not has_net(table))]
        shown = [view for name, view in self.views.items() if name not in hidden]
        if list(self._tabs) != shown:
            old, self._tabs = (
                self._tabs,
                {view: self._tabs.get(view) or ipy.Box() for view in shown},
            )
            with self.box.hold_sync():
                self.box.children = list(self._tabs.values())
                self.box.titles = [view.title for view in shown]
                self.box.selected_index = 0
            self._open_tab()
            for tab in set(old.values()) - set(self._tabs.values()):
                tab.children = ()
                _close_with_parts(tab)

    def _open_tab(self, _: object = None) -> None:
        """Insert a figure only once it is visible: a brush made while hidden selects wrongly."""
        for at, (view, tab) in enumerate(self._tabs.items()):
            if at == self.box.selected_index:
                tab.children = [view.card]

    def _changed(self) -> None:
        controller = self._controller()
        if controller is None or controller.is_closed:
            self._close()
        else:
            is_new = controller.snapshot.frame_at(controller.traits.epoch) is not self._frame
            self._updating.request(0 if is_new else _PAUSE_SECONDS)

    def _close(self) -> None:
        """Close once only, though several threads may notice that the widget has closed."""
        if not self._closing.acquire(blocking=False):
            return
        self._updating.cancel()
        _close_with_parts([self.box, *(view.card for view in self.views.values())])
        self._show_world(None)
        self.views, self._tabs, self._frame = {}, {}, None
        self._net.release()

    def _update(self, job: Job) -> None:
        if (controller := self._controller()) is None:
            return
        snapshot, selection = controller.snapshot, np.array(controller.traits.selection, np.int64)
        frame, rows = (
            snapshot.frame_at(controller.traits.epoch),
            snapshot.trained and snapshot.trained.rows,
        )
        picture = None
        if self._wants_world and rows and rows.table.country is not None:
            look = Look(**{name: getattr(controller.traits, name) for name in _WORLD_LOOK})
            picture = Picture(controller.scene(snapshot), look, (), controller.traits.selection)
        del controller  # drawing is slow, and must not keep the widget alive
        if snapshot.history and frame is not self._frame:
            self._frame = frame
            self._net.follow(snapshot.history.table, frame)
        if rows and self.views:
            self._arrange(rows.table)
            self._show_world(picture)
            for view in self.views.values():
                job.check()
                # Until the colors are final, a view keeps those that it has for this map.
                last = view.coloring if view.shown is rows else None
                final = snapshot.colors.coloring if snapshot.colors and snapshot.scores else last
                view.show(rows, final, selection)

    def _show_world(self, picture: Picture | None) -> None:
        if picture is not None:
            self._world = self._world or WorldView(self._link)
            self._world.follow(picture)
        elif gone := self._world:
            self._world = None
            _close_with_parts(gone.figure)

    def _select(self, rows: Any) -> None:
        if controller := self._controller():
            controller.traits.selection = rows

    def _show_feature(self, feature: str) -> None:
        if controller := self._controller():
            controller.traits.layer = COMPONENT + feature


def _close_with_parts(value: Any) -> None:
    """Close widgets recursively. ipywidgets keeps each alive, with its data, until then."""
    if isinstance(value, ipy.Widget) and value.comm is not None:
        parts = [getattr(value, key) for key in value.keys]
        value.close()
        _close_with_parts(parts)
    elif isinstance(value, list | tuple | dict):
        for part in value.values() if isinstance(value, dict) else value:
            _close_with_parts(part)
