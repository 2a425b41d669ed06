"""Finds the rule for any set of a table's rows: it searches on a sample, and counts on all rows."""

import hashlib
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.caching import cached_property
from som_widget.base.sampling import sample_of, strided_at_most
from som_widget.clustering.rules.candidates import Contrast, has_conditions
from som_widget.clustering.rules.query import QueryNames
from som_widget.clustering.rules.rule import Condition, Rule
from som_widget.clustering.rules.search import best_conditions
from som_widget.features.choosing import has_levels, ids_and_dates
from som_widget.features.column_types import holds_numbers, joining_rank
from som_widget.features.facets import Facet, Facets, facet_of
from som_widget.features.matrix import Matrix
from som_widget.tables.partitions import Partitions
from som_widget.tables.table import names_in

_SAMPLED = 4096  # rows
_FEWEST_MEMBERS = 256  # if the sample holds fewer, the members get a sample of their own
_MOST_TRAINED, _MOST_SPARE = 400, 100  # columns; of more, an even spread
_MOST_REMEMBERED = 1000  # rules


@dataclass(frozen=True, eq=False)
class RuleFinder:
    """Rules over one table. Columns that did not train take part, but no ids, dates or free text.

    Nothing is computed until the first rule is asked for.
    """

    frame: pd.DataFrame
    matrix: Matrix  # of the same rows: the columns that trained
    barred: Collection[Hashable] = ()  # such as the label
    facets: Facets | None = None  # of `frame`, if some have been made already
    partitions: Partitions | None = None  # the whole table, if `frame` is a sample of it
    _found: dict[bytes, Rule] = field(default_factory=dict, init=False)

    @classmethod
    def of_matrix(cls, matrix: Matrix) -> "RuleFinder":
        """Where the table itself is gone: over the plain numbers that trained."""
        keys = matrix.columns.keys
        parts = [
            pd.DataFrame(matrix.values[:, run.cells], columns=pd.Index(keys[run.columns]))
            for run in matrix.columns.runs
            if run.kind is None
        ]
        return cls(pd.concat([pd.DataFrame(index=range(len(matrix))), *parts], axis=1), matrix)

    def rule_for(self, members: Bools) -> Rule:
        """`members` has an entry for each row. Rules are remembered, since cuts share regions."""
        digest = hashlib.sha1(np.packbits(members).data, usedforsecurity=False).digest()
        if (rule := self._found.get(digest)) is None:
            if len(self._found) >= _MOST_REMEMBERED:
                self._found.clear()
            conditions = list(self._conditions_for(members))
            conditions.sort(key=lambda each: joining_rank(self.frame[each.column]))
            rule = Rule.counted(conditions, self.frame, members)
            self._found[digest] = rule
        return rule

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds neither what was computed nor a Dask table's graph."""
        return RuleFinder, (self.frame, self.matrix, self.barred)

    def _conditions_for(self, members: Bools) -> tuple[Condition, ...]:
        if members.all() or not members.any() or not self._columns:
            return ()
        contrast = self._contrast(members)
        conditions = best_conditions(contrast)
        if all(self._can_name(each.column) for each in conditions):
            return conditions
        kept = [at for at, key in enumerate(contrast.keys) if self._can_name(key)]
        keys, facets = [contrast.keys[at] for at in kept], [contrast.facets[at] for at in kept]
        values = contrast.values[kept]
        return best_conditions(replace(contrast, keys=keys, facets=facets, values=values))

    def _contrast(self, members: Bools) -> Contrast:
        is_member, total = members[self._sample], int(np.count_nonzero(members))
        own, other = (self._sampled.compress(side, axis=1) for side in (is_member, ~is_member))
        if own.shape[1] < min(total, _FEWEST_MEMBERS):
            rows = self.matrix.order[members[self.matrix.order]]
            own = self._values_at(rows[sample_of(total, _FEWEST_MEMBERS)])
        weights = total / own.shape[1], (len(members) - total) / max(1, other.shape[1])
        keys, facets = list(self._columns), list(self._columns.values())
        return Contrast(keys, facets, np.hstack([own, other]), own.shape[1], weights)

    @cached_property
    def _sample(self) -> Ints:
        """Positions of rows. They are the same rows after a shuffle."""
        count = len(self.frame)
        if count <= _SAMPLED:
            return np.arange(count)
        return np.sort(self.matrix.order[sample_of(count, _SAMPLED)])

    @cached_property
    def _sampled(self) -> Floats:
        return self._values_at(self._sample)

    def _values_at(self, rows: Ints) -> Floats:
        return np.array([facet.take(rows) for facet in self._columns.values()])

    @cached_property
    def _columns(self) -> dict[Hashable, Facet]:
        """Those that trained come first, and so win a tie."""
        frame, trained = self.frame, self.matrix.columns
        places = np.flatnonzero(~frame.columns.duplicated(keep=False))
        is_trained = np.ones(len(places), bool)
        if trained.named:
            is_trained[:] = [trained.place_of(key) is not None for key in frame.columns[places]]
        places = np.append(
            strided_at_most(places[is_trained], _MOST_TRAINED),
            strided_at_most(places[~is_trained], _MOST_SPARE),
        )
        chosen = frame.iloc[:_SAMPLED].iloc[:, np.sort(places)]
        barred, facets = {*self.barred, *ids_and_dates(chosen)}, self.facets or Facets(frame, None)
        keys = [key for key in frame.columns[places].tolist() if key not in barred]
        wanted = (key for key in keys if not self._is_free_text(frame[key]))
        return {key: facet for key in wanted if (facet := facets[key]) and has_conditions(facet)}

    def _is_free_text(self, column: pd.Series) -> bool:
        facet = None if holds_numbers(column) else facet_of(None, column.iloc[self._sample])
        if facet is None or facet.levels is None:
            return False
        return len(facet.levels) > 2 and not has_levels(pd.Series(facet.take()))

    def _can_name(self, key: Hashable) -> bool:
        """An array's columns go by their positions, whatever pandas makes of those."""
        return self._names is None or self._names.can_name(key)

    @cached_property
    def _names(self) -> QueryNames | None:
        return None if names_in(self.frame) is None else QueryNames(self.frame.columns)
