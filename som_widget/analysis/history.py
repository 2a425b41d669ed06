"""A small picture of each epoch of training, to watch as it comes and to look back on."""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.blas import serial_blas
from som_widget.color.palettes import palette_for
from som_widget.coloring.orientation import oriented, posed, solid_of
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid
from som_widget.landscape.distance import u_matrix
from som_widget.projection.solid import pressed_into
from som_widget.som.estimator import SOM

_SAMPLE_ROWS, _WIDE = 1000, 1000
_MOST_NET_FEATURES = 3


@dataclass(frozen=True, eq=False)
class Frame:
    epoch: int  # 0 is the start
    sigma: float
    quantization_error: float
    topographic_error: float
    grid: Grid
    rgb: Floats
    u: Floats
    net: Floats | None  # the units in the user's units, where there are few enough to draw


class Recorder:
    """Colors come from the data's main directions, as the final ones start, so they do not jump.

    Both errors are measured on one sample of the rows.
    """

    def __init__(self, encoded: Encoded, grid: Grid) -> None:
        self._encoder, self._grid = encoded.encoder, grid
        self._rows, self._basis = encoded.sample(_SAMPLE_ROWS), None
        if encoded.features > max(_WIDE, 2 * len(self._rows)) and not encoded.gaps:
            # Units are means of rows, so they lie in the far smaller space that the rows span.
            with serial_blas():
                self._basis, reduced = np.linalg.qr(self._rows.T)
            self._rows = np.ascontiguousarray(reduced.T)

    def frame(self, epoch: int, sigma: float, codebook: Floats) -> Frame:
        grid, units = self._grid, codebook.reshape(self._grid.n_units, -1)
        if self._basis is not None:
            with serial_blas():
                units = units @ self._basis
        som = SOM.from_codebook(units.reshape(*grid.shape, -1), grid.lattice, grid.toroidal)
        palette = palette_for("normal")
        lab = posed(oriented(units, self._basis), palette)
        lab = pressed_into(solid_of(palette), lab)
        return Frame(
            epoch,
            sigma,
            som.quantization_error(self._rows),
            som.topographic_error(self._rows),
            grid,
            palette.to_rgb(lab),
            u_matrix(som),
            self._encoder.invert(units) if codebook.shape[-1] <= _MOST_NET_FEATURES else None,
        )
