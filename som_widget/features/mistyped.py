"""A column of numbers with a few words in it is a mistake to report, not a column of text."""

from collections.abc import Hashable

import pandas as pd


def mistyped_cell(key: Hashable, column: pd.Series) -> str | None:
    """Where the first such word is, if there is one."""
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return None
    is_text = column.astype(object).map(lambda value: isinstance(value, str)).to_numpy(dtype=bool)
    if column.dtype == object and not is_text.all(where=column.notna().to_numpy()):
        words = is_text  # the others are numbers already
    else:
        words = is_text & pd.to_numeric(column.where(is_text), errors="coerce").isna().to_numpy()
    if not 0 < words.sum() < column.count() / 2:
        return None
    row = int(words.argmax())
    more = f" and {words.sum() - 1:,} more such cells" if words.sum() > 1 else ""
    return (
        f"Column {key!r} holds numbers, but also {column.iloc[row]!r} in data row {row + 1}{more}."
    )
