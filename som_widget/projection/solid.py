"""Fitting units into a solid, so that near and far distances both hold and nothing crumples."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints, Numbers
from som_widget.base.distances import distances_between
from som_widget.base.jit import inlined, kernel
from som_widget.base.sampling import shuffled_sample
from som_widget.grid import Grid, pair_distances
from som_widget.projection.descent import descend
from som_widget.projection.stress import anchor_distances, anchor_stress, pair_stress

_ANCHORS = 96
_STAGES = 10
_ITERATIONS = 15  # in each stage
_BEND_WEIGHT = 5.0
_WALL_WEIGHT = 2.0
_TIE = 0.4  # to the start, so that like data end alike; as a share of the far pairs' weight


class _Balance(NamedTuple):
    far: float  # the weight of far pairs
    bend: float  # the bending allowed, as a share of the map's own
    taut: float  # below 1, the net starts too small, and is pulled smooth
    calm: float  # the share of the least distances that is taken off all of them
    give: float  # how far the short distances follow when the long ones grow


# Three dimensions have room to spare for calm colors; two need all of theirs for the distances.
_ROOMY = _Balance(far=0.2, bend=0.6, taut=0.85, calm=0.0, give=0.3)
_FLAT = _Balance(far=0.1, bend=1.1, taut=1.0, calm=0.3, give=0.6)


class Solid(NamedTuple):
    corner: Floats
    cell: float
    beyond: Floats  # on a regular grid from `corner`: the distance outside; negative inside


class Net(NamedTuple):
    edges: Ints
    lengths: Floats  # that they should have
    degrees: Floats
    bends: Floats  # that are free
    start: Floats
    ties: Floats  # to it, along each axis


class SolidFit:
    """The cost of a layout, for neighbors, far pairs, bending, leaving the gamut and straying."""

    def __init__(self, grid: Grid, units: Floats, start: Floats, solid: Solid) -> None:
        self._solid, self._count, self._edges = solid, len(units), np.array(grid.edges)
        self._balance = balance = _FLAT if _is_flat(solid) else _ROOMY
        lengths = pair_distances(units, self._edges)
        units = (units - units[0]) * best_scale(lengths, pair_distances(start, self._edges))
        near = pair_distances(units, self._edges)
        self._near = balance.taut * np.maximum(
            near - balance.calm * np.quantile(near, 0.1), 0.3 * near
        )
        self._degrees = np.bincount(self._edges.ravel()).astype(np.float64)
        self._bend = balance.bend * np.linalg.norm(
            bends_of(units, self._edges, self._degrees), axis=1
        )
        # The anchors move apart from the units that they copy, which would else show as specks.
        copied = shuffled_sample(len(units), _ANCHORS)
        # Far pairs get a scale of their own: with many features, three dimensions have no room
        # for the short distances at the scale of the long ones.
        self._far = anchor_distances(units, units[copied])
        self._far *= best_scale(self._far, anchor_distances(start, start[copied]))
        variety = float(self._near.var() + 0.1 * (self._near**2).mean()) / float(self._far.var())
        self._far_weight = balance.far * variety / len(copied)
        self._both, self._start = np.vstack([start, start[copied]]), np.ascontiguousarray(start)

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
            growth = float(np.clip(least_spread / mean_distance(self._both[:count]), 1, 1.5)) ** 1.5
            self._far *= growth
            # Short distances need only be in proportion, so their scale follows the net.
            follow = growth**self._balance.give * best_scale(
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
    return bool(solid.beyond.shape[2] == 2)


def mean_distance(points: Floats, most: int = 600) -> float:
    sample = points[shuffled_sample(len(points), most)]
    return float(distances_between(sample, sample).sum()) / max(1, len(sample) * (len(sample) - 1))


def best_scale(wanted: Numbers, shown: Numbers) -> float:
    return float((wanted * shown).sum() / (wanted * wanted).sum())


@kernel
def bends_of(points: Floats, edges: Ints, degrees: Floats) -> Floats:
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
def net_cost(points: Floats, net: Net, solid: Solid, gradient: Floats) -> float:
    """For stretching, bending, straying and leaving the solid. Adds its gradient to `gradient`.

    Only bending beyond the map's own costs anything, so ridges stay crisp and plains calm.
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


def pressed_into(solid: Solid, points: Floats) -> Floats:
    """Each point that lies outside, moved to the nearest wall."""
    for _ in range(4):
        gradient = np.zeros_like(points)
        gamut_penalty(points, solid, gradient)
        points = points - gradient / (2 * _WALL_WEIGHT)
    return points
