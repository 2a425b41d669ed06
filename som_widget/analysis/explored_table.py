"""The table being explored: which columns train the map, and which name and class its rows."""

import math
import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base.caching import cached_property
from som_widget.clustering.naming.hints import Hints
from som_widget.clustering.rules.finder import RuleFinder
from som_widget.features import choosing
from som_widget.features.column_types import flag_keys, number_keys
from som_widget.features.columns import ABSENT, Columns
from som_widget.features.extraction import as_matrix, learn_columns, places_in
from som_widget.features.facets import Facet, Facets, facet_of
from som_widget.features.matrix import Matrix
from som_widget.features.missing import Codes, MissingMarks, codes_in, marks_in, masked
from som_widget.features.opening import open_matrix
from som_widget.features.preprocessing import Preprocessing
from som_widget.features.row_names import RowNames
from som_widget.io.reading import open_file
from som_widget.outcome.column import Outcome, outcome_of
from som_widget.som.estimator import SOM, units_of
from som_widget.tables.dask import MOST_SAMPLED
from som_widget.tables.dispatch import as_columns, as_table
from som_widget.tables.table import Table, names_in

# Columns that were left out for these reasons may still name a cluster.
_TELLING = ("text", "categories", "not chosen", choosing.NO_WEIGHT, choosing.YEARS)
ROLES = {
    "name": "the names",
    "label": "the labels",
    "country": "the countries",
    "target": "the outcome",
}
MOST_OFFERED = 10_000  # columns in a menu
MOST_DESCRIBED = 1000  # columns; of more, an even spread


