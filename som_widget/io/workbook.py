"""Excel's xlsx."""

import io
import zipfile
from typing import Any

import pandas as pd

from som_widget.base import checks, limits
from som_widget.io.source import check_archive


def cells_of(data: bytes, worksheet: str | None, notes: list[str]) -> pd.DataFrame:
    from openpyxl import load_workbook

    check_archive(zipfile.ZipFile(io.BytesIO(data)))
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    names = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if worksheet is not None:
        return _cells(book[checks.choice("worksheet", worksheet, book.sheetnames)])
    sheets = {name: _cells(book[name]) for name in names}
    used = [name for name, cells in sheets.items() if cells.size]
    largest = max(sheets, key=lambda name: sheets[name].size)
    if len(used) > 1:
        notes.append(
            f"Of {checks.listing(used)} the largest, {largest!r}, was read. See worksheet=."
        )
    return sheets[largest]


def _cells(sheet: Any) -> pd.DataFrame:
    sheet.reset_dimensions()  # the size that a file claims is often wrong
    rows, width = {}, 0
    for number, values in enumerate(sheet.iter_rows(values_only=True)):
        limits.enforce("The number of rows", number, 2**20, "Excel allows no more.")
        if any(value is not None for value in values):
            rows[number], width = [_text(value) for value in values], max(width, len(values))
            limits.enforce(
                "The number of cells", len(rows) * width, limits.MOST_CELLS, "Take a sample."
            )
    return pd.DataFrame(
        [row + [""] * (width - len(row)) for row in rows.values()], list(rows), dtype=str
    )


def _text(value: object) -> str:
    if isinstance(value, float):  # in a form that no locale reads differently
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.17e}"
    return "" if value is None else str(value)
