"""The colors that a fit may use for one viewer, as a space in which distance is what they see."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import RegularGridInterpolator, griddata
from scipy.ndimage import distance_transform_edt, gaussian_filter

from som_widget.base.arrays import Bools, Floats
from som_widget.color.gamut import in_gamut, into_gamut
from som_widget.color.spaces import lab_to_rgb, rgb_to_lab
from som_widget.color.vision import as_seen

_CELL = 3.0
_LIGHTNESS = (34.0, 92.0)  # leaves room for shading, and shows on white and on black
_LIGHTNESS_FOR_DICHROMATS = (8.0, 98.0)  # they have one dimension less to spend


@dataclass(frozen=True, eq=False)
class Palette:
    """Points have three coordinates, lightness first. For a dichromat the third is unused."""

    dimensions: int
    corner: Floats  # where the tables begin
    cell: float
    beyond: Floats  # table: how far outside the usable colors; negative inside
    dullness: Floats  # table: from 0 for a clear color to 1 for gray, mud or glare
    spreads: tuple[float, float]  # the least and the most mean distance for a fit to aim at
    to_rgb: Callable[[Floats], Floats]


@cache
def palette_for(vision: str) -> Palette:
    return _full_palette() if vision == "normal" else _dichromat_palette(vision)


def _full_palette() -> Palette:
    axes = [np.arange(0, 112, _CELL), np.arange(-105, 115, _CELL), np.arange(-120, 112, _CELL)]
    lab = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    lightness, chroma = lab[..., 0], np.hypot(lab[..., 1], lab[..., 2])
    hue = np.degrees(np.arctan2(lab[..., 2], lab[..., 1]))
    usable = in_gamut(lab) & (lightness >= _LIGHTNESS[0]) & (lightness <= _LIGHTNESS[1])
    gray = np.exp(-((chroma / 30) ** 2))
    mud = np.exp(-(((hue - 90) / 35) ** 2)) * np.clip((78 - lightness) / 25, 0, 1)
    gloom = np.clip((52 - lightness) / 40, 0, 1)
    glare = np.clip((chroma - 75) / 50, 0, 1)
    magenta = np.exp(-(((hue + 25) / 25) ** 2)) * np.clip((chroma - 30) / 45, 0, 1)
    dullness = np.maximum.reduce([gray, mud, gloom, glare, magenta])
    return Palette(
        3,
        lab[0, 0, 0],
        _CELL,
        _beyond(usable),
        dullness,
        (50, 66),
        lambda p: lab_to_rgb(into_gamut(p)),
    )


def _dichromat_palette(vision: str) -> Palette:
    """One plane of the RGB cube holds nearly all that they tell apart: blue to yellow, or, with
    tritanopia, red to cyan. Its coordinates are the lightness and signed chroma as seen."""
    channels = [0, 1, 1] if vision == "tritanopia" else [0, 0, 1]
    levels = np.linspace(0, 1, 41)
    mixes = np.stack(np.meshgrid(levels, levels), axis=-1).reshape(-1, 2)
    seen = rgb_to_lab(as_seen(mixes[:, channels], vision))
    chroma = np.hypot(seen[:, 1], seen[:, 2]) * np.sign(mixes[:, 0] - mixes[:, 1])
    known = np.column_stack([seen[:, 0], chroma])
    axes = [np.arange(-9, 112, _CELL), np.arange(-129, 130, _CELL)]
    places = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    table = griddata(known, mixes, places)
    inside = ~np.isnan(table[..., 0])
    nearest = distance_transform_edt(~inside, return_distances=False, return_indices=True)
    mix_at = RegularGridInterpolator(axes, table[tuple(nearest)])
    low, high = _LIGHTNESS_FOR_DICHROMATS
    usable = inside & (places[..., 0] >= low) & (places[..., 0] <= high)
    beyond = np.repeat(_beyond(usable)[..., None], 2, axis=2)

    def to_rgb(points: Floats) -> Floats:
        mix = mix_at(np.clip(points[..., :2], places[0, 0], places[-1, -1]))
        return np.asarray(np.clip(mix[..., channels], 0, 1))

    return Palette(
        2, np.append(places[0, 0], 0), _CELL, beyond, np.zeros_like(beyond), (39.5, 44), to_rgb
    )


def _beyond(usable: Bools) -> Floats:
    cells = distance_transform_edt(~usable) - distance_transform_edt(usable)
    return np.asarray(gaussian_filter(cells * _CELL, 0.8, mode="nearest") + 1)
