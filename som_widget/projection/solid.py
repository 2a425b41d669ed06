"""The fit behind the faithful coloring: regularized landmark MDS inside a color solid.

L-BFGS minimizes the sum of five terms:

- near: the stress between units that share a side;
- far: the stress between each unit and a sample of anchors;
- bending: the size of the discrete Laplacian, where it exceeds a share of the codebook's own;
- gamut: the squared distance outside the solid;
- ties: the squared distance from the start.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints, Numbers
from som_widget.base.distances import distances_between
from som_widget.base.jit import inlined, kernel
from som_widget.base.sampling import shuffled_sample
from som_widget.grid import Grid, pair_distances
from som_widget.projection.lbfgs import lbfgs
from som_widget.projection.stress import anchor_distances, anchor_stress, pair_stress

_ANCHORS = 96
_STAGES = 10
_ITERATIONS = 15  # in each stage
_BEND_WEIGHT = 5.0
_GAMUT_WEIGHT = 2.0
_TIE = 0.4  # relative to the far term; the ties give similar data similar colors


class _Tuning(NamedTuple):
    far: float  # the weight of the far term
    bend: float  # the bending that is free, as a share of the codebook's own
    tautness: float  # scales the near targets; below 1, it pulls the layout smooth
    noise_floor: float  # this times the near targets' 10th percentile is subtracted from them
    coupling: float  # the near targets grow by the far targets' growth to this power


# Three dimensions leave room for smoothing; a dichromat's two are needed for the distances.
_IN_3D = _Tuning(far=0.2, bend=0.6, tautness=0.85, noise_floor=0.0, coupling=0.3)
_IN_2D = _Tuning(far=0.1, bend=1.1, tautness=1.0, noise_floor=0.3, coupling=0.6)


class Solid(NamedTuple):
    """The usable colors, as a signed distance field sampled on a regular grid."""

    corner: Floats
    cell: float
    signed_distance: Floats  # negative inside; sampled from `corner` on, `cell` apart


class Net(NamedTuple):
    """The targets and weights of the near, bending and tie terms."""

    edges: Ints
    lengths: Floats  # the edges' target lengths
    degrees: Floats
    bends: Floats  # each unit's free amount of bending
    start: Floats
    ties: Floats  # the weight of the tie to `start`, along each axis


class SolidFit:
    """Fits the units, followed in one array by the anchors, from the layout `start`."""

    def __init__(self, grid: Grid, units: Floats, start: Floats, solid: Solid) -> None:
        self._solid, self._count, self._edges = solid, len(units), np.array(grid.edges)
        self._tuning = tuning = _IN_2D if _is_flat(solid) else _IN_3D
        lengths = pair_distances(units, self._edges)
        units = (units - units[0]) * best_scale(lengths, pair_distances(start, self._edges))
        near = pair_distances(units, self._edges)
        self._near = tuning.tautness * np.maximum(
            near - tuning.noise_floor * np.quantile(near, 0.1), 0.3 * near
        )
        self._degrees = np.bincount(self._edges.ravel()).astype(np.float64)
        self._bend = tuning.bend * np.linalg.norm(
            bends_of(units, self._edges, self._degrees), axis=1
        )
        # Anchors are free copies of units. The units themselves would be pulled into specks.
        copied = shuffled_sample(len(units), _ANCHORS)
        # Far pairs get a scale of their own: with many features, three dimensions have no room
        # for the short distances at the scale of the long ones.
        self._far = anchor_distances(units, units[copied])
        self._far *= best_scale(self._far, anchor_distances(start, start[copied]))
        variety = float(self._near.var() + 0.1 * (self._near**2).mean()) / float(self._far.var())
        self._far_weight = tuning.far * variety / len(copied)
        self._both, self._start = np.vstack([start, start[copied]]), np.ascontiguousarray(start)

    def run(self, least_spread: float, watch: Callable[[Floats], object]) -> Floats:
        """The fitted points. It aims at a mean distance of at least `least_spread`."""
        count = self._count

        def watching(both: Floats) -> None:
            watch(both[:count])

        anchors = np.full(len(self._both) - count, self._far_weight * count + 0.1)
        for _ in range(_STAGES):
            self._both = lbfgs(
                self.objective, self._both, np.append(self._degrees, anchors), _ITERATIONS, watching
            )[0]
            # Outliers pressed in by the gamut shrink the whole layout; then lengthen the targets.
            growth = float(np.clip(least_spread / mean_distance(self._both[:count]), 1, 1.5)) ** 1.5
            self._far *= growth
            # Short distances need only be in proportion, so their scale follows the layout.
            follow = growth**self._tuning.coupling * best_scale(
                self._near, pair_distances(self._both, self._edges)
            )
            self._near, self._bend = follow * self._near, follow * self._bend
        return self._both[:count]

    def objective(self, both: Floats) -> tuple[float, Floats]:
        points, anchors, gradient = both[: self._count], both[self._count :], np.empty(both.shape)
        own = gradient[: self._count]
        cost, _, gradient[self._count :] = anchor_stress(
            points, anchors, self._far, self._far_weight, at_points=own
        )
        ties = np.full(3, _TIE * self._far_weight * len(anchors))
        net = Net(self._edges, self._near, self._degrees, self._bend, self._start, ties)
        return cost + net_cost(points, net, self._solid, own), gradient


def _is_flat(solid: Solid) -> bool:
    return bool(solid.signed_distance.shape[2] == 2)


def mean_distance(points: Floats, most: int = 600) -> float:
    """The mean pairwise distance, estimated from at most `most` points."""
    sample = points[shuffled_sample(len(points), most)]
    return float(distances_between(sample, sample).sum()) / max(1, len(sample) * (len(sample) - 1))


def best_scale(wanted: Numbers, shown: Numbers) -> float:
    """The least-squares factor that takes `wanted` to `shown`."""
    return float((wanted * shown).sum() / (wanted * wanted).sum())


@kernel
def bends_of(points: Floats, edges: Ints, degrees: Floats) -> Floats:
    """The discrete Laplacian: each point minus the mean of its neighbors."""
    bends = np.zeros(points.shape)
    for index in range(len(edges)):
        i, j = edges[index, 0], edges[index, 1]
        for axis in range(points.shape[1]):
            difference = points[i, axis] - points[j, axis]
            bends[i, axis] += difference / degrees[i]
            bends[j, axis] -= difference / degrees[j]
    return bends


@kernel
def net_cost(points: Floats, net: Net, solid: Solid, gradient: Floats) -> float:
    """The near, bending, tie and gamut terms. Adds their gradient to `gradient`.

    Bending costs only beyond what `net` allows, so ridges stay sharp and flat areas stay smooth.
    """
    edges, degrees, allowed = net.edges, net.degrees, net.bends
    pulls = bends_of(points, edges, degrees)
    cost = pair_stress(points, edges, net.lengths, gradient) + gamut_penalty(
        points, solid, gradient
    )
    for i in range(len(points)):
        size = math.sqrt(pulls[i, 0] ** 2 + pulls[i, 1] ** 2 + pulls[i, 2] ** 2 + 1e-24)
        excess = max(size - allowed[i], 0.0)
        cost += _BEND_WEIGHT * excess * excess
        for axis in range(3):
            pulls[i, axis] *= 2 * _BEND_WEIGHT * excess / size / degrees[i]
            strayed = points[i, axis] - net.start[i, axis]
            cost += net.ties[axis] * strayed * strayed
            gradient[i, axis] += 2 * net.ties[axis] * strayed
    for index in range(len(edges)):
        i, j = edges[index, 0], edges[index, 1]
        for axis in range(3):
            gradient[i, axis] += pulls[i, axis] - pulls[j, axis]
            gradient[j, axis] -= pulls[i, axis] - pulls[j, axis]
    return cost


@inlined
def _cell_of(value: float, solid: Solid, axis: int) -> tuple[int, float]:
    """A table index, and the fraction past it. Off the table, that leaves 0..1 and extrapolates."""
    at = (value - solid.corner[axis]) / solid.cell
    index = int(min(max(at, 0.0), solid.signed_distance.shape[axis] - 2))
    return index, at - index


@kernel
def gamut_penalty(points: Floats, solid: Solid, gradient: Floats) -> float:
    """The gamut term, by trilinear interpolation. Adds its gradient to `gradient`."""
    cost = 0.0
    for p in range(len(points)):
        i, u = _cell_of(points[p, 0], solid, 0)
        j, v = _cell_of(points[p, 1], solid, 1)
        k, w = _cell_of(points[p, 2], solid, 2)
        depth = du = dv = dw = 0.0
        for corner in range(8):
            a, b, c = corner >> 2, (corner >> 1) & 1, corner & 1
            x, y, z = u if a else 1 - u, v if b else 1 - v, w if c else 1 - w
            value = solid.signed_distance[i + a, j + b, k + c]
            depth += value * x * y * z
            du += value * (2 * a - 1) * y * z
            dv += value * (2 * b - 1) * x * z
            dw += value * (2 * c - 1) * x * y
        if depth > 0:
            cost += _GAMUT_WEIGHT * depth * depth
            for axis, slope in enumerate((du, dv, dw)):
                gradient[p, axis] += 2 * _GAMUT_WEIGHT * depth * slope / solid.cell
    return cost


def pressed_into(solid: Solid, points: Floats) -> Floats:
    """Projects the points that lie outside the solid onto its surface, by a few gradient steps."""
    for _ in range(4):
        gradient = np.zeros_like(points)
        gamut_penalty(points, solid, gradient)
        points = points - gradient / (2 * _GAMUT_WEIGHT)
    return points
