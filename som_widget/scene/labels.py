"""The rows' names: which of them show at each zoom, so that none touches another."""

import unicodedata
from dataclasses import dataclass

import numpy as np

from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.text import clipped
from som_widget.grid import Grid, short_offsets
from som_widget.scene.marks import Marks

FONT = 11  # CSS pixels, as are the next two
_LINE = 13
_AIR = np.array([16, 9])
_LONGEST = 22  # characters
_MOST_LABELS = 3000


@dataclass(frozen=True, eq=False)
class Labels:
    """Each stands just above its mark."""

    texts: list[str]
    marks: Ints
    widths: Singles  # in CSS pixels; a painter whose letters are wider must narrow them
    scales: Singles  # the CSS pixels for a grid unit, from which on there is room for it


def labels_of(rows: MappedRows, marks: Marks) -> Labels:
    # One row of every unit first, the fullest unit first; then a second row of each, and so on.
    by_unit = np.argsort(marks.units, kind="stable")
    turns = np.empty(len(by_unit), np.int64)
    turns[by_unit] = np.arange(len(turns)) - np.searchsorted(
        marks.units[by_unit], marks.units[by_unit]
    )
    chosen = np.lexsort((-rows.hits.ravel()[marks.units], turns))[:_MOST_LABELS]
    texts = [clipped(name, _LONGEST) for name in rows.table.row_names(marks.rows[chosen])]
    widths = FONT * np.array([ems(text) for text in texts])
    places = rows.som.grid_.positions[marks.units[chosen]] + marks.offsets[chosen]
    sizes = np.column_stack([widths, np.full(len(texts), _LINE)]) + _AIR
    scales = least_scales(rows.som.grid_, places, sizes)
    return Labels(texts, chosen, widths.astype(np.float32), scales.astype(np.float32))


def least_scales(grid: Grid, places: Floats, sizes: Floats) -> Floats:
    """For boxes in order of priority: the scale from which each is clear of the earlier ones."""
    scales = np.zeros(len(places))
    for at in range(1, len(places)):
        apart = short_offsets(grid, places[:at] - places[at]) + 1e-6
        clear = ((sizes[:at] + sizes[at]) / 2 / apart).min(axis=1)
        scales[at] = clear.max(initial=0, where=clear > scales[:at])
    return scales


def ems(text: str) -> float:
    """The width of a text in a broad sans-serif, since no painter can be asked from here."""

    def width(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW@%…":
            return 1.0
        return 0.36 if letter in "fijlrtI.,:;'!|() -" else 0.73 if letter.isupper() else 0.63

    return sum(map(width, text))
