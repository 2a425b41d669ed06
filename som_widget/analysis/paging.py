"""The table, a page at a time: in any column's order, with each value as the user wrote it."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from som_widget.analysis.explored_table import ExploredTable
from som_widget.base.arrays import Floats, Ints
from som_widget.base.text import clipped

_LONGEST = 120  # characters of a cell


def sort_keys(table: ExploredTable, key: Hashable | None) -> Floats:
    """For each row; NaN for a gap. With None, by the rows' names."""
    key = table.name_column if key is None else key
    values = table.frame.index.to_flat_index().to_series() if key is None else table.frame[key]
    facet = table.facets[key] if key is not None and values.dtype.kind != "O" else None
    if facet is not None and facet.levels is None:
        return facet.take()
    if values.dtype == object:
        values = values.infer_objects()
    is_ordered = isinstance(values.dtype, pd.CategoricalDtype) and values.dtype.ordered
    if values.dtype.kind == "O" and not is_ordered:
        values = values.astype("string[pyarrow]").str.lower()
    return np.asarray(values.rank(method="dense").to_numpy(np.float64, na_value=np.nan))


def in_order(rows: Ints, keys: Floats, descending: bool) -> Ints:
    """Gaps come last either way, and equal rows stay in the table's order."""
    return rows[np.argsort(-keys[rows] if descending else keys[rows], kind="stable")]


def cell_texts(column: pd.Series) -> list[str | None]:
    """None for a gap."""
    known = column.notna().tolist()
    values = column.to_numpy() if column.dtype == np.float32 else column.tolist()
    return [_text(value) if there else None for value, there in zip(values, known, strict=True)]


def _text(value: object) -> str:
    if isinstance(value, float | np.floating):
        # Enough for what people type, but not the dust of a computed value.
        shortest = float(str(value))
        typed = f"{shortest:.13g}"
        return typed if float(typed) == shortest or abs(shortest) > 1e5 else f"{shortest:.6g}"
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return str(value.date())
    return clipped(value, _LONGEST)
