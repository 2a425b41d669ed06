"""Coloring by contraction. `projection/contraction.py` computes the positions.

J. Himberg (2000). A SOM based cluster visualization and its application for false coloring.
International Joint Conference on Neural Networks.
"""

import numpy as np
from scipy.spatial.distance import pdist

from som_widget.base.arrays import Floats
from som_widget.base.caching import cached_property
from som_widget.color.gamut import at_lightness, into_gamut
from som_widget.color.spaces import lab_to_rgb
from som_widget.coloring.inset import Inset, pixel_centers, square_backdrop
from som_widget.coloring.parameters import Choice, Magnitude, Steps, checked
from som_widget.coloring.result import Coloring, Watcher, from_rgb
from som_widget.coloring.richness import Richness
from som_widget.grid import Grid, pair_distances, seamless_positions, thinned
from som_widget.projection.contraction import Contraction
from som_widget.projection.layout import stretched
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import memoize

_LEVELS = 40  # the steps go up to 2 ** _LEVELS
_PLANES = {"rgb": "RGB slice", "lab": "CIELab slice"}
ABOUT = (
    "Each spot starts with the color of its place and drifts, step by step, toward similar spots "
    "(Himberg 2000). Play it: groups take one color and merge, and those that hold out longest "
    "differ most."
)
PARAMETERS = (
    Magnitude(
        "temperature",
        "Temperature",
        "Higher lets units that differ more attract each other.",
        optional=True,
    ),
    Steps(
        "steps",
        "Steps",
        "More steps merge more clusters.",
        2**_LEVELS,
        optional=True,
        opens_at="richest",
    ),
    Choice("plane", "Plane", "The colors that the points are spread over.", _PLANES, advanced=True),
)
_MOST_EXACT = 4096  # units; a larger map uses landmarks
_MOST_IN_PREVIEW = 1100
_COINCIDENT = 1e-9  # points closer than this share of the map's size differ only by rounding
_FEWEST_COLORS = 1.5  # with fewer, only stray units are left to meet the rest
_AT_REST = 0.02  # the share of the plane's side within which the points have stopped moving
_LAB_CORNERS = np.array([[[10.0, -52], [58, 26]], [[-38, -8], [-10, 66]]])  # the RGB slice's hues


def contraction(
    som: SOM,
    temperature: float | None = None,
    steps: int | str | None = None,
    *,
    plane: str = "rgb",
    callback: Watcher | None = None,
) -> Coloring:
    """Color by contraction: units start on the grid and drift toward similar ones.

    Where a unit ends up on a plane of colors gives its color. Clusters merge as the steps increase,
    from fine to coarse, and differences within a cluster vanish.

    Parameters
    ----------
    som : SOM
        A fitted map.
    temperature : float, default=None
        T in the similarity `exp(-d ** 2 / T)` of two units at distance d. By default, the square
        of the 70th percentile of the distances between neighbors, scaled up for landmarks.
    steps : int or "richest", default=None
        From 0 to 2 ** 40. By default, a power of 2 at which neighbors have merged while the map
        still fills the plane. The widget opens at "richest", which is usually earlier: a power
        of 2 with about the most colors that follow the distances in the data.
    plane : {"rgb", "lab"}, default="rgb"
        The paper's slice of the RGB cube, or a slice of CIELab. An open chain gets gray levels.
    callback : callable, default=None
        Called with a quick approximation first, on a map so large that the result may take a
        second.

    Returns
    -------
    Coloring
        Its `settings` hold the temperature and the steps that were used.

    Notes
    -----
    The result's `positions` are `S ** steps @ X0`. S holds the similarities, with rows scaled to
    sum to 1. X0 holds the grid's x and y, or on a torus the cosine and sine of each. A map of over
    4,096 units is approximated from at most that many landmarks.

    References
    ----------
    .. [1] J. Himberg (2000). A SOM based cluster visualization and its application for false
       coloring. International Joint Conference on Neural Networks.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> colors = sw.coloring.contraction(som, steps=16)
    >>> colors.settings["steps"], colors.positions.shape
    (16, (6, 8, 4))
    """
    units, grid = units_of(som), som.grid_
    settings = checked(PARAMETERS, temperature=temperature, steps=steps, plane=plane)
    usual = _usual_temperature(grid, units)
    chosen = settings["temperature"] or usual

    def coloring(contracted: _ContractedMap) -> Coloring:
        chosen_steps = {None: contracted.best_steps, "richest": contracted.richest_steps}
        count = chosen_steps.get(settings["steps"], settings["steps"])
        positions = contracted.contraction.after(count)
        places = contracted.places(positions)
        rgb = _colors(places, plane)
        used = settings | {"temperature": chosen, "steps": count}
        inset = contracted.inset(positions, count, plane)
        ranges = {"temperature": (usual / 30, usual * 30), "steps": (0, contracted.last_steps)}
        return from_rgb(som, rgb, positions, used, inset, ranges)

    def exact() -> _ContractedMap:
        if callback is not None and grid.n_units > _MOST_IN_PREVIEW:
            callback(coloring(_ContractedMap(grid, units, chosen, _MOST_IN_PREVIEW)))
        return _ContractedMap(grid, units, chosen, _MOST_EXACT)

    return coloring(memoize(som, "contraction", exact, version=chosen))


