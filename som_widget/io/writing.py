"""Writing a table, in the format that the file's suffix names."""

from collections.abc import Iterable, Iterator
from numbers import Number
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute as pc

from som_widget.base import checks
from som_widget.io.atomic import PathLike, replacing
from som_widget.io.formats import databionic, som_pak
from som_widget.io.formats.parquet import parquet_bytes, write_parquet_pieces
from som_widget.io.formats.xlsx_writer import workbook_bytes
from som_widget.io.source import warn
from som_widget.io.text.cells import NO_VALUE, NUMBER, classify
from som_widget.io.text.formulas import escape_formulas, unescape_formulas
from som_widget.tables.dispatch import as_frame
from som_widget.tables.ids import has_long

_WRITTEN = (".csv", ".tsv", ".xlsx", ".parquet", ".dat", ".lrn", ".cls", ".names", ".bm", ".umx")
_PIECE_CELLS = 500_000


def write_table(table: Any, path: PathLike, *, shape: tuple[int, int] | None = None) -> None:
    """Write a table to a file. A write that fails leaves the old file intact.

    Parameters
    ----------
    table : DataFrame, or a Polars or Arrow table
        The rows, such as those of `Explorer.to_frame`.
    path : str or path-like
        Its suffix picks the format: .csv, .tsv, .xlsx, .parquet, SOM_PAK's .dat, or
        Databionic's .lrn, .cls, .names, .bm or .umx.
    shape : tuple of (int, int), default=None
        The map's rows and columns. Only a .bm file needs it, unless `read_table` read the
        table from one.

    See Also
    --------
    read_table : Read a table.

    Notes
    -----
    In .csv, .tsv and .xlsx, text that looks like a formula is written so that a spreadsheet does
    not run it. An .xlsx file has each row filled with its `color`, if there is such a column.

    A .cls file takes its classes from the first column, and a .names file its names. A .bm file
    takes the column `unit`, or `row` and `col`.

    Examples
    --------
    >>> import som_widget as sw
    >>> sw.write_table(sw.datasets.load("iris"), "iris.csv")
    >>> sw.read_table("iris.csv").shape
    (150, 5)
    """
    suffix = checks.choice("The file's suffix", Path(path).suffix.lower(), _WRITTEN)
    frame = as_frame(table)
    frame.attrs = dict(getattr(table, "attrs", {}))
    if frame.empty:
        raise ValueError("The table is empty, so there is nothing to write.")
    with replacing(path) as file:
        file.writelines(pieces_of(frame, suffix, shape))


def joined_pieces(
    file: BinaryIO,
    pieces: Iterable[tuple[pd.DataFrame, int]],
    suffix: str,
    regions: pd.DataFrame | None,
) -> None:
    """Write `flat` frames as one table. With each comes its `verbatim`; see `_csv_pieces`."""
    if suffix == ".parquet":
        write_parquet_pieces(file, (frame for frame, _ in pieces))
    elif suffix == ".xlsx":
        whole = pd.concat([frame for frame, _ in pieces], ignore_index=True)
        file.write(workbook_bytes(whole, regions))
    else:
        for at, (frame, verbatim) in enumerate(pieces):
            file.writelines(_csv_pieces(frame, suffix, verbatim, is_first=not at))


