"""Jitter for quantized values, such as counts, answers and levels.

Between two steps of such a column lie no rows, yet no one would call the five answers to a
question five clusters. Uniform noise as wide as the step fills those gaps (dequantization).
"""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.features.statistics import by_columns

_COMMON = (0.02, 0.04, 0.08)  # shares of the rows from which a value counts as common
_MOSTLY = 0.6  # of the rows must have common values, for those alone to set the step


def jittered(values: Floats, widths: Floats, rng: np.random.Generator) -> Floats:
    """A copy with uniform noise of this width on each feature."""
    moved = rng.uniform(-0.5, 0.5, values.shape)
    moved *= widths
    moved += values
    return moved


def quantization_steps(values: Floats) -> Floats:
    """Each feature's smallest usual difference between two values; about 0 for a measurement.

    Where most rows have round values, the few between them do not make the step smaller.
    """
    return np.concatenate(by_columns(lambda block, _: _steps(block), values))


def ordinal_steps(values: Floats) -> Floats:
    """The plainer rule of the watershed method: the median step of a column with few values."""
    steps, distinct = np.zeros((2, values.shape[1]))
    for feature, column in enumerate(values.T):
        levels = np.unique(column[~np.isnan(column)])
        distinct[feature] = len(levels)
        if 1 < len(levels) <= len(column) / 4:
            steps[feature] = np.quantile(np.diff(levels), 0.5, method="lower")
            # None for a nearly constant column, whose variance is less than the noise's.
            steps[feature] *= steps[feature] ** 2 / 12 <= np.nanvar(column)
    if (distinct > len(values) / 4).any():
        steps[distinct == 2] = 0  # beside measurements, a yes or no is a true gap
    return np.asarray(steps)


def _steps(values: Floats) -> Floats:
    ordered = np.sort(values, axis=0)
    steps, known = _small_step(ordered), (~np.isnan(values)).sum(axis=0)
    for share in _COMMON:
        run = max(1, round(share * len(values)))
        is_common = ordered[run:] == ordered[:-run]
        kinds = is_common[:1].sum(axis=0) + (is_common[1:] > is_common[:-1]).sum(axis=0)
        mostly = (kinds > 2) & (is_common.sum(axis=0) + run * kinds >= _MOSTLY * known)
        if mostly.any():
            common = np.where(is_common[:, mostly], ordered[run:, mostly], np.nan)
            steps[mostly] = _small_step(np.sort(common, axis=0))
    return steps


def _small_step(ordered: Floats) -> Floats:
    """The first decile of the differences between successive distinct values of each column."""
    steps = np.zeros_like(ordered)
    np.fmax(ordered[1:] - ordered[:-1], 0, out=steps[1:])
    steps.sort(axis=0)
    count = np.count_nonzero(steps, axis=0)
    tenth = np.minimum(len(steps) - count + np.maximum(count - 1, 0) // 10, len(steps) - 1)
    return np.asarray(steps[tenth, np.arange(ordered.shape[1])])
