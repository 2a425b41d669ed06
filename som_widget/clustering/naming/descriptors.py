"""Descriptors, such as "high income": what can be said of a cluster, and of which rows it holds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from som_widget.base.arrays import Bools
from som_widget.base.text import number_text
from som_widget.clustering.naming.members import Members
from som_widget.clustering.naming.nouns import shortened, unit_of
from som_widget.clustering.naming.variables import Variable

LONGEST = 40  # characters in a name
_TRUE = 0.75  # the least share of a cluster's rows of which a plain descriptor holds
MOSTLY, NEARLY_ALL = 0.6, 0.9
_OFTEN = 0.25  # and at least twice the share among the other rows
_TAIL = 0.1  # of a cluster's rows, at either end, that a descriptor need not cover
# What a descriptor is worth to a reader, beside "high".
_LOW, _SPAN, _HEDGED = 0.95, 0.75, 0.8
_GRADES, _COUNTED = (("high", "higher"), ("low", "lower")), (("many", "more"), ("few", "fewer"))

_Saying = tuple[str, Bools, int, float]  # a candidate's words, holds, side and worth


class Descriptor(NamedTuple):
    """One thing that a name says of a cluster."""

    column: str  # the column's key, as text
    words: str  # such as "high income"


@dataclass(frozen=True, eq=False)
class Candidate:
    """A descriptor that a name could use, with the evidence for it."""

    words: str
    variable: Variable
    holds: Bools  # for each row, whether the words are true of it
    side: int  # 1 for high, or a level that is there; -1 for low; 0 for a span between
    worth: float  # less for what says little to a reader

    @property
    def descriptor(self) -> Descriptor:
        return Descriptor(self.variable.column, self.words)


def candidates_for(variable: Variable, members: Members) -> Iterator[Candidate]:
    """What the variable says of the members. A missing value counts against it."""
    describe = _of_number if variable.level is None else _of_level
    for words, holds, side, worth in describe(variable, members):
        if (excess := len(words) - LONGEST) > 0:
            noun = shortened(variable.noun, max(1, len(variable.noun) - excess))
            words, worth = words.replace(variable.noun, noun, 1), worth * _HEDGED
        yield Candidate(words, variable, holds, side, worth * variable.worth)


def _of_level(variable: Variable, members: Members) -> Iterator[_Saying]:
    holds, noun, level = variable.values == 1, variable.noun, str(variable.level)
    share, elsewhere = members.shares(holds)
    worth = _lack(elsewhere) if level.lower() in ("no", "none") else 1.0
    if share >= MOSTLY:
        yield f"{noun}: {'mostly ' * bool(share < NEARLY_ALL)}{level}", holds, 1, worth
    elif share >= max(_OFTEN, 2 * elsewhere):
        yield f"{noun}: often {level}", holds, 1, _HEDGED * worth


def _of_number(variable: Variable, members: Members) -> Iterator[_Saying]:
    own, count = np.sort(variable.values[members.rows]), len(members.rows)
    own = own[: own.searchsorted(np.nan)]
    if len(own) >= _TRUE * count:
        tail = int(_TAIL * len(own))
        low, middle, high = (own.item(at) for at in (tail, len(own) // 2, -1 - tail))
        if not variable.is_year:
            yield from _graded(variable, members, low, middle, high)
        if middle > variable.extent[0] or low == high != 0:
            yield _span(variable, low, high)
    elif len(own) <= (1 - NEARLY_ALL) * count:
        missing = np.isnan(variable.values)
        yield f"{variable.noun}: missing", missing, 0, _HEDGED * _lack(members.shares(missing)[1])


def _graded(
    variable: Variable, members: Members, low: float, middle: float, high: float
) -> Iterator[_Saying]:
    """High, low or none, from quantiles of the cluster's values; or else only higher or lower."""
    values, noun, floor = variable.values, variable.noun, variable.extent[0]
    highs, lows = _COUNTED if variable.is_count else _GRADES
    is_up = middle > variable.median
    holds = (values >= low) & variable.is_high if is_up else (values <= high) & variable.is_low
    share = members.shares(holds)[0] if middle != variable.median else 0
    if is_up and share >= _TRUE:
        yield f"{highs[0]} {noun}", holds, 1, 1.0
        return
    at_floor, has = values == floor, values > 0
    lack, (having, elsewhere) = _lack(members.shares(at_floor)[1]), members.shares(has)
    if floor == high == 0:
        yield f"no {noun}", at_floor, -1, lack
    elif share >= _TRUE:
        yield f"{lows[0]} {noun}", holds, -1, _LOW * lack
    elif floor == 0 and having >= max(_OFTEN, 2 * elsewhere):
        # Such as goods, of which even a keen buyer takes only some.
        yield f"more {noun}", has, 1, _HEDGED
    elif share >= MOSTLY and is_up:
        yield f"{highs[1]} {noun}", holds, 1, _HEDGED
    elif share >= MOSTLY:
        yield f"{lows[1]} {noun}", holds, -1, _HEDGED * lack


def _span(variable: Variable, low: float, high: float) -> _Saying:
    """Such as "carat 0.5 to 0.6", or "cylinders: 6"."""
    start, end = _rounded_outward(low, high, variable)
    ends = dict.fromkeys(number_text(each, 4 if low == high else 12) for each in (start, end))
    is_muddled = any(map(str.isdigit, variable.noun))  # as "q1 2 to 3" would be
    separator = ": " if is_muddled or len(ends) == 1 else " "
    words = f"{variable.noun}{separator}{' to '.join(ends)}{unit_of(variable.column)}"
    worth = 1.0 if variable.is_year else _SPAN ** (1 + is_muddled)
    side = int(end >= variable.extent[1]) - int(start <= variable.extent[0])
    return words, (variable.values >= start) & (variable.values <= end), side, worth


def _lack(elsewhere: float) -> float:
    """The worth of naming rows for what they lack, by the share of the others that lack it too."""
    return 1 - elsewhere


def _rounded_outward(low: float, high: float, variable: Variable) -> tuple[float, float]:
    """The ends of a span, widened to a power of ten that is at most half of its length."""
    if variable.is_year or not 0 < (high - low) / 2 < math.inf:
        return low, high
    step = 10.0 ** math.floor(math.log10((high - low) / 2))
    step = max(step, 1.0) if variable.is_whole else step
    start, end = math.floor(round(low / step, 6)), math.ceil(round(high / step, 6))
    return min(start * step, low), max(end * step, high)
