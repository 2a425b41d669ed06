"""The faithful coloring: a fit of all three dimensions of color to near and far distances."""

from typing import Any

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.clustering.clusters import Clusters, cluster
from som_widget.color.palettes import palette_for
from som_widget.color.vision import VISIONS
from som_widget.coloring.emphasis import emphasized
from som_widget.coloring.inset import Inset
from som_widget.coloring.parameters import Choice, Number, checked
from som_widget.coloring.result import Coloring, Watcher, from_rgb
from som_widget.projection.layout import smooth_layout
from som_widget.projection.solid import Solid, SolidFit, pose_inside
from som_widget.projection.stress import in_three_dimensions
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import recall

PARAMETERS = (
    Number(
        "emphasis",
        "Emphasis",
        "From true distances to one color for each cluster.",
        0,
        1,
        0.05,
        opens_at=0.4,
        needs_rows=True,
    ),
    Choice(
        "vision", "Fit for", "Use the colors that this viewer tells apart.", VISIONS, advanced=True
    ),
)


def faithful(
    som: SOM,
    X: Any = None,
    emphasis: float = 0.0,
    vision: str = "normal",
    *,
    clusters: Clusters | None = None,
    callback: Watcher | None = None,
) -> Coloring:
    """Colors whose differences match the distances between units, near and far.

    Parameters
    ----------
    X : the rows; needed for `emphasis`
    emphasis : 0 to 1
        At 0 the colors show true distances. Toward 1 each cluster draws together into one color,
        and different clusters move apart. With a single cluster it changes nothing.
    vision : "normal", "deuteranopia", "protanopia" or "tritanopia"
        Fit the differences as this viewer sees them.
    clusters : those to emphasize; by default `cluster(som, X)`
    callback : given each interim coloring
    """
    units, grid = units_of(som), som.grid_
    settings = checked(PARAMETERS, emphasis=emphasis, vision=vision)
    palette = palette_for(vision)
    if emphasis and clusters is None:
        if X is None:
            raise ValueError("emphasis needs the rows, to find their clusters. Pass them as X.")
        clusters = cluster(som, X)
    if clusters is not None and getattr(clusters, "units", np.empty(0)).shape != grid.shape:
        raise ValueError("clusters must be what cluster(som, X) gives for this map.")

    def coloring(points: Floats) -> Coloring:
        if clusters is not None:
            points = emphasized(
                points, clusters.units.ravel(), clusters._hits, palette, settings["emphasis"]
            )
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
