"""The map seen from above: cells, terrain, borders, marks and the veil."""

from typing import Any

import numpy as np
from matplotlib import colors, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from som_widget.base.arrays import Floats, Ints
from som_widget.grid import cell_block, cell_corners, cell_pitch, cell_places, units_near, wraps
from som_widget.plot.lettering import POINTS, draw_lettering, legend_label
from som_widget.plot.paint import Picture
from som_widget.plot.saved import draw_saved
from som_widget.plot.surface import LUMA, Raster, shifts_into
from som_widget.scene.layers import Layer
from som_widget.scene.marks import RowMarks
from som_widget.scene.partition_geometry import PartitionGeometry
from som_widget.scene.scene import STYLE

_CELLS, _TERRAIN, _BORDERS, _DIMMING, _MARKS, _VEIL = 1, 1.5, 2, 2.5, 3, 4  # z-orders


def draw_flat(ax: Axes, picture: Picture, pixels: int = 1500) -> None:
    ground, geometry, look = picture.scene.ground, picture.scene.geometry, picture.look
    grid, frame, field = ground.grid, picture.frame, picture.field
    if picture.veil:  # as on the screen, the copies fill the rest of the axes
        room = ax.get_position(original=True).size * ax.figure.figure.get_size_inches()
        frame = frame.mean(axis=0) + np.outer([-0.5, 0.5], room * (np.ptp(frame, 0) / room).max())
    (left, top), (right, bottom) = frame
    aspect = "equal" if grid.shape[0] > 1 else "auto"
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect=aspect)
    if grid.shape[0] == 1:
        ax.set_box_aspect(0.1)
    ax.set_axis_off()
    ax.apply_aspect()
    cell = ax.get_window_extent().width / (right - left) * 96 / ax.figure.dpi  # in CSS pixels
    raster = Raster(grid, frame, pixels)
    if picture.is_smooth:
        _show(ax, raster, raster.surface(picture), _CELLS)
    else:
        _draw_cells(ax, picture, frame)
    if field and look.palette == "terrain" and min(grid.shape) > 1 and np.ptp(field.values):
        _draw_terrain(ax, raster, field, picture.scale(field))
    if geometry and picture.has_borders:
        _draw_borders(ax, picture, geometry, frame)
    if picture.is_dimmed:
        _draw_dimming(ax, picture, raster)
    elif len(picture.ringed_units):
        _draw_rings(ax, picture, frame)
    if look.markers and ground.marks and not look.glyph:
        _draw_marks(ax, picture, ground.marks, frame, cell)
    if geometry and picture.veil:
        _draw_veil(ax, picture, geometry, frame)
    draw_saved(ax, picture, frame, cell)
    draw_lettering(ax, picture, frame)


def _paper(ax: Axes) -> tuple[float, float, float]:
    return colors.to_rgb(ax.figure.get_facecolor())


def _show(ax: Axes, raster: Raster, image: np.ndarray, zorder: float) -> AxesImage:
    (left, top), (right, bottom) = raster.frame
    extent, aspect = (left, right, bottom, top), ax.get_aspect()
    return ax.imshow(image, extent=extent, zorder=zorder, aspect=aspect, interpolation="bilinear")


def _cells_in(picture: Picture, frame: Floats) -> tuple[Ints, Floats]:
    """The unit and the center of each cell in the frame."""
    grid = picture.scene.ground.grid
    first, last = np.round(frame / cell_pitch(grid)).astype(np.int64)[:, ::-1]
    endless, end = wraps(grid)[::-1], np.subtract(grid.shape, 1)
    cells = cell_block(np.where(endless, first - 1, 0), np.where(endless, last + 1, end))
    return units_near(grid, cells).ravel(), cell_places(grid, cells).reshape(-1, 2)


def _draw_cells(ax: Axes, picture: Picture, frame: Floats) -> None:
    units, places = _cells_in(picture, frame)
    shown, width = picture.unit_colors()[units], 2 * STYLE.disc
    if picture.look.cells == "discs":
        placed = {"offsets": places, "offset_transform": ax.transData}
        ax.add_collection(
            EllipseCollection(width, width, 0, units="x", facecolors=shown, **placed), autolim=False
        )
        return
    shapes = places[:, None] + cell_corners(picture.scene.ground.grid)
    # Edges in the cells' own colors, or viewers show hairlines between them.
    cells = PolyCollection(list(shapes), facecolors=shown, edgecolors=shown, linewidths=0.3)
    ax.add_collection(cells, autolim=False)


