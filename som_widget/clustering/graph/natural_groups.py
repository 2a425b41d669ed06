"""The natural groups of the rows: those that a bottleneck or a valley of density parts.

1. Louvain's method splits the shared-nearest-neighbor graph too finely.
2. Linked communities merge, unless the `evidence` for their border is beyond chance.
3. Groups of low intrinsic dimension are split again between their `peaks` of density.
4. Each `isolated` group, which the sample has found already, is one more.
"""

import operator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import triu

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.jit import kernel
from som_widget.base.ranks import median_of
from som_widget.base.union_find import components_of
from som_widget.clustering.graph.dips import dip_between
from som_widget.clustering.graph.evidence import (
    FLAT,
    MEASURABLE,
    Evidence,
    evidence_between,
    is_one_shape,
)
from som_widget.clustering.graph.louvain import louvain
from som_widget.clustering.graph.peaks import split_at_saddles
from som_widget.clustering.graph.sample import DensitySample, MappedSample
from som_widget.clustering.graph.snn import SMALLEST, SNNGraph, coarsened, snn_graph
from som_widget.clustering.hierarchy import agglomerate

_ROWS_PER_RESOLUTION = 300  # so that communities are of a like size in any table
_PRIOR_MERGES = 20  # assumed beforehand, so that a few groups do not lower the bar
_MOVED = 0.75  # of a point's k-distance: a latent draw so wide may cross a border
_LLOYD_STEPS = 3
_ROUND = 0.8  # of two groups' rows, that their means must keep on their sides to be used
_STRAIGHT = 0.9  # of two groups' rows, that a linear border must keep on their sides to be used


@dataclass(frozen=True, eq=False)
class MappedGroups:
    """`NaturalGroups` with the map that their rows lie on."""

    sample: MappedSample
    graph: SNNGraph
    groups: Ints  # for each point


@dataclass(frozen=True, eq=False)
class NaturalGroups:
    """A group for each point of a sample. They need no map, so are found while it trains."""

    sample: DensitySample
    graph: SNNGraph
    groups: Ints

    def on_map(self, codebook: Floats, bmus: Ints) -> MappedGroups:
        return MappedGroups(self.sample.on_map(codebook, bmus), self.graph, self.groups)


def find_groups(sample: DensitySample, n_jobs: int | None) -> NaturalGroups:
    graph = snn_graph(sample.points, n_jobs, sample.isolated)
    return NaturalGroups(sample, graph, natural_groups(graph, sample, n_jobs))


def natural_groups(graph: SNNGraph, sample: DensitySample, n_jobs: int | None) -> Ints:
    """A group for each point, numbered from 0."""
    with serial_blas():
        communities = louvain(graph.links, max(1, len(graph) / _ROWS_PER_RESOLUTION - 1))
        groups, borders = _merged(graph, communities, 1.0)
        # Where most communities prove to be groups, the others likely are too (empirical Bayes).
        proven = len(np.unique(groups))
        odds = proven / (communities.max() + 1 - proven + _PRIOR_MERGES)
        if odds > 1:
            groups, borders = _merged(graph, communities, 1 / odds)
        for (a, b), evidence in borders.items():
            if evidence.dimension >= FLAT:
                _straighten(graph, sample.exact, groups, a, b)
                _undo_draws(graph, sample.exact, groups, a, b)
    for members in [np.flatnonzero(groups == group) for group in np.unique(groups)]:
        if len(members) >= 2 * SMALLEST and graph.dimension(members) < MEASURABLE:
            basins = split_at_saddles(graph, members, n_jobs)
            groups[members] = groups.max() + 1 + basins
            if basins.any() and graph.n_separate > 1:
                groups = _shapes_rejoined(graph, groups, members)
    is_isolated = sample.isolated > 0
    groups = np.where(is_isolated, groups.max() + sample.isolated, groups)
    return _without_undersized(graph, groups, is_isolated)


