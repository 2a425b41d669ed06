"""What the linked views have in common."""

import html
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bqplot as bq
import ipywidgets as ipy
import numpy as np

from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Ints
from som_widget.coloring.result import Coloring

INK = "var(--jp-ui-font-color1, #1d2026)"


@dataclass(frozen=True)
class Link:
    """The callbacks by which a view acts on the map widget."""

    select: Callable[[Any], None]
    show_feature: Callable[[str], None]
    update: Callable[[], None]  # asks for `show` to be called again


class View(ABC):
    """A figure, with controls and a note beside it. Only `show` draws, and only on one thread."""

    def __init__(self, title: str, link: Link, figure: bq.Figure, *controls: Any) -> None:
        self.title, self.figure, self._link = title, figure, link
        self.shown: MappedRows | None = None
        self.coloring: Coloring | None = None
        self.selection: Ints = np.empty(0, np.int64)
        self._stale = False
        self._drawing: int | None = None  # the thread that is changing the view
        self._note = ipy.HTML().add_class("som-card-note")
        side = ipy.VBox([*controls, self._note]).add_class("som-card-side")
        self.card = ipy.HBox([figure, side]).add_class("som-card")

    def show(self, shown: MappedRows, coloring: Coloring | None, selection: Ints) -> None:
        """Redraw what has changed since the last call."""
        stale, self._stale = self._stale, False
        before = None if stale else self.shown, self.coloring, self.selection
        self.shown, self.coloring, self.selection = shown, coloring, selection
        with self.ignoring_events():
            if shown is not before[0]:
                self.place(shown)
            if shown is not before[0] or coloring is not before[1]:
                self.paint(shown)
            if shown is not before[0] or not np.array_equal(selection, before[2]):
                self.mark(shown)

    @abstractmethod
    def place(self, shown: MappedRows) -> None:
        """Lay out the rows."""

    @abstractmethod
    def paint(self, shown: MappedRows) -> None:
        """Color them."""

    @abstractmethod
    def mark(self, shown: MappedRows) -> None:
        """Highlight the selected ones."""

    def redo(self, _: object = None) -> None:
        """Request a full redraw, after the user has changed one of the view's controls."""
        if self._drawing != threading.get_ident():
            self._stale = True
            self._link.update()

    def select(self, rows: Any) -> None:
        if self._drawing != threading.get_ident():
            self._link.select(rows)

    def set_note(self, text: str) -> None:
        self._note.value = html.escape(text)

    def colors_of(self, shown: MappedRows, rows: Ints) -> list[str]:
        return self.coloring.of(shown.bmus[rows]) if self.coloring else ["#9e9e9e"] * len(rows)

    def selected_among(self, rows: Ints) -> Ints | None:
        """Indices into `rows` of the selected ones. To bqplot, None means no selection."""
        return np.flatnonzero(np.isin(rows, self.selection)) if len(self.selection) else None

    @contextmanager
    def ignoring_events(self) -> Iterator[None]:
        """While the view sets its own controls, their events are not the user's."""
        before, self._drawing = self._drawing, threading.get_ident()
        try:
            yield
        finally:
            self._drawing = before


def figure(
    marks: list[Any], axes: list[Any], height: int | None, margin: tuple[int, ...], **more: Any
) -> bq.Figure:
    return bq.Figure(
        marks=marks,
        axes=axes,
        fig_margin=dict(zip(("top", "right", "bottom", "left"), margin, strict=True)),
        layout={"height": f"{height}px" if height else "auto", "width": "auto", "min_width": "0"},
        display_toolbar=False,
        **more,
    )


def axis(scale: Any, upright: bool = False, **more: Any) -> bq.Axis:
    # Without a tick_format, bqplot ignores tick_labels.
    options = {"grid_lines": "none", "tick_format": "~g", "tick_style": {"font-size": 11}} | more
    return bq.Axis(scale=scale, side="left" if upright else "bottom", **options)


def name_ticks(of: bq.Axis, labels: dict[int, str]) -> None:
    """Set tick labels. Call it before changing the scale, or a transition restores the old ones."""
    of.tick_labels = labels
    of.tick_values = np.array(list(labels) or [0])


def chooser(label: str, hint: str) -> ipy.Dropdown:
    return ipy.Dropdown(description=label, tooltip=hint, style={"description_width": "auto"})


def offer(menu: ipy.Dropdown, options: list[tuple[str, Any]], first: int) -> None:
    """Set a menu's options. The old value stays if it is among them; else it is the `first`."""
    if list(menu.options) != options:
        before, values = menu.value, [value for _, value in options]
        menu.options = options
        menu.value = before if before in values else values[min(first, len(values) - 1)]
