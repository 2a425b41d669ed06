"""The few nearest units of each row, in order, in one pass."""

import numpy as np

from som_widget.base import simd
from som_widget.base.arrays import Ints, Singles
from som_widget.base.jit import inlined, lean_kernel
from som_widget.base.parallel import for_chunks
from som_widget.base.simd import LANES, Lanes
from som_widget.som.search import SLAB_NUMBERS, Search, four_distances


def nearest_few(
    search: Search, rows: Singles, count: int, gaps: bool, n_jobs: int | None, are_own: bool = False
) -> tuple[Ints, Singles]:
    """With their squared distances. Rows that `are_own` are the first units, and skip those."""
    found = np.zeros((len(rows), count), np.int64)
    squares = np.full(found.shape, np.inf, np.float32)

    def rank(part: slice) -> None:
        first, spare = part.start if are_own else -len(rows), np.empty(LANES, np.float32)
        _rank(rows[part], search.panels, gaps, first, found[part], squares[part], spare)

    for_chunks(rank, len(rows), search.chunk_rows, n_jobs)
    return found, squares


@lean_kernel
def _rank(
    rows: Singles,
    panels: Singles,
    gaps: bool,
    first: int,
    found: Ints,
    least: Singles,
    spare: Singles,
) -> None:
    slab, last = max(1, SLAB_NUMBERS // panels[0].size), len(rows) - 1
    for first_panel in range(0, len(panels), slab):
        for a in range(0, len(rows), 4):
            four = a, min(a + 1, last), min(a + 2, last), min(a + 3, last)
            for panel in range(first_panel, min(first_panel + slab, len(panels))):
                squares = four_distances(rows, four, panels, panel, gaps)
                for at in range(min(4, len(rows) - a)):
                    row = a + at
                    _admit(squares[at], panel * LANES, first + row, found[row], least[row], spare)


@inlined
def _admit(
    squares: Lanes, start: int, own: int, found: Ints, least: Singles, spare: Singles
) -> None:
    last = len(least) - 1
    lanes = simd.lanes_less(squares, simd.splat(least[last]))
    if lanes:
        simd.store(spare, 0, squares)
    while lanes:
        lane, slot = simd.lowest_bit(lanes), last
        lanes &= lanes - 1
        if spare[lane] < least[last] and start + lane != own:
            while slot > 0 and least[slot - 1] > spare[lane]:
                least[slot], found[slot] = least[slot - 1], found[slot - 1]
                slot -= 1
            least[slot], found[slot] = spare[lane], start + lane
