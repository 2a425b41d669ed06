"""Colors as dichromats see them, by the model of Machado, Oliveira and Fernandes (2009)."""

from functools import cache

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.color.spaces import colour_science, linear_to_rgb, rgb_to_linear

VISIONS = {
    "normal": "Normal",
    "deuteranopia": "Deuteranopia",
    "protanopia": "Protanopia",
    "tritanopia": "Tritanopia",
}
_ANOMALIES = {
    "deuteranopia": "Deuteranomaly",
    "protanopia": "Protanomaly",
    "tritanopia": "Tritanomaly",
}


@cache
def vision_matrix(vision: str) -> Floats:
    """For linear sRGB."""
    if vision == "normal":
        return np.eye(3)
    return np.asarray(colour_science().CVD_MATRICES_MACHADO2010[_ANOMALIES[vision]][1.0])


def as_seen(rgb: Floats, vision: str) -> Floats:
    if vision == "normal":
        return rgb
    return linear_to_rgb(rgb_to_linear(rgb) @ vision_matrix(vision).T)
