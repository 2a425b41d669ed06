"""Clusters by columns: what is typical of each, in the user's units, and how unusual that is."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from som_widget.analysis.explored_table import ExploredTable, free_name
from som_widget.analysis.roles import MOST_CLASSES
from som_widget.base.arrays import Floats, Ints
from som_widget.clustering.naming.descriptors import Descriptor
from som_widget.clustering.partition import Partition
from som_widget.features.choosing import has_levels
from som_widget.features.cluster_means import (
    ClusterMeans,
    facet_means,
    level_counts,
    typical_by_cluster,
)
from som_widget.features.column_types import flag_keys, plain_number_keys
from som_widget.features.facets import Facet
from som_widget.outcome.column import Outcome
from som_widget.outcome.rates import rates_of

_MOST_TELLING = 3  # columns on a card
_TELLING = 0.15  # standard deviations from all rows, from which a column sets a cluster apart


@dataclass(frozen=True, eq=False)
class Typical:
    """One column. Each array has an entry for each cluster, and a last one for all rows."""

    facet: Facet
    values: Floats  # the mean; or the share of the level in `levels`
    overall: Floats  # the same among all rows
    differences: Floats  # from all rows, in standard deviations
    levels: Ints | None = None  # the one that most exceeds its overall share; of two, the `outcome`
    known: Floats | float = 1.0  # the share of the rows that a mean is taken of


@dataclass(frozen=True, eq=False)
class Summary:
    columns: list[Typical]  # the label first, then those that part the clusters most
    telling: list[list[int]]  # for each cluster, the places in `columns` that set it apart
    classes: list[str]  # of the label; the rarest share the last
    class_shares: Floats  # (clusters + 1, classes)


class _Sides:
    """Some rows and all others, as two clusters that have no names."""

    def __init__(self, rows: Ints, count: int) -> None:
        self.n_clusters, self.sizes = 2, np.array([len(rows), count - len(rows)])
        self.descriptors: list[tuple[Descriptor, ...]] = [(), ()]
        self.labels = np.ones(count, np.int64)
        self.labels[rows] = 0


def summary_of_rows(table: ExploredTable, rows: Ints) -> Summary:
    """Its cluster 0 is these rows, and 1 is all others."""
    return summary_of(table, _Sides(rows, len(table.frame)))


def summary_of(table: ExploredTable, partition: Partition | _Sides) -> Summary:
    count, labels, facets = partition.n_clusters, partition.labels, table.described
    label = None if table.label is None else table.facets[table.label]
    means = facet_means([each for each in facets if each.levels is None], labels, count)
    columns = [
        _of_numbers(each, next(means), partition)
        if each.levels is None
        else _of_levels(each, partition, each is label)
        for each in facets
    ]
    columns.sort(
        key=lambda each: (each.facet is not label, -(partition.sizes @ each.differences[:-1] ** 2))
    )
    classes, shares = list[str](), np.empty((count + 1, 0))
    strengths = np.reshape([_strength(each) for each in columns], (-1, count + 1))
    if label is not None and label.kind == "levels":
        strengths[[each.facet is label for each in columns]] = 0  # it has a place of its own
        classes, shares = _class_shares(label, labels, count)
    keys = [each.facet.key for each in columns]
    if table.outcome:  # it has a place of its own too
        strengths[np.isin(keys, list(map(str, table.barred)))] = 0
    telling = [
        _telling_columns(own, descriptors, keys)
        for own, descriptors in zip(strengths.T[:count], partition.descriptors, strict=True)
    ]
    return Summary(columns, telling, classes, shares)


def summary_frame(table: ExploredTable, labels: Ints, names: list[str], index: str) -> pd.DataFrame:
    """The table of `Explorer.summary`. `index` is the name of its index."""
    count = len(names)
    result = typical_by_cluster(table.frame, dict(_summarized(table)), labels, count)
    sizes = np.bincount(labels[labels >= 0], minlength=count)
    ours: dict[str, Any] = {free_name("name", result): names, free_name("rows", result): sizes}
    if table.outcome:
        ours |= {
            free_name(n, result): own for n, own in _rate_columns(table.outcome, labels, count)
        }
    return pd.concat([pd.DataFrame(ours), result], axis=1).rename_axis(index)


def _rate_columns(outcome: Outcome, labels: Ints, count: int) -> Iterator[tuple[str, Any]]:
    """The outcome's rate or mean, as "outcome", with its interval."""
    rates = rates_of(outcome, labels, count)
    if rates.levels is not None:
        yield "outcome_class", [outcome.facet.labels[level] for level in rates.levels[:-1]]
    yield from zip(
        ("outcome", "outcome_low", "outcome_high"),
        (each[:-1] for each in (rates.values, rates.lows, rates.highs)),
        strict=True,
    )


