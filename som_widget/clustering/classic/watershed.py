"""The watershed method: gaps in the neighbor graph, then basins of density, then a flood of U*.

It follows the idea of U*C in Ultsch (2003), "U*-Matrix: a tool to visualize clusters in high
dimensional data". Basins merge by their persistence: the height of a peak above its saddle.
"""

import operator
from collections.abc import Iterator

import numpy as np

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.dijkstra import ShortestPaths
from som_widget.base.union_find import components_of
from som_widget.clustering.classic.unit_graph import UnitGraph
from som_widget.clustering.hierarchy import Hierarchy, Merge, agglomerate, merges_of
from som_widget.grid import Grid

_GAP = 0.25  # a border with less than this share of the links that run through either side
_LINKS_BY_CHANCE = 0.019  # times the neighbors squared. Added to both: a few links prove nothing
_LEAST_DIP = 0.1  # of a peak's density; in a large table even a trivial dip is certain
_SURE = 4.2  # standard errors by which a peak must stand above its saddle


def watershed_hierarchy(
    grid: Grid, units: Floats, graph: UnitGraph, heights: Floats, hits: Ints
) -> Hierarchy:
    parts, across_gaps = _split_at_gaps(graph)
    clusters, across_dips = _split_at_dips(graph, parts)
    within = [(a, b) for a, b, _ in _by_links(graph, _inside(graph, clusters))]
    merges = within + across_dips + across_gaps
    merges += _joining_the_rest(graph, units, merges)
    natural = graph.count - len(within)
    return Hierarchy.of(_flooded(grid, graph.units, heights), hits, merges, natural)


def _inside(graph: UnitGraph, groups: Ints) -> Bools:
    return np.asarray(groups[graph.pairs[:, 0]] == groups[graph.pairs[:, 1]])


def _by_links(graph: UnitGraph, usable: Bools) -> Iterator[tuple[int, int, float]]:
    """Agglomerate, first where links are most frequent for the two groups' volumes."""
    volumes = graph.volumes.tolist()
    links = zip(*graph.pairs[usable].T.tolist(), graph.weights[usable].tolist(), strict=True)
    for a, b, weight in agglomerate(
        links, operator.add, lambda a, b, w: -w / (volumes[a] * volumes[b])
    ):
        yield a, b, weight
        volumes[a] += volumes[b]


def _split_at_gaps(graph: UnitGraph) -> tuple[Ints, list[Merge]]:
    """Parts that few links join, and the merges that undo them, most linked first."""
    sizes, widths = graph.sizes.tolist(), [0.0] * graph.count
    chance = _LINKS_BY_CHANCE * graph.neighbors**2 + 1e-9
    parted, merges = [False] * graph.count, []
    for a, b, weight in _by_links(graph, np.ones(len(graph.pairs), bool)):
        small, large = sorted((a, b), key=sizes.__getitem__)
        share = (weight + chance) / (min(widths[a], widths[b]) + chance)
        parted[a] = (
            parted[a] or parted[b] or (sizes[small] >= graph.smallest_cluster and share < _GAP)
        )
        if not parted[a]:
            merges.append((a, b))
        widths[a] = max(weight, widths[large], widths[small] * (sizes[small] > 0.2 * sizes[large]))
        sizes[a] += sizes[b]
    parts = components_of(merges, graph.count)

    # Again between the parts: undersized ones join the part they touch most, and the rest merge.
    leaf = np.unique(parts, return_index=True)[1].tolist()
    sizes, volumes = (np.bincount(parts, v).tolist() for v in (graph.sizes, graph.volumes))

    def whole(a: int, b: int) -> bool:
        return bool(min(sizes[a], sizes[b]) >= graph.smallest_cluster)

    def order(a: int, b: int, weight: float) -> tuple[bool, float]:
        return whole(a, b), -weight / (volumes[a] * volumes[b] if whole(a, b) else 1)

    across: list[Merge] = []
    links = zip(*parts[graph.pairs].T.tolist(), graph.weights.tolist(), strict=True)
    for a, b, _ in agglomerate(links, operator.add, order):
        (across if whole(a, b) else merges).append((leaf[a], leaf[b]))
        sizes[a], volumes[a] = sizes[a] + sizes[b], volumes[a] + volumes[b]
    return components_of(merges, graph.count), across


