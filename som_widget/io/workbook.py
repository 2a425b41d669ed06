"""Reading Excel's xlsx."""

import datetime
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa

from som_widget.base import checks, limits
from som_widget.io.layout import Options, table_in
from som_widget.io.sheet import Sheet
from som_widget.io.source import check_archive

Rows = dict[int, list[Any]]  # by line, from 0; empty ones are left out
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell [^>]*?ref="([A-Z]+\d+:[A-Z]+\d+)"')
# A formula that gives text may well have saved an empty one.
_UNSAVED = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="(\w+)"[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_PERCENT = re.compile(r"\s*[-+]?[\d.,]+\s?%\s*")


def read_workbook(file: BinaryIO, options: Options, notes: list[str]) -> pd.DataFrame:
    sheet, rows = _chosen_sheet(_opened(file), options.worksheet, notes)
    with sheet._get_source() as source:  # a workbook opened to be streamed tells none of this
        xml = source.read()
    _unify_percents(sheet, rows, notes)
    _unify_dates(rows, sheet.parent.epoch)
    banners = _fill_merged(rows, _MERGED.findall(xml))
    formulas = ""
    if unsaved := _UNSAVED.findall(xml):
        formulas = (
            f"It has formulas with no saved value, such as that in {unsaved[0].decode()}, which "
            "count as missing. Open it in a spreadsheet program and save it."
        )
    width = max(map(len, rows.values()), default=0)
    columns = [
        pa.array(
            [_text(row[at]) if at < len(row) else "" for row in rows.values()], pa.large_string()
        )
        for at in range(width)
    ]
    try:
        found = Sheet(columns, np.array(list(rows), np.int64), options.marks, banners)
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
    # Not catch_warnings, which is unsafe beside other threads. They are of styles and extensions.
    warnings.filterwarnings("ignore", category=UserWarning, module=r"openpyxl\.")
    return load_workbook(file, read_only=True, data_only=True)


def _chosen_sheet(book: Any, wanted: str | None, notes: list[str]) -> tuple[Any, Rows]:
    if wanted is not None:
        sheet = book[checks.choice("worksheet", wanted, book.sheetnames)]
        return sheet, _rows_of(sheet)
    sheets = {s.title: _rows_of(s) for s in book.worksheets if s.sheet_state == "visible"}
    sizes = {
        name: sum(value is not None for row in rows.values() for value in row)
        for name, rows in sheets.items()
    }
    largest = max(sizes, key=sizes.__getitem__)
    if len(used := [name for name, size in sizes.items() if size]) > 1:
        notes.append(
            f"Of {checks.listing(used)} the largest, {largest!r}, was read. See worksheet=."
        )
    return book[largest], sheets[largest]


def _rows_of(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # the size that a file claims is often wrong
    rows, width = {}, 0
    for number, values in enumerate(sheet.iter_rows(values_only=True)):
        limits.enforce("The number of rows", number, 2**20, "Excel allows no more.")
        if any(value is not None for value in values):
            rows[number], width = list(values), max(width, len(values))
            limits.enforce(
                "The number of cells", len(rows) * width, limits.MOST_CELLS, "Take a sample."
            )
    return rows


def _unify_percents(sheet: Any, rows: Rows, notes: list[str]) -> None:
    """A cell shown as 12% holds 0.12. Beside texts such as 30%, which give 30, it must give 12."""
    mixed = {
        at
        for row in rows.values()
        for at, value in enumerate(row)
        if isinstance(value, str) and _PERCENT.fullmatch(value)
    }
    changed = 0
    for number, cells in enumerate(sheet.iter_rows() if mixed else ()):
        for at in (at for at in mixed if at < len(cells) and _is_number(cells[at].value)):
            if "%" in re.sub(r'"[^"]*"|\\.', "", cells[at].number_format or ""):
                rows[number][at] = float(100 * Decimal(repr(cells[at].value)))
                changed += 1
    if changed:
        notes.append(
            "Where cells formatted as percents stand among texts such as 30%, 12% is read as 12."
        )


def _unify_dates(rows: Rows, epoch: datetime.datetime) -> None:
    """Among dates, a number that would be a date near them has only lost its format."""
    from openpyxl.utils.datetime import from_excel, to_excel

    dates: dict[int, list[float]] = {}
    for row in rows.values():
        for at, value in enumerate(row):
            if isinstance(value, datetime.datetime):
                dates.setdefault(at, []).append(to_excel(value, epoch))
    for at, days in dates.items():
        low, high = min(days) - 3650, max(days) + 3650
        numbers = [row for row in rows.values() if at < len(row) and _is_number(row[at])]
        if len(days) > 1 and all(max(low, 1) <= row[at] <= min(high, 2e6) for row in numbers):
            for row in numbers:
                row[at] = from_excel(row[at], epoch)


def _fill_merged(rows: Rows, ranges: list[bytes]) -> list[int]:
    """Each cell of a merged range gets its value. Returns the lines that are just one such text."""
    from openpyxl.utils import range_boundaries

    width, banners, work = max(map(len, rows.values()), default=0), [], 0
    spans = [range_boundaries(text.decode()) for text in ranges]
    alone = {line for line, row in rows.items() if sum(cell is not None for cell in row) == 1}
    for left, top, right, bottom in spans:
        row = rows.get(top - 1, [])
        if (value := row[left - 1] if left <= len(row) else None) is None:
            continue
        right = min(right, width)
        if isinstance(value, str) and right > left:
            if top - 1 in alone and (left == 1 or right - left + 1 > width / 2):
                banners.append(top - 1)
                continue
            right = left if right - left + 1 > 0.6 * width else right  # a remark, not a heading
        work += (bottom - top + 1) * (right - left + 1)
        limits.enforce("The number of merged cells", work, 2**24, "Unmerge them.")
        for line in filter(rows.__contains__, range(top - 1, bottom)):
            rows[line] += [None] * (right - len(rows[line]))
            rows[line][left - 1 : right] = [value] * (right - left + 1)
    return banners


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _text(value: object) -> str:
    if isinstance(value, float):  # in a form that no locale reads differently
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.17e}"
    return "" if value is None else str(value)
