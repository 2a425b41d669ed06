"""Where the island is cut from the torus. One island serves every layer and every count."""

from contextlib import suppress

import numpy as np

from som_widget.analysis.report import ClusterReport
from som_widget.analysis.trained import MappedRows, TrainedMap
from som_widget.base.arrays import Floats, Ints
from som_widget.clustering.model import ClusterModel
from som_widget.clustering.nesting import undivided
from som_widget.clustering.partition import Partition
from som_widget.grid import smoothed
from som_widget.landscape.island import island_cells, keeps_whole
from som_widget.scene.column_layers import COLUMN, column_layer
from som_widget.som.estimator import units_of
from som_widget.som.memo import memoize

_MOST_FEATURES = 200  # whose hot spots count


def island_of(trained: TrainedMap, report: ClusterReport | None) -> Ints:
    """(units, 2): each unit's row and column on the tiled plane."""
    rows = trained.rows
    if report is None or rows is None or not trained.som.grid_.toroidal:
        return island_cells(trained.som.grid_, trained.u, np.zeros(trained.u.size, np.int64))
    model = report.regions.model
    version = rows.encoded.fingerprint, rows.table.label, rows.table.target
    return memoize(model.som, "island", lambda: _opening_island(trained.u, rows, model), version)


def _opening_island(u: Floats, rows: MappedRows, model: ClusterModel) -> Ints:
    """It keeps the default regions whole, and if it can, the parts of each cluster together."""
    grid, regions, worth = rows.som.grid_, model.cut("regions"), worth_of(rows)
    joined = undivided(regions, model.cut("clusters"), model.hits)
    if model.outcome is None and 0 < joined.max() < regions.max():
        island = island_cells(grid, u, joined, worth)
        if keeps_whole(grid, island, regions):
            return island
    return island_cells(grid, u, Partition.regions(model).units, worth)


def worth_of(rows: MappedRows) -> Floats:
    """What a coast at each unit would cut: many rows, or hot spots of the features or the label."""
    grid, units = rows.som.grid_, units_of(rows.som)
    hits = smoothed(grid, rows.hits.reshape(-1, 1).astype(np.float64), 2)[:, 0]
    parts = [hits / (hits.mean() or 1), _heat(units[:, :_MOST_FEATURES]).mean(axis=1)]
    for key in {rows.table.label, rows.table.target} - {None}:
        if (facet := rows.table.facets[key]) is None:
            continue
        with suppress(ValueError):  # a label with nothing in it
            if field := column_layer(rows, COLUMN + facet.key).field:
                parts.append(2 * _heat(field.shares[:, None])[:, 0])
    return np.asarray(np.sum(parts, axis=0) / 2)


def _heat(layers: Floats) -> Floats:
    """(units, layers): the squared excess over each layer's mean, scaled to a mean of 1."""
    excess = np.maximum(layers - layers.mean(axis=0), 0) ** 2
    return np.asarray(excess / np.where(excess.any(axis=0), excess.mean(axis=0), 1))
