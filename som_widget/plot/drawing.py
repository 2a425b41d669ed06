"""One picture into one pair of axes, or into the bytes of a file."""

import io
import math
import textwrap
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import cm, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from som_widget.grid import window_of
from som_widget.plot.flat import draw_flat, literal
from som_widget.plot.paint import Picture
from som_widget.scene.layers import COMPONENT
from som_widget.scene.scene import STYLE

FIGURE_INCHES = (8.0, 5.4)


def draw(ax: Axes, picture: Picture) -> None:
    if picture.look.layer == "components":
        _draw_planes(ax, picture)
        return
    field = picture.field
    if field:
        scale = cm.ScalarMappable(
            colors.Normalize(field.values.min(), field.values.max()),
            colors.ListedColormap(picture.scale(field)),
        )
        label = literal(textwrap.fill(field.legend, 30))
        bar = ax.figure.colorbar(scale, cax=ax.inset_axes((1.02, 0.15, 0.025, 0.7)))
        bar.set_label(label, size=8)
        bar.ax.tick_params(labelsize=8)
    if is_3d(picture):
        _draw_relief(ax, picture)
    else:
        draw_flat(ax, picture)


def is_3d(picture: Picture) -> bool:
    flat = picture.look.layer == "components" or min(picture.scene.ground.grid.shape) == 1
    return picture.look.view == "3d" and not flat


def file_bytes(picture: Picture, kind: str, dpi: float = 200) -> bytes:
    """Without pyplot, so that any thread may call it. `kind` is "png", "svg" or "pdf"."""
    figure, file = Figure(FIGURE_INCHES), io.BytesIO()
    draw(figure.add_axes((0, 0, 1, 1), projection="3d" if is_3d(picture) else None), picture)
    # Not catch_warnings, which is unsafe beside other threads.
    warnings.filterwarnings("ignore", "Glyph .* missing from font", module=r"som_widget\.")
    figure.savefig(file, format=kind, dpi=dpi, bbox_inches="tight", pad_inches=0.05)
    return file.getvalue()


def _draw_planes(ax: Axes, picture: Picture) -> None:
    features = picture.scene.ground.planes.features[: STYLE.most_planes]
    across = math.ceil(math.sqrt(len(features)))
    down = math.ceil(len(features) / across)
    ax.set_axis_off()
    for index, feature in enumerate(features):
        row, col = divmod(index, across)
        plane = ax.inset_axes(
            ((col + 0.03) / across, 1 - (row + 1) / down, 0.94 / across, 0.76 / down)
        )
        look = replace(
            picture.look, layer=COMPONENT + feature, view="single", markers=False, names=False
        )
        draw_flat(plane, replace(picture, look=look))
        title = textwrap.shorten(feature, 150 // across, placeholder="…")
        plane.set_title(literal(title), size=max(5, 10 - across * 0.7), pad=2)


def _draw_relief(ax: Any, picture: Picture) -> None:
    if ax.name != "3d":
        raise ValueError('view="3d" needs 3-D axes: plt.subplot(projection="3d"), or leave ax out.')
    grid, field = picture.scene.ground.grid, picture.field
    window = window_of(grid, 1, picture.scene.ground.center)
    units = window.units.reshape(-1, window.across)
    x, y = window.places.T.reshape(2, *units.shape)
    heights = (field or picture.scene.layers["u"]).values.ravel()[units]
    faces = picture.unit_colors()[units]
    ax.plot_surface(x, -y, heights, facecolors=faces, rcount=120, ccount=120, linewidth=0.2)
    ax.set_box_aspect((np.ptp(x), np.ptp(y), 0.22 * np.ptp(x)), zoom=1.25)
    ax.view_init(48, -70)
    ax.set_axis_off()
