"""Tables that Dask holds. The work goes to the partitions, and only sums come back."""

import sys
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from som_widget.base.arrays import Floats, Ints, Numbers
from som_widget.base.caching import cached_property
from som_widget.base.sampling import sample_of
from som_widget.features.columns import Columns
from som_widget.features.extraction import as_matrix, require_two_dimensions
from som_widget.features.matrix import Matrix

T = TypeVar("T")
_FAN_IN = 8
_NEEDS_ALL_ROWS = (
    "This needs the rows in memory, and X is a Dask table. Pass a sample of it, such as "
    "X.sample(frac=0.01).compute()."
)


def is_remote(X: object) -> bool:
    dask = sys.modules.get("dask")  # whoever made a Dask table has imported it
    return dask is not None and bool(dask.is_dask_collection(X))


def pieces_of(X: Any) -> list[Any]:
    require_two_dimensions(X.shape if X.ndim != 2 else (0, 0))
    return list(
        X.to_delayed() if hasattr(X, "columns") else X.rechunk({1: -1}).to_delayed().ravel()
    )


def map_pieces(X: Any, work: Callable[[Any], Any]) -> Any:
    """A Dask table like `X`, made by `work` from each of its pieces."""
    if hasattr(X, "columns"):
        return X.map_partitions(work, meta=X._meta)
    return X.rechunk({1: -1}).map_blocks(work, meta=X._meta)


def assignable(array: Any, X: Any, work: Callable[[Any], Numbers]) -> Any:
    """`array`, which `work` made of each piece of `X`, fit for `X.assign(name=array)`.

    Dask pairs an array with a frame by position, which goes wrong where a partition is empty or
    its rows have no fixed order. But it first asks whether the value is callable.
    """
    if not (is_remote(X) and hasattr(X, "columns")):
        return array
    import dask.array

    column = X.map_partitions(partial(_as_column, work, array.dtype), meta=(None, array.dtype))

    class Assignable(dask.array.Array):
        def __call__(self, frame: Any) -> Any:
            name = f"som-widget-{uuid.uuid4().hex}"
            return frame.assign(**{name: column})[name]

    return Assignable(array.dask, array.name, array.chunks, meta=array._meta)


def _as_column(work: Callable[[Any], Numbers], dtype: Any, piece: pd.DataFrame) -> pd.Series:
    return pd.Series(work(piece) if len(piece) else [], piece.index, dtype)


def partitions_of(X: Any) -> "Partitions":
    import dask

    pieces = pieces_of(X)
    return Partitions(pieces, dask.compute(*(dask.delayed(len)(piece) for piece in pieces)))


def sampled_frame(held: "Partitions", most: int) -> pd.DataFrame:
    """Some rows of a Dask table with all their columns, to show or to learn their kinds from."""
    rows = sample_of(len(held), most)
    parts = held.pick(rows, _rows_of)
    if not parts:
        raise ValueError("X is empty. Pass at least one row and one column.")
    if not isinstance(parts[0], pd.DataFrame):
        return pd.DataFrame(np.concatenate(parts), index=rows)
    # Where each partition has categories of its own, joining them gives plain objects.
    lost = {key: "category" for key, dtype in parts[0].dtypes.items() if dtype == "category"}
    return pd.concat(parts).astype(lost)


def dask_matrix(
    pieces: Sequence[Any], columns: Columns, weights: Sequence[Floats] | None = None
) -> "DaskMatrix":
    """`weights` has those of each piece's rows."""
    import dask

    opener = _sent(columns)
    parts = [
        dask.delayed(_opened)(piece, opener, weights and weights[at])
        for at, piece in enumerate(pieces)
    ]
    facts = dask.compute(*(dask.delayed(_facts)(part) for part in parts))
    filled = [(part, *fact) for part, fact in zip(parts, facts, strict=True) if fact]
    if not filled:
        raise ValueError("X is empty. Pass at least one row and one column.")
    kept, lengths, has_missing, levels = zip(*filled, strict=True)
    every = None if weights is None else np.concatenate(weights)
    empty = np.empty((0, columns.cells))
    unseen = tuple(dict.fromkeys(level for own in levels for level in own))
    return DaskMatrix(
        empty, columns, any(has_missing), every, unseen, held=Partitions(kept, lengths)
    )


class Partitions:
    def __init__(self, parts: Sequence[Any], lengths: Sequence[int]) -> None:
        self.parts, self.lengths = parts, lengths

    def __len__(self) -> int:
        return sum(self.lengths)

    def each(self, work: Callable[[Any], Any]) -> list[Any]:
        """Tasks for each partition. `work`, with the codebook in it, travels as one object."""
        import dask

        sent = _sent(work)
        return [dask.delayed(_applied)(sent, part) for part in self.parts]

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

    def sample(self, most: int) -> Floats:
        rows = self.take(self._sampled(None, most))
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


class _Parcel:
    """Opaque to Dask, which would otherwise look through what it holds."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _sent(content: object) -> Any:
    import dask

    return dask.delayed(_Parcel(content), name=f"som-widget-{uuid.uuid4().hex}", traverse=False)


def _applied(work: _Parcel, part: Any) -> Any:
    return work.content(part)


def _rows_of(piece: Any, rows: Ints) -> Any:
    return piece.take(rows, axis=0)


def _opened(piece: Any, columns: _Parcel, weights: Floats | None) -> Matrix | None:
    return as_matrix(piece, columns.content, weights) if len(piece) else None


def _facts(part: Matrix | None) -> tuple[int, bool, Any] | None:
    return None if part is None else (len(part), part.has_missing, part.unseen)
