"""Rotates, scales and shifts a layout, by grid search, to fill a region and avoid its hole."""

import numpy as np
from scipy.spatial.distance import pdist

from som_widget.base.arrays import Floats, Numbers
from som_widget.base.jit import kernel
from som_widget.base.sampling import shuffled_sample
from som_widget.projection.color_region import ColorRegion

_SAMPLE = 200
_ROTATIONS = np.exp(2j * np.pi * np.arange(24) / 24)
_CELLS = 160  # the table of costs runs this far each way from the origin

# Lengths below are shares of the region's mean radius.
_SPREADS = (0.85, 1.3)  # the least and the most mean distance between two points
_OVERFLOW = 0.008  # how far the average point may stick out
_WORST_OVERFLOW = 0.15  # an outlier costs no more than this, lest it shrink all the rest


def place(points: Floats, region: ColorRegion, scale: float = 1.0) -> Floats:
    """The centered `points`, made as large as `region` allows, times `scale`.

    The rotation does not depend on `scale`, so that hues stay put as it changes.
    """
    radius = float(np.linalg.norm(region.outline, axis=1).mean())
    sample = points[shuffled_sample(len(points), _SAMPLE)]
    spread = float(pdist(sample).mean()) if len(sample) > 1 else 0.0
    unit = radius / spread if spread > 0 else 0.0
    some, every = (unit * (p[:, 0] + 1j * p[:, 1]) for p in (sample, points))
    poses = np.concatenate([np.outer(_ROTATIONS, some), np.outer(_ROTATIONS, some.conj())])
    steps = np.linspace(-0.8, 0.8, 21) * radius
    shifts = (steps[:, None] + 1j * steps).ravel()
    shifts = shifts[np.argsort(np.abs(shifts), kind="stable")]  # among equals, the most central
    cell = 2 * radius / _CELLS
    overflow, with_hole = _cost_tables(region, radius, cell)

    def costs(table: Floats, candidates: Numbers, tried: Numbers) -> Floats:
        return _mean_costs(table, candidates / cell, tried / cell)

    small, large = _SPREADS
    for _ in range(5):  # bisection on the size
        size = (small + large) / 2
        fits = costs(overflow, size * poses, shifts[:121]).min() <= _OVERFLOW
        small, large = (size, large) if fits else (small, size)
    pose = int(costs(with_hole, small * poses, shifts[:121]).min(axis=1).argmin())
    size = small * scale
    shift = shifts[costs(with_hole, size * poses[pose : pose + 1], shifts).argmin()]
    mirrored, rotation = divmod(pose, len(_ROTATIONS))
    placed = size * _ROTATIONS[rotation] * (every.conj() if mirrored else every) + shift
    return np.column_stack([placed.real, placed.imag])


def _cost_tables(region: ColorRegion, radius: float, cell: float) -> tuple[Floats, Floats]:
    """Two tables of a point's cost by position: for lying outside, and for that or in the hole."""
    axis = np.arange(-_CELLS, _CELLS + 1) * cell
    places = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1)
    norms = np.linalg.norm(places, axis=-1)
    angles = np.linspace(0, 2 * np.pi, len(region.outline), endpoint=False)
    hue = np.arctan2(places[..., 1], places[..., 0])
    border = np.interp(hue, angles, np.linalg.norm(region.outline, axis=1), period=2 * np.pi)
    overflow = np.clip((norms - border) / radius, 0, _WORST_OVERFLOW)
    return overflow, overflow + 24 * (np.maximum(region.hole - norms, 0) / radius) ** 2


@kernel
def _mean_costs(table: Floats, poses: Numbers, shifts: Numbers) -> Floats:
    """(poses, shifts): the mean cost of the points, which are complex numbers in table cells."""
    costs = np.zeros((len(poses), len(shifts)))
    for pose in range(len(poses)):
        for shift in range(len(shifts)):
            total = 0.0
            for point in poses[pose]:
                at = point + shifts[shift]
                x = int(min(max(at.real + _CELLS + 0.5, 0.0), 2.0 * _CELLS))
                y = int(min(max(at.imag + _CELLS + 0.5, 0.0), 2.0 * _CELLS))
                total += table[x, y]
            costs[pose, shift] = total / poses.shape[1]
    return costs
