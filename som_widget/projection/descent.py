"""L-BFGS (Nocedal 1980). scipy's spends several times longer on its bounds than our costs take."""

import math
from collections.abc import Callable

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.blas import serial_blas
from som_widget.base.jit import brief_kernel, summing_kernel

_MEMORY = 8  # steps
_WATCH_EVERY = 5  # iterations
_ENOUGH, _FLATTER = 1e-3, 0.9  # Wolfe's two conditions on a step
_FIRST_LENGTH = 0.1  # a point whose cost is its stiffness times a square would need 0.5
_MOST_TRIED = 20  # lengths of one step
_LEAST_GAIN, _LEAST_SLOPE = 1e-10, 1e-9

# Points to their cost and its gradient.
Objective = Callable[[Floats], tuple[float, Floats]]


def descend(
    objective: Objective,
    start: Floats,
    stiffness: Floats,
    iterations: int,
    watch: Callable[[Floats], object] | None = None,
) -> tuple[Floats, float]:
    """The points and their cost. The stiffer a point, the less it is moved by a given slope."""
    give = np.repeat(1 / np.asarray(stiffness, np.float64), start.shape[1])
    steps, changes = np.empty((2, _MEMORY + 1, start.size))
    points, heading, kept = np.array(start, np.float64, order="C"), np.empty(start.shape), 0
    with serial_blas():
        cost, gradient = objective(points)
        last = points, gradient
        for done in range(1, iterations + 1):
            now = points.ravel(), gradient.ravel()
            before = last[0].ravel(), last[1].ravel()
            kept, slope = _aim(now, before, give, steps, changes, kept, heading.ravel())
            if not slope < -(_LEAST_SLOPE**2):
                break
            length = 1.0 if kept else _FIRST_LENGTH
            if (found := _along(objective, points, cost, heading, slope, length)) is None:
                break
            last, gain = (points, gradient), cost - found[1]
            points, cost, gradient = found
            if watch is not None and done % _WATCH_EVERY == 0:
                watch(points)
            if gain <= _LEAST_GAIN * max(abs(cost), 1):
                break
    return points, float(cost)


def _along(
    objective: Objective, points: Floats, cost: float, heading: Floats, slope: float, length: float
) -> tuple[Floats, float, Floats] | None:
    """Points that cost enough less, where the slope has flattened; their cost and gradient."""
    short, long, best = 0.0, math.inf, None
    for _ in range(_MOST_TRIED):
        moved = np.empty(points.shape)
        _step(points.ravel(), length, heading.ravel(), moved.ravel())
        reached, gradient = objective(moved)
        if reached <= cost + _ENOUGH * length * slope:
            short, best = length, (moved, reached, gradient)
            if _dot(gradient.ravel(), heading.ravel()) >= _FLATTER * slope:
                break
            length = min(4 * length, (short + long) / 2)
        else:  # to the bottom of a parabola, within reason
            bottom = -slope * length**2 / (2 * (reached - cost - slope * length))
            long, room = length, length - short
            length = min(short + 0.5 * room, max(short + 0.1 * room, bottom))
    return best


@brief_kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@brief_kernel
def _step(start: Floats, length: float, heading: Floats, end: Floats) -> None:
    for i in range(len(start)):
        end[i] = start[i] + length * heading[i]


@summing_kernel
def _aim(
    now: tuple[Floats, Floats],
    before: tuple[Floats, Floats],
    give: Floats,
    steps: Floats,
    changes: Floats,
    kept: int,
    heading: Floats,
) -> tuple[int, float]:
    """Notes the last step, and heads against the gradient, by the curvature that the steps show.

    It is given points with their gradients, and returns the steps kept so far and the slope.
    """
    slots, gradient = len(steps), now[1]
    step, change, curve = steps[kept % slots], changes[kept % slots], 0.0
    for i in range(len(step)):
        step[i], change[i] = now[0][i] - before[0][i], gradient[i] - before[1][i]
        curve, heading[i] = curve + step[i] * change[i], -gradient[i]
    kept += curve > 0  # else the cost curves the wrong way, and would mislead
    count = kept if kept < slots else slots - 1
    shares, curves, scale = np.empty(count), np.empty(count), 1.0
    for age in range(count):
        step, change = steps[(kept - 1 - age) % slots], changes[(kept - 1 - age) % slots]
        along = curve = squares = 0.0
        for i in range(len(step)):
            along += step[i] * heading[i]
            curve += step[i] * change[i]
            squares += change[i] * change[i] * give[i]
        share = shares[age] = along / curve
        curves[age], scale = curve, scale if age else curve / squares
        for i in range(len(step)):
            heading[i] -= share * change[i]
    for i in range(len(give)):
        heading[i] *= scale * give[i]
    for age in range(count - 1, -1, -1):
        step, change = steps[(kept - 1 - age) % slots], changes[(kept - 1 - age) % slots]
        share = shares[age] - _dot(change, heading) / curves[age]
        for i in range(len(step)):
            heading[i] += share * step[i]
    return kept, _dot(gradient, heading)
