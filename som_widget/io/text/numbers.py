"""Giving each column of cells its type, numbers or text, with one note for each assumption."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute as pc

from som_widget.base import checks
from som_widget.base.arrays import Bools
from som_widget.io.text.cells import (
    ABOVE,
    BELOW,
    COMMA,
    EMPTY,
    EXACT,
    FLAGGED,
    MISSING,
    NO_VALUE,
    NUMBER,
    POINT,
    SUPPRESSED,
    Cells,
    matching,
    replaced,
    units_in,
)
from som_widget.io.text.formulas import ESCAPED
from som_widget.io.text.multi_select import MultiSelect, multi_select_evidence
from som_widget.tables.ids import LONG, exact_integers

MARKS = {".": POINT, ",": COMMA}
_ANNOTATED = FLAGGED | BELOW | ABOVE
_ASSUMED = {
    FLAGGED: "Flags after numbers, as in {}, are passed over",
    SUPPRESSED: "Marks such as {} count as missing",
    BELOW: "A value under a limit, such as {}, is read as half of that limit",
    ABOVE: "A value over a limit, such as {}, is read as that limit",
}


def typed_columns(
    columns: Mapping[str, Cells],
    decimal: str | None,
    usual: str | None,
    notes: list[str],
    voted: Collection[str] = (),
) -> dict[str, Any]:
    """Each column's values, as numbers or as text.

    The decimal mark is the user's `decimal`, else the column's own vote, else the one that all
    columns agree on, including those that `voted` elsewhere. Failing that, ambiguous numbers are
    refused; a point is not ambiguous if it is the `usual` mark.
    """
    is_flagged = (
        sum(
            cells.are(FLAGGED).any() and cells.are(NUMBER).sum() > cells.words.sum()
            for cells in columns.values()
        )
        > 2
    )
    numeric = {
        name: cells for name, cells in columns.items() if are_numbers(cells, bool(is_flagged))
    }
    mixed = _with_mixed_units(numeric, notes)
    numeric = {name: cells for name, cells in numeric.items() if name not in mixed}
    votes = {name: mark for name, cells in numeric.items() if (mark := decimal_vote(cells))}
    agreed = marks.pop() if len(marks := {*voted, *votes.values()}) == 1 else None
    ticked, doubtful = _multi_select_columns(numeric, decimal, agreed, usual, notes)
    numeric = {name: cells for name, cells in numeric.items() if name not in ticked}
    votes |= dict.fromkeys(doubtful, ",")
    typed = {}
    for name, cells in columns.items():
        if name in numeric:
            mark = (
                decimal or votes.get(name) or agreed or point_unless_ambiguous(name, cells, usual)
            )
            typed[name] = as_numbers(cells, mark)
        elif name in ticked:  # as text, they would pass for numbers with some mistyped
            typed[name] = as_text(cells.text, cells.are(NO_VALUE)).astype("category")
        else:
            typed[name] = as_text(cells.text, cells.are(EMPTY))
    notes += assumptions_in(numeric)
    return typed


def assumptions_in(numeric: Mapping[str, Cells]) -> list[str]:
    """A note for each kind of cell that is not read just as it is written."""
    notes = []
    for kind, words in _ASSUMED.items():
        if names := [name for name, cells in numeric.items() if cells.are(kind).any()]:
            example = repr(numeric[names[0]].first(numeric[names[0]].are(kind)))
            notes.append(f"{words.format(example)}, in {checks.some_columns(names)}.")
    return notes


def are_numbers(cells: Cells, is_flagged: bool = False) -> bool:
    """Whether the column is numeric. `is_flagged` says that flags are common in this file."""
    numbers, words = cells.are(NUMBER), cells.words
    if not numbers.any():  # a column of crosses or stars is text
        return not words.any() and not matching(cells.text, r"[xX*]+").any()
    # Seats such as "12 A" and classes such as "<30" have no bare number among them.
    is_measured = (numbers & ~cells.are(_ANNOTATED)).any() or (
        is_flagged and cells.are(FLAGGED).any()
    )
    return bool(numbers.sum() > words.sum() and is_measured and not _are_codes(cells))


def decimal_vote(cells: Cells) -> str | None:
    """The column's decimal mark, by a majority of the cells that allow only one; or None.

    A column that may hold multi-select answers abstains.
    """
    if multi_select_evidence(cells):
        return None
    votes = {mark: int((cells.kinds & NUMBER == bit).sum()) for mark, bit in MARKS.items()}
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def as_text(text: pa.Array, is_empty: Bools) -> pd.Series:
    """The column as text, or as booleans if all cells are true or false.

    Only `is_empty` cells are missing, so that Namibia's code "NA" stays a code.
    """
    known = replaced(text, is_empty, pa.nulls(is_empty.sum(), text.type))
    if all(
        matching(some, "(?i)true|false").all()
        for some in (known.drop_null()[:9], known.drop_null())
    ):
        return pc.equal(pc.utf8_lower(known), "true").to_pandas().astype("boolean")
    return unescaped(known).to_pandas()


def unescaped(text: pa.Array) -> pa.Array:
    """`unescape_formulas` for a whole column."""
    if pc.any(pc.match_substring(text, "'")).as_py():
        for pattern in ESCAPED:
            text = pc.replace_substring_regex(text, pattern, r"\1\2")
    return text


def _with_mixed_units(columns: Mapping[str, Cells], notes: list[str]) -> list[str]:
    """The columns whose numbers do not share a scale."""
    mixed = {name: units for name, cells in columns.items() if len(units := units_in(cells)) > 1}
    if mixed:
        examples = "; ".join(checks.listing(units) for units in list(mixed.values())[:3])
        notes.append(
            f"Units differ within {checks.some_columns(list(mixed))} ({examples}), which therefore "
            f"stay{'s' * (len(mixed) == 1)} text. To train on a column, convert it to one unit."
        )
    return list(mixed)


def _multi_select_columns(
    columns: Mapping[str, Cells],
    decimal: str | None,
    agreed: str | None,
    usual: str | None,
    notes: list[str],
) -> tuple[list[str], list[str]]:
    """The columns of multi-select answers, and doubtful ones that are read with a decimal comma."""
    if decimal == ",":
        enough = MultiSelect.CERTAIN
    else:
        enough = MultiSelect.POSSIBLE if (decimal or agreed) == "." else MultiSelect.LIKELY
    evidence = {
        name: found for name, cells in columns.items() if (found := multi_select_evidence(cells))
    }
    ticked = [name for name, found in evidence.items() if found >= enough]
    doubtful = [name for name in evidence if name not in ticked]

    def example(names: list[str]) -> str:
        cells = columns[names[0]]
        return f"Cells such as {cells.first(matching(cells.text, '.*,.*'))!r}"

    if ticked:
        notes.append(
            f"{example(ticked)} are read as ticked answers, in {checks.some_columns(ticked)}. If "
            'they are numbers, say decimal=",".'
        )
    if doubtful and usual == "." and not (decimal or agreed):
        notes.append(
            f"{example(doubtful)} are read as numbers, in {checks.some_columns(doubtful)}. If "
            'they are ticked answers, say decimal=".".'
        )
    return ticked, doubtful


def point_unless_ambiguous(name: str, cells: Cells, usual: str | None, first: int = 0) -> str:
    """`first` is the number of rows before these cells."""
    doubtful = cells.are(NUMBER) & ~cells.are(EXACT)
    doubtful &= matching(cells.bare, ".*,.*" if usual == "." else ".*[.,].*")
    if doubtful.any():
        row = first + doubtful.argmax() + 1
        raise ValueError(
            f"{cells.first(doubtful)!r} in column {name!r}, data row {row}, "
            'could have a decimal mark or a thousands separator. Say which is the decimal="." or '
            'decimal=",".'
        )
    return "."


def _are_codes(cells: Cells) -> bool:
    """Whether all cells are digits, and some have a leading zero or are too long for a float."""
    known = ~cells.are(EMPTY | MISSING)
    if (known & (cells.kinds != NUMBER)).any():
        return False
    digits = matching(cells.text, "[0-9]+")[known].all()
    return bool(digits and matching(cells.text, "0[0-9]+|[0-9]{17,}")[known].any())


def as_numbers(cells: Cells, mark: str) -> Any:
    """An array of integers or floats; of objects if some cells are not numbers."""
    fits = cells.are(MARKS[mark])
    digits = cells.bare.filter(fits)
    if mark == ",":
        local = ~cells.are(EXACT)[fits]
        swapped = pc.replace_substring(
            pc.replace_substring(digits.filter(local), ".", ""), ",", "."
        )
        digits = replaced(digits, local, swapped)
    else:
        digits = pc.replace_substring(digits, ",", "")
    values = np.full(len(cells), np.nan)
    values[fits] = pc.utf8_ltrim(digits, "+").cast(pa.float64()).to_numpy()
    values[cells.are(BELOW) & (values > 0)] /= 2
    misfits, is_long = ~(fits | cells.are(NO_VALUE)), bool((np.abs(values) >= LONG).any())
    is_whole = (
        (is_long or fits.all())
        and not (cells.are(BELOW) | np.isinf(values)).any()
        and matching(digits, "[+-]?[0-9]+").all()
    )
    if not misfits.any() and not (is_whole and is_long):
        return values.astype(np.int64) if is_whole else values
    mixed: Any = values.astype(object)
    if is_whole:
        mixed[fits] = [int(text) for text in digits.to_pylist()]
    if not misfits.any():
        return exact_integers(np.where(fits, mixed, np.array(None)).tolist())
    mixed[misfits] = cells.text.filter(misfits).to_pylist()
    return mixed
