"""The outcome's column: yes or no, several classes, or a number; and the rows held out to test."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.caching import cached_property
from som_widget.base.sampling import sample_of, shuffled_sample
from som_widget.features.facets import Facet, facet_of

_MOST_CODES, _MOST_CLASSES = 10, 100  # distinct integers that are taken for classes; any classes
_HELD_EVERY = 4
_FEWEST = 12  # rows with an outcome
_MOST_HASHED = 32  # columns


@dataclass(frozen=True, eq=False)
class Outcome:
    facet: Facet
    values: Floats  # for each row, the number or the place of its class; NaN where there is none
    is_held: Bools  # for each row, whether it is kept from the weights and the regions
    order: Ints  # the rows with an outcome, in a random order that a shuffle does not change

    @property
    def n_classes(self) -> int:
        """0 for a number."""
        return len(self.facet.labels)

    @property
    def event(self) -> int | None:
        """Of two classes, the one whose rate is shown."""
        return self.facet.outcome

    def rows(self, held: bool | None = None) -> Ints:
        """Those with an outcome: the held out, the others, or with None both."""
        return self.order if held is None else self.order[self.is_held[self.order] == held]

    def columns(self, rows: Ints) -> Floats:
        """(rows, k): the number alone, or an indicator of each class."""
        own = self.values[rows, None]
        return own if not self.n_classes else 1.0 * (own == np.arange(self.n_classes))

    def sums(self, rows: Ints, groups: Ints, count: int) -> Floats:
        """(count, k): `columns`, summed by the group of each of the `rows`."""
        if not (width := self.n_classes):
            return np.bincount(groups, self.values[rows], count)[:, None].astype(np.float64)
        cells = groups * width + self.values[rows].astype(np.int64)
        return np.bincount(cells, minlength=count * width).reshape(count, width).astype(np.float64)

    def sample(self, held: bool | None, most: int) -> Ints:
        """At most so many of `rows`. Rare classes keep all theirs, as in a case-control study."""
        rows = self.rows(held)
        if not self.n_classes or len(rows) <= most:
            return rows[:most]
        places = pd.Series(rows).groupby(self.values[rows]).cumcount().to_numpy()
        return rows[np.sort(np.argsort(places, kind="stable")[:most])]

    def of_rows(self, rows: Ints) -> "Outcome":
        """For a table of only these rows."""
        values = self.values[rows]
        return replace(
            self, values=values, is_held=self.is_held[rows], order=np.flatnonzero(~np.isnan(values))
        )

    @cached_property
    def scale(self) -> float:
        """What a number is divided by, so that its squares stay finite; 1 for classes."""
        return 1.0 if self.n_classes else float(np.nanmax(np.abs(self.values)))


def outcome_of(frame: pd.DataFrame, key: Hashable) -> Outcome:
    """An error, which names the column, if it cannot be an outcome."""
    column, where = frame[key], f"target: column {key!r}"
    if (facet := facet_of(key, column)) is None or facet.kind == "date":
        raise ValueError(f"{where} holds no numbers or classes. Choose another, or make it one.")
    if facet.levels is None:
        numbers = pd.Series(facet.take())
        if numbers.nunique() <= (_MOST_CODES if column.dtype.kind in "iu" else 2):
            facet = facet_of(key, numbers, is_label=True) or facet
    values = facet.take()
    known = np.flatnonzero(~np.isnan(values))
    distinct = len(np.unique(values[known]))
    if distinct < 2:
        what = "has the same value in every row" if distinct else "is empty"
        raise ValueError(f"{where} {what}, so there is nothing to predict. Choose another.")
    if facet.levels is not None and distinct > min(_MOST_CLASSES, len(known) / 2):
        raise ValueError(
            f"{where} has {distinct:,} levels in {len(known):,} rows, too many to be classes. "
            "Group them, or if it names the rows, pass it as name=."
        )
    if len(known) < _FEWEST:
        raise ValueError(
            f"{where} is known in only {len(known)} rows, and it takes {_FEWEST} to test a "
            "prediction. Pass it as label= instead."
        )
    order = _by_value(frame, known)
    # Every fourth in the order of the outcome, so that both parts have each class's share.
    is_held = np.zeros(len(frame), bool)
    is_held[order[np.argsort(values[order], kind="stable")][_HELD_EVERY // 2 :: _HELD_EVERY]] = True
    return Outcome(facet, values, is_held, order)


def _by_value(frame: pd.DataFrame, rows: Ints) -> Ints:
    """The rows in the order of a hash of their numbers; equal ones in a random order."""
    numbers = np.flatnonzero([dtype.kind in "iuf" for dtype in frame.dtypes])
    rows = rows[shuffled_sample(len(rows), len(rows))]
    if not len(numbers):
        return rows
    hashed = frame.iloc[:, numbers[sample_of(len(numbers), _MOST_HASHED)]].astype(np.float64)
    hashes = pd.util.hash_pandas_object(hashed, index=False).to_numpy()
    return rows[np.argsort(hashes[rows], kind="stable")]
