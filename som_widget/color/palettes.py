"""The colors that a fit may use, in a space where distance is the difference that a viewer sees.

That space is CIELab or OKLab for normal vision, and a plane for a dichromat.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.interpolate import RegularGridInterpolator, griddata
from scipy.ndimage import distance_transform_edt, gaussian_filter

from som_widget.base.arrays import Bools, Floats
from som_widget.base.pca import exact_axes
from som_widget.color.gamut import in_gamut, into_gamut
from som_widget.color.spaces import lab_to_rgb, oklab_to_lab, rgb_to_lab, rgb_to_oklab
from som_widget.color.vision import as_seen

_CELL = 3.0  # the spacing of the table of signed distances
_LIGHTNESS = (50.0, 93.0)  # dark text reads on all of them, and they show on white and on black
_MOST_CHROMA = 78  # a large area of a higher chroma glares
_OKLAB_SCALE = 3  # makes distances in OKLab (lightness 0 to 100) about as large as CIELab's
_HUES = (
    -140,
    -80,
    20,
    60,
    100,
    140,
    180,
)  # in CIELab: cyan, blue, red, orange, yellow, green, teal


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
    """In CIELab, for the fit to the codebook."""
    if vision == "normal":
        return _full_palette()
    return _dichromat_palette(vision, rgb_to_lab, _is_usable_in_plane, 39.5)


@cache
def clear_palette_for(vision: str) -> Palette:
    """In OKLab, for the fit to the rows. Over large areas, its steps look more nearly equal."""
    if vision != "normal":
        return _dichromat_palette(vision, _scaled_oklab, _is_clear_in_plane, 45)
    axes = [np.arange(141, 312, _CELL), np.arange(-75, 91, _CELL), np.arange(-81, 76, _CELL)]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    return Palette(
        3,
        points[0, 0, 0],
        _CELL,
        _signed_distance(_is_clear(oklab_to_lab(points / _OKLAB_SCALE))),
        _OKLAB_SCALE * np.array([77.0, 0, -1]),
        _rotation([0.45, 0.25, 1], [0.3, -1, 0.2]),
        47,
        lambda p: lab_to_rgb(into_gamut(oklab_to_lab(p / _OKLAB_SCALE))),
    )


def seen_coordinates(rgb: Floats, vision: str) -> Floats:
    """CIELab; or for a dichromat the lightness and signed chroma, as in `palette_for`."""
    return rgb_to_lab(rgb) if vision == "normal" else _in_plane(rgb, vision, rgb_to_lab)


def _in_plane(rgb: Floats, vision: str, space: Callable[[Floats], Floats]) -> Floats:
    lightness, chroma, _ = _polar(space(as_seen(rgb, vision)))
    return np.column_stack([lightness, chroma * np.sign(rgb[:, 0] - rgb[:, 2])])


def _scaled_oklab(rgb: Floats) -> Floats:
    return _OKLAB_SCALE * rgb_to_oklab(rgb)


def _is_clear(lab: Floats) -> Bools:
    """Which colors have little black in them, and are neither near white nor neon.

    Black is what the brightest channel lacks. It soon turns orange into brown and yellow into
    olive, while blue and teal bear much of it.
    """
    lightness, chroma, hue = _polar(lab)
    least = np.interp(hue, _HUES, [0.62, 0.8, 0.88, 0.95, 0.88, 0.7, 0.62], period=360)
    least += (0.77 - least) * (1 - (chroma / 32) ** 2).clip(0)  # toward the grays
    cool = np.interp(lightness, [60, 80, 92], [66, 54, 22])  # light greens, cyans and pinks glare
    most_chroma = np.where((hue > -10) & (hue < 115), _MOST_CHROMA, cool)
    inside = (lightness >= 47) & (lightness <= 95) & (chroma <= most_chroma)
    return np.asarray(inside & (lab_to_rgb(lab).max(axis=-1) >= least) & in_gamut(lab))


def _is_usable(lab: Floats) -> Bools:
    """Which colors are in sRGB, and not dark, glaring, slate gray, olive or brown."""
    lightness, chroma, hue = _polar(lab)
    floors = [_LIGHTNESS[0], 67, 75, 75, 70, _LIGHTNESS[0]]  # a dark yellow is olive or brown
    least = np.interp(hue, [25, 52, 85, 112, 135, 165], floors)
    least = np.maximum(least, np.interp(chroma, [15, 45], [64, _LIGHTNESS[0]]))  # slate gray
    inside = (lightness >= least) & (lightness <= _LIGHTNESS[1]) & (chroma <= _MOST_CHROMA)
    return np.asarray(inside & in_gamut(lab))


def _is_usable_in_plane(_: Floats, lightness: Floats) -> Bools:
    """A wide range of lightness makes up for a dichromat's missing dimension."""
    return (lightness >= 8) & (lightness <= 98)


