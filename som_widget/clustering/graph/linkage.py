"""The linkage that orders the joins of groups: the most linked for their sizes go first."""

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.distances import distances_between
from som_widget.base.sampling import sample_of
from som_widget.clustering.graph.snn import SNNGraph, coarsened

_MOST_MEASURED = 1500  # points, for the distances between groups
_UNLINKED = 0.1  # the most that nearness alone counts for: less than one ordinary link


class Linkage:
    """Group -1 takes no part. With `owners`, only groups of one owner may be joined."""

    def __init__(
        self, graph: SNNGraph, groups: Ints, count: int, owners: Bools | None = None
    ) -> None:
        groups = np.where(groups >= 0, groups, count)
        links = coarsened(graph.links, groups).toarray()
        self._links = np.pad(links, (0, count + 1 - len(links)))[:count, :count]
        self._sizes = np.maximum(np.bincount(groups, minlength=count)[:count], 1e-9)
        self._nearness = _nearness(graph, groups, count)
        self._allowed = np.triu(np.ones((count, count), bool), 1)
        # Across apart links are nearly none, and must not outweigh the sizes.
        self._power = 3 if owners is None else 2
        if owners is not None:
            self._allowed &= owners[:, None] == owners

    def ranked(self, most: int) -> list[tuple[int, int, float]]:
        """Pairs with their costs, the cheapest first."""
        a, b = np.divmod(np.flatnonzero(self._allowed), len(self._allowed))
        # Nearly the smaller size; cubed, since across gaps the few links must not outweigh it.
        size = self._sizes[a] * self._sizes[b] / (self._sizes[a] + self._sizes[b])
        costs = size**3 / (self._links[a, b] + _UNLINKED * self._nearness[a, b])
        bound = np.partition(costs, most - 1)[most - 1] if len(costs) > most else np.inf
        cheap = np.flatnonzero(costs <= bound)
        cheapest = cheap[np.argsort(costs[cheap], kind="stable")[:most]]
        return [(int(a[at]), int(b[at]), float(costs[at])) for at in cheapest]

    def merge(self, a: int, b: int) -> None:
        self._sizes[a] += self._sizes[b]
        self._links[a] = self._links[:, a] = self._links[a] + self._links[b]
        self._nearness[a] = self._nearness[:, a] = np.maximum(self._nearness[a], self._nearness[b])
        self._allowed[b] = self._allowed[:, b] = False


def _nearness(graph: SNNGraph, groups: Ints, count: int) -> Floats:
    """1 for groups within a k-distance of each other, falling with the squared distance."""
    members = [np.flatnonzero(groups == group) for group in range(count)]
    members = [own[sample_of(len(own), max(10, _MOST_MEASURED // count))] for own in members]
    sizes = np.array([len(own) for own in members])
    points, starts = graph.points[np.concatenate(members)], (sizes.cumsum() - sizes)[sizes > 0]
    apart = np.zeros((len(starts), len(starts)))
    for at, (start, size) in enumerate(zip(starts, sizes[sizes > 0], strict=True)):
        nearest = distances_between(points[start : start + size], points[start:]).min(axis=0)
        apart[at, at:] = apart[at:, at] = np.minimum.reduceat(nearest, starts[at:] - start)
    nearness, radius = np.zeros((count, count)), np.median(graph.k_distances)
    nearness[np.ix_(sizes > 0, sizes > 0)] = (radius / np.maximum(apart, radius)) ** 2
    return nearness + 1e-100
