"""Coloring by projection onto a CIELab slice. `projection/ordered.py` has the fit.

S. Kaski, J. Venna and T. Kohonen (2000). Coloring that reveals cluster structures in
multivariate data. Australian Journal of Intelligent Information Processing Systems 6.
"""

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

ABOUT = (
    "The map is spread like a net over colors of one lightness, so that unlike neighbors get "
    "unlike hues (Kaski, Venna and Kohonen 2000). Look for patches of one hue: a quick change "
    "is a border."
)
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

    The map is projected onto a slice of CIELab by the method of [1]_. Lightness stays free for
    shading or text.

    Parameters
    ----------
    som : SOM
        A fitted map.
    scale : float, default=1.0
        From 0.1 to 2. At 1 the layout fills the allowed colors. Smaller values distort less, and
        larger ones are more vivid.
    lightness : float, default=65.0
        The L* of all colors, from 45 to 75.
    gray_radius : float, default=10.0
        The least chroma allowed, from 0 to 25.
    free : bool, default=False
        Whether to project without regard to the gamut. The colors are then those of that layout,
        shrunk to fit the slice.
    order_weight : float, default=None
        The weight of the term that keeps the layout from folding. By default 100 on a sheet. A
        torus must fold, so there the term starts at no more than 0.3 of the distance error.
    sweeps : int, default=None
        The gradient steps for each unit. By default from 150 on a small map to 15 on a huge one.
    random_state : int or None, default=0
        Seeds the order in which the units move.
    callback : callable, default=None
        Called with each interim `Coloring`. It can stop the fit by raising.

    Returns
    -------
    Coloring
        Its `positions` are a* and b*; with `free`, they are in the units of the map's scaled space.

    Notes
    -----
    Stochastic gradient descent minimizes the squared errors of the distances between neighbors,
    plus penalties for folds and for colors outside sRGB or inside the gray disc.

    References
    ----------
    .. [1] S. Kaski, J. Venna and T. Kohonen (2000). Coloring that reveals cluster structures in
       multivariate data. Australian Journal of Intelligent Information Processing Systems 6.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> colors = sw.coloring.hue_projection(som, lightness=70)
    >>> float(colors.lab[0, 0, 0])
    70.0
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
    """The points, scaled down around the origin until all lie in the region."""
    rim = np.linalg.norm(region.nearest(points), axis=1)
    return points * float(
        np.min(rim / np.maximum(np.linalg.norm(points, axis=1), 1e-12), where=rim > 0, initial=1)
    )
