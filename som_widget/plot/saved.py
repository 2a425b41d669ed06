"""The saved selections' outlines. `js/src/layers/saved.ts` is the mirror of this file."""

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from som_widget.base.arrays import Floats
from som_widget.grid import cell_places
from som_widget.plot.lettering import POINTS, legend_label
from som_widget.plot.paint import Picture
from som_widget.plot.surface import shifts_into
from som_widget.scene.scene import STYLE

_OVER_THE_VEIL = 4.5  # z-order


def draw_saved(ax: Axes, picture: Picture, frame: Floats, cell: float) -> None:
    """`cell` is the width of one, in CSS pixels."""
    ground, geometry = picture.scene.ground, picture.scene.geometry
    if not picture.saved or geometry is None or (marks := ground.marks) is None:
        return
    island = cell_places(ground.grid, geometry.island)
    shifts = np.zeros((1, 2)) if picture.veil else shifts_into(ground.grid, frame, island)
    spots = island[marks.units] + (geometry.offsets if picture.is_smooth else marks.offsets)
    limits = STYLE.class_radius if marks.classes else STYLE.mark_radius
    width, gap = STYLE.saved_circle
    diameter = 2 * (np.clip(marks.size * cell, *limits) + gap) * POINTS
    casing = (STYLE.saved_line + STYLE.casing) * POINTS
    for each in picture.saved:
        lines = LineCollection(
            [ring + shift for shift in shifts for ring in each.rings],
            colors=each.color,
            linewidths=STYLE.saved_line * POINTS,
            path_effects=[patheffects.withStroke(linewidth=casing, foreground="white")],
            joinstyle="round",
            capstyle="round",
            zorder=_OVER_THE_VEIL,
        )
        ax.add_collection(lines, autolim=False)
        if len(each.circled):
            x, y = (shifts[:, None] + spots[each.circled]).reshape(-1, 2).T
            (circles,) = ax.plot(x, y, "o", mfc="none", scalex=False, scaley=False)
            circles.set(ms=diameter, mec=each.color, mew=width * POINTS, alpha=each.opacity)
            circles.set(zorder=_OVER_THE_VEIL, label=legend_label(each.name))
            if each.opacity == 1:
                rim = (width + STYLE.shadow) * POINTS
                circles.set_path_effects([patheffects.withStroke(linewidth=rim, foreground="w")])
