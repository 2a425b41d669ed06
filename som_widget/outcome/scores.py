"""How well predictions match the outcomes of held-out rows, and whether anything beats chance."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.ranks import ranks_of
from som_widget.features.encoded import Encoded
from som_widget.features.statistics import known_mean
from som_widget.outcome.column import Outcome

MOST_TESTED = 5000  # rows
_FEWEST_TESTED, _MOST_NUMBERS = 300, 2**18  # rows and their features, in a test of the features
_PERMUTATIONS = 400  # a test must beat them all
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
    if not len(rows):
        return False
    actual, kept = _tested_columns(outcome, rows)
    predicted = predicted[:, kept] if outcome.n_classes else _ranks(predicted)
    return _beats_permutations(lambda own: (predicted * own).sum(), actual)


def goes_with_a_feature(outcome: Outcome, encoded: Encoded) -> bool:
    """A permutation test of the largest correlation with any one feature (max-T).

    It fits nothing, so it can use all rows, and finds what few held-out rows would miss.
    """
    most = int(np.clip(_MOST_NUMBERS // encoded.features, _FEWEST_TESTED, MOST_TESTED))
    X = encoded.take(rows := outcome.sample(None, most))
    X = np.nan_to_num(X - known_mean(X))
    X /= np.linalg.norm(X, axis=0) + 1e-12
    actual = _tested_columns(outcome, rows)[0]
    with serial_blas():
        return _beats_permutations(lambda own: np.square(own.T @ X).sum(axis=0).max(), actual)


def _tested_columns(outcome: Outcome, rows: Ints) -> tuple[Floats, Ints]:
    """Centered: a number's ranks, or the commonest classes' indicators; and which those are."""
    actual = outcome.columns(rows) if outcome.n_classes else _ranks(outcome.columns(rows))
    kept = np.argsort(-actual.sum(axis=0), kind="stable")[:_MOST_CLASSES]
    return actual[:, kept] - actual[:, kept].mean(axis=0), kept


def _ranks(column: Floats) -> Floats:
    return ranks_of(column[:, 0] - column.min())[:, None]


def _beats_permutations(statistic: Callable[[Floats], float], actual: Floats) -> bool:
    found, rng = statistic(actual) * (1 - 1e-9) - 1e-9, np.random.default_rng(0)
    others = (statistic(actual[rng.permutation(len(actual))]) for _ in range(_PERMUTATIONS))
    return all(other < found for other in others)
