"""The cells of one xlsx worksheet, read in one pass and stored sparsely."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from som_widget.base import limits

_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14


@dataclass
class Worksheet:
    """A "line" is the index of a row, and a "place" that of a column; both count from 0."""

    columns: dict[int, dict[int, Any]] = field(default_factory=dict)  # by place, then by line
    percents: dict[int, list[int]] = field(default_factory=dict)  # lines formatted as %, by place
    merged: list[tuple[range, range]] = field(default_factory=list)  # lines and places
    hidden_lines: set[int] = field(default_factory=set)
    hidden_places: set[int] = field(default_factory=set)
    unsaved_formula: str | None = None  # the address of the first

    @property
    def size(self) -> int:
        return sum(map(len, self.columns.values()))

    @property
    def lines(self) -> list[int]:
        return sorted(set().union(*self.columns.values()))


def read_worksheet(sheet: Any) -> Worksheet:
    """Read a sheet of a read-only workbook by openpyxl's parser, since its own rows are padded."""
    columns, percents = defaultdict[int, dict[int, Any]](dict), defaultdict[int, list[int]](list)

    @cache
    def is_percent(style: int) -> bool:
        from openpyxl.cell.read_only import ReadOnlyCell

        number_format = ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format
        return "%" in re.sub(r'"[^"]*"|\\.', "", number_format or "")

    with sheet._get_source() as source:
        parser = _parser(source, sheet)
        for number, cells in parser.parse():
            limits.enforce("The number of rows", number, _MOST_ROWS, "Excel allows no more.")
            line = number - 1
            for cell in cells:
                if (value := cell["value"]) is None or (type(value) is str and not value.strip()):
                    continue
                columns[cell["column"] - 1][line] = value
                if cell["data_type"] == "n" and cell["style_id"] and is_percent(cell["style_id"]):
                    percents[cell["column"] - 1].append(line)
    spans = parser.merged_cells.mergeCell if parser.merged_cells else []
    hidden_spans = filter(_is_hidden, parser.column_dimensions.values())
    return Worksheet(
        dict(sorted(columns.items())),
        dict(percents),
        [(range(s.min_row - 1, s.max_row), range(s.min_col - 1, s.max_col)) for s in spans],
        {int(number) - 1 for number, own in parser.row_dimensions.items() if _is_hidden(own)},
        {at for own in hidden_spans for at in _places(own)},
        parser.unsaved_formula,
    )


def _parser(source: Any, sheet: Any) -> Any:
    """openpyxl's parser, extended to note the first formula that has no saved value."""
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class FormulaAwareParser(WorkSheetParser):
        unsaved_formula: str | None = None

        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            # A formula that gives text may well have saved an empty one.
            is_empty = cell["value"] is None and cell["data_type"] != "str"
            if is_empty and not self.unsaved_formula and element.find(FORMULA_TAG) is not None:
                self.unsaved_formula = element.get("r", f"row {cell['row']}")
            return cell

    book = sheet.parent
    return FormulaAwareParser(
        source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
    )


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


def _places(attributes: dict[str, str]) -> range:
    last = int(attributes.get("max", attributes["min"]))
    return range(int(attributes["min"]) - 1, min(last, _MOST_COLUMNS))
