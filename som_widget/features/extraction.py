"""From a table in memory to a `Matrix`: finding the map's columns, and checking their cells."""

import warnings
from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from sklearn.utils import check_array

from som_widget.base import checks, limits
from som_widget.base.arrays import Floats, Numbers
from som_widget.features.columns import ABSENT, Columns
from som_widget.features.kinds import (
    Categories,
    Ordered,
    Vectors,
    kind_of,
    level_key,
    numbers_in,
    refuse_text,
)
from som_widget.features.matrix import Matrix
from som_widget.tables.dispatch import TableLike, as_table
from som_widget.tables.table import Table

_LARGEST = 1e100  # squares and their sums must stay finite
_CHECKED_NUMBERS = 2**16


def learn_columns(
    table: Table, skipped: Collection[str] = (), weights: Floats | None = None, texts: bool = False
) -> Columns:
    """The kinds of all columns but those whose keys, as text, are `skipped`.

    With `texts`, text counts as categories.
    """
    keys, named, width = table.keys, table.names is not None, table.shape[1]
    limits.enforce_codebook(1, width)
    places: Sequence[int] = range(width)
    if skipped:
        places = tuple(at for at in places if str(keys[at]) not in skipped)
        keys = tuple(keys[at] for at in places)
        if not keys:
            raise ValueError("weights are 0 for every column, so there is nothing to train on.")
    _refuse_repeats(list(map(str, keys)) if named else ())
    kinds = {}
    if table.array is None:
        dtypes = table.frame.dtypes.tolist()
        for place, at in enumerate(places):
            if dtypes[at].kind not in "iuf" and (
                kind := kind_of(table.frame.iloc[:, at], weights, texts, f"column {keys[place]!r}")
            ):
                kinds[place] = kind
    return Columns(keys, named, kinds, {width: places} if len(places) < width else {})


def as_matrix(
    X: TableLike | Table, columns: Columns | None = None, weights: Floats | None = None
) -> Matrix:
    """Check `X`, which is in memory, and take from it `columns`, or by default all."""
    table = as_table(X).in_memory("Pass X.compute(), or a sample of it.")
    columns = columns or learn_columns(table)
    if spells_out_vectors(table, columns):
        flat = Columns.of_numbers(columns.cells)
        return replace(as_matrix(table, flat, weights), columns=columns)
    places = places_in(table, columns)
    values = _cells(table, columns, places)
    if not columns.named and (names := table.names) and ABSENT not in places:
        # A nameless map borrows the table's names, to show and to describe its columns by.
        columns = replace(columns, keys=tuple(names[at] for at in places), named=True)
    has_missing = _has_missing(values, columns)
    may_be_unseen = has_missing and columns.kinds
    unseen = tuple(_unseen_levels(table.frame, values, columns, places)) if may_be_unseen else ()
    return Matrix(values, columns, has_missing, weights, unseen)


def places_in(table: Table, columns: Columns) -> Sequence[int]:
    """Where each column lies: by name where both sides have names, else by the table's width."""
    names, width = table.names, table.shape[1]
    if names is not None and columns.named:
        return _places_by_name(names, columns)
    if width in columns.layouts:
        return columns.layouts[width]
    if width == len(columns):
        return range(width)
    if names is not None and set(map(str, columns.keys)) <= set(names):
        return _places_by_name(names, columns)  # the frame of an explored array
    whole = "".join(f", or the {other} that they were chosen from" for other in columns.layouts)
    raise ValueError(
        f"X has {width} features, but SOM is expecting {len(columns)} features as input. Pass the "
        f"columns that the map was trained on{whole}."
    )


def spells_out_vectors(table: Table, columns: Columns) -> bool:
    """Whether the table is an array with a column for each number of the map's vectors."""
    only_vectors = {type(kind) for kind in columns.kinds.values()} == {Vectors}
    numeric = table.array is not None and table.array.dtype != object
    return only_vectors and numeric and table.shape[1] == columns.cells