def _split_at_dips(graph: UnitGraph, parts: Ints) -> tuple[Ints, list[Merge]]:
    """Basins of density, merged by persistence and size for as long as chance explains the dip."""
    usable = _inside(graph, parts)
    pairs, saddles = graph.pairs[usable], graph.saddles[usable]
    basins = _ascended(np.log(graph.peaks).mean(axis=1), pairs)
    leaf = np.unique(basins, return_index=True)[1].tolist()
    sizes, peaks = np.bincount(basins, graph.sizes), np.zeros((len(leaf), saddles.shape[1]))
    np.maximum.at(peaks, basins, graph.peaks)

    def persistence(a: int, b: int, saddle: Floats, least_dip: float = 0.0) -> float:
        peak = np.minimum(peaks[a], peaks[b])
        return float((((1 - least_dip) * peak - saddle) / np.sqrt(peak + saddle)).max())

    def sure(a: int, b: int, saddle: Floats) -> bool:
        large = min(sizes[a], sizes[b]) >= graph.smallest_cluster
        return bool(large and persistence(a, b, saddle, _LEAST_DIP) > _SURE)

    def order(a: int, b: int, saddle: Floats) -> tuple[bool, float, float]:
        weighted = (persistence(a, b, saddle) + 0.1) * min(sizes[a], sizes[b]) ** 0.5
        return sure(a, b, saddle), weighted, -float(saddle.sum())

    within: list[Merge] = []
    across: list[Merge] = []
    border = basins[pairs[:, 0]] != basins[pairs[:, 1]]
    links = zip(*basins[pairs[border]].T.tolist(), saddles[border], strict=True)
    for a, b, saddle in agglomerate(links, np.maximum, order):
        if across or sure(a, b, saddle):
            across.append((leaf[a], leaf[b]))
        else:
            within.append((a, b))
        sizes[a], peaks[a] = sizes[a] + sizes[b], np.maximum(peaks[a], peaks[b])
    return components_of(within, len(leaf))[basins], across


def _ascended(heights: Floats, pairs: Ints) -> Ints:
    """The summit that each leaf reaches by going on to its highest linked leaf."""
    order = np.argsort(heights, kind="stable")
    ranks = np.argsort(order)
    highest = ranks.copy()
    np.maximum.at(highest, pairs.ravel(), ranks[pairs[:, ::-1].ravel()])
    return components_of(np.column_stack([np.arange(len(ranks)), order[highest]]), len(ranks))


def _joining_the_rest(graph: UnitGraph, units: Floats, merges: list[Merge]) -> list[Merge]:
    """Groups with no link at all merge last, by Ward's method on their centers."""
    from scipy.cluster.hierarchy import linkage  # slow to import

    groups = components_of(merges, graph.count)
    leaf = np.unique(groups, return_index=True)[1]
    if len(leaf) == 1:
        return []
    centers = [
        np.average(units[graph.units[groups == g]], 0, graph.sizes[groups == g])
        for g in range(len(leaf))
    ]
    return [(leaf[a], leaf[b]) for a, b in merges_of(linkage(centers, "ward")[:, :2])]


def _flooded(grid: Grid, sources: Ints, heights: Floats) -> Ints:
    """For every unit, the source with the shortest path to it, where high ground costs more."""
    costs = (heights.ravel()[grid.edges].mean(axis=1) / (heights.max() or 1)) ** 2 + 1e-12
    reached_from = ShortestPaths(grid.n_units, grid.edges, costs).from_nearest(sources)[0]
    return np.asarray(np.searchsorted(sources, reached_from))
