"""The columns that can name a cluster, on a sample of the rows: numbers, and levels one by one."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from som_widget.base.arrays import Bools, Floats, Ints
from som_widget.base.caching import cached_property
from som_widget.base.text import clipped, spaced
from som_widget.clustering.naming.nouns import are_coordinates, is_count, is_rate, nouns_for
from som_widget.features.choosing import categories_among, is_year
from som_widget.features.kinds import Categories, Ordered, Vectors, level_key
from som_widget.features.matrix import Matrix

MOST_COLUMNS = 5000  # of more, an even spread
_MOST_UNTRAINED, _MOST_LEVELS = 50, 64
_UNTRAINED = 0.85  # the worth of a column that the clusters were not made from
_LONGEST_LEVEL = 26
_ASKING = re.compile(r"^(is|has) (?=\w\w)")
_CODED = re.compile(r"(?i)\b(sex|gender|class|type|group|label|code|status|target)$")


@dataclass(eq=False)
class Variable:
    """A number, or one level of a category."""

    column: str  # the column's key, as text
    noun: str  # its name, as it reads in a phrase
    values: Floats  # in the user's units, or whether the level is there; NaN where missing
    level: str | None = None
    worth: float = 1.0  # less for what says little to a reader

    @cached_property
    def ranks(self) -> Floats:
        """From 0 to 1. Ties share their middle rank, and a missing value has 0.5."""
        known = ~np.isnan(self.values)
        if self.level is not None:  # two values need no sorting
            has, count = self.values == 1, int(np.count_nonzero(known))
            lacking = count - np.count_nonzero(has)
            return np.where(known, (lacking + count * has) / (2 * max(1, count)), 0.5)
        ranks = np.full(len(self.values), 0.5)
        _, places, counts = np.unique(self.values[known], return_inverse=True, return_counts=True)
        ranks[known] = (counts.cumsum() - counts / 2)[places] / max(1, known.sum())
        return ranks

    @cached_property
    def is_high(self) -> Bools:
        """Beyond the median or the mean: the upper of two heaps is high even with most rows."""
        return (self.ranks > 0.5) | (self.values > self.mean)

    @cached_property
    def is_low(self) -> Bools:
        return (self.ranks < 0.5) | (self.values < self.mean)

    @cached_property
    def scores(self) -> Floats:
        """The ranks, centered and of length 1, so that a dot product is Spearman's correlation."""
        centered = self.ranks - 0.5
        return np.asarray(centered / (np.linalg.norm(centered) or 1))

    @cached_property
    def extent(self) -> tuple[float, float]:
        return float(np.fmin.reduce(self.values)), float(np.fmax.reduce(self.values))

    @cached_property
    def mean(self) -> float:
        return float(np.nanmean(self.values))

    @cached_property
    def median(self) -> float:
        return float(np.nanmedian(self.values))

    @cached_property
    def is_whole(self) -> bool:
        return not (np.floor(self.values) < self.values).any()

    @cached_property
    def is_count(self) -> bool:
        return is_rate(self.column, self.noun) or (
            is_count(self.column, self.noun) and self.is_whole
        )

    @cached_property
    def is_year(self) -> bool:
        return self.extent[0] > 999 and self.is_whole and is_year(self.column, *self.extent)


def trained_variables(matrix: Matrix, chosen: Ints) -> tuple[list[Variable], bool]:
    """Those of the map's columns that mean something, and whether they are most of its cells."""
    columns, found = matrix.columns, list[Variable]()
    if not columns.named:
        return found, False
    step = math.ceil(len(columns) / MOST_COLUMNS)
    cells = {
        at: run.cells.start + at - run.columns.start
        for run in columns.runs
        if not isinstance(run.kind, Vectors)
        for at in range(run.columns.start, run.columns.stop, step)
    }
    keys = [columns.label(at) for at in cells]
    values = np.asarray(matrix.values[np.ix_(chosen, np.fromiter(cells.values(), int))], np.float64)
    mute = are_coordinates(keys, values) & ~np.isin(list(cells), list(columns.kinds))
    for at, key, noun, own, is_mute in zip(
        cells, keys, nouns_for(keys), map(np.copy, values.T), mute, strict=True
    ):
        if isinstance(kind := columns.kinds.get(at), Categories | Ordered):
            found += _of_levels(key, noun, own, kind.levels, 1.0)
        elif not is_mute:
            found += _of_numbers(key, noun, own, 1.0)
    return found, bool(2 * step * (~mute).sum() >= columns.cells)


def untrained_variables(others: pd.DataFrame) -> Iterator[Variable]:
    """The categories and years among these columns."""
    levelled = categories_among(others, _MOST_UNTRAINED)
    keys = [str(key) for key in levelled.columns]
    for key, noun, (_, column) in zip(keys, nouns_for(keys), levelled.items(), strict=True):
        cells = pd.Categorical(column)
        counts = np.bincount(cells.codes[cells.codes >= 0], minlength=len(cells.categories))
        order = np.argsort(-counts, kind="stable")  # the commonest first
        codes = np.append(np.argsort(order), np.nan)[cells.codes]
        levels = cells.categories[order[:_MOST_LEVELS]].tolist()
        yield from _of_levels(key, noun, codes, levels, _UNTRAINED)
    for key, column in others.iloc[:, :MOST_COLUMNS].items():
        if isinstance(key, str) and column.dtype.kind in "iuf":
            values = column.to_numpy(np.float64, na_value=np.nan)
            variable = Variable(key, nouns_for([key])[0], values, None, _UNTRAINED)
            if np.isfinite(variable.extent).all() and variable.is_year:
                yield variable


def level_words(level: object) -> str:
    """A level as it reads in a name."""
    text = level_key(level)
    answers = {"true": "yes", "false": "no", "yes": "yes", "no": "no"}
    return answers.get(text.lower()) or clipped(spaced(text), _LONGEST_LEVEL)


def _of_levels(
    key: str, noun: str, codes: Floats, levels: Sequence[object], worth: float
) -> Iterator[Variable]:
    noun, blank = _ASKING.sub("", noun), np.where(np.isnan(codes), np.nan, 0.0)
    for code, level in enumerate(levels):
        if (has := codes == code).any():
            yield Variable(key, noun, blank + has, level_words(level), worth)


def _of_numbers(key: str, noun: str, values: Floats, worth: float) -> Iterator[Variable]:
    distinct = np.unique(values[~np.isnan(values)])
    is_id = key.endswith("ID") and len(distinct) == len(values) and not (distinct % 1).any()
    if distinct.tolist() == [0, 1]:
        levels = (0, 1) if _CODED.search(noun) else (False, True)
        yield from _of_levels(key, noun, values, levels, worth)
    elif len(distinct) > 1 and not is_id:
        yield Variable(key, noun, values, None, worth * (1 if len(noun) > 2 else 0.85))
