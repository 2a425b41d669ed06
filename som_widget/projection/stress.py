"""MDS stress and its gradient: between points and anchors (landmarks), or over listed pairs.

`d` is the target distance, `wanted`, and `d'` the distance in the layout, `shown`.
"""

import math

import numpy as np

from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.distances import distances_between
from som_widget.base.jit import summing_kernel
from som_widget.base.parallel import for_chunks

_CHUNK_PAIRS = 2**19


def anchor_distances(units: Floats, anchors: Floats) -> Singles:
    """(units, anchors) in float32, computed in chunks to save memory."""
    wanted, step = (
        np.empty((len(units), len(anchors)), np.float32),
        _CHUNK_PAIRS // len(anchors) + 1,
    )
    for start in range(0, len(units), step):
        wanted[start : start + step] = distances_between(units[start : start + step], anchors)
    return wanted


def anchor_stress(
    points: Floats,
    anchors: Floats,
    wanted: Singles,
    plain: float = 0.0,
    relative: float = 0.0,
    repulsion: float = 0.0,
    at_points: Floats | None = None,
) -> tuple[float, Floats, Floats]:
    """The stress, and its gradients at the points and at the anchors, which are three-dimensional.

    It is the sum of `(plain + relative / d) * (d - d') ** 2 - repulsion * d'`, without the
    `relative` term where d is 0. The gradient at the points is written to `at_points`, if given.
    """
    size = max(1, _CHUNK_PAIRS // len(anchors))
    chunks = math.ceil(len(points) / size)
    costs, at_anchors = np.zeros(chunks), np.zeros((chunks, 3, len(anchors)))
    planar = np.ascontiguousarray(anchors.T)
    at_points = np.empty_like(points) if at_points is None else at_points
    weights = (float(plain), float(relative), float(repulsion))

    def add(part: slice) -> None:
        chunk = part.start // size
        costs[chunk] = _stress(
            points[part], planar, wanted[part], weights, at_points[part], at_anchors[chunk]
        )

    for_chunks(add, len(points), size, None)
    return float(costs.sum()), at_points, at_anchors.sum(axis=0).T


@summing_kernel
def _stress(
    points: Floats,
    anchors: Floats,
    wanted: Singles,
    weights: tuple[float, float, float],
    at_points: Floats,
    at_anchors: Floats,
) -> float:
    plain, relative, repulsion = weights
    xs, ys, zs = anchors[0], anchors[1], anchors[2]
    to_x, to_y, to_z = at_anchors[0], at_anchors[1], at_anchors[2]
    cost = 0.0
    for i in range(len(points)):
        px, py, pz, lengths = points[i, 0], points[i, 1], points[i, 2], wanted[i]
        gx = gy = gz = 0.0
        for a in range(len(lengths)):
            x, y, z, d = px - xs[a], py - ys[a], pz - zs[a], lengths[a]
            shown = math.sqrt(x * x + y * y + z * z + 1e-24)
            weight = plain + (relative / d if d > 1e-6 else 0.0)
            cost += weight * (shown - d) * (shown - d) - repulsion * shown
            pull = (2 * weight * (shown - d) - repulsion) / shown
            gx, gy, gz = gx + pull * x, gy + pull * y, gz + pull * z
            to_x[a] -= pull * x
            to_y[a] -= pull * y
            to_z[a] -= pull * z
        at_points[i, 0], at_points[i, 1], at_points[i, 2] = gx, gy, gz
    return cost


@summing_kernel
def pair_stress(points: Floats, pairs: Ints, wanted: Floats, gradient: Floats) -> float:
    """The sum of `(d - d') ** 2` over listed pairs. Adds its gradient to `gradient`."""
    cost = 0.0
    for index in range(len(pairs)):
        i, j = pairs[index, 0], pairs[index, 1]
        x, y = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
        z = points[i, 2] - points[j, 2]
        shown = math.sqrt(x * x + y * y + z * z + 1e-24)
        residual = shown - wanted[index]
        cost += residual * residual
        pull = 2 * residual / shown
        for axis, along in enumerate((x, y, z)):
            gradient[i, axis] += pull * along
            gradient[j, axis] -= pull * along
    return cost


def in_three_dimensions(points: Floats) -> Floats:
    """Pads with zeros, since the kernels work on three coordinates."""
    return np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
