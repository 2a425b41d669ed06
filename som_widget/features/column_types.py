"""What a column's pandas type says of it. The floors above ask here, and never read a dtype."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from som_widget.features.mistyped import mistyped_cell


def holds_numbers(column: pd.Series | pd.Index) -> bool:
    """Integers or floats; not flags."""
    return column.dtype.kind in "iuf"


def joining_rank(column: pd.Series) -> int:
    """With missing values, pandas can join tests of columns by & only in this order."""
    return isinstance(column.dtype, pd.SparseDtype) - isinstance(column.dtype, pd.ArrowDtype)


def number_keys(frame: pd.DataFrame) -> list[Hashable]:
    return _keys_of_kinds(frame, "iuf")


def plain_number_keys(frame: pd.DataFrame) -> list[Hashable]:
    """Of the numbers in NumPy's own types, which can be taken as one array."""
    typed = zip(frame.columns, frame.dtypes, strict=True)
    return [key for key, dtype in typed if isinstance(dtype, np.dtype) and dtype.kind in "iuf"]


def flag_keys(frame: pd.DataFrame) -> list[Hashable]:
    return _keys_of_kinds(frame, "b")


def text_columns(frame: pd.DataFrame) -> dict[Hashable, pd.Series]:
    """The known values of each column of text. Numbers with a few stray words are no text."""
    return {
        key: column.dropna()
        for key, column in frame.items()
        if column.dtype.kind == "O"
        and pd.api.types.is_string_dtype(column.dropna())
        and column.count()
        and not mistyped_cell(key, column)
    }


def parsed_if_text(column: pd.Series) -> pd.Series:
    """A column of numbers or flags, which may have been written as text."""
    if pd.api.types.infer_dtype(column) != "string":
        return column
    is_flag = column.isin(["True", "False"]).all()
    return column == "True" if is_flag else pd.to_numeric(column.astype(object))


def cell_values(column: pd.Series) -> list[Any]:
    """Python's own objects, but float32 as it is: as a float it would show digits it never had."""
    return list(column.to_numpy()) if column.dtype == np.float32 else list(column.tolist())


def sortable(column: pd.Series) -> pd.Series:
    """Objects, which may be of mixed types, as text."""
    return column.astype(str) if column.dtype == object else column


def _keys_of_kinds(frame: pd.DataFrame, kinds: str) -> list[Any]:
    typed = zip(frame.columns, frame.dtypes, strict=True)
    return [key for key, dtype in typed if dtype.kind in kinds]
