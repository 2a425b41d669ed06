"""Conversions between sRGB (0..1), CIELab (D65), OKLab and hex text, on colour-science."""

import threading
import warnings
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from som_widget.base.arrays import Bytes, Floats

_import_lock = threading.Lock()


@cache
def colour_science() -> Any:
    """The library, imported on first use: it takes seconds, and alters numpy's print options."""
    with _import_lock, np.printoptions(), warnings.catch_warnings():
        import colour
    return colour


def lab_to_linear(lab: ArrayLike) -> Floats:
    """Linear sRGB; outside 0..1 for a color that a screen cannot show."""
    colour = colour_science()
    with colour.domain_range_scale("reference"):
        return np.asarray(colour.XYZ_to_sRGB(colour.Lab_to_XYZ(lab), apply_cctf_encoding=False))


def linear_to_rgb(linear: Floats) -> Floats:
    colour = colour_science()
    with colour.domain_range_scale("reference"):
        return np.asarray(np.clip(colour.models.eotf_inverse_sRGB(np.clip(linear, 0, 1)), 0, 1))


def rgb_to_linear(rgb: Floats) -> Floats:
    colour = colour_science()
    with colour.domain_range_scale("reference"):
        return np.asarray(colour.models.eotf_sRGB(rgb))


def lab_to_rgb(lab: ArrayLike) -> Floats:
    """For colors within sRGB; see `gamut.into_gamut` for the others."""
    return linear_to_rgb(lab_to_linear(lab))


def rgb_to_lab(rgb: ArrayLike) -> Floats:
    colour = colour_science()
    with colour.domain_range_scale("reference"):
        return np.asarray(colour.XYZ_to_Lab(colour.sRGB_to_XYZ(rgb)))


def rgb_to_oklab(rgb: ArrayLike) -> Floats:
    """Times 100, so that lightness runs from 0 to 100."""
    colour = colour_science()
    with colour.domain_range_scale("reference"):
        return np.asarray(100 * colour.XYZ_to_Oklab(colour.sRGB_to_XYZ(rgb)))


def oklab_to_lab(oklab: Floats) -> Floats:
    colour = colour_science()
    with colour.domain_range_scale("reference"):
        return np.asarray(colour.XYZ_to_Lab(colour.Oklab_to_XYZ(oklab / 100)))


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
