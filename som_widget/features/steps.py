"""Values that come in steps, such as counts, answers and levels, spread out to hide those steps.

Each step is a gap in the rows, yet no one would call the five answers to a question five clusters.
"""

import numpy as np

from som_widget.base.arrays import Floats
from som_widget.base.parallel import for_chunks
from som_widget.features.columns import Columns
from som_widget.features.kinds import Categories

_COMMON = (0.02, 0.04, 0.08)  # shares of the rows
_MOSTLY = 0.6
_BLOCK_NUMBERS = 2**16  # sorted at a time, within the cache


def steps_of(values: Floats) -> Floats:
    """Each feature's smallest usual difference between two values; about 0 for a measurement.

    Where most rows have round values, the few between them do not make the step smaller.
    """
    steps = np.empty(values.shape[1])

    def fill(part: slice) -> None:
        steps[part] = _steps(np.asfortranarray(values[:, part]))

    for_chunks(fill, len(steps), max(1, _BLOCK_NUMBERS // max(1, len(values))), None)
    return steps


def _steps(values: Floats) -> Floats:
    ordered = np.sort(values, axis=0)
    steps, known = _small_gaps(ordered), (~np.isnan(values)).sum(axis=0)
    for share in _COMMON:
        run = max(1, round(share * len(values)))
        common = np.sort(np.where(ordered[run:] == ordered[:-run], ordered[run:], np.nan), axis=0)
        kinds = (np.diff(common, axis=0) > 0).sum(axis=0) + 1
        covered = (~np.isnan(common)).sum(axis=0) + run * kinds
        steps = np.where((kinds > 2) & (covered >= _MOSTLY * known), _small_gaps(common), steps)
    return steps


def _small_gaps(ordered: Floats) -> Floats:
    gaps = np.diff(ordered, axis=0, prepend=np.nan, append=np.nan)
    gaps = np.sort(np.where(gaps > 0, gaps, np.nan), axis=0)
    tenth = np.maximum((~np.isnan(gaps)).sum(axis=0) - 1, 0) // 10
    return np.asarray(np.nan_to_num(gaps[tenth, np.arange(ordered.shape[1])]))


def smeared(values: Floats, steps: Floats, columns: Columns, rng: np.random.Generator) -> Floats:
    """Features in the user's units, each moved to anywhere nearer to its value than to the next."""
    if len(columns) == 1 and isinstance(columns.kinds.get(0), Categories):
        return values.copy()  # its levels are all that there is to find
    known = np.maximum((~np.isnan(values)).sum(axis=0), 1)
    variances = np.nansum((values - np.nansum(values, axis=0) / known) ** 2, axis=0) / known
    # At most as loud as the feature itself, or a rare flag would drown all others.
    widths = np.minimum(steps, np.sqrt(12 * variances))
    moved = values + widths * rng.uniform(-0.5, 0.5, values.shape)
    for run in columns.runs:
        if isinstance(run.kind, Categories) and run.kind.features > 1:
            moved[:, run.features] = _smeared_levels(values[:, run.features], rng)
    return np.asarray(moved)


def _smeared_levels(levels: Floats, rng: np.random.Generator) -> Floats:
    """Random shares of all levels, of which the row's own is the largest."""
    rows, count = np.arange(len(levels)), levels.shape[1]
    shares, own = rng.dirichlet(np.ones(count), len(levels)), np.nan_to_num(levels).argmax(axis=1)
    largest = shares.argmax(axis=1)
    shares[rows, own], shares[rows, largest] = shares[rows, largest], shares[rows, own]
    # Stretched, so that two levels lie as far apart as before.
    lead = ((1 / np.arange(1, count + 1)).sum() - 1) / (count - 1)
    return np.asarray((shares - 1 / count) / lead + 1 / count + 0 * levels)
