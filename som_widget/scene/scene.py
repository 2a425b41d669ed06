"""The scene: all that a painter needs. Its parts are memoized on the results they come from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from som_widget.analysis.report import ClusterReport
from som_widget.analysis.snapshot import Snapshot
from som_widget.analysis.trained import MappedRows, TrainedMap
from som_widget.base.arrays import Floats, Singles
from som_widget.clustering.naming.user_names import GivenNames, bearers, with_given
from som_widget.grid import Grid
from som_widget.scene.column_layers import COLUMN, ColumnLayer, column_layer
from som_widget.scene.labels import ROW_FONT, Labels, labels_of
from som_widget.scene.layers import (
    Layer,
    Planes,
    landscape_layers,
    planes_of,
    ravines_of,
    relief_of,
    shade_of,
)
from som_widget.scene.marks import CLASS_COLORS, SHAPES, RowMarks, marks_of
from som_widget.scene.partition_geometry import PartitionGeometry, geometry_of
from som_widget.scene.pins import PINS, Pin
from som_widget.scene.text_layout import FACES, FONT, LEADING, Face
from som_widget.scene.titles import titles_of
from som_widget.scene.world import Countries, OwnValues, WorldStyle, countries_of, own_values

T = TypeVar("T")
_parts: "WeakKeyDictionary[object, dict[str, Any]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class Stroke:
    """The line for one kind of border, and its text in the legend."""

    width: float
    meaning: str


STROKES = {
    "gap": Stroke(6.2, "Gap: hardly any rows between"),
    "dip": Stroke(3.8, "Dip: the rows thin out"),
    "gradual": Stroke(1.5, "Gradual: nothing parts them"),
}


@dataclass(frozen=True)
class Style:
    """Drawing constants that the canvas and matplotlib share. Lengths are in CSS pixels."""

    ink: str = "#101218"
    font: float = FONT
    row_font: float = ROW_FONT
    faces: dict[str, Face] = field(default_factory=lambda: FACES)
    halo: float = 3  # the width of the pale outline of letters and leaders
    halo_opacity: float = 0.8
    glow_opacity: float = 0.24
    leader: float = 0.9
    leader_dot: float = 2.2
    border: float = 1.5
    cell_borders: tuple[float, float] = (1.0, 2.4)  # along cells: a gradual one, a gap or a dip
    leading: float = LEADING
    lift: float = 9  # from a row's mark up to the middle of its name
    mark_radius: tuple[float, float] = (0.6, 4.0)  # the least and the most
    class_radius: tuple[float, float] = (1.2, 5.5)
    class_colors: tuple[str, ...] = tuple(CLASS_COLORS)
    clear_radius: float = 2.6  # as marks grow past this radius, they regain their opacity
    dimming: float = 0.68  # of what is not selected, toward the page
    unknown: str = "#c3c6cc"  # what a column's layer fades to, where few rows back it
    column_borders: str = "#3a3d47"
    casing: float = 2.5  # the white outline around `column_borders`
    shadow: float = 1.4  # what an edge of ink adds to the width of a border in the page's color
    shadow_opacity: float = 0.35
    land: str = "#9db7d5"  # under the borders in the legend
    backdrop_gray: float = 0.55  # how far the copies around the island turn gray
    backdrop_veil: float = 0.8  # the veil from which on they show no marks and no borders
    coast: float = 0.8
    coast_opacity: float = 0.3
    pins: dict[str, Pin] = field(default_factory=lambda: PINS)
    ring: float = 0.75  # the radius of a selected unit's ring, in grid units
    most_ringed: int = 12  # up to this many selected units get a ring; with more, the rest fades
    saved_line: float = 2  # around a saved selection
    saved_small: float = 90  # names keep off a saved selection that is no wider and no taller
    saved_circle: tuple[float, float] = (1.2, 1.8)  # its width, and its distance from the mark
    glyph_pitch: float = 30  # the least distance between glyphs
    glyph_share: float = 0.68  # the share of that distance that a glyph fills
    lines: dict[str, Stroke] = field(default_factory=lambda: STROKES)
    dark: float = 0.37  # the brightness under which marks are white
    disc: float = 0.43  # the radius of a spaced disc, in grid units
    contours: int = 14
    most_planes: int = 64
    shapes: tuple[list[list[float]], ...] = tuple(SHAPES)
    world: WorldStyle = field(default_factory=WorldStyle)


STYLE = Style()


@dataclass(frozen=True, eq=False)
class Ground:
    """The parts of a scene that depend only on the trained map and its rows."""

    grid: Grid
    center: int
    shade: Singles
    planes: Planes
    marks: RowMarks | None


@dataclass(frozen=True, eq=False)
class Scene:
    ground: Ground
    layers: dict[str, Layer]
    relief: Singles
    rgb: Floats | None  # the coloring's color for each unit
    geometry: PartitionGeometry | None  # None while the clusters are being found
    labels: Labels | None
    column: ColumnLayer | None  # if the current layer is a column's
    countries: Countries | None = None  # if the table has a column of them
    own_values: OwnValues | None = None  # theirs, in that `column`


def scene_of(snapshot: Snapshot, given: GivenNames, layer: str) -> Scene:
    """The scene of a snapshot that has a trained map, with the user's `given` names."""
    trained, report, colors = snapshot.ready(), snapshot.report, snapshot.colors
    ground, density = _memoized(trained, "ground", lambda: _ground_of(trained)), snapshot.density
    marks, geometry, labels = ground.marks, None, None
    if report or trained.rows is None:
        geometry = _memoized(
            report or trained, "geometry", lambda: geometry_of(trained, report, marks)
        )
    if report and geometry and (rows := trained.rows) and marks:
        names, within = _names(report, given)
        labels = _memoized(
            report,
            f"labels {names} {within}",
            lambda: labels_of(
                rows,
                marks,
                geometry,
                titles_of(ground.grid, geometry, report, names, within),
            ),
        )
    ridges = density.u_star if density else trained.u
    if colors and colors.painting:
        relief = _memoized(colors, "ravines", lambda: ravines_of(trained.u, colors.coloring.lab))
    else:
        relief = _memoized(
            density or trained, "relief", lambda: relief_of(ground.grid, trained.u, ridges)
        )
    column = _column(trained.rows, layer) if trained.rows and layer.startswith(COLUMN) else None
    return Scene(
        ground,
        landscape_layers(trained, density),
        relief,
        colors.coloring.rgb.reshape(-1, 3) if colors else None,
        geometry,
        labels,
        column,
        *_world(trained.rows, column),
    )


