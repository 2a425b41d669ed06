"""What is known of the rows beyond the columns that trained the map, for naming clusters."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from som_widget.base.arrays import Ints
from som_widget.features.columns import Columns
from som_widget.features.row_names import RowNames
from som_widget.tables.table import Table


@dataclass(frozen=True, eq=False)
class Hints:
    others: pd.DataFrame | None = None  # columns that did not train
    classes: pd.Series | None = None  # the label column
    row_names: Callable[[Ints], list[str]] | None = None


def hints_in(table: Table, trained: Columns) -> Hints:
    """From a table that comes with no roles for its columns."""
    if table.array is not None or not trained.named:
        return Hints()
    frame, names = table.frame, RowNames.of(table.frame)
    spare = [trained.place_of(key) is None for key in frame.columns] & ~frame.columns.duplicated()
    return Hints(frame.loc[:, spare], None, names if names.are_words else None)
