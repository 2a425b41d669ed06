"""The table being explored: which columns train the map, and which name and class its rows."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base import checks
from som_widget.base.arrays import Ints
from som_widget.base.caching import cached_property
from som_widget.clustering.naming.hints import Hints
from som_widget.features import choosing
from som_widget.features.columns import ABSENT, Columns
from som_widget.features.dask_matrix import is_remote, partitions_of, sampled_frame
from som_widget.features.extraction import as_input, as_matrix, learn_columns, names_in, places_in
from som_widget.features.facets import Facet, Facets, facet_of
from som_widget.features.matrix import Matrix
from som_widget.features.missing import Codes, MissingMarks, codes_in, marks_in, with_marks_missing
from som_widget.features.opening import MOST_SAMPLED, open_matrix
from som_widget.features.preprocessing import Preprocessing
from som_widget.io.reading import open_file
from som_widget.som.estimator import SOM, units_of
from som_widget.tables.ids import frame_from, nullable

_TELLING = ("text", "categories", "not chosen", choosing.NO_WEIGHT)
MUTE = ("ids", "row numbers", "empty", "lists", choosing.OUR_RESULTS)
ROLES = {"name": "the names", "label": "the labels", "country": "the countries"}
MOST_OFFERED = 10_000  # columns in a menu
MOST_DESCRIBED = 1000  # columns; of more, an even spread


@dataclass(frozen=True, eq=False)
class ExploredTable:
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
        return self.matrix if self.source is None else open_matrix(self.source, self.matrix.columns)

    @property
    def has_names(self) -> bool:
        by_index = pd.api.types.is_string_dtype(self.frame.index.dtype)
        return by_index or self.name is not None or self.country is not None

    @property
    def name_column(self) -> Hashable | None:
        return self.country if self.name is None else self.name

    def row_names(self, rows: Ints | slice) -> list[str]:
        """From the name column, else the country column, else the index."""
        column = self.name_column
        return names_in_rows(self.frame[[] if column is None else [column]].iloc[rows], column)

    @cached_property
    def facets(self) -> Facets:
        return Facets(self.frame, self.label)

    @cached_property
    def described(self) -> list[Facet]:
        """The columns to describe rows by, the label first: no ids, names or free text."""
        spare = [key for key, why in self.left_out.items() if why not in MUTE]
        keys = [
            key for key in spare[:MOST_DESCRIBED] if key not in self.roles and self._varies(key)
        ]
        step = math.ceil(len(self.used) / MOST_DESCRIBED)
        wanted = {*self.used[::step], *keys[: MOST_DESCRIBED // 10]} - {self.label}
        keys = self.frame.columns[self.frame.columns.isin(wanted)].tolist()
        facets = (self.facets[key] for key in [self.label] * (self.label is not None) + keys)
        return [facet for facet in facets if facet is not None]

    def _varies(self, key: Hashable) -> bool:
        head = self.frame[key].head(MOST_SAMPLED)
        facet = facet_of(key, head)
        return facet is not None and (facet.levels is None or choosing.has_levels(head))

    @property
    def hints(self) -> Hints:
        """For naming clusters."""
        spare = [
            key for key, why in self.left_out.items() if why in _TELLING and key not in self.roles
        ]
        classes = None if self.label is None else self.frame[self.label]
        return Hints(self.frame[spare], classes, self.row_names if self.has_names else None)

    @property
    def roles(self) -> tuple[Hashable, ...]:
        return tuple(key for key in (self.name, self.label, self.country) if key is not None)

    @cached_property
    def codes(self) -> Codes:
        """Likely codes for missing, in the columns that train."""
        return codes_in(self.frame[list(self.used[:MOST_DESCRIBED])])

    def without_codes(self, preprocessing: Preprocessing) -> "ExploredTable":
        data = self.frame if self.source is None else self.source
        for code, keys in self.codes.items():
            data = _with_marks_missing(data, MissingMarks(numbers=(code,)), keys)
        return self._reopened(data, self.used, preprocessing)

    def with_roles(self, roles: Mapping[str, Hashable | None]) -> "ExploredTable":
        """The same columns train; one that has lost its role is now just not chosen."""
        reserved = {key: ROLES[role] for role, key in roles.items() if key is not None}
        left_out = {
            key: reserved.get(key) or ("not chosen" if key in self.roles else why)
            for key, why in self.left_out.items()
        }
        return replace(self, left_out=left_out, **roles)  # type: ignore[arg-type]

    def chosen_anew(
        self, columns: Iterable[Hashable] | None, preprocessing: Preprocessing
    ) -> "ExploredTable":
        """With other columns, or with None the same ones, less those that now weigh nothing."""
        if columns is None:
            idle = [key for key, why in self.left_out.items() if why == choosing.NO_WEIGHT]
            columns = [*self.used, *idle]
            if [key for key in columns if str(key) in preprocessing.skipped] == idle:
                return self
        return self._reopened(
            self.frame if self.source is None else self.source, columns, preprocessing
        )

    def _reopened(
        self, data: Any, columns: Iterable[Hashable], preprocessing: Preprocessing
    ) -> "ExploredTable":
        return open_table(
            data, columns, None, preprocessing, **{role: getattr(self, role) for role in ROLES}
        )

    @cached_property
    def numeric_columns(self) -> list[Hashable]:
        """Whether they train the map or not."""
        return [
            key
            for key, column in self.frame.iloc[:, :MOST_OFFERED].items()
            if (column.dtype.kind in "biuf" and column.notna().any()) or key in self._used_numbers
        ]

    @cached_property
    def trainable_columns(self) -> list[Hashable]:
        """Numbers and categories, to choose from; none if they are too many for that."""
        if self.frame.shape[1] > MOST_OFFERED:
            return []
        sure = {*self.used, *self.numeric_columns}
        return [
            key
            for key, column in self.frame.head(MOST_SAMPLED).items()
            if key in sure or choosing.has_levels(column)
        ]

    @cached_property
    def mappable_columns(self) -> list[Hashable]:
        """Those worth offering as layers, the label first."""
        return [self.label] * (self.label is not None) + [
            key
            for key, dtype in self.frame.dtypes.iloc[:MOST_OFFERED].items()
            if key != self.label
            and self.left_out.get(key) != "empty"
            and (dtype.kind in "iuf" or self._varies(key))
        ]

    @cached_property
    def _used_numbers(self) -> set[Hashable]:
        return {key for at, key in enumerate(self.used) if at not in self.matrix.columns.kinds}

    def summary(self) -> str:
        text = f"{_count(len(self.frame), 'row')}, {_count(len(self.used), 'column')}"
        if self.source is not None:
            text = f"a sample of {text}"
        if self.matrix.has_missing:
            values = self.matrix.values
            share = sum(np.isnan(values[part]).sum() for part in self.matrix.parts()) / values.size
            text += f", {share:.0%} missing" if share >= 0.01 else ", under 1% missing"
        return text


def open_table(
    data: Any,
    columns: Iterable[Hashable] | None = None,
    som: SOM | None = None,
    preprocessing: Preprocessing | None = None,
    **roles: Hashable | None,
) -> ExploredTable:
    """`roles` are the name, label and country columns. A fitted `som` dictates the columns."""
    source = data if is_remote(data) else None
    frame = as_frame(data if source is None else sampled_frame(partitions_of(data), MOST_SAMPLED))
    for role, column in roles.items():
        if column is not None:
            _require(frame, [column], role)
    reserved = {column: ROLES[role] for role, column in roles.items() if column is not None}
    if columns is None and som is not None:
        columns = _columns_of(som.scaling_.columns, frame, reserved)
    used, left_out = _choose(
        frame, columns, reserved, preprocessing.skipped if preprocessing else set()
    )
    chosen = frame if used == frame.columns.tolist() else frame[used]
    if som is None:
        learned = learn_columns(as_input(chosen), texts=True)
        matrix = as_matrix(chosen, choosing.remembering(learned, frame, left_out))
    else:
        matrix = matrix_of(chosen, som.scaling_.columns).warn_of_unseen()
    return ExploredTable(frame, matrix, tuple(used), left_out, source=source, **roles)


def names_in_rows(rows: pd.DataFrame, column: Hashable | None) -> list[str]:
    """A row with no name in `column` goes by its index."""
    prefix = "#" if pd.api.types.is_integer_dtype(rows.index.dtype) else ""
    if column is None:
        return [f"{prefix}{key}" for key in rows.index]
    return [
        f"{prefix}{key}" if missing else str(name)
        for key, name, missing in zip(rows.index, rows[column], rows[column].isna(), strict=True)
    ]


def free_name(name: str, frame: pd.DataFrame) -> str:
    """For a column of ours: the user's own keeps its name."""
    return free_name(f"som_{name}", frame) if name in frame.columns else name


