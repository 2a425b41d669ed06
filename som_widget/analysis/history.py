"""A small picture of each epoch of training, to watch as it comes and to look back on."""

from dataclasses import dataclass

from som_widget.base.arrays import Floats
from som_widget.base.axes import principal_components
from som_widget.base.blas import serial_blas
from som_widget.color.palettes import palette_for
from som_widget.coloring.orientation import oriented, posed, solid_of
from som_widget.features.encoded import Encoded
from som_widget.grid import Grid
from som_widget.landscape.distance import u_matrix
from som_widget.projection.solid import pressed_into
from som_widget.som.estimator import SOM
from som_widget.som.training import Epoch

_SAMPLE_ROWS, _COMPONENTS = 1000, 48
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

    The topographic error is measured on a sample of the rows. Wide rows are seen in its
    principal components, where the units, being means of rows, nearly lie.
    """

    def __init__(self, encoded: Encoded, grid: Grid) -> None:
        self._encoder, self._grid = encoded.encoder, grid
        rows, self._basis = encoded.sample(_SAMPLE_ROWS), None
        if encoded.features > 2 * _COMPONENTS and not encoded.gaps:
            self._basis = principal_components(rows - rows.mean(axis=0), _COMPONENTS, 2)[1].T
        self._rows = self._reduced(rows)

    def frame(self, epoch: Epoch) -> Frame:
        grid, units = self._grid, self._reduced(epoch.codebook.reshape(self._grid.n_units, -1))
        som = SOM.from_codebook(units.reshape(*grid.shape, -1), grid.lattice, grid.toroidal)
        palette = palette_for("normal")
        lab = posed(oriented(units, self._basis), palette)
        lab = pressed_into(solid_of(palette), lab)
        return Frame(
            epoch.number,
            epoch.sigma,
            epoch.quantization_error,
            som.topographic_error(self._rows),
            grid,
            palette.to_rgb(lab),
            u_matrix(som),
            self._encoder.invert(units) if units.shape[1] <= _MOST_NET_FEATURES else None,
        )

    def _reduced(self, points: Floats) -> Floats:
        with serial_blas():
            return points if self._basis is None else points @ self._basis
