"""The batch SOM: sum the rows of each BMU, then smooth those sums over the grid.

Each unit becomes the smoothed sum over the smoothed count, which is the neighborhood-weighted mean
of the rows.

Kohonen (2013). Essentials of the self-organizing map. Neural Networks 37.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from som_widget.base.arrays import Floats
from som_widget.base.blas import serial_blas
from som_widget.base.jit import kernel
from som_widget.base.parallel import map_chunks
from som_widget.grid import axis_distances
from som_widget.som.neighborhood import LEAST_WEIGHT, gaussian, offset_weights
from som_widget.som.trainer import Trainer

_MOST_WEIGHTS = 2**20  # in one block of a convolution matrix
_BLOCK_FEATURES = 64  # smoothed at a time, so that they stay in the cache


class BatchTrainer(Trainer):
    def advance(self, epoch: int) -> None:
        self.sigma = self._sigma_of(epoch)
        self.move_to(self._moved(self.units, self.unit_sums().totals, self.sigma)[0])

    def _sigma_of(self, epoch: int) -> float:
        return self.plan.sigma_at(epoch / max(1, self.plan.epochs - 1))

    def _moved(self, units: Floats, totals: Floats, sigma: float) -> tuple[Floats, bool]:
        """The units after one epoch, and whether every unit had rows in its neighborhood."""
        features, moved = units.shape[1], units.copy()
        counts = totals[:, features:]

        def move(part: slice) -> bool:
            own_counts = counts[:, part] if self.rows.has_missing else counts
            own = np.hstack([totals[:, part], own_counts])
            return self._move(moved[:, part], own, sigma)

        if features <= 2 * _BLOCK_FEATURES:
            return moved, self._move(moved, totals, sigma)
        return moved, all(map_chunks(move, features, _BLOCK_FEATURES, self.plan.n_jobs))

    def _move(self, units: Floats, totals: Floats, sigma: float) -> bool:
        """`_moved` in place, for some of the features."""
        smooth = self._smoothed(totals.reshape(*self.grid.shape, -1), sigma)
        sums, weights = np.hsplit(smooth.reshape(totals.shape), [units.shape[1]])
        # Far from every hit the weights vanish; such a unit stays where it is.
        reached = weights > LEAST_WEIGHT * 1e20
        all_reached = bool(reached.all())
        np.divide(sums, weights, out=units, where=all_reached or reached)  # a mask slows it
        return all_reached

    def _smoothed(self, totals: Floats, sigma: float) -> Floats:
        """The per-unit totals, convolved with the neighborhood function."""
        if self.plan.neighborhood != "gaussian":
            smooth = np.zeros_like(totals)
            _scatter(totals, offset_weights(self.grid, self.plan.neighborhood, sigma), smooth)
            return smooth
        # The Gaussian is separable, on hex once the even and the odd rows are kept apart.
        down, across = (gaussian(offsets, sigma) for offsets in axis_distances(self.grid))
        phases = len(across)
        lines = totals.reshape(len(totals), -1)
        with serial_blas():
            if phases == 1:
                return _convolved(_convolved(lines, down).reshape(totals.shape), across[0, 0])
            smooth = np.zeros_like(totals)
            for source in range(phases):
                vertical = _convolved(lines, down, slice(source, None, phases)).reshape(
                    totals.shape
                )
                for target in range(phases):
                    smooth[target::phases] += _convolved(
                        vertical[target::phases], across[source, target]
                    )
        return smooth


def _convolved(values: Floats, weights: Floats, sources: slice = slice(None)) -> Floats:
    """Convolve the next-to-last axis with `weights`, given by offset, reading only `sources`."""
    length = values.shape[-2]
    matrix = sliding_window_view(weights, length)[:, ::-1][:, sources]
    step = max(1, _MOST_WEIGHTS // length)  # a long chain must not need a units-by-units matrix
    parts = [
        matrix[at : at + step].copy() @ values[..., sources, :] for at in range(0, length, step)
    ]
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-2)


@kernel
def _scatter(totals: Floats, weights: Floats, smooth: Floats) -> None:
    """Direct 2-D convolution into `smooth`, for neighborhoods that are not separable."""
    rows, cols, width = totals.shape
    phases = len(weights)
    for to_row in range(rows):
        for row in range(rows):
            line = weights[row % phases, to_row % phases, to_row - row + rows - 1]
            source = totals[row].reshape(-1)
            target = smooth[to_row].reshape(-1)
            for shift in range(1 - cols, cols):
                weight = line[shift + cols - 1]
                if weight > 0:
                    given, taken = source[max(0, -shift) * width :], target[max(0, shift) * width :]
                    for i in range((cols - abs(shift)) * width):
                        taken[i] += weight * given[i]
