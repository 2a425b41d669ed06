"""The regions on show, with all that is said about them worked out in advance."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from som_widget.analysis.summary import Summary, summary_of
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Ints
from som_widget.clustering.clusters import agreement_of
from som_widget.clustering.methods import DEFAULT_METHOD
from som_widget.clustering.model import ClusterModel
from som_widget.clustering.nesting import Nesting, nesting_of
from som_widget.clustering.partition import Partition
from som_widget.clustering.rules.rule import Rule
from som_widget.clustering.saved_cut import SavedHierarchy
from som_widget.coloring.painting import Painting
from som_widget.outcome.rates import Rates, rates_of

_MOST_RULES = 60  # a smaller region gets its rule when it is selected


@dataclass(frozen=True, eq=False)
class ClusterReport:
    regions: Partition  # on show: the default ones, the cut at the count asked for, or the user's
    clusters: Partition  # what the user's tables call so: `found`, or the cut at that count
    found: Partition  # the clusters that the data show
    nesting: Nesting  # of `regions` in `found`
    borders: pd.DataFrame  # between the regions
    summary: Summary  # of the regions
    rules: list[Rule]  # of the largest regions, counted on the rows on show
    rates: Rates | None  # of the outcome, in the regions
    outlier_units: Ints  # the BMU of each outlier
    agreement: float | None  # adjusted Rand index of `clusters` with the known classes


def report_on(
    rows: MappedRows,
    n_clusters: int | None,
    method: str,
    last: ClusterReport | None = None,
    saved: SavedHierarchy | None = None,
    *,
    capped: bool = False,
) -> ClusterReport:
    """`last`, which must be of these rows, spares the work that does not depend on the count.

    A count that the map does not allow is an error, unless it is to be `capped`.
    """
    table = rows.table
    if last and last.found.model.method == method:
        found = last.found
    else:
        led_by = rows.prediction if method == DEFAULT_METHOD else None
        outcome = led_by.outcome if led_by and led_by.is_real else None
        known = table.hints, saved, table.rule_finder, outcome
        found = Partition.cut(ClusterModel.fit(rows.som, rows.encoded, method, *known))
    model = found.model
    if n_clusters is None:
        regions, clusters = Partition.regions(model), found
    else:
        count = min(n_clusters, model.cuts.most) if capped else n_clusters
        regions = clusters = Partition.cut(model, count)
    nesting = _nesting(regions, found)
    if nesting.is_part.any():
        _ = found.names  # the cards need them; asking computes them, on this thread
    classes = None if table.label is None or clusters.n_clusters == 1 else table.frame[table.label]
    return ClusterReport(
        regions,
        clusters,
        found,
        nesting,
        regions.borders,
        summary_of(table, regions),
        _rules_of(regions),
        _rates_of(rows, regions),
        rows.bmus[model.outliers],
        None if classes is None else agreement_of(clusters.labels, classes).adjusted_rand,
    )


def painted_report(unpainted: ClusterReport, painting: Painting, rows: MappedRows) -> ClusterReport:
    regions = Partition.painted(unpainted.found.model, painting.owners, painting.colors)
    return replace(
        unpainted,
        regions=regions,
        nesting=_nesting(regions, unpainted.found),
        borders=regions.borders,
        summary=summary_of(rows.table, regions),
        rules=_rules_of(regions),
        rates=_rates_of(rows, regions),
    )


def _nesting(regions: Partition, found: Partition) -> Nesting:
    """Regions that may lie across clusters each stand for themselves."""
    homes, *_ = nesting = nesting_of(regions.units, found.units, regions.model.hits)
    alone = Nesting(homes, np.zeros(len(homes), bool), np.ones(len(homes), np.int64))
    return nesting if regions.nests else alone


def _rates_of(rows: MappedRows, regions: Partition) -> Rates | None:
    if rows.prediction is None:
        return None
    return rates_of(rows.prediction.outcome, regions.labels, regions.n_clusters)


def _rules_of(regions: Partition) -> list[Rule]:
    return [regions.rule_of(region) for region in range(min(regions.n_clusters, _MOST_RULES))]