def matrix_of(chosen: pd.DataFrame, columns: Columns) -> Matrix:
    """For columns that have been picked already, and must not be picked from again."""
    matrix = as_matrix(chosen, replace(columns, layouts={}))
    return replace(matrix, columns=replace(matrix.columns, layouts=columns.layouts))


def _choose(
    frame: pd.DataFrame,
    columns: Iterable[Hashable] | None,
    reserved: dict[Hashable, str],
    weightless: set[str],
) -> tuple[list[Hashable], dict[Hashable, str]]:
    if columns is None:
        reasons = choosing.reasons_against(frame, reserved | frame.attrs.get("left_out", {}))
        used = [key for key in frame.columns.tolist() if key not in reasons]
        if not used:
            why = "; ".join(f"{key!r}: {reason}" for key, reason in list(reasons.items())[:8])
            raise ValueError(f"The table has no numeric column or categories to train on ({why}).")
    else:
        used = [columns] if isinstance(columns, str) else list(columns)
        _require(frame, used, "columns")
        wanted = set(used)
        reasons = {k: reserved.get(k, "not chosen") for k in frame.columns if k not in wanted}
        unchosen = frame[[key for key in islice(reasons, MOST_DESCRIBED) if key not in reserved]]
        reasons |= {k: why for k, why in choosing.unfit_among(unchosen).items() if why in MUTE}
        for key, dtype in zip(frame.columns, frame.dtypes, strict=True):
            if key in wanted and dtype.kind == "O":
                choosing.refuse_mistyped(key, frame[key])
    reasons |= {key: choosing.NO_WEIGHT for key in used if str(key) in weightless}
    if used and len(reasons) == frame.shape[1]:
        raise ValueError("weights are 0 for every column, so there is nothing to train on.")
    return [key for key in used if key not in reasons], reasons


