"""How much of a map's structure a layout of its units on a plane of colors shows.

T. Leinster and C. A. Cobbold (2012). Measuring diversity: the importance of species similarity.
Ecology 93.
"""

import numpy as np
from scipy.spatial.distance import pdist

from som_widget.base.arrays import Floats
from som_widget.base.ranks import correlation
from som_widget.grid import Grid, pair_distances, thinned

_SAMPLED = 200  # units, for the measures over any two
_ALIKE = 0.25  # the share of the plane's side within which colors pass for one


class Richness:
    """Measures `places`: the units of one map on a line or a square, from 0 to 1."""

    def __init__(self, grid: Grid, units: Floats) -> None:
        self._edges, self._sample = grid.edges, thinned(grid, _SAMPLED)[0]
        self._near, self._far = pair_distances(units, self._edges), pdist(units[self._sample])

    def n_colors(self, places: Floats) -> float:
        """The effective number of colors: Leinster and Cobbold's diversity of order 2."""
        likeness = np.exp(-((pdist(places[self._sample]) / _ALIKE) ** 2))
        return float(len(self._sample) ** 2 / (len(self._sample) + 2 * likeness.sum()))

    def of(self, places: Floats) -> float:
        """The colors beyond the first, times their agreement with the data, near and far.

        The bare grid has many colors and no agreement, and a line or two points have few colors.
        """
        near = correlation(self._near, pair_distances(places, self._edges))
        far = correlation(self._far, pdist(places[self._sample]))
        return float(np.nan_to_num([self.n_colors(places) - 1, near, far]).clip(0).prod())
