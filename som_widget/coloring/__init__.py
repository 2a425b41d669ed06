"""Colors for a map's units, such that differences in color show differences in the data."""

from som_widget.coloring.baselines import grid, pca
from som_widget.coloring.contracting import contraction
from som_widget.coloring.faithful import faithful
from som_widget.coloring.hue import hue_projection
from som_widget.coloring.planes import plane_projection
from som_widget.coloring.result import Coloring
from som_widget.coloring.scores import Fidelity, fidelity
from som_widget.coloring.spreading import spread

__all__ = [
    "Coloring",
    "Fidelity",
    "contraction",
    "faithful",
    "fidelity",
    "grid",
    "hue_projection",
    "pca",
    "plane_projection",
    "spread",
]
