"""The rows as a strip of their map colors, sorted by one column."""

from typing import Any

import bqplot as bq
import numpy as np
import pandas as pd

from som_widget.analysis.explored_table import MOST_OFFERED
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Ints
from som_widget.base.sampling import sample_of
from som_widget.base.text import clipped, number_text
from som_widget.features.column_types import number_keys, sortable
from som_widget.ui.views.base import Link, View, axis, chooser, figure, name_ticks, offer

_MOST_BARS = 600
_MOST_TRIED = 500  # columns
_HINT = "A color that breaks the run is a row unlike those ranked beside it. Drag to select."


class StripView(View):
    def __init__(self, link: Link) -> None:
        self._scales = {
            "x": bq.LinearScale(allow_padding=False),
            "y": bq.LinearScale(min=0, max=1, allow_padding=False),
        }
        # The bars overlap, or rounding leaves white lines between them.
        self.bars = bq.Bars(
            scales=self._scales, padding=-0.5, stroke=None, unselected_style={"opacity": 0.4}
        )
        self.brush = bq.interacts.BrushIntervalSelector(scale=self._scales["x"], color="gray")
        self.menu = chooser("by", "The column that orders the rows")
        self._axis = axis(self._scales["x"])
        plot = figure([self.bars], [self._axis], 150, (2, 36, 26, 36), interaction=self.brush)
        super().__init__("Rows in order", link, plot, self.menu)
        self._order: Ints = np.empty(0, np.int64)
        self._ranks = self._order  # of the rows that are drawn
        self.menu.observe(self.redo, "value")
        self.brush.observe(self._brushed, ["brushing", "selected"])

    def place(self, shown: MappedRows) -> None:
        frame = shown.table.frame
        keys = frame.columns[:MOST_OFFERED].tolist()
        # The column with the most different values orders the rows most finely.
        used = [key for key in keys[:_MOST_TRIED] if key not in shown.table.left_out]
        head = frame[number_keys(frame[used])].head(_MOST_BARS)
        first = head.nunique().idxmax() if head.shape[1] else (used or keys)[0]
        offer(self.menu, [(str(key), (key,)) for key in keys], keys.index(first))
        column = frame[self.menu.value[0]].reset_index(drop=True).dropna()
        ordered = sortable(column).sort_values(kind="stable")
        self._order, self._ranks = ordered.index.to_numpy(), sample_of(len(ordered), _MOST_BARS)
        count = len(self._ranks)
        ticks = np.unique(np.linspace(0, count - 1, 7).round().astype(int))[:count]
        name_ticks(self._axis, {int(at): _label(ordered.iloc[self._ranks[at]]) for at in ticks})
        self.brush.selected = None
        self._scales["x"].min, self._scales["x"].max = -0.5, count - 0.5
        with self.bars.hold_sync():
            self.bars.x, self.bars.y = np.arange(count), np.ones(count)
        sampled = f" A sample of {count:,} of the {len(ordered):,} rows is drawn."
        self.set_note(_HINT + sampled * (count < len(ordered)))

    def paint(self, shown: MappedRows) -> None:
        self.bars.colors = self.colors_of(shown, self._order[self._ranks])

    def mark(self, shown: MappedRows) -> None:
        self.bars.selected = self.selected_among(self._order[self._ranks])

    def _brushed(self, _: object) -> None:
        span = self.brush.selected
        if self.brush.brushing:
            return
        if span is None or len(span) < 2 or len(self._ranks) == 0:
            self.select([])
            return
        first, last = np.clip(np.round(np.sort(span)), 0, len(self._ranks) - 1).astype(int)
        borders = np.r_[0, self._ranks[1:], len(self._order)]
        self.select(self._order[borders[first] : borders[last + 1]])


def _label(value: Any) -> str:
    if pd.api.types.is_float(value):
        return number_text(value)
    return clipped(value, 12)
