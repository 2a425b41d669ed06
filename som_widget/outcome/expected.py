"""The outcome's rate or mean at each unit, by kernel ridge regression on the prototypes.

The kernel is Gaussian in the data's space, so two alike places of a folded map share their
evidence. Its width and the penalty are chosen by leaving out a few rows at a time.

C. Williams and M. Seeger (2001). Using the Nyström method to speed up kernel machines. Advances in
Neural Information Processing Systems 13.
"""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.features.encoded import Encoded
from som_widget.outcome.column import Outcome
from som_widget.outcome.scores import (
    MOST_TESTED,
    Score,
    beats_chance,
    goes_with_a_feature,
    score_of,
)
from som_widget.som.estimator import SOM, units_of
from som_widget.som.memo import memoize

_LANDMARKS = 160
_MOST_GROUPS, _MOST_FOLDS = 2500, 8  # of rows that are left out together; and on one unit
_WIDTHS = (2.0, 0.5, 0.12)  # of the kernel, in mean squared distances between units
_PENALTIES = np.logspace(-3, 3, 13)
_FLOOR = 0.2  # of a class's overall share: around there its rate bends away from 0


@dataclass(frozen=True, eq=False)
class Prediction:
    outcome: Outcome
    expected: Floats  # (units, k), as `Outcome.columns`; from all rows
    score: Score  # on the held-out rows, of the same estimate made without them
    is_real: bool  # whether that or a feature beat chance; if not, `expected` is flat


def predict_outcome(som: SOM, encoded: Encoded, bmus: Ints, outcome: Outcome) -> Prediction:
    held = tested_rows(outcome, bmus)
    predicted = expected_without_held(som, bmus, outcome)[bmus[held]]
    is_real = beats_chance(outcome, held, predicted) or goes_with_a_feature(outcome, encoded)
    rows = placed(outcome.rows(), bmus)
    groups = bmus[rows] if is_real else np.zeros(len(rows), np.int64)
    expected = _regressed(units_of(som), groups, rows, outcome)
    return Prediction(outcome, expected, score_of(outcome, held, predicted), is_real)


def expected_without_held(som: SOM, bmus: Ints, outcome: Outcome) -> Floats:
    rows = placed(outcome.rows(held=False), bmus)
    return memoize(
        som, "expected", lambda: _regressed(units_of(som), bmus[rows], rows, outcome), outcome
    )


def tested_rows(outcome: Outcome, bmus: Ints) -> Ints:
    """The held-out rows, or a sample. AUC does not depend on the classes' shares in it."""
    return placed(outcome.sample(True, MOST_TESTED), bmus)


def placed(rows: Ints, bmus: Ints) -> Ints:
    return rows[bmus[rows] >= 0]


def _regressed(units: Floats, bmus: Ints, rows: Ints, outcome: Outcome) -> Floats:
    """(units, k), from the `rows` and their `bmus`. With all on one unit, it is their mean."""
    from sklearn.kernel_approximation import Nystroem
    from sklearn.linear_model import RidgeCV

    counts, spread = np.bincount(bmus, minlength=len(units)), units.var(axis=0).sum()
    overall = outcome.sums(rows, 0 * bmus, 1)[0] / outcome.scale / max(1, len(rows))
    if np.count_nonzero(counts) < 2 or not spread:
        return np.tile(outcome.scale * overall, (len(units), 1))
    # Where rows crowd on few units, a unit's other rows must speak for those left out.
    folds = int(np.clip(_MOST_GROUPS // np.count_nonzero(counts), 1, _MOST_FOLDS))
    kept, groups, sizes = np.unique(
        bmus * folds + np.arange(len(rows)) % folds, return_inverse=True, return_counts=True
    )
    means, fits = outcome.sums(rows, groups, len(kept)) / outcome.scale / sizes[:, None], []
    with serial_blas():
        for width in _WIDTHS:
            kernel = Nystroem(
                gamma=0.5 / (width * spread),
                n_components=min(_LANDMARKS, len(units)),
                random_state=0,
            )
            features = kernel.fit_transform(units)
            fit = RidgeCV(_PENALTIES).fit(features[kept // folds], means, sample_weight=sizes)
            fits.append((fit.best_score_, fit.predict(features).reshape(len(units), -1)))
    fitted = max(fits, key=lambda each: each[0])[1]
    if not outcome.n_classes:
        values = outcome.values[rows]
        return np.asarray(np.clip(outcome.scale * fitted, values.min(), values.max()))
    # A regression can pass below 0, where a rate only nears it.
    bend = _FLOOR * np.minimum(overall, 1 - overall)
    shares = (fitted + np.hypot(fitted, bend)) / 2 + 1e-300
    for _ in range(4):  # iterative proportional fitting, to the classes' overall shares
        shares *= (overall + 1e-12) / np.average(shares, 0, counts)
        shares /= shares.sum(axis=1, keepdims=True)
    return np.asarray(shares)
