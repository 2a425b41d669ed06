"""Ward's method on the codebook.

Ward (1963), "Hierarchical grouping to optimize an objective function", JASA 58.
"""

import numpy as np

from som_widget.base.arrays import Floats, Ints
from som_widget.clustering.hierarchy import Hierarchy, merges_of
from som_widget.grid import Grid, edge_graph

_MOST_FREE = 8000  # units; beyond, only grid neighbors merge, to spare a units-by-units matrix


def ward_hierarchy(grid: Grid, units: Floats, hits: Ints, natural: int) -> Hierarchy:
    from sklearn.cluster import ward_tree  # slow to import

    linked = None if grid.n_units <= _MOST_FREE else edge_graph(grid, np.ones(len(grid.edges)))
    children = ward_tree(units, connectivity=linked)[0] if grid.n_units > 1 else np.empty((0, 2))
    return Hierarchy.of(np.arange(grid.n_units), hits, merges_of(children), natural)
