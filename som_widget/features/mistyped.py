"""A column of numbers with a few words in it is a mistake to report, not a column of text."""

from collections.abc import Hashable

import pandas as pd

from som_widget.base.arrays import Bools
from som_widget.base.sampling import sample_of
from som_widget.tables.ids import to_numeric

_SCREENED = 1000
_STRAY_SHARE, _STRAY_WORDS = 0.05, 3


def mistyped_cell(key: Hashable, column: pd.Series) -> str | None:
    """A sentence on the first word among the numbers, if there is one."""
    if (words := _words_among_numbers(column)) is None:
        return None
    row = int(words.argmax())
    more = f" and {words.sum() - 1:,} more such cells" if words.sum() > 1 else ""
    return (
        f"Column {key!r} holds numbers, but also {column.iloc[row]!r} in data row {row + 1}{more}."
    )


def with_strays_missing(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """An uploaded table with its stray words missing, and what to tell the user.

    A column with many different words, as of tickets or postcodes, stays whole and is left out.
    """
    frame, notes = frame.copy(deep=False), []
    for key, column in list(frame.items()):
        if (words := _words_among_numbers(column)) is None:
            continue
        if words.sum() <= _STRAY_SHARE * column.count() or column[words].nunique() <= _STRAY_WORDS:
            frame[key] = to_numeric(column.mask(words))
            cure = "They count as missing." if words.sum() > 1 else "It counts as missing."
        else:
            frame.attrs["left_out"] = frame.attrs.get("left_out", {}) | {key: "numbers and words"}
            cure = "It is kept as it is, and left out."
        notes.append(f"{mistyped_cell(key, column)} {cure}")
    return frame, notes


def _words_among_numbers(column: pd.Series) -> Bools | None:
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return None
    if len(column) > 4 * _SCREENED:  # a long column of names need not be read to its end
        some = column.iloc[sample_of(len(column), _SCREENED)].dropna().astype(object)
        if pd.to_numeric(some, errors="coerce").count() < 0.3 * len(some) - 30:
            return None
    is_text = column.astype(object).map(lambda value: isinstance(value, str)).to_numpy(dtype=bool)
    if column.dtype == object and not is_text.all(where=column.notna().to_numpy()):
        words = is_text  # the others are numbers already
    else:
        words = is_text & pd.to_numeric(column.where(is_text), errors="coerce").isna().to_numpy()
    return words if 0 < words.sum() < column.count() / 2 else None
