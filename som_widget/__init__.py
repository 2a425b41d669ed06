"""See the cluster structure of a table, as a colored self-organizing map.

The names below are the public interface. Modules that they come from may change.
"""

from importlib.metadata import version

from som_widget import coloring, datasets, legacy, plot  # noqa: F401  (pickles need legacy)
from som_widget.clustering.clusters import Clusters, cluster
from som_widget.grid import Grid
from som_widget.io.maps import load
from som_widget.io.reading import read_table
from som_widget.io.writing import write_table
from som_widget.landscape.density import p_matrix
from som_widget.landscape.distance import u_matrix
from som_widget.landscape.radius import pareto_radius
from som_widget.landscape.u_star import u_star_matrix
from som_widget.som.estimator import SOM
from som_widget.ui.explorer import Explorer, explore
from som_widget.ui.widget import MapWidget

__version__ = version("som-widget")
__all__ = [
    "SOM",
    "Clusters",
    "Explorer",
    "Grid",
    "MapWidget",
    "cluster",
    "coloring",
    "datasets",
    "explore",
    "load",
    "p_matrix",
    "pareto_radius",
    "plot",
    "read_table",
    "u_matrix",
    "u_star_matrix",
    "write_table",
]