def _summarized(table: ExploredTable) -> Iterator[tuple[Hashable, Facet]]:
    """The columns besides plain numbers that have a typical value: no names or free text."""
    frame = table.frame
    plain, flags = set(plain_number_keys(frame)), set(flag_keys(frame))
    for key in frame.columns:
        is_label = table.label is not None and key == table.label
        if not is_label and (key in plain or key in table.roles):
            continue
        facet = table.facets[key]
        if key in flags and facet is not None and not is_label:  # the share that is true
            yield key, Facet(facet.key, facet.name, "number", frame[key].array)
        elif facet is not None and (
            facet.levels is None
            or is_label
            or key in table.used
            or len(facet.levels) == 1
            or has_levels(frame[key])
        ):
            yield key, facet


def _of_numbers(facet: Facet, found: ClusterMeans, partition: Partition | _Sides) -> Typical:
    values = np.append(found.means, found.overall)
    differences = np.nan_to_num(np.append(found.differences, 0), posinf=0, neginf=0)
    known = np.append(found.known / np.maximum(partition.sizes, 1), 1)
    return Typical(facet, values, np.full(len(values), found.overall), differences, known=known)


def _of_levels(facet: Facet, partition: Partition | _Sides, is_label: bool) -> Typical:
    """Shares are of all rows, so that a few cannot speak for the rest; a label's, of the known."""
    count, outcome = partition.n_clusters, facet.outcome
    counts = level_counts(facet, partition.labels, count)
    sizes = counts.sum(axis=1) if is_label else np.append(partition.sizes, partition.sizes.sum())
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = counts / sizes[:, None]
        # The commonest level is often the same everywhere, and would hide how the others vary.
        levels = np.nan_to_num(shares - shares[-1]).argmax(axis=1)
        levels = np.where((shares > shares[-1]).any(axis=1), levels, counts.argmax(axis=1))
        levels = levels if outcome is None else np.full(count + 1, outcome)
        own, overall = shares[np.arange(count + 1), levels], shares[-1, levels]
        differences = (own - overall) / np.sqrt(overall * (1 - overall))
    return Typical(facet, own, overall, np.nan_to_num(differences, posinf=0, neginf=0), levels)


def _telling_columns(
    strengths: Floats, descriptors: tuple[Descriptor, ...], keys: list[str]
) -> list[int]:
    """The columns in which a cluster differs most, but first those that its name speaks of."""
    ranked = [int(at) for at in np.argsort(-strengths, kind="stable") if strengths[at] > _TELLING]
    named = [at for descriptor in descriptors for at in ranked if keys[at] == descriptor.column]
    return list(dict.fromkeys(named + ranked))[:_MOST_TELLING]


def _strength(typical: Typical) -> Floats:
    """The size of each difference, times the share of the rows that it is known of.

    A leading level that is rarer than elsewhere counts as 0.
    """
    is_leading = typical.levels is not None and typical.facet.outcome is None
    sizes = typical.differences.clip(0) if is_leading else np.abs(typical.differences)
    return np.asarray(sizes * typical.known)


def _class_shares(label: Facet, labels: Ints, count: int) -> tuple[list[str], Floats]:
    counts, names = level_counts(label, labels, count), label.first_labels(MOST_CLASSES)
    counts = np.add.reduceat(counts, np.arange(max(1, len(names))), axis=1)
    return names, counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
