"""Finds the pairs in E2, the order term of the projection in `ordered.py`.

Unit k violates the order at i if it is no neighbor of i, lies in neighbor j's sector as seen from
i, and is closer to i than j is. A spatial hash lists the pairs (i, k) that do so or nearly so.
A spoke is the line from i to one of its neighbors, and d is a distance in the codebook.
"""

import math
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import inlined, kernel

# Near violations are listed too, since the next steps may make them real: units up to this factor
# farther out, or this close (in cosines) to the sector of a farther neighbor.
_MARGIN = 1.3
_ANGLE_MARGIN = 0.2


class Violations(NamedTuple):
    first: Ints  # unit i's pairs are first[i] to first[i + 1]
    host: Ints  # i
    guest: Ints  # k
    apart: Floats  # d_ik, or infinity where it is beyond every d_ij or does not matter
    weight: Floats  # for each i, the number of pairs that each listed one stands for
    first_visit: Ints  # unit k's places in `visits`
    visits: Ints  # the pairs again, ordered by k


def find_violations(
    points: Floats,
    neighbors: Ints,
    lengths: Floats,
    units: Floats,
    only_farther: bool,
    most: int,
    draws: Floats,
) -> Violations:
    """The pairs that violate the order, or nearly so.

    `lengths` holds each d_ij. With `only_farther`, k counts only where d_ik > d_ij. Where a unit
    has over `most` violations, a systematic sample stands for them, so that a step costs the same
    on any map. `draws`, one from [0, 1) for each unit, are the samples' offsets.
    """
    count = len(points)
    side = math.isqrt(count) + 1
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    per_length = (side - 0.5) / np.where(extent > 0, extent, 1)
    cells = ((points - low) * per_length).astype(np.int64) @ [side, 1]
    members = np.argsort(cells, kind="stable")
    starts = np.searchsorted(cells[members], np.arange(side * side + 1))
    first = np.zeros(count + 1, np.int64)
    guest, apart = np.empty(count * most, np.int64), np.empty(count * most)
    table = (low, per_length, side, starts, members)
    weight = np.ones(count)
    found = (first, guest, apart, weight)
    _list_pairs(points, neighbors, lengths, units, only_farther, draws, table, found)
    guest, apart = guest[: first[-1]], apart[: first[-1]]
    first_visit = np.concatenate([[0], np.bincount(guest, minlength=count).cumsum()])
    host = np.repeat(np.arange(count), np.diff(first))
    return Violations(first, host, guest, apart, weight, first_visit, guest.argsort(kind="stable"))


@inlined
def fill_spokes(points: Floats, neighbors: Ints, i: int, spokes: Floats) -> float:
    """Fill `spokes` with the direction (x, y) and distance to each neighbor; return the longest."""
    longest = 0.0
    for slot in range(neighbors.shape[1]):
        j = neighbors[i, slot]
        x, y = points[j, 0] - points[i, 0], points[j, 1] - points[i, 1]
        length = math.sqrt(x * x + y * y) if j >= 0 else 0.0
        inverse = 1 / length if length > 0 else np.nan  # without a direction, no sector
        spokes[slot, 0], spokes[slot, 1], spokes[slot, 2] = x * inverse, y * inverse, length
        longest = max(longest, length)
    return longest


@inlined
def sector(spokes: Floats, x: float, y: float) -> int:
    """The spoke nearest in angle to (x, y)."""
    best, found = -math.inf, 0
    for slot in range(len(spokes)):
        along = spokes[slot, 0] * x + spokes[slot, 1] * y
        found = slot if along > best else found
        best = along if along > best else best
    return found


@inlined
def _nearly_intrudes(spokes: Floats, slot: int, x: float, y: float) -> bool:
    distance = math.sqrt(x * x + y * y)
    least = spokes[slot, 0] * x + spokes[slot, 1] * y - _ANGLE_MARGIN * distance
    close = False
    for other in range(len(spokes)):
        along = spokes[other, 0] * x + spokes[other, 1] * y
        close |= (along >= least) & (distance < _MARGIN * spokes[other, 2])
    return close


@inlined
def _distance_up_to(units: Floats, a: int, b: int, most: float) -> float:
    """The distance between two units, or infinity as soon as it exceeds `most`."""
    squares = 0.0
    for f in range(units.shape[1]):
        squares += (units[a, f] - units[b, f]) ** 2
        if squares > most * most:
            return math.inf
    return math.sqrt(squares)


@inlined
def _cell_span(at: float, radius: float, per_length: float, side: int) -> tuple[int, int]:
    """The first and last cell of the hash within `radius` of `at`, along one axis."""
    return int(max((at - radius) * per_length, 0.0)), int(min((at + radius) * per_length, side - 1))


@kernel
def _list_pairs(
    points: Floats,
    neighbors: Ints,
    lengths: Floats,
    units: Floats,
    only_farther: bool,
    draws: Floats,
    table: tuple[Floats, Floats, int, Ints, Ints],
    found: tuple[Ints, Ints, Floats, Floats],
) -> None:
    low, per_length, side, starts, members = table
    spokes = np.empty((neighbors.shape[1], 3))
    first, guest, apart, weight = found
    near, slots = np.empty(len(points), np.int64), np.empty(len(points), np.int64)
    count, most = 0, len(guest) // len(points)
    for i in range(len(points)):
        radius = _MARGIN * fill_spokes(points, neighbors, i, spokes)
        left, right = _cell_span(points[i, 0] - low[0], radius, per_length[0], side)
        bottom, top = _cell_span(points[i, 1] - low[1], radius, per_length[1], side)
        seen = 0
        for column in range(left, right + 1):
            for place in range(starts[column * side + bottom], starts[column * side + top + 1]):
                k = members[place]
                x, y = points[k, 0] - points[i, 0], points[k, 1] - points[i, 1]
                if x * x + y * y < radius * radius:
                    slot = sector(spokes, x, y)
                    close = k != i and _nearly_intrudes(spokes, slot, x, y)
                    for other in range(len(spokes)):
                        close &= neighbors[i, other] != k
                    near[seen], slots[seen] = k, slot
                    seen += close
        weight[i] = max(1.0, seen / most)
        longest = 0.0
        for slot in range(len(spokes)):
            longest = max(longest, lengths[i, slot])
        for pick in range(min(seen, most)):
            place = min(int((pick + draws[i]) * weight[i]), seen - 1)
            d = _distance_up_to(units, i, near[place], longest) if only_farther else math.inf
            if d > lengths[i, slots[place]]:
                guest[count], apart[count] = near[place], d
                count += 1
        first[i + 1] = count
