"""The two usual colorings, to hold the others against."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.pca import principal_components
from som_widget.coloring.inset import Inset, pixel_centers, square_backdrop
from som_widget.coloring.result import Coloring, from_rgb
from som_widget.projection.layout import stretched
from som_widget.som.estimator import SOM, units_of


def grid(som: SOM) -> Coloring:
    """RGB = (x, 1 - y, y) from the place on the grid. It knows nothing of the data."""
    units_of(som)
    places = stretched(som.grid_.positions)
    upward = np.array([1, -1]), np.array([0, 1])
    backdrop = square_backdrop(_by_place(pixel_centers() * upward[0] + upward[1]))
    inset = Inset("Colors by place on the grid alone", places * upward[0] + upward[1], backdrop)
    return from_rgb(som, _by_place(places), som.grid_.positions, {}, inset)


def pca(som: SOM) -> Coloring:
    """Three principal components of the codebook, each stretched over one RGB channel."""
    units = units_of(som)
    scores = principal_components(units - units[0] - (units - units[0]).mean(axis=0), 3)[0]
    inset = Inset("The first two components: red to the right, green upward", scores[:, :2])
    return from_rgb(som, stretched(scores), scores, {}, inset)


def _by_place(places: Floats) -> Floats:
    return np.stack([places[..., 0], 1 - places[..., 1], places[..., 1]], axis=-1)
