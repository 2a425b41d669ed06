"""The colors that a fit may use, in a space where distance is the difference that a viewer sees.

That space is CIELab or OKLab for normal vision, and a plane for a dichromat.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.interpolate import RegularGridInterpolator, griddata
from scipy.ndimage import distance_transform_edt, gaussian_filter

from som_widget.base.arrays import Bools, Floats
from som_widget.base.pca import exact_main_axis
from som_widget.color.gamut import in_gamut, into_gamut
from som_widget.color.spaces import lab_to_rgb, oklab_to_lab, rgb_to_lab
from som_widget.color.vision import as_seen

_CELL = 3.0  # the spacing of the table of signed distances
_LIGHTNESS = (50.0, 93.0)  # dark text reads on all of them, and they show on white and on black
_LIGHTNESS_FOR_DICHROMATS = (8.0, 98.0)  # wider, to make up for the missing dimension
_MOST_CHROMA = 78  # a large area of a higher chroma glares
OKLAB_SCALE = (
    3  # scales OKLab (lightness 0 to 100) so that its distances are about as large as CIELab's
)


@dataclass(frozen=True, eq=False)
class Palette:
    """Points have three coordinates, lightness first. For a dichromat the third is unused."""

    dimensions: int
    corner: Floats  # the coordinates of the table's first entry
    cell: float  # the table's spacing
    signed_distance: Floats  # a table of the distance to the usable colors; negative inside
    middle: Floats  # where a layout is centered
    axes: Floats  # (3, 3): the color directions for the data's three main axes
    spread: float  # the mean distance between two colors that a fit aims at
    to_rgb: Callable[[Floats], Floats]


@cache
def palette_for(vision: str) -> Palette:
    return _full_palette() if vision == "normal" else _dichromat_palette(vision)


@cache
def palette_for_clusters() -> Palette:
    """The palette in OKLab, where equal steps of hue look more nearly equal over large areas."""
    axes = [np.arange(150, 306, _CELL), np.arange(-66, 76, _CELL), np.arange(-72, 70, _CELL)]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    return replace(
        palette_for("normal"),
        corner=points[0, 0, 0],
        signed_distance=_signed_distance(_is_clear(oklab_to_lab(points / OKLAB_SCALE), 84)),
        middle=OKLAB_SCALE * np.array([78.0, 0, 0]),
        to_rgb=lambda p: lab_to_rgb(into_gamut(oklab_to_lab(p / OKLAB_SCALE))),
    )


def _is_clear(lab: Floats, least_yellow: float) -> Bools:
    """Which colors are usable: in sRGB, and not dark, glaring, slate gray, olive or brown.

    Dark yellows look olive or brown, so yellows must have a lightness of at least `least_yellow`.
    """
    lightness, chroma = lab[..., 0], np.hypot(lab[..., 1], lab[..., 2])
    hue = np.degrees(np.arctan2(lab[..., 2], lab[..., 1]))
    floors = [_LIGHTNESS[0], least_yellow - 8, least_yellow, least_yellow, 70, _LIGHTNESS[0]]
    least = np.interp(hue, [25, 52, 85, 112, 135, 165], floors)
    least = np.maximum(least, np.interp(chroma, [15, 45], [64, _LIGHTNESS[0]]))  # slate gray
    inside = (lightness >= least) & (lightness <= _LIGHTNESS[1]) & (chroma <= _MOST_CHROMA)
    return np.asarray(inside & in_gamut(lab))


def _full_palette() -> Palette:
    axes = [np.arange(21, 112, _CELL), np.arange(-105, 106, _CELL), np.arange(-105, 106, _CELL)]
    lab = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    # Blue to orange first, which nearly everyone tells apart; then pink to green; then lightness.
    first, second = np.array([0.15, 0.45, 1]), np.array([0.1, -1, 0.45])
    rotation, sizes = np.linalg.qr(np.column_stack([first, second, [1, 0, 0]]))
    return Palette(
        3,
        lab[0, 0, 0],
        _CELL,
        _signed_distance(_is_clear(lab, 75)),
        np.array([75.0, 4, 6]),
        (rotation * np.sign(np.diag(sizes))).T,
        50,
        lambda p: lab_to_rgb(into_gamut(p)),
    )


def _dichromat_palette(vision: str) -> Palette:
    """One plane of the RGB cube, which holds nearly all the colors that a dichromat tells apart.

    It runs from blue to yellow, or with tritanopia from red to cyan. Its coordinates are the
    lightness and the signed chroma as that viewer sees them.
    """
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
    signed_distance = np.repeat(_signed_distance(usable)[..., None], 2, axis=2)

    def to_rgb(points: Floats) -> Floats:
        mix = mix_at(np.clip(points[..., :2], places[0, 0], places[-1, -1]))
        return np.asarray(np.clip(mix[..., channels], 0, 1))

    # The main direction runs along the longest extent of the colors.
    middle = places[usable].mean(axis=0)
    along = exact_main_axis(places[usable])
    along *= np.sign(along[1])
    rotation = np.array([[*along, 0], [along[1], -along[0], 0], [0, 0, 0]])
    corner = np.append(places[0, 0], 0)
    return Palette(2, corner, _CELL, signed_distance, np.append(middle, 0), rotation, 39.5, to_rgb)


def _signed_distance(usable: Bools) -> Floats:
    """The smoothed signed distance to the usable cells' boundary, plus a margin of 1."""
    cells = distance_transform_edt(~usable) - distance_transform_edt(usable)
    return np.asarray(gaussian_filter(cells * _CELL, 0.8, mode="nearest") + 1)
