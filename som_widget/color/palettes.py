"""The colors that a fit may use for one viewer, as a space in which distance is what they see."""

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

_CELL = 3.0
_LIGHTNESS = (50.0, 93.0)  # dark text reads on all of them, and they show on white and on black
_LIGHTNESS_FOR_DICHROMATS = (8.0, 98.0)  # they have one dimension less to spend
_MOST_CHROMA = 78  # beyond, a large area glares
OKLAB = 3  # times OKLab's hundredths, its distances are of about the size of CIELab's


@dataclass(frozen=True, eq=False)
class Palette:
    """Points have three coordinates, lightness first. For a dichromat the third is unused."""

    dimensions: int
    corner: Floats  # where the table begins
    cell: float
    beyond: Floats  # table: how far outside the usable colors; negative inside
    middle: Floats
    axes: Floats  # (3, 3): the directions for the data's first, second and third
    spread: float  # the mean distance for a fit to aim at
    to_rgb: Callable[[Floats], Floats]


@cache
def palette_for(vision: str) -> Palette:
    return _full_palette() if vision == "normal" else _dichromat_palette(vision)


@cache
def palette_for_clusters() -> Palette:
    """In OKLab, where equal steps of hue look more nearly equal over large areas."""
    axes = [np.arange(150, 306, _CELL), np.arange(-66, 76, _CELL), np.arange(-72, 70, _CELL)]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    return replace(
        palette_for("normal"),
        corner=points[0, 0, 0],
        beyond=_beyond(_is_clear(oklab_to_lab(points / OKLAB), 84)),
        middle=OKLAB * np.array([78.0, 0, 0]),
        to_rgb=lambda p: lab_to_rgb(into_gamut(oklab_to_lab(p / OKLAB))),
    )


def _is_clear(lab: Floats, least_yellow: float) -> Bools:
    """Neither dark, nor glaring, nor the olive and brown that dark yellows are."""
    lightness, chroma = lab[..., 0], np.hypot(lab[..., 1], lab[..., 2])
    hue = np.degrees(np.arctan2(lab[..., 2], lab[..., 1]))
    floors = [_LIGHTNESS[0], least_yellow - 8, least_yellow, least_yellow, 70, _LIGHTNESS[0]]
    least = np.interp(hue, [25, 52, 85, 112, 135, 165], floors)
    least = np.maximum(least, np.interp(chroma, [15, 45], [64, _LIGHTNESS[0]]))  # nor slate
    inside = (lightness >= least) & (lightness <= _LIGHTNESS[1]) & (chroma <= _MOST_CHROMA)
    return np.asarray(inside & in_gamut(lab))


def _full_palette() -> Palette:
    axes = [np.arange(21, 112, _CELL), np.arange(-105, 106, _CELL), np.arange(-105, 106, _CELL)]
    lab = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    # Blue to orange first, which nearly everyone tells apart; then pink to green; then lightness.
    first, second = np.array([0.15, 0.45, 1]), np.array([0.1, -1, 0.45])
    turn, sizes = np.linalg.qr(np.column_stack([first, second, [1, 0, 0]]))
    return Palette(
        3,
        lab[0, 0, 0],
        _CELL,
        _beyond(_is_clear(lab, 75)),
        np.array([75.0, 4, 6]),
        (turn * np.sign(np.diag(sizes))).T,
        50,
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

    # The main direction runs along the longest extent of the colors.
    middle = places[usable].mean(axis=0)
    along = exact_main_axis(places[usable])
    along *= np.sign(along[1])
    turn = np.array([[*along, 0], [along[1], -along[0], 0], [0, 0, 0]])
    corner = np.append(places[0, 0], 0)
    return Palette(2, corner, _CELL, beyond, np.append(middle, 0), turn, 39.5, to_rgb)


def _beyond(usable: Bools) -> Floats:
    cells = distance_transform_edt(~usable) - distance_transform_edt(usable)
    return np.asarray(gaussian_filter(cells * _CELL, 0.8, mode="nearest") + 1)
