"""A small picture of each epoch of training, to watch as it comes and to look back on."""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.axes import principal_components
from som_widget.color.gamut import into_gamut
from som_widget.color.spaces import lab_to_rgb
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid
from som_widget.landscape.distance import u_matrix
from som_widget.som.estimator import SOM

_SAMPLE_ROWS = 1000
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
    """Colors come from the rows' principal components, so they mean the same in every frame.

    Both errors are measured on one sample of the rows.
    """

    def __init__(self, encoded: Encoded, grid: Grid) -> None:
        self._encoder, self._grid = encoded.encoder, grid
        rows = encoded.sample(_SAMPLE_ROWS)
        self._rows = rows
        self._mean = np.nansum(rows, axis=0) / np.maximum((~np.isnan(rows)).sum(axis=0), 1)
        scores, axes = principal_components(np.nan_to_num(rows - self._mean), 3)
        # Blue to orange along the first axis, green to pink along the second, then lightness.
        directions = np.array([[0, 8, 33], [0, 36, -8], [22, 0, 0]]) / (scores[:, 0].std() or 1)
        self._to_lab = axes.T @ directions

    def frame(self, epoch: int, sigma: float, codebook: Floats) -> Frame:
        grid, units = self._grid, codebook.reshape(self._grid.n_units, -1)
        som = SOM.from_codebook(codebook, grid.lattice, grid.toroidal)
        lab = np.einsum("uf,fc->uc", units - self._mean, self._to_lab) + np.array([68, 0, 0])
        return Frame(
            epoch,
            sigma,
            som.quantization_error(self._rows),
            som.topographic_error(self._rows),
            grid,
            lab_to_rgb(into_gamut(lab)),
            u_matrix(som),
            self._encoder.invert(units) if units.shape[1] <= _MOST_NET_FEATURES else None,
        )
