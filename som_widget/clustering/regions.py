"""The count of regions: the cut of a hierarchy that the map opens on."""

from som_widget.base.arrays import Ints
from som_widget.clustering.graph.natural_groups import MappedGroups
from som_widget.clustering.hierarchy import Cuts


def region_count(cuts: Cuts, groups: MappedGroups, hits: Ints) -> int:
    return min(cuts.most, 12, max(cuts.natural, 6))
