"""NumPy's structured arrays, whose fields are the columns."""

from typing import Any

import numpy as np
import pandas as pd

from som_widget.base.arrays import Numbers
from som_widget.base.caching import cached_property
from som_widget.tables.ids import nullable
from som_widget.tables.table import Table


class RecordTable(Table):
    is_array_like = False

    @cached_property
    def frame(self) -> pd.DataFrame:
        if self.data.ndim != 1:
            raise ValueError(f"X holds records in shape {self.data.shape}. Pass X.ravel().")
        return pd.DataFrame({name: _column(self.data[name]) for name in self.data.dtype.names})

    def restore(self, frame: pd.DataFrame) -> Numbers:
        kind = np.recarray if isinstance(self.data, np.recarray) else np.ndarray
        records: Numbers = np.array(self.data).view(kind)
        for name, column in frame.items():
            if not column.equals(self.frame[name]):  # the others keep their bytes
                records[name] = np.reshape(column.tolist(), records[name].shape)
        return records


def _column(values: Numbers) -> Any:
    """A field of several numbers becomes a column of vectors."""
    if isinstance(values, np.ma.MaskedArray) and values.ndim == 1:
        return nullable(pd.Series(_column(values.data))).mask(np.ma.getmaskarray(values))
    if values.dtype.kind == "S":
        values = np.char.decode(values, errors="replace")
    values = np.asarray(values, values.dtype.newbyteorder("="))  # FITS files are big-endian
    return values if values.ndim == 1 else list(values.reshape(len(values), -1))
