"""Cutting a torus open along its ridges, so that each unit shows once and clusters stay whole."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.stats import rankdata

from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_means
from som_widget.grid import Grid, cell_pitch, cell_steps, pieces_of, smoothed, thinned

# Times as slow as the lowest valley, that the highest ridge is to cross. The first follows the
# ridges better, and the second gives the rounder island.
_STEEPNESSES = (150.0, 25.0)
_VIEW = np.array([1, 1.66])  # the height and width of the view that the island should fill
_OFF_RIDGE = 1.0  # what a cut through the valleys costs, as a share of the island's size
_MOST_MIDDLES, _MOST_WORK = 12, 2_000_000


def island_cells(grid: Grid, heights: Floats, clusters: Ints) -> Ints:
    """(units, 2): each unit's row and column on the endless plane that the torus tiles.

    Of the islands around a few middles, it is the one that can be drawn largest.
    """
    if not grid.toroidal or grid.n_units == 1:
        return _addresses(grid)
    a, b = grid.edges.T
    pieces, level = pieces_of(grid, clusters.ravel()), smoothed(grid, heights.reshape(-1, 1))[:, 0]
    inner, ranks = pieces[a] == pieces[b], rankdata(level[a] + level[b]) / len(a)
    graphs = [
        csr_matrix((steepness ** (ranks[inner] ** 2), (a[inner], b[inner])), (len(pieces),) * 2)
        for steepness in _STEEPNESSES
    ]

    def cost(cells: Ints) -> float:
        torn = inner & (cells[b] - cells[a] != cell_steps(grid, a, b)).any(axis=1)
        size = ((np.ptp(cells, axis=0) + 1) * cell_pitch(grid)[::-1] / _VIEW).max()
        return float(size * (1 + _OFF_RIDGE * (1 - ranks[torn].mean() if torn.any() else 0)))

    tries = np.clip(_MOST_WORK // (len(pieces) * (pieces.max() + 10)), 1, _MOST_MIDDLES)
    islands = (
        _assembled(grid, _unrolled(grid, graph, pieces, middle), pieces, middle)
        for middle in thinned(grid, int(tries))[0]
        for graph in graphs
    )
    return min(islands, key=cost)


def keeps_whole(grid: Grid, cells: Ints, clusters: Ints) -> bool:
    a, b = grid.edges[clusters[grid.edges[:, 0]] == clusters[grid.edges[:, 1]]].T
    return bool((cells[b] - cells[a] == cell_steps(grid, a, b)).all())


def _addresses(grid: Grid) -> Ints:
    return np.column_stack(np.divmod(np.arange(grid.n_units), grid.shape[1]))


def _unrolled(grid: Grid, graph: csr_matrix, pieces: Ints, middle: int) -> Ints:
    """Each piece laid flat from its unit nearest to the middle. One that circles the torus tears
    where the ways round meet, and they are slowest, and so tend to meet, on a ridge."""
    units = np.arange(grid.n_units)
    order = np.argsort(grid.distance(units, middle), kind="stable")
    roots = order[np.unique(pieces[order], return_index=True)[1]]
    before = dijkstra(graph, False, roots, True, min_only=True)[1]
    before = np.where(before < 0, units, before)
    ways = cell_steps(grid, before, units)
    while (before != before[before]).any():  # each round doubles the way that is known
        ways, before = ways + ways[before], before[before]
    return np.asarray(_addresses(grid)[before] + ways)


def _assembled(grid: Grid, cells: Ints, pieces: Ints, middle: int) -> Ints:
    """Each piece in turn is laid against the others where it lies near the middle and fits well."""
    a, b = np.vstack([grid.edges, grid.edges[:, ::-1]]).T
    a, b = a[pieces[a] != pieces[b]], b[pieces[a] != pieces[b]]
    steps, rims = cell_steps(grid, a, b), np.bincount(pieces[b])
    centers = group_means(cells.astype(np.float64), pieces, np.ones(len(pieces))) - cells[middle]
    placed = pieces == pieces[middle]
    while not placed.all():
        shore = placed[a] & ~placed[b]
        moves = np.column_stack(
            [pieces[b[shore]], cells[a[shore]] + steps[shore] - cells[b[shore]]]
        )
        keys = np.ravel_multi_index(tuple((moves - moves.min(axis=0)).T), np.ptp(moves, axis=0) + 1)
        _, firsts, contacts = np.unique(keys, return_index=True, return_counts=True)
        moves = moves[firsts]
        away = np.linalg.norm((centers[moves[:, 0]] + moves[:, 1:]) / grid.shape, axis=1)
        piece, *shift = moves[(away - 0.7 * (contacts / rims[moves[:, 0]]) ** 2).argmin()]
        cells[pieces == piece] += shift
        placed |= pieces == piece
    return cells
