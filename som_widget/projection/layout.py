"""A quick, smooth layout of a map's units, for slower methods to start from.

It is PCA, refined by stress majorization (SMACOF) against a sample of landmarks.

J. de Leeuw (1977). Applications of convex analysis to multidimensional scaling. In Recent
Developments in Statistics.
"""

import math

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.distances import distances_between
from som_widget.base.jit import summing_kernel
from som_widget.base.neighbors import nearest_neighbors
from som_widget.base.pca import principal_components
from som_widget.base.sampling import shuffled_sample
from som_widget.grid import Grid, pair_distances, smoothed

_LANDMARKS = 160
_ROUNDS = 25
_FLATTENING = 0.4  # the grid's share in `ordered_layout`


def smooth_layout(grid: Grid, units: Floats, dimensions: int = 2) -> Floats:
    """Principal components, corrected toward the distances from each unit to some landmarks.

    It depends on the codebook alone, so on a torus it has no seam.
    """
    centered = units - units.mean(axis=0)
    flat = principal_components(centered, dimensions)[0]
    landmarks = shuffled_sample(len(units), _LANDMARKS)
    wanted = distances_between(centered, centered[landmarks])
    points = flat
    with serial_blas():
        for _ in range(_ROUNDS):
            points = guttman_transform(points, np.ascontiguousarray(points[landmarks].T), wanted)
        linear = flat @ np.linalg.lstsq(flat, points, rcond=1e-9)[0]
    # Unsmoothed, the correction sends single units far from their neighbors: speckle in the colors.
    points = linear + smoothed(grid, points - linear, passes=2)
    return np.ascontiguousarray(points - points.mean(axis=0))


@summing_kernel
def guttman_transform(points: Floats, landmarks: Floats, wanted: Floats) -> Floats:
    """One Guttman transform against the landmarks, which come as (dimensions, landmarks)."""
    moved, ratios = np.empty(points.shape), np.empty(landmarks.shape[1])
    for i in range(len(points)):
        lengths = wanted[i]
        for a in range(len(ratios)):
            ratios[a] = 0
        for axis in range(len(landmarks)):
            own, theirs = points[i, axis], landmarks[axis]
            for a in range(len(ratios)):
                ratios[a] += (own - theirs[a]) ** 2
        for a in range(len(ratios)):
            shown = math.sqrt(ratios[a])
            ratios[a] = lengths[a] / shown if shown > 1e-9 * lengths[a] else 0.0
        for axis in range(len(landmarks)):
            own, theirs, total = points[i, axis], landmarks[axis], 0.0
            for a in range(len(ratios)):
                total += ratios[a] * (own - theirs[a])
            moved[i, axis] = total / len(ratios)
    return moved


def ordered_layout(grid: Grid, units: Floats) -> Floats:
    """The smooth layout; on a sheet, blended with an affine image of the grid to undo folds."""
    points = smooth_layout(grid, units)
    if grid.toroidal:
        return points
    places = grid.positions - grid.positions.mean(axis=0)
    with serial_blas():
        flat = places @ np.linalg.lstsq(places, points)[0]
    return np.asarray(points + _FLATTENING * (flat - points))


def nearest_landmarks(units: Floats, landmarks: Ints, count: int) -> tuple[Ints, Floats]:
    """Each unit's nearest landmarks, as indices into `landmarks`, and the distances in float64."""
    nearest = nearest_neighbors(units[landmarks], min(count, len(landmarks)), units)[0]
    pairs = np.c_[np.arange(len(units)).repeat(nearest.shape[1]), landmarks[nearest.ravel()]]
    return nearest, pair_distances(units, pairs).reshape(nearest.shape)


def stretched(points: Floats, noise: float = 0.0) -> Floats:
    """Min-max scaling of each axis to 0..1; 0.5 on an axis whose range is at most `noise`."""
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    varies = extent > noise
    return np.where(varies, (points - low) / np.where(varies, extent, 1), 0.5)
