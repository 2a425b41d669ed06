"""The pieces of a Dask table, as delayed tasks: work goes to them, and only results come back."""

import uuid
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, TypeVar

import numpy as np

from som_widget.base.arrays import Ints, Numbers
from som_widget.base.caching import cached_property

T = TypeVar("T")
_FAN_IN = 8  # results that one task combines


class Partitions:
    def __init__(self, parts: Sequence[Any], lengths: Sequence[int] | None = None) -> None:
        self.parts = parts
        if lengths is not None:
            self.lengths = lengths

    @cached_property
    def lengths(self) -> Sequence[int]:
        """The rows in each part. Unless they were given, counting takes a pass over the table."""
        import dask

        return tuple(dask.compute(*(dask.delayed(len)(part) for part in self.parts)))

    def __len__(self) -> int:
        return sum(self.lengths)

    def each(self, work: Callable[[Any], Any]) -> list[Any]:
        """Tasks for each partition. `work`, with the codebook in it, travels as one object."""
        import dask

        parcel = sent(work)
        return [dask.delayed(_applied)(parcel, part) for part in self.parts]

    def fold(self, work: Callable[[Any], T], combine: Callable[..., Any]) -> T:
        """`work` on each part, reduced in a fixed tree, whichever worker finishes first."""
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
        """The rows at these positions, in any order and with repeats."""
        distinct, places = np.unique(positions, return_inverse=True)
        return np.concatenate(self.pick(distinct, take))[places]


class Parcel:
    """Opaque to Dask, which would otherwise look through what it holds."""

    def __init__(self, content: Any) -> None:
        self.content = content


def sent(content: object) -> Any:
    """A task that gives a `Parcel` of `content`, which travels to each worker only once."""
    import dask

    return dask.delayed(Parcel(content), name=unique_name(), traverse=False)


def unique_name() -> str:
    return f"som-widget-{uuid.uuid4().hex}"


def _applied(work: Parcel, part: Any) -> Any:
    return work.content(part)
