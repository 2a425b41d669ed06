"""What a table's rows are called: by a column of names, or by the index."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from som_widget.base.arrays import Ints


@dataclass(frozen=True, eq=False)
class RowNames:
    """Called with positions, it gives their names. A row with no name goes by its index."""

    index: pd.Index
    column: pd.Series | None = None

    @classmethod
    def of(cls, frame: pd.DataFrame, key: Hashable | None = None) -> "RowNames":
        return cls(frame.index, None if key is None else frame[key])

    @property
    def are_words(self) -> bool:
        """Whether the names say more than the rows' positions do."""
        return self.column is not None or bool(pd.api.types.is_string_dtype(self.index.dtype))

    @property
    def prefix(self) -> str:
        """What stands before a name from the index: "#" before a number."""
        return "#" if pd.api.types.is_integer_dtype(self.index.dtype) else ""

    def __call__(self, rows: Ints | slice) -> list[str]:
        prefix = self.prefix
        by_index = [f"{prefix}{key}" for key in self.index[rows]]
        if self.column is None:
            return by_index
        names = self.column.iloc[rows]
        return [
            fallback if is_missing else str(name)
            for fallback, name, is_missing in zip(by_index, names, names.isna(), strict=True)
        ]
