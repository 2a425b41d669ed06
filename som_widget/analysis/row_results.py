"""The user's rows with what the map says of them: all, the most similar, or new ones."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from som_widget.analysis.explored_table import free_name, read_input
from som_widget.analysis.report import ClusterReport
from som_widget.analysis.selection import NamedClasses
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.sampling import sample_of
from som_widget.clustering.naming.user_names import GivenNames, with_given
from som_widget.clustering.partition import Partition
from som_widget.coloring.result import Coloring
from som_widget.features.encoded import Encoded
from som_widget.features.matrix import Matrix
from som_widget.features.row_names import RowNames
from som_widget.outcome.expected import Prediction
from som_widget.som.bmu.matcher import filled_from
from som_widget.som.estimator import rows_for, units_of
from som_widget.tables.dispatch import as_rows

_MOST_MARKED = 2000
_RANGE_MARGIN = 1.0  # of a column's range; a long tail's next record seldom doubles the last


@dataclass(frozen=True, eq=False)
class NewRows:
    """The new rows that are marked on the map."""

    frame: pd.DataFrame
    names: list[str]
    count: int  # of all new rows, marked or not


def with_results(frame: pd.DataFrame, results: Mapping[str, Any]) -> pd.DataFrame:
    frame, blanks = frame.copy(), [""] * (frame.columns.nlevels - 1)
    if blanks:  # a level of numbers or dates would refuse our names
        frame.columns = frame.columns.set_levels(
            [own.astype(object) for own in frame.columns.levels]
        )
    for name, values in results.items():
        frame[(free_name(name, frame), *blanks) if blanks else free_name(name, frame)] = values
    return frame


def result_frame(
    rows: MappedRows,
    report: ClusterReport,
    given: GivenNames,
    coloring: Coloring,
    selection: list[int],
    saved: NamedClasses,
    *,
    interpolate: bool,
    names: bool,
    regions: bool,
) -> pd.DataFrame:
    frame, colors = rows.table.frame, coloring.of(rows.bmus)
    results = {
        "unit": rows.bmus.copy(),
        "cluster": report.clusters.labels.copy(),
        "color": coloring.interpolate(rows.som, rows.encoded) if interpolate else colors,
        "selected": np.isin(np.arange(len(frame)), selection),
    }
    if saved.rows:
        results["class"] = saved.of_each_row(len(frame))
    if names:
        results["cluster_name"] = _names_at(rows.bmus, report.clusters, given)
    if regions:
        results |= _region_columns(rows.bmus, report.regions, given)
    return with_results(frame, results | _expected_columns(rows.bmus, rows.prediction))


def _names_at(units: Ints, partition: Partition, given: GivenNames) -> Any:
    """The name of each unit's part, or None for -1. pandas infers text from a list."""
    names = np.array([*with_given(partition, given), None], object)[partition.of_units(units)]
    return list(names) if len(names) else names


def _region_columns(units: Ints, regions: Partition, given: GivenNames) -> dict[str, Any]:
    return {"region": regions.of_units(units), "region_name": _names_at(units, regions, given)}


def _expected_columns(units: Ints, prediction: Prediction | None) -> dict[str, Any]:
    """The outcome's rate or mean at each unit; of several classes, also the likeliest."""
    if prediction is None:
        return {}
    outcome, expected = prediction.outcome, prediction.expected
    padded = np.vstack([expected, np.full(expected.shape[1], np.nan)])
    if outcome.facet.levels is None or outcome.event is not None:
        return {"expected": padded[units, outcome.event or 0]}
    likeliest = np.append(expected.argmax(axis=1), -1)[units]
    levels = outcome.facet.levels.tolist()
    rates = {
        f"expected_{label}": padded[units, at] for at, label in enumerate(outcome.facet.labels)
    }
    return {"expected": pd.Categorical.from_codes(likeliest, levels)} | rates


