"""Cutting a torus open along its ridges, so that each unit shows once and clusters stay whole."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import groups_after
from som_widget.grid import Grid, cell_steps, cells_from_corner, smoothed


def island_cells(grid: Grid, heights: Floats, clusters: Ints) -> Ints:
    """(units, 2): each unit's row and column on a sheet large enough for the island."""
    home = np.column_stack(np.divmod(np.arange(grid.n_units), grid.shape[1]))
    if not grid.toroidal:
        return home
    a, b = grid.edges.T
    inner = clusters.ravel()[a] == clusters.ravel()[b]
    pieces = groups_after(grid.edges[inner], grid.n_units)
    cells = _unrolled(grid, home, heights.ravel(), pieces, grid.edges[inner])
    a, b = np.r_[a[~inner], b[~inner]], np.r_[b[~inner], a[~inner]]
    steps, sizes = cell_steps(grid, a, b), np.bincount(pieces)
    placed = pieces == sizes.argmax()
    while not placed.all():
        # Of all ways to lay another piece against the island, the one that keeps it roundest.
        shore = placed[a] & ~placed[b]
        shifts = cells[a[shore]] + steps[shore] - cells[b[shore]]
        piece = pieces[b[shore]]
        middles = np.column_stack([np.bincount(pieces, axis) for axis in cells.T]) / sizes[:, None]
        offsets = (middles[piece] + shifts - cells[placed].mean(axis=0)) / grid.shape
        choice = np.linalg.norm(offsets, axis=1).argmin()
        cells[pieces == piece[choice]] += shifts[choice]
        placed |= pieces == piece[choice]
    return cells_from_corner(grid, cells)


def _unrolled(grid: Grid, home: Ints, heights: Floats, pieces: Ints, edges: Ints) -> Ints:
    """Each piece laid flat from its lowest point. One that circles the torus tears where the ways
    round meet, and they are slowest, and so tend to meet, on a ridge."""
    order = np.argsort(smoothed(grid, heights[:, None], passes=3).ravel(), kind="stable")
    roots = order[np.unique(pieces[order], return_index=True)[1]]
    costs = 1 + (heights[edges].mean(axis=1) / (heights.mean() or 1)) ** 3
    graph = csr_matrix((costs, tuple(edges.T)), (grid.n_units, grid.n_units))
    lengths, before, _ = dijkstra(
        graph, directed=False, indices=roots, return_predecessors=True, min_only=True
    )
    units = np.argsort(lengths, kind="stable")[len(roots) :]
    cells = home.copy()
    for unit, step in zip(units, cell_steps(grid, before[units], units), strict=True):
        cells[unit] = cells[before[unit]] + step
    return cells
