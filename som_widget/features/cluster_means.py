"""Each cluster's means in the user's units, and how far they lie from those of all rows."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from som_widget.base.arrays import Floats, Ints
from som_widget.features.column_types import plain_number_keys
from som_widget.features.facets import Facet

_BLOCK_NUMBERS = 2**20


class ClusterMeans(NamedTuple):
    means: Floats  # (clusters, columns); NaN where a cluster has no known value
    overall: Floats  # (columns,), of all rows that have a cluster
    differences: Floats  # (clusters, columns): mean less overall, in standard deviations
    known: Floats  # (clusters, columns): the number of values behind each mean


def cluster_means(blocks: Iterable[tuple[Floats, Ints]], count: int) -> ClusterMeans:
    """From blocks of rows, each with its rows' clusters. Missing values and -1 are skipped."""
    sums = sizes = squares = origin = np.zeros(0)
    for values, labels in blocks:
        if labels.min() < 0:
            values, labels = values[labels >= 0], labels[labels >= 0]
        if not len(origin):
            sums, sizes = np.zeros((2, count, values.shape[1]))
            squares, origin = np.zeros(values.shape[1]), np.full(values.shape[1], np.nan)
        clusters = pd.Categorical.from_codes(labels, pd.RangeIndex(count), validate=False)
        grouped = pd.DataFrame(values, copy=False).groupby(clusters, observed=False)
        sums, sizes = sums + grouped.sum().to_numpy(), sizes + grouped.count().to_numpy()
        # Squares are taken about a value of the column, which keeps the digits of large ones.
        origin = np.where(np.isnan(origin), np.fmax.reduce(values, initial=np.nan), origin)
        with np.errstate(over="ignore", invalid="ignore"):
            squares = squares + np.nansum(np.square(values - origin), axis=0)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        means, overall = sums / sizes, sums.sum(axis=0) / sizes.sum(axis=0)
        deviation = np.sqrt(squares / sizes.sum(axis=0) - (overall - origin) ** 2)
        differences = np.where(deviation > 0, (means - overall) / deviation, 0.0)
    return ClusterMeans(means, overall, differences, sizes)


def facet_means(facets: Sequence[Facet], labels: Ints, count: int) -> Iterator[ClusterMeans]:
    """For each of these numbers or dates, with the axis of the columns dropped."""
    step = max(1, _BLOCK_NUMBERS // len(labels))
    for start in range(0, len(facets), step):
        values = np.array([facet.take() for facet in facets[start : start + step]]).T
        means, overall, differences, known = cluster_means([(values, labels)], count)
        yield from map(ClusterMeans, means.T, overall, differences.T, known.T)


def level_counts(facet: Facet, labels: Ints, count: int) -> Ints:
    """(count + 1, levels): rows by cluster and level; the last line is of all clusters together."""
    codes, width = facet.take(), max(1, len(facet.labels))
    known = ~np.isnan(codes) & (labels >= 0)
    cells = labels[known] * width + codes[known].astype(np.int64)
    counts = np.bincount(cells, minlength=(count + 1) * width).reshape(count + 1, width)
    counts[-1] = counts.sum(axis=0)
    return counts


def typical_by_cluster(
    frame: pd.DataFrame, facets: dict[Hashable, Facet], labels: Ints, count: int
) -> pd.DataFrame:
    """A line for each cluster: each column's mean in its own type, or its commonest level.

    A level is followed by its share of the cluster's rows, as "home (share)". Where more cells are
    missing than have any one level, both are missing.

    `facets` has the columns to give that are not plain numbers; those are all given.
    """
    numbers = frame[[key for key in plain_number_keys(frame) if key not in facets]]
    # In one block, since an array may have a million columns.
    means = cluster_means([(numbers.to_numpy(np.float64), labels)], count).means
    parts = [pd.DataFrame(means, columns=numbers.columns)]
    shares: dict[Hashable, list[str]] = {}
    for key, facet in facets.items():
        if facet.levels is None:
            parts.append(pd.DataFrame({key: _mean(facet, frame[key], labels, count)}))
            continue
        name = f"{key} (share)"
        while name in frame.columns:
            name = f"som_{name}"
        level, share = _commonest(facet, facet.levels, labels, count)
        parts += [pd.DataFrame({key: level}), pd.DataFrame({name: share})]
        shares[key] = [name]
    joined = pd.concat(parts, axis=1)
    kept = (key for key in frame.columns if key in joined.columns)
    return joined[[each for key in kept for each in (key, *shares.get(key, ()))]]


def _commonest(
    facet: Facet, levels: pd.Index, labels: Ints, count: int
) -> tuple[pd.Series, pd.Series]:
    counts = level_counts(facet, labels, count)[:count]
    sizes, most = np.bincount(labels + 1, minlength=count + 1)[1:], counts.max(axis=1)
    leads = (most > 0) & (most >= sizes - counts.sum(axis=1))
    level = pd.Series(levels[counts.argmax(axis=1)] if len(levels) else [None] * count)
    return level.where(leads), pd.Series(most / np.maximum(sizes, 1)).where(leads)


def _mean(facet: Facet, column: pd.Series, labels: Ints, count: int) -> pd.Series:
    means = next(facet_means([facet], labels, count)).means
    if facet.kind == "date":
        dates = pd.Series(pd.to_datetime(means.round(), unit="ms"))
        zone = getattr(column.dtype, "tz", None)
        return dates.dt.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward")
    return pd.Series(pd.to_timedelta(means, unit="D") if column.dtype.kind == "m" else means)
