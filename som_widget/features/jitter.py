"""Values that come in steps, such as counts, answers and levels, spread out to hide those steps.

Each step is a gap in the rows, yet no one would call the five answers to a question five clusters.
"""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.features.columns import Columns
from som_widget.features.kinds import Categories
from som_widget.features.statistics import by_columns, known_mean

_COMMON = (0.02, 0.04, 0.08)  # shares of the rows
_MOSTLY = 0.6


def quantization_steps(values: Floats) -> Floats:
    """Each feature's smallest usual difference between two values; about 0 for a measurement.

    Where most rows have round values, the few between them do not make the step smaller.
    """
    return np.concatenate(by_columns(lambda block, _: _steps(block), values))


def _steps(values: Floats) -> Floats:
    ordered = np.sort(values, axis=0)
    steps, known = _small_gaps(ordered), (~np.isnan(values)).sum(axis=0)
    for share in _COMMON:
        run = max(1, round(share * len(values)))
        is_common = ordered[run:] == ordered[:-run]
        kinds = is_common[:1].sum(axis=0) + (is_common[1:] > is_common[:-1]).sum(axis=0)
        mostly = (kinds > 2) & (is_common.sum(axis=0) + run * kinds >= _MOSTLY * known)
        if mostly.any():
            common = np.where(is_common[:, mostly], ordered[run:, mostly], np.nan)
            steps[mostly] = _small_gaps(np.sort(common, axis=0))
    return steps


def _small_gaps(ordered: Floats) -> Floats:
    """The gap a tenth of the way up among each column's gaps above 0."""
    gaps = np.zeros_like(ordered)
    np.fmax(ordered[1:] - ordered[:-1], 0, out=gaps[1:])
    gaps.sort(axis=0)
    count = np.count_nonzero(gaps, axis=0)
    tenth = np.minimum(len(gaps) - count + np.maximum(count - 1, 0) // 10, len(gaps) - 1)
    return np.asarray(gaps[tenth, np.arange(ordered.shape[1])])


def jittered(values: Floats, steps: Floats, columns: Columns, rng: np.random.Generator) -> Floats:
    """Features in the user's units, each moved to anywhere nearer to its value than to the next."""
    if len(columns) == 1 and isinstance(columns.kinds.get(0), Categories):
        return values.copy()  # its levels are all that there is to find
    # At most as loud as the feature itself, or a rare flag would drown all others.
    widths = np.minimum(steps, np.sqrt(12 * np.concatenate(by_columns(_variances, values))))
    moved = rng.uniform(-0.5, 0.5, values.shape)
    moved *= widths
    moved += values
    for run in columns.runs:
        if isinstance(run.kind, Categories) and run.kind.features > 1:
            moved[:, run.features] = _smeared_levels(values[:, run.features], rng)
    return np.asarray(moved)


def _variances(values: Floats, _: slice) -> Floats:
    return known_mean((values - known_mean(values)) ** 2)


def _smeared_levels(levels: Floats, rng: np.random.Generator) -> Floats:
    """Random shares of all levels, of which the row's own is the largest."""
    rows, count = np.arange(len(levels)), levels.shape[1]
    shares, own = rng.dirichlet(np.ones(count), len(levels)), np.nan_to_num(levels).argmax(axis=1)
    largest = shares.argmax(axis=1)
    shares[rows, own], shares[rows, largest] = shares[rows, largest], shares[rows, own]
    # Stretched, so that two levels lie as far apart as before.
    lead = ((1 / np.arange(1, count + 1)).sum() - 1) / (count - 1)
    return np.asarray((shares - 1 / count) / lead + 1 / count + 0 * levels)
