"""Points laid out for SIMD, and the squared distances from rows to them.

A panel holds `LANES` points, feature by feature, so that one vector load reads one feature of all
of them.

Distances are sums of squared differences. The dot-product form would halve the arithmetic, but in
float32 it cannot tell apart close points that lie far from the center.
"""

import numpy as np

from som_widget.base import simd
from som_widget.base.arrays import Numbers, Singles
from som_widget.base.jit import inlined
from som_widget.base.simd import LANES, Lanes

SLAB_NUMBERS = 2**16  # values in one slab of panels, so that it stays in the L2 cache
CHUNK_WORK = 2**24  # subtractions in one chunk: enough for a thread, yet quick to interrupt


def panels_of(points: Numbers) -> Singles:
    """(panels, features, `LANES`), with a point in each lane. Unused lanes hold infinity."""
    count, features = points.shape
    panels = aligned((-(-count // LANES), features, LANES))
    whole, rest = divmod(count, LANES)
    by_point = panels.transpose(0, 2, 1)
    by_point[:whole] = points[: whole * LANES].reshape(whole, LANES, features)
    by_point[whole:, :rest], by_point[whole:, rest:] = points[whole * LANES :], np.inf
    return panels


def chunk_rows(panels: Singles) -> int:
    """How many rows one thread compares with these panels at a time."""
    return int(np.clip(CHUNK_WORK // panels.size, 64, 4096)) // 4 * 4


def aligned(shape: tuple[int, ...]) -> Singles:
    """An empty array that starts on a cache line; a load across two lines takes twice as long."""
    size = int(np.prod(shape))
    spare = np.empty(size + 16, np.float32)
    start = -spare.ctypes.data % 64 // 4
    return spare[start : start + size].reshape(shape)


@inlined
def known_difference(value: np.float32, units: Lanes, has_missing: bool) -> Lanes:
    """`value - units`, or 0 where the value is missing."""
    values = simd.splat(value)
    difference = simd.subtract(values, units)
    return simd.if_equal(values, values, difference, simd.splat(0)) if has_missing else difference


@inlined
def _add_square(total: Lanes, value: np.float32, units: Lanes, has_missing: bool) -> Lanes:
    difference = known_difference(value, units, has_missing)
    return simd.multiply_add(difference, difference, total)


@inlined
def four_distances(
    rows: Singles, four: tuple[int, int, int, int], panels: Singles, panel: int, has_missing: bool
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Squared distances from four rows to a panel's points. Each load serves all four rows."""
    a, b, c, d = four
    features = rows.shape[1]
    to_a = to_b = to_c = to_d = simd.splat(0)
    for f in range(features):
        values = simd.load(panels, (panel * features + f) * LANES)
        to_a = _add_square(to_a, rows[a, f], values, has_missing)
        to_b = _add_square(to_b, rows[b, f], values, has_missing)
        to_c = _add_square(to_c, rows[c, f], values, has_missing)
        to_d = _add_square(to_d, rows[d, f], values, has_missing)
    return to_a, to_b, to_c, to_d
