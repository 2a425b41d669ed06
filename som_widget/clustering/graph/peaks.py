"""Peaks of density that stand clear of their saddles, for groups of low intrinsic dimension.

This is persistence-based clustering, as in Chazal, Guibas, Oudot and Skraba (2013), "Persistence-
based clustering in Riemannian manifolds", Journal of the ACM 60 (ToMATo), with a z-score for the
threshold. No one bandwidth suits both a dense small group and a thin large one, so many are tried.
"""

import numpy as np
from scipy.sparse import csr_matrix

from som_widget.base.arrays import Floats, Ints
from som_widget.base.jit import kernel
from som_widget.base.neighbors import as_singles
from som_widget.base.union_find import compiled_find_root
from som_widget.clustering.graph.kde import densities
from som_widget.clustering.graph.snn import SMALLEST, SNNGraph

_RADII = np.sqrt(2) ** np.arange(14)  # times the k-distance of the densest neighborhoods
_LEAST_DIP = 0.1  # of a peak; in a large table even a trivial dip is certain
_SURE, _SURE_IN_A_LINE = 2.5, 1.6  # z-scores: above the peaks of clouds with no structure


def split_at_saddles(graph: SNNGraph, members: Ints, n_jobs: int | None) -> Ints:
    """A group for each member. Split at the radius that shows most peaks, then recurse."""
    points, size = as_singles(graph.points[members])
    heights = densities(
        points, np.quantile(graph.k_distances[members], 0.1) / size * _RADII, n_jobs
    )
    # A line has no way round a chance dip.
    sure = _SURE + _SURE_IN_A_LINE / graph.dimension(members) ** 2
    links = graph.links[members][:, members]
    groups, pending = np.zeros(len(members), np.int64), [np.arange(len(members))]
    while pending:
        part = pending.pop()
        own = links[part][:, part]
        # A radius that holds most of the points can only blur them.
        scales = [column for column in heights[part].T if column.max() < len(part) / 2]
        found = (_basins(own, np.ascontiguousarray(column), sure) for column in scales)
        if clear := [(basins, z_score) for basins, z_score in found if z_score]:
            basins = max(clear, key=lambda each: (each[0].max(), each[1]))[0]
            groups[part] = groups.max() + 1 + basins
            pending += [part[basins == basin] for basin in range(basins.max() + 1) if basins.any()]
    return np.unique(groups, return_inverse=True)[1]


def _basins(links: csr_matrix, heights: Floats, sure: float) -> tuple[Ints, float]:
    summits = np.full(len(heights), -1)
    order = np.argsort(-heights, kind="stable")
    z_score = _flood(
        links.indptr, links.indices.astype(np.int64), links.data, heights, order, sure, summits
    )
    return np.unique(summits, return_inverse=True)[1], z_score


@kernel
def _flood(
    starts: Ints,
    ends: Ints,
    weights: Floats,
    heights: Floats,
    order: Ints,
    sure: float,
    above: Ints,
) -> float:
    """Union-find over the points, from the densest down. Returns the highest z-score of a peak.

    Where two basins meet, the lower stays apart only if its z-score exceeds `sure`. `above` is
    left with each point's peak.
    """
    sizes, clearest = np.zeros(len(heights)), 0.0
    for point in order:
        own, steepest = point, 0.0
        for link in range(starts[point], starts[point + 1]):
            other = ends[link]
            if above[other] >= 0 and weights[link] * heights[other] > steepest:
                own, steepest = compiled_find_root(above, other), weights[link] * heights[other]
        above[point] = own
        sizes[own] += 1
        for link in range(starts[point], starts[point + 1]):
            if above[ends[link]] >= 0:
                low, high = compiled_find_root(above, point), compiled_find_root(above, ends[link])
                if heights[low] > heights[high]:
                    low, high = high, low
                if low != high:
                    peak, saddle = heights[low], heights[point]
                    z_score = ((1 - _LEAST_DIP) * peak - saddle) / np.sqrt((peak + saddle) * 2 / 3)
                    if z_score > sure and sizes[low] >= SMALLEST:
                        clearest = max(clearest, z_score)
                    else:
                        above[low] = high
                        sizes[high] += sizes[low]
    for point in order:
        above[point] = compiled_find_root(above, point)
    return clearest
