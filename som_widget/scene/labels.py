"""The rows' names, each with the zoom from which it overlaps no other."""

from dataclasses import dataclass

import numpy as np

from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Floats, Singles
from som_widget.base.text import clipped
from som_widget.grid import Grid, cell_places, short_offsets
from som_widget.scene.marks import RowMarks
from som_widget.scene.partition_geometry import PartitionGeometry
from som_widget.scene.text_layout import line_of
from som_widget.scene.titles import Title

ROW_FONT, _LINE = 10, 13  # CSS pixels
_PADDING = np.array([14, 9])
_LONGEST = 22  # characters
_MOST_LABELS = 3000


@dataclass(frozen=True, eq=False)
class Labels:
    """All the text on the map: the regions' titles and the rows' names."""

    titles: list[Title]
    texts: list[str]  # the rows' names; each stands just above its place
    places: Singles
    widths: Singles  # in CSS pixels; a painter whose letters are wider must narrow them
    scales: Singles  # the least zoom at which each shows, in CSS pixels per grid unit


def labels_of(
    rows: MappedRows, marks: RowMarks, geometry: PartitionGeometry, titles: list[Title]
) -> Labels:
    # One row of every unit first, the fullest unit first; then a second row of each, and so on.
    by_unit, grid = np.argsort(marks.units, kind="stable"), rows.som.grid_
    ranks = np.empty(len(by_unit), np.int64)
    ranks[by_unit] = np.arange(len(ranks)) - np.searchsorted(
        marks.units[by_unit], marks.units[by_unit]
    )
    chosen = np.lexsort((-rows.hits.ravel()[marks.units], ranks))
    chosen = chosen[: _MOST_LABELS * rows.table.has_names]
    texts = [clipped(name, _LONGEST) for name in rows.table.row_names(marks.rows[chosen])]
    widths = np.array([line_of(text, ROW_FONT, "row").width for text in texts], np.float32)
    places = cell_places(grid, geometry.island[marks.units[chosen]]) + geometry.offsets[chosen]
    sizes = _PADDING + np.column_stack([widths, np.full(len(widths), _LINE)])
    scales = _least_scales(grid, places, sizes)
    return Labels(titles, texts, places.astype(np.float32), widths, scales)


def _least_scales(grid: Grid, places: Floats, sizes: Floats) -> Singles:
    """For each box, the zoom from which it is clear of all copies of the earlier ones on show."""
    scales = np.zeros(len(places), np.float32)
    for at, (place, size) in enumerate(zip(places, sizes, strict=True)):
        apart = short_offsets(grid, places[:at] - place) + 1e-6
        clear = ((sizes[:at] + size) / 2 / apart).min(axis=1)
        scales[at] = clear.max(initial=0, where=clear > scales[:at])
    return scales
