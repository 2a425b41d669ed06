"""Whole numbers too long for a float, such as ids, kept exact beside missing values.

pandas turns an integer column with a missing value into floats, where neighboring ids collapse.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

LONG = 10**15  # from here on, a float or a spreadsheet may change the last digits


def has_long(numbers: pd.Series) -> bool:
    """Whether a numeric column reaches `LONG`."""
    values = numbers.to_numpy(np.float64, na_value=np.nan)
    return bool((np.abs(values[np.isfinite(values)]) >= LONG).any())


def exact_integers(values: Sequence[int | None]) -> Any:
    """An array of the narrowest type that holds them all; of their texts, if none does."""
    known = [value for value in values if value is not None]
    for dtype in (pd.Int64Dtype(), pd.UInt64Dtype()):
        limits = np.iinfo(dtype.numpy_dtype)
        if limits.min <= min(known) and max(known) <= limits.max:
            array = np.array([value or 0 for value in values], dtype.numpy_dtype)
            missing = np.array([value is None for value in values])
            return pd.arrays.IntegerArray(array, missing) if missing.any() else array
    return pd.Series([None if value is None else str(value) for value in values]).array


def to_numeric(column: pd.Series) -> pd.Series:
    """`pd.to_numeric(errors="coerce")`, without rounding long whole numbers."""
    numbers = pd.to_numeric(column, errors="coerce")
    if numbers.dtype.kind != "f" or not has_long(numbers):
        return numbers
    known, cells = numbers.notna().to_numpy(), column.to_numpy(object)
    if not pd.Series(map(str, cells[known])).str.fullmatch(r"\s*[+-]?\d+\s*").all():
        return numbers
    whole = [int(cell) if is_known else None for cell, is_known in zip(cells, known, strict=True)]
    return pd.Series(exact_integers(whole), column.index, name=column.name)


def nullable(column: pd.Series) -> pd.Series:
    """The column in a type that keeps its digits when values are masked."""
    is_plain_integer = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu"
    return column.convert_dtypes() if is_plain_integer and has_long(column) else column


def with_exact_ids(frame: pd.DataFrame, as_objects: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    """Undo the rounding in a frame that was just converted, in place.

    `as_objects` converts it again, with Python's integers; it is called only if need be.
    """
    places = np.flatnonzero(frame.dtypes == np.float64)
    floats = frame.iloc[:, places]
    rounded = places[(floats.max() >= LONG).to_numpy() | (floats.min() <= -LONG).to_numpy()]
    index = frame.index
    is_index_rounded = index.dtype == np.float64 and has_long(index.to_series())
    if len(rounded) or is_index_rounded:
        exact = as_objects()
        for at in rounded:
            frame.isetitem(at, to_numeric(exact.iloc[:, at]).array)
        if is_index_rounded:
            frame.index = pd.Index(to_numeric(exact.index.to_series()).array, name=index.name)
    return frame


def exact_frame(data: Any) -> pd.DataFrame:
    """`pd.DataFrame(data)`, with ids kept exact."""
    frame = pd.DataFrame(data)
    if hasattr(data, "dtype"):  # an array or a Series has lost them already, or not at all
        return frame
    return with_exact_ids(frame, lambda: pd.DataFrame(data, dtype=object))
