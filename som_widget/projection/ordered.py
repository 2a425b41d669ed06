"""The projection of Kaski, Venna and Kohonen, by stochastic gradient descent.

It minimizes `E1 + order_weight * E2 + region_weight * E3`. E1 is the MDS stress between neighbors
on the grid, E2 penalizes other units that lie between neighbors (folds), and E3 is the squared
distance to the allowed region.

S. Kaski, J. Venna and T. Kohonen (2000). Coloring that reveals cluster structures in
multivariate data. Australian Journal of Intelligent Information Processing Systems 6.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import inlined, kernel
from som_widget.grid import Grid, neighbor_distances
from som_widget.projection.color_region import ColorRegion, nearest_allowed
from som_widget.projection.order_violations import Violations, fill_spokes, find_violations, sector

ORDER_WEIGHT = 100.0
_REGION_WEIGHT = 10.0
_RATES = (1.0, 0.04)  # the first and the last learning rate
_HALVINGS = 4
_TAUTNESS = 0.92  # slightly short target distances pull the layout smooth
_TORUS_ORDER_SHARE = 0.3

# A cost, its gradient at one unit (x, y), and an estimate of its curvature there.
Slope = tuple[float, float, float, float]


class Cost(NamedTuple):
    neighbors: Ints
    lengths: Floats  # d_ij
    violations: Violations
    order_weight: float
    region_weight: float
    outline: Floats
    hole: float


class OrderedProjection:
    """A layout `points`, fitted in place. Target distances are scaled by `stretch` (1 / kappa)."""

    def __init__(
        self,
        grid: Grid,
        units: Floats,
        start: Floats,
        region: ColorRegion | None,
        rng: np.random.Generator,
    ) -> None:
        self.grid, self.region, self._rng = grid, region, rng
        self.points = np.array(start, dtype=np.float64, order="C")
        lengths = neighbor_distances(grid, units)
        squares = float((lengths**2).sum())
        fitted = float((lengths * neighbor_distances(grid, start)).sum())
        self.stretch = _TAUTNESS * fitted / squares if fitted > 0 else 1.0
        self._units = (units - units.mean(axis=0)) * self.stretch
        self._lengths = lengths * self.stretch
        self._neighbors = np.array(grid.neighbors)

    def errors(self) -> tuple[float, float]:
        """E1 and E2 as they are now."""
        residuals = neighbor_distances(self.grid, self.points) - self._lengths
        return float((residuals**2).sum()), _disorder(self.points, self.cost(1.0, 0.0))

    def suitable_order_weight(self) -> float:
        """The paper's 100 on a sheet; on a torus, such that E2 starts at a fixed share of E1.

        A flattened torus covers everything twice, so E2 can reach 0 only by shrinking the edges
        that show the ridges.
        """
        if not self.grid.toroidal:
            return ORDER_WEIGHT
        local, disorder = self.errors()
        return min(ORDER_WEIGHT, _TORUS_ORDER_SHARE * local / disorder if disorder else math.inf)

    def descend(self, sweeps: int, order_weight: float) -> Iterator[int]:
        """Step every unit once a sweep, in random order; yield the sweeps done after each."""
        # At full weight from the outset, order would freeze the start's folds in place.
        first_weight = min(order_weight, 0.002)
        for sweep in range(sweeps):
            done = (sweep + 1) / sweeps
            rising = min(1.0, done / 0.8)
            cost = self.cost(
                first_weight ** (1 - rising) * order_weight**rising,
                _REGION_WEIGHT * sweep / max(1, sweeps - 1),
            )
            rate = _RATES[0] ** (1 - done) * _RATES[1] ** done
            step_units(self.points, cost, self._rng.permutation(len(self.points)), rate)
            yield sweep + 1

    def cost(self, order_weight: float, region_weight: float) -> Cost:
        """What the kernels need to evaluate E near the present points."""
        most = 10 if self.grid.toroidal else 32  # on a torus E2 weighs little, so fewer will do
        violations = find_violations(
            self.points,
            self._neighbors,
            self._lengths,
            self._units,
            self.grid.toroidal,
            most,
            self._rng.random(len(self.points)),
        )
        region = self.region or ColorRegion(np.zeros((0, 2)), 0.0)
        return Cost(
            self._neighbors,
            self._lengths,
            violations,
            float(order_weight),
            float(region_weight) if self.region else 0.0,
            np.array(region.outline),
            float(region.hole),
        )


@inlined
def _intrusions(
    points: Floats, cost: Cost, start: int, stop: int, unit: int, spokes: Floats
) -> Slope:
    """E2 over listed pairs that share their i; `unit` may be their i, their j or their k."""
    value = dx = dy = curvature = weight = 0.0
    if start < stop:
        guests, apart = cost.violations.guest, cost.violations.apart
        i = cost.violations.host[start]
        fill_spokes(points, cost.neighbors, i, spokes)
        for pair in range(start, stop):
            k = guests[pair]
            x, y = points[k, 0] - points[i, 0], points[k, 1] - points[i, 1]
            slot, distance = sector(spokes, x, y), math.sqrt(x * x + y * y)
            depth = spokes[slot, 2] - distance
            if depth > 0 and apart[pair] > cost.lengths[i, slot]:
                along_j = 1.0 * (unit == cost.neighbors[i, slot]) - (unit == i)
                along_k = (1.0 * (unit == i) - (unit == k)) / max(distance, 1e-300)
                gx = along_j * spokes[slot, 0] + along_k * x
                gy = along_j * spokes[slot, 1] + along_k * y
                value += depth * depth
                dx, dy = dx + 2 * depth * gx, dy + 2 * depth * gy
                curvature += 2 * (gx * gx + gy * gy)
        weight = cost.violations.weight[i]
    return weight * value, weight * dx, weight * dy, weight * curvature


@kernel
def slope_at(points: Floats, cost: Cost, unit: int, spokes: Floats) -> Slope:
    """The terms of E that depend on `unit`: their sum, gradient and curvature there."""
    value = dx = dy = curvature = 0.0
    neighbors, pairs = cost.neighbors, cost.violations
    width = neighbors.shape[1]
    fill_spokes(points, neighbors, unit, spokes)
    for slot in range(width):
        if neighbors[unit, slot] >= 0:
            residual = spokes[slot, 2] - cost.lengths[unit, slot]
            value += 2 * residual * residual  # each pair is summed from both ends
            curvature += 2.0
            if spokes[slot, 2] > 0:
                dx, dy = dx - 4 * residual * spokes[slot, 0], dy - 4 * residual * spokes[slot, 1]
    weight = cost.order_weight
    if weight > 0:
        visits = pairs.first_visit[unit + 1] - pairs.first_visit[unit]
        for role in range(-1, width + visits):
            if role < width:  # the unit as i, then as each neighbor's j
                i = unit if role < 0 else neighbors[unit, role]
                start, stop = (pairs.first[i], pairs.first[i + 1]) if i >= 0 else (0, 0)
            else:  # and as k
                start = pairs.visits[pairs.first_visit[unit] + role - width]
                stop = start + 1
            part = _intrusions(points, cost, start, stop, unit, spokes)
            value, curvature = value + weight * part[0], curvature + weight * part[3]
            dx, dy = dx + weight * part[1], dy + weight * part[2]
    weight = cost.region_weight
    if weight > 0:
        x, y = nearest_allowed(points[unit, 0], points[unit, 1], cost.outline, cost.hole)
        x, y = points[unit, 0] - x, points[unit, 1] - y
        if x != 0 or y != 0:
            value, curvature = value + weight * (x * x + y * y), curvature + 2 * weight
            dx, dy = dx + 2 * weight * x, dy + 2 * weight * y
    return value, dx, dy, curvature


@kernel
def step_units(points: Floats, cost: Cost, order: Ints, rate: float) -> None:
    """Move each unit down its gradient; halve the step until E falls, or leave the unit be."""
    spokes = np.empty((cost.neighbors.shape[1], 3))
    for unit in order:
        before, dx, dy, curvature = slope_at(points, cost, unit, spokes)
        if dx == 0 and dy == 0:
            continue
        x, y = points[unit, 0], points[unit, 1]
        step = rate / curvature  # the weights differ 100-fold, so no one step size suits all units
        for _ in range(_HALVINGS + 1):
            points[unit, 0], points[unit, 1] = x - step * dx, y - step * dy
            if slope_at(points, cost, unit, spokes)[0] < before:
                break
            step /= 2
        else:
            points[unit, 0], points[unit, 1] = x, y


@kernel
def _disorder(points: Floats, cost: Cost) -> float:
    """E2."""
    spokes = np.empty((cost.neighbors.shape[1], 3))
    first, total = cost.violations.first, 0.0
    for i in range(len(points)):
        total += _intrusions(points, cost, first[i], first[i + 1], i, spokes)[0]
    return total
