"""How the selected rows differ from the whole table."""

import bqplot as bq
import numpy as np

from som_widget.analysis.trained import MappedRows, shown_features
from som_widget.base.arrays import Floats
from som_widget.base.sampling import sample_of
from som_widget.base.text import clipped
from som_widget.color.spaces import to_hex
from som_widget.ui.views.base import Link, View, axis, figure, name_ticks

_MOST_BARS = 12
_MOST_ROWS = 50_000


class ProfileView(View):
    def __init__(self, link: Link) -> None:
        self._scales = {
            "x": bq.LinearScale(reverse=True, allow_padding=False),
            "y": bq.LinearScale(),
        }
        self.bars = bq.Bars(scales=self._scales, orientation="horizontal", padding=0.3, stroke=None)
        self._names = axis(self._scales["x"], True)
        axes = [
            self._names,
            axis(self._scales["y"], num_ticks=5, grid_lines="solid"),
        ]
        super().__init__(
            "The selection against the whole",
            link,
            figure([self.bars], axes, 300, (6, 16, 26, 200)),
        )
        self._features: list[str] = []
        self.bars.on_element_click(
            lambda _, event: link.show_feature(self._features[event["data"]["index"]])
        )

    def place(self, shown: MappedRows) -> None:
        rows = shown.table.matrix.sample(_MOST_ROWS)
        self._mean = _mean(rows)
        self._deviation = np.sqrt(_mean((rows - self._mean) ** 2))

    def paint(self, shown: MappedRows) -> None:
        units = shown.bmus[self.selection]
        if self.coloring is not None and (units >= 0).any():
            self.bars.colors = to_hex(
                self.coloring.rgb.reshape(-1, 3)[units[units >= 0]].mean(axis=0)
            )

    def mark(self, shown: MappedRows) -> None:
        count = len(self.selection)
        rows = shown.table.matrix.take(self.selection[sample_of(count, _MOST_ROWS)])
        differences = (_mean(rows) - self._mean) / np.where(self._deviation > 0, self._deviation, 1)
        known = np.flatnonzero(
            np.isfinite(differences[: len(shown_features(shown.som, shown.table))])
        )
        order = known[np.argsort(-np.abs(differences[known]), kind="stable")[:_MOST_BARS]]
        self._features = [shown_features(shown.som, shown.table)[index] for index in order]
        name_ticks(self._names, {at: clipped(name, 30) for at, name in enumerate(self._features)})
        reach = float(np.ceil(np.abs(differences[order]).max(initial=1)))
        self._scales["y"].min, self._scales["y"].max = -reach, reach
        with self.bars.hold_sync():
            self.bars.x, self.bars.y = np.arange(len(order)), differences[order]
        self._scales["x"].min, self._scales["x"].max = -0.5, max(len(order), 6) - 0.5
        self.figure.layout.visibility = None if count else "hidden"
        self.paint(shown)
        self.set_note(
            f"Rows selected: {count:,}. In standard deviations; click a bar to map its column."
            if count
            else "Select rows, on the map or in any plot, to see what sets them apart."
        )


def _mean(rows: Floats) -> Floats:
    """Like `nanmean`, but silent about a column with nothing known."""
    counts = (~np.isnan(rows)).sum(axis=0)
    return np.asarray(np.nansum(rows, axis=0) / np.where(counts > 0, counts, np.nan))
