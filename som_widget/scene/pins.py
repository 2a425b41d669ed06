"""Pins: rows that are highlighted at every zoom, because they were searched for or are new."""

from dataclasses import dataclass, replace

import numpy as np

from som_widget.analysis.row_results import NewRows, fit_nowhere
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Floats, Ints
from som_widget.base.text import clipped
from som_widget.clustering.partition import Partition
from som_widget.features.extraction import as_matrix
from som_widget.grid import cell_offsets
from som_widget.scene.marks import RowMarks, offsets_of
from som_widget.scene.partition_geometry import PartitionGeometry
from som_widget.som.estimator import rows_for, units_of
from som_widget.som.placing import places_within

_MOST_FOUND = 12
_MOST_NAMED = 40
_LONGEST = 40  # characters


@dataclass(frozen=True)
class Pin:
    """How one kind of pin is drawn."""

    color: str
    radius: float  # CSS pixels
    corners: int  # of its outline
    meaning: str


PINS = {
    "found": Pin("#101218", 5.5, 16, ""),
    "new": Pin("#0b57d0", 6.5, 4, "New row"),
    "misfit": Pin("#d3132a", 8, 3, "New row that fits nowhere"),
}


@dataclass(frozen=True, eq=False)
class Pins:
    """The pins on a map. Where their names overlap, the earlier one wins."""

    units: Ints
    offsets: Floats  # (pins, 2), as those of marks
    kinds: list[str]
    texts: list[str]  # of the first few
    unmarked: int = 0  # new rows that have no pin


def pins_of(
    rows: MappedRows,
    marks: RowMarks,
    geometry: PartitionGeometry,
    partition: Partition,
    found: Ints | None,
    new: NewRows | None,
) -> Pins | None:
    found = rows.bmus[:0] if found is None else found[rows.bmus[found] >= 0][:_MOST_FOUND]
    offsets = offsets_of(rows, found)
    if len(found):  # right on its mark, if it has one
        at = np.searchsorted(marks.rows, found).clip(0, len(marks.rows) - 1)
        offsets = np.where((marks.rows[at] == found)[:, None], geometry.offsets[at], offsets)
    pins = Pins(rows.bmus[found], offsets, ["found"] * len(found), rows.table.row_names(found))
    if new is not None and len(new.frame):
        pins = _with_new(pins, rows, new, partition)
    texts = [clipped(text, _LONGEST) for text in pins.texts[:_MOST_NAMED]]
    return replace(pins, texts=texts) if len(pins.units) else None


def _with_new(pins: Pins, rows: MappedRows, new: NewRows, partition: Partition) -> Pins:
    som, grid = rows.som, rows.som.grid_
    try:
        encoded = rows_for(som, as_matrix(new.frame, som.scaling_.columns))
        units = np.asarray(som.predict(encoded))
    except ValueError:  # the map has since been trained on columns that they lack
        return pins
    known = np.flatnonzero(units >= 0)
    within = places_within(grid, units_of(som), units, encoded)[known]
    kinds = np.where(fit_nowhere(encoded, rows, partition)[known], "misfit", "new")
    return Pins(
        np.r_[pins.units, units[known]],
        np.vstack([pins.offsets, cell_offsets(grid, within - np.round(within))]),
        pins.kinds + kinds.tolist(),
        pins.texts + [new.names[at] for at in known],
        new.count - len(known),
    )
