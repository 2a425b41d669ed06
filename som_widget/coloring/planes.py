"""Coloring by projection onto a plane of hue and lightness.

P. Sarlin and S. Rönnqvist (2013). Cluster coloring of the self-organizing map: an
information visualization perspective.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone

from som_widget.base import checks
from som_widget.base.arrays import Floats
from som_widget.base.pca import principal_components
from som_widget.color.gamut import into_gamut
from som_widget.color.spaces import from_hex, lab_to_rgb, parse_color, rgb_to_lab
from som_widget.coloring.inset import Inset, pixel_centers, square_backdrop
from som_widget.coloring.parameters import Choice, checked
from som_widget.coloring.result import Coloring, Watcher, from_lab
from som_widget.grid import thinned
from som_widget.projection import mds
from som_widget.projection.layout import stretched
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import memoize

_MOST_EXACT = 4096  # units; half as many for local MDS, which is run for several tau
_HUE_LINES = {"cyan-gray-red": ((-45, -45), (45, 45)), "green-yellow-red": ((-60, 40), (60, 40))}


@dataclass(frozen=True)
class _Projection(Choice):
    """One of the choices, or any object with `fit_transform`."""

    def _check(self, value: object) -> Any:
        return value if hasattr(value, "fit_transform") else super()._check(value)


@dataclass(frozen=True)
class _Plane(Choice):
    """One of the choices, or the two ends of a hue line: colors, or (a*, b*)."""

    kind = "choice-or-colors"

    def _check(self, value: object) -> Any:
        if isinstance(value, str):
            return super()._check(value)
        ends = checks.pair(self.name, value, "a plane's name, or two ends: colors or (a*, b*)")
        return [
            [checks.number(f"Each a* and b* of {self.name}", part, -128, 128) for part in end]
            if isinstance(end, tuple | list) and len(end) == 2
            else parse_color(self.name, end)
            for end in ends
        ]


ABOUT = (
    "The data are flattened to two directions: hue shows the main one, and lightness the second "
    "(Sarlin and Rönnqvist 2013). Read it as a scale, with the most different rows at the two "
    "ends of the hues."
)
OPENS_WITH = {"lightness": [50.0, 86.0]}  # names are lost on the paper's darkest, L* 20
PARAMETERS = (
    _Projection(
        "projection",
        "Projection",
        "Which distances are kept best.",
        {"sammon": "Sammon", "mds": "Metric MDS", "lmds": "Local MDS", "pca": "PCA"},
    ),
    _Plane(
        "plane",
        "Plane",
        "The hues along the first axis.",
        {name: name.capitalize() for name in _HUE_LINES},
    ),
)


def plane_projection(
    som: SOM,
    projection: Any = "sammon",
    plane: Any = "cyan-gray-red",
    *,
    lightness: tuple[float, float] = (20.0, 80.0),
    n_neighbors: int = 12,
    tau: float | None = None,
    callback: Watcher | None = None,
) -> Coloring:
    """Project the codebook to two dimensions, and show one as hue and the other as lightness.

    The projection is rotated to its principal axes, and the first is stretched over a line in
    CIELab's a* and b*, as in [1]_.

    Parameters
    ----------
    som : SOM
        A fitted map.
    projection : {"sammon", "mds", "lmds", "pca"} or object, default="sammon"
        Sammon's mapping [2]_, metric MDS, local MDS [3]_, PCA, or any object with `fit_transform`,
        which is cloned first.
    plane : {"cyan-gray-red", "green-yellow-red"} or pair, default="cyan-gray-red"
        The line of hues, by name or by its two ends. Each end is a color or an (a*, b*).
    lightness : tuple of (float, float), default=(20.0, 80.0)
        L* at the two ends of the second axis.
    n_neighbors : int, default=12
        For "lmds": the size of the neighborhoods.
    tau : float, default=None
        For "lmds": the strength of the repulsion. By default, whichever of 1, 0.1, 0.01 and 0.001
        preserves most neighbors.
    callback : callable, default=None
        Called with each interim `Coloring`. It can stop the fit by raising.

    Returns
    -------
    Coloring
        Its `positions` are the rotated projection.

    Notes
    -----
    A color outside sRGB loses chroma, at the same hue and lightness. On a map of over 4,096 units
    (2,048 for "lmds"), the MDS methods project landmarks and interpolate the other units.

    References
    ----------
    .. [1] P. Sarlin and S. Rönnqvist (2013). Cluster coloring of the self-organizing map: an
       information visualization perspective.
    .. [2] J. W. Sammon (1969). A nonlinear mapping for data structure analysis. IEEE Transactions
       on Computers 18.
    .. [3] L. Chen and A. Buja (2009). Local multidimensional scaling for nonlinear dimension
       reduction, graph drawing, and proximity analysis. Journal of the American Statistical
       Association 104.

    Examples
    --------
    >>> import som_widget as sw
    >>> X = sw.datasets.load("iris").iloc[:, :4]
    >>> som = sw.SOM((6, 8), progress=False).fit(X)
    >>> colors = sw.coloring.plane_projection(som, "mds", ("teal", "orange"))
    >>> colors.positions.shape
    (6, 8, 2)
    """
    units = units_of(som)
    settings = checked(PARAMETERS, projection=projection, plane=plane)
    levels = [
        checks.number("Each end of lightness", end, 0, 100)
        for end in checks.pair("lightness", lightness, "(L*, L*)")
    ]
    n_neighbors = checks.integer("n_neighbors", n_neighbors, 1)
    tau = None if tau is None else checks.positive("tau", tau)
    ends = _hue_line(settings["plane"])
    settings |= {"lightness": levels, "n_neighbors": n_neighbors}

    def lab_at(places: Floats) -> Floats:
        x, y = places[..., :1], places[..., 1:]
        return np.concatenate(
            [levels[0] + y * (levels[1] - levels[0]), ends[0] + x * (ends[1] - ends[0])], axis=-1
        )

    backdrop = square_backdrop(lab_to_rgb(into_gamut(lab_at(pixel_centers()))))

    def coloring(points: Floats, tau: float | None = None) -> Coloring:
        positions = _on_principal_axes(points, units)
        places = stretched(positions, 1e-6 * np.ptp(positions))
        inset = Inset("Each dot is a spot on the map, on the color that it gets", places, backdrop)
        return from_lab(som, lab_at(places), positions, settings | {"tau": tau}, inset)

    def project() -> tuple[Floats, float | None]:
        landmarks = thinned(som.grid_, _MOST_EXACT // (2 if projection == "lmds" else 1))[0]
        if projection == "pca" or not np.ptp(units[landmarks], axis=0).any():
            return principal_components(units - units.mean(axis=0), 2)[0], None
        for_all = mds.interpolator(units, landmarks)

        def watch(points: Floats) -> None:
            if callback is not None:
                callback(coloring(for_all(points)))

        if projection == "lmds":
            points, chosen = mds.local(units[landmarks], n_neighbors, tau, watch)
            return for_all(points), chosen
        return for_all(mds.metric(units[landmarks], projection == "sammon", watch)), None

    if not isinstance(projection, str):
        return coloring(_project_with(projection, units))
    return coloring(*memoize(som, (projection, n_neighbors, tau), project))


def _hue_line(plane: Any) -> Floats:
    ends = _HUE_LINES[plane] if isinstance(plane, str) else plane
    return np.array([rgb_to_lab(from_hex([e]))[0, 1:] if isinstance(e, str) else e for e in ends])


def _on_principal_axes(points: Floats, units: Floats) -> Floats:
    """The points on their principal axes, each signed so that features mostly rise along it."""
    scores = principal_components(points - points.mean(axis=0), 2)[0]
    loadings = (scores[:, :, None] * (units - units.mean(axis=0))[:, None, :64]).sum(axis=0)
    return np.asarray(scores * np.where((loadings**3).sum(axis=1) < 0, -1, 1))


def _project_with(projector: Any, units: Floats) -> Floats:
    points = np.asarray(clone(projector, safe=False).fit_transform(units.copy()), dtype=np.float64)
    if points.ndim != 2 or len(points) != len(units) or not np.isfinite(points).all():
        raise ValueError(
            f"projection's fit_transform must give finite coordinates for each of the "
            f"{len(units)} units; it gave shape {points.shape}."
        )
    return points
