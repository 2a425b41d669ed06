"""A quick, smooth layout of a map's units, for slower methods to start from."""

import numpy as np
from scipy.spatial.distance import cdist

from som_widget.base.arrays import Floats
from som_widget.base.axes import principal_components
from som_widget.base.blas import serial_blas
from som_widget.grid import Grid, smoothed

_LANDMARKS = 160
_ROUNDS = 25
_FLATTENING = 0.4


def smooth_layout(grid: Grid, units: Floats, dimensions: int = 2) -> Floats:
    """Principal components, corrected toward the distances from each unit to some landmarks.

    It depends on the codebook alone, so on a torus it has no seam.
    """
    centered = units - units.mean(axis=0)
    flat = principal_components(centered, dimensions)[0]
    landmarks = np.random.default_rng(0).permutation(len(units))[:_LANDMARKS]
    wanted = cdist(centered, centered[landmarks])
    points = flat
    with serial_blas():
        for _ in range(_ROUNDS):
            ratios = cdist(points, points[landmarks])
            np.divide(wanted, ratios, out=ratios, where=ratios > 1e-9 * wanted)
            points = points * ratios.sum(axis=1, keepdims=True) - ratios @ points[landmarks]
            points /= len(landmarks)
        linear = flat @ np.linalg.lstsq(flat, points, rcond=1e-9)[0]
    # Left rough, the correction flings single units across the middle, which shows as speckle.
    points = linear + smoothed(grid, points - linear, passes=2)
    return np.ascontiguousarray(points - points.mean(axis=0))


def ordered_layout(grid: Grid, units: Floats) -> Floats:
    """On a sheet, the smooth layout drawn part of the way toward a flat grid, which unfolds it."""
    points = smooth_layout(grid, units)
    if grid.toroidal:
        return points
    places = grid.positions - grid.positions.mean(axis=0)
    with serial_blas():
        flat = places @ np.linalg.lstsq(places, points)[0]
    return np.asarray(points + _FLATTENING * (flat - points))


def stretched(points: Floats, noise: float = 0.0) -> Floats:
    """Each axis from 0 to 1; 0.5 along an axis on which the points differ by `noise` or less."""
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    varies = extent > noise
    return np.where(varies, (points - low) / np.where(varies, extent, 1), 0.5)
