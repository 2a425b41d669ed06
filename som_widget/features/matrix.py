"""The user's rows as checked numbers in their own units, never modified."""

import hashlib
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints, Numbers
from som_widget.base.caching import cached_property
from som_widget.base.sampling import Repeats, sample_of
from som_widget.features.columns import Columns
from som_widget.tables.array import is_memory_mapped

T = TypeVar("T")
_BLOCK_NUMBERS = 2**16
_MOST_EXPANDED = 2**25  # numbers; beyond, categories are expanded anew for each pass
_MOST_COLLAPSED = 2**16
_MOST_ORDERED = 2**25  # rows; more keep their own order, since sorting gathers a number for each


@dataclass(frozen=True, eq=False)
class Matrix:
    """The map's columns of a table. `take` gives any rows of it as features."""

    values: Numbers  # (rows, cells); see `kinds`
    columns: Columns
    has_missing: bool  # whether any value is missing
    weights: Floats | None = None  # of the rows
    unseen: tuple[tuple[str, str], ...] = ()  # (column, level) that the map has no feature for

    def __len__(self) -> int:
        return len(self.values)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"has_missing": state.pop("gaps", None)} | state)  # see `legacy`

    @property
    def features(self) -> int:
        return self.columns.features

    @cached_property
    def count(self) -> int:
        """The rows, each as often as its weight says."""
        return len(self) if self.weights is None else Repeats(self.weights).count

    @property
    def block_rows(self) -> int:
        return max(1, _BLOCK_NUMBERS // self.features)

    def take(self, rows: slice | Numbers) -> Floats:
        """A float64, C-ordered copy, so that every layout of the input gives the same bits."""
        return self.columns.expand(np.array(self.values[rows], dtype=np.float64, order="C"))

    def parts(self) -> Iterator[slice]:
        return (slice(at, at + self.block_rows) for at in range(0, len(self), self.block_rows))

    def blocks(self) -> Iterator[Floats]:
        return (self.take(part) for part in self.parts())

    def weighted_blocks(self) -> Iterator[tuple[Floats, Floats | None]]:
        """The rows whose weight is not 0, with those weights as a column if there are any."""
        for part in self.parts():
            if self.weights is None:
                yield self.take(part), None
            elif (counted := self.weights[part] > 0).any():
                yield self.take(part)[counted], self.weights[part][counted, None]

    @cached_property
    def extent(self) -> Floats:
        """(2, features): the lowest and the highest value; NaN for a feature with none."""
        low, negated_high = self.fold(_lows, np.fmin)
        return np.array([low, -negated_high])

    @cached_property
    def order(self) -> Ints:
        """The rows' positions, in an order that depends on their values alone.

        A sample drawn in this order does not change when the table is shuffled. It sorts by a
        random projection of the features, each scaled to its range, so units change nothing either.
        """
        if len(self) > _MOST_ORDERED:
            return np.arange(len(self))
        low, high = np.nan_to_num(self.extent)
        weights, if_missing = np.random.default_rng(0).uniform(1, 2, (self.features, 2)).T
        factors = weights / np.where(high > low, high - low, np.inf)
        keys = self.per_row(partial(_sort_keys, low, factors, -if_missing), np.empty(0))
        return np.argsort(np.asarray(keys))

    def order_among(self, rows: Ints | None) -> Ints:
        """`order` for these ascending positions, counted among them; None means all rows."""
        if rows is None:
            return self.order
        places = np.full(len(self), -1)
        places[rows] = np.arange(len(rows))
        return np.asarray(places[self.order][places[self.order] >= 0])

    def sample(self, most: int, by_value: bool = False) -> Floats:
        """The rows in which anything is known, or `most` of them, the same ones every time.

        With `by_value`, they are also the same ones after a shuffle.
        """
        rows = self.take(self._sampled(self.order if by_value else None, most))
        if self.has_missing and np.isnan(rows).all(axis=1).any():
            known = np.asarray(self.known_rows)
            if len(known) == 0 or not (self.weights is None or self.weights[known].any()):
                raise ValueError("Every value in X is missing, so there is nothing to measure.")
            among = known[self.order_among(known)] if by_value else known
            rows = self.take(self._sampled(among, most))
        return rows

    def _sampled(self, among: Ints | None, most: int) -> Ints:
        if self.weights is None:
            places = sample_of(len(self if among is None else among), most)
        else:
            places = Repeats(self.weights if among is None else self.weights[among]).sample(most)
        return places if among is None else among[places]

    def fold(self, work: Callable[["Matrix"], T], combine: Callable[..., Any]) -> T:
        """`work` on each part of the table, combined. In memory there is just one part."""
        return work(self)

    def per_row(self, work: Callable[["Matrix"], Numbers], like: Numbers) -> Any:
        """`work` on each part of the table, joined. `like` is its result for no rows."""
        return work(self)

    @property
    def streamed(self) -> bool:
        """Whether a copy of all features may be too large: the numbers lie in a file, or expand."""
        if self.features > self.columns.cells and len(self) * self.features > _MOST_EXPANDED:
            return True
        return is_memory_mapped(self.values)

    @cached_property
    def known_rows(self) -> Ints | None:
        """The positions of the rows in which anything is known; None if that is all of them."""
        return known_among(self.values[part] for part in self.parts()) if self.has_missing else None

    @cached_property
    def fingerprint(self) -> bytes:
        """A hash of the numbers, as a key for memoizing."""
        digest = hashlib.sha1(usedforsecurity=False)
        for block in self.blocks():
            digest.update(block.data)
        return digest.digest()

    def warn_of_unseen(self) -> "Matrix":
        """For new rows: name the levels that count as missing. Returns the matrix itself."""
        by_column: dict[str, list[str]] = {}
        for column, level in self.unseen:
            by_column.setdefault(column, []).append(level)
        if by_column:
            named = "; ".join(f"{checks.listing(own)} in {key}" for key, own in by_column.items())
            note = (
                f"Levels that the map was not trained on count as missing: {named}. If they are "
                "known levels under other names, rename them."
            )
            warnings.warn(note, UserWarning, stacklevel=2)
        return self

    def collapsed(self) -> "Matrix":
        """A small table that is mostly repeats, as its distinct rows with their counts.

        Such a table says no more than those counts, so its order must not matter.
        """
        if max(self.count, len(self)) * self.columns.cells > _MOST_COLLAPSED:
            return self
        weights = np.ones(len(self)) if self.weights is None else self.weights
        values = np.asarray(self.values, np.float64)[weights > 0]
        if len(np.unique(np.nansum(values, axis=1))) > self.count * 2 / 3:  # a quick lower bound
            return self
        rows, of_row = np.unique(np.nan_to_num(values, nan=np.inf), axis=0, return_inverse=True)
        if len(rows) > self.count * 2 / 3:
            return self
        rows[np.isinf(rows)] = np.nan
        counts = np.bincount(of_row, weights[weights > 0]).astype(np.float64)
        return replace(self, values=rows, weights=counts)


def _lows(matrix: Matrix) -> Floats:
    """(2, features): the least of the values, and of their negatives."""
    lows = np.full((2, matrix.features), np.nan)
    plain = matrix.weights is None and not matrix.columns.kinds
    for block, _ in [(matrix.values, None)] if plain else matrix.weighted_blocks():
        ends = np.array([np.fmin.reduce(block), np.fmax.reduce(block)], np.float64)
        lows = np.fmin(lows, ends * [[1], [-1]])
    return lows


def _sort_keys(low: Floats, factors: Floats, if_missing: Floats, matrix: Matrix) -> Floats:
    keys = np.empty(len(matrix))
    for part in matrix.parts():
        block = matrix.take(part)
        block -= low
        if matrix.has_missing:
            keys[part] = np.where(np.isnan(block), if_missing, block * factors).sum(axis=1)
        else:
            keys[part] = np.einsum("rf,f->r", block, factors)
    return keys


def known_among(blocks: Iterator[Numbers]) -> Ints | None:
    known = np.concatenate([~np.isnan(block).all(axis=1) for block in blocks])
    return None if known.all() else np.flatnonzero(known)
