"""Descriptors, such as "high income": what can be said of a cluster, and of which rows it holds."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Bools, Floats
from som_widget.base.text import clipped
from som_widget.features.columns import Columns
from som_widget.features.kinds import Categories, Flag, Ordered, Vectors
from som_widget.features.matrix import Matrix

_LONGEST_WORDS, _BRIEF = 30, 16
_MOSTLY = 0.6
_TAIL = 0.1  # of a cluster's rows, that "high" or "low" need not be true of
_CLEAR = 0.15  # by which the cluster's mean rank must differ from the other rows'
_MUTE_LEVEL = re.compile(r"(?i).{0,2}|[\W\d]+|yes|true|false|none|other|unknown|low|medium|high")


class Descriptor(NamedTuple):
    """One thing that a name says of a cluster."""

    column: str  # the column's key, as text
    words: str  # such as "high income"


@dataclass(frozen=True, eq=False)
class Candidate:
    """A descriptor that a name could use, with the evidence for it."""

    words: str
    variable: "Variable"
    holds: Bools  # for each row, whether the words are true of it
    worth: float = 1.0  # less for what says little to a reader

    @property
    def descriptor(self) -> Descriptor:
        return Descriptor(self.variable.column, self.words)


@dataclass(frozen=True, eq=False)
class Variable:
    """A number, or one level of a category."""

    column: str  # the column's key, as text
    noun: str  # its name, as it reads in a phrase
    values: Floats  # ranks from 0 to 1, or whether the level is there; NaN where missing
    words: tuple[str, ...]  # for high and low; or for a level that is there
    is_level: bool
    worth: float
    numbers: Floats | None = None  # in the user's units

    def span_of(self, inside: Bools) -> str:
        """Such as "carat 0.3 to 0.4", where the variable is a number."""
        own = np.empty(0) if self.numbers is None else self.numbers[inside]
        if np.isnan(own).all():
            return self.noun
        ends = (
            f"{end:,.0f}" if 100 <= abs(end) < 1e9 else f"{end:.2g}"
            for end in np.nanquantile(own, [_TAIL, 1 - _TAIL])
        )
        return f"{self.noun} {' to '.join(dict.fromkeys(ends))}"

    def candidates_for(self, inside: Bools, weights: Floats) -> Iterator[Candidate]:
        """`weights` makes the other rows stand for all that lie outside the cluster."""
        known, values = ~np.isnan(self.values), self.values
        own, others = values[inside & known], ~inside & known
        if len(own) < inside.sum() / 2 or not others.any():
            return
        rest, weights = values[others], weights[others]
        total = weights.sum()
        lead = own.mean() - (rest * weights).sum() / total
        if self.is_level:
            if own.mean() >= _MOSTLY and lead > _CLEAR:
                yield Candidate(self.words[0], self, values == 1, self.worth)
            return
        own.sort()
        places = np.array([_TAIL, 0.5, 1 - _TAIL]) * (len(own) - 1)
        low, middle, high = np.interp(places, np.arange(len(own)), own)
        # Sharing the top with a larger cluster is still being high.
        above, below = ((weights * far).sum() / total for far in (rest > own[-1], rest < own[0]))
        if lead > _CLEAR or (below > _CLEAR and above < _TAIL / 2 and lead > 0):
            yield Candidate(self.words[0], self, values >= low, self.worth)
        elif lead < -_CLEAR or (above > _CLEAR and below < _TAIL / 2 and lead < 0):
            yield Candidate(self.words[1], self, values <= high, self.worth)
        elif 0.3 < middle < 0.7:
            yield Candidate(
                self.words[2], self, (values >= low) & (values <= high), 0.8 * self.worth
            )


def variables_in(matrix: Matrix, rows: Floats, weights: Floats, worth: float) -> Iterator[Variable]:
    """`rows` are some of the matrix's, in the user's units."""
    columns = matrix.columns
    nouns, speaking = _nouns(columns), _speaking_levels(columns)
    for run in columns.runs:
        block, first = rows[:, run.features], run.columns.start
        key, noun = str(columns.keys[first]), nouns[first]
        if isinstance(run.kind, Categories | Ordered):
            if isinstance(run.kind, Ordered):
                block = np.where(np.isnan(block), np.nan, block == np.arange(len(run.kind.levels)))
            for level, values in zip(map(str, run.kind.levels), block.T, strict=False):
                words = f"mostly {level}" if level in speaking else f"{noun}: {level}"
                yield Variable(key, noun, values, (_clipped(words),), True, worth)
        elif not isinstance(run.kind, Vectors):
            is_flag = isinstance(run.kind, Flag)
            for at, values in enumerate(block.T, first):
                is_rate = bool(re.search(r"\bper \d", columns.label(at)))
                brief = worth * (1 if len(nouns[at]) <= _BRIEF else 0.9)
                key = str(columns.keys[at])
                yield from _of_numbers(key, nouns[at], values, weights, is_flag, is_rate, brief)


def is_mute(level: str) -> bool:
    """Whether a level needs its column's name beside it to mean anything."""
    return bool(_MUTE_LEVEL.fullmatch(level))


def _of_numbers(
    key: str, noun: str, values: Floats, weights: Floats, is_flag: bool, is_rate: bool, worth: float
) -> Iterator[Variable]:
    known = ~np.isnan(values)
    distinct, of_value = np.unique(values[known], return_inverse=True)
    if is_flag or distinct.tolist() == [0, 1]:
        yield Variable(key, noun, values, (f"with {noun}",), True, worth)
        yield Variable(key, noun, 1 - values, (f"no {noun}",), True, worth)
    elif len(distinct) > 1:
        shares = np.bincount(of_value, weights[known]) / weights[known].sum()
        ranks = np.full(len(values), np.nan)
        ranks[known] = (shares.cumsum() - shares / 2)[of_value]
        counted = re.search(r"(?i)[^siu\W\d]s$", noun) and not (distinct % 1).any()
        many = is_rate or (counted and 0 <= distinct[0] <= distinct[-1] <= 100)
        grades = ("many", "few", "some") if many else ("high", "low", "medium")
        yield Variable(
            key, noun, ranks, tuple(f"{grade} {noun}" for grade in grades), False, worth, values
        )


def _nouns(columns: Columns) -> list[str]:
    """The columns' names as they read in a phrase, without units where that keeps them apart."""
    full = [" ".join(columns.label(at).replace("_", " ").split()) for at in range(len(columns))]
    short = [
        re.sub(r"\s*(\(.*\)|\[.*\]|\bper [\d,]+( .*)?| ([mck]?[mg]|usd|eur))$", "", name) or name
        for name in full
    ]
    # A comma would read as the start of a second descriptor.
    short = [re.sub(r", .*", "", name) or name for name in short]
    counts = Counter(map(_clipped, short))
    chosen = (
        _clipped(s) if counts[_clipped(s)] == 1 else f for s, f in zip(short, full, strict=True)
    )
    return [name[0].lower() + name[1:] if name[1:2].islower() else name for name in chosen]


def _speaking_levels(columns: Columns) -> set[str]:
    kinds = (kind for kind in columns.kinds.values() if isinstance(kind, Categories | Ordered))
    counts = Counter(str(level) for kind in kinds for level in kind.levels)
    return {level for level, count in counts.items() if count == 1 and not is_mute(level)}


def _clipped(text: str) -> str:
    return clipped(text, _LONGEST_WORDS)
