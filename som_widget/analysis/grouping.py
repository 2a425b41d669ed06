"""Clusters as they are shown: with their colors, their island, and what sets each apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from som_widget.analysis.survey import Survey
from som_widget.base.arrays import Floats, Ints
from som_widget.clustering.clusters import Agreement, Clusters, source_for
from som_widget.color.spaces import from_hex
from som_widget.coloring.spreading import PALETTE
from som_widget.landscape.island import island_cells
from som_widget.som.estimator import rows_for


@dataclass(frozen=True, eq=False)
class Grouping:
    island: Ints  # (units, 2): row and column
    clusters: Clusters | None = None
    profiles: pd.DataFrame | None = None
    outlier_units: Ints | None = None  # the unit of each outlier
    agreement: Agreement | None = None  # with the known classes
    method: str = ""


def group(
    survey: Survey, n_clusters: int | None, method: str, last: Grouping | None = None
) -> Grouping:
    """`last`, if it is of this survey, spares the work that does not depend on the count."""
    grid, table = survey.som.grid_, survey.table
    if table is None or survey.best is None:
        return Grouping(island_cells(grid, survey.u, np.zeros(grid.shape, np.int64)))
    if last and last.clusters and last.method == method:
        found = last.clusters.cut(n_clusters)
    else:
        found = Clusters(
            source_for(survey.som, rows_for(survey.som, table.matrix), method, table.hints),
            n_clusters,
        )
    return Grouping(
        island_cells(grid, survey.u, found.units),
        found,
        found.describe(),
        survey.best[found.outliers],
        None if table.label is None else found.crosstab(table.frame[table.label]),
        method,
    )


def cluster_colors(found: Clusters) -> Floats:
    """(clusters, 3), sRGB. The larger part of a cluster that splits keeps its color."""
    laps, places = np.divmod(found._ages, len(PALETTE))
    tints = np.array([0.0, 0.55, -0.45])[laps % 3, None]  # past the palette: paler, then darker
    base = from_hex(PALETTE)[places]
    return np.asarray(base + np.abs(tints) * ((tints > 0) - base))
