"""Writing Excel's xlsx: rows in their colors, and text that stays text."""

import datetime
import io
import math
import re
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base import limits
from som_widget.base.text import without_controls
from som_widget.tables.ids import LONG

ROWS_SHEET, REGIONS_SHEET = "Rows", "Regions"
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 2**20 - 1, 2**14, 2**15 - 1
_MOST_COLORS = 8000  # Excel allows 64,000 formats, and a color has one for each kind of cell
# Kinds of value that have a number format of their own.
_SAMPLES: dict[type, Any] = {
    datetime.datetime: datetime.datetime(2000, 1, 1),
    datetime.date: datetime.date(2000, 1, 1),
    datetime.time: datetime.time(1),
    datetime.timedelta: datetime.timedelta(1),
}


def workbook_bytes(frame: pd.DataFrame, regions: pd.DataFrame | None = None) -> bytes:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    _add_sheet(book, ROWS_SHEET, frame, 45)
    if regions is not None:
        _add_sheet(book, REGIONS_SHEET, regions, 90)
    book.save(file := io.BytesIO())
    return file.getvalue()


def _add_sheet(book: Any, title: str, frame: pd.DataFrame, widest: int) -> None:
    """The columns named in `attrs["shares"]` are shown as percentages."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    cure = "Write it as .csv or .parquet."
    limits.enforce("A worksheet's rows", len(frame), _MOST_ROWS, cure)
    limits.enforce("A worksheet's columns", frame.shape[1], _MOST_COLUMNS, cure)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(frame.shape[1])}{len(frame) + 1}"
    for at, (name, column) in enumerate(frame.items(), 1):
        longest = max(
            len(f"{v:.9g}" if isinstance(v, float) else str(v)) for v in [name, *column.head(50)]
        )
        sheet.column_dimensions[get_column_letter(at)].width = min(widest, longest + 4)

    @cache
    def style_of(color: str | None, sample: Any, is_share: bool) -> Any:
        """Cached, since looking up a style for each cell would take most of the time."""
        model = WriteOnlyCell(sheet, sample)
        if is_share:
            model.number_format = "0.0%"
        if color == "heading":
            model.font = Font(name="Calibri", size=11, bold=True)
        elif color is not None:
            model.fill = PatternFill("solid", fgColor=f"FF{color[1:].upper()}")
            if np.dot(list(bytes.fromhex(color[1:])), [0.3, 0.59, 0.11]) < 110:
                model.font = Font(name="Calibri", size=11, color="FFFFFFFF")
        return model._style

    def cell_of(value: Any, color: str | None, is_share: bool = False) -> Any:
        cell = WriteOnlyCell(sheet, value := _storable(value))
        cell.data_type = "s" if isinstance(value, str) else cell.data_type  # and so no formula
        cell._style = style_of(color, _SAMPLES.get(type(value)), is_share)
        return cell

    shares = [name in frame.attrs.get("shares", ()) for name in frame.columns]
    sheet.append([cell_of(name, "heading") for name in frame.columns])
    for row, color in zip(frame.itertuples(index=False, name=None), _colors_of(frame), strict=True):
        sheet.append([cell_of(v, color, is_share) for v, is_share in zip(row, shares, strict=True)])


def _colors_of(frame: pd.DataFrame) -> list[Any]:
    """Each row's color, from the last column named `color`, or `som_color` if that was taken."""
    for name, column in reversed(list(frame.items())):
        if re.fullmatch("(som_)*color", name):
            texts = column.astype(object).map(str)
            if texts.str.fullmatch("#[0-9a-fA-F]{6}").all():
                if texts.nunique() > _MOST_COLORS:
                    texts = texts.str.replace("([^#]).", r"\g<1>8", regex=True)
                return list(texts)
    return [None] * len(frame)


def _storable(value: Any) -> Any:
    """The value as Excel can store it. What Excel would change or refuse becomes text."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp):
        value = value.to_pydatetime(warn=False)
    elif isinstance(value, pd.Timedelta):
        value = value.to_pytimedelta()
    elif isinstance(value, np.number | np.bool_):
        value = float(str(value)) if isinstance(value, np.floating) else value.item()
    if isinstance(value, float | Decimal) and math.isfinite(value):
        return value
    if isinstance(value, int) and abs(value) < LONG:
        return value
    is_plain_time = type(value) in _SAMPLES and getattr(value, "tzinfo", None) is None
    if is_plain_time and getattr(value, "year", 1900) >= 1900:
        return value
    limits.enforce("A cell's length", len(text := str(value)), _LONGEST_TEXT, "Write it as .csv.")
    return without_controls(text)
