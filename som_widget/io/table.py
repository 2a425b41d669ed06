"""Tables in and out, each by its file's suffix."""

from pathlib import Path
from typing import Any

import pandas as pd

from som_widget.base import checks
from som_widget.features.mistyped import mistyped_cell
from som_widget.io import databionic, delimited, som_pak, workbook
from som_widget.io.atomic import PathLike, replacing
from som_widget.io.cells import table_in
from som_widget.io.parquet import parquet_bytes, read_parquet
from som_widget.io.plain import lines_of
from som_widget.io.source import decode, file_bytes, reading, tell

_FIELD_READERS = {
    ".dat": som_pak.read_dat,
    ".data": som_pak.read_dat,
    ".lrn": databionic.read_lrn,
    ".cls": databionic.read_cls,
    ".names": databionic.read_names,
    ".bm": databionic.read_bm,
    ".umx": databionic.read_umx,
}
_WRITTEN = (".csv", ".tsv", ".parquet", ".dat", ".lrn", ".cls", ".names", ".bm", ".umx")
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "It is an old or protected Excel file. Save it as xlsx or CSV.",
    b"\x1f\x8b": "It is compressed. Unpack it first.",
    b"%PDF": "It is a PDF. Save the table as CSV, xlsx or Parquet.",
}


def read_table(
    path: PathLike,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | bool | None = None,
    worksheet: str | None = None,
) -> pd.DataFrame:
    """Read CSV, TSV, xlsx, Parquet, SOM_PAK's .dat, or Databionic's .lrn, .cls, .names, .bm, .umx.

    The options settle what a file leaves open; whatever was assumed is told in a warning.

    Parameters
    ----------
    sep : the character between cells
    decimal : "." or ","
    encoding : such as "cp1250"
    header : the row with the names, counted from 1; True if there is one, False if not
    worksheet : the sheet of an xlsx file
    """
    frame = open_file(
        path, sep=sep, decimal=decimal, encoding=encoding, header=header, worksheet=worksheet
    )
    for key, column in frame.items():
        if found := mistyped_cell(key, column):
            tell(f"{path}: {found} Until they are corrected, the column is not numeric.")
    return frame


def open_file(path: PathLike, **options: Any) -> pd.DataFrame:
    with reading(path, "table"):
        frame = parse_table(file_bytes(path), str(path), **options)
    for note in frame.attrs.get("notes", ()):
        tell(f"{path}: {note}")
    return frame


def parse_table(
    data: bytes,
    name: str,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | bool | None = None,
    worksheet: str | None = None,
) -> pd.DataFrame:
    """What was assumed is left in the frame's `attrs["notes"]`."""
    checks.choice("decimal", decimal, (None, ".", ","))
    suffix, notes = Path(name).suffix.lower(), list[str]()
    with reading(name, "table"):
        if not data:
            raise ValueError("It is empty.")
        for mark, refusal in _OTHER_KINDS.items():
            if data.startswith(mark):
                raise ValueError(refusal)
        if suffix in (".npz", ".cod", ".wts", ".wgt"):
            raise ValueError("It holds a map, not a table. Open it with som_widget.load.")
        if data.startswith(b"PAR1") or suffix == ".parquet":
            return read_parquet(data)
        if data.startswith(b"PK\3\4") or suffix == ".xlsx":
            frame = table_in(workbook.cells_of(data, worksheet, notes), header, decimal, ".", notes)
        else:
            text = decode(data, encoding, notes)
            if suffix in _FIELD_READERS and (suffix[:4] != ".dat" or som_pak.is_dat(text)):
                frame = _FIELD_READERS[suffix](lines_of(text))
            else:
                cells, sep = delimited.cells_of(text, sep)
                frame = table_in(cells, header, decimal, None if sep == ";" else ".", notes)
    if notes:
        frame.attrs["notes"] = notes
    return frame


def write_table(table: Any, path: PathLike, *, shape: tuple[int, int] | None = None) -> None:
    """Write .csv, .tsv, .parquet, .dat, .lrn, .cls, .names, .bm or .umx, atomically.

    A .cls or .names file takes the first column. A .bm file takes `unit` with the map's `shape`,
    or what `read_table` gave. Spreadsheets show text in a .csv or .tsv as text, formula or not.
    """
    suffix = checks.choice("The file's suffix", Path(path).suffix.lower(), _WRITTEN)
    frame = pd.DataFrame(table)
    if frame.empty:
        raise ValueError("The table is empty, so there is nothing to write.")
    if suffix == ".parquet":
        data = parquet_bytes(frame)
    elif suffix in (".csv", ".tsv"):
        data = b"".join(delimited.csv_pieces(frame, "," if suffix == ".csv" else "\t"))
    else:
        lines = _field_lines(frame, suffix, shape or getattr(table, "attrs", {}).get("shape"))
        data = "".join(f"{line}\n" for line in lines).encode()
    with replacing(path) as file:
        file.write(data)


def _field_lines(frame: pd.DataFrame, suffix: str, shape: tuple[int, int] | None) -> list[str]:
    if suffix == ".bm":
        return databionic.bm_lines(frame, shape)
    if suffix in (".cls", ".names"):
        return databionic.cls_lines(frame) if suffix == ".cls" else databionic.names_lines(frame)
    numbers = frame.select_dtypes(["number", "bool"])
    texts = frame.drop(columns=numbers.columns)
    if numbers.empty:
        raise ValueError(f"A {suffix} file needs numeric columns, and the table has none.")
    if suffix == ".dat":
        return som_pak.dat_lines(numbers, texts)
    if texts.shape[1]:
        tell(f"A {suffix} file holds only numbers; {checks.listing(texts.columns)} are left out.")
    return databionic.lrn_lines(numbers) if suffix == ".lrn" else databionic.umx_lines(numbers)
