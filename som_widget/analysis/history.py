"""A record of each epoch of training, for the live animation and for replay."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.blas import serial_blas
from som_widget.base.caching import cached_property
from som_widget.base.neighbors import top_k
from som_widget.base.pca import principal_components
from som_widget.base.sampling import sample_of
from som_widget.color.palettes import clear_palette_for
from som_widget.coloring.orientation import oriented, posed, solid_of
from som_widget.features.encoded import Encoded
from som_widget.features.statistics import known_mean
from som_widget.grid import Grid
from som_widget.landscape.distance import mean_steps
from som_widget.projection.solid import pressed_into
from som_widget.som.bmu.packing import Packing
from som_widget.som.quality import are_apart
from som_widget.som.training import Epoch

_SAMPLE_ROWS, _COMPONENTS = 1000, 48
_FEWEST_ROWS, _MOST_NUMBERS = 250, 2**14  # the size of each epoch's BMU search
_MOST_NET_FEATURES = 3
_MOST_STORED_NUMBERS = 2**21  # in the codebooks of all frames together


@dataclass(frozen=True, eq=False)
class EpochFrame:
    """One epoch: its errors, and what is needed to draw it."""

    epoch: int  # 0 is the start
    sigma: float
    quantization_error: float
    topographic_error: float
    grid: Grid
    drawn: Callable[[], tuple[Floats, Floats]]  # see `_drawn`
    net: Floats | None  # the prototypes, unscaled, if there are few enough features to plot

    @property
    def u(self) -> Floats:
        return self.drawn()[0]

    @cached_property
    def rgb(self) -> Floats:
        """Interim colors: the default coloring's start, so that they do not jump after training."""
        palette = clear_palette_for("normal")
        return palette.to_rgb(pressed_into(solid_of(palette), posed(self.drawn()[1], palette)))


class Recorder:
    """Makes an `EpochFrame` of each epoch.

    The topographic error is estimated on a sample of the rows. Wide data are first projected on
    their principal components; the prototypes, being means of rows, lie close to that subspace.
    With `axes`, the epochs' codebooks are already scores on those axes.
    """

    def __init__(self, encoded: Encoded, grid: Grid, axes: Floats | None = None) -> None:
        self._encoder, self._grid, self._has_missing = encoded.encoder, grid, encoded.has_missing
        rows, self._basis, self._given = encoded.sample(_SAMPLE_ROWS), axes, axes is not None
        if axes is None and encoded.features > 2 * _COMPONENTS and not encoded.has_missing:
            self._basis = principal_components(rows - rows.mean(axis=0), _COMPONENTS, 2)[1].T
        if self._basis is not None and self._has_missing:
            rows, self._has_missing = np.where(np.isnan(rows), known_mean(rows), rows), False
        rows, self._budget = self._reduced(rows), _MOST_STORED_NUMBERS
        rows = rows[sample_of(len(rows), max(_FEWEST_ROWS, _MOST_NUMBERS // rows.shape[1]))]
        self._packing = Packing.around(rows)
        self._rows = self._packing.singles(rows)

    def frame(self, epoch: Epoch) -> EpochFrame:
        units = epoch.codebook.reshape(self._grid.n_units, -1)
        units = units if self._given else self._reduced(units)
        packed, count = self._packing.singles(units), min(2, len(units))
        nearest = top_k(packed, self._rows, count, None, has_missing=self._has_missing)[0]
        return EpochFrame(
            epoch.number,
            epoch.sigma,
            epoch.quantization_error,
            float(are_apart(self._grid, nearest[:, 0], nearest[:, -1]).mean()),
            self._grid,
            self._drawing(units),
            self._encoder.invert(units) if units.shape[1] <= _MOST_NET_FEATURES else None,
        )

    def _drawing(self, units: Floats) -> Callable[[], tuple[Floats, Floats]]:
        """`_drawn`, lazily while the stored codebooks fit the budget: few frames are ever shown."""
        self._budget -= units.size
        if self._budget >= 0:
            return cache(partial(_drawn, self._grid, units, self._basis))
        drawn = _drawn(self._grid, units, self._basis)
        return lambda: drawn

    def _reduced(self, points: Floats) -> Floats:
        with serial_blas():
            return points if self._basis is None else points @ self._basis


def _drawn(grid: Grid, units: Floats, basis: Floats | None) -> tuple[Floats, Floats]:
    """The U-matrix, and the prototypes' first three principal component scores."""
    return mean_steps(grid, units), oriented(units, basis)
