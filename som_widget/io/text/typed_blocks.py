"""Giving the blocks of a large text file their types, by what the whole file shows.

`numbers.typed_columns` does this for columns that are in memory whole.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator

import pandas as pd
import pyarrow as pa

from som_widget.base import checks
from som_widget.io.text.cells import (
    NO_VALUE,
    NUMBER,
    Cells,
    classify,
    matching,
    units_in,
    without_common_unit,
)
from som_widget.io.text.delimited import with_row_names
from som_widget.io.text.fast import Blocks, trimmed
from som_widget.io.text.numbers import (
    MARKS,
    as_numbers,
    assumptions_in,
    point_unless_ambiguous,
    unescaped,
)
from som_widget.io.text.table_layout import Options

_FLAGS = "flags"  # in place of a decimal mark: the column holds true and false


def typed_blocks(
    blocks: Blocks, numeric: Collection[str], options: Options, notes: list[str]
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each block's values and its cells.

    A column is numbers if all its cells are plain ones, or if it is named in `numeric`; else text.
    """
    odd = [name for name in blocks.texts if name in numeric]
    marks, first = _decimal_marks(blocks, odd, options), 0
    assumed: dict[str, str] = {}
    for table, cells in blocks.read():
        typed = table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
        classified = {name: _classified(table[name], options) for name in odd}
        for name in blocks.texts:
            if name in classified:
                typed[name] = _numbers(
                    name, classified[name], marks[name], blocks.usual_decimal, first
                )
            else:
                text = trimmed(table[name].combine_chunks())
                typed[name] = unescaped(text).to_pandas().mask(matching(text, "")).astype("string")
        for note in assumptions_in(classified):  # once, though each block has its own example
            assumed.setdefault(re.sub("'.*?'", "", note, count=1), note)
        yield with_row_names(typed), with_row_names(cells.to_pandas())
        first += len(table)
    notes += assumed.values()


def _classified(column: pa.ChunkedArray, options: Options) -> Cells:
    return without_common_unit(classify(column.combine_chunks(), options.marks))


def _decimal_marks(blocks: Blocks, names: list[str], options: Options) -> dict[str, str | None]:
    """For each column: the user's mark, that of most of its cells, or the one all agree on."""
    votes, units = {name: Counter[str]() for name in names}, {name: set[str]() for name in names}
    for table, _ in blocks.read() if names else ():
        for name in names:
            cells = _classified(table[name], options)
            votes[name].update(
                {mark: int((cells.kinds & NUMBER == bit).sum()) for mark, bit in MARKS.items()}
            )
            if cells.words.any():
                votes[name][_FLAGS] += int(matching(cells.text, "(?i)true|false").sum())
            units[name].update(units_in(cells))
            if len(units[name]) > 1:
                held = checks.listing(sorted(units[name]))
                raise ValueError(
                    f"Units differ within column {name!r} ({held}). Convert it to one unit."
                )
    own = {name: count.most_common(1)[0][0] for name, count in votes.items() if count.total()}
    shown = {*own.values(), *(m for name, m in blocks.votes.items() if name not in names)} - {
        _FLAGS
    }
    agreed = shown.pop() if len(shown) == 1 else None
    return {
        name: _FLAGS if own.get(name) == _FLAGS else options.decimal or own.get(name) or agreed
        for name in names
    }


def _numbers(name: str, cells: Cells, mark: str | None, usual: str | None, first: int) -> pd.Series:
    """`first` is the number of rows before this block."""
    if mark == _FLAGS:
        is_true, is_known = matching(cells.text, "(?i)true"), matching(cells.text, "(?i)true|false")
        misfits = ~(is_known | cells.are(NO_VALUE))
    else:
        mark = mark or point_unless_ambiguous(name, cells, usual, first)
        misfits = ~cells.are(MARKS[mark] | NO_VALUE)
    if misfits.any():
        raise ValueError(
            f"Column {name!r} must hold numbers, but has {cells.first(misfits)!r} in data row "
            f"{first + misfits.argmax() + 1:,}. Correct it, or name it in missing=."
        )
    if mark == _FLAGS:
        return pd.Series(is_true, dtype="boolean").where(is_known)
    return pd.Series(as_numbers(cells, mark)).astype("float64")
