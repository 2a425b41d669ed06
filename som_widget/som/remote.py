"""Tables that Dask holds. The work goes to the partitions, and only sums come back."""

import sys
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from som_widget.base.arrays import Floats, Ints, Numbers, Singles
from som_widget.som.matrix import Matrix, as_matrix, sample_of
from som_widget.som.packing import Packing
from som_widget.som.rows import Rows, Tally, new_totals, sum_per_unit, summed_roots
from som_widget.som.scaling import Scaling
from som_widget.som.search import Search

T = TypeVar("T")
_FAN_IN = 8


def is_remote(X: object) -> bool:
    dask = sys.modules.get("dask")  # whoever made a Dask table has imported it
    return dask is not None and bool(dask.is_dask_collection(X))


def open_matrix(X: Any, columns: Sequence[str] | None = None) -> Matrix:
    """`as_matrix`, for a Dask array or DataFrame as well."""
    if not is_remote(X):
        return as_matrix(X, columns)
    import dask

    if X.ndim != 2:
        raise ValueError(f"X must have two dimensions, rows by features; it has {X.ndim}.")
    pieces = X.to_delayed() if hasattr(X, "columns") else X.rechunk({1: -1}).to_delayed().ravel()
    parts = [dask.delayed(_opened)(piece, columns) for piece in pieces]
    facts = dask.compute(*(dask.delayed(_facts)(part) for part in parts))
    filled = [(part, fact) for part, fact in zip(parts, facts, strict=True) if fact]
    if not filled:
        raise ValueError("X is empty. Pass at least one row and one column.")
    lengths, features, names, gaps = zip(*(fact for _, fact in filled), strict=True)
    held = Partitions([part for part, _ in filled], lengths)
    return RemoteMatrix(np.empty((0, features[0])), names[0], any(gaps), held)


def sampled_frame(X: Any, most: int) -> pd.DataFrame:
    """Some rows of a Dask table with all their columns, to show."""
    import dask

    if not hasattr(X, "columns"):
        matrix = open_matrix(X)
        rows = sample_of(len(matrix), most)
        return pd.DataFrame(matrix.take(rows), index=rows)
    parts = X.to_delayed()
    held = Partitions(parts, dask.compute(*(dask.delayed(len)(part) for part in parts)))
    return pd.concat([X._meta, *held.pick(sample_of(len(held), most), pd.DataFrame.take)])


class Partitions:
    def __init__(self, parts: Sequence[Any], lengths: Sequence[int]) -> None:
        self.parts, self.lengths = parts, lengths

    def __len__(self) -> int:
        return sum(self.lengths)

    def each(self, work: Callable[[Any], Any]) -> list[Any]:
        """Tasks for each partition. `work`, with the codebook in it, travels as one object."""
        import dask

        sent = dask.delayed(_Parcel(work), name=f"som-widget-{uuid.uuid4().hex}", traverse=False)
        return [dask.delayed(_Parcel.open)(sent, part) for part in self.parts]

    def fold(self, work: Callable[[Any], T], combine: Callable[..., Any]) -> T:
        """In a fixed tree, so that the sums do not depend on which worker finishes first."""
        import dask

        tasks = self.each(work)
        while len(tasks) > 1:
            groups = (tasks[at : at + _FAN_IN] for at in range(0, len(tasks), _FAN_IN))
            tasks = [dask.delayed(partial(reduce, combine))(group) for group in groups]
        result: T = tasks[0].compute()
        return result

    def pick(self, positions: Ints, take: Callable[[Any, Ints], T]) -> list[T]:
        """The rows at these ascending positions, from each partition that has any."""
        import dask

        starts = np.cumsum([0, *self.lengths])
        groups = np.split(positions, np.searchsorted(positions, starts[1:-1]))
        wanted = zip(self.parts, groups, starts, strict=False)
        return list(
            dask.compute(
                *(
                    dask.delayed(take)(part, rows - start)
                    for part, rows, start in wanted
                    if len(rows)
                )
            )
        )

    def take(self, positions: Ints, take: Callable[[Any, Ints], Numbers]) -> Numbers:
        distinct, places = np.unique(positions, return_inverse=True)
        return np.concatenate(self.pick(distinct, take))[places]


@dataclass(frozen=True, eq=False)
class RemoteMatrix(Matrix):
    held: Partitions

    def __len__(self) -> int:
        return len(self.held)

    def take(self, rows: slice | Numbers) -> Floats:
        if isinstance(rows, slice):
            raise TypeError(_NEEDS_ALL_ROWS)
        return self.held.take(rows, Matrix.take)

    def blocks(self) -> Iterator[Floats]:
        raise TypeError(_NEEDS_ALL_ROWS)

    def sample(self, most: int) -> Floats:
        rows = self.take(sample_of(len(self), most))
        return rows[~np.isnan(rows).all(axis=1)]

    def fold(self, work: Callable[[Matrix], T], combine: Callable[..., Any]) -> T:
        return self.held.fold(work, combine)

    def per_row(self, work: Callable[[Matrix], Ints]) -> Any:
        import dask.array

        tasks = zip(self.held.each(work), self.held.lengths, strict=True)
        return dask.array.concatenate(
            [dask.array.from_delayed(task, (length,), np.int64) for task, length in tasks]
        )

    @cached_property
    def fingerprint(self) -> bytes:
        raise TypeError(_NEEDS_ALL_ROWS)


_NEEDS_ALL_ROWS = (
    "This needs the rows in memory, and X is a Dask table. Pass a sample of it, such as "
    "X.sample(frac=0.01).compute()."
)


class RemoteRows(Rows):
    """Packed once and kept on the workers, which make a lost partition again from its source."""

    def __init__(self, matrix: RemoteMatrix, scaling: Scaling, packing: Packing) -> None:
        import dask

        parts = dask.persist(*matrix.held.each(partial(_packed, scaling, packing)))
        self._held = Partitions(parts, dask.compute(*(dask.delayed(len)(part) for part in parts)))
        self.count, self.features, self.gaps = len(self._held), matrix.features, matrix.gaps

    def take(self, positions: Ints) -> Singles:
        return self._held.take(positions, np.ndarray.__getitem__)

    def tally(self, units: Floats) -> Tally:
        return self._held.fold(partial(_tally, units.astype(np.float32), self.gaps), Tally.plus)


class _Parcel:
    """Opaque to Dask, which would otherwise look through what it holds."""

    def __init__(self, work: Callable[[Any], Any]) -> None:
        self._work = work

    def open(self, part: Any) -> Any:
        return self._work(part)


def _opened(piece: Any, columns: Sequence[str] | None) -> Matrix | None:
    return as_matrix(piece, columns) if len(piece) else None


def _facts(part: Matrix | None) -> tuple[int, int, tuple[str, ...] | None, bool] | None:
    return None if part is None else (len(part), part.features, part.names, part.gaps)


def _packed(scaling: Scaling, packing: Packing, part: Matrix) -> Singles:
    known = part.known_rows
    return packing.rows(part, scaling, 1, slice(None) if known is None else known)


def _tally(units: Singles, gaps: bool, rows: Singles) -> Tally:
    totals = new_totals(len(units), rows.shape[1], gaps)
    winners, squares = Search(units).nearest(rows, gaps, 1)  # Dask runs the threads
    sum_per_unit(rows, winners, gaps, totals, 1)
    return Tally(totals, summed_roots(squares))
