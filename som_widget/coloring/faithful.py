"""The faithful coloring: MDS of the map or its rows into all three dimensions of color.

`projection/solid.py` fits the codebook, and `row_fit.py` the rows.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_means
from som_widget.clustering.clusters import Clusters, cluster, partition_of
from som_widget.clustering.partition import Partition
from som_widget.color.palettes import Palette, clear_palette_for, palette_for, seen_coordinates
from som_widget.color.vision import VISIONS
from som_widget.coloring.inset import Inset
from som_widget.coloring.orientation import oriented, posed, procrustes, solid_of
from som_widget.coloring.parameters import Choice, Number, checked
from som_widget.coloring.result import Coloring, Watcher, from_rgb
from som_widget.coloring.row_fit import RowFit
from som_widget.coloring.row_pairs import row_sample
from som_widget.coloring.scores import unit_labels
from som_widget.projection.layout import smooth_layout
from som_widget.projection.solid import SolidFit, pressed_into
from som_widget.projection.stress import in_three_dimensions
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import memoize

DEFAULT_EMPHASIS = 0.4  # the widget's default: the fit to the rows, as it is
_PARTS_APART = 0.5  # exaggerates the difference between the parts of a split region
PARAMETERS = (
    Number(
        "emphasis",
        "Emphasis",
        "From the map's own distances, through the rows' at 0.4, to one color for each region.",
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
    """Colors whose differences match the distances in the data, near and far.

    This is the widget's default method, there with `emphasis=0.4` and the regions on show as
    `clusters`.

    Parameters
    ----------
    som : SOM
        A fitted map.
    X : array-like or table of shape (n_rows, n_columns), default=None
        The rows, in which the clusters are found. Needed for an `emphasis` without `clusters`.
    emphasis : float, default=0.0
        From 0 to 1. At 0 the colors show the distances between units. At 0.4 they show those
        between rows, and clusters that touch are clearly apart. At 1 each cluster has one color.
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
    Both fits are multidimensional scaling by L-BFGS, with penalties for roughness and for dark,
    glaring or muddy colors. Units are fitted in CIELab, to their neighbors and to 96 landmarks.
    Rows are fitted in OKLab, to the ranks of 20,000 distances. The data's main direction runs from
    blue to orange. Color blindness is simulated by the model of [1]_, and fitted in a plane.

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
    settings = checked(PARAMETERS, emphasis=emphasis, vision=vision)
    if emphasis and clusters is None:
        if X is None:
            raise ValueError("emphasis needs the rows, to find their clusters. Pass them as X.")
        clusters = cluster(som, X)
    if clusters is not None:
        unit_labels(som, clusters)
    share = settings["emphasis"] / DEFAULT_EMPHASIS
    palette = clear_palette_for(vision) if share else palette_for(vision)

    def coloring(rgb: Floats) -> Coloring:
        points = seen_coordinates(rgb, vision)
        inset = Inset(
            "Each dot is a spot on the map, placed by its color",
            points[:, [1, 0]] if palette.dimensions == 2 else points[:, 1:],
        )
        return from_rgb(som, rgb, points, settings, inset)

    def watch(points: Floats) -> None:
        if callback is not None:
            callback(coloring(palette.to_rgb(points)))

    if clusters is None or not share:
        return coloring(palette.to_rgb(_fitted_to_units(som, vision, watch)))
    rgb = palette.to_rgb(
        _fitted_to_rows(som, partition_of(clusters), settings["emphasis"], vision, watch)
    )
    if share < 1:
        plain = palette_for(vision).to_rgb(_fitted_to_units(som, vision, lambda _: None))
        rgb = plain + share * (rgb - plain)
    return coloring(rgb)


def _start(som: SOM, palette: Palette) -> Floats:
    """A quick layout of the units, with the data's main directions on the palette's."""
    units, count = units_of(som), palette.dimensions
    layout = in_three_dimensions(smooth_layout(som.grid_, units, count))
    return posed(procrustes(layout, oriented(units) * (np.arange(3) < count)), palette)


def _fitted_to_units(som: SOM, vision: str, watch: Callable[[Floats], None]) -> Floats:
    def fit() -> Floats:
        start = _start(som, palette := palette_for(vision))
        if not np.ptp(start, axis=0).any():
            return start
        watch(start)
        fitting = SolidFit(som.grid_, units_of(som), start, solid_of(palette))
        return fitting.run(palette.spread, watch)

    return memoize(som, ("faithful", vision), fit)


def _fitted_to_rows(
    som: SOM, shown: Partition, emphasis: float, vision: str, watch: Callable[[Floats], None]
) -> Floats:
    """All numbered cuts share the default regions' fit, so a split recolors only its parts."""
    model, palette = shown.model, clear_palette_for(vision)
    is_own = shown.count == "clusters" or shown.is_painted
    fitted = shown.units if is_own else Partition.regions(model).units

    def fit() -> Floats:
        pairs, start = row_sample(som, model.rows).fitted, _start(som, palette)
        fitting = RowFit(som.grid_, units_of(som), fitted, model.hits, pairs, start, palette)
        return fitting.run(watch)

    def means(values: Floats, labels: Ints) -> Floats:
        return np.asarray(group_means(values, labels, np.asarray(model.hits + 1e-3, float))[labels])

    points = memoize(som, ("rows", vision), fit, (model.rows.fingerprint, fitted.tobytes()))
    solid, parted = solid_of(palette), means(points - means(points, fitted), shown.units)
    # As one color each, regions take up the spread that their units had; nested ones need it.
    center = points.mean(axis=0)
    spreads = [np.linalg.norm(each - center) for each in (points, means(points, fitted))]
    stretch = spreads[0] / (max(spreads[1], spreads[0] / 3) or 1)
    points = pressed_into(solid, points + _PARTS_APART * parted)
    flat = pressed_into(solid, center + stretch * (means(points, shown.units) - center))
    return points + max(0.0, emphasis - DEFAULT_EMPHASIS) / (1 - DEFAULT_EMPHASIS) * (flat - points)