def _names(report: ClusterReport, given: GivenNames) -> tuple[list[str], list[str | None]]:
    """Each region's name; and if it is a part of a cluster that the user named, that name.

    The last result is memoized, since matching names takes a pass over the rows.
    """
    parts = _parts.setdefault(report, {})
    if (last := parts.get("names")) is None or last[0] is not given:
        named, (homes, is_part, _) = bearers(given, report.found, report.regions), report.nesting
        within = [named.get(home) if is_part[at] else None for at, home in enumerate(homes)]
        last = parts["names"] = given, with_given(report.regions, given), within
    return last[1], last[2]


def _column(rows: MappedRows, layer: str) -> ColumnLayer | None:
    """A column's layer; the last is memoized. None if the map lacks it, as during a retraining."""
    parts = _parts.setdefault(rows, {})
    made: ColumnLayer | None = parts.get("column")
    if made is None or made.name != layer:
        try:
            made = parts["column"] = column_layer(rows, layer)
        except ValueError:
            return None
    return made


def _world(
    rows: MappedRows | None, column: ColumnLayer | None
) -> tuple[Countries | None, OwnValues | None]:
    if rows is None or rows.table.country is None:
        return None, None
    countries = _memoized(rows, "countries", lambda: countries_of(rows))
    if column is None:
        return countries, None
    return countries, _memoized(column, "own", lambda: own_values(rows, countries, column))


def _ground_of(trained: TrainedMap) -> Ground:
    rows, som = trained.rows, trained.som
    return Ground(
        som.grid_,
        trained.center,
        shade_of(trained.u),
        planes_of(trained, rows.table.matrix.columns if rows else som.scaling_.columns),
        marks_of(rows) if rows else None,
    )


def _memoized(result: object, part: str, make: Callable[[], T]) -> T:
    """`make()`, stored for as long as `result` lives.

    It takes no lock. Two threads may both compute a part, and both get the one stored first.
    """
    parts = _parts.setdefault(result, {})
    made: T = parts[part] if part in parts else parts.setdefault(part, make())
    return made
