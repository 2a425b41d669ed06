"""Codes for missing values, such as -999: pointing out likely ones, and masking given ones."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from som_widget.base import checks
from som_widget.base.arrays import Floats
from som_widget.base.sampling import strided_at_most
from som_widget.tables.ids import nullable, to_numeric
from som_widget.tables.table import Table

Codes = Mapping[float, list[Hashable]]  # each with the columns that it is in
_MOST_COLUMNS = 2000
_SCREENED, _MOST_SAMPLED = 1000, 50_000


class MissingMarks(NamedTuple):
    texts: tuple[str, ...] = ()
    numbers: tuple[float, ...] = ()


def marks_in(missing: Any) -> MissingMarks:
    """From the user's `missing=`. A text that is a number, as a command line has it, is both."""
    given = [] if missing is None else [missing] if isinstance(missing, str | Real) else missing
    items: list[Any] = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else [None]
    )
    if not all(isinstance(item, str | Real) and not isinstance(item, bool) for item in items):
        raise ValueError(
            f'missing must be numbers or texts, such as ["***", -200]; got {missing!r}.'
        )
    texts = tuple(item.strip() for item in items if isinstance(item, str))
    written = [
        text for text in texts if re.fullmatch(r"[-+]?(0|[1-9]\d*)(\.\d*)?([eE][-+]?\d+)?", text)
    ]
    numbers = [item for item in items if not isinstance(item, str)]
    return MissingMarks(
        tuple(t for t in texts if t not in written), tuple(map(float, numbers + written))
    )


def masked(table: Table, marks: MissingMarks, keys: Sequence[Hashable] | None = None) -> Table:
    """The table with these marks missing, in the columns of these `keys` or in all."""
    return table.masked(partial(_mask, marks), keys)


def _mask(
    marks: MissingMarks, frame: pd.DataFrame, keys: Sequence[Hashable] | None
) -> pd.DataFrame:
    return with_marks_missing(frame, marks, keys)


def with_marks_missing(
    frame: pd.DataFrame, marks: MissingMarks, keys: Iterable[Hashable] | None = None
) -> pd.DataFrame:
    """In the columns of these `keys`, or in all."""
    if not marks.texts and not marks.numbers:
        return frame
    frame = frame.copy(deep=False)
    for key in frame.columns if keys is None else keys:
        column = frame[key]
        if column.dtype.kind in "iuf":
            with np.errstate(over="ignore"):
                codes = np.array(marks.numbers, np.float32 if column.dtype == np.float32 else None)
            found = column.isin(codes)
        elif column.dtype.kind == "O":
            found = column.isin(
                [*marks.texts, *marks.numbers, *(f"{n:.15g}" for n in marks.numbers)]
            )
        else:
            continue
        if found.any():
            frame[key] = _as_plain(nullable(column).mask(found))
    return frame


def _as_plain(column: pd.Series) -> pd.Series:
    """With its marks gone, a column of text may turn out to be numbers."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories()
    if column.dtype.kind != "O" or column.astype(str).str.fullmatch(r"0\d+").any():
        return column
    numbers = to_numeric(column)
    return numbers if numbers.count() == column.count() else column


def codes_in(frame: pd.DataFrame) -> Codes:
    """Round values that repeat, and lie far from the rest of their columns."""
    found: dict[float, list[Hashable]] = {}
    ends: dict[Hashable, list[float]] = {}
    for key, dtype in frame.dtypes.iloc[:_MOST_COLUMNS].items():
        if dtype.kind not in "iuf":
            continue
        values = frame[key].to_numpy(np.float64, na_value=np.nan)
        # As written, so that a float32 -9.99 is the same code as a float64 one.
        written = np.float32 if dtype == np.float32 else float
        both = np.fmin.reduce(values), np.fmax.reduce(values)
        ends[key] = [float(str(written(end))) for end in both]
        for end, code in zip(both, ends[key], strict=True):
            if _is_round(code) and _stands_apart(values, end, code):
                found.setdefault(code, []).append(key)
    # A code that is sure in one column is the same in the others whose end it is.
    return {
        code: [key for key in ends if key in keys or (code in ends[key] and not -2 < code < 99)]
        for code, keys in found.items()
    }


def codes_in_words(codes: Codes) -> str:
    told = [f"{code:.10g} in {checks.some_columns(keys)}" for code, keys in list(codes.items())[:3]]
    return f"Likely {'codes' if len(told) > 1 else 'a code'} for missing: {'; '.join(told)}."


def _digits(value: float) -> str:
    """The significant digits: "999" for -99.9."""
    return f"{abs(value):.9e}".partition("e")[0].replace(".", "").rstrip("0")


def _is_round(value: float) -> bool:
    """Nines, as in 99.9, 998 or -9; 888; 32767 and its like; or -1, -200 and 1e20."""
    if not np.isfinite(value) or value == 0:
        return False
    digits, size = _digits(value), abs(value)
    is_nines = bool(re.fullmatch("9+[789]|([1-8])\\1\\1+", digits)) and size > 9
    return (
        is_nines
        or size in (32767, 32768, 65535)
        or (len(digits) == 1 and (value <= -1 or size >= 1000))
    )


def _stands_apart(values: Floats, end: float, code: float) -> bool:
    """Whether `end`, the least or the largest value, repeats and lies far from the others."""
    some = np.unique(np.abs(strided_at_most(values, _SCREENED) - end))
    if end > 0 and len(some := some[some > 0]) > 2 and some[1] < 0.3 * np.ptp(some[1:]):
        return False  # a glance at a few rows shows that it is merely the largest
    is_nines, is_it = _digits(code).startswith("99"), values == end
    rest = values[~is_it & np.isfinite(values)]
    if is_it.sum() < (2 if is_nines else 3) or not len(rest):
        return False
    # A second code may lie beside the first: 98 and 99, -999 and -888.
    nearest = rest.min() if end < rest.min() else rest.max()
    if (
        nearest * end > 0
        and _is_round(nearest)
        and abs(nearest) >= 7
        and abs(end) < 12 * abs(nearest)
        and (rest != nearest).any()
    ):
        rest = rest[rest != nearest] if _digits(nearest)[0] in "789" or end < 0 else rest
    apart, span = np.abs(rest - end).min(), np.ptp(rest)
    distinct = np.unique(strided_at_most(rest, _MOST_SAMPLED))
    if len(distinct) < (2 if is_nines else 4):
        return False
    if end < 0 <= rest.min():  # the one negative value
        return bool(apart >= 3 * np.median(np.diff(distinct)) and apart >= 0.02 * span) or (
            is_nines and len(distinct) > 4
        )
    return bool(apart >= (0.5 if is_nines or end < 0 else 2) * span)
