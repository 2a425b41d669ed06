"""A mark for each row at its position within its BMU, shaped and colored by its label."""

from dataclasses import dataclass, replace

import numpy as np

from som_widget.analysis.roles import MOST_CLASSES
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Bytes, Floats, Ints, Numbers, Singles
from som_widget.base.sampling import sample_of
from som_widget.base.text import clipped
from som_widget.features.encoded import Encoded
from som_widget.grid import cell_offsets
from som_widget.scene.layers import LONGEST_TEXT
from som_widget.som.estimator import units_of
from som_widget.som.placing import places_within

_MOST_MARKS = 20_000  # beyond, a sample of the rows shows their density
_CLEAR_MARKS = 400  # more marks than these fade to a grain
_FAINTEST, _PLAIN = 0.2, 0.55  # opacities: the least, and the greatest of a mark with no label


def _outline(corners: Numbers) -> list[list[float]]:
    return [[round(corner.real, 3), round(corner.imag, 3)] for corner in corners.tolist()]


def _polygon(corners: int, turn: float, *radii: float) -> list[list[float]]:
    angles = 2 * np.pi * (np.arange(corners) / corners + turn)
    return _outline(-1j * np.resize(radii, corners) * np.exp(1j * angles))


def _cross(turn: complex) -> list[list[float]]:
    arm = np.array([-0.38 + 1.15j, 0.38 + 1.15j, 0.38 + 0.38j]) * turn
    return _outline(np.concatenate([arm * (-1j) ** quarter for quarter in range(4)]))


# Outlines around the origin, y downward, of about the area of a disc of radius 1.
SHAPES = [
    _polygon(12, 0, 1),
    _polygon(3, 0, 1.35),
    _polygon(4, 1 / 8, 1.2),
    _cross(1),
    _polygon(4, 0, 1.35, 0.95),
    _polygon(3, 1 / 2, 1.35),
    _cross(np.exp(0.25j * np.pi)),
    _polygon(10, 0, 1.45, 0.6),
    [[-0.45, -1.2], [0.45, -1.2], [0.45, 1.2], [-0.45, 1.2]],
    [[-1.2, -0.45], [1.2, -0.45], [1.2, 0.45], [-1.2, 0.45]],
]


# White and black first, which show on any ground; then colors deeper than any that a map has.
CLASS_COLORS = [
    "#ffffff",
    "#15171f",
    "#d7191c",
    "#1446c8",
    "#ffe019",
    "#087a35",
    "#8a1fb0",
    "#ff7a00",
    "#19e3f0",
    "#7a4515",
]


@dataclass(frozen=True, eq=False)
class RowMarks:
    """The marks of all rows that have a BMU, or of a sample of them."""

    rows: Ints  # positions in the table
    units: Ints
    offsets: Singles  # (marks, 2): x and y from the unit's center, in grid units
    shapes: Bytes
    classes: list[str]  # one for each shape, the largest first; the rarest share the last
    size: float  # a mark's radius, in grid units
    opacities: list[float]  # one for each shape, and a last one for unlabeled rows


def marks_of(rows: MappedRows) -> RowMarks:
    placed = np.flatnonzero(rows.bmus >= 0)
    chosen, grid = placed[sample_of(len(placed), _MOST_MARKS)], rows.som.grid_
    units, offsets = rows.bmus[chosen], offsets_of(rows, chosen)
    shapes, classes = _classes(rows, chosen)
    # Together the marks cover about the same share of any map.
    size = float(np.sqrt((0.13 if classes else 0.045) / np.pi * grid.n_units / max(len(chosen), 1)))
    most = 0.19 if classes else 0.11
    size, opacities = min(size, most), _opacities(shapes, len(classes))
    return RowMarks(chosen, units, offsets.astype(np.float32), shapes, classes, size, opacities)


def _opacities(shapes: Bytes, n_classes: int) -> list[float]:
    """The more marks a class has, the fainter they are; so a rare class stands out."""
    counts = np.bincount(shapes, minlength=len(SHAPES) + 1) * max(n_classes, 1)
    strongest = np.where(np.arange(len(counts)) < n_classes, 1, _PLAIN)
    fading = np.sqrt(_CLEAR_MARKS / np.maximum(counts, _CLEAR_MARKS))
    return list(np.maximum(strongest * fading, _FAINTEST).round(3).tolist())


def offsets_of(rows: MappedRows, chosen: Ints) -> Floats:
    """The offsets from their BMUs' centers of the `chosen` rows, which must be ascending."""
    matrix = rows.encoded.matrix
    if not len(chosen):
        return np.empty((0, 2))
    some = replace(matrix, values=matrix.values[chosen]) if len(chosen) < len(matrix) else matrix
    encoded = Encoded(some, rows.encoded.encoder)
    within = places_within(rows.som.grid_, units_of(rows.som), rows.bmus[chosen], encoded)
    return cell_offsets(rows.som.grid_, within - np.round(within))


def _classes(rows: MappedRows, chosen: Ints) -> tuple[Bytes, list[str]]:
    """Each mark's shape, and the classes' names. An unlabeled row gets `len(SHAPES)`, a dot."""
    label = None if rows.table.label is None else rows.table.facets[rows.table.label]
    if label is None or label.levels is None:  # a measurement shows as a layer, not as shapes
        return np.zeros(len(chosen), np.uint8), []
    shapes = np.nan_to_num(label.take(chosen).clip(0, MOST_CLASSES - 1), nan=len(SHAPES))
    names = [clipped(name, LONGEST_TEXT) for name in label.first_labels(MOST_CLASSES)]
    return shapes.astype(np.uint8), names