def _draw_terrain(ax: Axes, raster: Raster, field: Layer, scale: Floats) -> None:
    raster = Raster(raster.grid, raster.frame, min(len(raster.x), 800))
    heights = raster.shares(field)
    light = colors.LightSource(315, 50).hillshade(heights, 0.12 * min(heights.shape), fraction=1)
    rgb = scale[np.round(255 * heights).astype(np.int64)] * (0.6 + 0.5 * light[..., None])
    _show(ax, raster, np.clip(rgb, 0, 1), _TERRAIN)
    levels = np.arange(1, STYLE.contours) / STYLE.contours
    lines = ax.contour(raster.x, raster.y, heights, levels, colors=STYLE.ink, linewidths=0.3)
    lines.set(alpha=0.45, zorder=_TERRAIN)


def _draw_borders(ax: Axes, picture: Picture, geometry: PartitionGeometry, frame: Floats) -> None:
    # The borders matter more than the marks, unless those show a selection.
    on_top = not picture.is_dimmed
    grid, zorder = picture.scene.ground.grid, _MARKS + 0.5 if on_top else _BORDERS

    def stroke(lines: list[np.ndarray], width: float, **style: object) -> None:
        shifts = shifts_into(grid, frame, np.vstack([np.empty((0, 2)), *lines]))
        copies = [line + shift for shift in shifts for line in lines]
        drawn = LineCollection(copies, linewidths=width * POINTS, zorder=zorder)
        drawn.set(capstyle="round", joinstyle="round", **style)
        ax.add_collection(drawn, autolim=False)

    if not picture.is_smooth:
        sides = grid.positions[geometry.side_units, None] + geometry.sides.reshape(-1, 2, 2)
        stroke(list(sides[~geometry.is_real_side]), STYLE.cell_borders[0], color=STYLE.ink)
        stroke(list(sides[geometry.is_real_side]), STYLE.cell_borders[1], color=STYLE.ink)
        return
    usual = STYLE.column_borders if picture.has_dark_borders else _paper(ax)
    color = STYLE.ink if picture.look.outlines else usual
    strokes: list[tuple[Any, float, float]] = [(color, 0, 1)]  # color, added width, opacity
    if color == STYLE.column_borders:
        strokes.insert(0, ("white", STYLE.casing, 1))
    elif color != STYLE.ink:
        strokes.insert(0, (STYLE.ink, STYLE.shadow, STYLE.shadow_opacity))
    for ink, wider, alpha in strokes:  # all edges first, so that none cuts a line
        for kind, lines in geometry.borders.items():
            stroke(list(lines), STYLE.lines[kind].width + wider, color=ink, alpha=alpha)
    for line in (STYLE.lines[kind] for kind in geometry.borders):  # on a strip of land
        layers = [(STYLE.land, 13 - line.width, 1), *strokes]
        effects: list[patheffects.AbstractPathEffect] = [
            patheffects.Stroke(linewidth=(line.width + wider) * POINTS, foreground=ink, alpha=alpha)
            for ink, wider, alpha in layers
        ]
        ax.plot([], [], label=line.meaning, path_effects=effects, solid_capstyle="butt")


def _draw_dimming(ax: Axes, picture: Picture, raster: Raster) -> None:
    """Fade the units that are not selected."""
    grid, selected = raster.grid, np.array(picture.selected_units)
    units, places = _cells_in(picture, raster.frame)
    if picture.is_smooth:
        alpha = raster.dimming(selected)[..., None].astype(np.float32)
        paper = np.broadcast_to(np.array(_paper(ax), np.float32), (*alpha.shape[:2], 3))
        _show(ax, raster, np.dstack([paper, alpha]), _DIMMING)
    else:
        others = places[~np.isin(units, selected), None] + cell_corners(grid)
        _cover(ax, list(others), STYLE.dimming, _DIMMING)


def _draw_rings(ax: Axes, picture: Picture, frame: Floats) -> None:
    (units, places), width = _cells_in(picture, frame), 2 * STYLE.ring
    ring = {"facecolors": "none", "edgecolors": STYLE.ink, "linewidths": 1.5 * POINTS}
    own = places[np.isin(units, picture.ringed_units)]
    placed = {"offsets": own, "offset_transform": ax.transData}
    rings = EllipseCollection(width, width, 0, units="x", zorder=_MARKS, **ring, **placed)
    ax.add_collection(rings, autolim=False)


