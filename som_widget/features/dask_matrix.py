"""A `Matrix` whose rows Dask holds: each partition is a matrix in memory on its worker."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from som_widget.base.arrays import Floats, Numbers
from som_widget.base.caching import cached_property
from som_widget.features.columns import Columns
from som_widget.features.extraction import as_matrix
from som_widget.features.matrix import Matrix
from som_widget.tables.partitions import Parcel, Partitions, sent

T = TypeVar("T")
_NEEDS_ALL_ROWS = (
    "This needs the rows in memory, and X is a Dask table. Pass a sample of it, such as "
    "X.sample(frac=0.01).compute()."
)


@dataclass(frozen=True, eq=False)
class DaskMatrix(Matrix):
    held: Partitions = field(kw_only=True)

    def __len__(self) -> int:
        return len(self.held)

    def take(self, rows: slice | Numbers) -> Floats:
        if isinstance(rows, slice):
            raise TypeError(_NEEDS_ALL_ROWS)
        return self.held.take(rows, Matrix.take)

    def parts(self) -> Iterator[slice]:
        raise TypeError(_NEEDS_ALL_ROWS)

    def sample(self, most: int, by_value: bool = False) -> Floats:
        rows = self.take(self._sampled(self.order if by_value else None, most))
        return rows[~np.isnan(rows).all(axis=1)]

    def fold(self, work: Callable[[Matrix], T], combine: Callable[..., Any]) -> T:
        return self.held.fold(work, combine)

    def per_row(self, work: Callable[[Matrix], Numbers], like: Numbers) -> Any:
        import dask.array

        tasks = zip(self.held.each(work), self.held.lengths, strict=True)
        return dask.array.concatenate(
            [dask.array.from_delayed(task, (n, *like.shape[1:]), like.dtype) for task, n in tasks]
        )

    @cached_property
    def fingerprint(self) -> bytes:
        raise TypeError(_NEEDS_ALL_ROWS)

    def collapsed(self) -> Matrix:
        return self


def dask_matrix(pieces: Partitions, columns: Columns, weights: Floats | None = None) -> DaskMatrix:
    """Checks every piece, in one pass, and leaves out the empty ones."""
    import dask

    parcel = sent(columns)
    split = None if weights is None else np.split(weights, np.cumsum(pieces.lengths)[:-1])
    parts = [
        dask.delayed(_opened)(piece, parcel, split and split[at])
        for at, piece in enumerate(pieces.parts)
    ]
    facts = dask.compute(*(dask.delayed(_facts)(part) for part in parts))
    filled = [(part, *fact) for part, fact in zip(parts, facts, strict=True) if fact]
    if not filled:
        raise ValueError("X is empty. Pass at least one row and one column.")
    held, lengths, has_missing, levels = zip(*filled, strict=True)
    empty = np.empty((0, columns.cells))
    unseen = tuple(dict.fromkeys(level for own in levels for level in own))
    return DaskMatrix(
        empty, columns, any(has_missing), weights, unseen, held=Partitions(held, lengths)
    )


def _opened(piece: Any, columns: Parcel, weights: Floats | None) -> Matrix | None:
    return as_matrix(piece, columns.content, weights) if len(piece) else None


def _facts(part: Matrix | None) -> tuple[int, bool, Any] | None:
    return None if part is None else (len(part), part.has_missing, part.unseen)
