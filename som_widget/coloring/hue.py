"""Coloring by projection onto a CIELab slice (Kaski, Venna and Kohonen 2000)."""

import itertools

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Floats
from som_widget.color.gamut import at_lightness, slice_outline
from som_widget.coloring.inset import Inset, slice_backdrop
from som_widget.coloring.parameters import Number, Switch, checked
from som_widget.coloring.result import Coloring, Watcher, from_lab
from som_widget.projection.color_region import ColorRegion
from som_widget.projection.layout import ordered_layout
from som_widget.projection.ordered import OrderedProjection
from som_widget.projection.placement import place
from som_widget.som.estimator import SOM, units_of

PARAMETERS = (
    Number("scale", "Scale", "Smaller is truer, larger is more vivid.", 0.1, 2.0, 0.05),
    Number("lightness", "Lightness", "The L* of all colors.", 45, 75, 1, advanced=True),
    Number(
        "gray_radius", "Gray disc", "Colors duller than this are avoided.", 0, 25, 1, advanced=True
    ),
    Switch("free", "Free projection", "Let the net ignore the limits of color.", advanced=True),
)
_MOST_FRAMES = 50


def hue_projection(
    som: SOM,
    *,
    scale: float = 1.0,
    lightness: float = 65.0,
    gray_radius: float = 10.0,
    free: bool = False,
    order_weight: float | None = None,
    sweeps: int | None = None,
    random_state: int | None = 0,
    callback: Watcher | None = None,
) -> Coloring:
    """Colors of one lightness, whose differences match the distances between neighboring units.

    Parameters
    ----------
    scale : 0.1 to 2
        At 1 the net fills the allowed colors. Smaller is truer, larger is more vivid.
    lightness : 45 to 75
    gray_radius : 0 to 25
        The least chroma allowed.
    free : bool
        Project with no limit to the colors. `positions` are then in the units of scaled space,
        not a* and b*, and the colors are those of that layout shrunk to fit the slice.
    order_weight : float
        The weight of the term that keeps the net from folding. By default 100 on a sheet, and
        on a torus, which must fold, as much as leaves the ridges their width.
    sweeps : int
        Steps for each unit. By default from 150 on a small map down to 15 on a huge one.
    callback : function
        Given each interim coloring.
    """
    units, grid = units_of(som), som.grid_
    settings = checked(
        PARAMETERS, scale=scale, lightness=lightness, gray_radius=gray_radius, free=free
    )
    if sweeps is None:
        sweeps = int(np.clip(100_000 // grid.n_units, 15, 150))
    sweeps = checks.integer("sweeps", sweeps, 0)
    if order_weight is not None:
        order_weight = checks.number("order_weight", order_weight, 0)
    rng = checks.generator(random_state)

    lightness = settings["lightness"]
    region = ColorRegion(slice_outline(lightness), 0.0 if free else settings["gray_radius"])
    start = place(ordered_layout(grid, units), region, 1.0 if free else settings["scale"])
    projection = OrderedProjection(grid, units, start, None if free else region, rng)
    if order_weight is None:
        order_weight = projection.suitable_order_weight()
    settings |= {"order_weight": order_weight, "sweeps": sweeps}

    def coloring() -> Coloring:
        points = projection.points.copy()
        shown = _shrunk_into(region, points) * settings["scale"] if free else points
        ab = region.nearest(shown)
        positions = points / projection.stretch if free else ab
        caption = "Each dot is a spot on the map, on the color that it gets"
        inset = Inset(caption, ab, slice_backdrop(lightness, region.hole))
        return from_lab(som, at_lightness(lightness, ab), positions, settings, inset)

    stride = max(1, -(-sweeps // _MOST_FRAMES))
    for done in itertools.chain([0], projection.descend(sweeps, order_weight)):
        if callback is not None and done % stride == 0:
            callback(coloring())
    return coloring()


def _shrunk_into(region: ColorRegion, points: Floats) -> Floats:
    rim = np.linalg.norm(region.nearest(points), axis=1)
    return points * float(
        np.min(rim / np.maximum(np.linalg.norm(points, axis=1), 1e-12), where=rim > 0, initial=1)
    )
