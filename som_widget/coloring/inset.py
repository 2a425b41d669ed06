"""The small picture that explains a coloring, described so that any renderer can draw it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.color.gamut import at_lightness, into_gamut, slice_outline
from som_widget.color.spaces import lab_to_rgb

_BACKDROP_PIXELS = 48  # renderers interpolate, and color planes are smooth


@dataclass(frozen=True, eq=False)
class Backdrop:
    """The plane of colors behind an inset's points."""

    rgb: Floats  # (height, width, 3), top line first, over the outline's bounding box
    outline: Floats  # (corners, 2): the image shows inside this polygon
    hole: float = 0.0  # the radius of a disc at the origin, shown as off limits


@dataclass(frozen=True, eq=False)
class Inset:
    """The units as points in the space where their colors were chosen."""

    caption: str
    points: Floats  # (units, 2), x to the right and y up; drawn as a mesh in the units' colors
    backdrop: Backdrop | None = None
    stretch: bool = False  # whether x and y may be scaled separately to fill the picture
    traces: Floats | None = None  # (moments, some units, 2): paths, drawn instead of the mesh


@lru_cache(maxsize=16)
def slice_backdrop(lightness: float, hole: float = 0.0) -> Backdrop:
    """The colors of sRGB at one lightness, over a* and b*."""
    outline = slice_outline(lightness)
    low, high = outline.min(axis=0), outline.max(axis=0)
    ab = low + pixel_centers() * (high - low)
    return Backdrop(lab_to_rgb(into_gamut(at_lightness(lightness, ab))), outline, hole)


def square_backdrop(rgb: Floats) -> Backdrop:
    """`rgb` at the `pixel_centers` of the unit square."""
    return Backdrop(rgb, np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]))


def pixel_centers() -> Floats:
    """(height, width, 2): where a backdrop's pixels lie, from 0 to 1 rightward and upward."""
    steps = (np.arange(_BACKDROP_PIXELS) + 0.5) / _BACKDROP_PIXELS
    return np.stack(np.meshgrid(steps, steps[::-1]), axis=-1)
