"""The user's X as a checked matrix of numbers, never copied whole and never modified."""

import hashlib
import mmap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import check_array

from som_widget.base import checks
from som_widget.base.arrays import Floats, Ints, Numbers

T = TypeVar("T")
_BLOCK_NUMBERS = 2**16
_LARGEST = 1e100  # squares and their sums must stay finite


@dataclass(frozen=True)
class Matrix:
    values: Numbers
    names: tuple[str, ...] | None
    gaps: bool  # whether any value is missing

    def __len__(self) -> int:
        return len(self.values)

    @property
    def features(self) -> int:
        return int(self.values.shape[1])

    @property
    def block_rows(self) -> int:
        return max(1, _BLOCK_NUMBERS // self.features)

    def take(self, rows: slice | Numbers) -> Floats:
        """A float64, C-ordered copy, so that every layout of the input gives the same bits."""
        return np.array(self.values[rows], dtype=np.float64, order="C")

    def blocks(self) -> Iterator[Floats]:
        return (self.take(part) for part in _parts(self.values))

    def sample(self, most: int) -> Floats:
        """The rows in which anything is known, or `most` of them, the same ones every time."""
        rows = self.take(sample_of(len(self), most))
        if self.gaps and np.isnan(rows).all(axis=1).any():
            known = np.asarray(self.known_rows)
            if len(known) == 0:
                raise ValueError("Every value in X is missing, so there is nothing to measure.")
            rows = self.take(known[sample_of(len(known), most)])
        return rows

    def fold(self, work: Callable[["Matrix"], T], combine: Callable[..., Any]) -> T:
        """`work` on each part of the table, combined. In memory there is just one part."""
        return work(self)

    def per_row(self, work: Callable[["Matrix"], Ints]) -> Any:
        """`work` on each part of the table, joined."""
        return work(self)

    @property
    def mapped(self) -> bool:
        """Whether the numbers lie in a file, and may be too many to copy."""
        owner: object = self.values
        while isinstance(owner, np.ndarray):
            owner = owner.base
        return isinstance(owner, mmap.mmap)

    @cached_property
    def known_rows(self) -> Ints | None:
        """The positions of the rows in which anything is known; None if that is all of them."""
        if not self.gaps:
            return None
        known = np.concatenate(
            [~np.isnan(self.values[part]).all(axis=1) for part in _parts(self.values)]
        )
        return None if known.all() else np.flatnonzero(known)

    @cached_property
    def fingerprint(self) -> bytes:
        """Tells these numbers from others."""
        digest = hashlib.sha1(usedforsecurity=False)
        for block in self.blocks():
            digest.update(block.data)
        return digest.digest()

    def column(self, index: int) -> str:
        return _column(self.names, index)


def sample_of(count: int, most: int) -> Ints:
    """All positions below `count`, or `most` of them; in order, and the same ones every time."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def as_matrix(X: Any, columns: Sequence[str] | None = None) -> Matrix:
    """Check `X`. Given `columns`, a table with names gives just those, in that order."""
    if isinstance(X, Matrix):
        return X
    if sparse.issparse(X):
        raise TypeError("X is a sparse matrix, and a map needs dense data. Pass X.toarray().")
    if X is None or isinstance(X, str):
        raise TypeError(
            f"X must be a table of numbers, such as a DataFrame or an array; got {X!r}."
        )
    names = None
    if not isinstance(X, pd.DataFrame) and hasattr(X, "to_pandas"):  # Polars, Arrow
        X = X.to_pandas()
    if isinstance(X, pd.DataFrame):
        names, X = _from_frame(X, columns)
    elif isinstance(X, np.ma.MaskedArray):
        X = np.ma.filled(X.astype(float), np.nan)
    values = _numbers(X)
    return Matrix(values, names, _has_gaps(values, names))


def _from_frame(
    frame: pd.DataFrame, columns: Sequence[str] | None
) -> tuple[tuple[str, ...] | None, Numbers]:
    names = None
    if not frame.columns.equals(pd.RangeIndex(frame.shape[1])):
        names = tuple(map(str, frame.columns))
        if columns is not None:
            _require(columns, names)
            kept = list(pd.Index(names).get_indexer_for(list(columns)))
            frame, names = frame.iloc[:, kept], tuple(names[i] for i in kept)
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise ValueError(
                f"X has more than one column named {checks.listing(repeated)}. Rename them, so "
                "that the columns of new rows can be matched by name."
            )
    for index, dtype in enumerate(frame.dtypes):
        if pd.api.types.is_complex_dtype(dtype):
            raise ValueError(f"Complex data not supported: see {_column(names, index)} of X.")
        if not pd.api.types.is_numeric_dtype(dtype):
            _refuse_text(frame.iloc[:, index].dropna(), _column(names, index))
    single = len(frame.columns) and all(dtype == np.float32 for dtype in frame.dtypes)
    if any(pd.api.types.is_object_dtype(dtype) for dtype in frame.dtypes):
        frame = frame.mask(frame.isna(), np.nan)
    return names, frame.to_numpy(np.float32 if single else np.float64, na_value=np.nan)


def _require(columns: Sequence[str], names: Sequence[str]) -> None:
    present = set(names)
    if absent := [name for name in columns if name not in present]:
        raise ValueError(
            f"X lacks columns that the map was trained on: {checks.listing(absent)}."
            f"{checks.suggestion(absent[0], set(names) - set(columns))} "
            "Add them, filled with NaN where unknown."
        )


def _refuse_text(values: Any, where: str) -> None:
    for value in values:
        if isinstance(value, str | bytes) or hasattr(value, "isoformat"):
            kind = "text" if isinstance(value, str | bytes) else "dates or times"
            raise ValueError(
                f"X has {kind} in {where}, such as {str(value)!r}, and a map needs numbers. "
                "Drop or convert that column; som_widget.explore picks the numeric ones itself."
            )


def _numbers(X: Any) -> Numbers:
    try:
        values = np.asarray(X)
    except ValueError as error:
        raise ValueError("The rows of X differ in length. Fill the gaps with NaN.") from error
    if values.size == 0:
        lacks = "feature" if len(values) else "sample"
        raise ValueError(
            f"X is empty: it has 0 {lacks}(s) (shape={values.shape}) while a minimum of 1 is "
            "required. Pass at least one row and one column."
        )
    if values.ndim != 2:
        raise ValueError(
            f"X must have two dimensions, rows by features; got shape {values.shape}. Reshape "
            "your data: X.reshape(-1, 1) for one feature, X.reshape(1, -1) for one row."
        )
    if values.dtype.kind in "biuf":
        return values
    if values.dtype.kind in "mM":
        raise ValueError("X holds dates or times, and a map needs numbers. Convert them first.")
    cells = np.asarray(X, dtype=object)  # a list with one word in it would become all text
    for index in range(cells.shape[1]):
        _refuse_text(cells[:, index], _column(None, index))
    if values.dtype == object:
        values = np.where(pd.isna(values), np.nan, values)
    return np.asarray(check_array(values, dtype=np.float64, ensure_all_finite=False))


def _has_gaps(values: Numbers, names: tuple[str, ...] | None) -> bool:
    if values.dtype.kind != "f":
        return False
    gaps = False
    for part in _parts(values):
        sizes = np.abs(values[part])
        if float(sizes.max()) < _LARGEST:
            continue
        gaps = True
        if not float(np.fmax.reduce(sizes, axis=None)) >= _LARGEST:
            continue
        for row, col in np.argwhere(sizes.astype(np.float64) >= _LARGEST)[:1]:
            value = values[part][row, col]
            what = "infinity" if np.isinf(value) else f"a value too large to square ({value:g})"
            raise ValueError(
                f"X has {what} in row {part.start + row}, {_column(names, col)}. Replace it "
                "with NaN to treat it as missing, or with an ordinary number."
            )
    return gaps


def _parts(values: Numbers) -> Iterator[slice]:
    step = max(1, _BLOCK_NUMBERS // values.shape[1])
    return (slice(start, start + step) for start in range(0, len(values), step))


def _column(names: tuple[str, ...] | None, index: int) -> str:
    return f"column {names[index]!r}" if names else f"column {index}"
