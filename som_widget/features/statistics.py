"""Each feature's center and spread over all rows, by the classic rules, with the rows' weights."""

import operator
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.parallel import map_chunks
from som_widget.base.sampling import Repeats
from som_widget.features.dask_matrix import DaskMatrix
from som_widget.features.matrix import Matrix
from som_widget.features.transforms import Transforms

T = TypeVar("T")
_BLOCK_NUMBERS = 2**16
_QUARTERS = np.array([0.25, 0.5, 0.75])
_THOUSANDTHS = np.linspace(0, 1, 1001)


def extent(matrix: Matrix) -> Floats:
    """A copy of `Matrix.extent`; a column with no value is refused."""
    ends = matrix.extent.copy()
    for empty in np.flatnonzero(np.isnan(ends[0]))[:1]:
        where = matrix.columns.where(int(matrix.columns.of_features[empty]))
        raise ValueError(f"Every value in {where} of X is missing. Drop it.")
    return ends


def moments(matrix: Matrix, transforms: Transforms, low: Floats) -> tuple[Floats, Floats]:
    """The mean and the standard deviation."""
    count, total = matrix.fold(partial(_power_sums, transforms, low, 1), np.add)
    mean = low + total / count
    squares = matrix.fold(partial(_power_sums, transforms, mean, 2), np.add)[1]
    return mean, np.sqrt(squares / count)


def quartiles(matrix: Matrix) -> Floats:
    """(3, features). Exact for a table in memory; on Dask within a thousandth of the ranks."""
    if not isinstance(matrix, DaskMatrix):
        return _quantile_summary(_QUARTERS, matrix)[0][1:]
    summaries = np.array(matrix.fold(partial(_quantile_summary, _THOUSANDTHS), operator.add))
    values = np.nan_to_num(summaries[:, 1:]).reshape(-1, matrix.features)
    weights = np.repeat(summaries[:, 0], len(_THOUSANDTHS), axis=0)
    return np.asarray(np.quantile(values, _QUARTERS, 0, weights=weights, method="inverted_cdf"))


def quantiles_of(ordered: Floats, shares: Floats | list[float], first: Ints | int = 0) -> Floats:
    """(shares, features), of columns that are sorted and end in their NaNs, from `first` on."""
    has_missing = np.isnan(ordered[-1]).any()
    counts = (
        (~np.isnan(ordered)).sum(axis=0) if has_missing else np.full(ordered.shape[1], len(ordered))
    )
    last, columns = np.maximum(counts - 1, 0), np.arange(ordered.shape[1])
    places = np.outer(shares, np.maximum(last - first, 0))
    below = places.astype(np.int64)
    low, high = (ordered[np.minimum(at + first, last), columns] for at in (below, below + 1))
    return np.where(first < counts, low + (places - below) * (high - low), np.nan)


def known_mean(values: Floats) -> Floats:
    """Like `nanmean`, but 0 and silent for a column with nothing known."""
    sums = values.sum(axis=0)
    if not np.isnan(sums).any():
        return np.asarray(sums / max(len(values), 1))
    return np.asarray(np.nansum(values, axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1))


def by_columns(
    work: Callable[[Floats, slice], T], values: Floats, n_jobs: int | None = None
) -> list[T]:
    """`work` on a few columns at a time, so that its many passes stay in the cache.

    It is given each column in one piece, which sorts faster, and told which they are.
    """
    step = max(1, _BLOCK_NUMBERS // max(1, len(values)))
    return map_chunks(
        lambda part: work(np.asfortranarray(values[:, part]), part), values.shape[1], step, n_jobs
    )


def _power_sums(transforms: Transforms, origin: Floats, power: int, matrix: Matrix) -> Floats:
    """The known values' count, and the sum of that power of their offsets."""
    sums = np.zeros((2, matrix.features))
    for block, weights in matrix.weighted_blocks():
        known, terms = ~np.isnan(block), (transforms.apply(block) - origin) ** power
        if weights is not None:
            known, terms = known * weights, terms * weights
        sums += [known.sum(axis=0), np.nansum(terms, axis=0)]
    return sums


def _quantile_summary(shares: Floats, matrix: Matrix) -> list[Floats]:
    """For this one part of a table: each feature's weight of known values, then its quantiles."""
    summary = np.zeros((1 + len(shares), matrix.features))
    step = max(1, 2**20 // len(matrix))
    for run in matrix.columns.runs:
        if run.features.stop - run.features.start > run.cells.stop - run.cells.start:
            summary[0, run.features] = 1  # categories have no quantiles
            continue
        cells, target = matrix.values[:, run.cells], summary[:, run.features]
        for at in range(0, cells.shape[1], step):
            block = cells[:, at : at + step].astype(np.float64)
            if matrix.weights is None:
                known = (~np.isnan(block)).sum(axis=0)
                found = np.vstack([known, quantiles_of(np.sort(block, axis=0), shares)])
            else:
                found = np.transpose([_weighted(c, matrix.weights, shares) for c in block.T])
            target[:, at : at + step] = found
    return [summary]


def _weighted(column: Floats, weights: Floats, shares: Floats) -> Floats:
    kept = np.flatnonzero(~np.isnan(column) & (weights > 0))
    if len(kept) == 0:
        return np.zeros(1 + len(shares))
    kept = kept[np.argsort(column[kept], kind="stable")]
    repeats = Repeats(weights[kept])
    places = shares * (repeats.count - 1)
    low, high = (column[kept[repeats.rows_at(at)]] for at in (np.floor(places), np.ceil(places)))
    return np.asarray(np.r_[weights[kept].sum(), low + places % 1 * (high - low)])
