"""Interactive coloring: colors spread from chosen units along shortest paths.

S. Kaski, J. Venna and T. Kohonen. Coloring that reveals high-dimensional structures in data.
Chapter 13 of a research report, section 13.1.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from som_widget.base.arrays import Floats, Ints
from som_widget.base.caching import cached_property
from som_widget.color.spaces import from_hex, rgb_to_lab, to_hex
from som_widget.coloring.inset import Inset
from som_widget.coloring.parameters import Centers, Choice, Colors, Number, checked
from som_widget.coloring.result import Coloring, from_lab
from som_widget.grid import edge_graph, pair_distances, thinned
from som_widget.landscape.distance import u_matrix
from som_widget.landscape.u_star import ridge_heights
from som_widget.landscape.valleys import main_valleys
from som_widget.som.estimator import SOM, rows_for, units_of
from som_widget.som.memo import memoize

PALETTE = (
    "#e5484d",
    "#2a7de1",
    "#f5b820",
    "#1fa971",
    "#9b5de5",
    "#19c3d6",
    "#f57c1f",
    "#f06bb8",
    "#8fc731",
    "#3d3fb0",
)
PAINTING = "spread"  # the name of the method whose centers make the regions
_TERRAINS = {"u": "Distance (U)", "u_star": "By density (U*)"}
PARAMETERS = (
    Centers(
        "centers",
        "Centers",
        "Click the map to add one; drag it to move it. Those of one color make a region.",
        "colors",
        PALETTE,
        optional=True,
    ),
    Colors("colors", "Colors", "One for each center.", optional=True),
    Number("reach", "Reach", "How far a color runs before it fades.", 0.1, 4.0, 0.05),
    Number(
        "ridge_cost", "Ridge cost", "How firmly ridges hold a color back.", 0, 2, 0.1, advanced=True
    ),
    Choice("terrain", "Runs over", "The landscape that colors run over.", _TERRAINS, advanced=True),
)
_NEUTRAL = np.array([82.0, 0, 0])


def spread(
    som: SOM,
    centers: Sequence[Sequence[int]] | None = None,
    colors: Sequence[Any] | None = None,
    *,
    reach: float = 1.0,
    ridge_cost: float = 1.0,
    terrain: str = "u",
    X: Any = None,
) -> Coloring:
    """Spread a color from each of some units, along the valleys of the map.

    Each color fades to gray with the length of the shortest path from its center, so it stops at
    ridges. This is the interactive coloring of [1]_.

    Parameters
    ----------
    som : SOM
        A fitted map.
    centers : sequence of (row, col), default=None
        The units that the colors start from. By default, one in each main valley.
    colors : sequence of colors, default=None
        One for each center, in any form that matplotlib knows. By default, from a fixed palette.
    reach : float, default=1.0
        How far a color runs before it fades, from 0.1 to 4.
    ridge_cost : float, default=1.0
        From 0 to 2. At 0 a step costs its length. Above that, a step longer than the median by a
        factor n costs `n ** ridge_cost` times its length.
    terrain : {"u", "u_star"}, default="u"
        Whether a step's length is the distance between the units, or comes from the U*-matrix.
    X : array-like or table of shape (n_rows, n_columns), default=None
        The rows. Needed only for `terrain="u_star"`.

    Returns
    -------
    Coloring
        Its `settings` hold the centers and colors that were used. It has no `positions`.

    Notes
    -----
    The source gives no formula. Here colors are mixed in CIELab, by weights that fall with the
    fourth power of the path's length, against a constant weight for gray.

    References
    ----------
    .. [1] S. Kaski, J. Venna and T. Kohonen. Coloring that reveals high-dimensional structures in
       data. Chapter 13 of a research report, section 13.1.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> colors = sw.coloring.spread(som, [(0, 0), (3, 4)], ["red", "blue"])
    >>> colors.of([0, 28])
    ['#ff0000', '#0000ff']
    """
    settings = checked(
        PARAMETERS,
        centers=centers,
        colors=colors,
        reach=reach,
        ridge_cost=ridge_cost,
        terrain=terrain,
    )
    land = terrain_of(som, settings, X)
    centers, colors = settings["centers"], settings["colors"]
    if centers is None:
        valleys, prominent = land.valleys
        count = prominent if colors is None else len(colors)
        centers = [list(divmod(unit, som.grid_.shape[1])) for unit in valleys[:count]]
    if colors is None:
        colors = to_hex(palette_at(np.arange(len(centers))))
    if len(colors) != len(centers):
        raise ValueError(
            f"colors has {len(colors)} entries for {len(centers)} centers. Give one for each."
        )
    weights = land.weights(unit_numbers(som, centers), reach)
    shares = np.vstack([weights, np.ones(som.grid_.n_units)])
    shares /= shares.sum(axis=0)
    lab = shares.T @ np.vstack([rgb_to_lab(from_hex(colors)), _NEUTRAL])
    corners = np.exp(2j * np.pi * np.arange(len(centers)) / max(1, len(centers)))
    mixed = (shares[:-1].T * corners).sum(axis=1)
    inset = Inset("Each unit between the centers that color it", np.c_[mixed.imag, mixed.real])
    return from_lab(som, lab, None, settings | {"centers": centers, "colors": colors}, inset)


def palette_at(places: Ints) -> Floats:
    """(places, 3), sRGB. Past the end of the palette its colors return paler, and then darker."""
    laps, base = places // len(PALETTE), from_hex(PALETTE)[places % len(PALETTE)]
    tints = np.array([0.0, 0.55, -0.45])[laps % 3, None]
    return np.asarray(base + np.abs(tints) * ((tints > 0) - base))


def terrain_of(som: SOM, settings: Mapping[str, Any], X: Any) -> "Terrain":
    if settings["terrain"] == "u_star" and X is None:
        raise ValueError('terrain="u_star" counts rows. Pass them as X.')
    rows = rows_for(som, X) if settings["terrain"] == "u_star" else None
    key = ("spread", settings["ridge_cost"], rows and rows.fingerprint)
    return memoize(som, key, lambda: Terrain(som, rows, settings["ridge_cost"]))


def unit_numbers(som: SOM, centers: Sequence[Sequence[int]]) -> Ints:
    rows, cols = som.grid_.shape
    for row, col in centers:
        if row >= rows or col >= cols:
            raise ValueError(
                f"centers: ({row}, {col}) is off the map. Rows run from 0 to {rows - 1}, and "
                f"columns from 0 to {cols - 1}."
            )
    return np.array([row * cols + col for row, col in centers], dtype=np.int64)


class Terrain:
    """The grid as a graph whose edges cost more across ridges, for Dijkstra's algorithm."""

    def __init__(self, som: SOM, X: Any, ridge_cost: float) -> None:
        grid = self._grid = som.grid_
        lengths = pair_distances(units_of(som), grid.edges)
        self._heights = (u_matrix(som) if X is None else ridge_heights(som, X)).ravel()
        if X is not None:
            lengths = self._heights[grid.edges].mean(axis=1)
        usual = np.median(lengths[lengths > 0]) if lengths.any() else 1.0
        costs = (lengths / usual) * np.maximum(lengths / usual, 1) ** ridge_cost + 1e-4
        self._graph = edge_graph(grid, costs)
        # The length scale ignores the centers, so that dragging one leaves the other colors alone.
        self.span = 0.55 * float(np.median(self.paths(thinned(grid, 16)[0]))) or 1.0

    def weights(self, centers: Ints, reach: float) -> Floats:
        """(centers, units): each center's weight at each unit, against 1 for neutral gray."""
        return np.asarray((reach * self.span / np.maximum(self.paths(centers), 1e-9)) ** 4)

    @cached_property
    def valleys(self) -> tuple[list[int], int]:
        return main_valleys(self._grid, self._heights)

    def paths(self, sources: Ints) -> Floats:
        """(sources, units): the cost of the cheapest path."""
        return np.asarray(dijkstra(self._graph, directed=False, indices=sources))