def _draw_veil(ax: Axes, picture: Picture, geometry: PartitionGeometry, frame: Floats) -> None:
    """Fade the copies around the island. Smooth ones also lose their marks and borders."""
    if picture.is_smooth:
        (left, top), (right, bottom) = frame + np.array([[-1], [1]])
        # Wound opposite to the coast, which makes the island a hole.
        around = np.array([[left, top], [left, bottom], [right, bottom], [right, top]])
        raster = Raster(picture.scene.ground.grid, frame, 300)
        backdrop = _show(ax, raster, raster.backdrop(picture), _VEIL - 0.1)
        backdrop.set_alpha(min(1, picture.veil / STYLE.backdrop_veil))
        backdrop.set_clip_path(_path([around, *geometry.coast]), ax.transData)
        _cover(ax, [around, *geometry.coast], picture.veil, _VEIL)
        coast = LineCollection(geometry.coast, linewidths=STYLE.coast * POINTS, zorder=_VEIL)
        coast.set(color=STYLE.ink, alpha=STYLE.coast_opacity)
        ax.add_collection(coast, autolim=False)
        return
    grid, (units, places) = picture.scene.ground.grid, _cells_in(picture, frame)
    in_copies = np.abs(places - cell_places(grid, geometry.island[units])).max(axis=1) > 0.25
    _cover(ax, list(places[in_copies, None] + cell_corners(grid)), picture.veil, _VEIL)


def _cover(ax: Axes, rings: list[np.ndarray], opacity: float, zorder: float) -> None:
    """Veil polygons in the page's color, as one path so that no hairline shows between them."""
    veil = PathPatch(_path(rings), facecolor=_paper(ax), alpha=opacity, linewidth=0, zorder=zorder)
    ax.add_artist(veil)


def _path(rings: list[np.ndarray]) -> Path:
    return Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in rings))


def _draw_marks(ax: Axes, picture: Picture, marks: RowMarks, frame: Floats, cell: float) -> None:
    grid, geometry = picture.scene.ground.grid, picture.scene.geometry
    offsets = geometry.offsets if geometry and picture.is_smooth else marks.offsets
    own = grid.positions[marks.units] + offsets
    places = (shifts_into(grid, frame, own)[:, None] + own).reshape(-1, 2)
    seen = np.flatnonzero(((places > frame[0] - 1) & (places < frame[1] + 1)).all(axis=1))
    (x, y), shown = places[seen].T, seen % max(len(own), 1)
    limits = STYLE.class_radius if marks.classes else STYLE.mark_radius
    radius = float(np.clip(marks.size * cell, *limits))
    regained = max(1, marks.size * cell / STYLE.clear_radius)
    opacity = np.minimum(np.take(marks.opacities, marks.shapes[shown]) * regained, 1)
    opacity *= (1 - STYLE.dimming) / 2 if picture.is_dimmed else 1
    opacity[np.isin(marks.rows[shown], picture.selected_rows)] = 1
    grounds = picture.unit_colors()[marks.units[shown]]
    for number, corners in enumerate([*STYLE.shapes, np.multiply(STYLE.shapes[0], 0.5)]):
        outline, these = np.multiply(corners, [1, -1]), marks.shapes[shown] == number
        marker, width = Path([*outline, outline[0]], closed=True), 2 * np.abs(outline).max()
        fills, edge, rim = _ink_on(grounds[these]), np.zeros(3), 0.0
        if number < len(marks.classes):
            fills = np.array([colors.to_rgb(STYLE.class_colors[number])])
            edge, rim = _ink_on(fills)[0], min(1, max(0, 0.4 * radius - 0.4)) * POINTS
            key = {"marker": marker, "markersize": 3 * width, "mec": STYLE.ink, "mew": 0.5}
            ax.plot([], [], " ", color=fills[0], label=legend_label(marks.classes[number]), **key)
        if these.any():
            fills, rims = (
                np.column_stack([np.broadcast_to(rgb, (these.sum(), 3)), opacity[these]])
                for rgb in (fills, edge)
            )
            size = (radius * POINTS * width) ** 2
            dots = ax.scatter(x[these], y[these], size, fills, marker=marker, zorder=_MARKS)
            dots.set(edgecolors=rims, linewidths=rim)


def _ink_on(rgb: Floats) -> Floats:
    """White on dark colors, and ink on light ones."""
    is_dark = (rgb * LUMA).sum(axis=1) < STYLE.dark
    return np.where(is_dark[:, None], 1.0, colors.to_rgb(STYLE.ink))
