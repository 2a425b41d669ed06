"""A column that gives the outcome away, as one that is filled in afterwards does."""

from collections.abc import Sequence

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_sums
from som_widget.base.ranks import ranks_of
from som_widget.features.facets import Facet
from som_widget.outcome.column import Outcome

_MOST_ROWS = 10_000
_MOST_BINS, _ROWS_IN_A_BIN = 64, 5
# Of the outcome's variance, what one column must explain; or for classes, if it far outdoes all.
_NEARLY_ALL, _HALF, _FAR = 0.85, 0.5, 4


def leak_among(facets: Sequence[Facet], outcome: Outcome) -> tuple[Facet, float] | None:
    """The column, and the share of the outcome's variance that it explains by itself."""
    rows = outcome.sample(None, _MOST_ROWS)
    Y = outcome.columns(rows)
    Y = Y if outcome.n_classes else ranks_of(Y[:, 0] - Y.min())[:, None]
    shares = [_explained(_bins(facet.take(rows), facet), Y - Y.mean(axis=0)) for facet in facets]
    best, second, *_ = *sorted(shares, reverse=True), 0.0, 0.0
    stands_out = outcome.n_classes and len(shares) > 1 and best >= max(_HALF, _FAR * second)
    gives_away = best >= _NEARLY_ALL or stands_out
    return (facets[shares.index(best)], best) if gives_away else None


def _bins(values: Floats, facet: Facet) -> Ints:
    """The levels, or quantiles of numbers. Missing values have a bin too: they may be the leak."""
    if facet.levels is None and not np.isnan(values).all():
        count = int(np.clip(len(values) // _ROWS_IN_A_BIN, 2, _MOST_BINS))
        edges = np.unique(np.nanquantile(values, np.linspace(0, 1, count + 1), method="lower"))
        # An edge that many rows lie on, such as 0, is a bin of its own.
        heaps = edges[[(values == edge).sum() * count > len(values) for edge in edges]]
        places = 2 * np.searchsorted(edges, values) + np.isin(values, heaps)
        values = np.where(np.isnan(values), np.nan, places)
    return np.nan_to_num(values + 1).astype(np.int64)


def _explained(bins: Ints, centered: Floats) -> float:
    """R squared of predicting each row by the mean of the other rows in its bin."""
    counts = np.bincount(bins)
    sums = group_sums(centered, bins, np.ones(len(bins)), len(counts))
    others = (sums[bins] - centered) / np.maximum(counts[bins, None] - 1, 1)
    return float(1 - np.square(centered - others).sum() / np.square(centered).sum())