def _merged(
    graph: SNNGraph, communities: Ints, level: float
) -> tuple[Ints, dict[tuple[int, int], Evidence]]:
    """Merge communities, the most linked pair first, unless their evidence reaches `level`.

    Also returns the evidence for each border that is left.
    """
    groups = communities.copy()
    summed = coarsened(graph.links, groups)
    volumes, pairs = np.asarray(summed.sum(axis=1)).ravel(), triu(summed, 1).tocoo()
    borders: dict[tuple[int, int], Evidence] = {}

    def parted(a: int, b: int) -> bool:
        borders[a, b] = evidence_between(graph, *(np.flatnonzero(groups == g) for g in (a, b)))
        return borders[a, b].level >= level

    links = zip(pairs.row.tolist(), pairs.col.tolist(), pairs.data.tolist(), strict=True)
    for a, b, _ in agglomerate(
        links, operator.add, lambda a, b, weight: -(weight**2) / (volumes[a] * volumes[b]), parted
    ):
        groups[groups == b], volumes[a] = a, volumes[a] + volumes[b]
        borders = {pair: found for pair, found in borders.items() if not {a, b} & {*pair}}
    return groups, borders


def _shapes_rejoined(graph: SNNGraph, groups: Ints, members: Ints) -> Ints:
    """Merge basins that are stretches of one shape. Beside true gaps, they are for a finer cut."""
    others = groups.max() + 1
    own = np.full(len(groups), others)
    own[members] = groups[members]
    pairs = triu(coarsened(graph.links, own), 1).tocoo()
    merges = [
        (a, b)
        for a, b in zip(pairs.row.tolist(), pairs.col.tolist(), strict=True)
        if b != others and is_one_shape(graph, np.flatnonzero(own == a), np.flatnonzero(own == b))
    ]
    return components_of(merges, others)[groups] if merges else groups


def _straighten(graph: SNNGraph, exact: Floats, groups: Ints, a: int, b: int) -> None:
    """Reassign the points at a border by the linear discriminant, which is less noisy."""
    first, second = (np.flatnonzero(groups == group) for group in (a, b))
    if min(len(first), len(second)) < SMALLEST:
        return
    both, dip = np.r_[first, second], dip_between(exact.take(first, 0), exact.take(second, 0))
    sides = np.where(dip.scores < 0, a, b)
    if (sides == groups[both]).mean() >= _STRAIGHT:
        at_border = _links_across(graph.links.indptr, graph.links.indices, groups, both, a + b) > 1
        groups[both[at_border]] = sides[at_border]


def _undo_draws(graph: SNNGraph, exact: Floats, groups: Ints, a: int, b: int) -> None:
    """Where latent draws can cross a border, each point goes to the nearer observed mean."""
    both = np.flatnonzero((groups == a) | (groups == b))
    points, in_b = exact[both], groups[both] == b
    moves = np.linalg.norm(graph.points[both] - points, axis=1) / graph.k_distances[both]
    if len(both) == 0 or median_of(moves) < _MOVED:
        return
    for _ in range(_LLOYD_STEPS):
        if in_b.all() or not in_b.any():
            return
        first, second = points[~in_b].mean(axis=0), points[in_b].mean(axis=0)
        in_b = (points - (first + second) / 2) @ (second - first) > 0
    if (in_b == (groups[both] == b)).mean() >= _ROUND:
        groups[both] = np.where(in_b, b, a)


@kernel
def _links_across(starts: Ints, ends: Ints, groups: Ints, members: Ints, summed: int) -> Ints:
    """Each member's links to the other of two groups. `summed` is the sum of their numbers."""
    counts = np.zeros(len(members), np.int64)
    for at, point in enumerate(members):
        for other in ends[starts[point] : starts[point + 1]]:
            counts[at] += groups[point] + groups[other] == summed
    return counts


def _without_undersized(graph: SNNGraph, groups: Ints, is_isolated: Bools) -> Ints:
    """Each point of an undersized group joins the group of its nearest other point."""
    whole = is_isolated | (np.bincount(groups)[groups] >= SMALLEST)
    if not whole.any():
        return 0 * groups
    groups = groups.copy()
    for point in np.flatnonzero(~whole):
        squares = ((graph.points[whole] - graph.points[point]) ** 2).sum(axis=1)
        groups[point] = groups[whole][squares.argmin()]
    return np.unique(groups, return_inverse=True)[1]