@dataclass(frozen=True, eq=False)
class ExploredTable:
    source: Table
    matrix: Matrix  # of `frame`: the columns that train the map
    used: tuple[Hashable, ...]
    left_out: dict[Hashable, str]  # with the reason
    name: Hashable | None = None
    label: Hashable | None = None
    country: Hashable | None = None
    target: Hashable | None = None

    @property
    def frame(self) -> pd.DataFrame:
        """The rows on show: all, or a sample of a Dask table."""
        return self.source.frame

    @property
    def is_sample(self) -> bool:
        return self.source.partitions is not None

    @cached_property
    def training_rows(self) -> Matrix:
        return open_matrix(self.source, self.matrix.columns) if self.is_sample else self.matrix

    @property
    def has_names(self) -> bool:
        return self.row_names.are_words

    @property
    def name_column(self) -> Hashable | None:
        return self.country if self.name is None else self.name

    @cached_property
    def row_names(self) -> RowNames:
        """From the name column, else the country column, else the index."""
        return RowNames.of(self.frame, self.name_column)

    @cached_property
    def facets(self) -> Facets:
        return Facets(self.frame, self.label)

    @cached_property
    def outcome(self) -> Outcome | None:
        return None if self.target is None else outcome_of(self.frame, self.target)

    @cached_property
    def described(self) -> list[Facet]:
        """The columns to describe rows by, label and outcome first: no ids, names or free text."""
        spare = [key for key, why in self.left_out.items() if why not in choosing.MUTE]
        keys = [
            key for key in spare[:MOST_DESCRIBED] if key not in self.roles and self._varies(key)
        ]
        step = math.ceil(len(self.used) / MOST_DESCRIBED)
        wanted = {*self.used[::step], *keys[: MOST_DESCRIBED // 10]} - {self.label}
        keys = self.frame.columns[self.frame.columns.isin(wanted)].tolist()
        facets = (self.facets[key] for key in [self.label] * (self.label is not None) + keys)
        found = [facet for facet in facets if facet is not None]
        if self.outcome and self.target != self.label:
            found.insert(int(self.label is not None), self.outcome.facet)
        return found

    def _varies(self, key: Hashable) -> bool:
        head = self.frame[key].head(MOST_SAMPLED)
        facet = facet_of(key, head)
        return facet is not None and (facet.levels is None or choosing.has_levels(head))

    @property
    def hints(self) -> Hints:
        """For naming clusters."""
        spare = [
            key for key, why in self.left_out.items() if why in _TELLING and key not in self.barred
        ]
        classes = None if self.label is None else self.frame[self.label]
        if classes is None and self.outcome and self.outcome.n_classes > 2:
            classes = self.frame[self.target]
        return Hints(self.frame[spare], classes, self.row_names if self.has_names else None)

    @cached_property
    def rule_finder(self) -> RuleFinder:
        return RuleFinder(self.frame, self.matrix, self.barred, self.facets, self.source.partitions)

    @cached_property
    def barred(self) -> set[Hashable]:
        """The columns that no name or rule may use.

        On a map for an outcome those are all that do not train: one may give the outcome away.
        """
        left_out, is_strict = self.left_out.items(), self.target is not None
        return {*self.roles, *(key for key, why in left_out if is_strict or why in choosing.MUTE)}

    @property
    def roles(self) -> tuple[Hashable, ...]:
        return tuple(key for role in ROLES if (key := getattr(self, role)) is not None)

    @cached_property
    def codes(self) -> Codes:
        """Likely codes for missing, in the columns that train."""
        return codes_in(self.frame[list(self.used[:MOST_DESCRIBED])])

    def without_codes(self, preprocessing: Preprocessing) -> "ExploredTable":
        """With those `codes` missing."""
        source = self.source
        for code, keys in self.codes.items():
            source = masked(source, MissingMarks(numbers=(code,)), keys)
        return self._reopened(source, self.used, preprocessing)

    def with_roles(self, roles: Mapping[str, Hashable | None]) -> "ExploredTable":
        """The same columns train; one that has lost its role is now just not chosen."""
        reserved = {key: ROLES[role] for role, key in roles.items() if key is not None}
        left_out = {
            key: reserved.get(key) or ("not chosen" if key in self.roles else why)
            for key, why in self.left_out.items()
        }
        return replace(self, left_out=left_out, **roles)  # type: ignore[arg-type]

    @property
    def tried(self) -> list[Hashable]:
        """The columns that train, and then those that would if they had any weight."""
        return [*self.used, *(k for k, why in self.left_out.items() if why == choosing.NO_WEIGHT)]

    def chosen_anew(
        self, columns: Iterable[Hashable] | None, preprocessing: Preprocessing
    ) -> "ExploredTable":
        """With other columns, or with None the same ones, less those that now weigh nothing."""
        if columns is None:
            columns = self.tried
            idle = columns[len(self.used) :]
            if [key for key in columns if str(key) in preprocessing.skipped] == idle:
                return self
        return self._reopened(self.source, columns, preprocessing)

    def _reopened(
        self, source: Table, columns: Iterable[Hashable], preprocessing: Preprocessing
    ) -> "ExploredTable":
        roles = {role: getattr(self, role) for role in ROLES}
        return open_table(source, columns, None, preprocessing, **roles)

    @cached_property
    def numeric_columns(self) -> list[Hashable]:
        """Numbers and flags, whether they train the map or not."""
        offered = self.frame.iloc[:, :MOST_OFFERED]
        typed = {*number_keys(offered), *flag_keys(offered)}
        return [
            key
            for key, column in offered.items()
            if (key in typed and column.notna().any()) or key in self._used_numbers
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
        """Those worth offering as layers, the outcome and the label first."""
        offered = self.frame.iloc[:, :MOST_OFFERED]
        numbers = set(number_keys(offered))
        first = [key for key in dict.fromkeys((self.target, self.label)) if key is not None]
        return first + [
            key
            for key in offered.columns
            if key not in first
            and self.left_out.get(key) != "empty"
            and (key in numbers or self._varies(key))
        ]

    @cached_property
    def _used_numbers(self) -> set[Hashable]:
        return {key for at, key in enumerate(self.used) if at not in self.matrix.columns.kinds}

    def summary(self) -> str:
        text = f"{_count(len(self.frame), 'row')}, {_count(len(self.used), 'column')}"
        if self.is_sample:
            text = f"a sample of {text}"
        if self.matrix.has_missing:
            values = self.matrix.values
            share = sum(np.isnan(values[part]).sum() for part in self.matrix.parts()) / values.size
            text += f", {share:.0%} missing" if share >= 0.01 else ", under 1% missing"
        return text


def open_table(
    source: Table,
    columns: Iterable[Hashable] | None = None,
    som: SOM | None = None,
    preprocessing: Preprocessing | None = None,
    **roles: Hashable | None,
) -> ExploredTable:
    """Choose the columns of what `read_input` gave.

    `roles` are the name, label, country and target columns. A fitted `som` dictates the columns.
    """
    frame = source.frame
    for role, column in roles.items():
        if column is not None:
            choosing.require_columns(frame, [column], role)
    reserved = {column: ROLES[role] for role, column in roles.items() if column is not None}
    if columns is None and som is not None:
        columns = _columns_of(som.scaling_.columns, frame, reserved)
    used, left_out = choosing.choose_columns(
        frame, columns, reserved, preprocessing.skipped if preprocessing else set()
    )
    if (target := roles.get("target")) is not None and target in used:
        raise ValueError(
            f"target: column {target!r} is the outcome, so it cannot train the map too. Take it "
            "out of the columns, or show it with label= instead."
        )
    chosen = frame if used == frame.columns.tolist() else frame[used]
    if som is None:
        learned = learn_columns(as_table(chosen), texts=True)
        matrix = as_matrix(chosen, choosing.with_layouts(learned, frame, left_out))
    else:
        matrix = matrix_of(chosen, som.scaling_.columns).warn_of_unseen()
    return ExploredTable(source, matrix, tuple(used), left_out, **roles)


def free_name(name: str, frame: pd.DataFrame) -> str:
    """For a column of ours: the user's own keeps its name."""
    return free_name(f"som_{name}", frame) if name in frame.columns else name


def matrix_of(chosen: pd.DataFrame, columns: Columns) -> Matrix:
    """For columns that have been picked already, and must not be picked from again."""
    matrix = as_matrix(chosen, replace(columns, layouts={}))
    return replace(matrix, columns=replace(matrix.columns, layouts=columns.layouts))


def table_for(
    som: SOM, X: Any, name: Hashable | None, label: Hashable | None
) -> ExploredTable | None:
    """The rows to show on a fitted map, if there are any."""
    units_of(som)
    if X is None and (name is not None or label is not None):
        raise ValueError("name and label are columns of X, so they need X as well.")
    return None if X is None else open_table(read_input(X), som=som, name=name, label=label)


def read_input(data: Any, missing: Any = None) -> Table:
    """A path or a container as a table of our own, with the user's marks for `missing` masked."""
    if isinstance(data, str | os.PathLike):
        return as_table(open_file(data, None, missing)).detached()
    table = as_columns(data).detached()
    return table if missing is None else masked(table, marks_in(missing))


def _columns_of(
    trained: Columns, frame: pd.DataFrame, reserved: dict[Hashable, str]
) -> list[Hashable] | None:
    if trained.named and names_in(frame) is not None:
        keys = {str(key): key for key in frame.columns}
        return [keys.get(name, name) for name in map(str, trained.keys)]
    others = frame.columns[~frame.columns.isin(list(reserved))]
    if len(others) == len(trained) or len(others) in trained.layouts:
        return [others[at] for at in places_in(Table(frame[others]), trained) if at != ABSENT]
    return None


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
