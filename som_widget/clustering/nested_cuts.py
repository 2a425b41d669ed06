"""The cuts of the automatic method: the natural groups on the map, joined or split one by one."""

import numpy as np

from som_widget.base.arrays import Ints
from som_widget.clustering import regions
from som_widget.clustering.contiguity import Contiguity
from som_widget.clustering.divisions import Divisions
from som_widget.clustering.graph.linkage import Linkage
from som_widget.clustering.graph.natural_groups import MappedGroups
from som_widget.clustering.hierarchy import Hierarchy, Merge

_GATHERED = 3  # regions, for the many small clusters beside a broad one
_MOST_TRIED = 10
_DEARER = 3  # times the cheapest join, that one which leaves no fragment may cost


class NestedCuts:
    """The `Cuts` of the automatic method. Finer cuts are made when they are first asked for."""

    def __init__(self, found: MappedGroups, contiguity: Contiguity) -> None:
        self._sample, self._graph, self._contiguity = found.sample, found.graph, contiguity
        self.most = int(np.count_nonzero(contiguity.hits))
        voted = self._voted(found.groups)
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
        clusters = self._coarse.cut(self.natural)
        self._divisions = Divisions(clusters, found.sample.prototypes, contiguity)
        self._mixed: Divisions | None = None
        count = regions.region_count(self, found, contiguity.hits)
        sizes = np.bincount(self.cut(count), contiguity.hits)
        if self.natural > regions.USUAL and sizes.max() > regions.LARGEST * sizes.sum():
            self._mixed = self._beside_the_largest(clusters)
            count = regions.region_count(self, found, contiguity.hits)
        (self._mixed or self._divisions).refine(count)
        self.n_regions = regions.region_count(self, found, contiguity.hits)  # refining moves rows

    def cut(self, count: int) -> Ints:
        if self._mixed and _GATHERED < count <= regions.MOST and count != self.natural:
            mixed = self._mixed.cut(count)
            if mixed.max() + 1 == count:
                return mixed
        if count >= self.natural:
            return self._divisions.cut(count)
        return self._coarse.cut(count)

    def _voted(self, groups: Ints) -> Ints:
        """Each unit takes the group of most of its points; one with none, that of the nearest."""
        sample, hits = self._sample, self._contiguity.hits
        # All rows of an isolated group are in the sample, so they count against a unit's hits.
        is_isolated = sample.isolated > 0
        held = np.bincount(sample.units, sample.copies * is_isolated, len(hits))
        voting = is_isolated == (held > hits / 2)[sample.units]
        voting |= not voting.any()
        votes = np.zeros((len(hits), groups.max() + 1), np.int32)
        np.add.at(votes, (sample.units[voting], groups[voting]), 1)
        labels = np.where(votes.any(axis=1), votes.argmax(axis=1), -1)
        unheard = np.flatnonzero((hits > 0) & (labels < 0))
        labels[unheard] = groups[voting][sample.nearest_to(unheard, voting)]
        return self._contiguity.flooded(labels, np.ones(len(hits), bool))

    def _beside_the_largest(self, clusters: Ints) -> Divisions:
        """Cuts that divide the largest cluster, and gather all others into a few regions.

        They serve where so many small clusters stand beside a broad one that the nested cuts would
        divide it too late. They nest with the clusters, and with each other.
        """
        largest = int(np.bincount(clusters, self._contiguity.hits).argmax())
        groups = np.where(self._groups >= 0, clusters[self._sample.units], -1)
        linkage = Linkage(self._graph, groups, self.natural, np.arange(self.natural) == largest)
        for _ in range(self.natural - 1 - _GATHERED):
            a, b, _ = linkage.ranked(1)[0]
            linkage.merge(a, b)
            clusters = np.where(clusters == b, a, clusters)
        kept, gathered = np.unique(clusters, return_inverse=True)
        only = int(np.searchsorted(kept, largest))
        return Divisions(gathered, self._sample.prototypes, self._contiguity, only)

    def _joins(self, labels: Ints) -> list[Merge]:
        """The order in which clusters join. A join that leaves no fragment is preferred."""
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
