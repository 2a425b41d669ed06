"""Finding the table in a sheet: under its title and header, above its footnotes."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from som_widget.base import checks
from som_widget.base.arrays import Bools, Ints
from som_widget.io.text.cells import Cells, matching
from som_widget.io.text.footnotes import start_of_footnotes
from som_widget.io.text.headers import Header, header_of, names_of
from som_widget.io.text.numbers import typed_columns
from som_widget.io.text.sheet import Sheet

FOOTNOTE_MARKS = r"(?:[a-z]{1,3}|[*†‡]+|\[[a-z0-9]\]|\([a-z]\))(?:, ?[a-z]{1,2})*|"
_SUMMARY = re.compile(r"(?i)(grand )?totals?:?|sum|mean|average")


@dataclass(frozen=True)
class Options:
    """The options of `read_table`."""

    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | bool | None = None
    worksheet: str | None = None
    marks: tuple[str, ...] = ()  # the texts in `missing=`
    verbatim: bool = False  # whether a text file's cells all stay text


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the table lies in a sheet."""

    header: Header
    rows: Ints  # the sheet's rows that are data
    kept: Bools  # the sheet's columns that are data
    names: list[str]

    def columns(self, sheet: Sheet) -> dict[str, Cells]:
        first, last = self.rows[[0, -1]]
        rows = slice(first, last + 1) if last - first + 1 == len(self.rows) else self.rows
        kept = (sheet.columns[at][rows] for at in np.flatnonzero(self.kept))
        return dict(zip(self.names, kept, strict=True))


def table_in(sheet: Sheet, options: Options, usual: str | None, notes: list[str]) -> pd.DataFrame:
    """The sheet's table. For `usual`, see `typed_columns`."""
    columns = layout_of(sheet, options.header, notes).columns(sheet)
    if options.verbatim:
        return pd.DataFrame({name: cells.text.to_pandas() for name, cells in columns.items()})
    return pd.DataFrame(typed_columns(columns, options.decimal, usual, notes))


def layout_of(sheet: Sheet, header: int | bool | None, notes: list[str]) -> Layout:
    top = header_of(sheet, header, notes)
    rows = np.flatnonzero(_body(sheet, top, notes))
    if not len(rows):
        raise ValueError("It has no rows below its header. If it has no header, say header=False.")
    kept = sheet.filled[rows].any(axis=0)
    if top.main is not None:
        marks = _footnote_columns(sheet, top, rows)
        if (marks & kept).any():
            notes.append("Columns with no name, of flags or footnote marks, are left out.")
        kept = (kept | sheet.filled[top.main]) & ~marks
    return Layout(top, rows, kept, names_of(sheet, top, kept, notes))


def _footnote_columns(sheet: Sheet, top: Header, rows: Ints) -> Bools:
    """The unnamed columns of footnote marks, each to the right of a numeric column.

    A single such column with a mark in most rows is taken for a categorical one instead.
    """
    heads = [sheet.row(row) for row in range(top.main or 0, top.start)]
    found = np.zeros(len(sheet.columns), bool)
    for at in np.flatnonzero(sheet.numeric_columns[:-1] & ~sheet.numeric_columns[1:]) + 1:
        # A letter under the names, or among years, is itself a footnote's mark.
        is_nameless = all(
            head[at] == head[at - 1] or len(head[at]) < 1 + (n > 0 or head[at - 1].isdigit())
            for n, head in enumerate(heads)
        )
        found[at] = is_nameless and matching(sheet.columns[at].text, FOOTNOTE_MARKS)[rows].all()
    return np.asarray(found & ((found.sum() > 1) | (sheet.filled[rows].mean(axis=0) < 0.5)))


def _body(sheet: Sheet, top: Header, notes: list[str]) -> Bools:
    """Which rows are data: not a repeated header, a section heading, a total or a footnote."""
    body, counts = np.arange(len(sheet)) >= top.start, sheet.filled.sum(axis=1)
    if not sheet.numeric_columns.any():
        return body
    if top.main is not None:
        names = sheet.row(top.main)
        alike = (sheet.filled == sheet.filled[top.main]).all(axis=1) & (
            sheet.words == sheet.words[top.main]
        )
        for row in np.flatnonzero(body & alike & (sheet.numbers == 0)).tolist():
            body[row] = sheet.row(row) != names
    wide = counts > max(1, len(sheet.columns) / 2)
    sure = body & (sheet.numbers > sheet.words) & (wide | (sheet.words == 0))
    last = int(np.flatnonzero(sure).max(initial=top.start))
    body[start_of_footnotes(sheet, sure, wide, last + 1, notes) :] = False
    alone = np.flatnonzero(body[:last] & (counts[:last] == 1) & (sheet.numbers[:last] == 0))
    if headings := [row for row in alone.tolist() if _is_heading(sheet, row)]:
        body[headings] = False
        texts = checks.listing(sheet.first_text(row)[:40] for row in headings[:3])
        notes.append(f"Rows that are only a heading, such as {texts}, are left out.")
    if last > top.start + 1 and _SUMMARY.fullmatch(label := sheet.first_text(last)):
        notes.append(f"Its last row, {label!r}, is left out as a summary. Rename it to keep it.")
        body[last] = False
    return body


def _is_heading(sheet: Sheet, row: int) -> bool:
    """Whether a lone text is a section heading, and not the name of a row without values."""
    text, column = sheet.first_text(row), int(sheet.filled[row].argmax())
    if sheet.is_banner[row] or (len(sheet.columns) > 1 and text.startswith("#")):
        return True
    if len(sheet.columns) < 3 or not sheet.wordy[row, column]:
        return False
    is_all_caps = (
        text.isupper() and " " in text and not sheet.columns[column].text[row + 1].as_py().isupper()
    )
    opens = (
        sheet.follows_blank(row) and not sheet.follows_blank(row + 1) and sheet.numbers[row + 1] > 0
    )
    return bool(is_all_caps or text.endswith(":") or (opens and row > 1))
