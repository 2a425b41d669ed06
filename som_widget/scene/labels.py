"""The rows' names, each with the zoom from which it overlaps no other name or title."""

from dataclasses import dataclass

import numpy as np

from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Singles
from som_widget.base.text import clipped
from som_widget.grid import cell_places
from som_widget.scene.marks import RowMarks
from som_widget.scene.partition_geometry import PartitionGeometry
from som_widget.scene.text_layout import FONT, Occupancy, ems
from som_widget.scene.titles import Title

_LINE = 13  # CSS pixels
_PADDING = np.array([14, 9])
_LONGEST = 22  # characters
_MOST_LABELS = 3000


@dataclass(frozen=True, eq=False)
class Labels:
    """All the text on the map: the clusters' titles and the rows' names."""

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
    widths = FONT * np.array([ems(text) for text in texts])
    places = cell_places(grid, geometry.island[marks.units[chosen]]) + geometry.offsets[chosen]
    room = Occupancy(grid, len(titles) + len(texts))
    for title in titles:  # taller, since a name stands above its place
        room.take(title.place, np.add(title.size, [0, _LINE]), title.scales[0])
    scales = np.zeros(len(texts), np.float32)
    for at, (place, width) in enumerate(zip(places, widths, strict=True)):
        size = _PADDING + np.array([width, _LINE])
        scales[at] = room.least_scales(place[None], size)[0]
        room.take(place, size, scales[at])
    return Labels(titles, texts, places.astype(np.float32), widths.astype(np.float32), scales)
