"""The clusters on show, with all that is said about them worked out in advance."""

from dataclasses import dataclass

import pandas as pd

from som_widget.analysis.summary import Summary, summary_of
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Ints
from som_widget.clustering.clusters import Clusters, source_for
from som_widget.clustering.kept import KeptCut

_POLES = 6


@dataclass(frozen=True, eq=False)
class ClusterReport:
    clusters: Clusters
    levels: list[int]
    borders: pd.DataFrame
    summary: Summary
    outlier_units: Ints  # the unit of each outlier
    agreement: float | None  # with the known classes
    poles: Clusters | None  # where there is one cluster: regions of it, to name its extremes by


def report_on(
    rows: MappedRows,
    n_clusters: int | None,
    method: str,
    last: ClusterReport | None = None,
    kept: KeptCut | None = None,
) -> ClusterReport:
    """`last`, which must be of these rows, spares the work that does not depend on the count."""
    table = rows.table
    if last and last.clusters._source.method == method:
        found = last.clusters.cut(n_clusters)
    else:
        found = Clusters(source_for(rows.som, rows.encoded, method, table.hints, kept), n_clusters)
    return ClusterReport(
        found,
        found.levels,
        found.borders,
        summary_of(table, found.labels, found.names),
        rows.best[found.outliers],
        None if table.label is None else found.crosstab(table.frame[table.label]).adjusted_rand,
        _poles(found),
    )


def _poles(found: Clusters) -> Clusters | None:
    if found.n_clusters > 1 or found._source.cuts.most == 1:
        return None
    poles = found.cut(min(_POLES, found._source.cuts.most))
    return poles if poles.names else None
