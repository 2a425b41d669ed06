"""The table being explored: which columns train the map, and which name and class its rows."""

import os
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base import checks
from som_widget.base.arrays import Ints
from som_widget.io.strays import stray_text
from som_widget.io.table import open_file
from som_widget.som.estimator import SOM, matrix_for, names_of, units_of
from som_widget.som.matrix import Matrix, as_matrix
from som_widget.som.remote import is_remote, open_matrix, sampled_frame

_MOST_SAMPLED = 20_000
_DATE = r"\d{4}-\d\d|\d\d?[./-]\d\d?[./-]\d\d"
_DATE_NAME = re.compile(r"(?i)(.*[ _.-])?(date|datetime|timestamp)")
_ID_NAME = re.compile(r"(?i:(.*[ _.-])?(id|key)|index|row|no\.?|nr\.?|#|unnamed: \d+)|.*[a-z]I[dD]")


@dataclass(frozen=True, eq=False)
class Table:
    frame: pd.DataFrame
    matrix: Matrix  # the columns that train the map
    used: tuple[Hashable, ...]
    left_out: dict[Hashable, str]  # with the reason
    name: Hashable | None = None
    label: Hashable | None = None
    country: Hashable | None = None
    source: Any = None  # a Dask table of which `frame` is a sample

    @cached_property
    def training_rows(self) -> Matrix:
        if self.source is None:
            return self.matrix
        used = list(self.used)
        return open_matrix(
            self.source[used] if hasattr(self.source, "columns") else self.source[:, used]
        )

    @property
    def has_names(self) -> bool:
        by_index = pd.api.types.is_string_dtype(self.frame.index.dtype)
        return by_index or self.name is not None or self.country is not None

    def row_names(self, rows: Ints | slice) -> list[str]:
        """From the name column, else the country column, else the index."""
        column = self.country if self.name is None else self.name
        index = self.frame.index[rows]
        prefix = "#" if pd.api.types.is_integer_dtype(index.dtype) else ""
        if column is None:
            return [f"{prefix}{key}" for key in index]
        names = self.frame[column].iloc[rows]
        return [
            f"{prefix}{key}" if missing else str(name)
            for key, name, missing in zip(index, names, names.isna(), strict=True)
        ]

    def with_columns(self, columns: Iterable[Hashable]) -> "Table":
        return open_table(
            self.frame if self.source is None else self.source,
            columns,
            name=self.name,
            label=self.label,
            country=self.country,
        )

    def numeric_columns(self) -> list[Hashable]:
        """All that could train a map, whether they do or not."""
        return [
            key
            for key, column in self.frame.items()
            if key in self.used or (column.dtype.kind in "biuf" and column.notna().any())
        ]

    def summary(self) -> str:
        text = f"{_count(len(self.frame), 'row')}, {_count(len(self.used), 'column')}"
        if self.source is not None:
            text = f"a sample of {text}"
        if self.matrix.gaps:
            missing = sum(int(np.isnan(block).sum()) for block in self.matrix.blocks())
            share = missing / self.matrix.values.size
            text += f", {share:.0%} missing" if share >= 0.01 else ", under 1% missing"
        return text


def open_table(
    data: Any,
    columns: Iterable[Hashable] | None = None,
    som: SOM | None = None,
    **roles: Hashable | None,
) -> Table:
    """`roles` are the name, label and country columns. A fitted `som` dictates the columns."""
    source = data if is_remote(data) else None
    frame = _as_frame(data if source is None else sampled_frame(source, _MOST_SAMPLED))
    for role, column in roles.items():
        if column is not None:
            _require(frame, [column], role)
    reserved = {column: f"the {role}s" for role, column in roles.items() if column is not None}
    if columns is None and som is not None:
        columns = _columns_of(som, frame, reserved)
    if columns is None:
        set_aside = reserved | frame.attrs.get("left_out", {})
        reasons = {key: set_aside.get(key) or _unfit(key, frame[key]) for key in frame.columns}
        used = [key for key, reason in reasons.items() if reason is None]
        if not used:
            why = "; ".join(f"{key!r}: {reason}" for key, reason in list(reasons.items())[:8])
            raise ValueError(f"The table has no numeric column to train on ({why}).")
    else:
        used = [columns] if isinstance(columns, str) else list(columns)
        _require(frame, used, "columns")
        reasons = {key: reserved.get(key, "not chosen") for key in frame.columns if key not in used}
        for key in used:
            _refuse_stray_text(key, frame[key])
    chosen = frame if used == list(frame.columns) else frame[used]
    matrix = as_matrix(chosen) if som is None else matrix_for(som, chosen)
    left_out = {key: reason for key, reason in reasons.items() if reason is not None}
    return Table(frame, matrix, tuple(used), left_out, source=source, **roles)


