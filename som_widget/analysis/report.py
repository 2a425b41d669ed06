"""The partition on show, with all that is said about it worked out in advance."""

from dataclasses import dataclass

import pandas as pd

from som_widget.analysis.summary import Summary, summary_of
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Ints
from som_widget.clustering.clusters import agreement_of
from som_widget.clustering.model import ClusterModel
from som_widget.clustering.partition import Partition
from som_widget.clustering.saved_cut import SavedCut

_POLES = 6


@dataclass(frozen=True, eq=False)
class ClusterReport:
    partition: Partition
    levels: list[int]
    borders: pd.DataFrame
    summary: Summary
    outlier_units: Ints  # the BMU of each outlier
    agreement: float | None  # adjusted Rand index with the known classes
    poles: Partition | None  # where there is one cluster: parts of it, to name its extremes by


def report_on(
    rows: MappedRows,
    n_clusters: int | None,
    method: str,
    last: ClusterReport | None = None,
    saved: SavedCut | None = None,
) -> ClusterReport:
    """`last`, which must be of these rows, spares the work that does not depend on the count."""
    table = rows.table
    if last and last.partition.model.method == method:
        model = last.partition.model
    else:
        model = ClusterModel.fit(rows.som, rows.encoded, method, table.hints, saved)
    partition = Partition.cut(model, n_clusters)
    classes = None if table.label is None else table.frame[table.label]
    return ClusterReport(
        partition,
        model.levels,
        partition.borders,
        summary_of(table, partition),
        rows.bmus[model.outliers],
        None if classes is None else agreement_of(partition.labels, classes).adjusted_rand,
        _poles(partition),
    )


def _poles(partition: Partition) -> Partition | None:
    model = partition.model
    if partition.n_clusters > 1 or model.cuts.most == 1:
        return None
    poles = Partition.cut(model, min(_POLES, model.cuts.most))
    return poles if poles.names else None  # asking for the names computes them, on this thread
