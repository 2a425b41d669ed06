"""The faithful coloring: a fit of all three dimensions of color to near and far distances."""

import numpy as np

from som_widget.arrays import Floats
from som_widget.color.palettes import palette_for
from som_widget.color.vision import VISIONS
from som_widget.coloring.inset import Inset
from som_widget.coloring.memo import recall
from som_widget.coloring.parameters import Choice, checked
from som_widget.coloring.result import Coloring, Watcher, from_rgb
from som_widget.projection.layout import smooth_layout
from som_widget.projection.solid import Solid, SolidFit, pose_inside
from som_widget.projection.stress import in_three_dimensions
from som_widget.som.estimator import SOM, units_of

PARAMETERS = (
    Choice(
        "vision", "Fit for", "Use the colors that this viewer tells apart.", VISIONS, advanced=True
    ),
)


def faithful(som: SOM, *, vision: str = "normal", callback: Watcher | None = None) -> Coloring:
    """Colors whose differences match the distances between units, near and far.

    Parameters
    ----------
    vision : "normal", "deuteranopia", "protanopia" or "tritanopia"
        Fit the differences as this viewer sees them.
    callback : given each interim coloring
    """
    units, grid = units_of(som), som.grid_
    settings = checked(PARAMETERS, vision=vision)
    palette = palette_for(vision)

    def coloring(points: Floats) -> Coloring:
        if palette.dimensions == 2:
            inset = Inset("The net of units by chroma and lightness", points[:, [1, 0]])
        else:
            inset = Inset("The net of units by hue and chroma", points[:, 1:])
        positions = points[:, : palette.dimensions]
        return from_rgb(som, palette.to_rgb(points), positions, settings, inset)

    def watch(points: Floats) -> None:
        if callback is not None:
            callback(coloring(points))

    def fit() -> Floats:
        solid = Solid(palette.corner, palette.cell, palette.beyond)
        layout = in_three_dimensions(smooth_layout(grid, units, palette.dimensions))
        start = pose_inside(layout, solid, palette.dullness, palette.spreads)
        if not np.ptp(start, axis=0).any():
            return start
        watch(start)
        return SolidFit(grid, units, start, solid).run(palette.spreads[0], watch)

    return coloring(recall(som, ("faithful", vision), fit))
