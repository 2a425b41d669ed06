"""The map seen from above: cells, terrain, outlines, marks and names."""

import numpy as np
from matplotlib import colors, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from scipy.interpolate import griddata

from som_widget.analysis.layers import Layer
from som_widget.base.arrays import Floats, Ints
from som_widget.grid import Grid, Window, cell_corners, window_of
from som_widget.plot.paint import Picture

_SHAPES = "o^sPDvX*h_"
_INK = "#101218"
_CONTOURS = 14


def draw_flat(ax: Axes, picture: Picture) -> None:
    survey, look = picture.survey, picture.look
    grid, rgb = survey.som.grid_, picture.unit_colors()
    island = picture.grouping.island if picture.grouping and look.view == "island" else None
    window = window_of(grid, 2 if look.view == "tiled" else 1, survey.center, island)
    left, right, top, bottom = window.bounds
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal" if grid.shape[0] > 1 else "auto")
    if grid.shape[0] == 1:
        ax.set_box_aspect(0.1)
    ax.set_axis_off()
    shown = rgb[window.units]
    if look.cells == "discs":
        discs = EllipseCollection(
            0.86,
            0.86,
            0,
            units="x",
            offsets=window.places,
            offset_transform=ax.transData,
            facecolors=shown,
        )
        ax.add_collection(discs, autolim=False)
    else:
        shapes = window.places[:, None] + cell_corners(grid)
        # Edges in the cells' own colors, or viewers show hairlines between them.
        ax.add_collection(
            PolyCollection(list(shapes), facecolors=shown, edgecolors=shown, linewidths=0.3),
            autolim=False,
        )
    field = picture.field
    if field and look.palette == "terrain" and min(grid.shape) > 1 and np.ptp(field.values):
        _draw_terrain(ax, window, field, picture.scale(field))
    found = picture.grouping and picture.grouping.clusters
    if found and (look.outlines or look.layer == "clusters"):
        _draw_outlines(ax, grid, window, found.units.ravel())
    cell = ax.get_window_extent().width / (right - left) * 72 / ax.figure.dpi  # in points
    if look.markers and survey.hits is not None and cell >= 3:
        _draw_markers(ax, picture, window, rgb, cell)
    if look.names and survey.table and survey.table.has_names and survey.best is not None:
        _draw_names(ax, window, survey.best, picture)


def _draw_terrain(ax: Axes, window: Window, field: Layer, scale: Floats) -> None:
    left, right, top, bottom = window.bounds
    fine = max(1.0, 700 / (right - left))
    x, y = np.meshgrid(np.arange(left, right, 1 / fine), np.arange(top, bottom, 1 / fine))
    values = field.values.ravel()
    shares = (values[window.units] - values.min()) / np.ptp(values)
    heights = np.clip(griddata(window.places, shares, (x, y), "cubic"), 0, 1)
    # An island's bays are inside the convex hull that was interpolated over.
    nearest = griddata(window.places, window.places, (x, y), "nearest")
    heights[np.hypot(nearest[..., 0] - x, nearest[..., 1] - y) > 0.75] = np.nan
    known = np.nan_to_num(heights)
    light = colors.LightSource(315, 50).hillshade(known, 0.12 * min(x.shape), fraction=1)
    rgb = scale[np.round(255 * known).astype(np.int64)] * (0.6 + 0.5 * light[..., None])
    image = np.dstack([np.clip(rgb, 0, 1), ~np.isnan(heights)])
    ax.imshow(image, extent=(left, right, bottom, top), zorder=1.5, aspect=ax.get_aspect())
    levels = np.arange(1, _CONTOURS) / _CONTOURS
    ax.contour(x, y, heights, levels, colors=_INK, linewidths=0.3, alpha=0.45, zorder=1.6)


def _draw_outlines(ax: Axes, grid: Grid, window: Window, labels: Ints) -> None:
    corners = cell_corners(grid)
    sides = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
    label_at = dict(zip(map(tuple, np.round(window.places, 3)), labels[window.units], strict=True))
    lines = [
        place + side
        for place, label in zip(window.places, labels[window.units], strict=True)
        for side in sides
        if label_at.get(tuple(np.round(place + side.sum(axis=0), 3)), label) > label
    ]
    ax.add_collection(
        LineCollection(lines, colors=_INK, linewidths=0.9, capstyle="round", zorder=2),
        autolim=False,
    )


def _draw_markers(ax: Axes, picture: Picture, window: Window, rgb: Floats, cell: float) -> None:
    hits, classes = np.ravel(np.asarray(picture.survey.hits)), picture.survey.classes
    ink = np.where(
        (rgb @ [0.3, 0.59, 0.11] < 0.37)[:, None], [1, 1, 1, 0.75], [0.06, 0.07, 0.09, 0.52]
    )
    largest = 2 * min(0.22 * cell, 1.5 + 0.06 * cell)
    if classes is None:
        held = hits[window.units] > 0
        sizes = largest * (0.3 + 0.7 * np.sqrt(hits / max(1, hits.max())))[window.units[held]]
        x, y = window.places[held].T
        ax.scatter(x, y, sizes**2, ink[window.units[held]], linewidths=0, zorder=3)
        return
    counts = classes.counts[window.units]
    ranks = np.argsort(np.argsort(-counts, axis=1, kind="stable"), axis=1)
    room = np.minimum((counts > 0).sum(axis=1), 3 if cell >= 20 else 1)
    for index, name in enumerate(classes.names):
        held = ranks[:, index] < room
        x, y = window.places[held].T
        x = x + (ranks[held, index] - (room[held] - 1) / 2) * 1.25 * largest / cell
        ax.scatter(
            x,
            y,
            largest**2,
            ink[window.units[held]],
            marker=_SHAPES[index],
            linewidths=0.5 * (index == 9),
            zorder=3,
        )
        ax.plot([], [], _SHAPES[index], color=_INK, markersize=4, label=literal(name))
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False, fontsize=8)


def _draw_names(ax: Axes, window: Window, best: Ints, picture: Picture) -> None:
    assert picture.survey.table is not None
    units, first = np.unique(best, return_index=True)
    name_of = dict(zip(units.tolist(), picture.survey.table.row_names(first), strict=True))
    ax.apply_aspect()
    frame, point = ax.get_window_extent(), ax.figure.dpi / 72
    taken = np.empty((0, 4))
    halo = [patheffects.withStroke(linewidth=1.6, foreground="white", alpha=0.8)]
    for unit, place in zip(window.units.tolist(), window.places, strict=True):
        if unit in name_of:
            name = name_of[unit][:24]
            x, y = ax.transData.transform(place)
            box = (
                np.array([x, y, x, y])
                + np.array([-1, 0, 1, 0]) * (1.9 * len(name) + 3) * point
                + np.array([0, -1, 0, 10]) * point
            )
            clear = not ((box[:2] < taken[:, 2:]) & (box[2:] > taken[:, :2])).all(axis=1).any()
            if clear and frame.contains(*box[:2]) and frame.contains(*box[2:]):
                taken = np.vstack([taken, box])
                ax.annotate(
                    literal(name),
                    tuple(place),
                    (0, 2),
                    textcoords="offset points",
                    ha="center",
                    va="bottom",
                    size=6,
                    color=_INK,
                    path_effects=halo,
                )


def literal(text: str) -> str:
    """matplotlib would read what lies between two dollar signs as a formula."""
    return text.replace("$", r"\$")
