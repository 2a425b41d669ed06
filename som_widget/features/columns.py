"""The columns that train a map: their names and kinds, and where each lies in the user's input."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.caching import cached_property
from som_widget.features.kinds import Categories, Kind

ABSENT = -1  # in a layout: a column that such an array lacks


class Run(NamedTuple):
    """A column of some kind, or with None a stretch of plain numbers."""

    kind: Kind | None
    columns: slice
    cells: slice
    features: slice


@dataclass(frozen=True)
class Columns:
    """The keys and kinds of a map's columns.

    Plain numbers have no entry in `kinds`, since there may be a million of them.
    """

    keys: Sequence[Hashable]  # names, matched by their text; or, where there are none, positions
    named: bool = False
    kinds: Mapping[int, Kind] = field(default_factory=dict)  # by place among the keys
    # For an array of this width, the position of each column in it.
    layouts: Mapping[int, Sequence[int]] = field(default_factory=dict)

    @classmethod
    def of_numbers(cls, count: int, names: Sequence[str] | None = None) -> "Columns":
        if names is None:
            return cls(range(count))
        if len(names) != count or not all(isinstance(name, str) for name in names):
            raise ValueError(f"The map needs {count} names of columns.")
        return cls(tuple(names), True)

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def names(self) -> list[str] | None:
        return list(map(str, self.keys)) if self.named else None

    @property
    def features(self) -> int:
        return int(self.runs[-1].features.stop)

    @property
    def cells(self) -> int:
        return int(self.runs[-1].cells.stop)

    def label(self, place: int) -> str:
        return str(self.keys[place]) if self.named else f"column {self.keys[place]}"

    def where(self, place: int) -> str:
        """The column as an error names it."""
        return f"column {self.keys[place]!r}"

    @cached_property
    def feature_names(self) -> list[str]:
        names: list[str] = []
        for run in self.runs:
            for place in range(run.columns.start, run.columns.stop):
                label = self.label(place)
                names += run.kind.feature_names(label) if run.kind else [label]
        return names

    @cached_property
    def of_features(self) -> Ints:
        """The place of the column that each feature comes from."""
        widths = np.ones(len(self), np.int64)
        widths[list(self.kinds)] = [kind.features for kind in self.kinds.values()]
        return np.repeat(np.arange(len(self)), widths)

    @cached_property
    def are_levels(self) -> Bools:
        """For each feature, whether it is a level of a category."""
        places = [place for place, kind in self.kinds.items() if isinstance(kind, Categories)]
        return np.isin(self.of_features, places)

    def place_of(self, key: object) -> int | None:
        return self._places.get(str(key))

    @cached_property
    def _places(self) -> dict[str, int]:
        return {str(key): place for place, key in enumerate(self.keys)}

    @cached_property
    def runs(self) -> list[Run]:
        runs, cells, features = [], 0, 0
        for kind, columns in self._stretches():
            count = columns.stop - columns.start
            wide, wider = (kind.cells, kind.features) if kind else (count, count)
            runs.append(
                Run(kind, columns, slice(cells, cells + wide), slice(features, features + wider))
            )
            cells, features = cells + wide, features + wider
        return runs

    def _stretches(self) -> Iterator[tuple[Kind | None, slice]]:
        start = 0
        for place in (*sorted(self.kinds), len(self)):
            if place > start:
                yield None, slice(start, place)
            if place < len(self):
                yield self.kinds[place], slice(place, place + 1)
            start = place + 1

    def expand(self, cells: Floats) -> Floats:
        """From what is stored to features in the user's units: a level is there, 1, or not, 0."""
        if not self.kinds:
            return cells
        parts = ((run.kind, cells[:, run.cells]) for run in self.runs)
        return np.hstack([kind.expand(part) if kind else part for kind, part in parts])

    def restore(self, features: Floats) -> pd.DataFrame:
        """From features in the user's units to the columns themselves."""
        parts = [
            pd.DataFrame({0: run.kind.restore(features[:, run.features])})
            if run.kind
            else pd.DataFrame(features[:, run.features])
            for run in self.runs
        ]
        return pd.concat(parts, axis=1).set_axis(pd.Index(self.keys), axis=1)
