"""Fitting units into a solid, so that near and far distances both hold and nothing crumples."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from som_widget.base.arrays import Floats, Ints, Numbers
from som_widget.base.jit import inlined, kernel
from som_widget.grid import Grid, pair_distances
from som_widget.projection.stress import anchor_distances, anchor_stress, descend, pair_stress

_ANCHORS = 96
_STAGES = 10
_ITERATIONS = 15  # in each stage
_BEND_WEIGHT = 5.0
_WALL_WEIGHT = 2.0
_OVERFLOW = 0.25  # how far the average point of a start may stick out
_DISLIKE_WEIGHT = 6.0
_RED_GREEN_WEIGHT = 1.5


class _Balance(NamedTuple):
    far: float  # the weight of far pairs
    bend: float  # the bending allowed, as a share of the map's own
    taut: float  # below 1, the net starts too small, and is pulled smooth
    calm: float  # the share of the least distances that is taken off all of them
    give: float  # how far the short distances follow when the long ones grow


# Three dimensions have room to spare for calm colors; two need all of theirs for the distances.
_ROOMY = _Balance(far=0.4, bend=0.6, taut=0.85, calm=0.0, give=0.3)
_FLAT = _Balance(far=0.1, bend=1.1, taut=1.0, calm=0.3, give=0.6)


class Solid(NamedTuple):
    corner: Floats
    cell: float
    beyond: Floats  # on a regular grid from `corner`: the distance outside; negative inside


def pose_inside(
    points: Floats, solid: Solid, dislike: Floats, spreads: tuple[float, float]
) -> Floats:
    """`points`, centered, turned and shifted to fit the solid and avoid the places in `dislike`.

    Their mean distance is the largest between the two `spreads` at which they nearly fit.
    """
    sample = _sample(points, 128)
    unit = 1 / _spread(points) if np.ptp(points, axis=0).any() else 0.0
    flat = _is_flat(solid)
    turns = _turns(flat)
    inside = np.argwhere(solid.beyond < 0).mean(axis=0) * solid.cell + solid.corner
    steps = (
        np.array([[0, 0, 0], *np.eye(3), *-np.eye(3), [0, 2, 0], [0, 2, -2], [0, 0, 2], [0, 2, 2]])
        * 8
    )
    shifts = (inside + steps) * [1, 1, not flat]
    outside = np.clip(solid.beyond, 0, 25)
    for size in np.linspace(spreads[1], spreads[0], 5):
        overflow = _pose_costs(
            sample * (size * unit), turns, shifts, solid._replace(beyond=outside)
        )
        if overflow.min() <= _OVERFLOW:
            break
    costs = overflow + _DISLIKE_WEIGHT * _pose_costs(
        sample * (size * unit), turns, shifts, solid._replace(beyond=dislike)
    )
    # The main axis should not run from red to green, which one man in twelve can hardly see.
    costs += _RED_GREEN_WEIGHT * (not flat) * turns[:, 1, :1] ** 2
    turn, shift = np.unravel_index(costs.argmin(), costs.shape)
    return np.asarray(np.einsum("ij,kj->ki", turns[turn], points * (size * unit)) + shifts[shift])


class SolidFit:
    """The cost of a layout, in four terms: neighbors, far pairs, bending and leaving the gamut."""

    def __init__(self, grid: Grid, units: Floats, start: Floats, solid: Solid) -> None:
        self._solid, self._count, self._edges = solid, len(units), np.array(grid.edges)
        self._balance = balance = _FLAT if _is_flat(solid) else _ROOMY
        lengths = pair_distances(units, self._edges)
        units = (units - units[0]) * _best_scale(lengths, pair_distances(start, self._edges))
        near = pair_distances(units, self._edges)
        self._near = balance.taut * np.maximum(
            near - balance.calm * np.quantile(near, 0.1), 0.3 * near
        )
        self._degrees = np.bincount(self._edges.ravel()).astype(np.float64)
        self._bend = balance.bend * np.linalg.norm(
            _bends(units, self._edges, self._degrees), axis=1
        )
        # The anchors move apart from the units that they copy, which would else show as specks.
        copied = np.random.default_rng(0).permutation(len(units))[:_ANCHORS]
        # Far pairs get a scale of their own: with many features, three dimensions have no room
        # for the short distances at the scale of the long ones.
        self._far = anchor_distances(units, units[copied])
        self._far *= _best_scale(self._far, anchor_distances(start, start[copied]))
        variety = float(self._near.var() + 0.1 * (self._near**2).mean()) / float(self._far.var())
        self._far_weight = balance.far * variety / len(copied)
        self._both = np.vstack([start, start[copied]])

    def run(self, least_spread: float, watch: Callable[[Floats], object]) -> Floats:
        """The fitted points. `watch` is given them on the way."""
        count = self._count

        def watching(both: Floats) -> None:
            watch(both[:count])

        anchors = np.full(len(self._both) - count, self._far_weight * count + 0.1)
        for _ in range(_STAGES):
            self._both = descend(
                self.objective, self._both, np.append(self._degrees, anchors), _ITERATIONS, watching
            )[0]
            # Outliers that the walls press in take the rest along; ask for more room then.
            growth = float(np.clip(least_spread / _spread(self._both[:count]), 1, 1.5)) ** 1.5
            self._far *= growth
            # Short distances need only be in proportion, so their scale follows the net.
            follow = growth**self._balance.give * _best_scale(
                self._near, pair_distances(self._both, self._edges)
            )
            self._near, self._bend = follow * self._near, follow * self._bend
        return self._both[:count]

    def objective(self, both: Floats) -> tuple[float, Floats]:
        points, anchors = both[: self._count], both[self._count :]
        cost, gradient, at_anchors = anchor_stress(points, anchors, self._far, self._far_weight)
        cost += pair_stress(points, self._edges, self._near, gradient)
        cost += _excess_bending(points, self._edges, self._degrees, self._bend, gradient)
        cost += gamut_penalty(points, self._solid, gradient)
        return cost, np.vstack([gradient, at_anchors])


def _is_flat(solid: Solid) -> bool:
    return bool(solid.beyond.shape[2] == 2)


def _spread(points: Floats, most: int = 600) -> float:
    """The mean distance between two points."""
    return float(pdist(_sample(points, most)).mean())


def _sample(points: Floats, most: int) -> Floats:
    return points[np.random.default_rng(0).permutation(len(points))[:most]]


def _best_scale(wanted: Numbers, shown: Numbers) -> float:
    return float((wanted * shown).sum() / (wanted * wanted).sum())


def _turns(flat: bool) -> Floats:
    if flat:
        turns = Rotation.from_rotvec(np.outer(np.arange(72) * np.pi / 36, [0, 0, 1])).as_matrix()
    else:
        turns = Rotation.from_quat(np.random.default_rng(0).normal(size=(1000, 4))).as_matrix()
    return np.concatenate([turns, turns * [1, -1, 1]])


@kernel
def _bends(points: Floats, edges: Ints, degrees: Floats) -> Floats:
    """Each point less the mean of those beside it."""
    bends = np.zeros(points.shape)
    for index in range(len(edges)):
        i, j = edges[index, 0], edges[index, 1]
        for axis in range(points.shape[1]):
            gap = points[i, axis] - points[j, axis]
            bends[i, axis] += gap / degrees[i]
            bends[j, axis] -= gap / degrees[j]
    return bends


@kernel
def _excess_bending(
    points: Floats, edges: Ints, degrees: Floats, allowed: Floats, gradient: Floats
) -> float:
    """Only bending beyond the map's own costs anything, so ridges stay crisp and plains calm."""
    pulls, cost = _bends(points, edges, degrees), 0.0
    for i in range(len(points)):
        size = math.sqrt(pulls[i, 0] ** 2 + pulls[i, 1] ** 2 + pulls[i, 2] ** 2 + 1e-24)
        excess = max(size - allowed[i], 0.0)
        cost += _BEND_WEIGHT * excess * excess
        for axis in range(3):
            pulls[i, axis] *= 2 * _BEND_WEIGHT * excess / size / degrees[i]
    for index in range(len(edges)):
        i, j = edges[index, 0], edges[index, 1]
        for axis in range(3):
            gradient[i, axis] += pulls[i, axis] - pulls[j, axis]
            gradient[j, axis] -= pulls[i, axis] - pulls[j, axis]
    return cost


