"""Smooth cells as an image. `js/src/layers/surface.ts` is the mirror of this file."""

from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw

from som_widget.base.arrays import Bools, Bytes, Floats, Ints, Singles
from som_widget.base.blas import serial_blas
from som_widget.color.spaces import to_bytes
from som_widget.grid import Grid, cell_block, cell_pitch, resampled, units_near, wraps
from som_widget.plot.paint import Picture, faded
from som_widget.scene.layers import Layer
from som_widget.scene.scene import STYLE


class Raster:
    """Pixels over a frame of the endless plane."""

    def __init__(self, grid: Grid, frame: Floats, across: int) -> None:
        self.grid, self.frame = grid, frame
        sides = frame[1] - frame[0]
        counts = np.maximum(np.round(across * sides / sides.max()), 2).astype(np.int64)
        self.step = sides / counts
        self.x, self.y = (frame[0, a] + (np.arange(counts[a]) + 0.5) * self.step[a] for a in (0, 1))

    def surface(self, picture: Picture) -> Bytes:
        """Numbers run on over the whole map; colors are blended within a cluster only."""
        if field := picture.field:
            levels = np.round(255 * self.shares(field)).astype(np.int64)
            if field.fade is None:
                return np.asarray(to_bytes(picture.scale(field))[levels])
            return to_bytes(faded(picture.scale(field)[levels], self._spread(field.fade, _exact)))
        rgb, regions = picture.unit_colors(), picture.scene.regions
        image = to_bytes(np.dstack([self._spread(channel, _calm) for channel in rgb.T]))
        for patch in regions.patches if regions and regions.units.any() else ():
            corners = np.vstack([np.empty((0, 2)), *patch.rings])
            for shift in shifts_into(self.grid, self.frame, corners):
                low, high = corners.min(axis=0) + shift, corners.max(axis=0) + shift
                cols, rows = (
                    slice(*np.searchsorted(axis, [low[a], high[a]]))
                    for a, axis in enumerate((self.x, self.y))
                )
                x, y = self.x[cols] - shift[0], self.y[rows] - shift[1]
                if len(x) and len(y):
                    first, inside = np.array(patch.first), self.inside(patch.rings, x, y)
                    for channel, values in enumerate(rgb.T):
                        own = self._resampled(values[patch.units], first, x, y, _calm)
                        image[rows, cols, channel][inside] = to_bytes(own[inside].clip(0, 1))
        return image

    def shares(self, field: Layer) -> Floats:
        """From 0 at the palette's start to 1 at its end."""
        return self._spread(field.shares, _exact)

    def dimming(self, selected: Ints) -> Floats:
        chosen = np.isin(np.arange(self.grid.n_units), selected).astype(np.float64)
        return np.asarray(
            STYLE.dimming * (1 - np.clip(4 * self._spread(chosen, _calm) - 0.7, 0, 1))
        )

    def inside(self, rings: list[Singles], x: Floats, y: Floats) -> Bools:
        inside = np.zeros((len(y), len(x)), bool)
        for ring in rings:
            mask = Image.new("1", (len(x), len(y)))
            ImageDraw.Draw(mask).polygon(
                ((ring - [x[0], y[0]]) / self.step + 0.5).ravel().tolist(), 1
            )
            inside ^= np.asarray(mask)
        return inside

    def _spread(self, values: Floats, kernel: Callable[[Floats], Floats]) -> Floats:
        first, last = np.round(self.frame / cell_pitch(self.grid)).astype(np.int64)[:, ::-1]
        block = values[units_near(self.grid, cell_block(first - 3, last + 3))]
        return self._resampled(block, first - 3, self.x, self.y, kernel).clip(0, 1)

    def _resampled(
        self, block: Floats, first: Ints, x: Floats, y: Floats, kernel: Callable[[Floats], Floats]
    ) -> Floats:
        with serial_blas():
            return resampled(self.grid, block, first, x, y, kernel)


def shifts_into(grid: Grid, frame: Floats, places: Floats) -> Floats:
    """(copies, 2): the whole laps of the torus that bring any of these places into the frame."""
    if not len(places):
        return np.empty((0, 2))
    period = cell_pitch(grid) * grid.shape[::-1]
    least = np.ceil((frame[0] - 1 - places.max(axis=0)) / period) * wraps(grid)
    most = np.floor((frame[1] + 1 - places.min(axis=0)) / period) * wraps(grid)
    return np.asarray(cell_block(least.astype(int), most.astype(int)).reshape(-1, 2) * period)


def _calm(offsets: Floats) -> Floats:
    """The cubic B-spline, which never overshoots."""
    apart = np.abs(offsets)
    return np.asarray((np.maximum(2 - apart, 0) ** 3 - 4 * np.maximum(1 - apart, 0) ** 3) / 6)


def _exact(offsets: Floats) -> Floats:
    """Catmull-Rom, by which each unit keeps its value at its center."""
    apart = np.minimum(np.abs(offsets), 2)
    near, far = (1.5 * apart - 2.5) * apart**2 + 1, -0.5 * (apart - 1) * (apart - 2) ** 2
    return np.asarray(np.where(apart < 1, near, far))
