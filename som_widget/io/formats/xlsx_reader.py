"""Reading Excel's xlsx."""

import datetime
import re
import warnings
import zipfile
from collections import Counter
from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa

from som_widget.base import checks, limits
from som_widget.io.formats.worksheet import Worksheet, read_worksheet
from som_widget.io.formats.xlsx_writer import REGIONS_SHEET, ROWS_SHEET
from som_widget.io.source import check_archive
from som_widget.io.text.sheet import Sheet
from som_widget.io.text.table_layout import Options, table_in
from som_widget.tables.ids import LONG

_PERCENT = re.compile(r"\s*[-+]?[\d.,]+\s?%\s*")


def read_workbook(file: BinaryIO, options: Options, notes: list[str]) -> pd.DataFrame:
    book = _opened(file)
    sheet = _chosen_sheet(book, options.worksheet, notes)
    lines = sheet.lines
    limits.enforce_cells(len(lines) * len(sheet.columns), sheet.size)
    _note_hidden(sheet, notes)
    _unify_percents(sheet, notes)
    _unify_dates(sheet, book.epoch)
    banners = _fill_merged(sheet)
    formulas = ""
    if sheet.unsaved_formula:
        formulas = (
            f"It has formulas with no saved value, such as that in {sheet.unsaved_formula}, which "
            "count as missing. Open it in a spreadsheet program and save it."
        )
    columns, exact = [], np.zeros((len(sheet.columns), len(lines)), bool)
    for own, is_exact in zip(sheet.columns.values(), exact, strict=True):
        values = [_int_if_whole(own.get(line, "")) for line in lines]
        columns.append(pa.array(map(str, values), pa.large_string()))
        is_exact[:] = [type(value) is float for value in values]
    try:
        found = Sheet(columns, np.array(lines, np.int64), options.marks, banners, exact.ravel())
        frame = table_in(found, options, ".", notes)
    except ValueError as error:
        raise ValueError(formulas or str(error)) from None
    notes += [formulas] * bool(formulas)
    return frame


def _opened(file: BinaryIO) -> Any:
    from openpyxl import load_workbook

    check_archive(archive := zipfile.ZipFile(file))
    if "xl/workbook.xml" in archive.namelist():
        with archive.open("xl/workbook.xml") as book:
            if b"purl.oclc.org/ooxml" in book.read(4000):
                raise ValueError(
                    "It is a Strict Open XML workbook. Save it as a plain xlsx, or as CSV."
                )
    # openpyxl warns of styles and extensions. `catch_warnings` would not be thread-safe.
    warnings.filterwarnings("ignore", category=UserWarning, module=r"openpyxl\.")
    return load_workbook(file, read_only=True, data_only=True)


def _chosen_sheet(book: Any, wanted: str | None, notes: list[str]) -> Worksheet:
    if wanted is None and book.sheetnames == [ROWS_SHEET, REGIONS_SHEET]:  # one of our own
        wanted = ROWS_SHEET
    if wanted is not None:
        return read_worksheet(book[checks.choice("worksheet", wanted, book.sheetnames)])
    sheets = {s.title: read_worksheet(s) for s in book.worksheets if s.sheet_state == "visible"}
    largest = max(sheets, key=lambda name: sheets[name].size)
    if len(used := [name for name, sheet in sheets.items() if sheet.size]) > 1:
        notes.append(
            f"Of {checks.listing(used)} the largest, {largest!r}, was read. See worksheet=."
        )
    return sheets[largest]


def _note_hidden(sheet: Worksheet, notes: list[str]) -> None:
    from openpyxl.utils import get_column_letter

    rows = [line + 1 for line in sorted(sheet.hidden_lines.intersection(sheet.lines))]
    columns = [get_column_letter(at + 1) for at in sheet.columns if at in sheet.hidden_places]
    for kind, hidden in [("rows", rows), ("columns", columns)]:
        if hidden:
            notes.append(
                f"Hidden {kind} are read too ({checks.listing(hidden)}). To leave them out, delete "
                "them, or copy the visible cells to a new sheet."
            )


def _unify_percents(sheet: Worksheet, notes: list[str]) -> None:
    """Read cells formatted as 12% as 12, not 0.12, in a column that also has texts like 30%."""
    mixed = [
        at
        for at in sheet.percents
        if any(isinstance(v, str) and _PERCENT.fullmatch(v) for v in sheet.columns[at].values())
    ]
    for at in mixed:
        for line in sheet.percents[at]:
            sheet.columns[at][line] = float(100 * Decimal(repr(sheet.columns[at][line])))
    if mixed:
        notes.append(
            "Where cells formatted as percents stand among texts such as 30%, 12% is read as 12."
        )


def _unify_dates(sheet: Worksheet, epoch: datetime.datetime) -> None:
    """Convert the numbers in a column of dates, if all are serial days within ten years of them."""
    from openpyxl.utils.datetime import from_excel, to_excel

    for column in sheet.columns.values():
        days = [to_excel(v, epoch) for v in column.values() if isinstance(v, datetime.datetime)]
        if len(days) < 2:
            continue
        low, high = max(min(days) - 3650, 1), min(max(days) + 3650, 2e6)
        numbers = {line: v for line, v in column.items() if type(v) in (int, float)}
        if all(low <= number <= high for number in numbers.values()):
            column |= {line: from_excel(number, epoch) for line, number in numbers.items()}


def _fill_merged(sheet: Worksheet) -> list[int]:
    """Copy each merged range's value to its cells. Returns the banners: lines of one wide text."""
    if not sheet.merged:
        return []
    places, banners, work = np.array(list(sheet.columns)), [], 0
    counts = Counter(line for column in sheet.columns.values() for line in column)
    for lines, span in sheet.merged:
        if (value := sheet.columns.get(span[0], {}).get(lines[0])) is None:
            continue
        covered = places[slice(*np.searchsorted(places, [span.start, span.stop]))].tolist()
        if isinstance(value, str) and len(covered) > 1:
            if counts[lines[0]] == 1 and (span[0] == 0 or len(covered) > len(places) / 2):
                banners.append(lines[0])
                continue
            if len(covered) > 0.6 * len(places):  # a remark, not a heading
                covered = covered[:1]
        work += len(lines) * len(covered)
        limits.enforce("The number of merged cells", work, 2**24, "Unmerge them.")
        for at in covered:
            sheet.columns[at] |= dict.fromkeys(filter(counts.__contains__, lines), value)
    return banners


def _int_if_whole(value: Any) -> Any:
    return (
        int(value) if type(value) is float and value.is_integer() and abs(value) < LONG else value
    )
