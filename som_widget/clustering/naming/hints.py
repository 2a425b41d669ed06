"""What is known of the rows beyond the columns that trained the map, for naming clusters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from som_widget.base.arrays import Ints
from som_widget.features.columns import Columns


@dataclass(frozen=True, eq=False)
class Hints:
    others: pd.DataFrame | None = None  # columns that did not train
    classes: pd.Series | None = None  # the label column
    row_names: Callable[[Ints], list[str]] | None = None


def hints_in(X: object, trained: Columns) -> Hints:
    """From a table that comes with no roles for its columns."""
    if not isinstance(X, pd.DataFrame) or not trained.named:
        return Hints()
    spare = [trained.place_of(key) is None for key in X.columns] & ~X.columns.duplicated()
    by_index = pd.api.types.is_string_dtype(X.index.dtype)
    return Hints(X.loc[:, spare], None, partial(names_at, X.index) if by_index else None)


def names_at(index: pd.Index, rows: Ints) -> list[str]:
    return [str(name) for name in index[rows]]
