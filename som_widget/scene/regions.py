"""The clusters on the map: their colors, their borders, and the island that keeps them whole."""

from dataclasses import dataclass

import numpy as np

from som_widget.analysis.clusters import ClusterReport
from som_widget.analysis.trained import TrainedMap
from som_widget.base.arrays import Floats, Ints, Singles
from som_widget.clustering.clusters import Clusters
from som_widget.color.spaces import from_hex
from som_widget.coloring.spreading import PALETTE
from som_widget.grid import shared_sides
from som_widget.landscape.island import island_cells


@dataclass(frozen=True, eq=False)
class Regions:
    island: Ints  # (units, 2): row and column
    units: Ints  # each unit's cluster
    colors: Floats  # (clusters, 3), sRGB
    side_units: Ints  # a unit for each side of a cell that lies on a border
    sides: Singles  # (sides, 4): the two ends, from that unit's center
    outlier_units: Ints


def regions_of(trained: TrainedMap, report: ClusterReport | None) -> Regions:
    """With no rows, the whole map is one region."""
    grid = trained.som.grid_
    units = report.clusters.units.ravel() if report else np.zeros(grid.n_units, np.int64)
    parted = grid.edges[units[grid.edges[:, 0]] != units[grid.edges[:, 1]]]
    return Regions(
        island_cells(grid, trained.u, units),
        units,
        cluster_colors(report.clusters) if report else from_hex(PALETTE[:1]),
        parted[:, 0],
        shared_sides(grid, *parted.T).astype(np.float32),
        np.unique(report.outlier_units) if report else units[:0],
    )


def cluster_colors(found: Clusters) -> Floats:
    """(clusters, 3), sRGB. The larger part of a cluster that splits keeps its color."""
    laps, places = np.divmod(found._ages, len(PALETTE))
    tints = np.array([0.0, 0.55, -0.45])[laps % 3, None]  # past the palette: paler, then darker
    base = from_hex(PALETTE)[places]
    return np.asarray(base + np.abs(tints) * ((tints > 0) - base))
