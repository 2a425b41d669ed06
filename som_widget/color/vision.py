"""Simulation of color blindness (dichromacy), with the matrices that colour-science ships.

G. M. Machado, M. M. Oliveira and L. A. F. Fernandes (2009). A physiologically-based model for
simulation of color vision deficiency. IEEE Transactions on Visualization and Computer Graphics 15.
"""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.color.colour_science import colour_science
from som_widget.color.spaces import apply_matrix, linear_to_rgb, rgb_to_linear

VISIONS = {
    "normal": "Normal",
    "deuteranopia": "Deuteranopia",
    "protanopia": "Protanopia",
    "tritanopia": "Tritanopia",
}
# The model treats each dichromacy as an anomalous trichromacy of severity 1.
_ANOMALIES = {
    "deuteranopia": "Deuteranomaly",
    "protanopia": "Protanomaly",
    "tritanopia": "Tritanomaly",
}


def vision_matrix(vision: str) -> Floats:
    """(3, 3): from linear sRGB to the linear sRGB that this viewer sees."""
    if vision == "normal":
        return np.eye(3)
    return np.array(colour_science().CVD_MATRICES_MACHADO2010[_ANOMALIES[vision]][1.0], np.float64)


def as_seen(rgb: Floats, vision: str) -> Floats:
    """sRGB colors as a viewer with this vision sees them."""
    if vision == "normal":
        return rgb
    return linear_to_rgb(apply_matrix(vision_matrix(vision), rgb_to_linear(rgb)))
