"""The lattice of units: the only Python code that knows rect from hex, and sheet from torus.

A cell is a (row, column) on the infinite plane that copies of a torus tile; it may lie off the map.
Positions are (x, y), with y running down.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_matrix

from som_widget.base import checks
from som_widget.base.arrays import Bools, Floats, Ints, Numbers
from som_widget.base.caching import cached_property
from som_widget.base.jit import summing_kernel
from som_widget.base.union_find import components_of

LATTICES = ("rect", "hex")
_A = TypeVar("_A", bound=Numbers)

# (row, column) steps, those across a shared side first. Hex steps are an even row's.
_RECT_STEPS = ((0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, -1), (-1, 1))
_HEX_STEPS = ((0, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0))


@dataclass(frozen=True)
class Grid:
    """The geometry of a map: where its units lie, and which are neighbors.

    Units are numbered `row * cols + col`. A fitted `SOM` has its grid as `grid_`.

    Parameters
    ----------
    shape : tuple of (int, int)
        The numbers of rows and columns. (1, n) is a chain, and a toroidal chain is a ring.
    lattice : {"rect", "hex"}, default="rect"
        On "hex", odd rows are shifted half a unit to the right.
    toroidal : bool, default=True
        Whether opposite borders are joined. A hex torus needs an even number of rows, or just one.

    Attributes
    ----------
    n_units : int
        Rows times columns.
    positions : ndarray of shape (n_units, 2)
        Each unit's x and y. Units that share a side are 1 apart.
    neighbors : ndarray of shape (n_units, 8) on "rect", or (n_units, 6) on "hex"
        The units that share a side or a corner with each unit; -1 for none.
    edges : ndarray of shape (n_edges, 2)
        The pairs of units that share a side.

    Examples
    --------
    >>> import som_widget as sw
    >>> grid = sw.Grid((3, 4), toroidal=False)
    >>> grid.n_units
    12
    >>> grid.neighbors[0].tolist()
    [1, 4, -1, -1, 5, -1, -1, -1]
    """

    shape: tuple[int, int]
    lattice: str = "rect"
    toroidal: bool = True

    def __post_init__(self) -> None:
        sides = checks.pair("shape", self.shape, "(rows, cols)")
        rows, cols = (checks.integer("Each side of shape", side, 1) for side in sides)
        object.__setattr__(self, "shape", (rows, cols))
        object.__setattr__(self, "toroidal", checks.flag("toroidal", self.toroidal))
        checks.choice("lattice", self.lattice, LATTICES)
        if self._staggered and self.toroidal and rows % 2:
            raise ValueError(
                f"A hex torus needs an even number of rows, or its shifted rows do not meet at "
                f"the seam; got {rows}. Use shape=({rows + 1}, {cols}), or toroidal=False."
            )

    @property
    def n_units(self) -> int:
        """The number of units."""
        return self.shape[0] * self.shape[1]

    @cached_property
    def positions(self) -> Floats:
        """(units, 2): each unit's x and y. Units that share a side are 1 apart."""
        row, col = np.divmod(np.arange(self.n_units), self.shape[1])
        shift = 0.5 * (row % 2) * self._staggered
        return _read_only(np.column_stack([col + shift, row * self._row_pitch]))

    @cached_property
    def neighbors(self) -> Ints:
        """(units, 8) on rect, (units, 6) on hex: each neighbor once, and -1 for none."""
        return _read_only(self._reached_by(_HEX_STEPS if self.lattice == "hex" else _RECT_STEPS))

    @cached_property
    def edges(self) -> Ints:
        """(edges, 2): each pair of units that share a side, once, the lower number first."""
        return _pairs_in(self._reached_by(_HEX_STEPS if self.lattice == "hex" else _RECT_STEPS[:4]))

    def distance(self, a: Ints | int, b: Ints | int) -> Floats:
        """The Euclidean distance between units on the grid, the short way round on a torus.

        Parameters
        ----------
        a, b : int or array of int
            Unit numbers, which are broadcast against each other.

        Returns
        -------
        ndarray
            The distances. Units that share a side are 1 apart.

        Examples
        --------
        >>> import som_widget as sw
        >>> sw.Grid((3, 4)).distance(0, [1, 2, 3]).tolist()
        [1.0, 2.0, 1.0]
        """
        offset = self.positions[a] - self.positions[b]
        rows, cols = self.shape
        across = self._short_way(offset[..., 0], cols)
        return np.asarray(np.hypot(across, self._short_way(offset[..., 1], rows * self._row_pitch)))

    @cached_property
    def _neighbor_pairs(self) -> Ints:
        return _pairs_in(self.neighbors)

    @property
    def _staggered(self) -> bool:
        return self.lattice == "hex" and self.shape[0] > 1

    @property
    def _row_pitch(self) -> float:
        return math.sqrt(0.75) if self._staggered else 1.0

    def _short_way(self, offset: Floats, period: float) -> Floats:
        if not self.toroidal:
            return np.abs(offset)
        return np.minimum(offset % period, -offset % period)

    def _reached_by(self, steps: tuple[tuple[int, int], ...]) -> Ints:
        """(units, steps): the unit that each step leads to; -1 for none, or for a repeat."""
        rows, cols = self.shape
        unit = np.arange(self.n_units)
        row, col = np.divmod(unit, cols)
        reached = np.full((self.n_units, len(steps)), -1, dtype=np.int64)
        for slot, (down, right) in enumerate(steps):
            to_row = row + down
            to_col = col + right + (row % 2 if self._staggered and down else 0)
            other = to_row % rows * cols + to_col % cols
            inside = (to_row >= 0) & (to_row < rows) & (to_col >= 0) & (to_col < cols)
            # On a narrow torus two steps can end on one unit, or back at the start.
            new = (other != unit) & (reached != other[:, None]).all(axis=1)
            reached[:, slot] = np.where(new & (inside | self.toroidal), other, -1)
        return reached


