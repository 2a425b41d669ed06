"""Conversions between sRGB (0..1), CIELab (D65), OKLab and hex text.

The first picture needs them, and cannot wait for the import of colour-science. The tests compare
them with that library's.

B. Ottosson (2020). A perceptual color space for image processing.
https://bottosson.github.io/posts/oklab/
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from som_widget.base.arrays import Bytes, Floats

# IEC 61966-2-1 gives both directions, each rounded to four places.
_RGB_TO_XYZ = np.array([[4124, 3576, 1805], [2126, 7152, 722], [193, 1192, 9505]]) / 1e4
_XYZ_TO_RGB = np.array([[32406, -15372, -4986], [-9689, 18758, 415], [557, -2040, 10570]]) / 1e4
_WHITE = np.array([0.3127, 0.3290, 1 - 0.3127 - 0.3290]) / 0.3290
_ROOTS_TO_LAB = np.array([[0.0, 116, 0], [500, -500, 0], [0, 200, -200]])
_BLACK = np.array([16.0, 0, 0])
_TOE = 6 / 29  # below this, CIELab replaces its cube root by a straight line
# OKLab's two matrices; the cones are its LMS responses.
_XYZ_TO_CONES = np.array(
    [
        [0.8189330101, 0.3618667424, -0.1288597137],
        [0.0329845436, 0.9293118715, 0.0361456387],
        [0.0482003018, 0.2643662691, 0.6338517070],
    ]
)
_CONES_TO_OKLAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)
_LAB_TO_ROOTS, _CONES_TO_XYZ, _OKLAB_TO_CONES = map(
    np.linalg.inv, (_ROOTS_TO_LAB, _XYZ_TO_CONES, _CONES_TO_OKLAB)
)


def apply_matrix(matrix: Floats, colors: ArrayLike) -> Floats:
    """`matrix` times each color, with the same bits however many colors there are."""
    return np.asarray(np.einsum("ab,...b->...a", matrix, np.asarray(colors, np.float64)))


def lab_to_linear(lab: ArrayLike) -> Floats:
    """Linear sRGB; outside 0..1 for a color that a screen cannot show."""
    roots = apply_matrix(_LAB_TO_ROOTS, np.asarray(lab) + _BLACK)
    relative = np.where(roots > _TOE, roots * roots * roots, 3 * _TOE**2 * (roots - 4 / 29))
    return apply_matrix(_XYZ_TO_RGB, relative * _WHITE)


def linear_to_rgb(linear: Floats) -> Floats:
    linear = np.clip(linear, 0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def rgb_to_linear(rgb: ArrayLike) -> Floats:
    rgb = np.asarray(rgb, np.float64)
    curved = ((np.abs(rgb) + 0.055) / 1.055) ** 2.4
    return np.asarray(np.where(rgb <= 0.04045, rgb / 12.92, curved))


def lab_to_rgb(lab: ArrayLike) -> Floats:
    """For colors within sRGB; see `gamut.into_gamut` for the others."""
    return linear_to_rgb(lab_to_linear(lab))


def rgb_to_lab(rgb: ArrayLike) -> Floats:
    return _xyz_to_lab(apply_matrix(_RGB_TO_XYZ, rgb_to_linear(rgb)))


def rgb_to_oklab(rgb: ArrayLike) -> Floats:
    """OKLab times 100, so that lightness runs from 0 to 100."""
    cones = apply_matrix(_XYZ_TO_CONES, apply_matrix(_RGB_TO_XYZ, rgb_to_linear(rgb)))
    return 100 * apply_matrix(_CONES_TO_OKLAB, np.cbrt(cones))


def oklab_to_lab(oklab: Floats) -> Floats:
    """From OKLab times 100."""
    roots = apply_matrix(_OKLAB_TO_CONES, oklab / 100)
    return _xyz_to_lab(apply_matrix(_CONES_TO_XYZ, roots * roots * roots))


def _xyz_to_lab(xyz: Floats) -> Floats:
    relative = xyz / _WHITE
    roots = np.where(relative > _TOE**3, np.cbrt(relative), relative / (3 * _TOE**2) + 4 / 29)
    return np.asarray(apply_matrix(_ROOTS_TO_LAB, roots) - _BLACK)


def to_bytes(rgb: Floats) -> Bytes:
    return np.asarray(np.round(rgb * 255), dtype=np.uint8)


def to_hex(rgb: Floats) -> list[str]:
    return [f"#{color.tobytes().hex()}" for color in to_bytes(rgb).reshape(-1, 3)]


def parse_color(name: str, color: Any) -> str:
    """Any color that matplotlib knows, as "#rrggbb"."""
    from matplotlib import colors

    if not colors.is_color_like(color) or (isinstance(color, str) and color.lower() == "none"):
        raise ValueError(
            f'{name}: {color!r} is not a color. Use "#rrggbb", "#rgb", a name such as "teal", or '
            "(r, g, b) from 0 to 1."
        )
    return colors.to_hex(color)


def from_hex(colors: Iterable[str]) -> Floats:
    levels = [list(bytes.fromhex(color[1:])) for color in colors]
    return np.array(levels, dtype=np.float64).reshape(-1, 3) / 255
