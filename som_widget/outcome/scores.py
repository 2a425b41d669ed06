"""How well predictions match the outcomes of rows that had no say in them."""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.ranks import ranks_of
from som_widget.outcome.column import Outcome

MOST_TESTED = 5000  # rows
_PERMUTATIONS, _MOST_AS_GOOD = 400, 1  # so chance passes one test in two hundred
_RESAMPLES = 100
_MOST_CLASSES = 10  # the commonest


class Score(NamedTuple):
    """The area under the ROC curve (AUC), averaged over the classes; or for a number R squared."""

    value: float
    margin: float  # of a 95% interval, from the bootstrap's standard error
    n_rows: int


def score_of(outcome: Outcome, rows: Ints, predicted: Floats) -> Score:
    """`predicted` is (rows, k), as `Outcome.columns` is."""
    value, rng = measured(outcome, rows, predicted), np.random.default_rng(0)
    draws = rng.integers(max(1, len(rows)), size=(_RESAMPLES, len(rows)))
    again = np.array([measured(outcome, rows[drawn], predicted[drawn]) for drawn in draws])
    margin = 1.96 * float(again[np.isfinite(again)].std()) if np.isfinite(again).any() else np.nan
    return Score(value, margin, len(rows))


def measured(outcome: Outcome, rows: Ints, predicted: Floats) -> float:
    """`Score.value` alone; NaN if these rows all have one outcome."""
    values = outcome.values[rows]
    if not len(rows) or np.ptp(values) == 0:
        return np.nan
    if not outcome.n_classes:
        values, errors = values / outcome.scale, (values - predicted[:, 0]) / outcome.scale
        return float(1 - (errors**2).mean() / values.var())
    counts = np.bincount(values.astype(np.int64))
    areas = []
    for level in np.argsort(-counts, kind="stable")[: min(_MOST_CLASSES, (counts > 0).sum())]:
        # The Mann-Whitney statistic.
        own, ranks = counts[level], ranks_of(predicted[:, level])[values == level]
        areas.append((ranks.mean() - (own + 1) / 2) / (len(rows) - own))
    return float(np.mean(areas))


def beats_chance(outcome: Outcome, rows: Ints, predicted: Floats) -> bool:
    """A permutation test of the covariance of prediction and outcome; of ranks, for a number."""
    actual, rng = outcome.columns(rows), np.random.default_rng(0)
    if not len(rows):
        return False
    if not outcome.n_classes:
        actual, predicted = (
            ranks_of(each[:, 0] - each.min())[:, None] for each in (actual, predicted)
        )
    kept = np.argsort(-actual.sum(axis=0), kind="stable")[:_MOST_CLASSES]
    actual, predicted = actual[:, kept], predicted[:, kept] - predicted[:, kept].mean(axis=0)
    found = (predicted * actual).sum()
    by_chance = [
        (predicted * actual[rng.permutation(len(rows))]).sum() for _ in range(_PERMUTATIONS)
    ]
    return bool(found > 1e-9 and (np.array(by_chance) >= found * (1 - 1e-9)).sum() <= _MOST_AS_GOOD)
