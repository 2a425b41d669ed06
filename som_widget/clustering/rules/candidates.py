"""The conditions that are worth trying for one set of rows, each with the rows that pass it."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.clustering.rules.query import has_literal
from som_widget.clustering.rules.rule import Condition, Relation
from som_widget.features.facets import Facet

_TAILS = np.array([0, 0.02, 0.05, 0.1, 0.17, 0.27, 0.4])  # shares of the members that a bound cuts
_MOST_BOUNDED = 48  # columns; of more, those in which the members differ most
_MOST_LISTED = 3  # levels in one condition, unless they have an order
_MOST_IN_ORDER = 20
_COMMON = 0.04  # of the members or of the others; a rarer level is not worth a mention


@dataclass(frozen=True, eq=False)
class Contrast:
    """A sample of the members and of the other rows. Each row stands for `weights` of its side."""

    keys: Sequence[Hashable]
    facets: Sequence[Facet]
    values: Floats  # (columns, rows), as `Facet.take` gives them; the members come first
    n_members: int
    weights: tuple[float, float]

    def f1(self, covered: Any, strays: Any) -> Any:
        """The F1 score on the whole table, from the sampled members and others that match."""
        own, other = self.weights
        return 2 * own * covered / (own * (covered + self.n_members) + other * strays)

    def f1_of(self, matched: Bools) -> float:
        return float(self.f1(*map(np.count_nonzero, np.split(matched, [self.n_members]))))


class TrialCondition(NamedTuple):
    column: int  # its place in the `Contrast`
    relation: Relation
    codes: tuple[int, ...] = ()  # of levels; a bound's threshold is settled after the search


def candidates_in(contrast: Contrast) -> tuple[list[TrialCondition], Bools]:
    """The candidates, and (candidates, rows): which rows pass each."""
    numbers = np.flatnonzero([facet.levels is None for facet in contrast.facets])
    found, passed = _bounds(contrast, _most_telling(contrast, numbers))
    for column, facet in enumerate(contrast.facets):
        if facet.levels is not None:
            codes = np.nan_to_num(contrast.values[column], nan=-1).astype(np.int64)
            for relation, levels in _level_sets(contrast, facet, codes):
                is_listed = np.zeros(len(facet.levels) + 1, bool)
                is_listed[levels] = True
                found.append(TrialCondition(column, relation, tuple(levels.tolist())))
                passed.append((is_listed == (relation == "in"))[codes][None])
    missing = np.isnan(contrast.values)
    for column in np.flatnonzero(missing.any(axis=1)).tolist():
        found += [TrialCondition(column, "isna"), TrialCondition(column, "notna")]
        passed.append(np.array([missing[column], ~missing[column]]))
    return found, np.concatenate(passed)


def condition_of(contrast: Contrast, candidate: TrialCondition) -> Condition:
    """For a candidate that is no bound."""
    key, facet = contrast.keys[candidate.column], contrast.facets[candidate.column]
    if facet.levels is None or not candidate.codes:
        return Condition(key, candidate.relation)
    chosen = facet.levels[list(candidate.codes)]
    levels = [each.item() if isinstance(each, np.generic) else each for each in chosen.tolist()]
    needs_codes = isinstance(chosen, pd.CategoricalIndex) and not all(map(has_literal, levels))
    codes = tuple(chosen.codes.tolist()) if needs_codes else ()
    relation = candidate.relation
    if relation == "in" and len(levels) == 1 and isinstance(levels[0], bool):
        relation = "=="
    is_run = facet.ordered and relation == "in" and bool((np.diff(candidate.codes) == 1).all())
    return Condition(key, relation, tuple(levels), codes, is_run)


def has_conditions(facet: Facet) -> bool:
    """Whether a condition can test it: it holds numbers, or levels that a query can state."""
    if facet.levels is None:
        return facet.kind == "number"
    return isinstance(facet.levels, pd.CategoricalIndex) or all(map(has_literal, facet.levels))


def _most_telling(contrast: Contrast, columns: Ints) -> Ints:
    """By the members' mean difference from all rows, in mean absolute deviations."""
    if len(columns) <= _MOST_BOUNDED:
        return columns
    values = contrast.values[columns]
    known = ~np.isnan(values)
    values[~known] = 0
    values -= (values.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None] * known
    gaps = np.abs(values[:, : contrast.n_members].sum(axis=1)) / (np.abs(values).sum(1) + 1e-300)
    return np.sort(columns[np.argsort(-gaps, kind="stable")[:_MOST_BOUNDED]])


def _bounds(contrast: Contrast, columns: Ints) -> tuple[list[TrialCondition], list[Bools]]:
    """Lower and upper bounds at quantiles of the members' values."""
    found, passed = list[TrialCondition](), [np.empty((0, contrast.values.shape[1]), bool)]
    ranked = np.sort(contrast.values[columns, : contrast.n_members], axis=1)  # NaN last
    known = (~np.isnan(ranked)).sum(axis=1)
    for column, own, count in zip(columns.tolist(), ranked, known, strict=True):
        if count:
            cut, values = (_TAILS * count).astype(np.int64), contrast.values[column]
            lows, highs = (sorted(set(own[places].tolist())) for places in (cut, count - 1 - cut))
            found += [TrialCondition(column, ">=")] * len(lows) + [
                TrialCondition(column, "<=")
            ] * len(highs)
            passed += [values >= np.array(lows)[:, None], values <= np.array(highs)[:, None]]
    return found, passed


def _level_sets(contrast: Contrast, facet: Facet, codes: Ints) -> Iterator[tuple[Relation, Ints]]:
    """Runs from either end of an order; else the levels that are most, or least, the members'."""
    count = int(codes.max()) + 1
    if facet.ordered and count <= _MOST_IN_ORDER:
        for cut in range(1, count):
            yield "in", np.arange(cut)
            yield "in", np.arange(cut, count)
        return
    own, other = (
        np.bincount(side + 1, minlength=count + 1)[1:] / max(1, len(side))
        for side in np.split(codes, [contrast.n_members])
    )
    sides: list[tuple[Relation, Floats, Floats]] = [("in", own, other), ("not in", other, own)]
    for relation, more, fewer in sides[: 1 + (count > 2)]:
        common = np.flatnonzero((more >= _COMMON) & (more > fewer))
        ranked = common[np.lexsort((-more[common], fewer[common] / more[common]))]
        commonest = common[np.argsort(-more[common], kind="stable")]
        for size in range(1, min(_MOST_LISTED, len(common)) + 1):
            yield relation, commonest[:size]
            yield relation, commonest[np.isin(commonest, ranked[:size])]
