"""Smooth borders between clusters.

The mask of each connected piece of a cluster is blurred by a Gaussian, on a raster finer than the
grid. That gives the piece's "strength", and each sample belongs to the strongest piece. A border
is the zero contour of a piece's lead over its strongest rival. A narrow Gaussian "bump" is added
at each unit that would otherwise lose its own center.

Lines are (points, 2) arrays of x and y on the tiled plane, around the island's copy of the units.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from contourpy import contour_generator
from scipy.ndimage import distance_transform_edt

from som_widget.base.arrays import Bools, Floats, Ints, Numbers, Singles
from som_widget.base.blas import serial_blas
from som_widget.base.jit import lean_kernel
from som_widget.grid import (
    Grid,
    cell_block,
    cell_pitch,
    cell_places,
    pieces_of,
    resampled,
    units_near,
)

_BLUR, _BUMP = 0.85, 0.45  # standard deviations, in grid units
_MARGIN = 3  # cells around a piece, beyond which its blur has died away
_LEAD = 1.15  # the least ratio of a piece's strength to its rival's, at each unit's center
_MOST_FINE_UNITS = 40_000  # a larger map gets a coarser raster


@dataclass(frozen=True, eq=False)
class Patch:
    """A connected piece of a cluster: its outline, and the units whose colors fill it."""

    rings: list[Singles]
    first: list[int]  # the row and column of the first cell
    units: Ints  # (rows, cols)


class Territory:
    """Which cluster owns each point of the plane."""

    def __init__(self, grid: Grid, island: Ints, clusters: Ints) -> None:
        self._grid, self._island, self._clusters = grid, island, clusters
        self._fine = 4 if grid.n_units <= _MOST_FINE_UNITS else 2  # samples for each cell
        self.piece_of = pieces = _main_first(pieces_of(grid, clusters), clusters)
        self.pieces = np.split(np.argsort(pieces, kind="stable"), np.bincount(pieces).cumsum()[:-1])
        # A planar map is treated as a torus, padded so that no blur wraps around.
        self._period = self._fine * (np.array(grid.shape) + (not grid.toroidal) * (2 * _MARGIN + 2))
        centers, bumps = self._samples_at(cell_places(grid, island)), np.zeros(grid.n_units)
        for _ in range(5):  # until every unit keeps its own center, however thin its cluster is
            self._compete(bumps)
            short = np.zeros(grid.n_units)
            for units, (start, strength) in zip(self.pieces, self._strengths, strict=True):
                own = strength[tuple((centers[units] - start).T)]
                rival = self._rivals(own, tuple((centers[units] % self._period).T))
                short[units] = np.where(own < _LEAD * rival, 1.1 * _LEAD * rival - own, 0)
            if not short.any():
                break
            bumps += short

    def patches(self) -> list[Patch]:
        found = []
        for units, (start, strength) in zip(self.pieces, self._strengths, strict=True):
            first, last = self._box_of(units)
            block = units_near(self._grid, cell_block(first, last))
            foreign = self._clusters[block] != self._clusters[units[0]]
            nearest = distance_transform_edt(foreign, return_distances=False, return_indices=True)
            lead = strength - self._rivals(strength, self._window(start, strength.shape))
            found.append(Patch(self._rings(start, lead), first.tolist(), block[tuple(nearest)]))
        return found

    def borders(self, patches: list[Patch]) -> Iterator[tuple[int, int, Singles]]:
        """Each stretch of border once, with its two clusters, the lower first."""
        for units, patch in zip(self.pieces, patches, strict=True):
            own = int(self._clusters[units[0]])
            for ring in patch.rings:
                at = tuple((self._samples_at(ring) % self._period).T)
                first, second = self._owners[0][at], self._owners[1][at]
                beyond = np.where(first == own, second, first)
                starts = np.r_[0, np.flatnonzero(np.diff(beyond)) + 1]
                for start, stop in zip(starts, [*starts[1:], len(ring)], strict=True):
                    if beyond[start] > own:
                        yield own, int(beyond[start]), ring[max(start - 1, 0) : stop + 1]

    def coast(self) -> list[Singles]:
        """The outline of the island of a toroidal map."""
        first, last = self._box_of(np.arange(self._grid.n_units))
        corner, home = self._fine * first, np.zeros(self._fine * (last - first) + 1)
        for start, strength in self._strengths:
            (top, left), (rows, cols) = start - corner, strength.shape
            part = home[top : top + rows, left : left + cols]
            np.maximum(part, strength, out=part)
        in_copies, laps = np.zeros_like(home), np.array(home.shape) // self._period
        for lap in product(*(range(-most, most + 1) for most in laps)):
            if any(lap):
                here, there = (
                    tuple(slice(max(0, step), step if step < 0 else None) for step in steps)
                    for steps in (lap * self._period, -(lap * self._period))
                )
                np.maximum(in_copies[here], home[there], out=in_copies[here])
        return self._rings(corner, home - in_copies)

    def is_inside(self, places: Floats, clusters: Ints) -> Bools:
        """Whether all four samples around each place are its cluster's."""
        corners = np.multiply([*product((-0.49, 0.49), repeat=2)], cell_pitch(self._grid))
        around = (self._samples_at(places + corner / self._fine) for corner in corners)
        owners = [self._owners[0][tuple((at % self._period).T)] for at in around]
        return np.asarray((np.array(owners) == clusters).all(axis=0))

    def _compete(self, bumps: Floats) -> None:
        """Find the two greatest strengths at each sample of the torus, and their clusters."""
        with serial_blas():
            self._strengths = [self._strength_of(units, bumps) for units in self.pieces]
        self._best = np.zeros((2, *self._period))
        self._owners = np.full((2, *self._period), -1, np.int32)
        for units, (start, strength) in zip(self.pieces, self._strengths, strict=True):
            _update_top_two(
                strength, start[0], start[1], self._clusters[units[0]], self._best, self._owners
            )

    def _strength_of(self, units: Ints, bumps: Floats) -> tuple[Ints, Floats]:
        """A piece's blurred mask over its bounding box, and that box's first sample."""
        first, last = self._box_of(units)
        start, shape = self._fine * first, self._fine * (last - first) + 1
        (x, y), strength = self._axes(start, shape), np.zeros(shape)
        for width, heights in [(_BLUR, np.array(0.5 / np.pi / _BLUR**2)), (_BUMP, bumps[units])]:
            if np.any(heights):
                values = np.zeros(last - first + 1)
                values[tuple((self._island[units] - first).T)] = heights
                strength += resampled(self._grid, values, first, x, y, _Gaussian(width))
        return start, strength

    def _rivals(self, strength: Floats, at: tuple[Ints, ...]) -> Floats:
        """The greatest strength at these samples, other than the piece's own."""
        first, second = (best[at] for best in self._best)
        return np.asarray(np.where(strength >= first, second, first))

    def _rings(self, start: Ints, lead: Floats) -> list[Singles]:
        """The outlines of the area where `lead` is positive."""
        contours = contour_generator(*self._axes(start, lead.shape), lead, fill_type="OuterOffset")
        return [
            ring.astype(np.float32)
            for points, offsets in zip(*contours.filled(0, np.inf), strict=True)
            for ring in np.split(np.asarray(points), np.asarray(offsets)[1:-1])
        ]

    def _box_of(self, units: Ints) -> tuple[Ints, Ints]:
        cells = self._island[units]
        return cells.min(axis=0) - _MARGIN, cells.max(axis=0) + _MARGIN

    def _axes(self, start: Ints, shape: tuple[int, ...] | Ints) -> tuple[Floats, Floats]:
        down, across = (
            (at + np.arange(n)) / self._fine for at, n in zip(start, shape, strict=True)
        )
        return across, down * cell_pitch(self._grid)[1]

    def _samples_at(self, places: Floats | Singles) -> Ints:
        return np.round(places / cell_pitch(self._grid) * self._fine).astype(np.int64)[:, ::-1]

    def _window(self, start: Ints, shape: tuple[int, ...]) -> tuple[Ints, ...]:
        spans = zip(start, shape, self._period, strict=True)
        return np.ix_(*((at + np.arange(length)) % period for at, length, period in spans))


