"""The user's rows with what the map says of them: all, the most similar, or new ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from som_widget.analysis.explored_table import as_frame, free_name, names_in_rows
from som_widget.analysis.selection import NamedClasses
from som_widget.analysis.trained import MappedRows
from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.sampling import sample_of
from som_widget.clustering.clusters import Clusters
from som_widget.clustering.partition import Partition
from som_widget.coloring.result import Coloring
from som_widget.features.dask_matrix import is_remote
from som_widget.features.encoded import Encoded
from som_widget.features.matrix import Matrix
from som_widget.features.statistics import known_extent
from som_widget.som.bmu.matcher import filled_from
from som_widget.som.estimator import rows_for, units_of
from som_widget.tables.ids import frame_from

_MOST_MARKED = 2000
_RANGE_MARGIN = 1.0  # of a column's range; a long tail's next record seldom doubles the last


@dataclass(frozen=True, eq=False)
class NewRows:
    """Those of them that are marked on the map."""

    frame: pd.DataFrame
    names: list[str]
    count: int  # of all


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
    clusters: Clusters,
    coloring: Coloring,
    selection: list[int],
    saved: NamedClasses,
    interpolate: bool,
    names: bool,
) -> pd.DataFrame:
    frame, colors = rows.table.frame, coloring.of(rows.bmus)
    results = {
        "unit": rows.bmus.copy(),
        "cluster": clusters.labels,
        "color": coloring.interpolate(rows.som, rows.encoded) if interpolate else colors,
        "selected": np.isin(np.arange(len(frame)), selection),
    }
    if saved.rows:
        results["class"] = saved.of_each_row(len(frame))
    if names:
        results["cluster_name"] = list(np.array([*clusters.names, None], object)[clusters.labels])
    return with_results(frame, results)


def nearest_rows(rows: MappedRows, row: int, most: int) -> tuple[Ints, Floats]:
    """Positions and distances, the nearest first. A gap takes the value of its row's unit."""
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
    data: Any, rows: MappedRows, partition: Partition, coloring: Coloring
) -> tuple[pd.DataFrame, NewRows | None]:
    if is_remote(data):
        raise TypeError("place takes rows in memory. For a Dask table, use ex.som.predict.")
    if data is None or (hasattr(data, "__len__") and len(data) == 0):
        empty = data if isinstance(data, pd.DataFrame) else pd.DataFrame()
        kinds = {"unit": int, "cluster": int, "color": object, "outlier": bool}
        return with_results(empty, {name: np.empty(0, kind) for name, kind in kinds.items()}), None
    frame = as_frame(_as_rows(data))
    new = rows_for(rows.som, frame)
    units, outliers = np.asarray(rows.som.predict(new)), fit_nowhere(new, rows, partition)
    results = {
        "unit": units,
        "cluster": partition.of_units(units),
        "color": coloring.of(units),
        "outlier": outliers,
    }
    misfits, others = np.flatnonzero(outliers), np.flatnonzero(~outliers & (units >= 0))
    misfits = misfits[sample_of(len(misfits), _MOST_MARKED // 2)]
    marked = frame.iloc[np.r_[misfits, others[sample_of(len(others), _MOST_MARKED - len(misfits))]]]
    column = rows.table.name_column if rows.table.name_column in frame.columns else None
    return with_results(frame, results), NewRows(marked, names_in_rows(marked, column), len(frame))


def fit_nowhere(new: Encoded, rows: MappedRows, partition: Partition) -> Bools:
    return np.asarray(partition.model.is_outlier(new) | _far_out_of_range(new.matrix, rows))


def _far_out_of_range(new: Matrix, rows: MappedRows) -> Bools:
    """The scaling draws extremes in, so one absurd value among many need not be far from a unit."""
    if rows.encoded.on_sphere:  # only directions count
        return np.zeros(len(new), bool)
    low, high = known_extent(rows.encoded.matrix)
    margin = np.where(high > low, _RANGE_MARGIN * (high - low), np.inf)
    blocks = (new.take(part) for part in new.parts())
    return np.concatenate([((b < low - margin) | (b > high + margin)).any(axis=1) for b in blocks])


def _as_rows(data: Any) -> Any:
    """A Series, a dict of single values or a flat list is one row; a list of dicts is several."""
    if isinstance(data, pd.Series):
        return data.to_frame().T.infer_objects()
    if isinstance(data, dict) and not any(map(pd.api.types.is_list_like, data.values())):
        return frame_from([data])
    if isinstance(data, list | tuple) and data and isinstance(data[0], dict):
        return frame_from(data)
    is_flat = isinstance(data, list | tuple | np.ndarray) and len(data) and np.isscalar(data[0])
    return (
        [data] if is_flat and getattr(getattr(data, "dtype", None), "names", None) is None else data
    )