def _places_by_name(names: Sequence[str], columns: Columns) -> list[int]:
    wanted = list(map(str, columns.keys))
    kept = set(wanted)
    _refuse_repeats([name for name in names if name in kept])
    at = {name: place for place, name in enumerate(names)}
    places = [at.get(name, ABSENT) for name in wanted]
    absent = [place for place, found in enumerate(places) if found == ABSENT]
    # `explore` adds vectors to the numbers by itself, so rows of the numbers alone must do.
    spared = len(absent) < len(wanted) and all(
        isinstance(columns.kinds.get(place), Vectors) for place in absent
    )
    if absent and not spared:
        lacking = [wanted[place] for place in absent]
        raise ValueError(
            f"X lacks columns that the map was trained on: {checks.listing(lacking)}."
            f"{checks.suggestion(lacking[0], set(names) - kept)} "
            "Add them, filled with NaN where unknown."
        )
    return places


def _refuse_repeats(names: Sequence[Hashable]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"X has more than one column named {checks.listing(repeated)}. Rename them, so "
            "that the columns of new rows can be matched by name."
        )


def _cells(table: Table, columns: Columns, places: Sequence[int]) -> Numbers:
    if not columns.kinds and (array := table.array) is not None:
        is_whole = places == range(array.shape[1])
        return _array_numbers(array if is_whole else array[:, places], columns)
    frame = table.frame
    if not columns.kinds:
        return _frame_numbers(frame, places, columns, 0)
    cells = np.empty((len(frame), columns.cells))
    for run in columns.runs:
        first, at = run.columns.start, places[run.columns]
        if run.kind is None:
            cells[:, run.cells] = _frame_numbers(frame, at, columns, first)
        elif at[0] != ABSENT:
            cells[:, run.cells] = run.kind.read(frame.iloc[:, at[0]], columns.where(first))
        else:
            cells[:, run.cells] = np.nan
            note = f"X lacks {columns.where(first)}, so its rows are matched on the other columns."
            warnings.warn(note, UserWarning, stacklevel=2)
    return cells


def _unseen_levels(
    frame: pd.DataFrame, cells: Numbers, columns: Columns, places: Sequence[int]
) -> Iterator[tuple[str, str]]:
    for run in columns.runs:
        if isinstance(run.kind, Categories | Ordered) and places[run.columns.start] != ABSENT:
            lost = frame.iloc[np.isnan(cells[:, run.cells.start]), places[run.columns.start]]
            for level in lost.dropna().unique():
                yield columns.where(run.columns.start), level_key(level)


def _frame_numbers(
    frame: pd.DataFrame, places: Sequence[int], columns: Columns, first: int
) -> Numbers:
    if list(places) != list(range(frame.shape[1])):
        frame = frame.iloc[:, list(places)]
    dtypes = set(frame.dtypes)
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in dtypes):
        return np.asarray(frame.to_numpy(np.float32 if dtypes == {np.dtype("f4")} else np.float64))
    numbers = np.empty(frame.shape, order="F")
    for at in range(frame.shape[1]):
        numbers[:, at] = numbers_in(frame.iloc[:, at], columns.where(first + at))
    return numbers


def _array_numbers(values: Numbers, columns: Columns) -> Numbers:
    if values.dtype.kind in "biuf":
        return values
    if values.dtype.kind in "mM":
        raise ValueError("X holds dates or times, and a map needs numbers. Convert them first.")
    if values.dtype == object:
        for place in range(values.shape[1]):
            refuse_text(values[:, place], columns.where(place))
        values = np.where(pd.isna(values), np.nan, values)
    return np.asarray(check_array(values, dtype=np.float64, ensure_all_finite=False))


def _has_missing(values: Numbers, columns: Columns) -> bool:
    """Whether any value is NaN. The same pass refuses infinite and huge values."""
    if values.dtype.kind != "f":
        return False
    has_missing, step = False, max(1, _CHECKED_NUMBERS // values.shape[1])
    for start in range(0, len(values), step):
        sizes = np.abs(values[start : start + step])
        if float(sizes.max()) < _LARGEST:
            continue
        has_missing = True
        if not float(np.fmax.reduce(sizes, axis=None)) >= _LARGEST:
            continue
        row, cell = np.argwhere(sizes.astype(np.float64) >= _LARGEST)[0]
        value = values[start + row, cell]
        run = next(run for run in columns.runs if cell < run.cells.stop)
        place = run.columns.start + (0 if run.kind else cell - run.cells.start)
        what = "infinity" if np.isinf(value) else f"a value too large to square ({value:g})"
        raise ValueError(
            f"X has {what} in row {start + row}, {columns.where(place)}. Replace it with NaN to "
            "treat it as missing, or with an ordinary number."
        )
    return has_missing
