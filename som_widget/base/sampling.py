"""Subsamples of rows, and sample weights. Every subsample in the package is taken here.

- `sample_of` is the one to use by default: random, the same every time, and in the rows' order.
- `random_sample` is for training, which must follow the user's `random_state`.
- `shuffled_sample` is for a caller that also uses a prefix of its sample.
- `strided` and `strided_at_most` copy nothing, but suit only rough statistics: they are not random.
- `Repeats.sample` follows the rows' weights.
"""

from typing import Any

import numpy as np

from som_widget.base.arrays import Floats, Ints, Numbers

_MOST_REPEATS = 2**53


def sample_of(count: int, most: int) -> Ints:
    """All positions below `count`, or `most` of them; in order, and the same ones every time."""
    if count <= most:
        return np.arange(count)
    return np.sort(random_sample(count, most, np.random.default_rng(0)))


def random_sample(count: int, most: int, rng: np.random.Generator) -> Ints:
    """All positions below `count`, or `most` of them, drawn without replacement."""
    return np.arange(count) if count <= most else rng.choice(count, most, replace=False)


def shuffled_sample(count: int, most: int) -> Ints:
    """Like `sample_of`, but in random order, so that any prefix of it is a sample too."""
    return np.random.default_rng(0).permutation(count)[:most]


def strided(values: Numbers, about: int) -> Numbers:
    """A view of evenly spaced rows: all, or between `about` and twice as many."""
    return values[:: max(1, len(values) // about)]


def strided_at_most(values: Numbers, most: int) -> Numbers:
    """A view of evenly spaced rows, no more than `most`."""
    return values[:: len(values) // most + 1]


class Repeats:
    """Weighted rows, seen as a virtual table that repeats each row as often as its weight says.

    If the weights are not integers, that table has as many rows as have a weight above 0, shared
    out in proportion to the weights.
    """

    def __init__(self, weights: Floats) -> None:
        total = float(weights.sum())
        whole = total < _MOST_REPEATS and not (weights % 1).any()
        self.count = int(total) if whole else int(np.count_nonzero(weights))
        self._ends = np.cumsum(weights) * (1.0 if whole else self.count / total)

    def rows_at(self, positions: Ints) -> Ints:
        """The real rows at these positions of the virtual table."""
        return np.searchsorted(self._ends, positions + 0.5)

    def sample(self, most: int) -> Ints:
        return self.rows_at(sample_of(self.count, most))


def checked_weights(sample_weight: Any, rows: int) -> Floats | None:
    """The user's `sample_weight`, validated, as an array."""
    if sample_weight is None:
        return None
    try:
        weights = np.array(sample_weight, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"sample_weight must be numbers, one for each row: {error}.") from None
    if weights.shape != (rows,):
        raise ValueError(
            f"sample_weight must have one number for each of the {rows:,} rows; got shape "
            f"{weights.shape}."
        )
    for row in np.flatnonzero(~((weights >= 0) & (weights < 1e100)))[:1]:
        raise ValueError(
            f"sample_weight is {weights[row]:g} in row {row}. It must be finite and not negative; "
            "0 leaves a row out."
        )
    if not weights.any():
        raise ValueError("Every sample_weight is zero, so there is no row to train on.")
    return weights
