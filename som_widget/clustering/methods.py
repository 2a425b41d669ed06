"""The table of clustering methods. A new method is one function and one line here."""

from collections.abc import Callable
from dataclasses import dataclass

from som_widget.base.arrays import Ints
from som_widget.clustering.classic.unit_graph import UnitGraph
from som_widget.clustering.classic.ward import ward_hierarchy
from som_widget.clustering.classic.watershed import watershed_hierarchy
from som_widget.clustering.contiguity import Contiguity
from som_widget.clustering.graph.natural_groups import MappedGroups, NaturalGroups, find_groups
from som_widget.clustering.graph.sample import density_sample
from som_widget.clustering.hierarchy import Cuts
from som_widget.clustering.nested_cuts import NestedCuts
from som_widget.features.encoded import Encoded
from som_widget.landscape.u_star import ridge_heights
from som_widget.som.estimator import SOM, count_hits, units_of
from som_widget.som.memo import bmus_of, memoize


@dataclass(frozen=True)
class ClusteringMethod:
    build: Callable[[SOM, Encoded], Cuts]
    label: str
    hint: str
    counted_by: str | None = None  # the method whose natural clusters it borrows, if not its own


def cuts_for(som: SOM, rows: Encoded, method: str) -> Cuts:
    return memoize(
        som, ("cuts", method), lambda: METHODS[method].build(som, rows), rows.fingerprint
    )


def groups_for(som: SOM, rows: Encoded, found: NaturalGroups | None = None) -> MappedGroups:
    """The rows' natural groups, memoized. `found` is given if they were found during training."""

    def find() -> MappedGroups:
        mapped = units_of(som), bmus_of(som, rows)
        return (found or find_groups(density_sample(rows), som.n_jobs)).on_map(*mapped)

    return memoize(som, "natural groups", find, rows.fingerprint)


def _hits(som: SOM, rows: Encoded) -> Ints:
    return count_hits(bmus_of(som, rows), som.grid_).ravel()


def _auto(som: SOM, rows: Encoded) -> Cuts:
    return NestedCuts(groups_for(som, rows), Contiguity(som.grid_, units_of(som), _hits(som, rows)))


def _watershed(som: SOM, rows: Encoded) -> Cuts:
    graph, heights = UnitGraph(som, rows, bmus_of(som, rows)), ridge_heights(som, rows)
    return watershed_hierarchy(som.grid_, units_of(som), graph, heights, _hits(som, rows))


def _ward(som: SOM, rows: Encoded) -> Cuts:
    natural = cuts_for(som, rows, "watershed").natural
    return ward_hierarchy(som.grid_, units_of(som), _hits(som, rows), natural)


METHODS = {
    "auto": ClusteringMethod(
        _auto, "Automatic", "Gaps, bottlenecks and dips in density among the rows."
    ),
    "watershed": ClusteringMethod(
        _watershed, "Watershed", "Only clear gaps and dips in density: cautious."
    ),
    "ward": ClusteringMethod(
        _ward, "Ward", "Compact groups of units, whatever the density.", "watershed"
    ),
}
DEFAULT_METHOD = "auto"
