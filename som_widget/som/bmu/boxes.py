"""Oriented bounding boxes, which give a lower bound on the distance from a row to a patch.

A patch is a block of up to `LANES` neighboring units, and is nearly flat. Its box has two axes with
a half-width along each, and a radius across them. No unit of the patch is closer to a row than the
box is.
"""

import math

import numpy as np

from som_widget.base import simd
from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.base.jit import inlined, summing_kernel
from som_widget.base.panels import known_difference
from som_widget.base.simd import LANES, Lanes

_ROUNDING = 2e-4  # relative to a squared distance; more than float32 can lose in a bound
# `boxes` is (blocks, features, 4, LANES), with a patch in each lane and these four for each
# feature: the center, the two axes, and the units' largest squared offset from the center.
# `sizes` is (blocks, 3, LANES): the two half-widths and the radius.
_CENTER, _FIRST, _SECOND, _SPREAD = range(4)

Sums = tuple[Lanes, Lanes, Lanes]  # a row's squared distance to the centers, and two coordinates


@summing_kernel
def _deflate(offsets: Floats, axis: Floats, along: Floats) -> None:
    """Estimate the offsets' principal `axis` by two power iterations, and project it out.

    Their scores on it are left in `along`.
    """
    count, features = offsets.shape
    farthest, most = 0, 0.0
    for u in range(count):
        square = 0.0
        for f in range(features):
            square += offsets[u, f] * offsets[u, f]
        if square > most:
            farthest, most = u, square
    for u in range(count):
        along[u] = u == farthest
    for _ in range(2):
        for f in range(features):
            axis[f] = 0
        for u in range(count):
            for f in range(features):
                axis[f] += along[u] * offsets[u, f]
        square = 0.0
        for f in range(features):
            square += axis[f] * axis[f]
        # Offsets are in packed units; what is left below this is rounding, with no direction.
        inverse = 1 / math.sqrt(square) if most > 1e-8 else 0.0
        for f in range(features):
            axis[f] *= inverse
        for u in range(count):
            total = 0.0
            for f in range(features):
                total += offsets[u, f] * axis[f]
            along[u] = total
    for u in range(count):
        for f in range(features):
            offsets[u, f] -= along[u] * axis[f]


@summing_kernel
def fit_boxes(
    units: Floats,
    members: Ints,
    start: int,
    stop: int,
    boxes: Singles,
    sizes: Singles,
) -> None:
    """Fill `boxes` and `sizes` for the patches from `start` to `stop`, which `members` lists."""
    features = units.shape[1]
    buffer, along = np.empty((LANES, features)), np.empty(LANES)
    center, axis = np.empty(features), np.empty(features)
    for patch in range(start, stop):
        block, lane = divmod(patch, LANES)
        count = 0
        for f in range(features):
            center[f] = 0
        for u in range(LANES):
            if members[patch, u] >= 0:
                for f in range(features):
                    buffer[count, f] = np.float32(units[members[patch, u], f])
                    center[f] += buffer[count, f]
                count += 1
        offsets = buffer[:count]
        for f in range(features):
            center[f] /= count
        for u in range(count):
            for f in range(features):
                offsets[u, f] -= center[f]
        for which in range(2):
            _deflate(offsets, axis, along)
            low = high = along[0]
            for u in range(count):
                low, high = min(low, along[u]), max(high, along[u])
            sizes[block, which, lane] = (high - low) / 2
            for f in range(features):
                center[f] += (high + low) / 2 * axis[f]
                boxes[block, f, _FIRST + which, lane] = axis[f]
        thickness = rounding = 0.0
        for u in range(count):
            square = 0.0
            for f in range(features):
                square += offsets[u, f] * offsets[u, f]
            thickness = max(thickness, square)
        for f in range(features):
            stored, spread = np.float32(center[f]), np.float32(0)
            for u in range(count):
                spread = max(spread, abs(np.float32(units[members[patch, u], f]) - stored))
            boxes[block, f, _CENTER, lane], boxes[block, f, _SPREAD, lane] = stored, spread * spread
            rounding += (stored - center[f]) ** 2
        sizes[block, 2, lane] = math.sqrt(thickness)
        for which in range(3):
            sizes[block, which, lane] += math.sqrt(rounding)


@inlined
def _add_feature(sums: Sums, value: np.float32, box: Sums, has_missing: bool) -> Sums:
    difference = known_difference(value, box[0], has_missing)
    return (
        simd.multiply_add(difference, difference, sums[0]),
        simd.multiply_add(difference, box[1], sums[1]),
        simd.multiply_add(difference, box[2], sums[2]),
    )


@inlined
def _add_beyond(total: Lanes, length: Lanes, half_width: Lanes) -> Lanes:
    """Add the square of the amount by which `abs(length)` exceeds `half_width`, if it does."""
    beyond = simd.subtract(simd.absolute(length), half_width)
    return simd.if_less(beyond, simd.splat(0), total, simd.multiply_add(beyond, beyond, total))


@inlined
def bound(
    sums: Sums, row: Singles, block: int, boxes: Singles, sizes: Singles, has_missing: bool
) -> Lanes:
    """For each patch of a block, a lower bound on the squared distance from the row to it."""
    zero, features = simd.splat(0), len(row)
    total = simd.multiply_add(sums[0], simd.splat(-_ROUNDING), zero)
    along = simd.multiply_add(sums[1], sums[1], simd.multiply_add(sums[2], sums[2], zero))
    across = simd.subtract(simd.add(sums[0], total), along)
    across = simd.root(simd.if_less(across, zero, zero, across))
    total = _add_beyond(total, sums[1], simd.load(sizes, 3 * block * LANES))
    total = _add_beyond(total, sums[2], simd.load(sizes, (3 * block + 1) * LANES))
    total = _add_beyond(total, across, simd.load(sizes, (3 * block + 2) * LANES))
    if has_missing:
        # The sums took a missing value for the center's. Subtract the most that this can add.
        for f in range(features):
            spread = simd.load(boxes, ((block * features + f) * 4 + _SPREAD) * LANES)
            total = simd.multiply_add(simd.splat(-1.0 * (row[f] != row[f])), spread, total)
    return total


@inlined
def four_sums(
    rows: Singles, four: tuple[int, int, int, int], boxes: Singles, block: int, has_missing: bool
) -> tuple[Sums, Sums, Sums, Sums]:
    """The `Sums` of four rows against one block of boxes."""
    a, b, c, d = four
    features, zero = rows.shape[1], simd.splat(0)
    of_a = of_b = of_c = of_d = (zero, zero, zero)
    for f in range(features):
        start = (block * features + f) * 4 * LANES
        box = (
            simd.load(boxes, start),
            simd.load(boxes, start + _FIRST * LANES),
            simd.load(boxes, start + _SECOND * LANES),
        )
        of_a = _add_feature(of_a, rows[a, f], box, has_missing)
        of_b = _add_feature(of_b, rows[b, f], box, has_missing)
        of_c = _add_feature(of_c, rows[c, f], box, has_missing)
        of_d = _add_feature(of_d, rows[d, f], box, has_missing)
    return of_a, of_b, of_c, of_d
