"""L-BFGS (Nocedal 1980). scipy's spends several times longer on its bounds than our costs take."""

import math
from collections.abc import Callable

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.blas import serial_blas
from som_widget.base.jit import summing_kernel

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
    steps, changes = np.empty((2, _MEMORY, start.size))
    points, kept = np.array(start, np.float64, order="C"), 0
    with serial_blas():
        cost, gradient = objective(points)
        for done in range(1, iterations + 1):
            heading = _heading(gradient.ravel(), give, steps, changes, kept).reshape(start.shape)
            slope = float(np.vdot(gradient, heading))
            if not slope < -(_LEAST_SLOPE**2):
                break
            length = 1.0 if kept else _FIRST_LENGTH
            if (found := _along(objective, points, cost, heading, slope, length)) is None:
                break
            step, change, gain = found[0] - points, found[2] - gradient, cost - found[1]
            points, cost, gradient = found
            if np.vdot(step, change) > 0:  # else the cost curves the wrong way, and would mislead
                steps[kept % _MEMORY], changes[kept % _MEMORY] = step.ravel(), change.ravel()
                kept += 1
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
        moved = points + length * heading
        reached, gradient = objective(moved)
        if reached <= cost + _ENOUGH * length * slope:
            short, best = length, (moved, reached, gradient)
            if np.vdot(gradient, heading) >= _FLATTER * slope:
                break
            length = min(4 * length, (short + long) / 2)
        else:  # to the bottom of a parabola, within reason
            bottom = -slope * length**2 / (2 * (reached - cost - slope * length))
            long, room = length, length - short
            length = min(short + 0.5 * room, max(short + 0.1 * room, bottom))
    return best


@summing_kernel
def _heading(gradient: Floats, give: Floats, steps: Floats, changes: Floats, kept: int) -> Floats:
    """Minus the gradient, times the inverse curvature that the last steps have shown."""
    size, count = len(gradient), min(kept, _MEMORY)
    heading, shares, curves = np.empty(size), np.empty(count), np.empty(count)
    for i in range(size):
        heading[i] = -gradient[i]
    for age in range(count):
        step, change = steps[(kept - 1 - age) % _MEMORY], changes[(kept - 1 - age) % _MEMORY]
        along = curve = 0.0
        for i in range(size):
            along += step[i] * heading[i]
            curve += step[i] * change[i]
        share = shares[age] = along / curve
        curves[age] = curve
        for i in range(size):
            heading[i] -= share * change[i]
    scale = 1.0
    if count:
        change, squares = changes[(kept - 1) % _MEMORY], 0.0
        for i in range(size):
            squares += change[i] * change[i] * give[i]
        scale = curves[0] / squares
    for i in range(size):
        heading[i] *= scale * give[i]
    for age in range(count - 1, -1, -1):
        step, change = steps[(kept - 1 - age) % _MEMORY], changes[(kept - 1 - age) % _MEMORY]
        along = 0.0
        for i in range(size):
            along += change[i] * heading[i]
        share = shares[age] - along / curves[age]
        for i in range(size):
            heading[i] += share * step[i]
    return heading
