"""A few sensible counts of clusters, from coarse to fine, chosen by their silhouette.

Rousseeuw (1987), "Silhouettes: a graphical aid to the interpretation and validation of cluster
analysis", Journal of Computational and Applied Mathematics 20.
"""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.distances import distances_between
from som_widget.base.groups import group_sums
from som_widget.base.sampling import sample_of
from som_widget.clustering.graph.natural_groups import MappedGroups
from som_widget.clustering.hierarchy import Cuts

_MOST_LEVELS = 4
_APART = 1.2  # times the count of the level below; nearer levels would look the same
_MOST_SCORED = 1000  # points
_MOST_TRIED = 24


def levels_of(cuts: Cuts, groups: MappedGroups) -> list[int]:
    """The count found, that of the graph's components, and the best coarser and finer ones."""
    found, sample = cuts.natural, groups.sample
    top = min(cuts.most, len(sample.points) - 1, max(found + 6, round(1.5 * found)))
    tried = np.unique(np.round(np.geomspace(2, max(top, 2), _MOST_TRIED)).astype(np.int64))
    chosen = sample_of(len(sample.points), _MOST_SCORED)
    distances = distances_between(sample.points[chosen], sample.points[chosen])
    scores = {
        count: _silhouette(distances, cuts.cut(count)[sample.units[chosen]])
        for count in tried[tried <= top].tolist()
    }
    ranked, levels = sorted(scores, key=lambda count: -scores[count]), [found]
    if 1 < groups.graph.n_separate < found:
        levels.append(groups.graph.n_separate)
    coarser, finer = [c for c in ranked if c < found], [c for c in ranked if c > found]
    for offers in (finer, coarser, ranked, ranked):
        spaced = (c for c in offers if all(max(c / n, n / c) >= _APART for n in levels))
        if len(levels) < _MOST_LEVELS and (count := next(spaced, None)):
            levels.append(count)
    return sorted(levels)


def _silhouette(distances: Floats, labels: Ints) -> float:
    _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    if len(sizes) == 1:
        return 0.0
    points = np.arange(len(labels))
    sums = group_sums(distances, labels, np.ones(len(labels)), len(sizes)).T
    own, means = sums[points, labels] / np.maximum(sizes[labels] - 1, 1), sums / sizes
    means[points, labels] = np.inf
    other = means.min(axis=1)
    return float(((other - own) / np.maximum(own, other) * (sizes[labels] > 1)).mean())
