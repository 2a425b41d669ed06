"""L-BFGS with a diagonal preconditioner and a line search for the weak Wolfe conditions.

scipy's L-BFGS-B spends several times longer on its own bookkeeping than our objectives take.

J. Nocedal (1980). Updating quasi-Newton matrices with limited storage. Mathematics of
Computation 35.
"""

import math
from collections.abc import Callable

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.blas import serial_blas
from som_widget.base.jit import brief_kernel, summing_kernel

_MEMORY = 8  # correction pairs
_WATCH_EVERY = 5  # iterations
_SUFFICIENT_DECREASE, _CURVATURE = 1e-3, 0.9  # c1 and c2 of the Wolfe conditions
_FIRST_LENGTH = 0.1  # cautious: 0.5 would be exact for a cost of stiffness * x ** 2
_MOST_TRIED = 20  # step lengths in one line search
_LEAST_DECREASE, _LEAST_SLOPE = 1e-10, 1e-9

# Maps points to their cost and its gradient.
Objective = Callable[[Floats], tuple[float, Floats]]


def lbfgs(
    objective: Objective,
    start: Floats,
    stiffness: Floats,
    iterations: int,
    watch: Callable[[Floats], object] | None = None,
) -> tuple[Floats, float]:
    """Minimizes `objective` from `start` (points, dimensions). Returns the points and their cost.

    `stiffness` estimates the Hessian's diagonal, one value for each point, up to a common factor.
    `watch` is called with the points every few iterations.
    """
    preconditioner = np.repeat(1 / np.asarray(stiffness, np.float64), start.shape[1])
    steps, changes = np.empty((2, _MEMORY + 1, start.size))
    points, direction, stored = np.array(start, np.float64, order="C"), np.empty(start.shape), 0
    with serial_blas():
        cost, gradient = objective(points)
        last = points, gradient
        for done in range(1, iterations + 1):
            now = points.ravel(), gradient.ravel()
            before = last[0].ravel(), last[1].ravel()
            stored, slope = _search_direction(
                now, before, preconditioner, steps, changes, stored, direction.ravel()
            )
            if not slope < -(_LEAST_SLOPE**2):
                break
            length = 1.0 if stored else _FIRST_LENGTH
            if (found := _line_search(objective, points, cost, direction, slope, length)) is None:
                break
            last, decrease = (points, gradient), cost - found[1]
            points, cost, gradient = found
            if watch is not None and done % _WATCH_EVERY == 0:
                watch(points)
            if decrease <= _LEAST_DECREASE * max(abs(cost), 1):
                break
    return points, float(cost)


def _line_search(
    objective: Objective,
    points: Floats,
    cost: float,
    direction: Floats,
    slope: float,
    length: float,
) -> tuple[Floats, float, Floats] | None:
    """The points, cost and gradient after a step that meets the Wolfe conditions.

    Failing that, after the last step that met the first of them; None if none did.
    """
    short, long, best = 0.0, math.inf, None
    for _ in range(_MOST_TRIED):
        moved = np.empty(points.shape)
        _step(points.ravel(), length, direction.ravel(), moved.ravel())
        reached, gradient = objective(moved)
        if reached <= cost + _SUFFICIENT_DECREASE * length * slope:
            short, best = length, (moved, reached, gradient)
            if _dot(gradient.ravel(), direction.ravel()) >= _CURVATURE * slope:
                break
            length = min(4 * length, (short + long) / 2)
        else:  # safeguarded quadratic interpolation
            minimum = -slope * length**2 / (2 * (reached - cost - slope * length))
            long, room = length, length - short
            length = min(short + 0.5 * room, max(short + 0.1 * room, minimum))
    return best


@brief_kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@brief_kernel
def _step(start: Floats, length: float, direction: Floats, end: Floats) -> None:
    for i in range(len(start)):
        end[i] = start[i] + length * direction[i]


@summing_kernel
def _search_direction(
    now: tuple[Floats, Floats],
    before: tuple[Floats, Floats],
    preconditioner: Floats,
    steps: Floats,
    changes: Floats,
    stored: int,
    direction: Floats,
) -> tuple[int, float]:
    """Stores the latest correction pair, and fills `direction` by the two-loop recursion.

    `now` and `before` are (points, gradient). `steps` and `changes` are ring buffers of
    Nocedal's s and y. Returns the number of pairs stored so far, and the directional derivative.
    """
    slots, gradient = len(steps), now[1]
    step, change, curvature = steps[stored % slots], changes[stored % slots], 0.0
    for i in range(len(step)):
        step[i], change[i] = now[0][i] - before[0][i], gradient[i] - before[1][i]
        curvature, direction[i] = curvature + step[i] * change[i], -gradient[i]
    stored += curvature > 0  # a pair without positive curvature is skipped
    count = stored if stored < slots else slots - 1
    alphas, curvatures, scale = np.empty(count), np.empty(count), 1.0
    for age in range(count):
        step, change = steps[(stored - 1 - age) % slots], changes[(stored - 1 - age) % slots]
        along = curvature = squares = 0.0
        for i in range(len(step)):
            along += step[i] * direction[i]
            curvature += step[i] * change[i]
            squares += change[i] * change[i] * preconditioner[i]
        alpha = alphas[age] = along / curvature
        curvatures[age], scale = curvature, scale if age else curvature / squares
        for i in range(len(step)):
            direction[i] -= alpha * change[i]
    for i in range(len(preconditioner)):
        direction[i] *= scale * preconditioner[i]
    for age in range(count - 1, -1, -1):
        step, change = steps[(stored - 1 - age) % slots], changes[(stored - 1 - age) % slots]
        weight = alphas[age] - _dot(change, direction) / curvatures[age]
        for i in range(len(step)):
            direction[i] += weight * step[i]
    return stored, _dot(gradient, direction)
