"""Between the user's units and the scaled space that the codebook lives in."""

import operator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from som_widget.base.arrays import Floats
from som_widget.som.matrix import Matrix

SCALES = ("standard", "robust", "minmax", None)
_SHARES = np.linspace(0, 1, 1001)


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


def checked_scaling(center: ArrayLike, spread: ArrayLike, features: int) -> Scaling:
    """From numbers that a file or a user gave."""
    both = np.asarray(center, np.float64), np.asarray(spread, np.float64)
    if (
        any(part.shape != (features,) for part in both)
        or not np.isfinite(both).all()
        or both[1].min() <= 0
    ):
        raise ValueError(
            f"The scaling needs a center and a spread above 0 for {features} features."
        )
    return Scaling(*both)


def learn_scaling(matrix: Matrix, scale: str | None) -> Scaling:
    if scale is None and not matrix.gaps:
        return unscaled(matrix.features)
    low, negated_high = matrix.fold(_lows, np.fmin)
    high = -negated_high
    for empty in np.flatnonzero(np.isnan(low))[:1]:
        raise ValueError(f"Every value in {matrix.column(empty)} of X is missing. Drop it.")
    if scale is None:
        return unscaled(matrix.features)
    if scale == "minmax":
        center, spread = low, high - low
    else:
        count, total = matrix.fold(partial(_power_sums, low, 1), np.add)
        center = low + total / count
        spread = np.sqrt(matrix.fold(partial(_power_sums, center, 2), np.add)[1] / count)
    if scale == "robust":
        first, center, third = _quartiles(matrix.fold(_sketches, operator.add))
        spread = np.where(third > first, third - first, spread)  # mostly one value: the deviation
    # A column that varies only by rounding is constant; scaling would blow the noise up.
    varies = (high - low > 8 * np.spacing(np.abs(high))) & (spread > 0)
    return Scaling(center, np.where(varies, spread, 1.0))


def _lows(matrix: Matrix) -> Floats:
    """Of the values and of their negatives."""
    lows = np.empty((2, matrix.features))
    lows[0], lows[1] = np.fmin.reduce(matrix.values), np.fmax.reduce(matrix.values)
    lows[1] *= -1
    return lows


def _power_sums(origin: Floats, power: int, matrix: Matrix) -> Floats:
    """The known values' count, and the sum of that power of their offsets."""
    sums = np.zeros((2, matrix.features))
    for block in matrix.blocks():
        sums += [(~np.isnan(block)).sum(axis=0), np.nansum((block - origin) ** power, axis=0)]
    return sums


def _sketches(matrix: Matrix) -> list[list[tuple[int, Floats]]]:
    """For this one part of a table: each column's count of known values, and its quantiles."""
    columns = (matrix.values[:, index].astype(np.float64) for index in range(matrix.features))
    known = (np.sort(column[~np.isnan(column)]) for column in columns)
    return [
        [
            (len(v), np.interp(_SHARES * (len(v) - 1), np.arange(len(v)), v) if len(v) else v)
            for v in known
        ]
    ]


def _quartiles(parts: list[list[tuple[int, Floats]]]) -> Floats:
    """Exact for a table in one part; else within a thousandth of the ranks."""
    quartiles = []
    for column in zip(*parts, strict=True):
        values = np.concatenate([quantiles for _, quantiles in column])
        weights = np.concatenate([np.full(len(quantiles), count) for count, quantiles in column])
        quartiles.append(
            np.quantile(values, [0.25, 0.5, 0.75], weights=weights, method="inverted_cdf")
        )
    return np.transpose(quartiles)
