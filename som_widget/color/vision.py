"""Colors as dichromats see them, by the model of Machado, Oliveira and Fernandes (2009)."""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.color.spaces import linear_to_rgb, mixed, rgb_to_linear

VISIONS = {
    "normal": "Normal",
    "deuteranopia": "Deuteranopia",
    "protanopia": "Protanopia",
    "tritanopia": "Tritanopia",
}
# The paper's, at full severity, for linear sRGB.
_MATRICES = {
    "normal": [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ],
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.303900],
    ],
}


def vision_matrix(vision: str) -> Floats:
    return np.array(_MATRICES[vision])


def as_seen(rgb: Floats, vision: str) -> Floats:
    if vision == "normal":
        return rgb
    return linear_to_rgb(mixed(vision_matrix(vision), rgb_to_linear(rgb)))
