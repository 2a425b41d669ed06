"""The whole scene. A part is made once for each result, whichever painter asks first."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from som_widget.analysis.snapshot import Snapshot
from som_widget.analysis.trained import TrainedMap
from som_widget.base.arrays import Floats, Singles
from som_widget.grid import Grid
from som_widget.scene.labels import FONT, Labels, labels_of
from som_widget.scene.layers import Layer, Planes, landscape_layers, planes_of, shade_of
from som_widget.scene.marks import SHAPES, Marks, marks_of
from som_widget.scene.regions import Regions, regions_of

T = TypeVar("T")
_parts: "WeakKeyDictionary[object, dict[str, Any]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class Style:
    """Lengths are in CSS pixels."""

    ink: str = "#101218"
    font: float = FONT
    border: float = 1.5
    mark_radius: tuple[float, float] = (0.6, 5.0)  # the least and the most
    mark_opacity: float = 0.6
    dark: float = 0.37  # the brightness under which marks are white
    disc: float = 0.43  # the radius of a spaced disc, in grid units
    contours: int = 14
    most_planes: int = 64
    shapes: tuple[list[list[float]], ...] = tuple(SHAPES)


STYLE = Style()


@dataclass(frozen=True, eq=False)
class Ground:
    """What stays the same for as long as the map does."""

    grid: Grid
    center: int
    shade: Singles
    planes: Planes
    marks: Marks | None
    labels: Labels | None


@dataclass(frozen=True, eq=False)
class Scene:
    ground: Ground
    layers: dict[str, Layer]
    rgb: Floats | None  # of the coloring
    regions: Regions | None  # None while the clusters are being found


def scene_of(snapshot: Snapshot) -> Scene:
    """It needs a trained map."""
    trained, report, colors = snapshot.ready(), snapshot.report, snapshot.colors
    regions = None
    if report or trained.rows is None:
        regions = _once(report or trained, "regions", lambda: regions_of(trained, report))
    return Scene(
        _once(trained, "ground", lambda: _ground_of(trained)),
        landscape_layers(trained, snapshot.density),
        colors.coloring.rgb.reshape(-1, 3) if colors else None,
        regions,
    )


def _ground_of(trained: TrainedMap) -> Ground:
    rows, som = trained.rows, trained.som
    marks = marks_of(rows) if rows else None
    return Ground(
        som.grid_,
        trained.center,
        shade_of(trained.u),
        planes_of(trained, rows.table.matrix.columns if rows else som.scaling_.columns),
        marks,
        labels_of(rows, marks) if rows and marks and rows.table.has_names else None,
    )


def _once(result: object, part: str, make: Callable[[], T]) -> T:
    parts = _parts.setdefault(result, {})
    made: T = parts[part] if part in parts else parts.setdefault(part, make())
    return made
