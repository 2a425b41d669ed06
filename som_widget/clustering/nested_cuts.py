"""The cuts of the automatic method: the natural groups on the map, joined or split one by one."""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Bools, Ints
from som_widget.base.caching import cached_property
from som_widget.base.pca import principal_components
from som_widget.clustering.contiguity import Contiguity
from som_widget.clustering.graph.linkage import Linkage
from som_widget.clustering.graph.louvain import louvain
from som_widget.clustering.graph.natural_groups import MappedGroups
from som_widget.clustering.hierarchy import Hierarchy, Merge

_ROWS_PER_RESOLUTION = 150  # of the communities that finer cuts are made of
_LEAST_RESOLUTION = 2
_MOST_TRIED = 10
_DEARER = 3  # times the cheapest join, that one which leaves no fragment may cost


class _Cut(NamedTuple):
    """The finest cut so far. It is replaced whole, so threads that race only repeat each other."""

    labels: Ints
    parents: tuple[int, ...]  # of each cluster, in the order of splitting off
    spent: int  # splits of the tree


class NestedCuts:
    """The `Cuts` of the automatic method. Finer cuts are made when they are first asked for."""

    def __init__(self, found: MappedGroups, contiguity: Contiguity) -> None:
        self._sample, self._graph, self._contiguity = found.sample, found.graph, contiguity
        self.most = int(np.count_nonzero(contiguity.hits))
        voted = self._on_units(found.groups, np.ones(len(contiguity.hits), bool))
        # Fragments are merged into their surroundings, except across components of the graph.
        parts = np.zeros(found.groups.max() + 1, np.int64)
        parts[found.groups] = self._graph.components
        contiguity.spared = (parts[voted] != parts[contiguity.without_fragments(voted)]) & (
            contiguity.hits > 0
        )
        kept, labels = np.unique(contiguity.without_fragments(voted), return_inverse=True)
        self.natural, of_point = len(kept), labels[self._sample.units]
        # A point whose unit went to another cluster has no say in how either is split.
        self._groups = np.where(kept[of_point] == found.groups, of_point, -1)
        self._coarse = Hierarchy.of(labels, contiguity.hits, self._joins(labels), self.natural)
        self._finest = _Cut(self._coarse.cut(self.natural), tuple(range(self.natural)), 0)

    def cut(self, count: int) -> Ints:
        if count < self.natural:
            joined = self._coarse.cut(count)
            tidy = self._contiguity.without_fragments(joined)
            return tidy if len(np.unique(tidy)) == count else joined
        finest = self._finest
        while len(finest.parents) < count:
            finest = self._finest = self._next(finest)
        above = np.array(finest.parents)
        above[:count] = np.arange(count)
        while above.max() >= count:
            above = above[above]
        return np.asarray(above[finest.labels])

    def _on_units(self, groups: Ints, within: Bools) -> Ints:
        """Each unit takes the group that most of its points have; -1 is no vote."""
        sample, hits = self._sample, self._contiguity.hits
        voting = (groups >= 0) & within[sample.units]
        votes = np.zeros((len(hits), groups.max() + 1), np.int32)
        np.add.at(votes, (sample.units[voting], groups[voting]), 1)
        labels = np.where(votes.any(axis=1), votes.argmax(axis=1), -1)
        unheard = np.flatnonzero(within & (hits > 0) & (labels < 0))
        labels[unheard] = groups[voting][sample.nearest_to(unheard, voting)]
        return self._contiguity.flooded(labels, within)

    def _joins(self, labels: Ints) -> list[Merge]:
        """A join that leaves no fragment is preferred, as removing one undoes the nesting."""
        linkage, merges = Linkage(self._graph, self._groups, self.natural), []
        for _ in range(self.natural - 1):
            ranked = linkage.ranked(_MOST_TRIED)
            tidy = (
                (a, b)
                for a, b, cost in ranked
                if cost < _DEARER * ranked[0][2]
                and not len(self._contiguity.fragments(np.where(labels == b, a, labels))[1])
            )
            a, b = next(tidy, ranked[0][:2])
            linkage.merge(a, b)
            labels = np.where(labels == b, a, labels)
            merges.append((a, b))
        return merges

    def _next(self, finest: _Cut) -> _Cut:
        """Down a tree of the points' communities; once that is spent, by halving the largest."""
        at, hits = finest.labels[self._sample.units], self._contiguity.hits
        for spent, (first, second) in enumerate(self._tree[finest.spent :], finest.spent + 1):
            cluster = int(np.bincount(at[first | second]).argmax())
            sides = np.where(at == cluster, np.where(first, 0, np.where(second, 1, -1)), -1)
            if (sides == 0).any() and (sides == 1).any():
                halves = self._contiguity.smoothed(self._on_units(sides, finest.labels == cluster))
                if (tidy := self._tidy(halves)) is not None:
                    return self._split(finest, cluster, tidy, spent)
        divisible = np.bincount(finest.labels, hits > 0) > 1
        cluster = int((np.bincount(finest.labels, hits) * divisible).argmax())
        halves = self._halves(finest.labels == cluster)
        tidy = self._tidy(halves)
        return self._split(finest, cluster, halves if tidy is None else tidy, len(self._tree))

    @cached_property
    def _tree(self) -> list[tuple[Bools, Bools]]:
        """The points on the two sides of each split within a natural group, the coarsest first."""
        links, placed = self._graph.links.tocoo(copy=True), self._groups >= 0
        links.data *= self._groups[links.row] == self._groups[links.col]
        links.eliminate_zeros()
        resolution = max(_LEAST_RESOLUTION, len(self._graph) / _ROWS_PER_RESOLUTION)
        leaves = np.where(placed, louvain(links.tocsr(), resolution), -1)
        _, first, leaves[placed] = np.unique(leaves[placed], True, True)
        linkage = Linkage(self._graph, leaves, len(first), self._groups[placed][first])
        tree = []
        while ranked := linkage.ranked(1):
            a, b, _ = ranked[0]
            tree.append((leaves == a, leaves == b))
            linkage.merge(a, b)
            leaves[leaves == b] = a
        return tree[::-1]

    def _halves(self, within: Bools) -> Ints:
        occupied = np.flatnonzero(within & (self._contiguity.hits > 0))
        points = self._sample.prototypes[occupied]
        along = principal_components(points - points.mean(axis=0), 1, 2)[0][:, 0]
        labels = np.full(len(within), -1)
        labels[occupied] = np.argsort(np.argsort(along, kind="stable")) >= len(occupied) / 2
        return self._contiguity.flooded(labels, within)

    def _tidy(self, halves: Ints) -> Ints | None:
        """Fragments change sides, so that cuts stay nested. None if that leaves a side no rows."""
        halves = self._contiguity.without_fragments(halves)
        return halves if np.bincount(halves + 1, self._contiguity.hits, 3)[1:].all() else None

    def _split(self, finest: _Cut, cluster: int, halves: Ints, spent: int) -> _Cut:
        """The larger half keeps the number."""
        first, second = np.bincount(halves + 1, self._contiguity.hits, 3)[1:]
        labels = np.where(halves == int(second <= first), len(finest.parents), finest.labels)
        return _Cut(labels, (*finest.parents, cluster), spent)
