"""A raster of the island, by which a painter looks up the patch at any point."""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Bytes, Floats, Ints
from som_widget.grid import Grid, cell_pitch, cell_places

MOST_OWNERS, SEA = 254, 255  # later patches share the first number; the second is off the island


@dataclass(frozen=True, eq=False)
class Owners:
    """It follows the cells and not the round borders, which shift when a neighbor is divided."""

    corner: list[float]  # x and y of the first sample
    step: list[float]
    pieces: Bytes  # (rows, cols), with `SEA` all around the edge

    def at(self, places: Floats) -> Bytes:
        samples = np.floor((places - self.corner) / self.step + 0.5).astype(np.int64)
        col, row = np.moveaxis(samples.clip(0, np.subtract(self.pieces.shape[::-1], 1)), -1, 0)
        return np.asarray(self.pieces[row, col])


def owners_of(grid: Grid, island: Ints, pieces: Ints) -> Owners:
    """Two samples to a cell, since the odd rows of a hexagonal map are shifted by half of one."""
    step, lefts = cell_pitch(grid) * [0.5, 1], cell_places(grid, island) - [0.25, 0]
    corner = lefts.min(axis=0) - step
    cols, rows = np.round((lefts - corner) / step).astype(np.int64).T
    raster = np.full((rows.max() + 2, cols.max() + 3), SEA, np.uint8)
    raster[rows, cols] = raster[rows, cols + 1] = np.minimum(pieces, MOST_OWNERS)
    return Owners(corner.tolist(), step.tolist(), raster)