def table_for(som: SOM, X: Any, name: Hashable | None, label: Hashable | None) -> Table | None:
    """The rows to show on a fitted map, if there are any."""
    units_of(som)
    if X is None and (name is not None or label is not None):
        raise ValueError("name and label are columns of X, so they need X as well.")
    return None if X is None else open_table(X, som=som, name=name, label=label)


def _as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, str | os.PathLike):
        data = open_file(data)
    elif not isinstance(data, pd.DataFrame) and hasattr(data, "to_pandas"):  # Polars, Arrow
        data = pd.DataFrame(data.to_pandas())
    elif isinstance(data, dict | pd.Series):
        data = pd.DataFrame(data)
    if not isinstance(data, pd.DataFrame):
        return pd.DataFrame(as_matrix(data).values, copy=False)
    if data.empty:
        raise ValueError(f"The table is empty (shape {data.shape}). It needs rows and columns.")
    if data.columns.has_duplicates:
        repeated = checks.listing(data.columns[data.columns.duplicated()].unique())
        raise ValueError(f"The table has more than one column named {repeated}. Rename them.")
    return data.copy(deep=False)  # columns that the user adds or drops later are not ours


def _require(frame: pd.DataFrame, keys: Sequence[Any], option: str) -> None:
    for key in keys:
        if not isinstance(key, Hashable):
            raise TypeError(f"{option} takes a column's name; got a {type(key).__name__}.")
        if key not in frame.columns:
            raise ValueError(
                f"{option}: the table has no column {key!r}."
                f"{checks.suggestion(key, frame.columns)} It has {checks.listing(frame.columns)}."
            )


def _columns_of(
    som: SOM, frame: pd.DataFrame, reserved: dict[Hashable, str]
) -> list[Hashable] | None:
    names, others = names_of(som), [key for key in frame.columns if key not in reserved]
    if names is None or isinstance(frame.columns, pd.RangeIndex):
        return others if len(others) == som.n_features_in_ else None
    keys = {str(key): key for key in frame.columns}
    return [keys.get(name, name) for name in names]


def _unfit(key: Hashable, column: pd.Series) -> str | None:
    """Why the column should not train the map, if there is a reason."""
    if column.isna().all():
        return "empty"
    column = column.infer_objects()
    if isinstance(column.dtype, pd.CategoricalDtype):
        return "categories"
    if column.dtype.kind in "mM" or isinstance(column.dtype, pd.PeriodDtype):
        return "dates"
    if not pd.api.types.is_numeric_dtype(column):
        if isinstance(key, str) and _ID_NAME.fullmatch(key):
            return "ids"
        _refuse_stray_text(key, column)
        kind = pd.api.types.infer_dtype(column)
        if kind in ("integer", "floating", "mixed-integer-float", "decimal", "boolean"):
            return None
        written = kind == "string" and column.dropna().head(20).str.match(_DATE).all()
        return "dates" if written or kind in ("date", "datetime", "time") else "text"
    if not isinstance(key, str) or column.hasnans or column.dtype.kind not in "iuf":
        return None
    values = column.to_numpy()
    if len(values) >= 10 and values[0] in (0, 1) and (np.diff(values) == 1).all():
        return "row numbers"
    if not np.isfinite(values).all() or (values % 1).any():
        return None
    return "ids" if _ID_NAME.fullmatch(key) else "dates" if _DATE_NAME.fullmatch(key) else None


def _refuse_stray_text(key: Hashable, column: pd.Series) -> None:
    if stray := stray_text(key, column):
        raise ValueError(f"{stray} Correct or empty them, or choose the others with columns=.")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
