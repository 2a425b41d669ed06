"""Parquet, which holds its own types."""

import io

import numpy as np
import pandas as pd
import pyarrow

from som_widget.base import limits
from som_widget.io.headers import distinct
from som_widget.io.source import enforce_unpacked


def read_parquet(data: bytes) -> pd.DataFrame:
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(data))
    facts = file.metadata
    groups = [facts.row_group(group) for group in range(facts.num_row_groups)]
    cells = max(facts.num_rows, sum(group.num_rows for group in groups)) * facts.num_columns
    limits.enforce("The number of cells", cells, limits.MOST_CELLS, "Read it with Dask.")
    enforce_unpacked(sum(group.total_byte_size for group in groups))
    return file.read(use_pandas_metadata=True).to_pandas()


def parquet_bytes(frame: pd.DataFrame) -> bytes:
    stored = pd.DataFrame(
        {at: _storable(column).array for at, (_, column) in enumerate(frame.items())}
    )
    stored.columns, index = distinct(list(map(str, frame.columns))), frame.index
    if not isinstance(index, pd.RangeIndex):
        levels = [_storable(pd.Series(index.get_level_values(at))) for at in range(index.nlevels)]
        index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else pd.Index(levels[0])
    stored.index = index.set_names(
        [None if name is None else str(name) for name in frame.index.names]
    )
    return bytes(stored.to_parquet())


def _storable(values: pd.Series) -> pd.Series:
    """What Parquet has no type for, such as numbers among words, becomes text."""
    if isinstance(values.dtype, pd.SparseDtype):
        values = values.sparse.to_dense()
    if isinstance(values.dtype, pd.ArrowDtype) and values.dtype.pyarrow_dtype.num_fields:
        values = values.astype(object).where(values.notna(), None)  # or pandas cannot read it back
    if isinstance(values.dtype, pd.CategoricalDtype):
        levels = values.cat.categories
        if levels.dtype.kind == "O" and levels.inferred_type != "string":  # as those of pd.cut
            return values.cat.rename_categories(distinct(list(map(str, levels))))
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
        return values
    try:
        pd.DataFrame({"values": values.array}).to_parquet()
    except (pyarrow.ArrowException, OverflowError, TypeError, ValueError):
        return values.astype(object).map(_text, na_action="ignore")
    return values


def _text(value: object) -> str:
    return str(value).encode(errors="replace").decode()
