"""The prototypes as a mesh among the rows, for a table of two or three columns."""

from typing import Any

import bqplot as bq
import ipywidgets as ipy
import numpy as np

from som_widget.analysis.explored_table import ExploredTable
from som_widget.analysis.history import EpochFrame
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Floats
from som_widget.base.sampling import sample_of
from som_widget.grid import Grid
from som_widget.som.estimator import typical_values
from som_widget.ui.views.base import Link, View, figure

_MOST_POINTS = 1000
_MOST_EDGES = 2500
_TILT = np.radians(25)


def has_net(table: ExploredTable) -> bool:
    return table.matrix.features in (2, 3)


class NetView(View):
    def __init__(self, link: Link) -> None:
        scales = {"x": bq.LinearScale(min=-1.1, max=1.1), "y": bq.LinearScale(min=-1.1, max=1.1)}
        self.points = bq.Scatter(
            scales=scales,
            default_size=12,
            stroke_width=0,
            colors=["#9e9e9e"],
            unselected_style={"opacity": 0.35},
        )
        self.lines = bq.Lines(scales=scales, colors=["#808080"], stroke_width=0.6, opacities=[0.7])
        # Not ipywidgets' slider, whose handle has no name for a screen reader.
        self.turn = ipy.Button(
            description="Turn", tooltip="Look from another side", layout={"width": "auto"}
        )
        self._angle = np.radians(30)
        plot = figure(
            [self.lines, self.points],
            [],
            340,
            (0, 0, 0, 0),
            max_aspect_ratio=1.0,
            min_aspect_ratio=1.0,
        )
        super().__init__("The map among the rows", link, plot, self.turn)
        self.card.add_class("som-card-net")
        self._table: ExploredTable | None = None
        self._frame: EpochFrame | None = None
        self._net: tuple[Grid, Floats] | None = None
        self.turn.on_click(self._turned)
        self.points.on_element_click(
            lambda _, event: self.select([self._rows[event["data"]["index"]]])
        )

    def follow(self, table: ExploredTable, frame: EpochFrame | None) -> None:
        """Show an epoch of training, or with None the finished map. Quick enough for each frame."""
        self._frame = frame
        if frame is not None and frame.net is not None:
            self._net = frame.grid, frame.net
        elif self.shown is not None:
            som, table = self.shown.som, self.shown.table
            self._net = som.grid_, typical_values(som)
        if self._net is not None and self._net[1].shape[1] == table.matrix.features:
            changed, self._table = table is not self._table, table
            self._project(changed)

    def place(self, shown: MappedRows) -> None:
        table, self._table = self._table if self._frame else None, None
        self.follow(table or shown.table, self._frame)

    def paint(self, shown: MappedRows) -> None:
        if self._table is shown.table and has_net(shown.table):
            self.points.colors = self.colors_of(shown, self._rows)

    def mark(self, shown: MappedRows) -> None:
        if self._table is shown.table and has_net(shown.table):
            self.points.selected = self.selected_among(self._rows)

    def release(self) -> None:
        """Drop the references to the table."""
        self.shown = self._table = None

    def _turned(self, _: object) -> None:
        self._angle += np.radians(30)
        self.redo()

    def _project(self, with_points: bool) -> None:
        table = self._table
        if table is None or self._net is None or not has_net(table):
            return
        if with_points:
            sample = table.matrix.sample(_MOST_POINTS)
            low, high = np.fmin.reduce(sample), np.fmax.reduce(sample)
            self._middle, self._half = (low + high) / 2, np.where(high > low, high - low, 2) / 2
            rows = sample_of(len(table.matrix), _MOST_POINTS)
            self._rows = rows[~np.isnan(table.matrix.take(rows)).any(axis=1)]
            with self.points.hold_sync():
                self.points.x, self.points.y = self._flat(table.matrix.take(self._rows)).T
            self.turn.layout.display = None if table.matrix.features == 3 else "none"
            self.set_note(
                "Lines join neighboring spots of the map. Axes: "
                + " · ".join(table.matrix.columns.feature_names)
            )
        grid, units = self._net
        ends = self._flat(units)[_sparse_edges(grid)]
        broken = np.concatenate(
            [ends, np.full((len(ends), 1, 2), np.nan)], axis=1
        )  # NaN ends a line
        with self.lines.hold_sync():
            self.lines.x, self.lines.y = broken.reshape(-1, 2).T.astype(np.float32)

    def _flat(self, values: Floats) -> Floats:
        """Normalize points for the plot, and project 3-D ones orthographically."""
        points = (values - self._middle) / self._half
        if points.shape[1] == 2:
            return np.asarray(points)
        turned = (points[:, 0] + 1j * points[:, 1]) * np.exp(1j * self._angle)
        return np.asarray(
            np.column_stack(
                [turned.real, turned.imag * np.sin(_TILT) + points[:, 2] * np.cos(_TILT)]
            )
            * 0.85
        )


def _sparse_edges(grid: Grid) -> Any:
    """The edges to draw. Of a large map, only those along every few grid lines."""
    every = -(-len(grid.edges) // _MOST_EDGES) or 1
    (row, to_row), (col, _) = np.divmod(grid.edges.T, grid.shape[1])
    return grid.edges[np.where(row == to_row, row, col) % every == 0]
