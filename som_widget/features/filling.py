"""Writing estimates in place of the missing values, in a copy of the user's table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base.arrays import Floats, Ints
from som_widget.features.columns import ABSENT, Columns
from som_widget.features.extraction import places_in, spells_out_vectors
from som_widget.features.kinds import Vectors, level_key
from som_widget.tables.table import Table


def filled_copy(table: Table, columns: Columns, rows: Ints, estimates: Floats) -> Any:
    """A container of the kind that was given.

    `estimates` has all features of these `rows`, in the user's units.
    """
    if spells_out_vectors(table, columns):
        columns = Columns.of_numbers(columns.cells)
    places = places_in(table, columns)
    if (array := table.array) is not None and not columns.kinds:
        copy = np.array(array, dtype=np.float64 if array.dtype == object else None)
        cells = np.ix_(rows, np.array(places))
        copy[cells] = np.where(pd.isna(copy[cells]), estimates, copy[cells])
        return copy
    return table.restore(_filled_frame(table.frame.copy(), places, columns, rows, estimates))


def _filled_frame(
    frame: pd.DataFrame, places: Sequence[int], columns: Columns, rows: Ints, estimates: Floats
) -> pd.DataFrame:
    guesses = columns.restore(estimates)
    for place, at in enumerate(places):
        if at == ABSENT:
            continue
        column, guess = frame.iloc[:, at], guesses.iloc[:, place]
        if isinstance(columns.kinds.get(place), Vectors):
            frame.isetitem(at, _filled_vectors(column, rows, guess))
        # An unseen level counts as missing when rows are matched, but it is the user's value.
        elif (empty := column.iloc[rows].isna().to_numpy()).any():
            frame.isetitem(at, _filled_column(column, rows[empty], guess[empty].tolist()))
    return frame


def _filled_column(column: pd.Series, rows: Ints, guesses: list[Any]) -> Any:
    values = column.array.copy()
    if isinstance(values, pd.Categorical):
        own = {level_key(level): level for level in values.categories}
        guesses = [own.get(level_key(guess), guess) for guess in guesses]
        values = values.add_categories(
            [g for g in dict.fromkeys(guesses) if level_key(g) not in own]
        )
    elif column.dtype.kind in "iu":
        guesses = [round(guess) for guess in guesses]
    elif isinstance(column.dtype, pd.SparseDtype):
        values = column.sparse.to_dense().array.copy()
    elif column.dtype.kind == "f" and not isinstance(guesses[0], float):
        values = pd.array(column.to_numpy(object), object)  # an empty column, of no type yet
    values[rows] = guesses
    return pd.Series(values, column.index, values.dtype if column.dtype != object else object)


def _filled_vectors(column: pd.Series, rows: Ints, guesses: pd.Series) -> pd.Series:
    vectors, empty = column.tolist(), column.isna().to_numpy()
    for row, guess in zip(rows, guesses, strict=True):
        own = np.nan if empty[row] else np.asarray(vectors[row], np.float64)
        vectors[row] = np.where(np.isnan(own), guess, own)
    return pd.Series(vectors, column.index, object)
