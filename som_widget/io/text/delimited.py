"""CSV, TSV and the like, read cell by cell: the careful path. `fast` is for large files."""

import io
import re

import numpy as np
import pandas as pd
import pyarrow as pa

from som_widget.base import limits
from som_widget.io.text.dialect import Dialect, lacks_first_name, sniff
from som_widget.io.text.sheet import Sheet
from som_widget.io.text.table_layout import Options, table_in

ROW_NAMES = "\x01"  # a placeholder name for R's unnamed first column; no real file has it


def read_text(text: str, options: Options, notes: list[str]) -> pd.DataFrame:
    sheet, dialect = sheet_of(text, options, notes)
    return with_row_names(table_in(sheet, options, dialect.usual_decimal, notes))


def with_row_names(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_index(ROW_NAMES).rename_axis(None) if ROW_NAMES in frame.columns[:1] else frame


def sheet_of(text: str, options: Options, notes: list[str]) -> tuple[Sheet, Dialect]:
    """Split the text into cells."""
    text, dialect = sniff(text, options.sep, options.header, notes)
    rows, sep = dialect.rows(text), dialect.sep
    text, width = dialect.with_single_separators(text), max(map(len, rows), default=1)
    if options.header is not False and lacks_first_name(rows):
        start = len(text) - len(text.lstrip())
        text = f"{text[:start]}{ROW_NAMES}{sep}{text[start:]}"
        notes.append("The header is one name short: its first column names the rows.")
    limits.enforce("The number of columns", width, limits.MOST_FEATURES, "Are its line ends lost?")
    # Room for a footnote with separators in it, and no more than the lines can hold.
    width = max([width, *(line.count(sep) + 1 for line in text[-3000:].split("\n")[1:])])
    limits.enforce_cells(width * text.count("\n"), len(text))
    columns = _columns_in(text, sep, width)
    sheet = Sheet(columns, np.arange(len(columns[0])), options.marks)
    _refuse_overlong_rows(sheet, sep)
    return sheet, dialect


def _columns_in(text: str, sep: str, width: int) -> list[pa.Array]:
    try:
        cells = pd.read_csv(
            io.StringIO(sep.join(["x"] * width) + "\n" + text),
            sep=sep,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        if "out of memory" in str(error):
            raise MemoryError from error
        where = re.sub(
            r"line (\d+)",
            lambda found: f"line {int(found[1]) - 1}",
            str(error).split("error: ")[-1].strip(),
        )
        raise ValueError(
            f"{where}. Look there for a stray {sep!r} or quote, or name the sep=."
        ) from None
    return [pa.array(column, pa.large_string()) for column in cells.to_numpy()[1:].T]


def _refuse_overlong_rows(sheet: Sheet, sep: str) -> None:
    """Refuse a row in which an unquoted separator has shifted cells into the wrong columns."""
    full = sheet.filled.sum(axis=1) > len(sheet.columns) / 2
    if full.sum() < 3:
        return
    heads = sheet.filled[: max(full.argmax() + 1, (full & (sheet.numbers > 0)).argmax())]
    named = len(sheet.columns) - int(heads.any(axis=0)[::-1].argmax())
    overlong = full & sheet.filled[:, named:].any(axis=1)
    is_shifted = sheet.numeric[:, named:].any(axis=1) | (sheet.words > 0)
    suspect = overlong & is_shifted & (sheet.numeric.sum(axis=1) > 1)
    if overlong.sum() < full.sum() / 2 and suspect.any():
        raise ValueError(
            f"Line {sheet.lines[suspect.argmax()] + 1} has more cells than the first row. Put "
            f"quotes around text that contains {sep!r}, or name the header= row."
        )
