"""Sort order and cell texts for the table of rows.

An exported page does the same in `js/src/paging.ts`. Both run on `tests/ui/shared_cases.json`.
"""

from collections.abc import Hashable

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import compute

from som_widget.analysis.explored_table import ExploredTable
from som_widget.analysis.search import fold_letters
from som_widget.base.arrays import Floats, Ints
from som_widget.base.text import clipped
from som_widget.features.column_types import cell_values
from som_widget.features.facets import facet_of

_LONGEST_CELL = 120  # characters
_NUMERAL = r"^-?\d{1,15}(\.\d+)?(e[-+]?\d{1,2})?$"  # longer integers would be rounded as floats
_ZERO = ord("0")


def sort_keys(table: ExploredTable, key: Hashable | None) -> Floats:
    """A number to sort each row by, or NaN if its value is missing. None sorts by row name.

    Numbers and dates sort by value, ordered categories by their order, and text in natural order.
    """
    key = table.name_column if key is None else key
    values = table.frame.index.to_flat_index().to_series() if key is None else table.frame[key]
    facet = facet_of("index", values) if key is None else table.facets[key]
    if facet is None:  # lists or dicts
        return np.where(values.isna(), np.nan, _text_ranks(values))
    if facet.levels is None or facet.ordered:
        return facet.take()
    ranks = np.append(_text_ranks(facet.levels), np.nan)
    return np.asarray(ranks[np.nan_to_num(facet.take(), nan=-1).astype(np.int64)])


def in_order(rows: Ints, keys: Floats, descending: bool) -> Ints:
    """`rows` sorted by key. Either way, missing values come last and ties keep their order."""
    return rows[np.argsort(-keys[rows] if descending else keys[rows], kind="stable")]


def _text_ranks(values: pd.Index | pd.Series) -> Floats:
    """Equal for texts that differ only in case, accents or leading zeros."""
    if not len(values):
        return np.empty(0)
    texts = pyarrow.array(pd.Series(values).astype(str).fillna(""), pyarrow.large_string())
    texts = texts.combine_chunks() if isinstance(texts, pyarrow.ChunkedArray) else texts
    if _are_numerals(texts[:100]) and _are_numerals(texts):  # natural order misplaces -2 and 0.25
        return np.asarray(texts.cast(pyarrow.float64()))
    ranks = compute.rank(_natural_keys(fold_letters(texts)), tiebreaker="dense")
    return np.asarray(ranks, np.float64)


def _are_numerals(texts: pyarrow.Array) -> bool:
    return bool(compute.all(compute.match_substring_regex(texts, _NUMERAL)).as_py())


def _natural_keys(texts: pyarrow.LargeStringArray) -> pyarrow.Array:
    """Byte strings whose plain order is the texts' natural order: "row 2" before "row 10".

    Each run of digits loses its leading zeros and is prefixed with "0" and its length. This works
    on Arrow's buffers, since a regular expression takes seconds for a million names.
    """
    _, offset_buffer, data_buffer = texts.buffers()
    offsets = np.frombuffer(offset_buffer, np.int64, len(texts) + 1, 8 * texts.offset)
    data = np.frombuffer(data_buffer, np.uint8, offsets[-1])
    is_digit = (data >= _ZERO) & (data <= ord("9"))
    continues = np.zeros(len(data) + 1, bool)  # whether a byte extends a run of digits
    continues[1:-1] = is_digit[1:] & is_digit[:-1]
    continues[offsets] = False
    starts = np.flatnonzero(is_digit & ~continues[:-1])
    ends = np.flatnonzero(is_digit & ~continues[1:]) + 1

    is_kept, firsts = np.ones(len(data), bool), starts.copy()
    runs = np.arange(len(starts))
    while len(runs := runs[(data[firsts[runs]] == _ZERO) & (firsts[runs] + 1 < ends[runs])]):
        is_kept[firsts[runs]] = False
        firsts[runs] += 1
    dropped = np.append(0, np.cumsum(firsts - starts))  # zeros before each run

    prefixes = np.full((len(starts), 2), _ZERO, np.uint8)
    prefixes[:, 1] = np.minimum(ends - firsts, 255)
    keys = np.insert(data[is_kept], np.repeat(starts - dropped[:-1], 2), prefixes.ravel())
    runs_before = np.searchsorted(starts, offsets)
    offsets = offsets + 2 * runs_before - dropped[runs_before]
    buffers = [None, pyarrow.py_buffer(offsets), pyarrow.py_buffer(keys)]
    return pyarrow.Array.from_buffers(pyarrow.large_binary(), len(texts), buffers)


def cell_texts(column: pd.Series) -> list[str | None]:
    """Each value as the user would have typed it; None if it is missing."""
    known = column.notna().tolist()
    values = cell_values(column)
    return [_text(value) if there else None for value, there in zip(values, known, strict=True)]


def _text(value: object) -> str:
    if isinstance(value, float | np.floating):
        shortest = float(str(value))  # of a float32, without the digits that widening adds
        if shortest.is_integer() and abs(shortest) < 2**53:
            return str(int(shortest))
        # A value that needs over 13 digits was computed, not typed, and 6 are enough of it.
        typed = f"{shortest:.13g}"
        return typed if float(typed) == shortest or abs(shortest) > 1e5 else f"{shortest:.6g}"
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return str(value.date())
    return clipped(value, _LONGEST_CELL)