def pieces_of(
    frame: pd.DataFrame,
    suffix: str,
    shape: tuple[int, int] | None = None,
    regions: pd.DataFrame | None = None,
) -> Iterable[bytes]:
    """The file's bytes in pieces, so that a large CSV file is never in memory whole.

    Only a workbook has room for the `regions`.
    """
    if suffix == ".parquet":
        return [parquet_bytes(frame)]
    if suffix == ".xlsx":
        return [workbook_bytes(flat(frame), regions)]
    if suffix in (".csv", ".tsv"):
        return _csv_pieces(flat(frame), suffix)
    lines = _lines_of(frame, suffix, shape or frame.attrs.get("shape"))
    return ["".join(f"{line}\n" for line in lines).encode()]


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with any non-default index as its first columns, and one string for each name."""
    if frame.index.name is not None or not frame.index.equals(pd.RangeIndex(len(frame))):
        frame = frame.set_axis(frame.columns.to_flat_index().astype(object), axis=1).reset_index(
            allow_duplicates=True
        )
    parts = (key if isinstance(key, tuple) else (key,) for key in frame.columns)
    return frame.set_axis([" ".join(filter(None, map(str, own))) for own in parts], axis=1)


def _csv_pieces(
    frame: pd.DataFrame, suffix: str, verbatim: int = 0, is_first: bool = True
) -> Iterator[bytes]:
    """With a byte-order mark for Excel, and an apostrophe before text that is like a formula.

    The first `verbatim` columns are the cells of a text file.
    """
    step, sep = max(1, _PIECE_CELLS // frame.shape[1]), "," if suffix == ".csv" else "\t"
    for start in range(0, max(1, len(frame)), step):
        columns, opens = frame.iloc[start : start + step].items(), is_first and not start
        safe = pd.concat(
            [
                (_as_cells if at < verbatim else _as_text)(own)
                for at, (_, own) in enumerate(columns)
            ],
            axis=1,
        )
        safe.columns = [escape_formulas(name) for name in frame.columns]
        text = str(safe.to_csv(sep=sep, index=False, header=opens, lineterminator="\r\n"))
        yield text.encode("utf-8-sig" if opens else "utf-8", "replace")


def _as_cells(column: pd.Series) -> pd.Series:
    """Cells as they were read. Only formulas are escaped: not -1,5, and none twice."""
    cells = column.to_numpy(object, copy=True)
    texts = pa.array(cells, pa.large_string())
    has_sign = pc.match_substring_regex(texts, "[-=+@\t\r\n\uff1d\uff0b\uff0d\uff20]")
    is_plain = pc.match_substring_regex(texts, "^-?[0-9.,]+$")
    if len(odd := np.flatnonzero(pc.and_not(has_sign, is_plain))):
        for at in odd[~classify(texts.take(odd)).are(NUMBER | NO_VALUE)]:
            cells[at] = escape_formulas(unescape_formulas(cells[at]))
    return pd.Series(cells, column.index, object)


def _as_text(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "biufmM":
        return column
    # Not `map`, which would make floats of whole numbers with a missing value among them.
    cells = zip(column.astype(object), column.isna(), strict=True)
    texts = [
        c if is_missing or isinstance(c, Number) else escape_formulas(str(c))
        for c, is_missing in cells
    ]
    return pd.Series(texts, column.index, object)


def _lines_of(frame: pd.DataFrame, suffix: str, shape: tuple[int, int] | None) -> list[str]:
    """The lines of a SOM_PAK or Databionic file."""
    if suffix == ".bm":
        return databionic.bm_lines(frame, shape)
    if suffix in (".cls", ".names"):
        return databionic.cls_lines(frame) if suffix == ".cls" else databionic.names_lines(frame)
    numbers = frame.select_dtypes(["number", "bool"])
    texts = frame.drop(columns=numbers.columns)
    if numbers.empty:
        raise ValueError(f"A {suffix} file needs numeric columns, and the table has none.")
    if ids := [key for key, own in numbers.items() if own.dtype.kind in "iu" and has_long(own)]:
        warn(
            f"A {suffix} file holds floats, which round the numbers in {checks.some_columns(ids)}."
        )
    if suffix == ".dat":
        return som_pak.dat_lines(numbers, texts, frame.attrs.get("left_out", {}))
    if texts.shape[1]:
        warn(f"A {suffix} file holds only numbers; {checks.listing(texts.columns)} are left out.")
    return databionic.lrn_lines(numbers) if suffix == ".lrn" else databionic.umx_lines(numbers)
