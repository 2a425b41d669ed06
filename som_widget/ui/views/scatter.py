"""Any two columns, or principal components, against each other."""

from typing import Any

import bqplot as bq
import numpy as np

from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Floats, Ints
from som_widget.base.pca import principal_components
from som_widget.base.sampling import sample_of
from som_widget.som.bmu.matcher import filled_from
from som_widget.som.estimator import rows_for, units_of
from som_widget.ui.views.base import INK, Link, View, axis, chooser, figure, offer

_MOST_POINTS = 3000


class ScatterView(View):
    def __init__(self, link: Link) -> None:
        scales = {"x": bq.LinearScale(), "y": bq.LinearScale()}
        self.points = bq.Scatter(
            scales=scales,
            stroke_width=0,
            selected_style={"stroke": INK, "stroke-width": "1px"},
            unselected_style={"opacity": 0.35},
        )
        # With no marks of its own: it selects among all rows, drawn or not.
        self.brush = bq.interacts.BrushSelector(
            x_scale=scales["x"], y_scale=scales["y"], color="gray"
        )
        self.menus = chooser("x", "The column across"), chooser("y", "The column upward")
        axes = [
            axis(scales["x"]),
            axis(scales["y"], True),
        ]
        plot = figure(
            [self.points], axes, 340, (6, 16, 26, 56), interaction=self.brush, padding_x=0.02
        )
        super().__init__("Scatter", link, plot, *self.menus)
        self._rows: Ints = np.empty(0, np.int64)
        self._components: tuple[MappedRows, Floats] | None = None
        for menu in self.menus:
            menu.observe(self.redo, "value")
        self.brush.observe(self._brushed, ["brushing", "selected_x", "selected_y"])

    def place(self, shown: MappedRows) -> None:
        table = shown.table
        options: list[tuple[str, Any]] = [
            (str(key), ("column", key)) for key in table.numeric_columns
        ]
        if table.matrix.features > 2 or not options:
            options[:0] = [(f"Principal component {n + 1}", ("component", n)) for n in range(3)]
        for first, menu in enumerate(self.menus):
            offer(menu, options, first)
        x, y = self._coordinates(shown)
        known = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        self._rows = known[sample_of(len(known), _MOST_POINTS)]
        self.brush.selected = None
        with self.points.hold_sync():
            self.points.x, self.points.y = x[self._rows], y[self._rows]
            self.points.default_size = int(np.clip(9000 / max(1, len(self._rows)), 12, 40))
        notes = ["Drag a box to select."]
        if len(self._rows) < len(known):
            notes.append(f"A sample of {len(self._rows):,} of the {len(known):,} rows is drawn.")
        if len(known) < len(x):
            notes.append(f"Rows that lack a value: {len(x) - len(known):,}.")
        self.set_note(" ".join(notes))

    def paint(self, shown: MappedRows) -> None:
        self.points.colors = self.colors_of(shown, self._rows)

    def mark(self, shown: MappedRows) -> None:
        self.points.selected = self.selected_among(self._rows)

    def _coordinates(self, shown: MappedRows) -> list[Floats]:
        return [
            shown.table.frame[key].to_numpy(np.float64, na_value=np.nan)
            if kind == "column"
            else self._scores(shown)[:, key]
            for kind, key in (menu.value for menu in self.menus)
        ]

    def _scores(self, shown: MappedRows) -> Floats:
        """The rows' first three principal component scores; missing values come from the BMU."""
        if self._components is None or self._components[0] is not shown:
            som, bmus = shown.som, shown.bmus
            rows, units = rows_for(som, shown.table.matrix), units_of(som)
            placed = np.flatnonzero(bmus >= 0)
            chosen = placed[sample_of(len(placed), 2000)]
            sample = filled_from(units, bmus[chosen], rows.take(chosen))
            mean = sample.mean(axis=0)
            axes = principal_components(sample - mean, 3)[1]
            blocks = (
                filled_from(units, bmus[part], rows.take(part)) for part in rows.matrix.parts()
            )
            scores = np.vstack([(block - mean) @ axes.T for block in blocks])
            self._components = shown, np.where(shown.bmus[:, None] >= 0, scores, np.nan)
        return self._components[1]

    def _brushed(self, _: object) -> None:
        if self.shown is None or self.brush.brushing:
            return
        spans = self.brush.selected_x, self.brush.selected_y
        if any(span is None or len(span) < 2 for span in spans):
            self.select([])
            return
        both = zip(self._coordinates(self.shown), spans, strict=True)
        self.select(np.all([(at >= span.min()) & (at <= span.max()) for at, span in both], axis=0))
