"""The island view: a torus cut open along its ridges, so that each unit is shown once.

Each piece (a connected component of a cluster) is unrolled onto the plane along its tree of
shortest paths (Dijkstra). The pieces are then joined greedily. Of several such islands, the most
compact one is kept, with a penalty for cuts that run through valleys or through valued ground.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.dijkstra import ShortestPaths
from som_widget.base.groups import group_means
from som_widget.base.jit import kernel, lean_kernel
from som_widget.base.ranks import ranks_of
from som_widget.grid import Grid, cell_pitch, cell_steps, pieces_of, smoothed, thinned

# The cost of crossing the highest ridge, relative to the lowest valley. Both are tried: the first
# follows the ridges better, and the second gives the rounder island.
_STEEPNESSES = (150.0, 25.0)
_VIEW = np.array([1, 1.5])  # the height and width of the view that the island should fill
_OFF_RIDGE = 1.0  # what a cut through the valleys costs, as a share of the island's size
_ON_VALUED = 2.0  # what one through ground of average worth costs
_MOST_MIDDLES, _MOST_WORK = 12, 2_000_000  # limits on the number of centers tried


def island_cells(grid: Grid, heights: Floats, clusters: Ints, worth: Floats | None = None) -> Ints:
    """(units, 2): each unit's row and column on the infinite plane that the torus tiles.

    The coast keeps off units of high `worth`, whose mean should be about 1.
    """
    if not grid.toroidal or grid.n_units == 1:
        return _own_cells(grid)
    a, b = grid.edges.T
    pieces, level = pieces_of(grid, clusters.ravel()), smoothed(grid, heights.reshape(-1, 1))[:, 0]
    worth = np.zeros(grid.n_units) if worth is None else worth
    ranks = ranks_of(level[a] + level[b]) / len(a)
    harms = _OFF_RIDGE * (1 - ranks) + _ON_VALUED * (worth[a] + worth[b]) / 2  # of a cut there
    inner, ranks = pieces[a] == pieces[b], 1 - ranks_of(harms) / len(a)
    graphs = [
        ShortestPaths(len(pieces), grid.edges[inner], each ** (ranks[inner] ** 2))
        for each in _STEEPNESSES
    ]
    steps, borders = cell_steps(grid, a, b).T, _border_edges(grid, pieces, harms)

    def cost(cells: Ints) -> float:
        rows, cols = cells.T
        torn = (rows[b] - rows[a] != steps[0]) | (cols[b] - cols[a] != steps[1])
        size = (np.add([np.ptp(rows), np.ptp(cols)], 1) * cell_pitch(grid)[::-1] / _VIEW).max()
        return float(size * (1 + (harms[torn].mean() if torn.any() else 0)))

    def islands() -> Iterator[Ints]:
        tries = np.clip(_MOST_WORK // (len(pieces) * (pieces.max() + 10)), 1, _MOST_MIDDLES)
        for middle in thinned(grid, int(tries))[0]:
            roots = _nearest_of_each(pieces, grid.distance(np.arange(len(pieces)), middle))
            for graph in graphs:
                cells = _own_cells(grid)
                _unroll(graph.from_nearest(roots)[1], cells, np.empty_like(pieces), *grid.shape)
                centers = group_means(cells - cells[middle], pieces, np.ones(len(pieces)))
                shifts = _shifts(cells, centers, borders, pieces[middle], *grid.shape)
                yield cells + shifts.take(pieces, axis=0)

    return min(islands(), key=cost)


def keeps_whole(grid: Grid, cells: Ints, clusters: Ints) -> bool:
    """Whether the island separates no two adjacent units of one cluster."""
    a, b = grid.edges[clusters[grid.edges[:, 0]] == clusters[grid.edges[:, 1]]].T
    return bool((cells[b] - cells[a] == cell_steps(grid, a, b)).all())


def _own_cells(grid: Grid) -> Ints:
    return np.column_stack(np.divmod(np.arange(grid.n_units), grid.shape[1]))


def _nearest_of_each(pieces: Ints, distances: Floats) -> Ints:
    """For each piece, its unit with the least distance."""
    least = np.full(pieces.max() + 1, np.inf)
    np.minimum.at(least, pieces, distances)
    nearest = np.flatnonzero(distances == least[pieces])
    return nearest[np.unique(pieces[nearest], return_index=True)[1]]


@lean_kernel
def _unroll(before: Ints, cells: Ints, stack: Ints, rows: int, cols: int) -> None:
    """Moves each unit's cell next to that of its predecessor `before` in the shortest-path tree.

    A piece that circles the torus tears where the paths from both sides meet. Crossing a ridge
    costs most, so they tend to meet on one.
    """
    for unit in range(len(before)):
        length = 0
        while before[unit] >= 0:
            stack[length], length, unit = unit, length + 1, before[unit]
        for at in range(length - 1, -1, -1):
            own = stack[at]
            last, before[own] = before[own], -1  # placed, so later paths stop here
            down, across = own // cols - last // cols, own % cols - last % cols
            cells[own, 0] = cells[last, 0] + down - rows * ((down > 1) - (down < -1))
            cells[own, 1] = cells[last, 1] + across - cols * ((across > 1) - (across < -1))


class _BorderEdges(NamedTuple):
    """The edges between pieces, in both directions, sorted by the piece that they start in."""

    starts: Ints  # where each piece's edges begin
    here: Ints  # the unit in this piece
    there: Ints  # the unit in the other
    beyond: Ints  # the other piece
    steps: Ints  # rows and columns from `here` to `there`
    weights: Floats  # the harm of a cut there; they sum to 1 around each piece `beyond`


def _border_edges(grid: Grid, pieces: Ints, harms: Floats) -> _BorderEdges:
    a, b = np.vstack([grid.edges, grid.edges[:, ::-1]]).T
    parted = np.flatnonzero(pieces[a] != pieces[b])
    parted = parted[np.argsort(pieces[a[parted]], kind="stable")]
    a, b = a[parted], b[parted]
    starts = np.searchsorted(pieces[a], np.arange(pieces.max() + 2))
    weights = np.tile(harms, 2)[parted] + 1e-9
    weights /= np.bincount(pieces[b], weights)[pieces[b]]
    return _BorderEdges(starts, a, b, pieces[b], cell_steps(grid, a, b), weights)


@kernel
def _shifts(
    cells: Ints, centers: Floats, borders: _BorderEdges, piece: int, rows: int, cols: int
) -> Ints:
    """(pieces, 2): the translation of each piece, starting from `piece`, which stays in place.

    Each round attaches the piece that lies nearest the middle and shares most border weight.
    """
    shifts, placed = np.zeros((len(centers), 2), np.int64), np.zeros(len(centers))
    moves, known = np.zeros((len(borders.here), 3), np.int64), 0  # piece, down, across
    fits = np.zeros(len(moves))
    for _ in range(len(centers) - 1):
        placed[piece] = True
        for side in range(borders.starts[piece], borders.starts[piece + 1]):
            here, there, other = borders.here[side], borders.there[side], borders.beyond[side]
            if not placed[other]:
                down = cells[here, 0] + shifts[piece, 0] + borders.steps[side, 0] - cells[there, 0]
                across = (
                    cells[here, 1] + shifts[piece, 1] + borders.steps[side, 1] - cells[there, 1]
                )
                at = 0
                while at < known and (
                    moves[at, 0] != other or moves[at, 1] != down or moves[at, 2] != across
                ):
                    at += 1
                moves[at, 0], moves[at, 1], moves[at, 2] = other, down, across
                fits[at], known = fits[at] + borders.weights[side], known + (at == known)
        best, least = 0, np.inf
        for at in range(known):
            other = moves[at, 0]
            away = math.hypot(
                (centers[other, 0] + moves[at, 1]) / rows, (centers[other, 1] + moves[at, 2]) / cols
            )
            fit = fits[at]
            if not placed[other] and away - 0.7 * fit**2 < least:
                best, least = at, away - 0.7 * fit**2
        piece = moves[best, 0]
        shifts[piece, 0], shifts[piece, 1] = moves[best, 1], moves[best, 2]
    return shifts
