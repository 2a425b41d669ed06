"""Selections of rows: validating them, and saving them under names."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Ints

MOST_SHOWN = 60  # saved selections that get an outline and a card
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


@dataclass(frozen=True, eq=False)
class NamedClasses:
    """Saved selections. They are immutable: a change returns new ones, with an undo stack.

    They are disjoint, except for those that `with_kept` adds.
    """

    rows: Mapping[str, Ints] = field(default_factory=dict)
    earlier: tuple[Mapping[str, Ints], ...] = ()  # the undo stack, oldest first

    @property
    def before(self) -> "NamedClasses | None":
        return NamedClasses(self.earlier[-1], self.earlier[:-1]) if self.earlier else None

    def with_class(self, name: str, rows: list[int]) -> "NamedClasses":
        name = _checked(name)
        if not rows:
            raise ValueError("No rows are selected. Select some, and then name them.")
        state = {other: np.setdiff1d(held, rows) for other, held in self.rows.items()}
        state[name] = np.union1d(state.get(name, rows), rows)
        return self._then({other: held for other, held in state.items() if len(held)})

    def with_kept(self, name: str, rows: Ints) -> tuple["NamedClasses", str]:
        """With these rows added whole and no other selection changed; and the name that they got.

        It is not the user's own step, so undoing theirs does not take it back.
        """
        states = (*self.earlier, self.rows)
        numbered = (f"{name} ({n})" for n in itertools.count(2))
        free = next(
            each
            for each in itertools.chain([name], numbered)
            if all(np.array_equal(state.get(each, rows), rows) for state in states)
        )
        *earlier, now = ({**state, free: rows} for state in states)
        return NamedClasses(now, tuple(earlier)), free

    def renamed(self, old: str, new: str) -> "NamedClasses":
        old, new = checks.choice("The saved selection", old, self.rows), _checked(new)
        if new == old:
            return self
        if new in self.rows:
            raise ValueError(f"Another saved selection is called {new!r}. Choose another name.")
        return self._then({new if name == old else name: held for name, held in self.rows.items()})

    def without(self, name: str) -> "NamedClasses":
        return self._then({other: held for other, held in self.rows.items() if other != name})

    def of_each_row(self, count: int) -> list[str | None]:
        """The name of each row's selection; of several, the oldest."""
        names = np.full(count, None, dtype=object)
        for name, held in reversed(list(self.rows.items())):
            names[held] = name
        return list(names)

    def _then(self, rows: Mapping[str, Ints]) -> "NamedClasses":
        return NamedClasses(rows, (*self.earlier, self.rows)[-_MOST_UNDONE:])


def _checked(name: object) -> str:
    if not isinstance(name, str) or not 0 < len(name.strip()) <= _LONGEST_NAME:
        raise ValueError(f"A saved selection needs a name of 1 to {_LONGEST_NAME} characters.")
    return name.strip()
