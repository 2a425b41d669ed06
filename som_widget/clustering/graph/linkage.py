"""The linkage that orders the joins of clusters: Ward's, made cheaper by edges between them."""

import numpy as np

from som_widget.base.arrays import Bools, Ints
from som_widget.base.distances import distances_between
from som_widget.base.groups import group_sums
from som_widget.clustering.graph.snn import SNNGraph, coarsened


class Linkage:
    """Group -1 takes no part. With `sides`, only groups on one side may be joined."""

    def __init__(
        self, graph: SNNGraph, groups: Ints, count: int, sides: Bools | None = None
    ) -> None:
        groups = np.where(groups >= 0, groups, count)
        links = coarsened(graph.links, groups).toarray()
        self._links = np.pad(links, (0, count + 1 - len(links)))[:count, :count]
        self._sizes = np.maximum(np.bincount(groups, minlength=count)[:count], 1e-9)
        self._sums = group_sums(graph.points, groups, np.ones(len(groups)), count + 1)[:count]
        self._allowed = np.triu(np.ones((count, count), bool), 1)
        if sides is not None:
            self._allowed &= sides[:, None] == sides

    def ranked(self, most: int) -> list[tuple[int, int, float]]:
        """Pairs with their costs, the cheapest first."""
        (a, b), means = np.nonzero(self._allowed), self._sums / self._sizes[:, None]
        size = self._sizes[a] * self._sizes[b] / (self._sizes[a] + self._sizes[b])
        ward = size * distances_between(means, means)[a, b] ** 2
        # The second factor joins small groups first, and the stretches of one bent shape.
        costs = ward * size / np.sqrt(self._links[a, b] + 1)
        bound = np.partition(costs, most - 1)[most - 1] if len(costs) > most else np.inf
        cheap = np.flatnonzero(costs <= bound)
        cheapest = cheap[np.argsort(costs[cheap], kind="stable")[:most]]
        return [(int(a[at]), int(b[at]), float(costs[at])) for at in cheapest]

    def merge(self, a: int, b: int) -> None:
        self._sizes[a] += self._sizes[b]
        self._sums[a] += self._sums[b]
        self._links[a] = self._links[:, a] = self._links[a] + self._links[b]
        self._allowed[b] = self._allowed[:, b] = False
