"""The count of regions: the cut of a hierarchy that the map opens on.

Clusters that tell the story are the regions. Many small ones are gathered, and broad ones divided.
"""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.base.groups import group_means
from som_widget.clustering.graph.evidence import MEASURABLE
from som_widget.clustering.graph.natural_groups import MappedGroups
from som_widget.clustering.hierarchy import Cuts

FEWEST, USUAL, MOST = 3, 6, 12  # regions
LARGEST = 0.5  # share of the rows in one region
_SMALLEST = 0.03  # and the least share that is of use
_ABOUT_EQUAL = 0.05
_ROWS_EACH = 12  # in the regions of a small table
_LITTLE_MORE = 0.2  # of the variance that the clusters explain; one split more would add less
_MOSTLY = 0.5  # of the variance


def region_count(cuts: Cuts, groups: MappedGroups, hits: Ints) -> int:
    def shares(count: int) -> Floats:
        return np.asarray(np.bincount(cuts.cut(count), hits) / hits.sum())

    def explained(count: int) -> float:
        return _explained(groups.sample.prototypes, cuts.cut(count), hits.astype(np.float64) + 1e-9)

    natural, top, graph = cuts.natural, min(MOST, cuts.most), groups.graph
    # Two equal clusters hold half the rows each, give or take chance.
    limit = LARGEST + (natural == 2) * min(_ABOUT_EQUAL, 1 / np.sqrt(hits.sum()))
    for count in range(min(natural, top), min(natural, USUAL - 1) - 1, -1):
        if shares(count).min() >= _SMALLEST and shares(count).max() <= limit:
            # Shapes in few dimensions, such as rings, are no worse for explaining little.
            if (
                count >= min(USUAL - 1, cuts.most)
                or graph.dimension(np.arange(len(graph))) < MEASURABLE
            ):
                return count
            if explained(count + 1) < (1 + _LITTLE_MORE) * explained(count):
                return count
    # Beside gaps that explain most, only what is too large is divided.
    is_plain = graph.n_separate > 1 and explained(natural) > _MOSTLY
    wanted = FEWEST if is_plain else usual_count(hits)
    counts = range(min(max(min(natural, USUAL), FEWEST), top), top + 1)
    for count in counts:
        if shares(count).max() <= LARGEST and (shares(count) >= _SMALLEST).sum() >= wanted:
            return count
    return min(counts, key=lambda count: (max(shares(count).max(), LARGEST), abs(count - USUAL)))


def usual_count(hits: Ints) -> int:
    """For rows that suggest no count themselves."""
    return int(np.clip(hits.sum() // _ROWS_EACH, FEWEST, USUAL))


def _explained(points: Floats, labels: Ints, weights: Floats) -> float:
    """The share of the points' variance that lies between the parts."""
    points = points - np.average(points, 0, weights)
    means = group_means(points, labels, weights)
    between = np.bincount(labels, weights) @ np.vecdot(means, means)
    return float(between / (weights @ np.vecdot(points, points) + 1e-300))
