"""Dividing clusters into compact regions, by bisecting k-means on the units' prototypes.

A part with most of the rows is split first; otherwise the one whose split removes much variance,
and much of its own. Greedy splits alone explain less than k-means does, so the first few are then
refined together, by Lloyd's algorithm on the summed errors of their cuts. The cuts stay nested.

Steinbach, Karypis and Kumar (2000), "A comparison of document clustering techniques", KDD Workshop
on Text Mining. Lloyd (1982), "Least squares quantization in PCM", IEEE Transactions on Information
Theory 28.
"""

from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.blas import serial_blas
from som_widget.base.groups import group_sums
from som_widget.base.pca import exact_axes
from som_widget.clustering.contiguity import Contiguity
from som_widget.grid import pieces_of

_STARTS = 2  # principal axes, along each of which a split is tried
_SPLIT_STEPS, _REFINING_STEPS = 8, 20
_FINEST_WEIGHT = 6  # of the finest refined cut in the sum, where each coarser one has 1
_ONE_PIECE = 0.015  # of the variance explained: what it is worth to have a piece less on the map


class Split(NamedTuple):
    priority: tuple[bool, float]  # whether the part has most of the rows; the split's worth
    leaving: Ints  # the units of the smaller half


class Tree(NamedTuple):
    """The finest cut so far. It is replaced whole, so threads that race only repeat each other."""

    labels: Ints
    parents: tuple[int, ...]  # the part that each split off from; itself, for a cluster
    splits: tuple[Split | None, ...]  # the best of each part; None if it has but one unit with rows

    def cut(self, count: int) -> Ints:
        return _ancestors(self.parents, count)[self.labels]


