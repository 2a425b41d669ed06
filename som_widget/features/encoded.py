"""The user's rows in scaled space, encoded a block at a time. All distances start from these."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from som_widget.base.arrays import Floats, Ints, Numbers
from som_widget.base.caching import cached_property
from som_widget.features.columns import Columns
from som_widget.features.encoder import Encoder
from som_widget.features.matrix import Matrix, known_among

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Encoded:
    """A matrix and its encoder. Each member means what that of `Matrix` does, in scaled space."""

    matrix: Matrix
    encoder: Encoder

    @classmethod
    def of_points(cls, points: Floats) -> "Encoded":
        """For rows that are in scaled space already."""
        columns = Columns.of_numbers(points.shape[1])
        return cls(Matrix(points, columns, bool(np.isnan(points).any())), Encoder.linear(columns))

    def __len__(self) -> int:
        return len(self.matrix)

    @property
    def features(self) -> int:
        return self.matrix.features

    @property
    def on_sphere(self) -> bool:
        return self.encoder.length is not None

    @property
    def ignores_order(self) -> bool:
        """Whether training draws its rows in `Matrix.order`, so that a shuffle changes nothing.

        The classic scalings draw by position, since a seed must give the map that it always gave.
        """
        return self.encoder.scale == "auto"

    @cached_property
    def has_missing(self) -> bool:
        return self.matrix.has_missing or (
            self.on_sphere and self.fold(_has_empty_rows, operator.or_)
        )

    @cached_property
    def known_rows(self) -> Ints | None:
        return known_among(self.blocks()) if self.on_sphere else self.matrix.known_rows

    @property
    def fingerprint(self) -> bytes:
        return self.matrix.fingerprint + self.encoder.fingerprint

    def take(self, rows: slice | Numbers) -> Floats:
        return self.encoder.encode(self.matrix.take(rows))

    def blocks(self) -> Iterator[Floats]:
        return (self.take(part) for part in self.matrix.parts())

    def sample(self, most: int) -> Floats:
        rows = self.encoder.encode(self.matrix.sample(most, self.ignores_order))
        return rows[~np.isnan(rows).all(axis=1)] if self.on_sphere else rows

    def fold(self, work: Callable[["Encoded"], T], combine: Callable[..., Any]) -> T:
        return self.matrix.fold(self.on_part(work), combine)

    def per_row(self, work: Callable[["Encoded"], Numbers], like: Numbers) -> Any:
        return self.matrix.per_row(self.on_part(work), like)

    def on_part(self, work: Callable[["Encoded"], T]) -> Callable[[Matrix], T]:
        """`work` for a part of the matrix, in a form that can travel to a Dask worker."""
        return partial(_encoded_for, work, self.encoder)


def _encoded_for(work: Callable[[Encoded], T], encoder: Encoder, part: Matrix) -> T:
    return work(Encoded(part, encoder))


def _has_empty_rows(part: Encoded) -> bool:
    return part.known_rows is not None