def nearest_rows(rows: MappedRows, row: int, most: int) -> tuple[Ints, Floats]:
    """Positions and distances, the nearest first. A missing value is taken from the row's BMU."""
    if rows.bmus[row] < 0:
        raise ValueError(f"Row {row} has no value in any column that trains the map.")
    units, encoded = units_of(rows.som), rows.encoded

    def whole(part: slice) -> Floats:
        block = encoded.take(part)
        return filled_from(units, rows.bmus[part], block) if encoded.has_missing else block

    own, distances = whole(slice(row, row + 1)), np.empty(len(encoded))
    for part in encoded.matrix.parts():
        apart = whole(part) - own
        distances[part] = np.sqrt(np.einsum("ij,ij->i", apart, apart))
    others = np.flatnonzero((rows.bmus >= 0) & (np.arange(len(encoded)) != row))
    if most < len(others):
        others = others[distances[others] <= np.partition(distances[others], most)[most]]
    nearest = others[np.argsort(distances[others], kind="stable")[:most]]
    return nearest, distances[nearest]


def placed(
    data: Any,
    rows: MappedRows,
    report: ClusterReport,
    given: GivenNames,
    coloring: Coloring,
    names: bool,
) -> tuple[pd.DataFrame, NewRows | None]:
    """New rows with the map's results for them, and those of them to mark on the map."""
    is_path = isinstance(data, str | os.PathLike)
    table = read_input(data) if is_path else as_rows(data).in_memory("Use ex.som.predict.")
    if table.has_no_rows:
        results = new_results(None, rows, report, given, coloring, names)
        return with_results(table.frame, results), None
    frame = table.detached().frame
    results = new_results(rows_for(rows.som, frame), rows, report, given, coloring, names)
    units, outliers = results["unit"], results["outlier"]
    misfits, others = np.flatnonzero(outliers), np.flatnonzero(~outliers & (units >= 0))
    misfits = misfits[sample_of(len(misfits), _MOST_MARKED // 2)]
    marked = frame.iloc[np.r_[misfits, others[sample_of(len(others), _MOST_MARKED - len(misfits))]]]
    column = rows.table.name_column if rows.table.name_column in frame.columns else None
    return with_results(frame, results), NewRows(
        marked, RowNames.of(marked, column)(slice(None)), len(frame)
    )


def new_results(
    new: Encoded | None,
    rows: MappedRows,
    report: ClusterReport,
    given: GivenNames,
    coloring: Coloring,
    names: bool,
) -> dict[str, Any]:
    """The columns that `Explorer.place` adds. None stands for no rows."""
    units, outliers = np.empty(0, np.int64), np.empty(0, bool)
    colors: Any = np.empty(0, object)
    if new is not None:
        units, outliers = np.asarray(rows.som.predict(new)), fit_nowhere(new, rows, report.found)
        colors = coloring.of(units)
    clusters = report.clusters.of_units(units)
    results = {"unit": units, "cluster": clusters, "color": colors, "outlier": outliers}
    if names:
        results["cluster_name"] = _names_at(units, report.clusters, given)
        results |= _region_columns(units, report.regions, given)
    return results | _expected_columns(units, rows.prediction)


def fit_nowhere(new: Encoded, rows: MappedRows, partition: Partition) -> Bools:
    """Which new rows are outliers, or have a value far outside the table's range."""
    return np.asarray(partition.model.is_outlier(new) | _far_out_of_range(new.matrix, rows))


def _far_out_of_range(new: Matrix, rows: MappedRows) -> Bools:
    """Rows with an absurd value. Soft clipping can bring such a row near to a unit."""
    if rows.encoded.on_sphere:  # only directions count
        return np.zeros(len(new), bool)
    low, high = rows.encoded.matrix.extent
    margin = np.where(high > low, _RANGE_MARGIN * (high - low), np.inf)
    blocks = (new.take(part) for part in new.parts())
    return np.concatenate([((b < low - margin) | (b > high + margin)).any(axis=1) for b in blocks])
