"""The sRGB gamut in CIELab, and gamut mapping by reducing chroma."""

from functools import lru_cache

import numpy as np

from som_widget.base.arrays import Bools, Floats
from som_widget.color.spaces import lab_to_linear

_TOLERANCE = 1e-4  # the standard's matrices are rounded to four digits
_BEYOND_ANY_CHROMA = 140.0


def in_gamut(lab: Floats) -> Bools:
    linear = lab_to_linear(lab)
    return np.asarray(((linear >= -_TOLERANCE) & (linear <= 1 + _TOLERANCE)).all(axis=-1))


def into_gamut(lab: Floats) -> Floats:
    """Reduce chroma until a screen can show each color. Lightness and hue stay as they are."""
    lab = np.array(lab, dtype=np.float64)
    lab[..., 0] = np.clip(lab[..., 0], 0, 100)
    outside = ~in_gamut(lab)
    if outside.any():
        colors = lab[outside]
        factors = np.tile([1.0, 0.0, 0.0], (len(colors), 1))
        for halving in range(1, 15):  # bisection on the chroma
            tried = factors + np.array([0, 1, 1]) * 0.5**halving
            factors = np.where(in_gamut(colors * tried)[:, None], tried, factors)
        lab[outside] = colors * factors
    return lab


@lru_cache(maxsize=64)
def slice_outline(lightness: float, corners: int = 120) -> Floats:
    """(corners, 2): the gamut's boundary in a* and b* at one lightness, at even steps of hue."""
    hues = np.arange(corners) * 2 * np.pi / corners
    far = _BEYOND_ANY_CHROMA * np.column_stack([np.cos(hues), np.sin(hues)])
    outline = into_gamut(at_lightness(lightness, far))[:, 1:].copy()
    outline.flags.writeable = False
    return outline


def at_lightness(lightness: float, ab: Floats) -> Floats:
    """CIELab colors from a* and b*, and one L* for all."""
    return np.concatenate([np.full((*ab.shape[:-1], 1), lightness), ab], axis=-1)
