"""Histograms of a set of rows, for each column. All sets of one table share the bins."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.sampling import sample_of
from som_widget.features.facets import Facet

BINS = 20
_MOST_LEVELS = 12
_MOST_CELLS, _FEWEST_ROWS = 1_000_000, 1000  # of a sample
_TAIL = 0.01  # the share at each end that does not count toward the axis's range
_bins: "WeakKeyDictionary[Facet, Bins]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Bins:
    edges: Floats  # between the bins; a value on an edge lies in the upper bin
    ticks: list[float]  # the values at the axis's start, middle and end
    labels: list[str]  # of levels, one for each bin
    median: float = 0.0


@dataclass(frozen=True, eq=False)
class Histograms:
    rows: int
    counts: Ints  # (columns, BINS + 1), of a sample if there are very many; missing values last
    means: Floats


def comparison(
    facets: list[Facet], count: int, these: Ints, those: Ints | None
) -> dict[str, Histograms]:
    """Histograms of two sets of rows. If `those` is None, it is the rest of `count` rows."""
    those = np.delete(np.arange(count), these) if those is None else those
    return {"these": histograms_of(facets, these), "those": histograms_of(facets, those)}


def histograms_of(facets: list[Facet], rows: Ints) -> Histograms:
    some = rows[sample_of(len(rows), max(_FEWEST_ROWS, _MOST_CELLS // max(1, len(facets))))]
    counts, means = np.zeros((len(facets), BINS + 1), np.int64), np.full(len(facets), np.nan)
    for at, facet in enumerate(facets):
        values = facet.take(some)
        known = values[~np.isnan(values)]
        places = np.searchsorted(bins_of(facet).edges, known, side="right")
        counts[at] = np.append(np.bincount(places, minlength=BINS), len(values) - len(known))
        if len(known):
            means[at] = (known / len(known)).sum()
    return Histograms(len(rows), counts, means)


def bins_of(facet: Facet) -> Bins:
    """A column's bins, memoized."""
    if facet not in _bins:
        _bins[facet] = _of_numbers(facet.take()) if facet.levels is None else _of_levels(facet)
    return _bins[facet]


def _of_levels(facet: Facet) -> Bins:
    labels = facet.first_labels(_MOST_LEVELS)
    return Bins(np.arange(1.0, len(labels)), [], labels)


def _of_numbers(values: Floats) -> Bins:
    """A bin for each value if there are few; else equal bins, or geometric ones for a long tail."""
    values = values[sample_of(len(values), 20_000)]
    values = np.sort(values[~np.isnan(values)])
    distinct = np.unique(values) if len(values) else np.zeros(1)
    median = float(values[len(values) // 2]) if len(values) else 0.0
    if len(distinct) <= BINS:
        ticks = distinct[[0, len(distinct) // 2, -1]]
        return Bins(distinct[:-1] / 2 + distinct[1:] / 2, ticks.tolist(), [], median)
    low, high = values[(np.array([_TAIL, 1 - _TAIL]) * (len(values) - 1)).round().astype(int)]
    if low == high:
        low, high = values[0], values[-1]
    steps, above = np.linspace(0, 1, BINS + 1), values[values > low]
    # A long tail gets wider bins, or the bulk of the rows would share the first.
    bulk = (above[len(above) // 2] - low) / (high - low)
    if bulk < 0.2:
        growth = (1 / max(bulk, 1e-12) - 1) ** 2
        steps = (growth**steps - 1) / (growth - 1)
    edges = low + steps * (high - low)
    ticks = edges[[0, BINS // 2, -1]].tolist()
    if not (values % 1).any():  # or bins would hold one and two integers alternately
        edges = np.unique(np.ceil(edges))
    return Bins(edges[1:-1], ticks, [], median)
