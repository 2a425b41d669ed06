"""The faithful coloring: a fit of all three dimensions of color to near and far distances."""

from typing import Any

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.clustering.clusters import Clusters, cluster, partition_of
from som_widget.color.palettes import OKLAB, palette_for, palette_for_clusters
from som_widget.color.spaces import rgb_to_lab, rgb_to_oklab
from som_widget.color.vision import VISIONS
from som_widget.coloring.emphasis import OPENING, emphasized, two_levels
from som_widget.coloring.inset import Inset
from som_widget.coloring.orientation import oriented, posed, solid_of, turned_to
from som_widget.coloring.parameters import Choice, Number, checked
from som_widget.coloring.result import Coloring, Watcher, from_rgb
from som_widget.coloring.scores import units_in
from som_widget.projection.layout import smooth_layout
from som_widget.projection.solid import SolidFit
from som_widget.projection.stress import in_three_dimensions
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import memoize

_FADING = 8  # frames
PARAMETERS = (
    Number(
        "emphasis",
        "Emphasis",
        "From true distances to one color for each cluster.",
        0,
        1,
        0.05,
        opens_at=OPENING,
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
        At 0 the colors show true distances, on one scale. From 0.4 they are true on two: between
        clusters, and within each. At 1 a cluster has one color. With one cluster it does nothing.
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
    if clusters is not None:
        units_in(som, clusters)
    watched: list[bool] = []

    def coloring(rgb: Floats, points: Floats) -> Coloring:
        seen = points[:, [1, 0]] if palette.dimensions == 2 else points[:, 1:]
        inset = Inset("Each dot is a spot on the map, placed by its color", seen)
        return from_rgb(som, rgb, points[:, : palette.dimensions], settings, inset)

    def watch(points: Floats) -> None:
        if callback is not None:
            watched.append(True)
            callback(coloring(palette.to_rgb(points), points))

    def fit() -> Floats:
        scores = oriented(units)
        layout = in_three_dimensions(smooth_layout(grid, units, palette.dimensions))
        start = posed(turned_to(layout, scores * (np.arange(3) < palette.dimensions)), palette)
        if not np.ptp(start, axis=0).any():
            return start
        watch(start)
        return SolidFit(grid, units, start, solid_of(palette)).run(palette.spread, watch)

    points = memoize(som, ("faithful", vision), fit)
    if clusters is None or clusters.n_clusters == 1 or not settings["emphasis"]:
        return coloring(palette.to_rgb(points), points)
    if callback is not None and watched:  # the clusters' colors come in gradually too
        for share in np.arange(1, _FADING) / _FADING * settings["emphasis"]:
            callback(coloring(*_with_emphasis(som, points, clusters, share, vision)))
    return coloring(*_with_emphasis(som, points, clusters, settings["emphasis"], vision))


def _with_emphasis(
    som: SOM, points: Floats, clusters: Clusters, emphasis: float, vision: str
) -> tuple[Floats, Floats]:
    """The colors, and their points in the viewer's palette."""
    palette, model = palette_for(vision), partition_of(clusters).model
    groups, weights = model.cuts.cut(model.cuts.natural), np.asarray(model.hits + 0.01, np.float64)
    if vision == "normal":
        points, palette = OKLAB * rgb_to_oklab(palette.to_rgb(points)), palette_for_clusters()
    if groups.any():
        layered = memoize(
            som,
            ("two levels", vision),
            lambda: two_levels(som.grid_, units_of(som), points, groups, weights, palette),
            hash((points.tobytes(), groups.tobytes(), weights.tobytes())),
        )
        points = points + min(1, emphasis / OPENING) * (layered - points)
    points = emphasized(points, groups, clusters.units.ravel(), weights, palette, emphasis)
    rgb = palette.to_rgb(points)
    return rgb, rgb_to_lab(rgb) if vision == "normal" else points