@inlined
def _cell_of(value: float, solid: Solid, axis: int) -> tuple[int, float]:
    """Past the table's end the share runs beyond 0..1, which extends the table linearly."""
    at = (value - solid.corner[axis]) / solid.cell
    index = int(min(max(at, 0.0), solid.beyond.shape[axis] - 2))
    return index, at - index


@kernel
def gamut_penalty(points: Floats, solid: Solid, gradient: Floats) -> float:
    cost = 0.0
    for p in range(len(points)):
        i, u = _cell_of(points[p, 0], solid, 0)
        j, v = _cell_of(points[p, 1], solid, 1)
        k, w = _cell_of(points[p, 2], solid, 2)
        depth = du = dv = dw = 0.0
        for corner in range(8):
            a, b, c = corner >> 2, (corner >> 1) & 1, corner & 1
            x, y, z = u if a else 1 - u, v if b else 1 - v, w if c else 1 - w
            value = solid.beyond[i + a, j + b, k + c]
            depth += value * x * y * z
            du += value * (2 * a - 1) * y * z
            dv += value * (2 * b - 1) * x * z
            dw += value * (2 * c - 1) * x * y
        if depth > 0:
            cost += _WALL_WEIGHT * depth * depth
            for axis, slope in enumerate((du, dv, dw)):
                gradient[p, axis] += 2 * _WALL_WEIGHT * depth * slope / solid.cell
    return cost


@kernel
def _pose_costs(points: Floats, turns: Floats, shifts: Floats, table: Solid) -> Floats:
    costs = np.zeros((len(turns), len(shifts)))
    for t in range(len(turns)):
        for p in range(len(points)):
            x = y = z = table.cell / 2  # so that the cell found is the nearest
            for axis in range(3):
                x += turns[t, 0, axis] * points[p, axis]
                y += turns[t, 1, axis] * points[p, axis]
                z += turns[t, 2, axis] * points[p, axis]
            for s in range(len(shifts)):
                i = _cell_of(x + shifts[s, 0], table, 0)[0]
                j = _cell_of(y + shifts[s, 1], table, 1)[0]
                k = _cell_of(z + shifts[s, 2], table, 2)[0]
                costs[t, s] += table.beyond[i, j, k] / len(points)
    return costs
