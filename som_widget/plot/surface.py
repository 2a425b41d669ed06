"""Smooth cells as an image. `js/src/layers/surface.ts` is the mirror of this file.

Colors are blended by a cubic B-spline, and numbers interpolated by a Catmull-Rom spline.

Catmull and Rom (1974), "A class of local interpolating splines", Computer Aided Geometric Design.
"""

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

LUMA = np.array([0.3, 0.59, 0.11])  # Rec. 601


class Raster:
    """A grid of pixels over a rectangle of the tiled plane."""

    def __init__(self, grid: Grid, frame: Floats, across: int) -> None:
        self.grid, self.frame = grid, frame
        sides = frame[1] - frame[0]
        counts = np.maximum(np.round(across * sides / sides.max()), 2).astype(np.int64)
        self.step = sides / counts
        self.x, self.y = (frame[0, a] + (np.arange(counts[a]) + 0.5) * self.step[a] for a in (0, 1))

    def surface(self, picture: Picture) -> Bytes:
        """The image. Numbers are interpolated across the map, and colors within each cluster."""
        if field := picture.field:
            levels = np.round(255 * self.shares(field)).astype(np.int64)
            if field.fade is None:
                return np.asarray(to_bytes(picture.scale(field))[levels])
            return to_bytes(
                faded(picture.scale(field)[levels], self._interpolated(field.fade, _catmull_rom))
            )
        rgb, geometry = picture.unit_colors(), picture.scene.geometry
        image = to_bytes(np.dstack([self._interpolated(channel, _b_spline) for channel in rgb.T]))
        for patch in geometry.patches if geometry and geometry.units.any() else ():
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
                        own = self._resampled(values[patch.units], first, x, y, _b_spline)
                        image[rows, cols, channel][inside] = to_bytes(own[inside].clip(0, 1))
        return image

    def backdrop(self, picture: Picture) -> Floats:
        """The units' colors, grayer, with no regard to borders."""
        rgb = picture.unit_colors()
        rgb = rgb + STYLE.backdrop_gray * (rgb @ LUMA[:, None] - rgb)
        return np.dstack([self._interpolated(channel, _b_spline) for channel in rgb.T])

    def shares(self, field: Layer) -> Floats:
        """From 0 at the palette's start to 1 at its end."""
        return self._interpolated(field.shares, _catmull_rom)

    def dimming(self, selected: Ints) -> Floats:
        chosen = np.isin(np.arange(self.grid.n_units), selected).astype(np.float64)
        return np.asarray(
            STYLE.dimming * (1 - np.clip(4 * self._interpolated(chosen, _b_spline) - 0.7, 0, 1))
        )

    def inside(self, rings: list[Singles], x: Floats, y: Floats) -> Bools:
        """Which pixels lie inside the rings, by the even-odd rule."""
        inside = np.zeros((len(y), len(x)), bool)
        for ring in rings:
            mask = Image.new("1", (len(x), len(y)))
            ImageDraw.Draw(mask).polygon(
                ((ring - [x[0], y[0]]) / self.step + 0.5).ravel().tolist(), 1
            )
            inside ^= np.asarray(mask)
        return inside

    def _interpolated(self, values: Floats, kernel: Callable[[Floats], Floats]) -> Floats:
        first, last = np.round(self.frame / cell_pitch(self.grid)).astype(np.int64)[:, ::-1]
        block = values[units_near(self.grid, cell_block(first - 3, last + 3))]
        return self._resampled(block, first - 3, self.x, self.y, kernel).clip(0, 1)

    def _resampled(
        self, block: Floats, first: Ints, x: Floats, y: Floats, kernel: Callable[[Floats], Floats]
    ) -> Floats:
        with serial_blas():
            return resampled(self.grid, block, first, x, y, kernel)


def shifts_into(grid: Grid, frame: Floats, places: Floats) -> Floats:
    """(copies, 2): the shifts by whole periods of the torus that bring a place into the frame."""
    if not len(places):
        return np.empty((0, 2))
    period = cell_pitch(grid) * grid.shape[::-1]
    least = np.ceil((frame[0] - 1 - places.max(axis=0)) / period) * wraps(grid)
    most = np.floor((frame[1] + 1 - places.min(axis=0)) / period) * wraps(grid)
    return np.asarray(cell_block(least.astype(int), most.astype(int)).reshape(-1, 2) * period)


def _b_spline(offsets: Floats) -> Floats:
    """The cubic B-spline kernel, which never overshoots."""
    apart = np.abs(offsets)
    return np.asarray((np.maximum(2 - apart, 0) ** 3 - 4 * np.maximum(1 - apart, 0) ** 3) / 6)


def _catmull_rom(offsets: Floats) -> Floats:
    """The Catmull-Rom kernel, by which each unit keeps its value at its center."""
    apart = np.minimum(np.abs(offsets), 2)
    near, far = (1.5 * apart - 2.5) * apart**2 + 1, -0.5 * (apart - 1) * (apart - 2) ** 2
    return np.asarray(np.where(apart < 1, near, far))
