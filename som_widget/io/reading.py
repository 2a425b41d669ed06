"""Reading a table, whatever kind of file it comes in."""

import io
import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from som_widget.base import checks
from som_widget.features.missing import codes_in, codes_in_words, marks_in, with_marks_missing
from som_widget.features.mistyped import mistyped_cell
from som_widget.io.atomic import PathLike
from som_widget.io.compression import unpacked
from som_widget.io.formats import arff, databionic, som_pak
from som_widget.io.formats.lines import lines_of
from som_widget.io.formats.parquet import read_parquet
from som_widget.io.formats.xlsx_reader import read_workbook
from som_widget.io.source import (
    decode,
    enforce_line_length,
    existing_file,
    reading,
    tell,
    wide_encoding,
)
from som_widget.io.text import fast
from som_widget.io.text.delimited import read_text
from som_widget.io.text.table_layout import Options

_FIELD_READERS = {
    ".lrn": databionic.read_lrn,
    ".cls": databionic.read_cls,
    ".names": databionic.read_names,
    ".bm": databionic.read_bm,
    ".umx": databionic.read_umx,
    ".arff": arff.read_arff,
}
_OTHER_KINDS = {
    rb"\xd0\xcf\x11\xe0": "It is an old or protected Excel file. Save it as xlsx or CSV.",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "It is packed as 7z, RAR or zstd. Unpack it first.",
    rb"(?s:.{257})ustar[\0 ]": "It is a tar archive. Unpack it first.",
    rb"%PDF": "It is a PDF. Save the table as CSV, xlsx or Parquet.",
}
_DATE_NAME = re.compile(r"(?i)(?<![a-z])(?<!to.)(date|datum|fecha|dob|timestamp)(?![a-z])")
_SERIAL_DAYS = (10_000, 75_000)  # the years 1927 to 2105
_MOST_STRAYS_TOLD = 3


def read_table(
    path: PathLike,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | bool | None = None,
    worksheet: str | None = None,
    missing: Any = None,
) -> pd.DataFrame:
    """Read CSV and its like, xlsx, Parquet, ARFF, SOM_PAK's .dat, or Databionic's .lrn, .cls,
    .names, .bm, .umx; also from gzip, bzip2, xz or zip.

    The options settle what a file leaves open; whatever was assumed is told in a warning.

    Parameters
    ----------
    sep : the character between cells; " " for runs of blanks
    decimal : "." or ","
    encoding : such as "cp1250"
    header : the row with the names, counted from 1; True if there is one, False if not
    worksheet : the sheet of an xlsx file, or the file in a zip
    missing : numbers and texts that stand for a missing value, such as ["***", -200]
    """
    frame = open_file(path, Options(sep, decimal, encoding, header, worksheet), missing)
    strays = {key: found for key, column in frame.items() if (found := mistyped_cell(key, column))}
    if strays:
        told, others = list(strays.values())[:_MOST_STRAYS_TOLD], list(strays)[_MOST_STRAYS_TOLD:]
        told += [f"So it is in {checks.some_columns(others)}."] if others else []
        tell(
            f"{path}: {' '.join(told)} Until corrected or named in missing=, they are not numeric."
        )
    return frame


def open_file(path: PathLike, options: Options | None = None, missing: Any = None) -> pd.DataFrame:
    marks = marks_in(missing)
    with reading(path, "table"), existing_file(path).open("rb") as file:
        options = replace(options or Options(), marks=marks.texts)
        frame = with_marks_missing(parse_table(file, str(path), options), marks)
    for note in frame.attrs.get("notes", ()):
        tell(f"{path}: {note}")
    if codes := codes_in(frame):
        listed = ", ".join(f"{code:.10g}" for code in [*marks.numbers, *codes])
        tell(f"{path}: {codes_in_words(codes)} If so, say missing=[{listed}].")
    return frame


def parse_table(file: BinaryIO, name: str, options: Options) -> pd.DataFrame:
    """What was assumed is left in the frame's `attrs["notes"]`."""
    checks.choice("decimal", options.decimal, (None, ".", ","))
    notes: list[str] = []
    with reading(name, "table"), ExitStack() as temporaries:
        file, inner, is_picked = unpacked(file, name, options.worksheet, notes, temporaries)
        options = replace(options, worksheet=None) if is_picked else options
        frame = _read(file, Path(inner).suffix.lower(), options, notes)
    if notes := notes + frame.attrs.get("notes", []):
        frame.attrs["notes"] = list(dict.fromkeys(notes))
    return frame


def _read(file: BinaryIO, suffix: str, options: Options, notes: list[str]) -> pd.DataFrame:
    start = file.read(200_000)
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    if not start:
        raise ValueError("It is empty.")
    for mark, refusal in _OTHER_KINDS.items():
        if re.match(mark, start):
            raise ValueError(refusal)
    if suffix in (".npz", ".cod", ".wts", ".wgt", ".npy"):
        raise ValueError("It holds a map, not a table. Open it with som_widget.load.")
    if start.startswith(b"PAR1") or suffix == ".parquet":
        return read_parquet(file)
    if start.startswith(b"PK\3\4") or suffix == ".xlsx":
        return _with_dates(read_workbook(file, options, notes), notes)
    enforce_line_length(file)
    if wide := wide_encoding(start, options.encoding):
        data = decode(file.read(), wide, notes).encode()
        file, start, options = (
            io.BytesIO(data),
            data[: len(start)],
            replace(options, encoding="utf-8"),
        )
    opening, reader = start.decode("latin-1").replace("\r", "\n"), _FIELD_READERS.get(suffix)
    if arff.is_arff(opening):
        reader = arff.read_arff
    elif suffix in (".dat", ".data") and som_pak.is_dat(opening):
        reader = som_pak.read_dat
    if reader is not None:
        return reader(lines_of(decode(file.read(), options.encoding, notes)))
    frame = fast.read_fast(file, options, notes) if size >= fast.SMALLEST else None
    if frame is None:
        file.seek(0)
        frame = read_text(decode(file.read(), options.encoding, notes), options, notes)
    return _with_dates(frame, notes)


def _with_dates(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Spreadsheets count days from 1900, and a date that has lost its format is such a number."""
    serial = [
        name
        for name in frame.columns
        if _DATE_NAME.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
        and frame[name].dtype.kind in "if"
        and _SERIAL_DAYS[0] <= frame[name].min() <= frame[name].max() <= _SERIAL_DAYS[1]
    ]
    for name in serial:
        frame[name] = pd.to_datetime(frame[name], unit="D", origin="1899-12-30").dt.round("s")
    if serial:
        notes.append(f"Numbers are read as a spreadsheet's dates in {checks.some_columns(serial)}.")
    return frame