def table_for(
    som: SOM, X: Any, name: Hashable | None, label: Hashable | None
) -> ExploredTable | None:
    """The rows to show on a fitted map, if there are any."""
    units_of(som)
    if X is None and (name is not None or label is not None):
        raise ValueError("name and label are columns of X, so they need X as well.")
    return None if X is None else open_table(X, som=som, name=name, label=label)


def with_missing(data: Any, missing: Any) -> Any:
    """`data`, with gaps where it has the user's marks for missing."""
    if missing is None:
        return data
    if isinstance(data, str | os.PathLike):
        return open_file(data, None, missing)
    return _with_marks_missing(data if is_remote(data) else as_frame(data), marks_in(missing), None)


def _with_marks_missing(data: Any, marks: MissingMarks, keys: list[Hashable] | None) -> Any:
    if not is_remote(data):
        return with_marks_missing(data, marks, keys)
    # Every partition must have the same types, whether it has a code or not.
    data = data if hasattr(data, "columns") else data.to_dask_dataframe()
    numbers = [key for key in keys or data.columns if data[key].dtype.kind in "iuf"]
    head = data[[key for key in numbers if data[key].dtype.kind != "f"]].partitions[0].compute()
    types = {key: nullable(column).dtype for key, column in head.items()}
    data = data.astype({key: float if isinstance(t, np.dtype) else t for key, t in types.items()})
    return data.map_partitions(with_marks_missing, marks, numbers, meta=data._meta)


def as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, str | os.PathLike):
        data = open_file(data)
    elif isinstance(data, dict | pd.Series) or hasattr(type(data), "to_pandas"):  # Polars, Arrow
        data = frame_from(data)
    if not isinstance(data, pd.DataFrame):
        data = as_input(data)
    if not isinstance(data, pd.DataFrame):
        matrix = as_matrix(data)
        # A memory map may be too large to copy, and is the one input that we do not own.
        return pd.DataFrame(matrix.values, copy=not matrix.streamed)
    if data.empty:
        raise ValueError(f"The table is empty (shape {data.shape}). It needs rows and columns.")
    if data.columns.has_duplicates:
        repeated = checks.listing(data.columns[data.columns.duplicated()].unique())
        raise ValueError(f"The table has more than one column named {repeated}. Rename them.")
    return data.copy()  # so that what the user does to the table later cannot change what we show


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
    trained: Columns, frame: pd.DataFrame, reserved: dict[Hashable, str]
) -> list[Hashable] | None:
    if trained.named and names_in(frame) is not None:
        keys = {str(key): key for key in frame.columns}
        return [keys.get(name, name) for name in map(str, trained.keys)]
    others = frame.columns[~frame.columns.isin(list(reserved))]
    if len(others) == len(trained) or len(others) in trained.layouts:
        return [others[at] for at in places_in(frame[others], trained) if at != ABSENT]
    return None


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
