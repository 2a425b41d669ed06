"""Reading and writing Parquet, with a guard against files that decode to a huge table."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import compute

from som_widget.base import limits
from som_widget.io.source import enforce_unpacked
from som_widget.io.text.headers import distinct
from som_widget.tables.arrow import ArrowTable

_VALUE_BYTES = {"BOOLEAN": 1, "INT32": 4, "FLOAT": 4}  # 8 for the others, and for a text's offset
_HARMLESS = 2**26  # bytes; a text column that cannot exceed this is not measured


def read_parquet(source: BinaryIO) -> pd.DataFrame:
    from pyarrow import parquet

    file = parquet.ParquetFile(source)
    metadata = file.metadata
    groups = [metadata.row_group(group) for group in range(metadata.num_row_groups)]
    cells = max(metadata.num_rows, sum(group.num_rows for group in groups)) * metadata.num_columns
    limits.enforce("The number of cells", cells, limits.MOST_CELLS, "Read it with Dask.")
    enforce_unpacked(sum(group.total_byte_size for group in groups))
    _enforce_decoded_size(source, file, groups)
    return ArrowTable(file.read(use_pandas_metadata=True)).frame


def parquet_batches(source: BinaryIO, cells: int) -> Iterator[pyarrow.Table]:
    """Tables of about so many cells each."""
    from pyarrow import parquet

    file = parquet.ParquetFile(source, buffer_size=2**16, pre_buffer=False)
    groups = [file.metadata.row_group(group) for group in range(file.metadata.num_row_groups)]
    _enforce_decoded_size(source, file, groups)
    for batch in file.iter_batches(max(1, cells // file.metadata.num_columns), use_threads=False):
        yield pyarrow.Table.from_batches([batch]).replace_schema_metadata()


def _enforce_decoded_size(source: BinaryIO, file: Any, groups: list[Any]) -> None:
    """Refuse a file whose run-length and dictionary encodings would decode beyond the limit.

    The metadata give the size of numbers. Text that may repeat is counted a batch at a time, and as
    a dictionary, so that the repeats are never materialized.
    """
    from pyarrow import parquet

    size, repeating, prefixed = 0, list[str](), list[str]()
    categories = {f.name for f in file.schema_arrow if pyarrow.types.is_dictionary(f.type)}
    for at in range(file.metadata.num_columns):
        column, chunks = file.schema.column(at), [group.column(at) for group in groups]
        width = column.length or _VALUE_BYTES.get(column.physical_type, 8)
        size += width * sum(chunk.num_values for chunk in chunks)
        if column.physical_type != "BYTE_ARRAY" or column.path in categories:
            continue
        encodings = {encoding for chunk in chunks for encoding in chunk.encodings}
        worst = sum(chunk.num_values * chunk.total_uncompressed_size for chunk in chunks)
        if worst > _HARMLESS and "DELTA_BYTE_ARRAY" in encodings:  # prefix compression
            prefixed.append(column.path)
        elif worst > _HARMLESS and encodings & {"PLAIN_DICTIONARY", "RLE_DICTIONARY"}:
            repeating.append(column.path)
        else:
            size += sum(chunk.total_uncompressed_size for chunk in chunks)
    enforce_unpacked(size)
    for paths, rows in [(repeating, 2**17), (prefixed, 2**8)]:
        if paths:
            counted = parquet.ParquetFile(source, metadata=file.metadata, read_dictionary=repeating)
            for batch in counted.iter_batches(rows, columns=paths):
                enforce_unpacked(size := size + sum(map(_text_bytes, batch.columns)))


def _text_bytes(array: pyarrow.Array) -> int:
    if pyarrow.types.is_dictionary(array.type):
        lengths = compute.binary_length(array.dictionary).take(array.indices)
        return int(compute.sum(lengths).as_py() or 0)
    if pyarrow.types.is_struct(array.type):
        return sum(map(_text_bytes, array.flatten()))
    return _text_bytes(array.values) if array.type.num_fields else int(array.nbytes)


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


def write_parquet_pieces(target: BinaryIO, frames: Iterable[pd.DataFrame]) -> None:
    """A row group for each frame. Their columns must have the same types, or be empty."""
    from pyarrow import parquet

    with ExitStack() as closing:
        writer = None
        for frame in frames:
            arrays = [
                pyarrow.array(_storable(column) if column.dtype == object else column)
                for _, column in frame.items()
            ]
            arrays = [own.cast("string") if own.type == "null" else own for own in arrays]
            table = pyarrow.table(arrays, distinct(list(frame.columns)))
            writer = writer or closing.enter_context(parquet.ParquetWriter(target, table.schema))
            writer.write_table(table.cast(writer.schema))


def _storable(values: pd.Series) -> pd.Series:
    """The values in a type that Parquet has. Others, such as numbers among words, become text."""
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
