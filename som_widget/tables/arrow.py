"""Arrow and Polars tables, and others that convert themselves with `to_pandas`."""

from typing import Any

import pandas as pd

from som_widget.base.caching import cached_property
from som_widget.tables.ids import with_exact_ids
from som_widget.tables.table import Table

_NULLABLE = {"int64": pd.Int64Dtype(), "uint64": pd.UInt64Dtype()}


class ArrowTable(Table):
    is_array_like = False

    @cached_property
    def frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.data.to_pandas())
        if not hasattr(self.data, "__arrow_c_stream__"):  # its `to_pandas` takes no types
            return frame
        return with_exact_ids(frame, self._with_nullable_integers)

    def restore(self, frame: pd.DataFrame) -> Any:
        kind = type(self.data)
        if hasattr(kind, "from_pandas"):  # pyarrow
            return kind.from_pandas(frame, preserve_index=False)
        return kind(frame)

    def _with_nullable_integers(self) -> pd.DataFrame:
        return pd.DataFrame(self.data.to_pandas(types_mapper=lambda t: _NULLABLE.get(str(t))))
