"""The one place that asks what kind of container the user gave."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from som_widget.base.arrays import Numbers
from som_widget.tables.array import ArrayTable
from som_widget.tables.arrow import ArrowTable
from som_widget.tables.dask import DaskArrayTable, DaskFrameTable, is_dask
from som_widget.tables.ids import exact_frame
from som_widget.tables.mapping import MappingTable
from som_widget.tables.records import RecordTable
from som_widget.tables.table import Table


class ArrowLike(Protocol):
    """A Polars or Arrow table."""

    def to_pandas(self) -> Any: ...


class DaskLike(Protocol):
    """A Dask array or DataFrame."""

    def __dask_graph__(self) -> Any: ...


TableLike: TypeAlias = (
    pd.DataFrame | Numbers | Sequence[Sequence[Any]] | Mapping[Any, Any] | ArrowLike | DaskLike
)


def table_type(data: object) -> type[Table]:
    """The subclass of `Table` that reads this container."""
    if isinstance(data, pd.DataFrame):
        return Table
    if is_dask(data):
        return DaskFrameTable if hasattr(data, "columns") else DaskArrayTable
    if hasattr(type(data), "to_pandas"):
        return ArrowTable
    if isinstance(data, np.ndarray) and data.dtype.names:
        return RecordTable
    if sparse.issparse(data):
        raise TypeError("X is a sparse matrix, and a map needs dense data. Pass X.toarray().")
    if isinstance(data, Mapping):
        return MappingTable
    if data is None or isinstance(data, str):
        raise TypeError(
            f"X must be a table of numbers, such as a DataFrame or an array; got {data!r}."
        )
    return ArrayTable


def as_table(data: TableLike | Table) -> Table:
    """`data` as a table of two dimensions that is not empty."""
    if isinstance(data, Table):
        return data
    table = table_type(data)(data)
    table.check()
    return table


def is_array_like(data: object) -> bool:
    """Whether `np.asarray` gives the container's cells."""
    return table_type(data).is_array_like


def map_pieces(data: TableLike, work: Callable[[Any], Any]) -> Any:
    """`work` on `data`, or on each of its partitions. What has no rows is returned as it is."""
    table = table_type(data)(data)
    return data if table.has_no_rows else table.map(work)


def as_columns(data: TableLike | pd.Series | Table) -> Table:
    """`as_table`, where a Series is one column."""
    return as_table(data.to_frame() if isinstance(data, pd.Series) else data)


def as_rows(data: Any) -> Table:
    """`as_table`, where there may be one row or none.

    A Series, a dict of single values or a flat list is one row; a list of dicts is several.
    """
    if not is_dask(data) and (data is None or (hasattr(data, "__len__") and len(data) == 0)):
        return Table(data if isinstance(data, pd.DataFrame) else pd.DataFrame())
    if isinstance(data, pd.Series):
        data = data.to_frame().T.infer_objects()
    elif isinstance(data, dict) and not any(map(pd.api.types.is_list_like, data.values())):
        data = exact_frame([data])
    elif isinstance(data, list | tuple) and isinstance(data[0], dict):
        data = exact_frame(data)
    elif isinstance(data, list | tuple | np.ndarray) and np.isscalar(data[0]):
        data = data if table_type(data) is RecordTable else [data]
    return as_table(data)


def as_frame(data: Any) -> pd.DataFrame:
    """A table in memory, or anything else that pandas takes, with its cells as they are."""
    kind = table_type(data)
    if kind is ArrayTable:
        return exact_frame(data)
    return pd.DataFrame(kind(data).in_memory("Pass table.compute().").frame)
