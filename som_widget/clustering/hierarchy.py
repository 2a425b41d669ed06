"""Agglomerative clustering on a graph, with a priority queue; and the hierarchy that it leaves."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.union_find import components_of, find_root

Link = TypeVar("Link")
Merge = tuple[int, int]  # any one leaf from each of the two groups


def agglomerate(
    links: Iterable[tuple[int, int, Link]],
    combine: Callable[[Link, Link], Link],
    order: Callable[[int, int, Link], Any],
    parted: Callable[[int, int], bool] = lambda a, b: False,
) -> Iterator[tuple[int, int, Link]]:
    """Yields the linked pair that is first in `order`, merges the second into the first, and so on.

    The caller updates what `order` reads about the merged group before asking for the next.
    A pair that is `parted` is passed over, until one of the two has grown.
    """
    linked: dict[int, dict[int, Link]] = {}

    def connect(a: int, b: int, link: Link) -> None:
        if a != b:
            of_a, of_b = linked.setdefault(a, {}), linked.setdefault(b, {})
            of_a[b] = of_b[a] = combine(of_a[b], link) if b in of_a else link

    for a, b, link in links:
        connect(a, b, link)
    age = dict.fromkeys(linked, 0)
    queue = [
        (order(a, b, link), a, b, 0, 0) for a in linked for b, link in linked[a].items() if a < b
    ]
    heapq.heapify(queue)
    while queue:
        _, a, b, age_a, age_b = heapq.heappop(queue)
        if age_a != age[a] or age_b != age[b] or parted(a, b):
            continue
        yield a, b, linked[a][b]
        age[a], age[b] = age[a] + 1, age[b] + 1
        for other, link in linked.pop(b).items():
            del linked[other][b]
            connect(a, other, link)
        for other, link in linked[a].items():
            heapq.heappush(queue, (order(a, other, link), a, other, age[a], age[other]))


def merges_of(children: Floats) -> list[Merge]:
    """From scipy's and scikit-learn's form, in which each merge gets a new number."""
    leaf, merges = list(range(len(children) + 1)), []
    for a, b in children.astype(np.int64).tolist():
        merges.append((leaf[a], leaf[b]))
        leaf.append(leaf[a])
    return merges


class Cuts(Protocol):
    """What a clustering method gives: the units' clusters at any count. See `Hierarchy`."""

    @property
    def natural(self) -> int: ...

    @property
    def most(self) -> int: ...

    @property
    def n_regions(self) -> int | None:
        """The count that the map opens on; None if the cuts were not made for any one count."""

    def cut(self, count: int) -> Ints: ...


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """`Cuts` from a list of merges. Each leaf is one unit or several."""

    leaf_of: Ints  # for each unit
    merges: Ints  # (leaves - 1, 2): the root of the larger group, then that of the smaller
    natural: int  # the number of clusters that the data show
    n_regions: int | None = None

    @classmethod
    def of(cls, leaf_of: Ints, hits: Ints, merges: Iterable[Merge], natural: int) -> "Hierarchy":
        sizes = np.bincount(leaf_of, hits).tolist()
        above, rooted = list(range(len(sizes))), []
        for a, b in merges:
            larger, smaller = sorted(
                (find_root(above, a), find_root(above, b)), key=lambda leaf: -sizes[leaf]
            )
            above[smaller] = larger
            sizes[larger] += sizes[smaller]
            rooted.append((larger, smaller))
        return cls(leaf_of, np.array(rooted, dtype=np.int64).reshape(-1, 2), natural)

    @property
    def most(self) -> int:
        return len(self.merges) + 1

    def cut(self, count: int) -> Ints:
        """Each unit's cluster, numbered in the order in which they split off.

        The larger part of a cluster that splits keeps its number, at every count.
        """
        done = self.most - count
        groups = components_of(self.merges[:done], self.most)
        numbers = np.zeros(count, np.int64)
        numbers[groups[self.merges[done:, 1]]] = np.arange(count - 1, 0, -1)
        return numbers[groups[self.leaf_of]]