def axis_distances(grid: Grid) -> tuple[Floats, Floats]:
    """Distances along each axis by offset, so that kernels need know no lattice and no seam.

    From unit (r0, c0) to (r, c) they are `down[r - r0 + rows - 1]` and
    `across[r0 % phases, r % phases, c - c0 + cols - 1]`, where `phases = len(across)`.
    """
    rows, cols = grid.shape
    shifts = np.array([0.0, 0.5] if grid._staggered else [0.0])
    offsets = np.arange(1.0 - cols, cols) + shifts[None, :, None] - shifts[:, None, None]
    down = grid._short_way(np.arange(1.0 - rows, rows), rows) * grid._row_pitch
    return down, grid._short_way(offsets, cols)


def axis_neighbors(grid: Grid) -> list[tuple[Ints, Ints, Ints]]:
    """For central differences down, then across: the units before and after, and their spacing.

    On hex the units above and below are shifted the same way, so their difference is vertical too.
    """
    cell, found = np.divmod(np.arange(grid.n_units), grid.shape[1]), []
    for axis, side in enumerate(grid.shape):
        ends = cell[axis] + np.array([[-1], [1]])
        if not grid.toroidal or side < 3:
            ends = np.clip(ends, 0, side - 1)
        moved = (ends % side - cell[axis]) * (1 if axis else grid.shape[1])
        before, after = np.arange(grid.n_units) + moved
        found.append((before, after, ends[1] - ends[0]))
    return found


def neighbor_values(grid: Grid, values: Numbers) -> Floats:
    """(units, neighbors): the values at each unit's neighbors; NaN where there is none."""
    return np.append(np.ravel(values), np.nan)[grid.neighbors]


def smoothed(grid: Grid, points: Floats, passes: int = 1) -> Floats:
    """(units, k): each unit's point averaged with its neighbors', `passes` times over."""
    count = 1 + (grid.neighbors >= 0).sum(axis=1, keepdims=True)
    for _ in range(passes):
        padded = np.vstack([points, np.zeros(points.shape[1])])
        points = (points + padded[grid.neighbors].sum(axis=1)) / count
    return points


