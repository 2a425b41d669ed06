"""A multivariate normal model of the rows: each column given the others, and imputation."""

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.features.statistics import known_mean

_RIDGE = 0.01  # of a standardized feature's variance
_SMALL_SAMPLE = 0.3  # times features over rows: more ridge, against overfitting
_IMPUTATIONS = 3  # rounds of stochastic EM
_SOLVER_STEPS = 10


class Regressions:
    """The ridge regression of each column on all others, from one precision matrix."""

    def __init__(self, rows: Floats) -> None:
        """No value of `rows` is missing."""
        self._rows, (scores, self._deviations) = rows, _standardized(rows)
        count, features = scores.shape
        ridge = (_RIDGE + _SMALL_SAMPLE * features / count) * np.eye(features)
        self._precision = np.linalg.inv(scores.T @ scores / count + ridge)
        self._products = scores @ self._precision

    def given_others(self, features: Ints) -> Floats:
        """(rows, features): the conditional means of these features, which are one column's."""
        own = self._precision[np.ix_(features, features)]
        residuals = self._products[:, features] @ np.linalg.inv(own)
        return np.asarray(self._rows[:, features] - residuals * self._deviations[features])


def imputations(rows: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The rows with each missing value at its conditional mean; and at a draw around that mean.

    The covariance starts from the pairs of known values, and is refined by stochastic EM.
    """
    known, (scores, deviations) = ~np.isnan(rows), _standardized(rows)
    scores, partial = np.nan_to_num(scores), np.flatnonzero(~known.all(axis=1))
    estimate = scores.T @ scores / np.maximum(known.T.astype(np.float64) @ known, 1)
    means, drawn = scores.copy(), scores.copy()
    for _ in range(_IMPUTATIONS):
        variances, axes = np.linalg.eigh(estimate)
        root = axes * np.sqrt(np.maximum(variances, 0) + _RIDGE) @ axes.T
        covariance = root @ root
        # Matheron's rule: draw a whole row, and correct it by kriging where the row is known.
        free = rng.normal(size=(len(partial), len(root))) @ root
        free += _kriged(scores[partial] - free, known[partial], covariance)
        drawn[partial] = np.where(known[partial], scores[partial], free)
        estimate = drawn.T @ drawn / len(drawn)
    means[partial] = _kriged(scores[partial], known[partial], covariance)
    center = known_mean(rows)
    return (
        np.where(known, rows, center + means * deviations),
        np.where(known, rows, center + drawn * deviations),
    )


def _kriged(rows: Floats, known: Bools, covariance: Floats) -> Floats:
    """Each row's conditional mean given its known values, by conjugate gradients on all at once."""
    residuals = rows * known
    result, direction = np.zeros(rows.shape), residuals.copy()
    squares = np.vecdot(residuals, residuals)[:, None]
    for _ in range(_SOLVER_STEPS):
        image = direction @ covariance
        rate = squares / (np.vecdot(direction, image)[:, None] + 1e-100)
        result += rate * image
        residuals -= rate * image * known
        before, squares = squares, np.vecdot(residuals, residuals)[:, None]
        direction = residuals + squares / (before + 1e-100) * direction
    return result


def _standardized(rows: Floats) -> tuple[Floats, Floats]:
    """Standard scores, and the deviations, which for a constant are tiny."""
    centered = rows - known_mean(rows)
    deviations = np.sqrt(known_mean(centered**2)) + 1e-100
    return centered / deviations, deviations
