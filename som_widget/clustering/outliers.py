"""Rows in funnels: far from their unit, or on a unit that is itself far from other rows."""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.parallel import for_chunks
from som_widget.features.encoded import Encoded
from som_widget.som.matching import Matcher, best_units, filled_from

_COMPANY = 6
_FENCE = 3.0  # interquartile ranges above the third quartile: Tukey's "far out"
_LEAST_FACTOR = 2.5  # of the median; with many features the quartiles nearly coincide
_BORROWED = 50  # rows' worth of the other clusters' spread, as quartiles of few rows are rough
_MOST_ROWS = 5000


@dataclass(frozen=True, eq=False)
class Fences:
    """One entry for each unit."""

    reach: Floats  # to the rows that keep it company
    limits: Floats  # of a row's distance plus that reach

    def outside(self, distances: Floats, best: Ints) -> Bools:
        return np.asarray((best >= 0) & (distances + self.reach[best] > self.limits[best]))


def fences_for(matcher: Matcher, best: Ints, distances: Floats, clusters: Ints) -> Fences:
    """`clusters` has one for each unit. A row is judged within its own, as densities differ."""
    reach = _reach(matcher)
    loneliness, labels = distances + reach[best], np.where(best >= 0, clusters[best], -1)
    limits, sizes = np.zeros(clusters.max() + 1), np.bincount(labels[labels >= 0])
    held = np.flatnonzero(sizes)
    first, median, third = np.transpose(
        [np.quantile(loneliness[labels == cluster], [0.25, 0.5, 0.75]) for cluster in held]
    )
    fences = np.full(len(held), reach.mean())  # for a cluster of repeated rows
    if (varied := first > 1e-6 * reach.max()).any():
        # On a logarithmic scale, since the sparse fringe of any cluster has a long tail.
        spreads, counts = np.log(third[varied] / first[varied]), sizes[held][varied]
        usual = np.average(spreads, weights=counts)
        spreads = (counts * spreads + _BORROWED * usual) / (counts + _BORROWED)
        fences[varied] = third[varied] * np.exp(_FENCE * spreads)
    limits[held] = np.maximum(fences, _LEAST_FACTOR * median)
    return Fences(reach, limits[clusters])


def _reach(matcher: Matcher) -> Floats:
    units, rows = matcher.units, matcher.rows.sample(_MOST_ROWS)
    if matcher.rows.gaps:
        rows = filled_from(units, best_units(units, matcher.n_jobs, Encoded.of_points(rows)), rows)
    middle, company = np.median(rows, axis=0), min(_COMPANY, len(rows)) - 1
    rows, reach = rows - middle, np.empty(len(units))
    lengths, step = (rows**2).sum(axis=1), max(1, 2**19 // max(rows.shape))

    def measure(some: slice) -> None:
        part = units[some] - middle
        chosen = np.argpartition(lengths - 2 * part @ rows.T, company, axis=1)[:, company]
        reach[some] = np.linalg.norm(part - rows[chosen], axis=1)

    with serial_blas():
        for_chunks(measure, len(units), step, matcher.n_jobs)
    return reach
