"""The map as a landscape in three dimensions."""

import textwrap
from typing import Any

import numpy as np
from matplotlib import patheffects

from som_widget.plot.lettering import label_in_own_unit, literal, text_style
from som_widget.plot.paint import Picture
from som_widget.plot.surface import Raster
from som_widget.scene.placement import overlaps

_SAMPLES = 170  # across


def draw_relief(ax: Any, picture: Picture) -> None:
    if ax.name != "3d":
        raise ValueError('view="3d" needs 3-D axes: plt.subplot(projection="3d"), or leave ax out.')
    scene, frame = picture.scene, picture.frame
    field, raster = picture.field or scene.layers["u"], Raster(scene.ground.grid, frame, _SAMPLES)
    (low, high), shares = field.span, raster.shares(field)
    heights = low + (high - low) * shares
    shown = heights
    if scene.geometry and picture.veil:
        shown = np.where(raster.inside(scene.geometry.coast, raster.x, raster.y), heights, np.nan)
    lit = np.gradient(shares)
    faces = raster.surface(picture) / 255 * (0.95 + 0.2 * np.tanh(9 * sum(lit)))[..., None]
    x, y = np.meshgrid(raster.x, raster.y)
    grain = {"rstride": 1, "cstride": 1, "linewidth": 0.3, "shade": False, "rasterized": True}
    ax.computed_zorder = False
    ax.plot_surface(x, -y, shown, facecolors=faces.clip(0, 1), clip_on=False, **grain)
    width, depth = np.ptp(frame, axis=0)
    ax.set(xlim=frame[:, 0], ylim=-frame[::-1, 1], xticks=[], yticks=[])
    ax.set_box_aspect((width, depth, 0.18 * width), zoom=1.22)
    ax.view_init(50, -75)
    ax.grid(False)
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.pane.set_visible(False)
        axis.line.set_visible(axis is ax.zaxis)
    ax.locator_params("z", nbins=3)
    label_in_own_unit(ax.zaxis, field)
    ax.tick_params("z", labelsize=8)
    ax.set_zlabel(literal(textwrap.fill(field.label, 22)), size=8)
    halo = [patheffects.withStroke(linewidth=2.2, foreground="white", alpha=0.7)]
    ax.apply_aspect()
    taken = np.empty((0, 4))
    for title in scene.labels.titles if scene.labels and picture.look.names else ():
        left, top = title.anchor
        height = heights[np.abs(raster.y - top).argmin(), np.abs(raster.x - left).argmin()]
        seen = ax.get_proj() @ [left, -top, height, 1]
        spot = ax.transData.transform(seen[:2] / seen[3])
        for block in [*title.outside, *title.number] if title.outside else ():
            box = np.r_[spot * 96 / ax.figure.dpi, np.divide(block.size, 2)][None]
            if not overlaps(box, taken)[0]:
                taken, text = np.vstack([taken, box]), "\n".join(line.text for line in block.lines)
                style = text_style(block.lines[0]) | {"ha": "center", "va": "center", "zorder": 9}
                ax.text(left, -top, height, literal(text), path_effects=halo, **style)
                break
