"""Any column as it is shown to people, whether it trains the map or not: numbers, dates, levels."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from som_widget.base.arrays import Floats, Ints
from som_widget.base.caching import cached_property

_MOST_NUMBERED_CLASSES = 20
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d[-+:.\dZ]*)?")
_MILLISECOND = np.timedelta64(1, "ms")


@dataclass(frozen=True, eq=False)
class Facet:
    """One column of the table, in a form that can be averaged, counted and drawn."""

    key: str  # the column's, as text
    name: str
    kind: Literal["number", "date", "levels"]
    _cells: Any  # an array, of pandas or numpy
    levels: pd.Index | None = None  # the commonest first, unless they have an order
    ordered: bool = False

    def take(self, rows: Ints | slice = slice(None)) -> Floats:
        """A date as milliseconds since 1970, a level as its place in `levels`, missing as NaN."""
        cells = self._cells[rows]
        if self.kind == "levels":
            return np.where(cells < 0, np.nan, cells)
        if self.kind == "date":
            return np.asarray((cells - np.datetime64(0, "s")) / _MILLISECOND)
        if not isinstance(cells, np.ndarray):
            cells = cells.to_numpy(np.float64, na_value=np.nan)
        values = np.asarray(cells, np.float64)
        return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values

    @cached_property
    def labels(self) -> list[str]:
        return [] if self.levels is None else [_label(level) for level in self.levels]

    def first_labels(self, most: int) -> list[str]:
        """If there are more, the last stands for all the rest."""
        count = 0 if self.levels is None else len(self.levels)
        if self.levels is None or count <= most:
            return self.labels
        return [*map(_label, self.levels[: most - 1]), f"{count - most + 1:,} others"]

    @property
    def outcome(self) -> int | None:
        """Of two levels, the one whose share tells it all: true or 1, else the rarer."""
        if self.levels is None or len(self.levels) != 2:
            return None
        return 0 if self.labels[0].lower() in ("true", "1", "yes") else 1


def facet_of(key: Hashable, column: pd.Series, is_label: bool = False) -> Facet | None:
    """None for a column of lists or the like. A label that is a few numbers has them as levels."""
    name = f"column {key}" if isinstance(key, int) else str(key)
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    kind = column.dtype.kind
    if column.dtype == object:
        kind = {"date": "M", "datetime": "M", **dict.fromkeys(_NUMBERS, "f")}.get(
            pd.api.types.infer_dtype(column), "O"
        )
        column = (
            column.astype(object).where(column.notna()).astype(float) if kind == "f" else column
        )
    if kind == "O" and _are_written_dates(column):
        kind = "M"
    if kind == "M":
        if column.dtype.kind != "M" or isinstance(column.dtype, pd.ArrowDtype):
            column = pd.to_datetime(
                column.astype(object), errors="coerce", utc=True, format="ISO8601"
            )
        return Facet(str(key), name, "date", column.dt.tz_localize(None).to_numpy())
    if kind == "m":
        return Facet(str(key), f"{name} (days)", "number", (column / pd.Timedelta(days=1)).array)
    if kind in "iuf" and not (is_label and column.nunique() <= _MOST_NUMBERED_CLASSES):
        is_plain = isinstance(column.dtype, np.dtype)
        return Facet(str(key), name, "number", column.to_numpy() if is_plain else column.array)
    return _of_levels(str(key), name, column)


def _are_written_dates(column: pd.Series) -> bool:
    """As a CSV file has them."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return False
    head = column.head(1000).dropna().head(50).tolist()
    return bool(head) and all(isinstance(cell, str) and _ISO_DATE.fullmatch(cell) for cell in head)


def _of_levels(key: str, name: str, column: pd.Series) -> Facet | None:
    ordered = isinstance(column.dtype, pd.CategoricalDtype) and bool(column.dtype.ordered)
    try:
        codes, levels = pd.factorize(column, sort=ordered)
    except (TypeError, NotImplementedError):  # lists, dicts
        return None
    if not ordered:
        order = np.argsort(-np.bincount(codes[codes >= 0], minlength=len(levels)), kind="stable")
        codes, levels = np.append(np.argsort(order), -1)[codes], levels[order]
    return Facet(key, name, "levels", codes.astype(np.int32), pd.Index(levels), ordered)


def _label(level: object) -> str:
    return str(int(level)) if isinstance(level, float) and level.is_integer() else str(level)


class Facets:
    """The facets of one table, each made when it is first asked for."""

    def __init__(self, frame: pd.DataFrame, label: Hashable | None) -> None:
        self._frame, self._label = frame, label
        self._made: dict[Hashable, Facet | None] = {}

    def __getitem__(self, key: Hashable) -> Facet | None:
        if key not in self._made:
            is_label = self._label is not None and key == self._label
            # Two threads may both make it, and both must get the same one.
            self._made.setdefault(key, facet_of(key, self._frame[key], is_label))
        return self._made[key]

    def key_named(self, name: str) -> Hashable | None:
        """An array's column 3 is both "3" and "column 3"."""
        return self._keys.get(name, self._keys.get(name.removeprefix("column ")))

    @cached_property
    def _keys(self) -> dict[str, Hashable]:
        return {str(key): key for key in self._frame.columns}
