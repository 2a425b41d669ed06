"""What the linked views have in common."""

import html
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bqplot as bq
import ipywidgets as ipy
import numpy as np

from som_widget.analysis.survey import Survey
from som_widget.analysis.table import Table
from som_widget.base.arrays import Floats, Ints
from som_widget.coloring.result import Coloring

INK = "var(--jp-ui-font-color1, #1d2026)"


@dataclass(frozen=True, eq=False)
class Shown:
    """A trained map with its rows."""

    survey: Survey
    table: Table
    best: Ints

    def column(self, key: Hashable) -> Floats:
        return np.asarray(self.table.frame[key].to_numpy(np.float64, na_value=np.nan))


class View(ABC):
    """A card with a title, a figure and a note. `select` hands rows to the map."""

    def __init__(
        self, title: str, select: Callable[[Any], None], figure: bq.Figure, *controls: Any
    ) -> None:
        self.figure, self._select = figure, select
        self.shown: Shown | None = None
        self.coloring: Coloring | None = None
        self.selection: Ints = np.empty(0, np.int64)
        self._quiet = False
        self._note = ipy.HTML().add_class("som-card-note")
        heading = ipy.HTML(f"<strong>{html.escape(title)}</strong>")
        bar = ipy.HBox([heading, *controls]).add_class("som-card-bar")
        self.card = ipy.VBox([bar, figure, self._note]).add_class("som-card")

    def show(self, shown: Shown, coloring: Coloring | None, selection: Ints) -> None:
        before = self.shown, self.coloring, self.selection
        self.shown, self.coloring, self.selection = shown, coloring, selection
        with self.quietly():
            if shown is not before[0]:
                self.place(shown)
            if shown is not before[0] or coloring is not before[1]:
                self.paint(shown)
            if shown is not before[0] or not np.array_equal(selection, before[2]):
                self.mark(shown)

    @abstractmethod
    def place(self, shown: Shown) -> None:
        """Lay out the rows."""

    @abstractmethod
    def paint(self, shown: Shown) -> None:
        """Color them."""

    @abstractmethod
    def mark(self, shown: Shown) -> None:
        """Bring out the selected ones."""

    def redo(self, _: object = None) -> None:
        """After the user has changed one of the view's controls."""
        if self.shown is not None and not self._quiet:
            shown, self.shown = self.shown, None
            self.show(shown, self.coloring, self.selection)

    def select(self, rows: Any) -> None:
        if not self._quiet:
            self._select(rows)

    def say(self, text: str) -> None:
        self._note.value = html.escape(text)

    def colors_of(self, shown: Shown, rows: Ints) -> list[str]:
        return self.coloring.of(shown.best[rows]) if self.coloring else ["#9e9e9e"] * len(rows)

    def selected_among(self, rows: Ints) -> Ints | None:
        """In bqplot's terms, where None is no selection at all."""
        return np.flatnonzero(np.isin(rows, self.selection)) if len(self.selection) else None

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """What the view changes itself is no wish of the user's."""
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before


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
    """Call it before changing the scale: bqplot's transitions write the labels they began with."""
    of.tick_labels = labels
    of.tick_values = np.array(list(labels) or [0])


def chooser(label: str, hint: str) -> ipy.Dropdown:
    return ipy.Dropdown(description=label, tooltip=hint, style={"description_width": "auto"})


def offer(menu: ipy.Dropdown, options: list[tuple[str, Any]], first: int) -> None:
    """New choices; the old value stays if it is among them."""
    if list(menu.options) != options:
        before, values = menu.value, [value for _, value in options]
        menu.options = options
        menu.value = before if before in values else values[min(first, len(values) - 1)]
