"""`plot.map`. matplotlib is imported only when it is called."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from som_widget.analysis.clusters import report_on
from som_widget.analysis.snapshot import Colors, Snapshot
from som_widget.analysis.table import table_for
from som_widget.analysis.trained import measure_density, measure_map
from som_widget.base import checks
from som_widget.clustering.methods import DEFAULT_METHOD
from som_widget.coloring.faithful import faithful
from som_widget.coloring.result import Coloring, colors_for
from som_widget.plot.paint import Picture
from som_widget.scene.look import LOOK_CHECKS, Look, check_layer
from som_widget.scene.scene import scene_of
from som_widget.som.estimator import SOM

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
    **look: Any,
) -> "Axes":
    """Draw the map into `ax`, or into a new figure. Save it with `ax.figure.savefig(path)`.

    Parameters
    ----------
    c : a coloring, or sRGB colors (rows, cols, 3); by default `coloring.faithful(som)`
    X, name, label : as for `MapWidget`
    layer, n_clusters, radius : as the widget's traits
    **look : view, palette, ridges, cells, preview, markers, names, outlines; as the widget's traits
    """
    from som_widget.plot.drawing import FIGURE_INCHES, draw, is_3d

    checks.keywords("plot.map", look, LOOK_CHECKS)
    trained = measure_map(som, table_for(som, X, name, label))
    checked = {option: LOOK_CHECKS[option](option, value) for option, value in look.items()}
    style = Look(check_layer(layer, trained.features, X is not None), **checked)
    report = colors = None
    if trained.rows and (layer == "clusters" or style.outlines or style.view == "island"):
        report = report_on(trained.rows, n_clusters, DEFAULT_METHOD)
    if layer == "coloring":
        colors = Colors("", colors_for(som, faithful(som) if c is None else c))
    snapshot = Snapshot(trained, measure_density(trained, radius), report, colors)
    picture = Picture(scene_of(snapshot), style)
    if ax is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=FIGURE_INCHES, layout="constrained")
        ax = figure.add_subplot(projection="3d" if is_3d(picture) else None)
    draw(ax, picture)
    return ax
