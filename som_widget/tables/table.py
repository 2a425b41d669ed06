"""The one interface to the user's data, here for a pandas DataFrame."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar

import pandas as pd

from som_widget.base import checks
from som_widget.base.arrays import Numbers
from som_widget.tables.partitions import Partitions

# Given a frame and the keys of some columns, or None for all: a frame with some values missing.
Mask = Callable[[pd.DataFrame, Sequence[Hashable] | None], pd.DataFrame]


class Table:
    """Rows and columns. What the cells hold is not checked here; `features` does that.

    Attributes
    ----------
    data : object
        The container as it was given.
    array : ndarray of shape (rows, columns) or None
        The cells, if the container is one array with no names for its columns.
    partitions : Partitions or None
        The pieces, if the rows are not in memory.
    """

    is_array_like: ClassVar[bool] = True  # whether `np.asarray` gives the container's cells
    array: Numbers | None = None
    partitions: Partitions | None = None

    def __init__(self, data: Any) -> None:
        self.data = data

    @property
    def frame(self) -> pd.DataFrame:
        """The rows in memory: all of them, or of `partitions` a sample. It may share `data`."""
        return self.data

    @property
    def shape(self) -> tuple[int, ...]:
        """That of `frame`."""
        return tuple(self.frame.shape)

    @property
    def names(self) -> tuple[str, ...] | None:
        """The columns' names as text; None if they only have positions."""
        return names_in(self.frame)

    @property
    def keys(self) -> Sequence[Hashable]:
        """The columns' names as they are, or their positions."""
        return range(self.shape[1]) if self.names is None else tuple(self.frame.columns.tolist())

    @property
    def has_no_rows(self) -> bool:
        """Whether it is known to have none, with no pass over `partitions`."""
        return self.partitions is None and len(self.shape) == 2 and self.shape[0] == 0

    @property
    def is_numeric(self) -> bool:
        """Whether the columns' types alone say that all hold numbers or flags."""
        return all(dtype.kind in "biuf" for dtype in self.frame.dtypes)

    def check(self) -> None:
        """Refuse what is empty, or is no table."""
        if 0 in self.shape:
            lacks = "feature" if self.shape[0] else "sample"
            raise ValueError(  # scikit-learn's checks look for these words
                f"X is empty: it has 0 {lacks}(s) (shape={self.shape}) while a minimum of 1 is "
                "required. Pass at least one row and one column."
            )
        require_two_dimensions(self.shape)

    def sample(self, most: int) -> "Table":
        """A table in memory to learn the columns from. One that is in memory gives all its rows."""
        return self

    def in_memory(self, cure: str) -> "Table":
        """The table itself, or an error that ends in `cure` if its rows are not in memory."""
        return self

    def detached(self) -> "Table":
        """A table to keep, which what the user does to `data` later cannot change."""
        if self.frame.columns.has_duplicates:
            keys = self.frame.columns
            repeated = checks.listing(keys[keys.duplicated()].unique())
            raise ValueError(f"The table has more than one column named {repeated}. Rename them.")
        return Table(self.frame.copy())

    def masked(self, mask: Mask, keys: Sequence[Hashable] | None = None) -> "Table":
        """The table after `mask`, in the columns of these `keys` or in all."""
        return Table(mask(self.frame, keys))

    def restore(self, frame: pd.DataFrame) -> Any:
        """`frame`, which is a changed copy of ours, in the kind of container that was given."""
        return frame

    def map(self, work: Callable[[Any], Any]) -> Any:
        """`work` on each piece of the table, joined. It must return the kind that it is given."""
        return work(self.data)

    def assignable(self, results: Any, work: Callable[[Any], Numbers]) -> Any:
        """`results`, one for each row, fit to become a column of `data`.

        `work` is what makes them from one piece of the table.
        """
        return results


def names_in(frame: pd.DataFrame) -> tuple[str, ...] | None:
    """The columns' names as text; None if they are just 0, 1, 2 and so on."""
    is_nameless = frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    return None if is_nameless else tuple(map(str, frame.columns))


def require_two_dimensions(shape: tuple[int, ...]) -> None:
    if len(shape) == 2:
        return
    cure = "X.reshape(-1, 1) for one feature, X.reshape(1, -1) for one row"
    if len(shape) > 2:
        cure = (
            f"X.reshape(-1, {shape[-1]}) for a map of pixels, each with its {shape[-1]} channels; "
            f"X.reshape({shape[0]}, -1) for a map of {shape[0]} images"
        )
    raise ValueError(
        f"X must have two dimensions, rows by features; got shape {shape}. Reshape your data: "
        f"{cure}."
    )
