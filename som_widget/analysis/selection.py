"""Sets of rows: checking them, finding them by name, and keeping them as named classes."""

from typing import Any

import numpy as np
import pandas as pd

from som_widget.analysis.table import Table
from som_widget.base.arrays import Ints

_MOST_UNDONE = 50
_LONGEST_NAME = 200


def positions(name: str, value: Any, count: int) -> list[int]:
    """Sorted, distinct positions below `count`, from positions or from a mask of that length."""
    items = np.ravel(list(value) if isinstance(value, set | frozenset) else value)
    if value is None or items.size == 0:
        return []
    if count == 0:
        raise ValueError(f"{name} needs rows, and this map has none. Use MapWidget(som, X).")
    if items.dtype == bool and len(items) == count:
        items = np.flatnonzero(items)
    elif items.dtype.kind not in "iu" or items.min() < 0 or items.max() >= count:
        raise ValueError(
            f"{name} must be positions from 0 to {count - 1}, or {count} True and False values; "
            f"got {np.array2string(items, threshold=6, separator=', ')}."
        )
    return list(np.unique(items).tolist())


def rows_named(table: Table, text: str) -> Ints:
    """Those with this very name, in any case; failing that, those whose name contains it."""
    names, wanted = pd.Series(table.row_names(slice(None))).str.casefold(), text.strip().casefold()
    exact = np.flatnonzero((names == wanted) | (names == f"#{wanted}"))
    return (
        exact
        if len(exact) or not wanted
        else np.flatnonzero(names.str.contains(wanted, regex=False))
    )


class NamedClasses:
    """Each row is in one class at most. Every change can be undone."""

    def __init__(self) -> None:
        self._states: list[dict[str, Ints]] = [{}]

    @property
    def rows(self) -> dict[str, Ints]:
        return self._states[-1]

    @property
    def can_undo(self) -> bool:
        return len(self._states) > 1

    def assign(self, name: str, rows: list[int]) -> None:
        if not isinstance(name, str) or not 0 < len(name.strip()) <= _LONGEST_NAME:
            raise ValueError(f"A class needs a name of 1 to {_LONGEST_NAME} characters.")
        if not rows:
            raise ValueError("No rows are selected. Select some, and then name them.")
        state = {other: np.setdiff1d(held, rows) for other, held in self.rows.items()}
        state[name.strip()] = np.union1d(state.get(name.strip(), rows), rows)
        self._push({other: held for other, held in state.items() if len(held)})

    def remove(self, name: str) -> None:
        self._push({other: held for other, held in self.rows.items() if other != name})

    def undo(self) -> None:
        if self.can_undo:
            self._states.pop()

    def restore(self, rows: dict[str, Ints]) -> None:
        self._states = [rows]

    def of_each_row(self, count: int) -> list[str | None]:
        names = np.full(count, None, dtype=object)
        for name, held in self.rows.items():
            names[held] = name
        return list(names)

    def _push(self, state: dict[str, Ints]) -> None:
        self._states = [*self._states[-_MOST_UNDONE:], state]
