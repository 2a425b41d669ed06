"""Outliers: rows far from their BMU, or on a unit that is itself far from other rows.

A row's score is its distance to its BMU plus that unit's k-distance among the rows. It is judged
by Tukey's outer fence within its cluster (Tukey 1977, "Exploratory Data Analysis").
"""

from dataclasses import dataclass

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.neighbors import top_k
from som_widget.base.sampling import sample_of
from som_widget.features.encoded import Encoded
from som_widget.som.bmu.matcher import Matcher, filled_from, find_bmus
from som_widget.som.bmu.packing import Packing
from som_widget.som.bmu.sketch import SAMPLE_ROWS, Sketcher, squares_to, worth_sketching

_NEIGHBORS = 6  # the k of a unit's k-distance
_LIKELY = 3  # times k: the candidates from a sketch of wide rows that are measured in full
_FENCE = 3.0  # interquartile ranges above the third quartile: Tukey's "far out"
_LEAST_FACTOR = 2.5  # of the median; with many features the quartiles nearly coincide
_BORROWED = 50  # rows' worth of the other clusters' spread, as quartiles of few rows are rough
_MOST_ROWS = 5000


@dataclass(frozen=True, eq=False)
class Fences:
    """One entry for each unit."""

    k_distances: Floats  # from the unit to its k-th nearest row
    limits: Floats  # of the score of a row on it

    def __setstate__(self, state: dict[str, Floats]) -> None:
        vars(self).update({"k_distances": state.pop("reach", None)} | state)  # see `legacy`

    def outside(self, distances: Floats, bmus: Ints) -> Bools:
        return np.asarray((bmus >= 0) & (distances + self.k_distances[bmus] > self.limits[bmus]))


def fences_for(matcher: Matcher, bmus: Ints, distances: Floats, clusters: Ints) -> Fences:
    """`clusters` has one for each unit. A row is judged within its own, as densities differ."""
    k_distances = _k_distances(matcher)
    scores, labels = distances + k_distances[bmus], np.where(bmus >= 0, clusters[bmus], -1)
    limits, sizes = np.zeros(clusters.max() + 1), np.bincount(labels[labels >= 0])
    held = np.flatnonzero(sizes)
    first, median, third = np.transpose(
        [np.quantile(scores[labels == cluster], [0.25, 0.5, 0.75]) for cluster in held]
    )
    fences = np.full(len(held), k_distances.mean())  # for a cluster of repeated rows
    if (varied := first > 1e-6 * k_distances.max()).any():
        # On a logarithmic scale, since the sparse fringe of any cluster has a long tail.
        spreads, counts = np.log(third[varied] / first[varied]), sizes[held][varied]
        usual = np.average(spreads, weights=counts)
        spreads = (counts * spreads + _BORROWED * usual) / (counts + _BORROWED)
        fences[varied] = third[varied] * np.exp(_FENCE * spreads)
    limits[held] = np.maximum(fences, _LEAST_FACTOR * median)
    return Fences(k_distances, limits[clusters])


def _k_distances(matcher: Matcher) -> Floats:
    units, rows = matcher.units, matcher.rows.sample(_MOST_ROWS)
    if matcher.rows.has_missing:
        rows = filled_from(units, find_bmus(units, matcher.n_jobs, Encoded.of_points(rows)), rows)
    packing, k = Packing.around(units), min(_NEIGHBORS, len(rows))
    points, asking = packing.singles(rows), packing.singles(units)
    if not worth_sketching(len(rows), units.shape[1], len(units)):
        chosen = top_k(points, asking, k, matcher.n_jobs)[0][:, -1]
        return np.asarray(np.linalg.norm(rows[chosen] - units, axis=1))
    # The units lie nearly within their own components, so those pick out the likely rows.
    components = Sketcher(asking[sample_of(len(asking), SAMPLE_ROWS)])
    of_rows, of_units = (components.sketch(each, matcher.n_jobs) for each in (points, asking))
    of_units[:, -1] = 0
    count = min(_LIKELY * k, len(rows))
    likely = top_k(of_rows, of_units, count, matcher.n_jobs)[0]
    squares = [squares_to(asking, points, np.array(each), matcher.n_jobs) for each in likely.T]
    return np.asarray(np.sqrt(np.sort(squares, axis=0)[k - 1], dtype=float) * packing.step)
