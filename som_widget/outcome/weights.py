"""Each column's weight for an outcome: how far shuffling it moves a small model's prediction.

The model is a mean of boosted trees and a ridge regression, on the scaled features.

L. Breiman (2001). Random forests. Machine Learning 45, for permutation importance.
"""

from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

from som_widget.base.arrays import Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.features.encoded import Encoded
from som_widget.features.statistics import known_mean
from som_widget.outcome.column import Outcome
from som_widget.outcome.scores import MOST_TESTED, beats_chance, goes_with_a_feature

_MOST_ROWS, _FEWEST_ROWS, _MOST_NUMBERS = 4000, 500, 2**22
_MOST_COLUMNS = 64  # beyond, only those that correlate most with the outcome are tried
_MOST_CLASSES = 8  # the commonest
_TREES = 40  # for one number or two classes; of more classes, each gets fewer
_LINEAR = 0.6  # the regression's share in the prediction
_SHUFFLED_ROWS, _FEWEST_SHUFFLED, _SHUFFLED_NUMBERS = 400, 100, 2**20
_LEAST = 0.2  # of the largest weight; the map has no room for what bears less

Model = Callable[[Floats], Floats]


def weights_for(rows: Encoded, outcome: Outcome) -> Floats | None:
    """For each column, from 0 to 1. None if neither a feature nor the model beats chance.

    The held-out rows settle only that question.
    """
    most = int(np.clip(_MOST_NUMBERS // rows.features, _FEWEST_ROWS, _MOST_ROWS))
    fitted, held = outcome.sample(False, most), outcome.sample(True, min(most, MOST_TESTED))
    X, Y = rows.take(fitted), outcome.columns(fitted) / outcome.scale
    middle, of_features = np.nan_to_num(known_mean(X)), rows.matrix.columns.of_features
    X = np.nan_to_num(X - middle)
    told = [1] if outcome.n_classes == 2 else np.argsort(-Y.sum(axis=0))[:_MOST_CLASSES]
    Y = Y[:, told] - Y[:, told].mean(axis=0)
    if not Y.any():
        return None
    with serial_blas(), threadpool_limits(1, "openmp"):
        tried = np.isin(of_features, _most_correlated(X, Y, of_features))
        model = _fitted_model(X[:, tried], Y / Y.std())
        predicted = np.zeros((len(held), max(1, outcome.n_classes)))
        predicted[:, told] = model(np.nan_to_num(rows.take(held) - middle)[:, tried])
        if not (beats_chance(outcome, held, predicted) or goes_with_a_feature(outcome, rows)):
            return None
        weights = np.zeros(len(rows.matrix.columns))
        weights[np.unique(of_features[tried])] = _moves(model, X[:, tried], of_features[tried])
    if not weights.any():
        return None
    weights = np.round(weights / weights.max(), 2)
    return np.where(weights >= _LEAST, weights, 0)


def _most_correlated(X: Floats, Y: Floats, of_features: Ints) -> Ints:
    """The columns with the best features (sure independence screening)."""
    strengths = np.square(X.T @ Y).sum(axis=1) / (np.square(X).sum(axis=0) + 1e-12)
    best = np.zeros(of_features.max() + 1)
    np.maximum.at(best, of_features, strengths)
    return np.argsort(-best, kind="stable")[:_MOST_COLUMNS]


def _fitted_model(X: Floats, Y: Floats) -> Model:
    from sklearn.ensemble import HistGradientBoostingRegressor
    from sklearn.linear_model import RidgeCV

    rounds = round(_TREES / np.sqrt(Y.shape[1]))
    options = {"max_leaf_nodes": 8, "max_bins": 32, "early_stopping": False}
    options["min_samples_leaf"] = int(np.clip(len(X) // 15, 2, 20))
    linear = RidgeCV(np.logspace(0, 4, 9)).fit(X, Y)
    trees = [
        HistGradientBoostingRegressor(max_iter=rounds, learning_rate=6 / rounds, **options).fit(
            X, y
        )
        for y in Y.T
    ]

    def predict(rows: Floats) -> Floats:
        boosted = np.column_stack([each.predict(rows) for each in trees])
        return np.asarray(
            boosted + _LINEAR * (linear.predict(rows).reshape(boosted.shape) - boosted)
        )

    return predict


def _moves(model: Model, X: Floats, of_features: Ints) -> Floats:
    """For each column, the root mean square change of the prediction when it is shuffled."""
    columns = np.unique(of_features)
    X = X[
        : np.clip(
            _SHUFFLED_NUMBERS // (X.shape[1] * len(columns)), _FEWEST_SHUFFLED, _SHUFFLED_ROWS
        )
    ]
    others = np.roll(X, 1, axis=0)  # the rows come in a random order
    shuffled = np.vstack([np.where(of_features == column, others, X) for column in columns])
    changes = model(shuffled).reshape(len(columns), len(X), -1) - model(X)
    return np.asarray(np.sqrt(np.square(changes).mean(axis=(1, 2))))