class Divisions:
    """Nested cuts from `clusters` on, each made when it is first asked for.

    `clusters` has one for each unit. The larger half of a part that splits keeps its number.
    """

    def __init__(
        self, clusters: Ints, prototypes: Floats, contiguity: Contiguity, only: int | None = None
    ) -> None:
        """With `only`, no other cluster is divided."""
        self._clusters, self._contiguity, self._only = clusters, contiguity, only
        self._weights: Floats = contiguity.hits.astype(np.float64) + 1e-6
        self._points = prototypes - np.average(prototypes, 0, self._weights)
        self._tree = Tree(clusters, tuple(range(clusters.max() + 1)), ())

    def cut(self, count: int) -> Ints:
        """With fewer parts if there is nothing left to split."""
        tree = self._tree
        with serial_blas():
            while len(tree.parents) < count and (grown := self._grown(tree)) is not None:
                tree = self._tree = grown
        return tree.cut(count)

    def refine(self, count: int) -> None:
        """Improve the cuts up to `count`, that one most. Finer cuts are then made from it."""
        if count <= self._clusters.max() + 2:  # one split is refined already
            return
        labels, parents = self.cut(count), self._tree.parents[:count]
        with serial_blas():
            refined = self._in_few_pieces(self._lloyd(labels, parents), parents)
        if np.bincount(refined, self._contiguity.hits, len(parents)).all():
            self._tree = _renumbered(refined, parents, self._contiguity.hits)

    def _grown(self, tree: Tree) -> Tree | None:
        """One split more."""
        unsplit = range(len(tree.splits), len(tree.parents))
        splits = [*tree.splits, *(self._best_split(tree.labels == part) for part in unsplit)]
        offers = {part: split for part, split in enumerate(splits) if split is not None}
        if not offers:
            return None
        part = max(offers, key=lambda part: offers[part].priority)
        labels = tree.labels.copy()
        labels[self._tidied(labels == part, offers[part].leaving)] = len(splits)
        splits[part] = self._best_split(labels == part)
        return Tree(labels, (*tree.parents, part), tuple(splits))

    def _best_split(self, within: Bools) -> Split | None:
        units, hits = np.flatnonzero(within), self._contiguity.hits
        occupied = hits[units] > 0
        if occupied.sum() < 2 or self._only not in (None, self._clusters[units[0]]):
            return None
        points, weights = self._points[units], self._weights[units]
        points = points - weights @ points / weights.sum()
        axes = exact_axes(points, weights)[:_STARTS]
        gain, sides = max((_two_means(points, weights, axis) for axis in axes), key=lambda x: x[0])
        if len(set(sides[occupied])) < 2:  # equal prototypes
            gain, sides = 0.0, np.arange(len(units)) == occupied.argmax()
        is_smaller = weights[sides].sum() <= weights[~sides].sum()
        # A split that removes much of its own part's error more likely parts two groups.
        worth = gain * np.sqrt(gain / (weights @ np.vecdot(points, points) + 1e-300))
        return Split((hits[units].sum() > hits.sum() / 2, worth), units[sides == is_smaller])

    def _tidied(self, within: Bools, leaving: Ints) -> Ints:
        """The units of the smaller half, once fragments have changed sides."""
        halves = np.where(within, 0, -1)
        halves[leaving] = 1
        halves = self._contiguity.without_fragments(halves)
        sizes = np.bincount(halves + 1, self._contiguity.hits, 3)[1:]
        return np.flatnonzero(halves == int(sizes[1] <= sizes[0])) if sizes.all() else leaving

    def _costs(self, labels: Ints, parents: tuple[int, ...]) -> Floats:
        """(units, parts): the weighted sum, over the cuts, of the squared distance to the center.

        It lacks each unit's own squared length, and is infinite in another cluster.
        """
        count, first = len(parents), self._clusters.max() + 1
        sums = group_sums(self._points, labels, self._weights, count)
        sizes = np.bincount(labels, self._weights, count) + 1e-12
        centers, squares = np.zeros(sums.shape), np.zeros(count)
        for level in range(first + 1, count + 1):
            above, weight = _ancestors(parents, level), _FINEST_WEIGHT if level == count else 1
            together = above[:, None] == above
            own = together @ sums / (together @ sizes)[:, None]
            centers += weight * own
            squares += weight * np.vecdot(own, own)
        costs = squares - 2 * self._points @ centers.T
        return np.where(self._clusters[:, None] == _ancestors(parents, first), costs, np.inf)

    def _lloyd(self, labels: Ints, parents: tuple[int, ...]) -> Ints:
        for _ in range(_REFINING_STEPS):
            before, labels = labels, self._costs(labels, parents).argmin(axis=1)
            if np.array_equal(before, labels):
                break
        return labels

    def _in_few_pieces(self, labels: Ints, parents: tuple[int, ...]) -> Ints:
        """A region's outlying piece goes to its neighbors, unless that costs much variance."""
        contiguity, costs = self._contiguity, self._costs(labels, parents)
        every, labels = np.arange(len(labels)), self._without_fragments(labels)
        budget = -_ONE_PIECE * self._weights @ costs[every, labels]
        pieces = pieces_of(contiguity.grid, labels)
        for piece in np.argsort(np.bincount(pieces, self._weights), kind="stable"):
            own = pieces == piece
            part, cluster = labels[own][0], self._clusters == self._clusters[own][0]
            is_outlying = 2 * self._weights[own].sum() < self._weights[labels == part].sum()
            if is_outlying and contiguity.touches(own, cluster & (labels != part)):
                others = np.where(cluster & (labels != part), labels, -1)
                moved = np.where(own, contiguity.flooded(others, own | (others >= 0)), labels)
                if self._weights @ (costs[every, moved] - costs[every, labels]) < budget:
                    labels = moved
        return self._without_fragments(labels)

    def _without_fragments(self, labels: Ints) -> Ints:
        """Within each cluster, so that regions stay nested with the clusters."""
        labels = labels.copy()
        for cluster in np.unique(self._clusters[labels != self._clusters]):
            own = self._clusters == cluster
            labels[own] = self._contiguity.without_fragments(np.where(own, labels, -1))[own]
        return labels


def _two_means(points: Floats, weights: Floats, axis: Floats) -> tuple[float, Bools]:
    """The squared error that a split of centered points removes, and each one's side."""
    sides, total, gain = points @ axis > 0, weights.sum(), 0.0
    for _ in range(_SPLIT_STEPS):
        size = weights @ sides
        if not 1e-9 < size / total < 1 - 1e-9:
            return 0.0, sides
        summed = (weights * sides) @ points
        first, second = summed / size, -summed / (total - size)
        gain = summed @ (first - second)
        sides = points @ (first - second) > (first @ first - second @ second) / 2
    return float(gain), sides


def _ancestors(parents: tuple[int, ...], count: int) -> Ints:
    """For each part, the one that it lies within in the cut at `count`."""
    above = np.array(parents)
    above[:count] = np.arange(len(above))[:count]
    while above.max() >= count:
        above = above[above]
    return above


def _renumbered(labels: Ints, parents: tuple[int, ...], hits: Ints) -> Tree:
    """The same cuts, numbered so that the larger half of each split keeps its number."""
    tree = Tree(labels, parents, ())
    first = sum(part == parent for part, parent in enumerate(parents))
    numbers, above = list(range(first)), list(range(first))
    for part in range(first, len(parents)):
        sizes, parent = np.bincount(tree.cut(part + 1), hits), parents[part]
        above.append(numbers[parent])
        numbers.append(part)
        if sizes[part] > sizes[parent]:
            numbers[parent], numbers[part] = numbers[part], numbers[parent]
    return Tree(np.array(numbers)[labels], tuple(above), ())
