"""A rule and its conditions, as plain data. `words` and `query` write them out."""

import operator
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools

Relation: TypeAlias = Literal["<", "<=", ">", ">=", "==", "in", "not in", "isna", "notna"]

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_GOOD, _ROUGH = 0.6, 0.3  # the least precision and recall, both adjusted for chance


@dataclass(frozen=True)
class Condition:
    """A test of one column. A missing value passes only "not in" and "isna"."""

    column: Hashable
    relation: Relation
    values: tuple[Any, ...] = ()  # a threshold, or levels
    codes: tuple[int, ...] = ()  # of categories that have no literal, such as intervals
    is_run: bool = False  # whether the levels are consecutive ones of an ordered column

    def holds(self, frame: pd.DataFrame) -> Bools:
        """For each row. These are the operations that `DataFrame.query` runs for it."""
        cells = frame[self.column].cat.codes if self.codes else frame[self.column]
        if self.relation in ("isna", "notna"):
            passed = cells.isna() if self.relation == "isna" else cells.notna()
        elif self.relation in ("in", "not in"):
            is_listed = cells.isin(self.codes or self.values)
            passed = is_listed if self.relation == "in" else ~is_listed
        else:
            passed = COMPARISONS.get(self.relation, operator.eq)(cells, self.values[0])
        return np.asarray(passed.to_numpy(bool, na_value=False))


@dataclass(frozen=True)
class Rule:
    """Conditions that must all hold, and how well they pick out a set of rows, its members.

    With no conditions it matches every row.
    """

    conditions: tuple[Condition, ...]
    n_rows: int
    n_members: int
    n_matched: int
    n_covered: int  # the members that it matches

    @classmethod
    def counted(
        cls, conditions: Sequence[Condition], frame: pd.DataFrame, members: Bools
    ) -> "Rule":
        matched = np.ones(len(frame), bool)
        for condition in conditions:
            matched &= condition.holds(frame)
        counts = (int(np.count_nonzero(each)) for each in (members, matched, members & matched))
        return cls(tuple(conditions), len(frame), *counts)

    def __add__(self, other: "Rule") -> "Rule":
        """The same conditions, counted on two pieces of a table together."""
        return Rule(
            self.conditions,
            self.n_rows + other.n_rows,
            self.n_members + other.n_members,
            self.n_matched + other.n_matched,
            self.n_covered + other.n_covered,
        )

    @property
    def precision(self) -> float:
        return self.n_covered / max(1, self.n_matched)

    @property
    def recall(self) -> float:
        return self.n_covered / max(1, self.n_members)

    @property
    def grade(self) -> Literal["good", "rough", "poor"]:
        """By the lesser of precision and recall, each on a scale from chance (0) to perfect (1).

        Of a set that holds nine rows in ten, a precision of 0.9 says nothing.
        """
        if self.n_covered == self.n_members == self.n_matched:
            return "good"
        least = min(
            (self.n_rows * share - chance) / max(1, self.n_rows - chance)
            for share, chance in ((self.precision, self.n_members), (self.recall, self.n_matched))
        )
        return "good" if least >= _GOOD else "rough" if least >= _ROUGH else "poor"
