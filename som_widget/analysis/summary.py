"""Clusters by columns: what is typical of each, in the user's units, and how unusual that is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from som_widget.analysis.explored_table import ExploredTable, free_name
from som_widget.analysis.roles import MOST_CLASSES
from som_widget.base.arrays import Floats, Ints
from som_widget.clustering.naming.descriptors import Descriptor
from som_widget.clustering.partition import Partition
from som_widget.features.choosing import has_levels
from som_widget.features.facets import Facet

_MOST_TELLING = 3  # columns on a card
_TELLING = 0.15  # standard deviations


@dataclass(frozen=True, eq=False)
class Typical:
    """One column. Each array has an entry for each cluster, and a last one for all rows."""

    facet: Facet
    values: Floats  # the mean; or the share of the level in `levels`
    overall: Floats  # the same among all rows
    differences: Floats  # from all rows, in standard deviations
    levels: Ints | None = None  # the leading one; of two, the `outcome`


@dataclass(frozen=True, eq=False)
class Summary:
    columns: list[Typical]  # the label first, then those that part the clusters most
    telling: list[list[int]]  # for each cluster, the places in `columns` that set it apart
    classes: list[str]  # of the label; the rarest share the last
    class_shares: Floats  # (clusters + 1, classes)


def summary_of(table: ExploredTable, partition: Partition) -> Summary:
    count = partition.n_clusters
    groups = partition.labels % (count + 1)  # rows with no cluster go last
    sizes = np.bincount(groups, minlength=count + 1)[:count]
    label = None if table.label is None else table.facets[table.label]
    columns = sorted(
        (_typical(facet, groups, count) for facet in table.described),
        key=lambda each: (each.facet is not label, -(sizes @ each.differences[:count] ** 2)),
    )
    classes, shares = list[str](), np.empty((count + 1, 0))
    strengths = np.reshape([_strength(each) for each in columns], (-1, count + 1))
    if label is not None and label.kind == "levels":
        strengths[[each.facet is label for each in columns]] = 0  # it has a place of its own
        classes, shares = _class_shares(label, groups, count)
    keys = [each.facet.key for each in columns]
    telling = [
        _telling_columns(own, descriptors, keys)
        for own, descriptors in zip(strengths.T[:count], partition.descriptors, strict=True)
    ]
    return Summary(columns, telling, classes, shares)


def summary_frame(table: ExploredTable, labels: Ints, names: list[str]) -> pd.DataFrame:
    frame, count = table.frame, len(names)
    is_plain = [isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in frame.dtypes]
    label = None if table.label is None else table.facets[table.label]
    if label is not None and label.kind == "levels":
        is_plain[frame.columns.get_loc(table.label)] = False
    # At once, since there may be a million of them.
    means = frame.loc[:, is_plain].groupby(labels).mean().reindex(range(count))
    others = {}
    for key in frame.columns[~np.array(is_plain)]:
        facet = table.facets[key]
        if facet is None or (key in table.roles and facet is not label):
            continue
        if frame[key].dtype.kind == "b" and facet is not label:
            facet = Facet(facet.key, facet.name, "number", frame[key].array)
        if facet.levels is None:
            values = _typical(facet, labels % (count + 1), count).values[:count]
            others[key] = _in_own_terms(values, facet, frame[key])
        elif (
            facet is label or key in table.used or has_levels(frame[key]) or len(facet.levels) == 1
        ):
            counts = _level_counts(facet, labels % (count + 1), count)[:count]
            others[key] = pd.Series(facet.levels[counts.argmax(axis=1)]).where(counts.any(axis=1))
    result = pd.concat([means, pd.DataFrame(others)], axis=1) if others else means
    result = result[[key for key in frame.columns if key in result.columns]]
    sizes = np.bincount(labels[labels >= 0], minlength=count)
    ours = {free_name("name", result): names, free_name("rows", result): sizes}
    return pd.concat([pd.DataFrame(ours), result], axis=1).rename_axis("cluster")


def _in_own_terms(means: Floats, facet: Facet, column: pd.Series) -> pd.Series:
    if facet.kind == "date":
        dates = pd.Series(pd.to_datetime(means.round(), unit="ms"))
        zone = getattr(column.dtype, "tz", None)
        return dates.dt.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward")
    return pd.Series(pd.to_timedelta(means, unit="D") if column.dtype.kind == "m" else means)


def _typical(facet: Facet, groups: Ints, count: int) -> Typical:
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        if facet.levels is not None:
            counts = _level_counts(facet, groups, count)
            shares, outcome = counts / counts.sum(axis=1, keepdims=True), facet.outcome
            levels = counts.argmax(axis=1) if outcome is None else np.full(count + 1, outcome)
            own, overall = shares[np.arange(count + 1), levels], shares[-1, levels]
            differences = (own - overall) / np.sqrt(overall * (1 - overall))
            return Typical(
                facet, own, overall, np.nan_to_num(differences, posinf=0, neginf=0), levels
            )
        values = facet.take()
        known = ~np.isnan(values) & (groups < count)
        if not known.all():
            values, groups = values[known], groups[known]
        origin = values[0] if len(values) else 0.0  # keeps the digits of large values
        values = values - origin
        sums, sizes = (np.bincount(groups, each, count + 1) * 1.0 for each in (values, None))
        sums[-1], sizes[-1] = sums.sum(), sizes.sum()
        means = sums / sizes
        deviation = np.sqrt(np.square(values).sum() / sizes[-1] - means[-1] ** 2)
        differences = (means - means[-1]) / deviation
        differences[~np.isfinite(differences)] = 0
        return Typical(facet, means + origin, np.full(count + 1, means[-1] + origin), differences)


def _level_counts(facet: Facet, groups: Ints, count: int) -> Ints:
    """(count + 1, levels); the last line is of all clusters together."""
    codes, width = facet.take(), max(1, len(facet.labels))
    known = ~np.isnan(codes) & (groups < count)
    cells = groups[known] * width + codes[known].astype(np.int64)
    counts = np.bincount(cells, minlength=(count + 1) * width).reshape(count + 1, width)
    counts[-1] = counts.sum(axis=0)
    return counts


def _telling_columns(
    strengths: Floats, descriptors: tuple[Descriptor, ...], keys: list[str]
) -> list[int]:
    """The columns in which a cluster differs most, but first those that its name speaks of."""
    ranked = [int(at) for at in np.argsort(-strengths, kind="stable") if strengths[at] > _TELLING]
    named = [at for descriptor in descriptors for at in ranked if keys[at] == descriptor.column]
    return list(dict.fromkeys(named + ranked))[:_MOST_TELLING]


def _strength(typical: Typical) -> Floats:
    """A leading level that is rarer here than elsewhere would only confuse."""
    is_leading = typical.levels is not None and typical.facet.outcome is None
    return typical.differences.clip(0) if is_leading else np.abs(typical.differences)


def _class_shares(label: Facet, groups: Ints, count: int) -> tuple[list[str], Floats]:
    counts, names = _level_counts(label, groups, count), label.first_labels(MOST_CLASSES)
    counts = np.add.reduceat(counts, np.arange(max(1, len(names))), axis=1)
    return names, counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