class _ContractedMap:
    """The contraction at one temperature, on at most `most` landmarks, and its 2-D view."""

    def __init__(self, grid: Grid, units: Floats, temperature: float, most: int) -> None:
        self.grid = grid
        start = seamless_positions(grid)
        self.contraction = Contraction(units, start, temperature, thinned(grid, most)[0])
        self._coincident = _COINCIDENT * max(grid.shape)
        self._levels = [self.contraction.after(2**level) for level in range(_LEVELS + 1)]
        self.best_steps = 2 ** self._clearest_level()
        self._view = self._best_view(self.contraction.after(self.best_steps))
        richness, stages = Richness(grid, units), self._stages()
        scores = np.array([richness.of(places) for places in stages])
        # The latest of the nearly richest, since borders sharpen with each step.
        richest = int(np.flatnonzero(scores >= 0.9 * scores.max())[-1])
        self.richest_steps = 2**richest
        self.last_steps = 2 ** max(richest, _last_level(stages, richness))

    def places(self, positions: Floats) -> Floats:
        """(units, 1 or 2): the positions on the color plane, from 0 to 1."""
        return stretched(positions @ self._view, self._coincident)

    def inset(self, positions: Floats, steps: int, plane: str) -> Inset:
        if min(self.grid.shape) > 1:
            backdrop = square_backdrop(_colors(pixel_centers(), plane))
            return Inset(
                "The units, drawing together over the colors", self.places(positions), backdrop
            )
        height = np.log2(steps) if steps else -1.0
        points = np.column_stack([positions[:, 0], np.full(len(positions), height)])
        caption = "The units' paths; the steps double going up"
        return Inset(caption, points, stretch=True, traces=self._traces)

    @cached_property
    def _traces(self) -> Floats:
        """For a chain: the paths of some units as the steps double, which draw a tree."""
        paths = np.array([self.contraction.after(0), *self._levels])[
            :, thinned(self.grid, 200)[0], 0
        ]
        apart = np.ptp(paths, axis=1) > 1e-3 * np.ptp(paths[0])
        paths = paths[: apart.sum() + 2]
        heights = np.broadcast_to(np.arange(len(paths))[:, None] - 1.0, paths.shape)
        return np.stack([paths, heights], axis=-1)

    def _stages(self) -> list[Floats]:
        """The places after 1, 2, 4, ... steps, until the points meet along an axis of the plane."""
        stages = [self.places(self._levels[0])]
        for places in map(self.places, self._levels[1:]):
            if not np.ptp(places, axis=0).all():
                break
            stages.append(places)
        return stages

    def _clearest_level(self) -> int:
        """log2 of the steps at which most neighbors have merged but the map is still spread out."""
        edges, sample, scores = self.grid.edges, thinned(self.grid, 200)[0], []
        for positions in self._levels:
            places = stretched(positions, 1e3 * self._coincident)
            # Capped, or two opposite colors would always beat several distinct ones.
            spread = np.minimum(pdist(places[sample]), 0.3 if places.shape[1] > 1 else 0.12).sum()
            step = np.median(pair_distances(places, edges)) if len(edges) else 0.0
            scores.append(spread / (step * max(self.grid.shape) + 0.5))
        return int(np.argmax(np.array(scores) >= 0.9 * max(scores)))

    def _best_view(self, positions: Floats) -> Floats:
        """The linear map to the plane, the same for all steps so that hues do not jump.

        On a torus, it is the one of 200 random projections that overlaps distant points least.
        """
        if positions.shape[1] <= 2:
            return np.diag([1.0, -1.0][: positions.shape[1]])  # the first row is on top
        sample = positions[thinned(self.grid, 150)[0]]
        apart = pdist(sample)
        views = np.linalg.qr(np.random.default_rng(0).normal(size=(200, 4, 2)))[0]
        likeness = (
            np.exp(-6 * pdist(stretched(sample @ view, self._coincident))) for view in views
        )
        return np.asarray(views[np.argmin([(apart * alike).sum() for alike in likeness])])


def _last_level(stages: list[Floats], richness: Richness) -> int:
    """log2 of the steps from which on nothing is left to watch."""
    parted = [at for at, places in enumerate(stages) if richness.n_colors(places) >= _FEWEST_COLORS]
    last = level = max(parted, default=0)
    while level and np.abs(stages[level - 1] - stages[last]).max() < _AT_REST:
        level -= 1
    return level


def _usual_temperature(grid: Grid, units: Floats) -> float:
    lengths = pair_distances(units, grid.edges)
    if not lengths.any():
        return 1.0
    stride = thinned(grid, _MOST_EXACT)[1]
    return float(stride * np.quantile(lengths[lengths > 0], 0.7)) ** 2


def _colors(places: Floats, plane: str) -> Floats:
    x, y = places[..., :1], places[..., 1:]
    if y.size == 0:
        return np.repeat(x, 3, axis=-1)
    if plane == "rgb":
        return np.concatenate([x, y, 1 - x], axis=-1)
    below, above = (left * (1 - x) + right * x for left, right in _LAB_CORNERS)
    return lab_to_rgb(into_gamut(at_lightness(65.0, below * (1 - y) + above * y)))
