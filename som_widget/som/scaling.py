"""Between the user's units and the scaled space that the codebook lives in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from som_widget.arrays import Floats
from som_widget.som.matrix import Matrix

SCALES = ("standard", "robust", "minmax", None)


@dataclass(frozen=True, eq=False)
class Scaling:
    """`scaled = (value - center) / spread`, with one center and one spread for each feature."""

    center: Floats
    spread: Floats

    def apply(self, values: ArrayLike) -> Floats:
        """From the user's units to scaled space. Features are the last axis, in the map's order."""
        return (np.asarray(values, dtype=np.float64) - self.center) / self.spread

    def invert(self, scaled: ArrayLike) -> Floats:
        """From scaled space to the user's units."""
        return np.asarray(scaled, dtype=np.float64) * self.spread + self.center


def unscaled(features: int) -> Scaling:
    return Scaling(np.zeros(features), np.ones(features))


def learn_scaling(matrix: Matrix, scale: str | None) -> Scaling:
    if scale is None and not matrix.gaps:
        return unscaled(matrix.features)
    low, high = _range(matrix)
    if scale is None:
        return unscaled(matrix.features)
    if scale == "minmax":
        center, spread = low, high - low
    else:
        center, spread = _mean_and_deviation(matrix, low)
    if scale == "robust":
        columns = (matrix.values[:, i].astype(np.float64) for i in range(matrix.features))
        first, center, third = np.transpose([np.nanpercentile(c, [25, 50, 75]) for c in columns])
        spread = np.where(third > first, third - first, spread)  # mostly one value: the deviation
    # A column that varies only by rounding is constant; scaling would blow the noise up.
    varies = (high - low > 8 * np.spacing(np.abs(high))) & (spread > 0)
    return Scaling(center, np.where(varies, spread, 1.0))


def _range(matrix: Matrix) -> tuple[Floats, Floats]:
    low = high = np.full(matrix.features, np.nan)
    for block in matrix.blocks():
        low, high = np.fmin(low, np.fmin.reduce(block)), np.fmax(high, np.fmax.reduce(block))
    for empty in np.flatnonzero(np.isnan(low))[:1]:
        raise ValueError(f"Every value in {matrix.column(empty)} of X is missing. Drop it.")
    return low, high


def _mean_and_deviation(matrix: Matrix, low: Floats) -> tuple[Floats, Floats]:
    count, total, squares = np.zeros((3, matrix.features))
    for block in matrix.blocks():
        count += (~np.isnan(block)).sum(axis=0)
        total += np.nansum(block - low, axis=0)
    mean = low + total / count
    for block in matrix.blocks():
        squares += np.nansum((block - mean) ** 2, axis=0)
    return mean, np.sqrt(squares / count)
