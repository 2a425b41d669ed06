"""The regions as a table, for the second sheet of a workbook."""

from typing import Any

import numpy as np
import pandas as pd

from som_widget.analysis.report import ClusterReport
from som_widget.base.arrays import Floats
from som_widget.clustering.naming.user_names import GivenNames, with_given
from som_widget.clustering.partition import Partition
from som_widget.clustering.rules.query import as_query
from som_widget.clustering.rules.words import phrases
from som_widget.color.spaces import to_hex
from som_widget.coloring.result import Coloring


def region_sheet(report: ClusterReport, given: GivenNames, coloring: Coloring) -> pd.DataFrame:
    """A row for each region, in the order of the outcome if there is one."""
    regions, rates, count = report.regions, report.rates, report.regions.n_clusters
    sheet: dict[str, Any] = {
        "region": range(count),
        "name": with_given(regions, given),
        "rows": regions.sizes,
        "share of rows": regions.sizes / regions.sizes.sum(),
    }
    if rates is not None:
        measure = "mean" if rates.levels is None else "rate"
        sheet |= {
            "outcome": [rates.subject(region) for region in range(count)],
            "rows with an outcome": rates.counts[:-1],
            measure: rates.values[:-1],
            "95% low": rates.lows[:-1],
            "95% high": rates.highs[:-1],
            f"{measure} of all rows": rates.overall[:-1],
        }
    rules = [*report.rules, *map(regions.rule_of, range(len(report.rules), count))]
    told = [rule if rule.conditions else None for rule in rules]
    sheet |= {
        "rule": [rule and " and ".join(phrases(rule.conditions)) for rule in told],
        "query": [rule and as_query(rule.conditions) for rule in told],
        "precision": [rule.precision if rule else np.nan for rule in told],
        "recall": [rule.recall if rule else np.nan for rule in told],
        "color": regions.paints or to_hex(mean_colors(regions, coloring.rgb.reshape(-1, 3))),
    }
    frame = pd.DataFrame(sheet).iloc[rates.order if rates else slice(None)]
    shares = ["share of rows", "rate", "rate of all rows", "precision", "recall"]
    frame.attrs["shares"] = shares + ["95% low", "95% high"] * ("rate" in sheet)
    return frame


def mean_colors(regions: Partition, rgb: Floats) -> Floats:
    """(regions, 3): the mean over each one's rows of their units' colors, as on its card."""
    weights = np.ravel(regions.model.hits) + 1e-9  # a region without rows has its units' mean
    sums = [np.bincount(regions.units, weights * own, regions.n_clusters) for own in rgb.T]
    sizes = np.bincount(regions.units, weights, regions.n_clusters)
    return np.asarray((np.array(sums) / np.maximum(sizes, 1e-12)).T.clip(0, 1))
