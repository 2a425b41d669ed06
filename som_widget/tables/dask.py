"""Dask arrays and DataFrames. Their rows stay where they are, but for a sample."""

import sys
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base.arrays import Ints, Numbers
from som_widget.base.caching import cached_property
from som_widget.base.sampling import sample_of
from som_widget.tables.ids import nullable
from som_widget.tables.partitions import Partitions, unique_name
from som_widget.tables.table import Mask, Table, require_two_dimensions

MOST_SAMPLED = 20_000  # rows


def is_dask(data: object) -> bool:
    dask = sys.modules.get("dask")  # whoever made a Dask table has imported it
    return dask is not None and bool(dask.is_dask_collection(data))


class DaskFrameTable(Table):
    partitions: Partitions

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        require_two_dimensions(data.shape if data.ndim != 2 else (0, 0))  # a length may be lazy
        self.partitions = Partitions(self._pieces())

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self.sample(MOST_SAMPLED).frame

    @property
    def is_numeric(self) -> bool:
        return Table(pd.DataFrame(self.data._meta)).is_numeric

    def check(self) -> None:
        """An empty one is refused when its rows are first counted."""

    def sample(self, most: int) -> Table:
        rows = sample_of(len(self.partitions), most)
        if not (parts := self.partitions.pick(rows, _rows_of)):
            raise ValueError("X is empty. Pass at least one row and one column.")
        return Table(self._joined(parts, rows))

    def in_memory(self, cure: str) -> Table:
        raise TypeError(f"This takes rows in memory, and was given a Dask table. {cure}")

    def detached(self) -> Table:
        super().detached()  # for its check of the columns
        return self

    def masked(self, mask: Mask, keys: Sequence[Hashable] | None = None) -> Table:
        """Only numbers. Every partition gets the same types, whether it has a mark or not."""
        data = self.data
        numbers = [key for key in keys or data.columns if data[key].dtype.kind in "iuf"]
        head = data[[key for key in numbers if data[key].dtype.kind != "f"]].partitions[0].compute()
        types = {key: nullable(column).dtype for key, column in head.items()}
        data = data.astype({k: float if isinstance(t, np.dtype) else t for k, t in types.items()})
        return DaskFrameTable(data.map_partitions(mask, numbers, meta=data._meta))

    def map(self, work: Callable[[Any], Any]) -> Any:
        return self.data.map_partitions(partial(_unless_empty, work), meta=self.data._meta)

    def assignable(self, results: Any, work: Callable[[Any], Numbers]) -> Any:
        """A Dask array that `data.assign(name=...)` takes.

        Dask pairs an array with a frame by position, which goes wrong where a partition is empty
        or its rows have no fixed order. But it first asks whether the value is callable.
        """
        import dask.array

        as_column = partial(_as_column, work, results.dtype)
        column = self.data.map_partitions(as_column, meta=(None, results.dtype))

        class Assignable(dask.array.Array):
            def __call__(self, frame: Any) -> Any:
                name = unique_name()
                return frame.assign(**{name: column})[name]

        return Assignable(results.dask, results.name, results.chunks, meta=results._meta)

    def _pieces(self) -> list[Any]:
        return list(self.data.to_delayed())

    def _joined(self, parts: list[Any], rows: Ints) -> pd.DataFrame:
        # Where each partition has categories of its own, joining them gives plain objects.
        lost = {key: "category" for key, dtype in parts[0].dtypes.items() if dtype == "category"}
        return pd.concat(parts).astype(lost)


class DaskArrayTable(DaskFrameTable):
    """Each piece is a block of whole rows."""

    def masked(self, mask: Mask, keys: Sequence[Hashable] | None = None) -> Table:
        return DaskFrameTable(self.data.to_dask_dataframe()).masked(mask, keys)

    def map(self, work: Callable[[Any], Any]) -> Any:
        blocks = self.data.rechunk({1: -1})
        return blocks.map_blocks(partial(_unless_empty, work), meta=self.data._meta)

    def assignable(self, results: Any, work: Callable[[Any], Numbers]) -> Any:
        return results

    def _pieces(self) -> list[Any]:
        return list(self.data.rechunk({1: -1}).to_delayed().ravel())

    def _joined(self, parts: list[Any], rows: Ints) -> pd.DataFrame:
        return pd.DataFrame(np.concatenate(parts), index=rows)


def _rows_of(piece: Any, rows: Ints) -> Any:
    return piece.take(rows, axis=0)


def _unless_empty(work: Callable[[Any], Any], piece: Any) -> Any:
    return work(piece) if len(piece) else piece


def _as_column(work: Callable[[Any], Numbers], dtype: Any, piece: pd.DataFrame) -> pd.Series:
    return pd.Series(work(piece) if len(piece) else [], piece.index, dtype)
