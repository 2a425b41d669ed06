"""Reading a table a piece at a time, so that a large file is never in memory whole.

Parquet and regular text files come in pieces. Any other file is one piece.
"""

import io
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pandas as pd
import pyarrow as pa

from som_widget.features.missing import marks_in, with_marks_missing
from som_widget.io.compression import unpacked
from som_widget.io.formats.parquet import parquet_batches
from som_widget.io.reading import is_delimited, open_file, parse_table
from som_widget.io.source import (
    enforce_line_length,
    existing_file,
    read_errors,
    warn,
    wide_encoding,
)
from som_widget.io.text import fast
from som_widget.io.text.table_layout import Options
from som_widget.io.text.typed_blocks import typed_blocks
from som_widget.tables.arrow import ArrowTable

_PIECE_CELLS = 250_000
_LARGE = 2**24  # bytes; it is worth a warning that such a file is read whole

NumberNames = Callable[[list[str]], Collection[str]]  # of all names, those that must be numbers


class Piece(NamedTuple):
    """The same rows in up to three forms."""

    values: pd.DataFrame  # to compute with: the user's marks are missing values
    typed: pd.DataFrame  # to write again: a column has the same type in every piece
    cells: pd.DataFrame | None  # of a text file, each as it is spelled there


def read_pieces(
    path: Path, options: Options, missing: object, numbers: NumberNames
) -> Iterator[Piece]:
    """The rows that `open_file` reads, in order."""
    marks, notes = marks_in(missing), list[str]()
    with (
        read_errors(path, "table"),
        existing_file(path).open("rb") as packed,
        ExitStack() as temporaries,
    ):
        file, name, _ = unpacked(packed, str(path), options.worksheet, notes, temporaries)
        start, size = file.read(200_000), file.seek(0, io.SEEK_END)
        is_text, pieces = is_delimited(start, Path(name).suffix.lower()), None
        own = replace(options, marks=marks.texts)
        if start.startswith(b"PAR1"):
            pieces = _parquet_pieces(file)
        elif is_text and size >= fast.SMALLEST:
            enforce_line_length(file)
            if wide := wide_encoding(start, options.encoding):
                file, own = _as_utf8(file, wide, temporaries), replace(own, encoding="utf-8")
            if (blocks := fast.surveyed_blocks(file, own, notes)) is not None:
                forms = typed_blocks(blocks, numbers(blocks.names), own, notes)
                pieces = (Piece(typed, typed, cells) for typed, cells in forms)
        if pieces is None:
            if size > _LARGE:
                why = "its rows are irregular" if is_text else "of its format"
                warn(
                    f"{path}: It is read whole, because {why}. "
                    "Plain CSV and Parquet need less memory."
                )
            whole = open_file(path, options, missing)
            verbatim = replace(options, marks=marks.texts, verbatim=True)
            yield Piece(whole, whole, parse_table(packed, str(path), verbatim) if is_text else None)
            return
        for piece in pieces:
            yield piece._replace(values=with_marks_missing(piece.values, marks))
    for note in dict.fromkeys(notes):
        warn(f"{path}: {note}")


def _parquet_pieces(file: BinaryIO) -> Iterator[Piece]:
    for table in parquet_batches(file, _PIECE_CELLS):
        plain = [  # each batch has a dictionary of its own
            own.cast(own.type.value_type) if pa.types.is_dictionary(own.type) else own
            for own in table.columns
        ]
        typed = pa.table(plain, table.column_names).to_pandas(types_mapper=pd.ArrowDtype)
        yield Piece(ArrowTable(table).frame, typed, None)


def _as_utf8(file: BinaryIO, encoding: str, temporaries: ExitStack) -> BinaryIO:
    source = io.TextIOWrapper(file, encoding, newline="")
    copy = temporaries.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    target = io.TextIOWrapper(copy, "utf-8", newline="")
    shutil.copyfileobj(source, target)
    target.detach()
    source.detach()
    return copy
