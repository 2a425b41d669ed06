"""The faithful coloring: MDS of the codebook into all three dimensions of color.

`projection/solid.py` has the fit, and `emphasis.py` the second level that sets clusters apart.
"""

from typing import Any

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.clustering.clusters import Clusters, cluster, partition_of
from som_widget.clustering.nesting import undivided
from som_widget.color.palettes import OKLAB_SCALE, palette_for, palette_for_clusters
from som_widget.color.spaces import rgb_to_lab, rgb_to_oklab
from som_widget.color.vision import VISIONS
from som_widget.coloring.emphasis import DEFAULT_EMPHASIS, emphasized, pushes_apart, two_levels
from som_widget.coloring.inset import Inset
from som_widget.coloring.orientation import oriented, posed, procrustes, solid_of
from som_widget.coloring.parameters import Choice, Number, checked
from som_widget.coloring.result import Coloring, Watcher, from_rgb
from som_widget.coloring.scores import unit_labels
from som_widget.projection.layout import smooth_layout
from som_widget.projection.solid import SolidFit
from som_widget.projection.stress import in_three_dimensions
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import memoize

_FADING = 8  # frames over which the emphasis fades in
PARAMETERS = (
    Number(
        "emphasis",
        "Emphasis",
        "From true distances to one color for each cluster.",
        0,
        1,
        0.05,
        opens_at=DEFAULT_EMPHASIS,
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

    This is the widget's default method, there with `emphasis=0.4` and the regions on show as
    `clusters`.

    Parameters
    ----------
    som : SOM
        A fitted map.
    X : array-like or table of shape (n_rows, n_columns), default=None
        The rows, in which the clusters are found. Needed for an `emphasis` without `clusters`.
    emphasis : float, default=0.0
        From 0 to 1. At 0 the colors show distances on one scale. From 0.4 on they use two: one
        between clusters, and a finer one within each. At 1 each cluster has one color. It has no
        effect if there is only one cluster.
    vision : {"normal", "deuteranopia", "protanopia", "tritanopia"}, default="normal"
        Fit the color differences as this viewer sees them.
    clusters : Clusters, default=None
        The clusters or regions to emphasize. By default, `cluster(som, X)`.
    callback : callable, default=None
        Called with each interim `Coloring`. It can stop the fit by raising.

    Returns
    -------
    Coloring
        Its `positions` have three coordinates, or two for a color-blind viewer.

    Notes
    -----
    The fit is multidimensional scaling into CIELab by L-BFGS, on the distances between neighbors
    and those to 96 landmarks, with penalties for roughness and for dark, glaring or muddy colors.
    The data's main direction runs from blue to orange. The emphasis is fitted in OKLab. Color
    blindness is simulated by the model of [1]_, and both levels are then fitted in a plane.

    References
    ----------
    .. [1] G. M. Machado, M. M. Oliveira and L. A. F. Fernandes (2009). A physiologically-based
       model for simulation of color vision deficiency. IEEE Transactions on Visualization and
       Computer Graphics 15.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> colors = sw.coloring.faithful(som, X, emphasis=0.4)
    >>> colors
    <Coloring of 6 x 8 units>
    >>> len(colors.of(som.predict(X)))
    150
    """
    units, grid = units_of(som), som.grid_
    settings = checked(PARAMETERS, emphasis=emphasis, vision=vision)
    palette = palette_for(vision)
    if emphasis and clusters is None:
        if X is None:
            raise ValueError("emphasis needs the rows, to find their clusters. Pass them as X.")
        clusters = cluster(som, X)
    if clusters is not None:
        unit_labels(som, clusters)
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
        start = posed(procrustes(layout, scores * (np.arange(3) < palette.dimensions)), palette)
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
    """The emphasized colors in sRGB, and as points in CIELab or in the dichromat's plane."""
    palette, partition = palette_for(vision), partition_of(clusters)
    model, regions = partition.model, None
    groups, weights = model.cuts.cut(model.cuts.natural), np.asarray(model.hits + 0.01, np.float64)
    if partition.count != "clusters":  # any other cut is colored from the default regions
        regions = model.cuts.cut(model.n_regions)
        groups = undivided(regions, groups, model.hits)
    if vision == "normal":
        points, palette = OKLAB_SCALE * rgb_to_oklab(palette.to_rgb(points)), palette_for_clusters()
    if groups.any():
        layered = memoize(
            som,
            ("two levels", vision),
            lambda: two_levels(som.grid_, units_of(som), points, groups, weights, palette),
            hash((points.tobytes(), groups.tobytes(), weights.tobytes())),
        )
        points = points + min(1, emphasis / DEFAULT_EMPHASIS) * (layered - points)
    if regions is not None:
        pushes = pushes_apart(som.grid_, points, groups, regions, weights, palette, emphasis)
    else:
        pushes = np.zeros(points.shape)
    points = emphasized(points, pushes, groups, clusters.units.ravel(), weights, palette, emphasis)
    rgb = palette.to_rgb(points)
    return rgb, rgb_to_lab(rgb) if vision == "normal" else points