def _main_first(pieces: Ints, clusters: Ints) -> Ints:
    """Renumber the pieces: each cluster's largest, in their order; then the rest by size."""
    by_size = np.argsort(-np.bincount(pieces), kind="stable")
    clusters = clusters[np.unique(pieces, return_index=True)[1]]
    main = by_size[np.unique(clusters[by_size], return_index=True)[1]]
    return np.asarray(np.argsort(np.r_[main, by_size[~np.isin(by_size, main)]])[pieces])


@lean_kernel
def _update_top_two(
    strength: Floats, top: int, left: int, own: int, best: Floats, owners: Numbers
) -> None:
    """Merge one piece into `best` and `owners`. A piece that circles the torus rivals itself."""
    _, height, width = best.shape
    for down in range(len(strength)):
        row, col = (top + down) % height, left % width
        for value in strength[down]:
            if value > best[0, row, col]:
                best[1, row, col], owners[1, row, col] = best[0, row, col], owners[0, row, col]
                best[0, row, col], owners[0, row, col] = value, own
            elif value > best[1, row, col]:
                best[1, row, col], owners[1, row, col] = value, own
            col = col + 1 if col + 1 < width else 0


@dataclass(frozen=True)
class _Gaussian:
    width: float

    def __call__(self, offsets: Floats) -> Floats:
        return np.exp(-0.5 * np.minimum((offsets / self.width) ** 2, 100))
