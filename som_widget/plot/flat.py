"""The map seen from above: cells, terrain, outlines, marks and names."""

import numpy as np
from matplotlib import colors, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.path import Path
from scipy.interpolate import griddata

from som_widget.base.arrays import Floats, Ints
from som_widget.grid import Window, cell_corners, window_of
from som_widget.plot.paint import Picture
from som_widget.scene.labels import Labels
from som_widget.scene.layers import Layer
from som_widget.scene.marks import Marks
from som_widget.scene.regions import Regions
from som_widget.scene.scene import STYLE

_POINTS = 0.75  # in a CSS pixel
_NARROWING = 0.9  # matplotlib's letters are broader than a browser's


def draw_flat(ax: Axes, picture: Picture) -> None:
    ground, regions, look = picture.scene.ground, picture.scene.regions, picture.look
    grid, rgb = ground.grid, picture.unit_colors()
    island = regions.island if regions and look.view == "island" else None
    window = window_of(grid, 2 if look.view == "tiled" else 1, ground.center, island)
    left, right, top, bottom = window.bounds
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal" if grid.shape[0] > 1 else "auto")
    if grid.shape[0] == 1:
        ax.set_box_aspect(0.1)
    ax.set_axis_off()
    shown = rgb[window.units]
    if look.cells == "discs":
        discs = EllipseCollection(
            2 * STYLE.disc,
            2 * STYLE.disc,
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
    if regions and (look.outlines or look.layer == "clusters"):
        _draw_borders(ax, window, regions)
    ax.apply_aspect()
    cell = ax.get_window_extent().width / (right - left) * 96 / ax.figure.dpi  # in CSS pixels
    if look.markers and ground.marks:
        _draw_marks(ax, window, ground.marks, rgb, cell)
    if look.names and ground.marks and ground.labels:
        _draw_labels(ax, window, ground.marks, ground.labels, cell)


def _copies(window: Window, units: Ints) -> tuple[Ints, Floats]:
    """For things that lie on these units: each once for every cell that shows its unit."""
    order = np.argsort(window.units, kind="stable")
    first, last = (np.searchsorted(window.units[order], units, side) for side in ("left", "right"))
    things = np.repeat(np.arange(len(units)), last - first)
    turns = np.arange(len(things)) - np.searchsorted(things, things)
    return things, window.places[order[first[things] + turns]]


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
    levels = np.arange(1, STYLE.contours) / STYLE.contours
    ax.contour(x, y, heights, levels, colors=STYLE.ink, linewidths=0.3, alpha=0.45, zorder=1.6)


def _draw_borders(ax: Axes, window: Window, regions: Regions) -> None:
    sides, places = _copies(window, regions.side_units)
    lines = places[:, None] + regions.sides[sides].reshape(-1, 2, 2)
    width = STYLE.border * _POINTS
    drawn = LineCollection(
        list(lines), colors=STYLE.ink, linewidths=width, capstyle="round", zorder=2
    )
    ax.add_collection(drawn, autolim=False)


def _draw_marks(ax: Axes, window: Window, marks: Marks, rgb: Floats, cell: float) -> None:
    shown, places = _copies(window, marks.units)
    x, y = (places + marks.offsets[shown]).T
    is_dark = rgb[marks.units[shown]] @ [0.3, 0.59, 0.11] < STYLE.dark
    inks = np.where(is_dark[:, None], 1, colors.to_rgb(STYLE.ink))
    radius = np.clip(marks.size * cell, *STYLE.mark_radius) * _POINTS
    for number, corners in enumerate([*STYLE.shapes, np.multiply(STYLE.shapes[0], 0.5)]):
        outline, own = np.multiply(corners, [1, -1]), marks.shapes[shown] == number
        marker, width = Path([*outline, outline[0]], closed=True), 2 * np.abs(outline).max()
        size, opacity = (radius * width) ** 2, STYLE.mark_opacity
        ax.scatter(
            x[own], y[own], size, inks[own], marker=marker, alpha=opacity, linewidths=0, zorder=3
        )
        if number < len(marks.classes):
            key = {"marker": marker, "markersize": 2.5 * width, "markeredgewidth": 0}
            ax.plot([], [], " ", color=STYLE.ink, label=literal(marks.classes[number]), **key)
    if marks.classes:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False, fontsize=8)


def _draw_labels(ax: Axes, window: Window, marks: Marks, labels: Labels, cell: float) -> None:
    roomy = np.flatnonzero(labels.scales <= cell)
    shown, places = _copies(window, marks.units[labels.marks[roomy]])
    left, right, top, bottom = window.bounds
    halo = [patheffects.withStroke(linewidth=1.8, foreground="white", alpha=0.7)]
    for label, place in zip(roomy[shown], places, strict=True):
        (x, y), reach = place + marks.offsets[labels.marks[label]], labels.widths[label] / 2 / cell
        if left + reach <= x <= right - reach and top + 1.5 * STYLE.font / cell <= y <= bottom:
            ax.annotate(
                literal(labels.texts[label]),
                (x, y),
                (0, 2),
                textcoords="offset points",
                ha="center",
                va="bottom",
                size=STYLE.font * _POINTS * _NARROWING,
                color=STYLE.ink,
                path_effects=halo,
            )


def literal(text: str) -> str:
    """matplotlib would read what lies between two dollar signs as a formula."""
    return text.replace("$", r"\$")