def _is_clear_in_plane(rgb: Floats, lightness: Floats) -> Bools:
    """Not dark or white; nor the purest blues, which the simulation clips and so confuses."""
    is_pure = (
        (rgb[..., 2] > rgb[..., 0])
        & (rgb[..., 0] < 0.57 * rgb[..., 2])
        & (rgb[..., 0] == rgb[..., 1])
    )
    return np.asarray((rgb.max(axis=-1) >= 0.65) & (lightness <= 97 * _OKLAB_SCALE) & ~is_pure)


def _polar(lab: Floats) -> tuple[Floats, Floats, Floats]:
    """Lightness, chroma, and hue in degrees."""
    lightness, a, b = np.moveaxis(lab, -1, 0)
    return lightness, np.hypot(a, b), np.degrees(np.arctan2(b, a))


def _rotation(first: list[float], second: list[float]) -> Floats:
    """Axes from blue to orange, which nearly everyone tells apart; pink to green; dark to light."""
    rotation, sizes = np.linalg.qr(np.column_stack([first, second, [1, 0, 0]]))
    return np.asarray((rotation * np.sign(np.diag(sizes))).T)


def _full_palette() -> Palette:
    axes = [np.arange(21, 112, _CELL), np.arange(-105, 106, _CELL), np.arange(-105, 106, _CELL)]
    lab = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    return Palette(
        3,
        lab[0, 0, 0],
        _CELL,
        _signed_distance(_is_usable(lab)),
        np.array([75.0, 4, 6]),
        _rotation([0.15, 0.45, 1], [0.1, -1, 0.45]),
        50,
        lambda p: lab_to_rgb(into_gamut(p)),
    )


def _dichromat_palette(
    vision: str,
    space: Callable[[Floats], Floats],
    is_usable: Callable[[Floats, Floats], Bools],
    spread: float,
) -> Palette:
    """One plane of the RGB cube, which holds nearly all the colors that a dichromat tells apart.

    It runs from blue to yellow, or with tritanopia from red to cyan. Its coordinates are the
    lightness and the signed chroma as that viewer sees them, in `space`. `is_usable` takes
    colors in sRGB, and their lightness there.
    """
    channels = [0, 1, 1] if vision == "tritanopia" else [0, 0, 1]
    levels = np.linspace(0, 1, 41)
    mixes = np.stack(np.meshgrid(levels, levels), axis=-1).reshape(-1, 2)
    known = _in_plane(mixes[:, channels], vision, space)
    axes = [np.arange(-9, known[:, 0].max() + 12, _CELL), np.arange(-129, 130, _CELL)]
    places = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    table = griddata(known, mixes, places)
    inside = ~np.isnan(table[..., 0])
    nearest = distance_transform_edt(~inside, return_distances=False, return_indices=True)
    mix_at = RegularGridInterpolator(axes, table[tuple(nearest)])
    rgb = np.nan_to_num(table[..., channels])
    # The interpolation also fills the convex hull's slivers, where there are no colors.
    errors = _in_plane(rgb.reshape(-1, 3), vision, space).reshape(places.shape) - places
    usable = inside & (np.abs(errors).max(axis=-1) < 1) & is_usable(rgb, places[..., 0])
    signed_distance = np.repeat(_signed_distance(usable)[..., None], 2, axis=2)

    def to_rgb(points: Floats) -> Floats:
        mix = mix_at(np.clip(points[..., :2], places[0, 0], places[-1, -1]))
        return np.asarray(np.clip(mix[..., channels], 0, 1))

    # The main direction runs along the longest extent of the colors.
    middle = places[usable].mean(axis=0)
    along = exact_axes(places[usable])[0]
    along *= np.sign(along[1])
    rotation = np.array([[*along, 0], [along[1], -along[0], 0], [0, 0, 0]])
    corner = np.append(places[0, 0], 0)
    return Palette(
        2, corner, _CELL, signed_distance, np.append(middle, 0), rotation, spread, to_rgb
    )


def _signed_distance(usable: Bools) -> Floats:
    """The smoothed signed distance to the usable cells' boundary, plus a margin of 1."""
    cells = distance_transform_edt(~usable) - distance_transform_edt(usable)
    return np.asarray(gaussian_filter(cells * _CELL, 0.8, mode="nearest") + 1)