def thinned(grid: Grid, most: int) -> tuple[Ints, int]:
    """A regular subgrid of at most `most` units, and its stride."""
    units, stride = np.arange(grid.n_units).reshape(grid.shape), 1
    while units[::stride, ::stride].size > most:
        stride += 1
    return units[::stride, ::stride].ravel(), stride


def patches(grid: Grid, size: int) -> Ints:
    """(patches, size): the units in compact blocks of the map, each padded at its end with -1."""
    rows, cols = grid.shape
    height = max(min(rows, 4), size // cols)
    width = size // height
    units = np.arange(grid.n_units).reshape(grid.shape)
    blocks = [
        units[r : r + height, c : c + width].ravel()
        for r in range(0, rows, height)
        for c in range(0, cols, width)
    ]
    members = np.full((len(blocks), size), -1, np.int64)
    for member, block in zip(members, blocks, strict=True):
        member[: len(block)] = block
    return members


def seamless_positions(grid: Grid) -> Floats:
    """The units' coordinates along each axis that is longer than one unit, x first.

    On a torus each axis becomes a cosine and a sine, on a circle as long as the axis, so that there
    is no seam.
    """
    rows, cols = grid.shape
    axes = [axis for axis, side in enumerate((cols, rows)) if side > 1] or [0]
    if not grid.toroidal:
        return grid.positions[:, axes]
    radii = np.array([cols, rows * grid._row_pitch])[axes] / (2 * np.pi)
    circles = radii * np.exp(1j * grid.positions[:, axes] / radii)
    return np.stack([circles.real, circles.imag], axis=-1).reshape(grid.n_units, -1)


def cell_steps(grid: Grid, a: Ints, b: Ints) -> Ints:
    """(pairs, 2): the rows and columns to go from units to their neighbors, across any seam."""
    steps = np.column_stack(np.divmod(b, grid.shape[1])) - np.column_stack(
        np.divmod(a, grid.shape[1])
    )
    return np.asarray(np.where(np.abs(steps) > 1, -np.sign(steps), steps))


def short_offsets(grid: Grid, offsets: Floats) -> Floats:
    """The absolute values of (x, y) offsets, the short way round on a torus."""
    periods = np.array([grid.shape[1], grid.shape[0] * grid._row_pitch])
    return np.asarray(np.abs(offsets - periods * np.round(offsets / periods) * grid.toroidal))


def cell_offsets(grid: Grid, within: Floats) -> Floats:
    """Turns (row, column) offsets from -0.5 to 0.5 into (x, y) offsets inside a unit's cell."""
    down, across = within.T
    if grid._staggered:  # a hexagon is taller in the middle than at its sides
        down = down * 2 * (1 - np.abs(across)) / math.sqrt(3)
    return np.column_stack([across, down])


def shared_sides(grid: Grid, a: Ints, b: Ints) -> Floats:
    """(pairs, 4): the ends of the side between two neighbors, from the center of the first."""
    down, across = cell_steps(grid, a, b).T
    across = across + 0.5 * grid._staggered * (down % 2) * (1 - 2 * (a // grid.shape[1] % 2))
    middle = (across + 1j * down * grid._row_pitch) / 2
    ends = middle[:, None] * (1 + np.array([-1j, 1j]) / (math.sqrt(3) if grid._staggered else 1))
    return np.stack([ends.real, ends.imag], axis=-1).reshape(-1, 4)


def cell_places(grid: Grid, cells: Ints) -> Floats:
    """(..., 2): the x and y of cells."""
    row, col = np.moveaxis(cells, -1, 0)
    return np.stack([col + 0.5 * (row % 2) * grid._staggered, row * grid._row_pitch], axis=-1)


def cell_block(first: Ints, last: Ints) -> Ints:
    """(rows, cols, 2): all cells from one to another."""
    return np.asarray(np.moveaxis(np.mgrid[first[0] : last[0] + 1, first[1] : last[1] + 1], 0, -1))


def units_near(grid: Grid, cells: Ints) -> Ints:
    """The unit shown in each cell; off a sheet, the nearest unit."""
    own = cells % grid.shape if grid.toroidal else np.clip(cells, 0, np.subtract(grid.shape, 1))
    return np.asarray(own[..., 0] * grid.shape[1] + own[..., 1])


def cell_pitch(grid: Grid) -> Floats:
    """The spacing of the columns, and that of the rows."""
    return np.array([1, grid._row_pitch])


def wraps(grid: Grid) -> Bools:
    """Whether the map wraps around along x, and along y."""
    return np.asarray((np.array(grid.shape[::-1]) > 1) & grid.toroidal)


def frame_of(grid: Grid, tiles: int, center: int) -> Floats:
    """Two corners of the view: a whole sheet, or `tiles` x `tiles` tori around `center`."""
    reach, sides = cell_corners(grid).max(axis=0), tiles * np.array(grid.shape[::-1])
    corner = (np.array(divmod(center, grid.shape[1])[::-1]) - sides // 2 - 0.5) * cell_pitch(grid)
    whole = [grid.positions.min(axis=0) - reach, grid.positions.max(axis=0) + reach]
    return np.where(wraps(grid), [corner, corner + sides * cell_pitch(grid)], whole)


def resampled(
    grid: Grid,
    values: Floats,
    first: Ints,
    x: Floats,
    y: Floats,
    kernel: Callable[[Floats], Floats],
) -> Floats:
    """(y, x): interpolates `values`, a block of cells from the cell `first` on, by `kernel`."""
    rows, cols = (start + np.arange(side) for start, side in zip(first, values.shape, strict=True))
    along = np.empty((len(rows), len(x)))
    for phase in (0, 1):
        own, centers = rows % 2 == phase, cols + 0.5 * phase * grid._staggered
        along[own] = values[own] @ kernel(centers[:, None] - x)
    return np.asarray(kernel(y[:, None] / grid._row_pitch - rows) @ along)


def cell_corners(grid: Grid) -> Floats:
    """(corners, 2): the corners of a square or hexagonal cell, in order around its center."""
    count, radius = (6, 1 / math.sqrt(3)) if grid._staggered else (4, math.sqrt(0.5))
    angles = (np.arange(count) + 0.5) * 2 * np.pi / count
    return np.asarray(radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def pieces_of(grid: Grid, labels: Ints) -> Ints:
    """Each unit's connected component, among the units that have the same label."""
    a, b = grid.edges.T
    return components_of(grid.edges.compress(labels[a] == labels[b], axis=0), grid.n_units)


def edge_graph(grid: Grid, lengths: Floats) -> csr_matrix:
    """The upper-triangular adjacency matrix, with a length for each of `grid.edges`."""
    return csr_matrix((lengths, tuple(grid.edges.T)), (grid.n_units, grid.n_units))


def pair_distances(points: Floats, pairs: Ints) -> Floats:
    """The distance between the two rows of `points` that each pair names."""
    squares = np.empty(len(pairs))
    _pair_squares(
        np.require(points, np.float64, ["C", "W"]), np.require(pairs, np.int64, ["C", "W"]), squares
    )
    return np.sqrt(squares)


@summing_kernel
def _pair_squares(points: Floats, pairs: Ints, squares: Floats) -> None:
    for index in range(len(pairs)):
        a, b, total = points[pairs[index, 0]], points[pairs[index, 1]], 0.0
        for f in range(len(a)):
            total += (a[f] - b[f]) * (a[f] - b[f])
        squares[index] = total


def neighbor_distances(grid: Grid, points: Floats) -> Floats:
    """(units, neighbors): the distance from each unit's point to its neighbors'; 0 for none."""
    unit, slot = np.nonzero(grid.neighbors >= 0)
    distances = np.zeros(grid.neighbors.shape)
    distances[unit, slot] = pair_distances(points, np.c_[unit, grid.neighbors[unit, slot]])
    return distances


def neighbor_pairs(grid: Grid) -> Ints:
    """Like `grid.edges`, but including the units that share only a corner."""
    return grid._neighbor_pairs


def _pairs_in(others: Ints) -> Ints:
    unit, slot = np.nonzero(others > np.arange(len(others))[:, None])
    return _read_only(np.column_stack([unit, others[unit, slot]]))


def _read_only(array: _A) -> _A:
    array.flags.writeable = False
    return array
