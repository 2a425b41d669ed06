"""NumPy arrays, masked arrays, memory maps and lists of rows."""

import mmap
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base.arrays import Numbers
from som_widget.tables.table import Table

# What `infer_dtype` calls objects that are all numbers, or missing.
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty")


class ArrayTable(Table):
    array: Numbers

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.array = _array_of(data)

    @property
    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.array, copy=False)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.array.shape)

    @property
    def names(self) -> None:
        return None

    def detached(self) -> Table:
        values = self.array
        if values.dtype == object and pd.api.types.infer_dtype(values.ravel()) in _NUMBERS:
            values = np.where(pd.isna(values), np.nan, values).astype(np.float64)
        # A memory map may be too large to copy, and is the one input that we do not own.
        return Table(pd.DataFrame(values, copy=not is_memory_mapped(values)))

    def restore(self, frame: pd.DataFrame) -> Numbers:
        return np.asarray(frame.to_numpy())


def is_memory_mapped(values: Numbers) -> bool:
    owner: object = values
    while isinstance(owner, np.ndarray):
        owner = owner.base
    return isinstance(owner, mmap.mmap)


def _array_of(data: Any) -> Numbers:
    if isinstance(data, np.ma.MaskedArray):
        return np.asarray(np.ma.filled(data.astype(float), np.nan))
    try:
        values = np.asarray(data)
    except ValueError as error:
        raise ValueError("The rows of X differ in length. Pad the short ones with NaN.") from error
    # A list with one word in it would become all text.
    return np.asarray(data, dtype=object) if values.dtype.kind in "SU" else values
