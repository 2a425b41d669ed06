"""Weka's ARFF, dense or sparse."""

import re
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base import limits
from som_widget.io.formats.lines import NumberedLine
from som_widget.io.text.headers import distinct
from som_widget.tables.ids import to_numeric

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_CELL = re.compile(rf"""(?:{_QUOTED}|[^,\t'"%])+""")
_NUMERIC = ("numeric", "real", "integer")


def is_arff(text: str) -> bool:
    words = (line.lstrip() for line in text[:200_000].split("\n"))
    return next((w for w in words if w and w[0] != "%"), "").lower().startswith("@relation")


def read_arff(lines: list[NumberedLine]) -> pd.DataFrame:
    lines = [line for line in lines if not line.text.startswith("%")]
    start = next((at for at, line in enumerate(lines) if line.text.lower().startswith("@data")), 0)
    declared = [found for line in lines[:start] if (found := _ATTRIBUTE.fullmatch(line.text))]
    body = lines[start + 1 :]
    if not declared or not body:
        raise ValueError("It should have @attribute lines, then @data, and then rows.")
    limits.enforce(
        "The number of cells", len(body) * len(declared), limits.MOST_CELLS, "Take a sample."
    )
    kinds = [_kind(found[2]) for found in declared]
    # What a sparse row leaves out is 0, or the first level.
    defaults = [kind[0] if isinstance(kind, list) else "0" for kind in kinds]
    rows = [_cells_of(line, defaults) for line in body]
    names = distinct([str(_unquoted(found[1])) for found in declared])
    columns = zip(names, kinds, zip(*rows, strict=True), strict=True)
    return pd.DataFrame({name: _typed(name, kind, cells, body) for name, kind, cells in columns})


def _kind(text: str) -> Any:
    """An attribute's type: the list of its levels if it is nominal, else the type's name."""
    if text.startswith("{"):
        return list(dict.fromkeys(map(_unquoted, _split(text[1:].rpartition("}")[0]) or [""])))
    if (kind := text.split()[0].lower()) not in (*_NUMERIC, "string", "date"):
        raise ValueError(f"It has an attribute of the type {kind!r}, which no table can hold.")
    return kind


def _split(text: str) -> list[str]:
    """A line's cells, without any trailing % comment."""
    if not re.search("""['"%\t]""", text):
        return [cell.strip() for cell in text.split(",")]
    uncommented = re.match(rf"""(?:{_QUOTED}|[^'"%])*""", text)
    return [
        cell.strip()
        for cell in _CELL.findall(uncommented[0] if uncommented else "")
        if cell.strip()
    ]


def _unquoted(cell: str) -> str | None:
    if cell[:1] in ("'", '"'):
        return re.sub(
            r"\\(.)", lambda found: {"n": "\n", "t": "\t"}.get(found[1], found[1]), cell[1:-1]
        )
    return None if cell == "?" else cell


def _cells_of(line: NumberedLine, defaults: list[Any]) -> list[str | None]:
    if line.text.startswith("{"):
        cells = list(defaults)
        for entry in filter(None, _split(line.text[1:].rpartition("}")[0])):
            at, _, value = entry.partition(" ")
            if not at.isdecimal() or int(at) >= len(cells):
                raise ValueError(
                    f"Line {line.number} names an attribute {at!r} that is not declared."
                )
            cells[int(at)] = _unquoted(value.strip())
        return cells
    cells = [_unquoted(cell) for cell in _split(line.text.rstrip(","))]
    if len(cells) != len(defaults):
        raise ValueError(
            f"Line {line.number} has {len(cells):,} values where {len(defaults):,} are expected."
        )
    return cells


def _typed(name: str, kind: Any, cells: tuple[str | None, ...], lines: list[NumberedLine]) -> Any:
    column = pd.Series(cells)
    if isinstance(kind, list):  # levels that are used but not declared are kept too
        return pd.Categorical(
            cells, [level for level in dict.fromkeys([*kind, *cells]) if level is not None]
        )
    if kind == "date":
        dates = pd.to_datetime(column, errors="coerce", format="ISO8601")
        return dates if dates.count() == column.count() else column
    if kind == "string":
        return column
    values = to_numeric(column)
    for row in np.flatnonzero(values.isna() & column.notna())[:1]:
        raise ValueError(f"Line {lines[row].number} has {cells[row]!r} for the number {name!r}.")
    return values
