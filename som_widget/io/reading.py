"""Reading a table: unpack the file, recognize its format, and pass it to that format's reader."""

import io
import re
from collections.abc import Callable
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
    read_errors,
    warn,
    wide_encoding,
)
from som_widget.io.text import fast
from som_widget.io.text.delimited import read_text
from som_widget.io.text.table_layout import Options

_LINE_READERS = {
    ".lrn": databionic.read_lrn,
    ".cls": databionic.read_cls,
    ".names": databionic.read_names,
    ".bm": databionic.read_bm,
    ".umx": databionic.read_umx,
    ".arff": arff.read_arff,
}
_REFUSED_SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": "It is an old or protected Excel file. Save it as xlsx or CSV.",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "It is packed as 7z, RAR or zstd. Unpack it first.",
    rb"(?s:.{257})ustar[\0 ]": "It is a tar archive. Unpack it first.",
    rb"%PDF": "It is a PDF. Save the table as CSV, xlsx or Parquet.",
}
_DATE_NAME = re.compile(r"(?i)(?<![a-z])(?<!to.)(date|datum|fecha|dob|timestamp)(?![a-z])")
_SERIAL_DAYS = (10_000, 75_000)  # the years 1927 to 2105
_MOST_MISTYPED_SHOWN = 3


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
    """Read a table from a file, and work out its layout.

    The encoding, separator, header and decimal mark are detected. Titles, comments and footnotes
    are skipped, and numbers may carry units, currency signs or flags. A warning names each
    doubtful assumption, and the parameters overrule the detection.

    Parameters
    ----------
    path : str or path-like
        Delimited text such as CSV, xlsx, Parquet, ARFF, SOM_PAK's .dat, or Databionic's .lrn,
        .cls, .names, .bm or .umx. It may be compressed with gzip, bzip2, xz or zip.
    sep : str, default=None
        The character between cells; " " stands for any run of blanks.
    decimal : {".", ","}, default=None
        The decimal mark. Without it, numbers such as 1,234 are refused if nothing in the file
        shows which mark is meant.
    encoding : str, default=None
        The text's encoding, such as "cp1250".
    header : int or bool, default=None
        The row that holds the column names, counted from 1; or whether there is such a row.
    worksheet : str, default=None
        The sheet of an xlsx file, or the file in a zip. None takes the largest.
    missing : number, str or list of those, default=None
        Values that stand for a missing one, such as ``["***", -200]``. Common marks such as
        "NA" need not be given for numeric columns.

    Returns
    -------
    DataFrame
        The table.

    Raises
    ------
    ValueError
        If the file is damaged, ambiguous or too large. The message names it and the cause.

    See Also
    --------
    write_table : Write a table.

    Examples
    --------
    >>> import som_widget as sw
    >>> with open("rain.csv", "w") as file:
    ...     for line in ["town;rain", "Oulu;1,5", "Turku;-999", "Pori;2,25"]:
    ...         print(line, file=file)
    >>> sw.read_table("rain.csv", missing=-999)["rain"].tolist()
    [1.5, nan, 2.25]
    """
    frame = open_file(path, Options(sep, decimal, encoding, header, worksheet), missing)
    mistyped = {
        key: found for key, column in frame.items() if (found := mistyped_cell(key, column))
    }
    if mistyped:
        shown, others = (
            list(mistyped.values())[:_MOST_MISTYPED_SHOWN],
            list(mistyped)[_MOST_MISTYPED_SHOWN:],
        )
        shown += [f"The same goes for {checks.some_columns(others)}."] if others else []
        warn(
            f"{path}: {' '.join(shown)} Until corrected or named in missing=, they are not numeric."
        )
    return frame


def open_file(path: PathLike, options: Options | None = None, missing: Any = None) -> pd.DataFrame:
    """`read_table` without its warning about mistyped cells, which the caller handles."""
    marks = marks_in(missing)
    with read_errors(path, "table"), existing_file(path).open("rb") as file:
        options = replace(options or Options(), marks=marks.texts)
        frame = with_marks_missing(parse_table(file, str(path), options), marks)
    for note in frame.attrs.get("notes", ()):
        warn(f"{path}: {note}")
    if codes := codes_in(frame):
        listed = ", ".join(f"{code:.10g}" for code in [*marks.numbers, *codes])
        warn(f"{path}: {codes_in_words(codes)} If so, say missing=[{listed}].")
    return frame


def parse_table(file: BinaryIO, name: str, options: Options) -> pd.DataFrame:
    """Read an open file. Assumptions are not warned of, but left in `attrs["notes"]`."""
    checks.choice("decimal", options.decimal, (None, ".", ","))
    notes: list[str] = []
    with read_errors(name, "table"), ExitStack() as temporaries:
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
    for signature, refusal in _REFUSED_SIGNATURES.items():
        if re.match(signature, start):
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
    if reader := _line_reader(start, suffix):
        return reader(lines_of(decode(file.read(), options.encoding, notes)))
    is_large = size >= fast.SMALLEST and not options.verbatim
    frame = fast.read_fast(file, options, notes) if is_large else None
    if frame is None:
        file.seek(0)
        frame = read_text(decode(file.read(), options.encoding, notes), options, notes)
    return _with_dates(frame, notes)


def is_delimited(start: bytes, suffix: str) -> bool:
    """Whether a file that starts so can only be delimited text, such as CSV."""
    signatures = (b"PAR1", b"PK\3\4", *_REFUSED_SIGNATURES)
    is_binary = suffix in (".parquet", ".xlsx") or any(re.match(own, start) for own in signatures)
    return not is_binary and _line_reader(start, suffix) is None


def _line_reader(start: bytes, suffix: str) -> Callable[..., pd.DataFrame] | None:
    opening = start.decode("latin-1").replace("\r", "\n")
    if arff.is_arff(opening):
        return arff.read_arff
    if suffix in (".dat", ".data") and som_pak.is_dat(opening):
        return som_pak.read_dat
    return _LINE_READERS.get(suffix)


def _with_dates(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Convert Excel's serial day numbers to dates, in the columns that are named like dates."""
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
