"""`plot.map`. matplotlib is imported only when it is called."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from som_widget.analysis.explored_table import table_for
from som_widget.analysis.report import report_on
from som_widget.analysis.selection import positions
from som_widget.analysis.snapshot import Settings, ShownColors, Snapshot
from som_widget.analysis.trained import measure_density, measure_map
from som_widget.base import checks
from som_widget.clustering.clusters import Clusters
from som_widget.clustering.methods import METHODS as CLUSTER_METHODS
from som_widget.coloring.key import key_to
from som_widget.coloring.methods import METHODS
from som_widget.coloring.result import Coloring, colors_for
from som_widget.coloring.spreading import PAINTING
from som_widget.plot.paint import Picture
from som_widget.scene.look import LOOK_CHECKS, Look, check_glyph, check_layer, check_title
from som_widget.scene.scene import scene_of
from som_widget.som.estimator import SOM

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OTHER_TRAITS = (
    "glyph",
    "coloring",
    "coloring_options",
    "cluster_method",
    "robust",
    "max_factor",
    "selection",
    "title",
)


def map(
    som: SOM,
    c: Coloring | ArrayLike | None = None,
    ax: "Axes | None" = None,
    *,
    X: Any = None,
    name: Hashable | None = None,
    label: Hashable | None = None,
    layer: str = "coloring",
    n_clusters: int | None = None,
    radius: float | None = None,
    **traits: Any,
) -> "Axes":
    """Draw a fitted map with matplotlib, as the widget would show it.

    Parameters
    ----------
    som : SOM
        A fitted map.
    c : Coloring or array of shape (rows, cols, 3), default=None
        The units' colors; an array is sRGB from 0 to 1. None computes them as the widget does.
    ax : matplotlib Axes, default=None
        Where to draw. None makes a new pyplot figure. `view="3d"` needs 3-D axes.
    X : table, array or path, default=None
        The rows to show. Without them there are no marks, regions, density layers or hits.
    name : column name, default=None
        The column of `X` that names the rows.
    label : column name, default=None
        The column of `X` with the rows' known classes, which the marks then show.
    layer : str, default="coloring"
        What to show, such as "clusters", "u_star" or "column:<column>"; see `MapWidget`.
    n_clusters : int, default=None
        The number of regions. None takes those that the widget opens on, `Clusters.regions`.
    radius : float, default=None
        The radius of the density layers, as for `p_matrix`.
    **traits
        Any other trait of `MapWidget` except `playing` and `epoch`, such as `view` or `coloring`.

    Returns
    -------
    matplotlib Axes
        The axes drawn into. Save them with `ax.figure.savefig(path)`.

    Examples
    --------
    >>> import som_widget as sw
    >>> iris = sw.datasets.load("iris")
    >>> som = sw.SOM(shape=(8, 10)).fit(iris.drop(columns="species"))
    >>> ax = sw.plot.map(som, X=iris, label="species", view="island")
    >>> ax.figure.savefig("iris.png")
    """
    from som_widget.plot.drawing import FIGURE_INCHES, draw, is_3d

    checks.keywords("plot.map", traits, (*LOOK_CHECKS, *_OTHER_TRAITS))
    trained = measure_map(som, table_for(som, X, name, label))
    rows, features = trained.rows, trained.features
    look = Look(
        check_layer(layer, features, trained.table),
        glyph=check_glyph(traits.get("glyph"), features),
        **{key: check(key, traits[key]) for key, check in LOOK_CHECKS.items() if key in traits},
    )
    method = traits.get("cluster_method", Settings.cluster_method)
    method = checks.choice("cluster_method", method, CLUSTER_METHODS)
    report, colors = report_on(rows, n_clusters, method) if rows else None, None
    if layer == "coloring":
        if c is None:
            coloring = METHODS[
                checks.choice("coloring", traits.get("coloring", Settings.coloring), METHODS)
            ]
            options = coloring.check(traits.get("coloring_options", coloring.opening(bool(rows))))
            c = coloring.run(
                som,
                options,
                X=rows and rows.encoded,
                clusters=report and Clusters(report.regions),
            )
        colors = ShownColors("", colors_for(som, c))
    scaling = {key: traits[key] for key in ("robust", "max_factor") if key in traits}
    snapshot = Snapshot(trained, measure_density(trained, radius, **scaling), report, colors)
    chosen = positions("selection", traits.get("selection", []), len(rows.bmus) if rows else 0)
    units = np.setdiff1d(rows.bmus[chosen], -1).tolist() if rows else []
    title = check_title("title", traits.get("title", ""))
    is_keyed = traits.get("coloring") != PAINTING
    key = key_to(colors.coloring, som, rows.encoded) if colors and rows and is_keyed else None
    picture = Picture(
        scene_of(snapshot, {}, layer), look, units, chosen, title=title, color_key=key
    )
    if ax is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=FIGURE_INCHES, layout="constrained")
        ax = figure.add_subplot(projection="3d" if is_3d(picture) else None)
    draw(ax, picture)
    return ax
