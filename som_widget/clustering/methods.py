"""The table of clustering methods. A new method is one function and one line here."""

from collections.abc import Callable
from dataclasses import dataclass

from som_widget.base.arrays import Ints
from som_widget.clustering.hierarchy import Cuts
from som_widget.clustering.ladder import Ladder
from som_widget.clustering.partition import Grouping, Partition, grouping_of
from som_widget.clustering.regions import Regions
from som_widget.clustering.sample import cloud_of
from som_widget.clustering.unit_graph import UnitGraph
from som_widget.clustering.ward import ward_hierarchy
from som_widget.clustering.watershed import watershed_hierarchy
from som_widget.features.encoded import Encoded
from som_widget.landscape.u_star import ridge_heights
from som_widget.som.estimator import SOM, count_hits, units_of
from som_widget.som.memo import best_units_of, recall


@dataclass(frozen=True)
class Method:
    build: Callable[[SOM, Encoded], Cuts]
    label: str
    hint: str
    counted_by: str | None = None  # the method whose natural clusters it borrows, if not its own


def cuts_for(som: SOM, rows: Encoded, method: str) -> Cuts:
    return recall(som, ("cuts", method), lambda: METHODS[method].build(som, rows), rows.fingerprint)


def partition_for(som: SOM, rows: Encoded, grouping: Grouping | None = None) -> Partition:
    """The `grouping` of these rows may have been found while the map was training."""

    def find() -> Partition:
        mapped = units_of(som), best_units_of(som, rows)
        return (grouping or grouping_of(cloud_of(rows, mapped), som.n_jobs)).on_map(*mapped)

    return recall(som, "partition", find, rows.fingerprint)


def _hits(som: SOM, rows: Encoded) -> Ints:
    return count_hits(best_units_of(som, rows), som.grid_).ravel()


def _auto(som: SOM, rows: Encoded) -> Cuts:
    return Ladder(partition_for(som, rows), Regions(som.grid_, units_of(som), _hits(som, rows)))


def _watershed(som: SOM, rows: Encoded) -> Cuts:
    graph, heights = UnitGraph(som, rows, best_units_of(som, rows)), ridge_heights(som, rows)
    return watershed_hierarchy(som.grid_, units_of(som), graph, heights, _hits(som, rows))


def _ward(som: SOM, rows: Encoded) -> Cuts:
    natural = cuts_for(som, rows, "watershed").natural
    return ward_hierarchy(som.grid_, units_of(som), _hits(som, rows), natural)


METHODS = {
    "auto": Method(_auto, "Automatic", "Gaps, necks and dips among the rows; tidy regions."),
    "watershed": Method(_watershed, "Watershed", "Only clear gaps and dips in density: cautious."),
    "ward": Method(_ward, "Ward", "Compact groups of units, whatever the density.", "watershed"),
}
DEFAULT_METHOD = "auto"
