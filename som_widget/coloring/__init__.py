"""Colors for a map's units, such that differences in color show differences in the data."""

from som_widget.coloring.hue import hue_projection
from som_widget.coloring.result import Coloring

__all__ = ["Coloring", "hue_projection"]
