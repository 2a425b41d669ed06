"""Two common colorings, as baselines for the others."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.pca import principal_components
from som_widget.color.gamut import into_gamut
from som_widget.coloring.inset import Inset, pixel_centers, square_backdrop
from som_widget.coloring.result import Coloring, from_lab, from_rgb
from som_widget.grid import seamless_positions
from som_widget.projection.layout import stretched
from som_widget.som.estimator import SOM, units_of

ABOUT_GRID = (
    "Color shows only the place on the map: the usual baseline, which Himberg (2000) starts from. "
    "It ignores the data, so look at how it runs across real borders and changes where the rows "
    "do not."
)
ABOUT_PCA = (
    "The data's three main directions (Pearson's PCA) become red, green and blue. Each is "
    "stretched to full strength, so look for groups but not for distances: a small difference can "
    "look as large as the main one."
)


def grid(som: SOM) -> Coloring:
    """Color each unit by its position on the grid alone.

    The color is RGB = (x, 1 - y, y), with x and y from 0 to 1. It ignores the data, and has a seam
    on a torus, where the widget shows a seamless variant instead.

    Parameters
    ----------
    som : SOM
        A fitted map.

    Returns
    -------
    Coloring
        Its `positions` are those of the grid.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> sw.coloring.grid(som).of([0, 7])
    ['#00ff00', '#ffff00']
    """
    units_of(som)
    places = stretched(som.grid_.positions)
    upward = np.array([1, -1]), np.array([0, 1])
    backdrop = square_backdrop(_by_place(pixel_centers() * upward[0] + upward[1]))
    inset = Inset("Colors by place on the grid alone", places * upward[0] + upward[1], backdrop)
    return from_rgb(som, _by_place(places), som.grid_.positions, {}, inset)


def seamless_grid(som: SOM) -> Coloring:
    """`grid`, but a torus is laid into CIELab as a ring: x is hue, y lightness and chroma."""
    if not som.grid_.toroidal:
        return grid(som)
    circles = seamless_positions(som.grid_).reshape(len(units_of(som)), -1, 2)
    circles = circles / np.linalg.norm(circles, axis=2, keepdims=True)
    hue, tube = circles[:, 0], circles[:, 1] if circles.shape[1] > 1 else 0 * circles[:, 0]
    lab = into_gamut(np.column_stack([70 + 12 * tube[:, 0], 60 * hue]))
    lab[:, 1:] *= 0.72 + 0.28 * tube[:, 1:]
    inset = Inset("Colors by place on the grid alone, which wraps into a ring", lab[:, 1:])
    return from_lab(som, lab, som.grid_.positions, {}, inset)


def pca(som: SOM) -> Coloring:
    """Color each unit by the codebook's first three principal components.

    Each component is min-max scaled to one RGB channel, so a small one shows as strongly as a large
    one.

    Parameters
    ----------
    som : SOM
        A fitted map.

    Returns
    -------
    Coloring
        Its `positions` are the three principal component scores.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> sw.coloring.pca(som).rgb.shape
    (6, 8, 3)
    """
    units = units_of(som)
    scores = principal_components(units - units[0] - (units - units[0]).mean(axis=0), 3)[0]
    inset = Inset("The first two components: red to the right, green upward", scores[:, :2])
    return from_rgb(som, stretched(scores), scores, {}, inset)


def _by_place(places: Floats) -> Floats:
    return np.stack([places[..., 0], 1 - places[..., 1], places[..., 1]], axis=-1)
