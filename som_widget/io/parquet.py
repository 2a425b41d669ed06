"""Parquet, which holds its own types."""

import io

import pandas as pd

from som_widget.base import limits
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
    """A column that Parquet has no type for, such as one of numbers and words, becomes text."""
    import pyarrow

    def storable(values: pd.Series) -> pd.Series:
        try:
            pyarrow.array(values, from_pandas=True)
        except (pyarrow.ArrowException, OverflowError):
            return values.astype(object).map(str, na_action="ignore")
        return values

    stored = pd.DataFrame({str(key): storable(column).array for key, column in frame.items()})
    index = frame.index
    stored.index = (
        pd.Index(storable(index.to_series()))
        if index.nlevels == 1 and index.dtype == object
        else index
    )
    return bytes(stored.to_parquet())
